"""Cases from end to end."""

import json
import math
import multiprocessing
import pickle
import tomllib
from concurrent.futures import ProcessPoolExecutor

import meshio
import numpy as np
import pytest

import notchwise
from notchwise import InputError, run
from notchwise.reporting import outputs

STEEL = {"name": "Man-Ten (keyhole benchmark)"}
HOLE = {"shape": "plate-hole", "width": 25, "radius": 4}
GROOVE = {"shape": "bar-groove", "diameter": 30, "depth": 5, "radius": 2}
KT3 = {"shape": "known-kt", "kt": 3}


def case(geometry=HOLE, material=STEEL, section="gross", analysis=None, **load):
    analysis = {"methods": ["strain-life"]} | (analysis or {})
    return {"geometry": geometry, "material": material, "load": {"section": section, **load}, "analysis": analysis}


def cycles(*arguments, **keys):
    return run(case(*arguments, **keys)).life.strain_life.cycles


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_a_shape_has_the_life_of_its_kt():
    load = {"amplitude": 100, "ratio": 0.1}
    assert cycles(tension=load) == pytest.approx(cycles(KT3 | {"kt": 3.435}, tension=load), rel=0.003)


def test_gross_net_and_forces_are_one_load():
    net = cycles(GROOVE, section="net", bending={"amplitude": 216}, torsion={"mean": 54}, tension={"amplitude": 9})
    gross = cycles(GROOVE, bending={"amplitude": 64}, torsion={"mean": 16}, tension={"amplitude": 4})
    forces = {
        "bending": {"amplitude": 216 * math.pi * 20**3 / 32e3, "unit": "N*m"},
        "torsion": {"mean": 54 * math.pi * 20**3 / 16, "unit": "Nmm"},
        "tension": {"amplitude": 0.9 * math.pi, "unit": "kN"},
    }
    assert [gross, cycles(GROOVE, **forces), cycles(GROOVE, section="net", **forces)] == pytest.approx([net] * 3)


def test_loads_combine_as_tensors():
    result = run(case(GROOVE, section="net", tension={"amplitude": 100}, torsion={"amplitude": 80}))
    xx, yy, zz, *_ = run(case(GROOVE, section="net", tension={"amplitude": 100})).hot_spot.stress
    assert xx == pytest.approx(251.81, rel=0.001) and abs(yy) < 0.5
    assert result.effective_stress.range == pytest.approx(
        2 * math.sqrt(xx**2 - xx * zz + zz**2 + 3 * 124.35**2), rel=0.002
    )


def test_a_plate_needs_a_thickness_to_take_a_force():
    with pytest.raises(InputError, match=r"load\.tension: a force needs geometry\.thickness"):
        cycles(tension={"amplitude": 15, "unit": "kN"})
    flat = HOLE | {"thickness": 6, "model": "plane-stress"}
    assert cycles(flat, tension={"amplitude": 15, "unit": "kN"}) == pytest.approx(cycles(tension={"amplitude": 100}))


@pytest.mark.parametrize("geometry", [HOLE, GROOVE, KT3], ids=lambda table: table["shape"])
@pytest.mark.parametrize("load", [{"amplitude": 0}, {"amplitude": 3, "mean": -4}, {"amplitude": 3, "ratio": 10}])
def test_zero_and_small_compressive_loads_run_out(geometry, load):
    result = run(case(geometry, {"name": "34CrNiMo6"}, tension=load) | {"analysis": {}})
    assert len(result.life) == 4
    assert all(life.runout and life.cycles is None for life in result.life.values())
    json.loads(result.to_json())


def test_compression_on_one_side_is_tension_on_the_other():
    assert cycles(GROOVE, bending={"amplitude": 40, "mean": -40}) == pytest.approx(
        cycles(GROOVE, bending={"amplitude": 40, "mean": 40})
    )


def test_a_steady_load_does_not_draw_the_hot_spot_away_from_the_cycling():
    result = run(case(tension={"amplitude": 100, "mean": -90}))
    assert result.hot_spot.position == pytest.approx([0, 4, 0], abs=0.05)
    assert warned(result, "cycles little there")


