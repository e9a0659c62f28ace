"""What is read from a solid before it is meshed, and what is refused."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
import step_solids as solids
from step_solids import Built, as_step

from notchwise.core.errors import InputError, SolverError
from notchwise.core.interpreter import start_module
from notchwise.geometries.solids import cad
from notchwise.geometries.solids.cad import DrilledTube, Keyway, StepFile
from notchwise.geometries.solids.kernel import in_kernel
from notchwise.geometries.solids.survey import survey

LOADS = ("tension", "bending", "cross_bending", "torsion")


def test_the_sections_of_a_shoulder_are_those_of_two_circles():
    part = pickle.loads(pickle.dumps(survey(Built(solids.shoulder, (40, 5, 2)))))
    assert (part.size, part.round, part.notches, part.mirrors, len(part.sharp_edges)) == (40, True, 1, (1, 2), 0)
    gross = [math.pi * 40**2 / 4, math.pi * 40**3 / 32, math.pi * 40**3 / 32, math.pi * 40**3 / 16]
    assert [part.gross_modulus(load) for load in LOADS] == pytest.approx(gross, rel=1e-4)
    assert [part.net_factor(load) for load in LOADS] == pytest.approx([(4 / 3) ** n for n in (2, 3, 3, 3)], rel=1e-3)
    circle = [1, 16 / (3 * math.pi), 16 / (3 * math.pi), 4 / 3]
    assert [part.shape_factor(load) for load in LOADS] == pytest.approx(circle, rel=3e-3)


def test_a_turned_plate_lies_along_its_length_with_its_width_up(tmp_path):
    part = survey(as_step(Built(solids.holed_plate, (150, 50, 10, 5)), tmp_path / "a.step", turned=True))
    assert np.ptp(part.triangulation()[0], axis=0) == pytest.approx([150, 50, 10])
    assert (part.round, part.notches, part.mirrors) == (False, 1, (0, 1, 2))
    assert part.placement.origin == pytest.approx(solids.SHIFT)
    assert part.net_factor("tension") == pytest.approx(50 / 40, rel=1e-3)
    assert part.shape_factor("cross_bending") == pytest.approx(1.5, rel=1e-2)
    limit_torque = part.shape_factor("torsion") * part.gross_modulus("torsion") / part.yield_factor("torsion")
    assert limit_torque == pytest.approx(2 * 10**2 * (3 * 20 - 10) / 6, rel=2e-2)  # Nadai, for two rectangles


def test_a_moved_keyway_faces_up_again_unless_told_otherwise(tmp_path):
    keyway = Keyway(30, 8, 4, 24, 1)
    part = survey(as_step(keyway, tmp_path / "a.step", turned=True))
    assert part.placement.moved and part.mirrors == (0, 2)
    assert part.boundary.nodes_of(np.flatnonzero(part.notch_of_face == 0))[:, 1].min() == pytest.approx(11)
    as_step(keyway, tmp_path / "b.step")
    assert not survey(StepFile.read(tmp_path / "b.step")).placement.moved
    stated = survey(StepFile.read(tmp_path / "b.step", up=(0, 0, 1), ends=((49.5, 0, 0), (-49.5, 3, 0))))
    assert stated.placement.rotation == pytest.approx(np.array([[-1, 0, 0], [0, 0, 1], [0, 1, 0]]))


def test_a_bore_is_no_notch_and_each_wall_of_a_tube_has_one():
    part = survey(DrilledTube(30, 22, 3))
    assert (part.notches, part.round, part.end_effect) == (2, True, ())


def test_sharp_inner_edges_are_placed_and_notches_are_in_the_order_of_x():
    corners = (-40, 0), (-40, 10), (-30, 10, 2), (-30, 14), (-29.5, 15), (0, 15), (0, 12), (20, 12), (20, 8, 2)
    part = survey(Built(solids.turned_part, (*corners, (60, 8), (60, 0))))
    (edge,) = part.sharp_edges
    assert (edge[0], math.hypot(*edge[1:])) == pytest.approx((0, 12))
    places = [part.boundary.together(np.flatnonzero(part.notch_of_face == n))[1][0] for n in range(part.notches)]
    assert places == pytest.approx([-31, 21], abs=1)
    assert part.end_effect == (0,)


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        (solids.sheet, "holds no solid"),
        (solids.two_rods, "holds 2 solids"),
        (solids.cone, "no two parallel flat ends"),
        (solids.comb, "524 faces"),
    ],
)
def test_what_is_no_bar_is_refused(tmp_path, recipe, cause):
    with pytest.raises(InputError, match=cause):
        survey(as_step(Built(recipe), tmp_path / "a.step"))


@pytest.mark.parametrize("stated", [{"axis": (0, 1, 0)}, {"up": (2, 0, 0)}, {"ends": ((0, 0, 0), (30, 0, 0))}])
def test_a_statement_that_does_not_fit_is_refused(tmp_path, stated):
    with pytest.raises(InputError) as refusal:
        survey(as_step(Built(solids.holed_bar, (20, 2)), tmp_path / "a.step", **stated))
    assert [fault.key for fault in refusal.value.faults] == list(stated)


def test_a_file_that_is_missing_foreign_damaged_or_large_is_refused(tmp_path, monkeypatch):
    path = tmp_path / "a.step"
    with pytest.raises(InputError, match="cannot be read"):
        StepFile.read(path)
    path.write_text("solid ascii\n")
    with pytest.raises(InputError, match="not a STEP file"):
        StepFile.read(path)
    whole = as_step(Built(solids.holed_bar, (20, 2)), path).content
    with pytest.raises(InputError, match=r"damaged|no solid"):
        survey(StepFile(whole[: len(whole) // 2]))
    monkeypatch.setattr(cad, "LARGEST_FILE", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        StepFile.read(path)


def test_a_crash_or_a_hang_of_the_kernel_is_our_own_error():
    with pytest.raises(SolverError, match="crashed"):
        in_kernel(solids.crash)
    with pytest.raises(SolverError, match="did not finish"):
        in_kernel(solids.sleep, seconds=0.3)
    assert survey(DrilledTube(20, 10, 2)).notches == 2


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the kernel's job runs in the helper itself")
def test_the_kernel_stops_its_job_when_its_caller_is_gone():
    with start_module("notchwise.geometries.solids.kernel", subprocess.DEVNULL) as helper:
        helper.stdin.write(pickle.dumps((solids.sleep, (), 600.0)))
        helper.stdin.close()
        assert helper.wait() == 1 and not helper.stdout.read()
