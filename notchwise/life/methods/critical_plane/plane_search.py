"""The search over planes: a grid of them, and then a climb from the worst few that lie apart.

Threads share the planes, and each plane is counted by one thread alone, so the result does not depend on their number.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from notchwise.core.progress import report
from notchwise.core.tensors import Array, Indices
from notchwise.core.threads import in_threads
from notchwise.life.methods.critical_plane.criteria import SWT, Criterion
from notchwise.life.methods.critical_plane.paths import Counting

_APART = 0.93  # the largest cosine between the normals of two starts
_FIRST_TURN = 0.16  # radians
_BATCH = 60_000  # planes times samples that a thread takes at a time: about a millisecond
_TRIALS = 10  # planes that a climb tries with turns of one size, roughly
_TRUSTED = 1.6  # the factor within which an excerpt must give the damage of the whole path
_ON_EXCERPT = 0.03  # radians: the tolerance of a climb on an excerpt
_STARTS_ON_EXCERPT = 16  # about all that lie apart, since a ridge of equal planes can take up many
_ROUGH_STARTS = 4  # on an excerpt: two can miss the worse of two conjugate planes
_LEAST_START = 0.03  # of the damage on the grid's worst plane: a climb from below it is not worth making
_FINALISTS = 3  # climbs that go on with the whole path
_POLISH = 0.08 * 0.5 ** (np.arange(7) / 2)  # radians: the turns on the whole path, after that climb
_MOST_GAIN = 3.0  # of ln D per radian of turn: a plane that is further behind the worst cannot catch up
_SAME = 0.999  # the cosine between the axes of two climbs that have met


@dataclass(frozen=True)
class Resolution:
    """How closely to search."""

    normals: int  # in the first grid
    starts: int  # planes of that grid that are refined
    tolerance: float  # radians
    surfaces: int  # of the notch correction
    samples: int  # in an out-of-phase cycle
    rough: bool = False  # whether it only compares points, so that the planes found on an excerpt will do


FINE = Resolution(120, 6, 3e-4, 80, 360)
MEDIUM = Resolution(48, 3, 4e-3, 32, 72)
COARSE = Resolution(24, 2, 3e-2, 8, 24, rough=True)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Planes of many points, in the order of the points. Every point has at least one."""

    points: Indices
    triads: Array  # (planes, 3, 3): the normal, the direction of shear, and their cross product
    sums: Array  # (planes, 2): Σ n/N and Σ n·ln N/N

    def select(self, chosen: Indices | NDArray[np.bool_]) -> "Candidates":
        return Candidates(self.points[chosen], self.triads[chosen], self.sums[chosen])

    def reaches(self, share: float) -> NDArray[np.bool_]:
        """Whether each plane has that share of the damage on its point's worst."""
        most = np.maximum.reduceat(self.sums[:, 0], self._firsts())
        return ~(self.sums[:, 0] < share * most[self.points])

    def worst(self) -> "Candidates":
        """Each point's plane of most damage. Of those that are equal by symmetry, it is the first."""
        tied = np.flatnonzero(self.reaches(1 - 1e-9))
        return self.select(tied[np.searchsorted(tied, self._firsts())])

    def apart(self, count: int) -> "Candidates":
        """Of one grid at every point: each point's worst planes that lie apart, and do damage or are its first."""
        scores = self.sums[:, 0].reshape(self.points[-1] + 1, -1).copy()
        normals = self.triads[: scores.shape[1], 0]
        planes, wanted = np.empty((len(scores), count), np.intp), np.empty((len(scores), count), bool)
        for rank in range(count):
            planes[:, rank] = scores.argmax(axis=1)
            wanted[:, rank] = (scores.max(axis=1) > 0) | (rank == 0)
            scores[np.abs(normals[planes[:, rank]] @ normals.T) > _APART] = -1.0
        return self.select((self._firsts()[:, None] + planes)[wanted])

    def outdone_by(self) -> NDArray[np.bool_]:
        """[i, j] says whether plane j is of the same point as plane i, and ranks before it in damage."""
        rank = np.argsort(np.argsort(-self.sums[:, 0], kind="stable"))
        return (self.points[:, None] == self.points) & (rank[:, None] > rank)

    def _firsts(self) -> Indices:
        return np.flatnonzero(np.diff(self.points, prepend=-1))


