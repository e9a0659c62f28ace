"""The search over planes: a grid of them, and then a climb from the worst few that lie apart.

A plane is a triad of unit vectors: its normal, the direction of shear, and their cross product. Threads share the
planes, and each plane is counted by one thread alone, so the result does not depend on their number.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from notchwise.core.tensors import Array, Indices
from notchwise.core.threads import in_threads
from notchwise.life.methods.critical_plane.criteria import SWT, Criterion
from notchwise.life.methods.critical_plane.paths import Counting
from notchwise.life.methods.critical_plane.stages import is_slow, report

_APART = 0.93  # the largest cosine between the normals of two starts
_FIRST_TURN = 0.16  # radians
_BATCH = 200_000  # planes times samples that a thread takes at a time: a few milliseconds
_TRIALS = 10  # planes that a climb tries with turns of one size, roughly
_TRUSTED = 1.6  # the factor within which an excerpt must give the damage of the whole path
_RECOUNTED = 1 / _TRUSTED**3  # of the worst plane's damage on an excerpt: planes above it are counted in full


@dataclass(frozen=True)
class Resolution:
    """How closely to search."""

    normals: int  # in the first grid
    starts: int  # planes of that grid that are refined
    tolerance: float  # radians
    surfaces: int  # of the notch correction
    samples: int  # in an out-of-phase cycle
    rough: bool = False  # whether it only compares points, and so may climb on the excerpt of a long history


FINE = Resolution(120, 6, 3e-4, 80, 360)
MEDIUM = Resolution(48, 3, 4e-3, 32, 72)
COARSE = Resolution(24, 2, 3e-2, 8, 24, rough=True)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Planes of many points, in the order of the points. Every point has at least one."""

    points: Indices
    triads: Array  # (planes, 3, 3)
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

    def apart(self, count: int) -> Indices:
        """Of one grid at every point: each point's worst planes that lie apart, and do damage or are its first."""
        scores = self.sums[:, 0].reshape(self.points[-1] + 1, -1).copy()
        normals = self.triads[: scores.shape[1], 0]
        planes, wanted = np.empty((len(scores), count), np.intp), np.empty((len(scores), count), bool)
        for rank in range(count):
            planes[:, rank] = scores.argmax(axis=1)
            wanted[:, rank] = (scores.max(axis=1) > 0) | (rank == 0)
            scores[np.abs(normals[planes[:, rank]] @ normals.T) > _APART] = -1.0
        return (self._firsts()[:, None] + planes)[wanted]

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

        `shares` marks an excerpt of the path, unless it is empty. The excerpt says which planes of the grid are worth
        counting, and a rough search also climbs on it. If the counts belie it, the search does without.
        """
        if shares.size:
            kept = np.flatnonzero(shares)
            counting = self.counting._replace(shares=shares[kept])
            excerpt = replace(self, counting=counting, weights=self.weights.take(kept, axis=2))
            guided = self._peaks_of if resolution.rough else self._peaks_from_grid_of
            if found := guided(excerpt, resolution):
                return found.worst()
        return self._peaks(self._on_grid(resolution), resolution).worst()

    def _peaks_of(self, excerpt: "PlaneSearch", resolution: Resolution) -> Candidates | None:
        return self._recounted(excerpt._peaks(excerpt._on_grid(resolution), resolution), resolution)

    def _peaks_from_grid_of(self, excerpt: "PlaneSearch", resolution: Resolution) -> Candidates | None:
        grid = excerpt._on_grid(resolution)
        wanted = grid.reaches(_RECOUNTED)
        wanted[grid.apart(resolution.starts)] = True
        counted = self._recounted(grid.select(wanted), resolution)
        if counted is None:
            return None
        grid.sums[:], grid.sums[wanted] = 0.0, counted.sums
        return self._peaks(grid, resolution)

    def _recounted(self, estimated: Candidates, resolution: Resolution) -> Candidates | None:
        """The planes with their damage on the whole path, or None if that is far from the estimate where it matters."""
        counted = replace(estimated, sums=self._sums(estimated.points, estimated.triads, resolution))
        one, other = estimated.sums[:, 0], counted.sums[:, 0]
        differs = np.maximum(one, other) > _TRUSTED * np.minimum(one, other)
        return None if np.any(differs & (estimated.reaches(_RECOUNTED) | counted.reaches(_RECOUNTED))) else counted

    def _on_grid(self, resolution: Resolution) -> Candidates:
        grid, count = _grid(resolution.normals, 1 if self.criterion.kind == SWT else 4), len(self.tensors)
        points, triads = np.repeat(np.arange(count), len(grid)), np.tile(grid, (count, 1, 1))
        return Candidates(points, triads, self._sums(points, triads, resolution))

    def _peaks(self, grid: Candidates, resolution: Resolution) -> Candidates:
        """Where the climbs from the worst planes of a grid end."""
        found, angle = grid.select(grid.apart(resolution.starts)), _FIRST_TURN
        while angle >= resolution.tolerance:
            if self._is_reported(resolution):
                report(f"refining the worst planes, in steps of {math.degrees(angle):.2g}°")
            self._climb(found, angle)
            angle /= 2
        return found

    def _sums(self, points: Indices, triads: Array, resolution: Resolution) -> Array:
        from notchwise.life.methods.critical_plane.plane_kernels import damages

        def count(batch: slice) -> Array:
            if self._is_reported(resolution):
                report(f"{100 * batch.start // len(points)} % of the planes")
            return damages(self.criterion, self.counting, self.tensors, self.weights, points[batch], triads[batch])

        return np.concatenate(in_threads(count, self._batches(len(points), 1)))

    def _climb(self, found: Candidates, angle: float) -> None:
        from notchwise.life.methods.critical_plane.plane_kernels import climb

        def turn(batch: slice) -> None:
            planes = found.points[batch], found.triads[batch], found.sums[batch]
            climb(self.criterion, self.counting, self.tensors, self.weights, *planes, angle)

        in_threads(turn, self._batches(len(found.points), _TRIALS))

    def _batches(self, planes: int, counts_each: int) -> list[slice]:
        size = max(1, _BATCH // (counts_each * max(self.weights.shape[2], 20)))
        return [slice(start, start + size) for start in range(0, planes, size)]

    def _is_reported(self, resolution: Resolution) -> bool:
        """The searches of a survey are many, and it reports them itself."""
        return not resolution.rough and is_slow(len(self.weights), self.weights.shape[2])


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
