import json
import subprocess
import sys

import pytest


def notchwise(*arguments, cwd=None, flags=()):
    command = [sys.executable, *flags, "-m", "notchwise", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd)


def without_progress(printed):
    return "".join(line for line in printed.splitlines(keepends=True) if not line.startswith("... "))


def imported(*arguments):
    lines = notchwise(*arguments, flags=["-X", "importtime"]).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_help_and_kt_import_only_what_they_need():
    assert not imported("--help") & {"numpy", "gmsh", "skfem", "pydantic"}
    modules = imported("kt", "plate-hole", "--width", "25", "--radius", "4")
    assert {"gmsh", "skfem"} < modules and not modules & {"pydantic", "matplotlib", "numba", "pyvista"}


def test_kt_as_json():
    done = notchwise("kt", "plate-notch", "--width", "25", "--depth", "5", "--radius", "1.5", "--json")
    kt = json.loads(done.stdout)["kt"]
    assert (kt["tension"]["gross"], kt["bending"]["net"]) == pytest.approx((6.1068, 4.5425 * 0.64), rel=0.001)
    assert 0 < kt["tension"]["error"] <= 0.001 and not without_progress(done.stderr)


def test_new_then_run_with_json_and_nothing_else(tmp_path):
    (tmp_path / "case.toml").write_text(notchwise("new", "known-kt").stdout, encoding="utf-16")  # as PowerShell does
    done = notchwise("run", "case.toml", "--json", cwd=tmp_path)
    assert json.loads(done.stdout) == json.loads((tmp_path / "case-results/result.json").read_text())
    assert without_progress(done.stderr).startswith("warning: ")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("kt plate-hole --width 5 --radius 4", "--radius: the hole"),
        ("kt plate-hole --width nan --radius -1 --json", "2 faults"),
        ("kt plate-hole --width 25 --radius 4 --tolerance 1", "tolerance: give a fraction"),
        ("kt bar-notch --diameter 16 --depth 3 --radius 1.5 --angle 45", "--bending-angle"),
        ("new shoulder", "did you mean 'bar-shoulder'"),
        ("run absent.toml", "absent.toml"),
    ],
)
def test_bad_input_exits_with_2_and_no_traceback(tmp_path, arguments, words):
    done = notchwise(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())
