"""The material inside an outline, with its notches and its sharp inner corners."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.outlines.pieces import Loop, Piece, Points, as_pairs

# Two pieces that meet at less than this are tangent. The stress at such a kink rises by about 1 % a decade.
KINK = math.radians(0.5)
LEVEL = 1e-7  # of the extent: within it, a point is on an end or on the axis
FLAT = 1e3  # a curve whose radius is over so many times the part's extent counts as straight


@dataclass(frozen=True)
class Corner:
    """A sharp inner corner. Within its `reach`, the stress is that of the singularity."""

    point: complex
    reach: float


@dataclass(frozen=True, eq=False)
class Region:
    """The material is on the left of every loop, and the outer loop comes first. `checks.region_of` makes one."""

    loops: tuple[Loop, ...]
    turned: bool  # about the x axis

    mirrored: ClassVar = False  # as for a `Section`: no symmetry is assumed
    halved: ClassVar = False

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return tuple(piece for loop in self.loops for piece in loop)

    @cached_property
    def following(self) -> list[int]:
        """For each piece, the next one of its loop."""
        firsts = np.cumsum([0, *map(len, self.loops)]).tolist()
        return [
            first + (n + 1) % len(loop)
            for first, loop in zip(firsts, self.loops, strict=False)
            for n in range(len(loop))
        ]

    @cached_property
    def kinks(self) -> list[float]:
        """The angle by which the outline turns left at the end of each piece."""
        tangents = [piece.tangent([0.0, 1.0]) for piece in self.pieces]
        return [
            float(np.angle(tangents[after][0] / own[1])) for own, after in zip(tangents, self.following, strict=True)
        ]

    @cached_property
    def chords(self) -> tuple[Points, Points, Indices]:
        """Short straight lines that follow the outline: their starts, their ends and their pieces."""
        lines = [piece.polyline for piece in self.pieces]
        owners = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
        return np.concatenate([line[:-1] for line in lines]), np.concatenate([line[1:] for line in lines]), owners

    @cached_property
    def bounds(self) -> tuple[complex, complex]:
        """The lower left and the upper right corner of the box around it."""
        points = self.chords[0]
        return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())

    @cached_property
    def extent(self) -> float:
        return abs(self.bounds[1] - self.bounds[0])

    @cached_property
    def height(self) -> float:
        """The largest width or diameter."""
        return self.width(self.chords[0])

    def width(self, points: Points) -> float:
        """The width or the diameter that some points of the outline span."""
        return float(2 * points.imag.max() if self.turned else np.ptp(points.imag))

    def tagged(self, tag: str) -> list[Piece]:
        return [piece for piece in self.pieces if piece.tag == tag]

    @cached_property
    def notches(self) -> tuple[tuple[int, ...], ...]:
        """Each run of concave pieces with no kink in it, in the order of x and then from the top down."""
        concave = [not p.straight and float(p.curvature(0.5)) * FLAT * self.extent < -1 for p in self.pieces]
        joined = {
            index: after
            for index, after in enumerate(self.following)
            if concave[index] and concave[after] and abs(self.kinks[index]) < KINK
        }
        left, runs = set(np.flatnonzero(concave).tolist()), []
        for index in [*sorted(left - set(joined.values())), *sorted(left)]:  # what is left at last is a whole hole
            run = []
            while index in left:
                left.remove(index)
                run.append(index)
                index = joined.get(index, -1)
            runs += [tuple(run)] if run else []

        def position(run: tuple[int, ...]) -> tuple[float, float]:
            middle = self.middle(run) / self.extent
            return round(middle.real, 7), -middle.imag

        return tuple(sorted(runs, key=position))

    @cached_property
    def spans(self) -> Array:
        """The least and the greatest x of each notch."""
        along = [np.concatenate([self.pieces[index].polyline.real for index in run]) for run in self.notches]
        return np.array([(x.min(), x.max()) for x in along])

    def middle(self, run: tuple[int, ...]) -> complex:
        """Of the box around some pieces."""
        points = as_pairs(np.concatenate([self.pieces[index].polyline for index in run]))
        return complex(*(points.min(axis=0) + points.max(axis=0)) / 2)

    @cached_property
    def loop_of(self) -> Indices:
        """For each piece."""
        return np.repeat(np.arange(len(self.loops)), list(map(len, self.loops)))

    def on_axis(self, point: complex) -> bool:
        return self.turned and abs(point.imag) < LEVEL * self.extent

    def clearance(self, points: Points) -> Array:
        """The distance of each point from the sharp corners, in their own `reach`."""
        distances = [np.abs(points - corner.point) / corner.reach for corner in self.sharp_corners]
        return np.min([np.full(len(points), np.inf), *distances], axis=0)

    def is_hole(self, index: int) -> bool:
        return index >= len(self.loops[0])

    @cached_property
    def sharp_corners(self) -> tuple[Corner, ...]:
        """Where the outline turns into the material. On the axis that is the tip of a conical hole."""
        corners, faceted = [], self._faceted()
        for index, (piece, kink) in enumerate(zip(self.pieces, self.kinks, strict=True)):
            after = self.pieces[self.following[index]]
            smooth = math.pi / 2 if (piece.tag == "axis") != (after.tag == "axis") else 0.0
            if kink < smooth - KINK or index in faceted:
                corners.append(Corner(piece.ends[1], 0.25 * min(piece.length, after.length, self.height)))
        return tuple(sorted(corners, key=lambda corner: (corner.point.real, -corner.point.imag)))

    def _faceted(self) -> set[int]:
        """The lines that stand for a concave curve, by many kinks in a row that are each too slight to count."""
        slight = [
            piece.straight and self.pieces[after].straight and -KINK <= kink < -1e-6
            for piece, after, kink in zip(self.pieces, self.following, self.kinks, strict=True)
        ]
        runs = [list(run) for is_slight, run in groupby(range(len(slight)), slight.__getitem__) if is_slight]
        return {index for run in runs if sum(self.kinks[each] for each in run) < -4 * KINK for index in run}

    @cached_property
    def _tree(self) -> Any:
        import shapely

        starts, ends, _ = self.chords
        return shapely.STRtree(shapely.linestrings(as_pairs(np.column_stack([starts, ends]))))

    def across(self, points: Points, directions: Points, longest: Array | float) -> tuple[Array, Indices]:
        """How far the material goes on from points of the outline, up to `longest`, and the piece at which it ends."""
        import shapely

        longest = np.broadcast_to(longest, points.shape)
        rays = shapely.linestrings(as_pairs(np.column_stack([points, points + longest * directions])))
        ray, chord = self._tree.query(rays)
        starts, ends, owners = self.chords
        # In the frame of a ray, the chords by which it leaves the material cross the real axis upwards.
        first, last = ((each[chord] - points[ray]) / directions[ray] for each in (starts, ends))
        slack = 1e-12 * self.extent
        leaves = (first.imag <= slack) & (last.imag >= -slack) & (last.imag > first.imag)
        first, last, ray, chord = first[leaves], last[leaves], ray[leaves], chord[leaves]
        distance = first.real + (last - first).real * np.clip(first.imag / (first - last).imag, 0, 1)
        reach, piece = longest.astype(float), np.full(len(points), -1)
        hits = np.flatnonzero((distance > 1e3 * slack) & (distance <= reach[ray]))
        nearest_last = hits[np.argsort(-distance[hits])]
        reach[ray[nearest_last]], piece[ray[nearest_last]] = distance[nearest_last], owners[chord[nearest_last]]
        return reach, piece
