"""A case passes through the form unchanged, and its files are only ever uploads."""

import datetime
import tomllib
from pathlib import Path

import pytest

import notchwise
from notchwise.core.errors import InputError
from notchwise.geometries.catalogue import SHAPES
from notchwise.pipeline.inputs.case_keys import case_keys
from notchwise.pipeline.inputs.geometry_table import geometry_from
from notchwise.studies.sweep import with_value
from notchwise.web.case_files import with_uploads
from notchwise.web.case_form import case_file, case_of, fields_of
from notchwise.web.form import GEOMETRIES, declared_keys, form
from notchwise.web.jobs import messages
from notchwise.web.request import Hand, JobRequest
from notchwise.web.sliders import sliders

ROOT = Path(__file__).parents[2]
FILES = [*sorted(ROOT.glob("examples/*.toml")), ROOT / "tests/format1/case.toml"]
TEXTS = {path.name: path.read_text(encoding="utf-8") for path in FILES}
TEXTS |= {name: notchwise.new_case(name) for name in [*GEOMETRIES, "fe-result"]}
PLATE = {"shape": "plate-hole", "width": 25, "radius": 4}


@pytest.fixture(autouse=True)
def job_folder(tmp_path, monkeypatch):
    (tmp_path / "case").mkdir()
    monkeypatch.chdir(tmp_path / "case")


def reply_to(job, case_text, **files):
    fields, other_keys = fields_of(tomllib.loads(case_text))
    (reply,) = messages(JobRequest(job=job, fields=fields, other_keys=other_keys, files=files))
    return reply


def through_the_form(case):
    return tomllib.loads(case_file(case_of(*fields_of(case))))


@pytest.mark.parametrize("name", TEXTS)
def test_examples_and_templates_pass_unchanged(name):
    case = tomllib.loads(TEXTS[name])
    assert through_the_form(case) == {"format": 1} | case


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("geometry.radius", 0.1 + 0.2),
        ("geometry.radius", "4"),
        ("geometry.radius", True),
        ("geometry.radius", "1,5"),
        ("load.tension.column", "2"),
        ("load.tension.column", 2),
        ("load.tension.history", [0, 1.25, -3]),
        ("load.tension.history", "[1].csv"),
        ("analysis.methods", []),
        ("analysis.life_field", False),
        ("report.date", datetime.date(2026, 1, 2)),
        ("report.revision", 2),
        ("notes", " two\nlines "),
        ("name", ""),
        ("material.endurance", [{"ratio": -1, "limit_range": 500}]),
        ("surface", {}),
        ("safety", 3),
        ("safety.cycles", 2e5),
        ("a", {"b.c": {"d": 1}}),
    ],
)
def test_odd_values_pass_unchanged(key, value):
    case = with_value({"format": 1, "geometry": PLATE}, key, value)
    again = through_the_form(case)
    assert again == case
    assert ("True" in repr(again)) == (value is True)  # which equals 1


def test_every_declared_key_has_a_field():
    in_the_form = {key for name in GEOMETRIES for key in declared_keys(name)}
    assert {key for key in case_keys() if not key.startswith("geometry.")} <= in_the_form
    assert {f"geometry.{key}" for shape in SHAPES.values() for key in shape.dimensions()} <= in_the_form
    units = {field["key"]: field["unit"] for field in form()["fields"]}
    assert units["analysis.tolerance"] == units["material.elongation"] == "fraction"


def test_a_key_that_is_given_twice_is_refused():
    with pytest.raises(InputError, match=r"other-keys: geometry\.width has a field too"):
        case_of({"geometry.shape": "plate-hole", "geometry.width": "25"}, "geometry.width = '30'")
    with pytest.raises(InputError, match=r"other-keys: load\.scale has a field; give it there"):
        case_of({}, "load.scale = 0.5")


def test_the_safety_check_waits_for_a_material_and_a_load():
    fields = {"safety": "true", "material.name": "S355"}
    assert "safety" not in case_of(fields, "")
    assert case_of(fields | {"load.tension.amplitude": "9"}, "")["safety"] == {}
    assert "safety" not in case_of({"safety": "", "safety.cycles": "1e5"}, "")


@pytest.mark.parametrize(
    "case",
    [
        "material.file = '{}'",
        "surface.residual_stress = '{}'",
        "load.tension.blocks = '{}'",
        "geometry = {{ shape = 'outline', model = 'plane-stress', file = '{}' }}",
        "geometry = {{ shape = 'step', file = '{}' }}",
        "geometry = {{ shape = 'profile', file = {{ tension = '{}' }} }}",
    ],
)
@pytest.mark.parametrize("job", ["answer", "report"])
def test_no_key_reads_a_path(case, job, tmp_path):
    (path := tmp_path / "mine.csv").write_text("1\n2\n")
    reply = reply_to(job, case.format(path))
    assert [fault["text"].partition(";")[0] for fault in reply["faults"]] == [f"{path} is not here"]


def test_files_that_can_name_others_are_refused(tmp_path):
    (upload := tmp_path / "upload").write_text("ISO-10303-21;\n#1=DOCUMENT_\nFILE('other.step');")
    for shape, fault in (("step", "refers to other files"), ("fe-result", "opens no results of other solvers")):
        reply = reply_to("answer", f"geometry = {{ shape = '{shape}', file = 'a' }}", a=str(upload))
        assert fault in reply["faults"][0]["text"]
    with pytest.raises(InputError, match="cannot be read by the page"):
        with_uploads({"geometry": {"file": {"a.b": "/a"}}}, {"/a": str(upload)})


def test_two_uploads_of_one_name_stay_apart(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(name)
    loads = {"tension": {"history": "../a/load.csv"}, "bending": {"history": "C:\\b\\load.csv"}}
    uploads = {"../a/load.csv": str(tmp_path / "a"), "C:\\b\\load.csv": str(tmp_path / "b")}
    linked = [Path(load["history"]) for load in with_uploads({"load": loads}, uploads)["load"].values()]
    assert [(path.parent, path.read_text()) for path in linked] == [(Path(), "a"), (Path(), "b")]


@pytest.mark.parametrize("name", [name for name in SHAPES if name != "step"])
def test_both_ends_of_every_slider_are_possible_shapes(name):
    table = {"shape": name, **SHAPES[name].example}
    found = sliders(table, geometry_from(table), None)
    assert found
    for slider in found:
        assert slider.low <= slider.value <= slider.high
        for end in (slider.low, slider.high):
            geometry_from(with_value(table, slider.key.removeprefix("geometry."), end))


def test_the_slider_in_hand_keeps_its_range_until_a_value_is_typed_outside_it():
    hand = Hand(key="geometry.radius", low=2, high=6)
    kept, moved = (sliders(t, geometry_from(t), hand)[-1] for t in (PLATE, PLATE | {"radius": 1}))
    assert (kept.low, kept.high, moved.low, moved.high) == (2, 6, 0.2, 5)


@pytest.mark.parametrize(
    ("text", "kind"),
    [("", "faults"), ("format = 99", "faults"), ("tensile_strength = 900", "material_file"), ("[load]", "opened")],
)
def test_a_toml_file_opens_as_what_it_holds(text, kind, tmp_path):
    (upload := tmp_path / "upload").write_text(text)
    (reply,) = messages(JobRequest(job="open", files={"mine.toml": str(upload)}))
    assert list(reply) == [kind]
