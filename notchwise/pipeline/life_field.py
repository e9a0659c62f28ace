"""Life at many points of a surface."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from notchwise.core.progress import stage
from notchwise.core.tensors import Array, Indices
from notchwise.life.answer import ENDLESS
from notchwise.life.cycles.loading import extreme_states
from notchwise.life.damage.worst_case import worst_lives
from notchwise.life.methods import METHODS
from notchwise.life.problem import Life, Method, Problem, moved
from notchwise.life.stress.effective import effective_method
from notchwise.postprocess.field import Skin, StressField, SurfacePoints
from notchwise.postprocess.hot_spot import severity
from notchwise.postprocess.profiles import surface_profiles

TURNED = 0.5  # the cosine between normals below which two nodes face different ways
CHUNK = 5_000  # points at a time, to bound memory


@dataclass(frozen=True, eq=False)
class LifeField:
    """Repetitions to failure at every node of the free surface, by method. Infinite at a run-out; NaN if unassessed."""

    skin: Skin
    lives: dict[str, Array]

    def shortest(self, method: str, near: Array) -> tuple[float, int]:
        """The shortest life, and its node: of those that are equal by symmetry, the one nearest a position."""
        lives = np.where(self.lives[method] < ENDLESS, self.lives[method], np.inf)
        ties = np.flatnonzero(lives <= lives.min() * (1 + 1e-4))
        return float(lives.min()), int(ties[np.argmin(np.linalg.norm(self.skin.nodes.position[ties] - near, axis=1))])


class NotchLives(NamedTuple):
    """One notch: its own field, the problem at its hot spot, and its shortest life by each method."""

    field: StressField
    problem: Problem
    lives: Mapping[str, Life]


@stage("finding the life over the surface")
def life_field(notches: Sequence[NotchLives]) -> LifeField:
    """Each of these methods over the whole free surface. A node is assessed as part of the nearest notch."""
    skin = notches[0].field.skin()
    lives = {name: np.full(len(skin.nodes.position), np.nan) for name in notches[0].lives}
    nearest = _nearest_notch(notches, skin.nodes.position)
    for index, (field, problem, shortest) in enumerate(notches):
        own = nearest == index
        if own.any() and shortest:
            answers = [(METHODS[name], life) for name, life in shortest.items()]
            for name, found in zip(shortest, _lives_at(field, skin.nodes.select(own), problem, answers), strict=True):
                lives[name][own] = found
    return LifeField(skin, lives)


def _nearest_notch(notches: Sequence[NotchLives], positions: Array) -> Indices:
    if len(notches) == 1:
        return np.zeros(len(positions), dtype=np.intp)
    from scipy.spatial import cKDTree

    points = [notch.field.candidates().position for notch in notches]
    owners = np.repeat(np.arange(len(notches)), list(map(len, points)))
    return owners[cKDTree(np.concatenate(points)).query(positions)[1]]


def beside_the_root(nodes: SurfacePoints, severe: Array, suspects: Indices, reach: float) -> list[int]:
    """The suspects with a more stressed node within reach that faces another way.

    Such is a node on the face where a notch root ends. Its normal runs along the root, where the stress never falls,
    so its effective stress means nothing: the crack starts at the other node.
    """
    if not (reach and len(suspects)):
        return []
    from scipy.spatial import cKDTree

    tree, found = cKDTree(nodes.position), []
    for node in suspects:
        near = np.array(tree.query_ball_point(nodes.position[node], reach))
        if np.any((severe[near] > severe[node]) & (nodes.normal[near] @ nodes.normal[node] < TURNED)):
            found.append(int(node))
    return found


def life_at(field: StressField, points: SurfacePoints, method: Method, problem: Problem, at_hot_spot: Life) -> Array:
    """A method's life at surface points, or NaN. Its answer at the hot spot tells how deep their profiles must go."""
    return _lives_at(field, points, problem, [(method, at_hot_spot)])[0]


def _lives_at(
    field: StressField, points: SurfacePoints, problem: Problem, answers: Sequence[tuple[Method, Life]]
) -> Array:
    """The same by several methods, (methods, points). Those that read equally deep share their profiles."""
    depths = np.minimum([_depth(method, problem, life) for method, life in answers], problem.profile.distance[-1])
    finest = decay_length(problem) / 3
    lives = np.empty((len(answers), len(points.position)))
    for chunk, at_notch in _chunks(field.on_notch(points.position)):
        for depth in set(depths):
            profiles = surface_profiles(field, points.select(chunk), depth, finest)
            profiles = replace(profiles, radius=problem.profile.radius, ligament=problem.profile.ligament)
            for own, own_depth, (method, _) in zip(lives, depths, answers, strict=True):
                if own_depth == depth:
                    own[chunk] = worst_lives(method, moved(problem, profiles, at_notch))
    severe = severity(extreme_states(problem.loading))(points.stress)
    for own, depth, (method, at_hot_spot) in zip(lives, depths, answers, strict=True):
        reach = min(depth / 2, 3 * decay_length(problem)) if method.grows_cracks else depth / 2
        own[beside_the_root(points, severe, np.flatnonzero(own < at_hot_spot.repeats), reach)] = np.nan
    return lives


def _chunks(on_notch: np.ndarray) -> Iterator[tuple[Indices, bool]]:
    """The points of the notch and then the others, a few at a time."""
    for at_notch in (True, False):
        group = np.flatnonzero(on_notch == at_notch)
        for start in range(0, len(group), CHUNK):
            yield group[start : start + CHUNK], at_notch


def _depth(method: Method, problem: Problem, at_hot_spot: Life) -> float:
    if method.reads_effective_stress:
        return effective_method(problem).depth
    own = [at_hot_spot.values, *at_hot_spot.kf.values()]
    lengths = [values.get(key) for values in own for key in ("critical_distance", "arrest_length")]
    if "critical_distance" in at_hot_spot.values and not any(lengths):
        return 0.0
    # L changes with life, and the arrested crack with the gradient, so other points may read deeper.
    return 6 * max(filter(None, lengths), default=np.inf)


def decay_length(problem: Problem) -> float:
    """The distance in which the hot spot's stress falls by a third."""
    size = np.linalg.norm(problem.profile.stress, axis=2).sum(axis=0)
    fallen = np.flatnonzero(size < size[0] * 2 / 3)
    return float(problem.profile.distance[fallen[0] if len(fallen) else -1])
