"""Weight functions against Newman and Raju's equations, Tada's strip, and notchwise's own cracked models."""

import math

import numpy as np
import pytest

from notchwise import cracked_gradient_factor, solve
from notchwise.geometries import PlateFillet, PlateHole, PlateNotch
from notchwise.life import ConstantAmplitude, Problem
from notchwise.life.methods.total_life.crack import LAST_SHARE, follow_crack
from notchwise.materials import Material
from notchwise.pipeline.models.parts import part_of_shape
from notchwise.pipeline.models.stresses import solve_shape
from notchwise.postprocess.readings.stress_intensity import (
    corner_intensities,
    edge_intensity,
    stress_moments,
    surface_intensities,
)

THROUGH = np.array([0.0, 1.0])
STRESSES = {"tension": np.array([1.0, 1.0]), "bending": np.array([1.0, -1.0])}


def newman_raju(r, y, angle, load, corner=False):
    """K in a wide plate of unit thickness, with a/c = r and a/t = y."""
    sine, cosine = math.sin(angle), math.cos(angle)
    if corner:
        m = 1.08 - 0.03 * r, -0.44 + 1.06 / (0.3 + r), -0.5 + 0.25 * r + 14.8 * (1 - r) ** 15
        g = (1 + (0.08 + 0.4 * y**2) * (1 - sine) ** 3) * (1 + (0.08 + 0.15 * y**2) * (1 - cosine) ** 3)
    else:
        m = 1.13 - 0.09 * r, -0.54 + 0.89 / (0.2 + r), 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        g = 1 + (0.1 + 0.35 * y**2) * (1 - sine) ** 2
    factor = (m[0] + m[1] * y**2 + m[2] * y**4) * g * (r**2 * cosine**2 + sine**2) ** 0.25
    if load == "bending":
        h1 = 1 - 0.34 * y - 0.11 * r * y
        h2 = 1 - (1.22 + 0.12 * r) * y + ((0.64 if corner else 0.55) - 1.05 * r**0.75 + 0.47 * r**1.5) * y**2
        factor *= h1 + (h2 - h1) * sine ** (0.2 + r + 0.6 * y)
    return factor * math.sqrt(math.pi * y / (1 + 1.464 * r**1.65))


@pytest.mark.parametrize("aspect", [0.2, 0.4, 0.7, 1.0])
@pytest.mark.parametrize(
    ("corner", "load", "depths"),
    [
        (False, "tension", [0.02, 0.2, 0.4, LAST_SHARE]),
        (False, "bending", [0.02, 0.2, 0.4]),
        (True, "tension", [0.02, 0.1, 0.2]),
        (True, "bending", [0.02, 0.1, 0.2]),
    ],
)
def test_part_through_cracks_agree_with_newman_and_raju(corner, depths, aspect, load):
    moments = stress_moments(THROUGH, STRESSES[load], np.array(depths))
    found = (corner_intensities if corner else surface_intensities)(moments, np.array(aspect), 1.0)
    for intensity, angle in zip(found, (math.pi / 2, 0), strict=True):
        assert intensity == pytest.approx([newman_raju(aspect, y, angle, load, corner) for y in depths], rel=0.05)


def test_an_edge_crack_in_a_strip_agrees_with_tada():
    depth = np.array([0.001, 0.1, 0.3, 0.5])
    angle = np.pi * depth / 2
    factor = np.sqrt(np.tan(angle) / angle) * (0.752 + 2.02 * depth + 0.37 * (1 - np.sin(angle)) ** 3) / np.cos(angle)
    found = edge_intensity(stress_moments(THROUGH, STRESSES["tension"], depth), ligament=1)
    assert found == pytest.approx(factor * np.sqrt(np.pi * depth), rel=0.035)


@pytest.mark.parametrize(
    ("shape", "load"),
    [
        (PlateNotch(width=25, depth=5, radius=1.5), "bending"),
        (PlateNotch(width=25, depth=4, radius=0.12, angle=60), "tension"),
        (PlateHole(width=25, radius=4), "tension"),
        (PlateFillet(width=40, depth=5, radius=1), "tension"),
    ],
    ids=["U", "V", "hole", "fillet"],
)
def test_a_crack_through_a_plate_agrees_with_the_cracked_models(shape, load):
    profile, root = solve(shape).profile({load: 1}), solve_shape(shape).field.root(np.zeros(3))
    part = part_of_shape(shape, root, [load], "gross", None)
    part = type(part)(notch_depth=part.notch_depth, section=part.section)
    crack = follow_crack(Problem(profile, ConstantAmplitude(*np.eye(3)[:, :1]), Material(), part=part), 3)
    chosen = np.flatnonzero(crack.depth < profile.ligament / 4)[::6]
    depth = crack.depth[chosen]
    cracked = 1.1215 * cracked_gradient_factor(shape, {load: 1}, lengths=depth).factor * np.sqrt(np.pi * depth / 1000)
    assert crack.intensity[chosen] * solve(shape).kt(load).gross == pytest.approx(cracked, rel=0.05)
