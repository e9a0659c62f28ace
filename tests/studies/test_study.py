"""Studies from end to end, on real worker processes."""

import csv
import json
import os
import pickle
import signal
import subprocess
import sys
import time
from functools import partial

import openpyxl
import psutil
import pytest
import tomli_w

import notchwise
from notchwise.studies import study_files

STEEL, OTHER = "SAE 1045 HR & normalized", "Man-Ten hot rolled"
STUDY = {
    "name": "=1+1",
    "notes": "<script>alert(1)</script>",
    "geometry": {"shape": "plate-hole", "width": [20, 40], "radius": [1, 2, 4, 15]},
    "material": {"name": STEEL},
    "load": {"section": "gross", "tension": {"amplitude": [90, 120]}},
    "analysis": {"methods": ["strain-life"]},
}
# Python imports this in each worker. It logs every solve, and spoils the shapes that SPOIL names by radius/width.
SABOTAGE = """
import json, os, sys, time
if "notchwise.studies.worker" in sys.orig_argv:
    from notchwise.pipeline.models import cached_solve
    def solve(shape, *settings, real=cached_solve.solve_shape):
        with open(os.environ["SOLVES"], "a") as log:
            print(shape.radius, os.getpid(), os.environ["OPENBLAS_NUM_THREADS"], file=log)
        exec(json.loads(os.environ.get("SPOIL", "{}")).get(str(shape.radius), ""))
        return real(shape, *settings)
    cached_solve.solve_shape = solve
"""


@pytest.fixture
def solves(tmp_path, monkeypatch):
    """Gives the lines of the workers' log, in a test with a cache of its own."""
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(SABOTAGE)
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    monkeypatch.setenv("NOTCHWISE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SOLVES", str(log := tmp_path / "solves"))
    log.touch()
    return lambda: [line.split() for line in log.read_text().splitlines()]


@pytest.fixture
def table_only(monkeypatch):
    monkeypatch.setattr(study_files, "study_charts", lambda *_: [])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def reference(folder):
    return notchwise.study(STUDY, folder, jobs=1)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_row_is_what_its_case_gives_alone(reference):
    row = reference.rows[3]
    assert (row["case"], row["geometry.width"], row["geometry.radius"], row["load.tension.amplitude"]) == (
        4,
        20,
        2,
        120,
    )
    geometry = {"shape": "plate-hole", "width": 20, "radius": 2}
    alone = notchwise.run(STUDY | {"geometry": geometry, "load": {"section": "gross", "tension": {"amplitude": 120}}})
    assert row["kt.tension.gross"] == pytest.approx(3.14, rel=0.01)  # Howland
    assert row["life.strain-life.cycles"] == pytest.approx(alone.life.strain_life.cycles, rel=1e-9)
    assert row["hot_spot.relative_gradient"] == pytest.approx(alone.hot_spot.relative_gradient, rel=1e-9)
    assert row["kf.peterson.value"] == pytest.approx(alone.kf.peterson.value, rel=1e-9)
    assert row["warnings"] == " | ".join(alone.warnings)
    assert pickle.loads(pickle.dumps(reference)).rows[3] == row


def test_impossible_cases_are_counted_rows(reference):
    assert list(reference.failures) == [7, 8]
    assert reference.rows[6]["status"] == "failed" and reference.rows[6]["kt.tension.gross"] is None
    assert "geometry.radius" in reference.rows[6]["reason"]
    assert str(reference).startswith("16 cases: 14 ok, 2 failed")


