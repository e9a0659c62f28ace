"""Stress intensity factors of single cracked models."""

import math

import numpy as np
import pytest

from notchwise.geometries import PlateFillet, PlateHole
from notchwise.geometries.cracked import Crack
from notchwise.solvers.crack import BODY, LOADS, stress_intensity
from notchwise.solvers.elasticity import SectionLoading, solve_unit_loads
from notchwise.solvers.kinematics import kinematics
from notchwise.solvers.space import TriangleSpace


@pytest.mark.parametrize(("ratio", "expected"), [(0.5, 1.727), (1, 1.306), (2, 1.030)])
def test_one_crack_at_a_hole_has_the_factors_of_tweed_and_rooke(ratio, expected):
    section = PlateHole(width=1000, radius=1).section()
    found = stress_intensity(Crack(section, section.arc.start, ratio / 1000, alone=True))
    assert found.factors[0] == pytest.approx([expected, 0], rel=0.002)


@pytest.mark.parametrize("alone", [False, True])
def test_both_modes_of_a_slanted_crack_add_up_to_the_energy_that_it_releases(alone):
    section, angle, length = PlateFillet(width=25, depth=6, radius=1).section(), -0.7, 0.15

    def energy(length):
        crack = Crack(section, angle, length, alone)
        space, cracked = TriangleSpace(crack.mesh(BODY, 0.7), 5), crack.section()
        loading, (group,) = SectionLoading(cracked, BODY, space), kinematics(BODY, LOADS)
        solved = solve_unit_loads(loading, BODY, space, LOADS, 0.0)
        return np.array([np.sum(loading.forces(load, group) * solved[load]) / 2 for load in LOADS])

    released = (energy(1.02 * length) - energy(0.98 * length)) / (0.04 * length)
    factors = stress_intensity(Crack(section, angle, length, alone)).factors
    assert abs(factors[0, 1]) > 0.2 * factors[0, 0]
    assert math.pi * length * (factors**2).sum(axis=1) == pytest.approx(released, rel=0.004)