def test_one_reverse_overload_does_not_hide_the_side_that_cycles_in_tension():
    cycling = [0, 90.0] * 500
    plain, struck = (run(case(GROOVE, bending={"history": [first, *cycling]})) for first in (-85, -95))
    assert struck.hot_spot.position == pytest.approx(plain.hot_spot.position, abs=0.05)
    assert struck.life.strain_life.blocks == pytest.approx(plain.life.strain_life.blocks, rel=0.2)
    assert warned(struck, "life is shorter at") and not warned(plain, "life is shorter at")


def test_a_root_that_barely_reaches_tension_is_not_passed_over_for_the_crown():
    load = {"amplitude": 120, "ratio": -50}
    assert cycles(tension=load) == pytest.approx(cycles(KT3 | {"kt": 3.435}, tension=load), rel=0.005)


def test_the_face_beside_a_root_does_not_pass_for_the_worst_point(tmp_path):
    plate = {"shape": "plate-notch", "width": 25, "depth": 5, "radius": 1.5, "thickness": 2}
    table = case(plate, STEEL | {"critical_distance": 0.49}, tension={"amplitude": 70})
    table["analysis"]["methods"] = ["strain-life", "critical-plane"]
    solved = run(table, tmp_path)
    assert solved.life_field.strain_life.shortest == pytest.approx(solved.life.strain_life.cycles, rel=0.2)
    field = {"shape": "fe-result", "file": tmp_path / "field.vtu", "fields": {"tension": "tension"}}
    imported = run(table | {"geometry": field | {"length_unit": "mm", "stress_unit": "MPa"}})
    assert imported.life.critical_plane.cycles == pytest.approx(solved.life.critical_plane.cycles, rel=0.25)


def test_a_one_sided_notch_yields_by_its_eccentricity():
    deep = {"shape": "plate-notch", "width": 30, "depth": 15, "radius": 10}
    assert warned(run(case(deep, section="net", tension={"amplitude": 140})), "Net-section")  # 140·2.414 > 325
    assert not warned(run(case(deep, section="net", tension={"amplitude": 130})), "Net-section")


