"""Cases on solids from CAD, and on plates that bend out of their plane."""

import math

import pytest
import step_solids as solids
from click.testing import CliRunner
from step_solids import Built, as_step

import notchwise
from notchwise import InputError
from notchwise.cli.app import app
from notchwise.geometries import BarHole, BarKeyway, PlateHole, shape_from
from notchwise.pipeline.models import cached_solve, stresses

STEEL = {"family": "steel", "tensile_strength": 900, "yield_strength": 650}
ROUGH = {"tolerance": 0.05, "methods": ["total-life"]}


def codes(result):
    return [notice.code for notice in result.notices]


def test_a_keyway_has_its_standard_size_and_the_tested_factor_beside_ours():
    geometry = {"shape": "bar-keyway", "diameter": 30, "radius": 0.6}
    load = {"section": "gross", "bending": {"amplitude": 450, "unit": "N*m"}}
    result = notchwise.run({"geometry": geometry, "material": STEEL, "load": load, "safety": {}, "analysis": ROUGH})
    assert (result.case.geometry.groove_width, result.case.geometry.depth) == (8, 4)
    assert result.notches[0].peak == pytest.approx(450 * 0.946, rel=0.02 + result.kt.bending.error)  # NGSolve's
    assert result.keyed_joint == pytest.approx({"bending": 2.882, "torsion": 1.714}, abs=1e-3)
    (warning,) = [text for text in result.warnings if "frets" in text]
    assert "2.88 in bending" in warning and f"ours under this load is {result.answer.notch_factor:.2f}" in warning
    assert str(result).count("with no key fitted") == 2


def test_a_drilled_tube_gets_every_file_and_comes_back_from_the_cache(tmp_path, monkeypatch):
    geometry = {"shape": "bar-hole", "diameter": 30, "bore": 22, "radius": 3}
    load = {"section": "gross", "torsion": {"amplitude": 450, "unit": "N*m"}}
    case = {"geometry": geometry, "material": STEEL, "load": load, "analysis": ROUGH}
    result = notchwise.run(case, tmp_path)
    assert [notch.peak for notch in result.notches] == pytest.approx([450 * 1.098] * 2, rel=0.02)  # NGSolve's
    assert {"field.png", "life.png", "report.html"} <= set(result.files) and "file-not-written" not in codes(result)
    assert result.life_field.total_life.shortest == pytest.approx(result.answer.cycles, rel=0.3)
    cached_solve._refinement.cache_clear()
    monkeypatch.setattr(stresses, "_refined", None)
    assert notchwise.run(case).answer == result.answer


def test_a_step_file_in_any_position_lives_as_long_as_its_named_shape(tmp_path):
    as_step(Built(solids.shoulder, (40, 5, 4)), tmp_path / "a.step", turned=True)
    load = {"section": "net", "bending": {"amplitude": 900, "unit": "N*m", "rotating": True}}
    case = {"material": {"name": "42CrMo4"}, "load": load, "safety": {}}
    ours = notchwise.run(case | {"geometry": {"shape": "step", "file": str(tmp_path / "a.step")}, "analysis": ROUGH})
    named = notchwise.run(case | {"geometry": {"shape": "bar-shoulder", "diameter": 40, "depth": 5, "radius": 4}})
    assert ours.case.material.tensile_strength == pytest.approx(named.case.material.tensile_strength)
    assert ours.safety.fatigue.factor == pytest.approx(named.safety.fatigue.factor, rel=0.02)
    assert math.log(ours.answer.cycles / named.answer.cycles) == pytest.approx(0, abs=0.2)
    assert any("laid along x" in warning for warning in ours.warnings)


def test_a_moment_at_a_right_angle_is_the_same_moment_about_the_other_axis(tmp_path):
    as_step(Built(solids.holed_plate, (120, 30, 10, 4)), tmp_path / "a.step")
    case = {"geometry": {"shape": "step", "file": str(tmp_path / "a.step")}, "material": STEEL, "analysis": ROUGH}
    moment = {"amplitude": 100, "unit": "N*m"}
    turned = notchwise.run(case | {"load": {"section": "net", "bending": moment | {"angle": 90}}})
    across = notchwise.run(case | {"load": {"section": "gross", "cross_bending": moment}})
    assert turned.notches[0].peak == pytest.approx(across.notches[0].peak, rel=1e-3)
    assert turned.answer.cycles == pytest.approx(across.answer.cycles, rel=0.02)
    with pytest.raises(InputError, match="could mean several moments"):
        notchwise.run(case | {"load": {"section": "gross", "bending": {"amplitude": 100, "angle": 90}}})

    plate = {"shape": "plate-hole", "width": 30, "radius": 4, "thickness": 10}
    named = notchwise.run(case | {"geometry": plate, "load": {"section": "gross", "cross_bending": moment}})
    errors = named.kt.cross_bending.error + across.kt.cross_bending.error
    assert named.notches[0].peak == pytest.approx(across.notches[0].peak, rel=errors)
    assert named.hot_spot.nominal_stress.cross_bending == pytest.approx(6 * 100_000 / (30 * 10**2))


def test_only_a_solid_plate_bends_out_of_its_plane():
    with pytest.raises(InputError, match="out of its plane as a solid"):
        notchwise.solve(PlateHole(width=25, radius=4, thickness=6, model="plane-stress")).kt("cross_bending")


def test_the_command_shows_progress_and_refuses_what_is_too_large(tmp_path):
    words = ["kt", "bar-hole", "--diameter", "20", "--bore", "8", "--radius", "2", "--memory-limit", "0.01"]
    done = CliRunner().invoke(app, words)
    assert "... meshing" in done.stderr and "solving" not in done.stderr
    assert "memory limit is 0.01 GB" in str(done.exception)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"radius": 3.5}, "radius: 3.5 does not fit"),
        ({"depth": 0.5}, "depth: leaves the keyway no side walls"),
        ({"groove_length": 6}, "groove_length: is less than the cutter's diameter"),
        ({"bore": 23}, "bore: 23 leaves no wall"),
        ({"diameter": 5}, "depth: missing; DIN 6885 has no such size"),
    ],
)
def test_an_impossible_keyway_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        BarKeyway(**{"diameter": 30, "radius": 0.3} | keys)


def test_a_tube_has_its_own_sections():
    tube = BarHole(diameter=30, bore=22, radius=3)
    area = math.pi * (15**2 - 11**2)
    cut_out = sum(sign * 2 * (3 * math.sqrt(r**2 - 9) + r**2 * math.asin(3 / r)) for sign, r in ((1, 15), (-1, 11)))
    assert tube.gross_modulus("tension") == pytest.approx(area)
    assert tube.yield_factor("tension") == pytest.approx(area / (area - cut_out), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "geometry.file: is not a STEP file"),
        ({"axis": "w"}, "axis: is no direction"),
        ({"ends": [1]}, "two points"),
    ],
)
def test_a_step_table_is_checked(tmp_path, keys, message):
    (tmp_path / "a.step").write_text("solid ascii\n")
    with pytest.raises(InputError, match=message):
        shape_from({"shape": "step", "file": "a.step"} | keys, "geometry.", tmp_path)
