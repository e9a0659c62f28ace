"""Fatigue tests on a solved shape."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from notchwise.core.profile import StressProfile
from notchwise.geometries import Shape
from notchwise.life.calibration.series import FatigueTest
from notchwise.life.part import Part
from notchwise.materials.constants import Material
from notchwise.pipeline.models.parts import areas_by_family, part_of_shape
from notchwise.pipeline.models.stresses import Stresses, solve_shape
from notchwise.postprocess.profiles import extract_profile
from notchwise.solvers.limits import Settings


def on_shape(
    tests: Sequence[FatigueTest], shape: Shape, section: str, material: Material, with_surface: bool = False
) -> tuple[list[FatigueTest], tuple[str, ...]]:
    """Give each test its part, the profile at its own hot spot and, for `critical-plane`, those of the whole notch.

    The second value is the solution's warnings.
    """
    solved, loads = solve_shape(shape, Settings(poisson_ratio=material.poisson_ratio)), tests[0].profile.loads
    stresses, field = Stresses(shape, solved), solved.under(loads, section)

    @cache
    def under(mix: tuple[float, ...]) -> tuple[StressProfile, Part]:
        area = areas_by_family(field, np.outer([1, -1], mix)).get(str(material.family))
        spot = stresses.hot_spot(dict(zip(loads, mix, strict=True)), section=section)
        root = solved.field.root(spot.position)
        return extract_profile(field, spot), part_of_shape(shape, root, loads, section, area, walls=solved.walls)

    known = [under(tuple(np.round(test.loading.amplitude / test.loading.amplitude.max(), 2))) for test in tests]
    depth = float(known[0][0].distance[-1])
    surface = stresses.notch_profiles(loads, depth, section=section) if with_surface else None
    pairs = zip(tests, known, strict=True)
    return [replace(test, profile=own, part=part, surface=surface) for test, (own, part) in pairs], stresses.warnings
