"""Each method's life at the worst point of the surface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.tensors import Array, mises
from notchwise.life.damage.worst_case import worst_life
from notchwise.life.problem import Life, Method, Problem, moved
from notchwise.life.stress.cyclic_stress import effective_stress, straight_path
from notchwise.life.stress.effective import effective_method
from notchwise.pipeline.elastic import Elastic, SurfacePoint
from notchwise.pipeline.life_field import CHUNK, beside_the_root, decay_length, life_at
from notchwise.postprocess.field import StressField, SurfacePoints
from notchwise.postprocess.hot_spot import HotSpot, at_index
from notchwise.postprocess.profiles import extract_profile, surface_profiles

SCREENING_POINTS = 9  # in the short profiles by which points are compared
LEAST_RANGE = 0.3  # of the largest range on the surface: below it, no gradient can make a point the worst
ROUGH_MARGIN = 3.0  # a point whose rough life is this many times the shortest cannot be the worst


@dataclass(frozen=True, eq=False)
class WorstPoint:
    life: Life
    point: SurfacePoint | None  # None where the geometry has no surface
    at_hot_spot: float  # the life there, in repetitions
    on_notch: Life  # the shortest, if the plain surface is left aside


def problem_at(problem: Problem, point: SurfacePoint) -> Problem:
    return problem if point.profile is problem.profile else moved(problem, point.profile, point.on_notch)


def worst_point(method: Method, problem: Problem, elastic: Elastic) -> WorstPoint:
    """The shortest of a method's lives at the surface points."""
    if elastic.field is None:
        life = worst_life(method, problem)
        other = worst_life(method, moved(problem, elastic.other_side)) if elastic.other_side else life
        shorter = other if other.repeats < life.repeats else life
        return WorstPoint(shorter, None, life.repeats, shorter)
    points = list(elastic.points)
    if method.searches_surface:
        return _searched_point(method, problem, elastic.field, points)
    lives = [worst_life(method, problem_at(problem, point)) for point in points]
    index = index_of_shortest(lives)
    on_notch = [life for life, point in zip(lives, points, strict=True) if point.on_notch]
    return WorstPoint(lives[index], points[index], lives[0].repeats, on_notch[index_of_shortest(on_notch)])


def index_of_shortest(lives: Sequence[Life]) -> int:
    """The first of equal ones. A life that is not known is one above the fatigue limit, and so worse than a run-out."""
    repeats = np.array([0.0 if math.isnan(life.repeats) else life.repeats for life in lives])
    return int(np.argmax(repeats <= repeats.min() * (1 + 1e-9)))


def _searched_point(method: Method, problem: Problem, field: StressField, points: Sequence[SurfacePoint]) -> WorstPoint:
    """The worst of the method's own point of the notch, and of those on the plain surface that come near its life."""
    rough = replace(method, assess=method.assess_roughly or method.assess)
    own = _own_point(rough, problem, field, points[0])
    on_notch = worst_life(method, problem_at(problem, own))
    assessed, lives = [own], [on_notch]
    for point in (point for point in points if not point.on_notch):
        there = problem_at(problem, point)
        if worst_life(rough, there).repeats <= ROUGH_MARGIN * on_notch.repeats:
            assessed.append(point)
            lives.append(worst_life(method, there))
    index = index_of_shortest(lives)
    return WorstPoint(lives[index], assessed[index], on_notch.repeats, on_notch)


def _own_point(method: Method, problem: Problem, field: StressField, hot_spot: SurfacePoint) -> SurfacePoint:
    """The point of the notch with the shortest life by a method that searches the surface itself."""
    here = method.assess(problem)
    points, spot = field.candidates(), hot_spot.spot
    for zoom in range(3):
        lives = life_at(field, points, method, problem, here)
        if not np.isfinite(lives).any():
            break
        spot = at_index(points, int(np.argmax(lives <= np.nanmin(lives) * (1 + 1e-6))))
        points = field.around(spot.position, 4.0**-zoom)
    return SurfacePoint(spot, extract_profile(field, spot, problem.profile.radius))


def with_paths_across(elastic: Elastic) -> Elastic:
    """Add each point of a fillet again, with its profile straight across the part.

    The normal there leans into the wide part. A crack that starts along it soon turns into the smallest section.
    """
    assert elastic.field is not None
    across = []
    for point in (point for point in elastic.points if point.on_notch):
        inward = point.spot.normal * [0, 1, 1]
        if (size := np.linalg.norm(inward)) > 0.1:
            profile = extract_profile(elastic.field, replace(point.spot, normal=inward / size), point.profile.radius)
            across.append(SurfacePoint(point.spot, profile))
    return replace(elastic, points=(*elastic.points, *across))


def with_deepest_point(elastic: Elastic, problem: Problem, one_notch: bool) -> Elastic:
    """Add the point whose effective stress is worst, which its stress at the surface does not tell.

    On a fillet, the stress falls more slowly under points further round. An imported part may have a blunter notch
    with a lower peak. The recipes that have a name read their stress under the hot spot, and get no such point.
    """
    field = elastic.field
    if field is None or problem.loading.path is None or problem.options.equivalent_stress != "auto":
        return elastic
    if not (effective_method(problem).depth and problem.loading.path.amplitude.any()):
        return elastic
    spot = _climb(field, problem, elastic) if one_notch else _screen(field, problem)
    if any(np.array_equal(spot.position, point.spot.position) for point in elastic.points):
        return elastic
    deepest = SurfacePoint(spot, extract_profile(field, spot, problem.profile.radius))
    return replace(elastic, points=(*elastic.points, deepest))


def _climb(field: StressField, problem: Problem, elastic: Elastic) -> HotSpot:
    """From the worst of the points so far, on ever finer grids."""
    spots = [point.spot for point in elastic.points if point.on_notch]
    points = SurfacePoints(*(np.array([getattr(s, key) for s in spots]) for key in ("position", "normal", "stress")))
    for reach in (16, 4, 1, 0.25):
        points = field.around(points.position[np.argmax(_effective_severity(field, points, problem))], reach)
    return at_index(points, int(np.argmax(_effective_severity(field, points, problem))))


def _screen(field: StressField, problem: Problem) -> HotSpot:
    """Among all the nodes that cycle enough."""
    points = field.candidates()
    at_surface = mises(straight_path(problem.loading).amplitude @ points.stress)
    kept = at_surface >= LEAST_RANGE * at_surface.max()
    points, at_surface = points.select(kept), at_surface[kept]
    chunks = [points.select(slice(start, start + CHUNK)) for start in range(0, len(at_surface), CHUNK)]
    severity = np.concatenate([_effective_severity(field, chunk, problem) for chunk in chunks])
    suspects = np.flatnonzero(severity > severity[at_surface.argmax()])
    severity[beside_the_root(points, at_surface, suspects, effective_method(problem).depth / 2)] = 0
    return at_index(points, int(np.argmax(severity)))


def _effective_severity(field: StressField, points: SurfacePoints, problem: Problem) -> Array:
    """Walker's σ_max^0.4·σ_a^0.6 of the effective stress, with a little left where it is never tensile."""
    tcd = effective_method(problem)
    profiles = surface_profiles(field, points, tcd.depth, decay_length(problem) / 3, SCREENING_POINTS)
    stress = effective_stress(profiles, problem.loading, tcd.where, tcd.critical_distance)
    return np.nan_to_num((np.maximum(stress.max, 0) + 0.1 * stress.amplitude) ** 0.4 * stress.amplitude**0.6)
