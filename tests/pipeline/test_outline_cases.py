"""Cases on outlines: the worst of several notches, pins, drawings, studies and reports."""

import csv
import math

import pytest
import tomli_w
from drawings import write_dxf

import notchwise
from notchwise import InputError
from notchwise.geometries import Outline
from notchwise.pipeline.models import cached_solve, stresses

STEEL = {"family": "steel", "tensile_strength": 600, "yield_strength": 450}
SHOULDER = [[-70, 0], [-70, 20], [-2, 20], [-2, 15, 2], [60, 15], [60, 0]]


def outline(points, model="axisymmetric", **keys):
    return {"shape": "outline", "model": model, "points": points, **keys}


def case(geometry, **load):
    return {"geometry": geometry, "material": STEEL, "load": {"section": "gross", **load}, "safety": {}}


@pytest.mark.parametrize(
    ("named", "drawn", "load"),
    [
        (
            {"shape": "bar-shoulder", "diameter": 40, "depth": 5, "radius": 2},
            outline(SHOULDER),
            {"bending": {"amplitude": 90}, "torsion": {"mean": 30}},
        ),
        (
            {"shape": "plate-hole", "width": 25, "radius": 4, "thickness": 3, "model": "plane-stress"},
            outline([[-45, -12.5], [45, -12.5], [45, 12.5], [-45, 12.5]], "plane-stress", thickness=3)
            | {"holes": [{"centre": [0, 0], "radius": 4}]},
            {"tension": {"amplitude": 100, "ratio": 0}},
        ),
    ],
)
def test_an_outline_lives_as_long_as_its_named_shape(named, drawn, load):
    expected, ours = (notchwise.run(case(geometry, **load)) for geometry in (named, drawn))
    for key in ("initiation", "growth"):
        assert ours.life.total_life[key] == pytest.approx(expected.life.total_life[key], rel=0.05)
    for check in ("fatigue", "static"):
        assert ours.safety[check].factor == pytest.approx(expected.safety[check].factor, rel=0.005)


def test_a_blunt_notch_governs_beside_a_sharp_one_with_a_higher_stress():
    scratch, groove = (
        [[-0.05, 15], [-0.05, 14.9, 0.05], [0.05, 14.9, 0.05], [0.05, 15]],
        [[56, 15], [56, 11, 4], [64, 11, 4], [64, 15]],
    )
    left, right = [[-45, 0], [-45, 15]], [[110, 15], [110, 0]]
    load = {"tension": {"amplitude": 90}}
    both, alone = (notchwise.run(case(outline([*left, *each, *right]), **load)) for each in (scratch + groove, groove))
    sharp, blunt = both.notches
    assert sharp.peak > 1.05 * blunt.peak and both.kt.tension.gross == sharp.kt.tension.gross
    assert (sharp.governs, blunt.governs) == (False, True) and both.hot_spot.position[0] == pytest.approx(60, abs=0.5)
    assert both.answer.cycles == blunt.cycles == pytest.approx(alone.answer.cycles, rel=0.02)
    assert both.safety.fatigue.factor == blunt.safety_factor == pytest.approx(alone.safety.fatigue.factor, rel=0.003)
    assert sharp.cycles > blunt.cycles and sharp.safety_factor > blunt.safety_factor


def test_a_sharp_corner_is_named_and_the_part_does_not_pass():
    points = [*SHOULDER[:4], [30, 15], [30, 14], [60, 14], [60, 0]]
    result = notchwise.run(case(outline(points), bending={"amplitude": 20}))
    (danger,) = [notice for notice in result.notices if notice.code == "sharp-corner"]
    assert danger.severity == "danger" and "(30, 14) mm, has no finite Kt" in danger.message
    assert len(result.notches) == 1 and result.safety.verdict == "incomplete"
    assert "passes, for unlimited life, at the rounded notches only" in str(result)


