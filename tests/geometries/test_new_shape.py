"""A new shape with a new dimension takes its own module, waist.py, and one line in the catalogue."""

import csv
import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from served_page import served

import notchwise
from notchwise.geometries import PlateHole

TWIN = {"width": 30, "depth": 5, "radius": 2, "sides": 2}  # the same part, as a plate-notch


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    package = shutil.copytree(Path(notchwise.__file__).parent, folder / "notchwise")
    shutil.copy(Path(__file__).with_name("waist.py"), package / "geometries")
    catalogue = package / "geometries" / "catalogue.py"
    catalogue.write_text(catalogue.read_text().replace('    "bars",\n', '    "bars",\n    "waist",\n'))
    return folder


@pytest.fixture(scope="module")
def command(folder):
    def call(words, cwd=folder):
        environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONUTF8": "1"}
        line = [sys.executable, "-m", "notchwise", *words.split()]
        done = subprocess.run(line, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
        return done.stdout if done.returncode == 0 else done.stderr

    return call


def test_it_has_its_option_its_checks_and_its_kt(command):
    assert "between the two roots (plate-waist)" in command("kt --help")
    assert "--neck: must be greater than 0, in mm" in command("kt plate-waist --width 30 --neck -1 --radius 2")
    found = json.loads(command("kt plate-waist --width 30 --neck 20 --radius 2 --json"))
    assert found["kt"]["tension"]["net"] == pytest.approx(notchwise.kt("plate-notch", **TWIN)["tension"].net, rel=1e-6)


def test_it_has_its_template_its_report_and_a_search(command, tmp_path):
    search = '[search]\nvary = "geometry.neck"\nbounds = [5, 20]\nkt = 2.2\n'
    (tmp_path / "case.toml").write_text(command("new plate-waist") + search)
    result = json.loads(command("run case.toml --json", tmp_path))
    assert result["kt"]["tension"]["net"] == pytest.approx(2.2, rel=1e-3)
    assert not [warning for warning in result["warnings"] if "could not be made" in warning]
    report = (tmp_path / "case-results" / "report.html").read_text(encoding="utf-8")
    assert f"Neck width: {result['search']['value']:g} mm" in report


def test_a_study_takes_it_in_other_units(command, tmp_path):
    (tmp_path / "study.toml").write_text(
        'cases = "cases.csv"\n[geometry]\nshape = "plate-waist"\nwidth = 30\nradius = 2\n'
    )
    (tmp_path / "cases.csv").write_text("neck [MPa]\n2\n1\n")
    assert "geometry.neck is a length" in command("study study.toml", tmp_path)
    (tmp_path / "cases.csv").write_text("neck [cm]\n2\n1\n")
    command("study study.toml --jobs 1", tmp_path)
    first, _ = csv.DictReader((tmp_path / "study-results" / "study.csv").read_text(encoding="utf-8").splitlines())
    assert float(first["kt.tension.net"]) == pytest.approx(notchwise.kt("plate-notch", **TWIN)["tension"].net, rel=1e-6)


def test_it_has_its_drawing_its_field_and_its_slider_in_the_page(folder):
    with served(folder, environment={"PYTHONPATH": str(folder)}, WORKERS=1) as server:
        waist = next(
            shape for shape in server.job(job="form", until="form")["form"]["shapes"] if "waist" in shape["name"]
        )
        reply = server.job(job="answer", fields={"geometry.shape": "plate-waist"} | waist["example"], until="settled")
    assert {field["key"]: field["label"] for field in waist["fields"]}["geometry.neck"] == "Neck width"
    assert "geometry.neck" in [slider["key"] for slider in reply["sliders"]]
    assert "<svg" in reply["sketch"] and "Kt, tension" in reply["answer"]


def test_a_dimension_with_no_declaration_cannot_pass_in_silence():
    @dataclass(frozen=True, kw_only=True)
    class Offset(PlateHole):
        offset: float

    with pytest.raises(TypeError, match=r"Offset\.offset is not declared"):
        Offset(width=20, radius=2, offset=3)
