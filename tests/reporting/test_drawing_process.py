"""A run prints its numbers first, and has its pictures drawn by a second process that it can do without."""

import json
import subprocess
import sys
from functools import partial
from time import sleep

import pytest
from click.testing import CliRunner

import notchwise
from notchwise.cli.app import app
from notchwise.core.charts import Chart
from notchwise.core.errors import SetupError
from notchwise.reporting import drawing_process, outputs
from notchwise.reporting.drawing_process import PngFile, PngFiles
from notchwise.reporting.plots import draw_chart, png_of

CASE = """
geometry = { shape = "plate-hole", width = 25, radius = 4 }
material.name = "34CrNiMo6"
load = { section = "net", tension = { amplitude = 1200 } }
analysis = { methods = ["stress-life"], tolerance = 0.03 }
"""
KNOWN_KT = """
geometry = { shape = "known-kt", kt = 3 }
material.name = "34CrNiMo6"
load.tension.amplitude = 1200
analysis.methods = ["stress-life"]
"""
CHART = partial(draw_chart, Chart("c", "t", "x", "y", ()))


@pytest.fixture
def helpers(monkeypatch):
    monkeypatch.setattr(drawing_process, "worth_a_process", lambda: True)
    yield drawing_process._helpers
    drawing_process._helpers.stop()


def test_the_second_process_draws_the_same_files_and_ends_with_the_first(tmp_path, monkeypatch):
    (tmp_path / "case.toml").write_text(CASE)
    script = """
import os, subprocess, sys, notchwise
from notchwise.reporting import drawing_process
drawing_process.usable_threads = lambda: 2
subprocess.DEVNULL = None  # so the helper shares standard error, which stays open for as long as it lives
notchwise.run("case.toml", "apart")
assert not sys.modules.keys() & {"matplotlib", "pyvista", "meshio"}
os._exit(0)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.PIPE, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
    monkeypatch.setattr(drawing_process, "worth_a_process", lambda: False)
    files = notchwise.run(tmp_path / "case.toml", tmp_path / "here").files
    assert {"field.png", "life.png", "load.png"} < set(files)
    for name in set(files) - {"report.html"}:
        assert (tmp_path / "apart" / name).read_bytes() == (tmp_path / "here" / name).read_bytes(), name


@pytest.mark.parametrize("fault", ["cannot start", "dies", "hangs"])
def test_what_the_helper_fails_to_draw_is_drawn_here(helpers, monkeypatch, tmp_path, fault):
    def start_module(*_):
        if fault == "cannot start":
            raise SetupError("no Python")
        program = "import time; time.sleep(600)" if fault == "hangs" else ""
        return subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    monkeypatch.setattr("notchwise.core.helper_process.start_module", start_module)
    monkeypatch.setattr(drawing_process, "DEADLINE", 0.1)
    drawing_process.start_drawing_process()
    with PngFiles() as pngs:
        pngs.begin({"c": (chart := PngFile(lambda: CHART))})
        pngs.save("c", chart, tmp_path / "c.png")
    assert (tmp_path / "c.png").read_bytes() == png_of(CHART)


def test_ctrl_c_stops_the_helper(helpers):
    drawing_process.start_drawing_process()
    (helper,) = helpers.values()
    with pytest.raises(KeyboardInterrupt), PngFiles() as pngs:
        pngs.begin({"slow": PngFile(lambda: partial(sleep, 600))})
        raise KeyboardInterrupt
    assert helper.wait(60) != 0


def test_a_program_with_its_own_matplotlib_draws_for_itself():
    CHART()
    assert not drawing_process.worth_a_process()


def invoke(tmp_path, *options):
    (tmp_path / "case.toml").write_text(KNOWN_KT)
    return CliRunner().invoke(app, ["run", str(tmp_path / "case.toml"), "--out", str(tmp_path / "out"), *options])


@pytest.fixture
def no_pictures(monkeypatch):
    def fail(*_):
        print("drawing", file=sys.stderr, flush=True)
        raise ZeroDivisionError

    monkeypatch.setattr(drawing_process, "worth_a_process", lambda: False)
    monkeypatch.setattr(outputs, "draw_chart", fail)
    monkeypatch.setattr(outputs, "_report", fail)


def test_the_numbers_are_printed_before_the_pictures_are_drawn(tmp_path, no_pictures):
    done = invoke(tmp_path)
    places = [done.output.index(words) for words in ("DANGER", "Answer", "drawing", "Wrote", "could not be made")]
    assert done.exit_code == 0 and places == sorted(places)
    assert all(done.stderr.count(warning) == 1 for warning in notchwise.load_result(tmp_path / "out").warnings)


def test_json_is_the_final_result(tmp_path, no_pictures):
    result = json.loads(invoke(tmp_path, "--json").stdout)
    assert "profile.csv" in result["files"] and "could not be made" in result["warnings"][-1]


def test_a_folder_is_refused_before_any_number_is_printed(tmp_path, no_pictures):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "load.png").write_text("mine")
    done = invoke(tmp_path)
    assert "will not overwrite load.png" in str(done.exception) and not done.output


def test_a_closed_pipe_costs_no_file(tmp_path, no_pictures, monkeypatch):
    def closed(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("click.echo", closed)
    assert invoke(tmp_path).exit_code == 1
    assert "profile.csv" in notchwise.load_result(tmp_path / "out").files