def test_a_long_proportional_history_leaves_out_critical_plane():
    result = run(case(KT3, tension={"history": [100, -100] * 3000}) | {"analysis": {}})
    assert "name it" in result.skipped["critical-plane"] and "strain-life" in result.life


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("amplitude,mean,ratio,count\n100,0,0,5\n", "`ratio` contradicts"),
        ("amplitude,max,count\n100,250,5\n", "`max` contradicts"),
        ("amplitude,count,cycles\n100,1,500\n", "keep one"),
    ],
)
def test_blocks_that_contradict_themselves(tmp_path, text, words):
    (path := tmp_path / "blocks.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        run(case(KT3, tension={"blocks": path}))
    path.write_text("amplitude,mean,ratio,max,min,count\n100,122,0.1,222,22,5\n")
    assert run(case(KT3, tension={"blocks": path})).effective_stress.max == pytest.approx(666)


def test_a_jump_in_time_warns(tmp_path):
    (path := tmp_path / "load.csv").write_text("time,load\n0,0\n1,90\n50,-90\n51,0\n")
    assert warned(run(case(KT3, tension={"history": path})), "jumps at row 4")


def test_swapped_exponents_are_refused():
    swapped = {"strain_life": {"strength_exponent": -0.47, "ductility_exponent": -0.095}}
    with pytest.raises(InputError, match="swapped"):
        run(case(KT3, STEEL | swapped, tension={"amplitude": 100}))


def test_a_named_recipe_on_a_sharp_fillet_and_a_shallow_slot_warn():
    sharp = {"shape": "bar-shoulder", "diameter": 30, "depth": 3, "radius": 0.1}
    table = case(sharp, STEEL | {"critical_distance": 0.2}, bending={"amplitude": 50})
    assert not run(table).warnings
    assert warned(run(table | {"analysis": {"equivalent_stress": "mises"}}), "far below the opening stress")
    assert warned(run({"geometry": {"shape": "bar-notch", "diameter": 20, "depth": 2, "radius": 20}}), "blunt ridge")


def test_critical_plane_finds_the_plain_edge_beside_a_hole_on_the_neutral_axis():
    findley = {"coefficient": 1000, "exponent": -0.2, "normal_sensitivity": 0}
    plate, analysis = {"shape": "plate-hole", "width": 40, "radius": 1}, {"methods": ["critical-plane"]}
    result = run(case(plate, {"critical_plane": {"findley": findley}}, analysis=analysis, bending={"amplitude": 200}))
    assert result.answer.cycles == pytest.approx((200 / 2 / 1000) ** -5, rel=0.01)
    assert warned(result, "plain surface")


def test_warnings_of_validity():
    assert not run(case(material=STEEL | {"critical_distance": 0.1}, tension={"amplitude": 100})).warnings
    assert warned(run(case(tension={"amplitude": 230})), "Net-section yield")  # 230·25/17 > 325
    assert not warned(run(case(tension={"amplitude": 215})), "Net-section yield")
    assert warned(run(case(tension={"amplitude": 800})), "100 cycles")
    assert warned(run(case(material=STEEL | {"critical_distance": 3}, tension={"amplitude": 90})), "ligament")
    assert warned(run(case(bending={"amplitude": 200})), "plain surface")
    assert warned(run(case(tension={"amplitude": 100})), "peak stress")


def test_all_the_faults_of_a_file_come_at_once(tmp_path):
    (path := tmp_path / "bad.toml").write_text(
        """
        [geometry]
        shape = "plate-hole"
        width = 5
        radius = 4
        [material]
        youngs_modulus = 210
        strain_life = { strength_coefficient = 900, strength_exponent = 0.1, ductility_coefficient = 0.3 }
        [load]
        tension = { amplitud = 100 }
        [analysis]
        methods = ["strainlife"]
        notch_rule = "glinka"
        [output]
        """
    )
    with pytest.raises(InputError) as caught:
        run(path)
    assert str(caught.value).startswith(str(path))
    assert {fault.split(":")[0] for fault in caught.value.faults} == {
        "output",
        "geometry.radius",
        "material.youngs_modulus",
        "material.strain_life.strength_exponent",
        "material.strain_life.ductility_exponent",
        "load.tension.amplitud",
        "load.section",
        "analysis.methods",
        "analysis.notch_rule",
    }


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"torsion": {"amplitude": 1}}, "load.torsion: a plate-hole takes only tension and bending"),
        ({"bending": {"amplitude": 1, "angle": 45}}, "a plate bends in its plane"),
        ({"tension": {"amplitude": -1}}, "load.tension.amplitude: must be 0 or more"),
        ({"tension": {"amplitude": 1, "mean": 1, "ratio": 0}}, "not both"),
        ({"tension": {"amplitude": 1, "ratio": 1}}, "steady load"),
        ({"tension": {"amplitude": 2e8}}, "give it in MPa"),
        ({"tension": {"force": 5000}}, 'unit = "N"'),
        ({"tension": {"amplitude": 1, "unit": "Nm"}}, "is a moment, but tension takes a force"),
        ({"tension": {"history": [1, math.nan]}}, "sample 2"),
        ({"tension": {"history": [1, 2], "amplitude": 3}}, "amplitude cannot go with `history`"),
        ({"tension": {"history": [1, 2]}, "bending": {"amplitude": 3}}, "in the same way"),
        ({"tension": {"history": [1, 2]}, "bending": {"history": [1, 2, 3]}}, "different numbers of rows"),
        ({"tension": {"history": "absent.csv"}}, "absent.csv"),
        ({"tension": {"amplitude": 1}, "bending": {"amplitude": 1, "phase": 90}}, "critical-plane"),
        ({"tension": {"amplitude": 1}, "material": {}}, "material.strain_life: missing"),
        ({"geometry": {"shape": "bar-hole", "diameter": 9, "radius": 1}, "section": "net"}, "no standard net"),
        ({}, "load: missing"),
    ],
)
def test_bad_loads(keys, words):
    with pytest.raises(InputError, match=words):
        run(case(**keys))


