"""Points on the surface of an outline."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.bodies import Body
from notchwise.geometries.mesh import SectionMesh
from notchwise.geometries.outlines.meshing import stress_length
from notchwise.geometries.outlines.pieces import Points, as_pairs
from notchwise.geometries.outlines.region import Region
from notchwise.solvers.surface import ALONG_THE_PART, AROUND, AROUND_A_HOLE, STEPS, Root, Walls

PER_EDGE = 6  # samples along each element of a notch
END_ZONE = 0.25  # of an end's height: so near it, the plain surface has the stress of the load's own idealisation


@dataclass(frozen=True, eq=False)
class Samples:
    """Places on the outline."""

    piece: Indices
    t: Array
    point: Points
    inward: Points
    curvature: Array


@dataclass(frozen=True, eq=False)
class OutlineSurface:
    region: Region
    body: Body
    mesh: SectionMesh

    def _at(self, piece: Indices, t: Array) -> Samples:
        point, inward, curvature = np.empty(len(t), complex), np.empty(len(t), complex), np.empty(len(t))
        order = np.argsort(piece, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(piece[order])) + 1) if len(t) else ():
            curve = self.region.pieces[piece[own[0]]]
            point[own], inward[own] = curve.point(t[own]), 1j * curve.tangent(t[own])
            curvature[own] = curve.curvature(t[own])
        return Samples(piece, t, point, inward, curvature)

    def _along(self, pieces: list[int], per_edge: int) -> Samples:
        edges = [len(self.mesh.stations[piece]) - 1 for piece in pieces]
        t = [
            np.interp(np.linspace(0, count, count * per_edge + 1), np.arange(count + 1), self.mesh.stations[piece])
            for piece, count in zip(pieces, edges, strict=True)
        ]
        return self._at(np.repeat(np.array(pieces, np.intp), [len(each) for each in t]), np.concatenate([[], *t]))

    @cached_property
    def _notch(self) -> Samples:
        return self._along([piece for run in self.region.notches for piece in run], PER_EDGE)

    @cached_property
    def _plain(self) -> Samples:
        free = [index for index, piece in enumerate(self.region.pieces) if piece.tag == "free"]
        return self._along([index for index in free if self._notch_of[index] < 0], 2)

    @cached_property
    def _notch_of(self) -> Indices:
        """For each piece, or −1."""
        notch = np.full(len(self.region.pieces), -1)
        for number, run in enumerate(self.region.notches):
            notch[list(run)] = number
        return notch

    @cached_property
    def _counted(self) -> np.ndarray:
        """The samples of the notches that are clear of the sharp corners, but for the farthest one of any."""
        clearance = self.region.clearance(self._notch.point)
        notch = self._notch_of[self._notch.piece]
        farthest = np.zeros(len(self.region.notches))
        np.maximum.at(farthest, notch, clearance)
        return clearance >= np.minimum(farthest[notch], 1)

    @property
    def _turns(self) -> Array:
        return AROUND if self.region.turned else np.zeros(1)

    def _lifted(self, point: Points, inward: Points, w: Array) -> tuple[Array, Array]:
        """On the grid of these points by w."""
        point, inward, w = np.repeat(point, len(w)), np.repeat(inward, len(w)), np.tile(w, len(point))
        return self.body.lift(as_pairs(point), w), self.body.lift_direction(as_pairs(inward), w)

    def _flat(self, position: Array) -> Array:
        return self.body.flatten(np.atleast_2d(position))[0]

    @cached_property
    def meshed(self) -> tuple[Array, Array]:
        """Positions and normals that cover the notches in the plane of the mesh. A unit load peaks there."""
        return self._lifted(self._notch.point[self._counted], self._notch.inward[self._counted], np.zeros(1))

    @cached_property
    def meshed_notches(self) -> Indices:
        return self._notch_of[self._notch.piece[self._counted]]

    @cached_property
    def below(self) -> Array:
        """Positions (notches, depths, 3) under the point of each notch that faces most nearly across the part."""
        samples = self._notch
        facing = np.abs(samples.inward.imag) - 2 * ~self._counted
        notch = self._notch_of[samples.piece]
        chosen = np.lexsort([facing, notch])[np.cumsum(np.bincount(notch)) - 1]
        point, inward = samples.point[chosen], samples.inward[chosen]
        wall, _ = self.region.across(point, inward, self.region.height)
        radius = 1 / np.maximum(-samples.curvature[chosen], 1 / wall)
        depths = np.geomspace(0.05 * radius, wall / 4, 12)
        inside = (point + depths * inward).T
        return self._lifted(inside.ravel(), inside.ravel(), np.zeros(1))[0].reshape(*inside.shape, 3)

    def everywhere(self) -> tuple[Array, Array]:
        order = self._top_first
        return self._lifted(self._notch.point[order], self._notch.inward[order], self._turns)

    @cached_property
    def _top_first(self) -> Indices:
        order = np.argsort(-self._notch.point.imag, kind="stable")
        return order[self._counted[order]]

    def notches(self) -> Indices:
        return np.repeat(self._notch_of[self._notch.piece[self._top_first]], len(self._turns))

    def areas(self) -> Array:
        samples = self._notch
        gaps = np.abs(np.diff(samples.point)) * (np.diff(samples.piece) == 0)
        spans = (np.append(0, gaps) + np.append(gaps, 0)) / 2
        across = 2 * np.pi * samples.point.imag / len(AROUND) if self.region.turned else 1
        return np.repeat((spans * across)[self._top_first], len(self._turns))

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(as_pairs(self._notch.point))

    def _nearest(self, position: Array, samples: Samples) -> tuple[int, float, float]:
        """The piece and the t of the nearest point of the sampled pieces, and how far it is."""
        point = complex(*self._flat(position)[0])
        found = []
        for index in np.argsort(np.abs(samples.point - point))[:2]:  # a joint is a sample of both its pieces
            piece, t = self.region.pieces[samples.piece[index]], float(samples.t[index])
            for _ in range(3):
                t = min(max(t + float(((point - piece.point(t)) / piece.point(t, 1)).real), 0), 1)
            found.append((float(abs(piece.point(t) - point)), int(samples.piece[index]), t))
        distance, index, t = min(found)
        return index, t, distance

    def around(self, position: Array, reach: float) -> tuple[Array, Array]:
        piece, t, _ = self._nearest(position, self._notch)
        run, stations = self.region.notches[self._notch_of[piece]], self.mesh.stations[piece]
        edge = min(int(np.searchsorted(stations, t, side="right")), len(stations) - 1)
        s = run.index(piece) + t + reach * STEPS * (stations[edge] - stations[edge - 1]) / PER_EDGE
        is_whole_hole = self.region.following[run[-1]] == run[0] and not self.region.sharp_corners
        s = s % len(run) if is_whole_hole else np.clip(s, 0, len(run))
        in_run = np.minimum(s.astype(int), len(run) - 1)
        near = self._at(np.array(run)[in_run], s - in_run)
        clearance = self.region.clearance(near.point)
        kept = clearance >= min(clearance[0], 1)
        w = self.body.flatten(position[None])[1]
        return self._lifted(
            near.point[kept], near.inward[kept], w + reach * STEPS * AROUND[1] if self.region.turned else w
        )

    @cached_property
    def _margins(self) -> Array:
        """How far each sample of a notch raises the stress on the surface beside it."""
        samples = self._notch
        wall, _ = self.region.across(samples.point, samples.inward, self.region.height)
        return np.minimum(1 / np.maximum(-samples.curvature, 1e-100), wall / 2)

    def holds(self, position: Array) -> np.ndarray:
        return self._near_a_notch(self._flat(position))

    def _near_a_notch(self, flat: Array) -> np.ndarray:
        distance, nearest = self._tree.query(flat)
        return np.asarray(distance < self._margins[nearest])

    def elsewhere(self) -> tuple[Array, Array]:
        samples = self._plain
        kept = (self.region.clearance(samples.point) >= 1) & (samples.t > 0) & (samples.t < 1)
        for tag in ("start", "end"):
            for end in self.region.tagged(tag):
                kept &= np.abs(samples.point.real - end.ends[0].real) > END_ZONE * end.length
        return self._lifted(samples.point[kept], samples.inward[kept], self._turns)

    def walls(self) -> Walls:
        region = self.region
        pieces = [index for index, piece in enumerate(region.pieces) if piece.tag in ("free", "pin")]
        samples = self._along(pieces, 2)
        in_hole = region.loop_of[samples.piece] > 0
        kept = np.abs(samples.inward.real) > np.where(in_hole, AROUND_A_HOLE, ALONG_THE_PART)
        kept &= (samples.t > 0) & (samples.t < 1) & (region.clearance(samples.point) > 0.2)
        point, inward = samples.point[kept], samples.inward[kept]
        thickness, far_side = region.across(point, inward, region.height)
        through = np.isin(far_side, pieces)
        bends = ~in_hole[kept] & (region.loop_of[far_side] == 0)
        return Walls(*self._lifted(point[through], inward[through], np.zeros(1)), thickness[through], bends[through])

    def root(self, position: Array) -> Root:
        region = self.region
        nearest = [self._nearest(position, samples) for samples in (self._notch, self._plain) if len(samples.t)]
        index, t, _ = min(nearest, key=lambda found: found[2] + 1e-9 * region.extent * (self._notch_of[found[0]] < 0))
        piece, notch = region.pieces[index], self._notch_of[index]
        point, inward = complex(piece.point(t)), complex(1j * piece.tangent(t))
        across = 1j * np.sign(inward.imag) if abs(inward.imag) > 0.5 else inward
        (wall,), (far_side,) = region.across(np.array([point]), np.array([across]), region.extent)
        # A crack from the far side comes to meet this one, if that is a notch too.
        solid = region.pieces[far_side].tag == "axis"
        shared = not solid and self._near_a_notch(as_pairs(np.array([point + wall * across])))[0]
        ligament = float(wall / 2 if shared else wall)
        radius = 1 / max(abs(float(piece.curvature(t))), 1e-3 / region.extent)
        sweep = sum(region.pieces[each].sweep for each in region.notches[notch]) if notch >= 0 else 1.0
        resolution = min(float(stress_length(region, piece, np.array([t]), sweep)[0]), region.height)
        depth = self._depth(index, point, -across, max(3 * resolution, ligament))
        if region.turned:
            return Root(radius, resolution, ligament, depth, 2 * np.pi * point.imag, "round" if solid else "strip")
        return Root(
            radius, resolution, ligament, depth, None, "half-strip" if shared or region.is_hole(index) else "strip"
        )

    def _depth(self, index: int, point: complex, outward: complex, reach: float) -> float:
        """The width of a hole, or the height of the highest rim within `reach` along the part."""
        starts, _, owners = self.region.chords
        own_loop = self.region.loop_of[owners] == self.region.loop_of[index]
        heights = ((starts - point) / outward).real[own_loop]
        near = self.region.is_hole(index) | (np.abs(starts.real - point.real)[own_loop] <= reach)
        return float(heights[near].max(initial=0))