def test_the_files_hold_the_table_and_keep_text_as_text(reference, folder):
    assert {"kt-plate-hole-tension.png", "gradient-factors.png", "sn-strain-life.png"} <= set(reference.files)
    with (folder / "study.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows[0]["name"] == "'=1+1"
    assert [float(row["kt.tension.net"]) if row["kt.tension.net"] else None for row in rows] == reference.column(
        "kt.tension.net"
    )
    sheet = openpyxl.load_workbook(folder / "study.xlsx").active
    assert list(sheet.values) == [reference.columns, *(tuple(row.values()) for row in reference.rows)]
    assert sheet["B2"].data_type == "s"
    assert "<script>alert" not in (folder / "report.html").read_text(encoding="utf-8")


def test_several_processes_share_solves_and_a_repeat_needs_none(reference, solves, tmp_path):
    assert notchwise.study(STUDY, jobs=3).rows == reference.rows
    assert sorted(line[0] for line in solves()) == ["0.025", "0.05", "0.1", "0.2", "0.375"]
    assert {line[2] for line in solves()} == {"1"}
    other = notchwise.study(STUDY | {"material": {"name": OTHER, "poisson_ratio": 0.28}}, jobs=1)
    assert len(solves()) == 5
    assert other.column("kt.tension.net") == reference.column("kt.tension.net")
    assert other.rows[0]["life.strain-life.cycles"] < 0.9 * reference.rows[0]["life.strain-life.cycles"]


def test_a_crash_and_a_hang_cost_only_their_rows(solves, monkeypatch, tmp_path, table_only):
    study = {"geometry": {"shape": "plate-hole", "width": 10, "radius": [1, 2, 3, 4]}}
    monkeypatch.setenv("SPOIL", json.dumps({"0.1": "time.sleep(1000)", "0.2": "os.abort()", "0.3": "1 / 0"}))
    reasons = notchwise.study(study, tmp_path, jobs=2, timeout=4).column("reason")
    assert [reason and reason.split()[0] for reason in reasons] == ["timed", "crashed", "ZeroDivisionError:", None]
    assert not any(psutil.pid_exists(int(line[1])) for line in solves())
    monkeypatch.delenv("SPOIL")
    again = notchwise.study(study, tmp_path, jobs=1)
    assert (again.resumed, again.failed) == (1, 0)


def test_a_dask_cluster_gives_the_same_rows_and_survives_a_crash(reference, solves, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("SPOIL", json.dumps({"0.375": "os._exit(3)"}))
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        result = notchwise.study(STUDY, scheduler=cluster.scheduler_address)
        assert not any(psutil.pid_exists(int(line[1])) for line in solves())
    assert result.rows[:14] == reference.rows[:14]
    assert all(row["reason"].startswith("crashed twice (exit code 3)") for row in result.rows[14:])


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_study_stopped_halfway_resumes_to_the_same_table(reference, folder, solves, tmp_path, how, table_only):
    (file := tmp_path / "study.toml").write_text(tomli_w.dumps(STUDY))
    out, spoil = tmp_path / "out", {"SPOIL": json.dumps({"0.2": "time.sleep(1000)"})}
    command = [sys.executable, "-m", "notchwise", "study", file, "--out", out, "--jobs", "1"]
    hears_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job inherits deafness
    options = {"env": os.environ | spoil, "stderr": subprocess.PIPE, "text": True, "preexec_fn": hears_ctrl_c}
    with subprocess.Popen(command, **options) as process:
        wait_for(lambda: len(solves()) == 3 and (out / ".study-rows").read_bytes().count(b"\n") == 9)
        worker = psutil.Process(int(solves()[0][1]))
        process.send_signal(getattr(signal, how))
        errors = process.communicate()[1]
    wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    if how == "SIGINT":
        assert process.returncode == 130 and "resume" in errors and "Traceback" not in errors
        assert (out / "study.csv").read_text().count("\n") == 9 and not list(out.glob("*.part*"))
        assert "... preparing 16 cases" in errors
    with (out / ".study-rows").open("ab") as journal:
        journal.write(b'0badc0de {"index": 15, "sett')
    assert notchwise.study(file, out, jobs=1).resumed == 8
    assert (out / "study.csv").read_bytes() == (folder / "study.csv").read_bytes()


def test_a_changed_file_is_never_resumed_and_no_foreign_file_is_replaced(tmp_path, table_only):
    history = tmp_path / "load.csv"
    study = {"geometry": {"shape": "known-kt", "kt": 3}, "material": {"file": tmp_path / "steel.toml"}}
    study |= {"load": {"tension": {"blocks": history}}, "analysis": {"methods": ["stress-life"]}}
    notchwise.save_material(notchwise.load_material(STEEL), tmp_path / "steel.toml")
    results = []
    for count in (10, 10, 20):
        history.write_text(f"amplitude,mean,count\n100,0,{count}\n")
        results.append(notchwise.study(study, tmp_path / "out"))
    assert [result.resumed for result in results] == [0, 1, 0]
    first, _, last = (result.rows[0]["life.stress-life.blocks"] for result in results)
    assert first == pytest.approx(2 * last)
    (tmp_path / "out" / "study.csv").write_text("mine")
    with pytest.raises(notchwise.InputError, match="will not overwrite study"):
        notchwise.study(study, tmp_path / "out")
    assert (tmp_path / "out" / "study.csv").read_text() == "mine"


@pytest.mark.parametrize("method", ["spawn", "forkserver"] if os.name == "posix" else ["spawn"])
def test_a_script_needs_no_main_guard_and_nothing_is_printed(tmp_path, method):
    script = f"import multiprocessing, notchwise\nmultiprocessing.set_start_method({method!r})\n"
    script += (
        "print(notchwise.study({'geometry': {'shape': 'known-kt', 'kt': [2, 3]}}, jobs=1).column('kt.tension.gross'))"
    )
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("[2.0, 3.0]\n", "")


def test_the_command_prints_strict_json_and_refuses_a_bad_study(tmp_path):
    command = [sys.executable, "-m", "notchwise", "study", "s.toml", "--json", "--jobs", "1"]
    (tmp_path / "s.toml").write_text('[geometry]\nshape = "known-kt"\nkt = [2, nan]')
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    table = json.loads(done.stdout, parse_constant=pytest.fail)
    assert table["failed"] == 1 and [row["kt.tension.gross"] for row in table["rows"]] == [2, None]
    (tmp_path / "s.toml").write_text('[geometry]\nshape = "known-kt"\nkf = [2, 3]')
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "") and "geometry.kf: unknown key" in done.stderr


def test_the_example_reproduces_table_2_of_liu(request):
    result = notchwise.study(request.config.rootpath / "examples" / "liu-table-2.toml", jobs=1)
    assert len(result.rows) == 29
    for row in result.rows:
        ours = row["kf.short_crack.value"] / row["kt.tension.gross"]
        assert ours == pytest.approx(row["note.paper_kf"] / row["note.paper_kt"], rel=0.01)