def test_without_an_analysis_every_possible_method_runs():
    result = run({"geometry": KT3, "material": STEEL, "load": {"tension": {"amplitude": 100}}})
    assert (
        result.case.analysis.methods
        == list(result.life)
        == ["total-life", "strain-life", "stress-life", "critical-plane"]
    )
    assert "master_curve" in result.skipped["energy"]


def test_the_case_in_a_result_runs_to_the_same_result():
    first = run(case(GROOVE, {"name": "34CrNiMo6"}, bending={"amplitude": 80, "ratio": 0}, torsion={"mean": 20}))
    assert run(first.to_dict()["case"]) == first == pickle.loads(pickle.dumps(first))
    with pytest.raises(TypeError, match="read-only"):
        first.life["energy"] = None


@pytest.mark.parametrize(
    ("heading", "size", "keys", "geometry"),
    [
        ("stress [ksi]", 6.894757, {}, KT3),
        ("load [kN]", 1000 / (225 * math.pi), {}, GROOVE),
        ("load [kN]", 2000 / (225 * math.pi), {"scale": 2, "unit": "kN"}, GROOVE),
        ("load [kN]", 7, {"scale": 7, "unit": "MPa"}, GROOVE),
        ("load [kN]", 7, {"scale": 7}, KT3),
        ("gauge [µε]", 0.2, {"scale": 0.2}, KT3),
    ],
)
def test_the_units_of_a_history(tmp_path, heading, size, keys, geometry):
    (path := tmp_path / "load.csv").write_text(f"{heading}\n{90 / size}\n{-30 / size}\n", encoding="utf-8")
    life = run(case(geometry, tension={"history": path, **keys})).life.strain_life
    assert (
        life.blocks == life.cycles == pytest.approx(cycles(geometry, tension={"amplitude": 60, "mean": 30}), rel=1e-5)
    )


@pytest.mark.parametrize(("geometry", "keys", "words"), [(KT3, {}, "MPa per kN"), (GROOVE, {"scale": 2}, "two things")])
def test_an_ambiguous_unit_is_named(tmp_path, geometry, keys, words):
    (path := tmp_path / "load.csv").write_text("load [kN]\n1\n-1\n")
    with pytest.raises(InputError, match=words):
        run(case(geometry, tension={"history": path, **keys}))


def test_blocks_with_a_steady_torque(tmp_path):
    (path := tmp_path / "blocks.csv").write_text("amplitude,mean,count\n30,5,1000\n")
    life = run(case(GROOVE, bending={"blocks": path, "scale": 2}, torsion={"mean": 20})).life.strain_life
    expected = cycles(GROOVE, bending={"amplitude": 60, "mean": 10}, torsion={"mean": 20})
    assert (life.cycles, life.blocks) == pytest.approx((expected, expected / 1000))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder, table = (
        tmp_path_factory.mktemp("out"),
        case(material=STEEL | {"critical_distance": 0.49}, tension={"amplitude": 120}),
    )
    return table, folder, run(table, folder)


def test_a_run_writes_its_files(written):
    _, folder, result = written
    assert notchwise.load_result(folder) == result and not result.warnings
    assert {"profile.csv", "field.vtu", "field.png", "profile.png", "life.vtu", "report.html"} < set(result.files)
    assert {path.name for path in folder.iterdir()} == {*result.files, ".notchwise-files.json"}
    assert meshio.read(folder / "field.vtu").point_data["principal"].max() == pytest.approx(120 * 3.435, rel=0.001)
    shortest = meshio.read(folder / "life.vtu").point_data["strain-life"].min()
    assert (
        shortest == result.life_field["strain-life"].shortest == pytest.approx(result.life.strain_life.cycles, rel=0.01)
    )