def test_a_notch_on_the_compressed_side_is_told_apart():
    points = [
        [-45, 12.5],
        [45, 12.5],
        [45, -12.5],
        [1.5, -12.5],
        [1.5, -7.5, 1.5],
        [-1.5, -7.5, 1.5],
        [-1.5, -12.5],
        [-45, -12.5],
    ]
    expected = notchwise.kt("plate-notch", width=25, depth=5, radius=1.5)["bending"].gross
    result = notchwise.run({"geometry": outline(points, "plane-stress")})
    (note,) = [notice.message for notice in result.notices if notice.code == "notch-in-compression"]
    assert f"compresses a notch by {expected:.3f}"[:-1] in note
    turned = notchwise.solve(Outline(model="plane-stress", points=points)).kt("bending", bending_angle=180)
    assert turned.gross == pytest.approx(expected, rel=1e-3)


LUG = {"shape": "lug", "width": 30, "radius": 6, "thickness": 8}


@pytest.mark.parametrize("pushing", [{"amplitude": 20}, {"history": [-5.0, 20.0]}])
def test_a_pin_that_pushes_counts_as_zero(pushing):
    pulling = notchwise.run(case(LUG, pin={"amplitude": 10, "ratio": 0, "unit": "kN"}))
    assert pulling.notches[0].peak == pytest.approx(186.26 * 20 / 8, rel=0.01)  # NGSolve's, per kN and mm
    result = notchwise.run(case(LUG, pin=pushing | {"unit": "kN"}))
    assert result.answer.cycles == pytest.approx(pulling.answer.cycles, rel=0.01)
    assert "pin-pushes" in [notice.code for notice in result.notices]
    with pytest.raises(InputError, match="never pulls"):
        notchwise.run(case(LUG, pin={"amplitude": 1, "mean": -2}))


def test_an_imported_load_may_still_be_called_pin(tmp_path):
    (tmp_path / "path.csv").write_text("distance [mm],xx [MPa]\n0,30\n1,20\n2,15\n")
    lives = []
    for name in ("pin", "bolt"):
        geometry = {"shape": "profile", "file": {name: str(tmp_path / "path.csv")}, "unit_load": {name: "1 kN"}}
        load = {name: {"amplitude": 15, "unit": "kN"}}
        lives.append(notchwise.run({"geometry": geometry, "material": STEEL, "load": load}).answer.cycles)
    assert lives[0] == lives[1] > 0


def test_a_drawing_is_read_beside_its_case_and_again_when_it_changes(tmp_path):
    (tmp_path / "case.toml").write_text('[geometry]\nshape = "outline"\nmodel = "axisymmetric"\nfile = "shaft.dxf"\n')
    for radius in (2, 1):
        points = [*SHOULDER[:3], [-2, 15, radius], *SHOULDER[4:]]
        write_dxf(Outline(model="axisymmetric", points=points).region.loops, tmp_path / "shaft.dxf")
        expected = notchwise.kt("bar-shoulder", diameter=40, depth=5, radius=radius)["bending"].net
        assert notchwise.run(tmp_path / "case.toml").kt.bending.net == pytest.approx(expected, rel=1e-3)


def test_the_cache_gives_the_same_result(tmp_path, monkeypatch):
    monkeypatch.setenv("NOTCHWISE_CACHE", str(tmp_path))
    short = case(outline([[-20, 0], [-20, 20], *SHOULDER[2:]]), bending={"amplitude": 90})
    first = notchwise.run(short)
    cached_solve._refinement.cache_clear()
    monkeypatch.setattr(stresses, "_refined", None)
    assert notchwise.run(short) == first and "end-near-notch" in [notice.code for notice in first.notices]


def test_a_fault_is_drawn_in_the_folder_of_results(tmp_path):
    with pytest.raises(InputError, match=r"does not fit.*fault\.png"):
        notchwise.run({"geometry": outline([*SHOULDER[:3], [-2, 15, 9], *SHOULDER[4:]])}, tmp_path)
    assert (tmp_path / "fault.png").stat().st_size > 5000


