"""Rotating bending, a second bending axis, and one Kt for each load."""

import math

import numpy as np
import pytest

from notchwise import InputError, run

GROOVE = {"shape": "bar-groove", "diameter": 30, "depth": 5, "radius": 2}
THREE_KT = {"shape": "known-kt", "kt": {"tension": 3, "bending": 2, "torsion": 1.5}}


def result(geometry, method="strain-life", **loads):
    material = {"name": "Man-Ten (keyhole benchmark)"}
    load = {"section": "net", **loads}
    return run({"geometry": geometry, "material": material, "load": load, "analysis": {"methods": [method]}})


def test_a_turned_bar_has_the_same_life_whether_it_rotates_or_not():
    steady = {"torsion": {"mean": 60}, "tension": {"mean": 20}}
    turning, fixed = (result(GROOVE, bending={"amplitude": 150, "rotating": x}, **steady) for x in (True, False))
    assert turning.answer.cycles == pytest.approx(fixed.answer.cycles, rel=1e-3)


def test_two_bendings_in_phase_are_their_resultant():
    both = result(GROOVE, bending={"amplitude": 90}, cross_bending={"amplitude": 120})
    assert both.answer.cycles == pytest.approx(result(GROOVE, bending={"amplitude": 150}).answer.cycles, rel=1e-3)
    _, y, z = both.hot_spot.position
    assert z / y == pytest.approx(120 / 90, rel=0.01)


def test_two_histories_a_quarter_turn_apart_are_a_rotating_moment():
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    histories = {"bending": {"history": 150 * np.cos(turn)}, "cross_bending": {"history": 150 * np.sin(turn)}}
    rotating = result(GROOVE, "critical-plane", bending={"amplitude": 150, "rotating": True})
    assert result(GROOVE, "critical-plane", **histories).answer.blocks == pytest.approx(
        rotating.answer.cycles, rel=0.03
    )


def test_each_load_takes_its_own_kt():
    found = result(THREE_KT, tension={"amplitude": 20}, bending={"amplitude": 70}, torsion={"amplitude": 40})
    assert found.effective_stress.range == pytest.approx(2 * math.hypot(3 * 20 + 2 * 70, math.sqrt(3) * 1.5 * 40))
    assert {load: kt.net for load, kt in found.kt.items()} == THREE_KT["kt"]


@pytest.mark.parametrize(
    ("geometry", "loads", "words"),
    [
        ({"shape": "known-kt", "kt": 2}, {"torsion": {"amplitude": 1}}, "give a Kt for each load"),
        (THREE_KT | {"kt": {"bending": 0.5}}, {"bending": {"amplitude": 1}}, "Kt is 1 for a part with no notch"),
        (GROOVE, {"bending": {"amplitude": 1, "ratio": 0, "rotating": True}}, "reversed stress"),
        (GROOVE, {"bending": {"history": [1, 2], "rotating": True}}, "blocks of amplitudes and revolutions"),
        (GROOVE, {"bending": {"amplitude": 1, "rotating": True}, "cross_bending": {"mean": 1}}, "resultant"),
        ({"shape": "plate-hole", "width": 9, "radius": 1}, {"bending": {"amplitude": 1, "rotating": True}}, "a bar"),
    ],
)
def test_loads_that_cannot_be_are_refused(geometry, loads, words):
    with pytest.raises(InputError, match=words):
        result(geometry, **loads)


@pytest.mark.parametrize("geometry", [GROOVE, THREE_KT, {"shape": "plate-hole", "width": 25, "radius": 4}])
def test_a_mirrored_load_on_a_symmetric_part_has_the_same_notch_factors(geometry):
    opposed, in_phase = (
        result(geometry, tension={"amplitude": 100}, bending={"amplitude": 90, "phase": phase}) for phase in (180, 0)
    )
    assert opposed.answer.notch_factor == pytest.approx(in_phase.answer.notch_factor, rel=1e-3)
    assert 1 < opposed.answer.notch_factor < max(kt.net or kt.gross for kt in opposed.kt.values())


def test_a_known_kt_is_assessed_on_the_side_where_its_loads_add_up():
    opposed, in_phase = (
        result(THREE_KT, tension={"amplitude": 80, "phase": phase}, bending={"amplitude": 120}) for phase in (180, 0)
    )
    assert opposed.answer.cycles == pytest.approx(in_phase.answer.cycles)