@dataclass(frozen=True, eq=False)
class PlaneSearch:
    """A criterion on the unit tensors (points, loads, 6) and their weights (points, rows, samples)."""

    criterion: Criterion
    counting: Counting
    tensors: Array
    weights: Array

    def worst(self, resolution: Resolution, shares: Array) -> Candidates:
        """Each point's worst plane, whose damage is always that of the whole path.

        `shares` marks an excerpt of the path, unless it is empty. The planes are then found on the excerpt, and the
        climbs go on from there on the whole path. If its counts belie the excerpt, the search starts again without.
        """
        found = self._found_on_excerpt(resolution, shares) if shares.size else None
        if found is None:
            return self._peaks(self._on_grid(resolution).apart(resolution.starts), resolution).worst()
        return (found if resolution.rough else self._polished(found, resolution)).worst()

    def _polished(self, found: Candidates, resolution: Resolution) -> Candidates:
        """Climb on with those that can still win. Every other size of turn is oblique, to follow a narrow ridge."""
        found = found.select(found.outdone_by().sum(axis=1) < _FINALISTS)
        for level, angle in enumerate(_POLISH):
            found = self._distinct(found.select(found.reaches(math.exp(-_MOST_GAIN * angle))))
            found = self._climbed(found, angle, resolution, oblique=level % 2 == 1)
        return found

    def _found_on_excerpt(self, resolution: Resolution, shares: Array) -> Candidates | None:
        """The excerpt's peaks with their damage on the whole path, or None if the two differ where it matters."""
        kept = np.flatnonzero(shares)
        counting = self.counting._replace(shares=shares[kept])
        excerpt = replace(self, counting=counting, weights=self.weights.take(kept, axis=2))
        starts = excerpt._on_grid(resolution).apart(_ROUGH_STARTS if resolution.rough else _STARTS_ON_EXCERPT)
        starts = starts.select(starts.reaches(_LEAST_START))
        estimated = self._distinct(excerpt._peaks(starts, replace(resolution, tolerance=_ON_EXCERPT)))
        if resolution.rough:
            estimated = estimated.select(estimated.reaches(1 / _TRUSTED))
        counted = replace(estimated, sums=self._sums(estimated.points, estimated.triads, resolution))
        one, other = estimated.sums[:, 0], counted.sums[:, 0]
        differs = np.maximum(one, other) > _TRUSTED * np.minimum(one, other)
        matters = estimated.reaches(_TRUSTED**-2) | counted.reaches(_TRUSTED**-2)
        return None if np.any(differs & matters) else counted

    def _on_grid(self, resolution: Resolution) -> Candidates:
        grid, count = _grid(resolution.normals, 1 if self.criterion.kind == SWT else 4), len(self.tensors)
        points, triads = np.repeat(np.arange(count), len(grid)), np.tile(grid, (count, 1, 1))
        return Candidates(points, triads, self._sums(points, triads, resolution))

    def _peaks(self, found: Candidates, resolution: Resolution) -> Candidates:
        """Where the climbs from these planes end."""
        angle = _FIRST_TURN
        while angle >= resolution.tolerance:
            found, angle = self._climbed(found, angle, resolution), angle / 2
        return found

    def _distinct(self, found: Candidates) -> Candidates:
        """Of climbs that have met, the one with most damage. SWT has no direction of shear."""
        axes = found.triads[:, : 1 if self.criterion.kind == SWT else 2]
        met = (np.abs(np.einsum("pac,qac->pqa", axes, axes)) > _SAME).all(axis=2)
        return found.select(~(met & found.outdone_by()).any(axis=1))

    def _sums(self, points: Indices, triads: Array, resolution: Resolution) -> Array:
        from notchwise.life.methods.critical_plane.plane_kernels import damages

        def count(batch: slice) -> Array:
            if not resolution.rough:  # a survey's searches are many, and it reports them itself
                report(f"critical-plane: {100 * batch.start // len(points)} % of the planes")
            return damages(self.criterion, self.counting, self.tensors, self.weights, points[batch], triads[batch])

        return np.concatenate(in_threads(count, self._batches(len(points), 1)))

    def _climbed(self, starts: Candidates, angle: float, resolution: Resolution, oblique: bool = False) -> Candidates:
        from notchwise.life.methods.critical_plane.plane_kernels import climb

        points, triads, sums = starts.points, starts.triads.copy(), starts.sums.copy()
        turns = _turns(angle, oblique, has_shear=self.criterion.kind != SWT)

        def turn(batch: slice) -> None:
            if not resolution.rough:
                report(f"critical-plane: refining the worst planes, in steps of {math.degrees(angle):.2g}°")
            planes = points[batch], triads[batch], sums[batch]
            climb(self.criterion, self.counting, self.tensors, self.weights, *planes, turns)

        in_threads(turn, self._batches(len(points), _TRIALS))
        return Candidates(points, triads, sums)

    def _batches(self, planes: int, counts_each: int) -> list[slice]:
        size = max(1, _BATCH // (counts_each * max(self.weights.shape[2], 20)))
        return [slice(start, start + size) for start in range(0, planes, size)]


@cache
def _turns(angle: float, oblique: bool, has_shear: bool) -> Array:
    """Rotations of a triad in both senses, (axes, 2, 3, 3): about its own axes, or about their diagonals.

    With no direction of shear, a turn about the normal changes nothing.
    """
    if has_shear:
        axes = np.array([[1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1]]) / math.sqrt(3) if oblique else np.eye(3)
    else:
        axes = np.array([[0, 1, 1], [0, 1, -1]]) / math.sqrt(2) if oblique else np.eye(3)[1:]
    skew = np.cross(axes[:, None], np.eye(3))
    symmetric, antisymmetric = np.eye(3) + (1 - math.cos(angle)) * skew @ skew, math.sin(angle) * skew  # Rodrigues
    return np.stack([symmetric + antisymmetric, symmetric - antisymmetric], axis=1)


@cache
def _grid(normals: int, directions: int) -> Array:
    """Triads whose normals lie on a Fibonacci spiral over the hemisphere."""
    index = np.repeat(np.arange(normals), directions)
    height, turn = (index + 0.5) / normals, index * np.pi * (3 - np.sqrt(5))
    ring = np.sqrt(1 - height**2)
    normal = np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height])
    east = np.column_stack([-np.sin(turn), np.cos(turn), 0 * turn])
    angle = np.pi / directions * np.arange(len(index))[:, None]
    shear = np.cos(angle) * east + np.sin(angle) * np.cross(normal, east)
    return np.stack([normal, shear, np.cross(normal, shear)], axis=1)