def test_our_own_profile_and_field_come_back_in(written):
    table, folder, result = written
    profile = {"shape": "profile", "file": folder / "profile.csv", "nominal_stress": 120}
    field = {"shape": "fe-result", "file": folder / "field.vtu", "fields": {"tension": "tension"}}
    for geometry, tolerance in (profile, 1e-6), (field | {"length_unit": "mm", "stress_unit": "MPa"}, 0.005):
        again = run(table | {"geometry": geometry})
        assert again.effective_stress.range == pytest.approx(result.effective_stress.range, rel=tolerance)
        assert again.kt.tension.gross == pytest.approx(3.435, rel=0.001) and again.kt.tension.error is None


def test_a_coarse_profile_warns(tmp_path):
    (path := tmp_path / "p.csv").write_text("distance,stress\n0,3\n1,1.5\n8,1\n")
    table = case({"shape": "profile", "file": path}, STEEL | {"critical_distance": 0.2}, torsion={"amplitude": 10})
    result = run(table)
    assert warned(result, "too coarse") and warned(result, "shear stress")
    assert result.effective_stress.range == pytest.approx(20 * 2.7 * 3**0.5)


def test_a_failed_picture_costs_no_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "draw_chart", lambda chart: 1 / 0)
    result = run(case(KT3, tension={"amplitude": 120}), tmp_path)
    assert notchwise.load_result(tmp_path).life == result.life and warned(result, ".png could not be made")
    assert not list(tmp_path.glob("*.png"))


def test_an_interrupt_leaves_no_half_written_file(tmp_path, monkeypatch):
    def interrupted(pngs, name, png, path):
        path.write_bytes(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(outputs.PngFiles, "save", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(case(KT3, tension={"amplitude": 120}), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"result.json", "profile.csv", ".notchwise-files.json"}
    assert notchwise.load_result(tmp_path).life.strain_life.cycles > 0


def test_only_our_own_files_are_replaced_and_stale_ones_go(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    run(case(KT3, tension={"amplitude": 120}), tmp_path)
    assert list(tmp_path.glob("strain-life*.png"))
    run({"geometry": KT3}, tmp_path)
    assert not list(tmp_path.glob("strain-life*.png")) and (tmp_path / "notes.txt").read_text() == "mine"
    (tmp_path / "profile.csv").write_text("mine too")
    with pytest.raises(InputError, match=r"will not overwrite profile\.csv"):
        run({"geometry": KT3}, tmp_path)
    assert (tmp_path / "profile.csv").read_text() == "mine too"


def test_the_elastic_plastic_model_joins_the_result():
    result = run(case(analysis={"elastic_plastic": True}, tension={"amplitude": 80, "ratio": 0}))
    assert result.elastic_plastic.nominal_stress == pytest.approx(160)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.filterwarnings("ignore:.*use of fork")
def test_worker_processes_give_the_same_result(method):
    table = case(HOLE | {"radius": 3 + len(method) / 10}, tension={"amplitude": 100})
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        theirs = pool.submit(run, table).result()
        with pytest.raises(InputError, match="geometry: missing"):
            pool.submit(run, {}).result()
    assert theirs.life.strain_life.cycles == pytest.approx(run(table).life.strain_life.cycles)


@pytest.mark.parametrize(
    "shape",
    ["plate-hole", "plate-notch", "plate-fillet", "bar-groove", "bar-shoulder", "bar-notch", "bar-hole", "known-kt"],
)
def test_every_new_case_runs_to_a_finite_life(shape):
    text = notchwise.new_case(shape)
    result = run(tomllib.loads(text))
    assert text.isascii()
    if shape == "bar-shoulder":
        assert result.safety.verdict == "passes" and 1e8 < result.answer.cycles < 1e10
    else:
        assert 1e3 < result.life.strain_life.cycles < 1e8
    assert result.answer.method == "total-life" and np.isfinite(result.kt.tension.gross)
    assert "danger" not in {notice.severity for notice in result.notices}
