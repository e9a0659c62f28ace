"""Kt, the hot spots and their profiles from the cache, so that another material or load level needs no stress field."""

from dataclasses import asdict, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from notchwise.core.notices import Notice
from notchwise.core.profile import StressProfile
from notchwise.life.cycles.loading import extreme_states
from notchwise.pipeline.elastic import (
    Elastic,
    SurfacePoint,
    loading_of,
    solve_case_shape,
    solve_elastic,
    solver_settings,
)
from notchwise.pipeline.inputs.case import Case
from notchwise.pipeline.models.cache import Entry, key_of, read_entry, write_entry
from notchwise.postprocess.field import StressField
from notchwise.postprocess.hot_spot import HotSpot
from notchwise.solvers.surface import Root

_ARRAYS = ("position", "normal", "peak", "distance", "stress")


class _FieldOnDemand:
    """A case's stress field, fetched only if a method searches the surface."""

    def __init__(self, case: Case, notch: int) -> None:
        self._case, self._notch = case, notch

    @cached_property
    def _field(self) -> StressField:
        return solve_case_shape(self._case, self._notch)[1]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._field, name)


def cached_elastic(case: Case) -> Elastic:
    """`solve_elastic`, for numbers only: what comes from the cache has no record of the mesh's convergence."""
    if case.shape is None:
        return solve_elastic(case)
    states = extreme_states(loading_of(case))
    level = float(np.abs(states).max())
    direction = (np.round(states / level, 12) + 0.0).tolist()
    loads = (
        case.loads,
        case.section,
        case.load.bending_angle,
        case.load.rotating,
        type(case.loading).__name__,
        direction,
    )
    key = key_of("hot spot", case.shape.identity(), solver_settings(case), loads)
    entry = read_entry(key)
    # Warnings quote stresses.
    if entry is None or (any(each["warnings"] for each in entry.facts["notches"]) and entry.facts["level"] != level):
        elastic = solve_elastic(case)
        write_entry(key, _packed(elastic, level))
        return elastic
    notches = [_unpacked(entry, notch, case) for notch in range(len(entry.facts["notches"]))]
    return replace(notches[entry.facts["first"]], kt=entry.facts["kt"], notches=tuple(notches))


def _packed(elastic: Elastic, level: float) -> Entry:
    arrays: dict[str, np.ndarray] = {}
    notches = []
    for notch in elastic.notches:
        for index, point in enumerate(notch.points):
            spot, profile = point.spot, point.profile
            own = spot.position, spot.normal, spot.stress, profile.distance, profile.stress.transpose(1, 0, 2)
            arrays |= {f"{name} {notch.notch} {index}": array for name, array in zip(_ARRAYS, own, strict=True)}
        assert notch.root is not None
        points = [(point.on_notch, point.profile.radius) for point in notch.points]
        warnings = [(warning.code, warning) for warning in notch.warnings]
        notches.append(
            {"kt": notch.kt, "warnings": warnings, "areas": notch.areas, "points": points, "root": asdict(notch.root)}
        )
    return Entry(
        {"kt": elastic.kt, "level": level, "walls": elastic.walls, "first": elastic.notch, "notches": notches}, arrays
    )


def _unpacked(entry: Entry, notch: int, case: Case) -> Elastic:
    facts, points = entry.facts["notches"][notch], []
    for index, (on_notch, radius) in enumerate(facts["points"]):
        position, normal, peak, distance, stress = (entry.arrays[f"{name} {notch} {index}"] for name in _ARRAYS)
        profile = StressProfile(distance, case.loads, stress.transpose(1, 0, 2), normal, float(distance[-1]), radius)
        points.append(SurfacePoint(HotSpot(position, normal, peak), profile, on_notch))
    warnings = tuple(Notice(code, text) for code, text in facts["warnings"])
    field = cast(StressField, _FieldOnDemand(case, notch))
    elastic = Elastic(facts["kt"], points[0].profile, field, tuple(points), warnings=warnings, areas=facts["areas"])
    return replace(elastic, root=Root(**facts["root"]), walls=entry.facts["walls"], notch=notch)