def test_a_study_sweeps_a_parameter_and_a_search_finds_one(tmp_path):
    points = [[-45, -12.5], [45, -12.5], [45, 12.5], [-45, 12.5]]
    geometry = outline(points, "plane-stress", holes=[{"centre": [0, 0], "radius": "d/2"}])
    study = {"geometry": geometry | {"parameters": {"d": [2.5, 5, 7.5]}}}
    (tmp_path / "study.toml").write_text(tomli_w.dumps(study))
    notchwise.study(tmp_path / "study.toml", tmp_path / "out", jobs=1)
    rows = list(csv.DictReader((tmp_path / "out" / "study.csv").read_text(encoding="utf-8").splitlines()))
    assert [float(row["kt.tension.gross"]) for row in rows] == pytest.approx([3.03, 3.14, 3.36], rel=0.01)  # Howland
    assert (tmp_path / "out" / "kt-net-tension.png").exists()
    assert "Sketch of the outline" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    search = {"vary": "geometry.parameters.d", "bounds": [4, 9], "kt": 3.36, "section": "gross", "load": "tension"}
    found = notchwise.run({"geometry": geometry | {"parameters": {"d": 5}}, "search": search})
    assert found.search.value == pytest.approx(7.5, rel=0.02)


def test_the_report_numbers_the_notches_and_every_file_is_made(tmp_path):
    points = [[-45, -12.5], [45, -12.5], [45, 12.5], [-45, 12.5]]
    holes = [{"centre": [-10, 0], "radius": 2}, {"centre": [10, 3], "radius": 4}]
    result = notchwise.run(
        case(outline(points, "plane-stress", holes=holes, thickness=3), tension={"amplitude": 110}), tmp_path
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count('class="notch-number"') == 2 and "Each notch, as numbered in the sketch" in page
    assert {"field.png", "life.png", "profile.csv"} <= set(result.files)
    assert result.life_field.total_life.shortest == pytest.approx(result.answer.cycles, rel=0.1)


@pytest.mark.parametrize(
    ("geometry", "load", "limit"),
    [  # The yield strength is 450 MPa. Each limit load is an upper bound, in kN or N·m.
        (  # a web 1 mm thick shears at r = 11
            outline([[-60, 0], [-60, 10], [0, 10, 1], [0, 35], [60, 35], [60, 30], [1, 30, 1], [1, 0]]),
            ("torsion", "N*m"),
            2 * math.pi * 11**2 * 450 / math.sqrt(3) / 1000,
        ),
        (  # the pin shears out of a short head
            {"shape": "lug", "width": 60, "radius": 5, "head": 7, "thickness": 5},
            ("pin", "kN"),
            2 * 7 * 5 * 450 / math.sqrt(3) / 1000,
        ),
    ],
    ids=["web", "lug"],
)
def test_a_wall_across_the_part_limits_its_static_strength(geometry, load, limit):
    result = notchwise.run(
        case(geometry, **{load[0]: {"mean": 0.99 * limit, "amplitude": 0.01 * limit, "unit": load[1]}})
    )
    flow_over_yield = (450 + 600) / 2 / 450
    assert 0.3 < result.safety.static.factor <= flow_over_yield


def test_each_notch_has_its_own_net_section():
    """A larger hole far away changes the part's net section, and not this one's life."""
    strip, small = [[-50, -12.5], [150, -12.5], [150, 12.5], [-50, 12.5]], {"centre": [0, 0], "radius": 1}
    load = {"section": "gross", "tension": {"amplitude": 130}}
    lives = []
    for holes in ([small], [small, {"centre": [100, 0], "radius": 4}]):
        tables = {"geometry": outline(strip, "plane-stress", holes=holes), "load": load}
        result = notchwise.run(tables | {"material": {"name": "AISI 304L"}, "analysis": {"methods": ["plastic-knee"]}})
        lives.append(result.notches[0].cycles)
    assert lives[1] == pytest.approx(lives[0], rel=0.01)
