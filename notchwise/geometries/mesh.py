"""Graded triangles on a section, with the exact curves of its outline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.bodies import Body
from notchwise.geometries.section import Edge
from notchwise.geometries.triangulation import Polygon, triangulate_here

# Where an edge is sampled, crowded towards its ends: the small elements are there.
_FRACTIONS = np.concatenate([[0], np.geomspace(1e-9, 0.02, 100, endpoint=False), np.linspace(0.02, 0.5, 100)])
_FRACTIONS = np.concatenate([_FRACTIONS, 1 - _FRACTIONS[-2::-1]])


@dataclass(frozen=True, eq=False)
class Grading:
    """Element size in the meshed coordinates: `size` at each source, growing with the distance from it."""

    sources: Array  # (n, 2)
    sizes: Array  # (n,)
    growth: float
    largest: float = math.inf

    def at(self, points: Array) -> Array:
        dx = points[:, 0] - self.sources[:, :1]  # (sources, points)
        dy = points[:, 1] - self.sources[:, 1:]
        size_by_source = self.sizes[:, None] + self.growth * np.sqrt(dx**2 + dy**2)
        return np.minimum(size_by_source.min(axis=0), self.largest)

    def near(self, point: Array, reach: float) -> "Grading":
        """The same within `reach` of a point, with only the sources that can set a size there."""
        sizes = self.sizes + self.growth * np.hypot(*(self.sources - point).T)
        kept = sizes <= sizes.min() + 2 * self.growth * reach
        return replace(self, sources=self.sources[kept], sizes=self.sizes[kept])


class BoundaryCurve(Protocol):
    """A smooth piece of a mesh's outline."""

    @property
    def tag(self) -> str: ...

    @property
    def straight(self) -> bool: ...

    def at(self, stations: Array, /) -> Array:
        """Its points (..., 2) at values of its own parameter."""


def equal_steps(samples: Array, distances: Array, sizes: Array) -> Array:
    """The stations of a curve's vertices, from samples of it, the distances between those and the sizes at them."""
    density = 1 / sizes  # elements per length
    between_samples = distances * (density[1:] + density[:-1]) / 2
    from_start = np.concatenate([[0], between_samples.cumsum()])
    elements = max(1, math.ceil(from_start[-1] - 0.2))
    steps = np.arange(elements + 1) * (from_start[-1] / elements)
    steps[-1] = from_start[-1]
    return np.interp(steps, from_start, samples)


@dataclass(frozen=True, eq=False)
class Curve:
    """An edge in the meshed coordinates, by its length there."""

    edge: Edge
    body: Body

    @property
    def tag(self) -> str:
        return self.edge.tag

    @cached_property
    def samples(self) -> Array:
        return self.body.warp(self.edge.at(_FRACTIONS))

    @cached_property
    def lengths(self) -> Array:
        if self.edge.arc and type(self.body).warp is Body.warp:
            return _FRACTIONS * self.edge.arc.radius * abs(self.edge.arc.end - self.edge.arc.start)
        dx, dy = (self.samples[1:] - self.samples[:-1]).T
        return np.concatenate([[0], np.hypot(dx, dy).cumsum()])

    def at(self, length: Array) -> Array:
        if self.straight:
            start, end = self.samples[0], self.samples[-1]
            return start + np.multiply.outer(length / self.lengths[-1], end - start)
        fraction = np.interp(length, self.lengths, _FRACTIONS)
        return self.body.warp(self.edge.at(fraction))

    @property
    def straight(self) -> bool:
        """True of every edge but the arc, as long as warped bodies have only edges along x or h."""
        return self.edge.arc is None

    def divide(self, grading: Grading) -> Array:
        """The lengths at which the vertices lie, both ends included."""
        return equal_steps(self.lengths, self.lengths[1:] - self.lengths[:-1], grading.at(self.samples))


@dataclass(frozen=True, eq=False)
class SectionMesh:
    """The first vertices run round the outline: `stations[i]` holds their lengths along `curves[i]`."""

    vertices: Array  # (n, 2), in the meshed coordinates
    triangles: Indices  # (m, 3)
    curves: tuple[BoundaryCurve, ...]
    stations: tuple[Array, ...]
    loops: tuple[int, ...] = ()  # how many curves the outer loop and each hole have, if there are holes

    @cached_property
    def _rings(self) -> list[Indices]:
        """For each curve, the first vertex of its loop and of the next loop, and its own first vertex."""
        firsts = np.cumsum([0, *(len(stations) - 1 for stations in self.stations)])
        loops = self.loops or (len(self.curves),)
        limits = firsts[np.cumsum([0, *loops])]
        return list(np.column_stack([np.repeat(limits[:-1], loops), np.repeat(limits[1:], loops), firsts[:-1]]))

    def boundary(self, index: int) -> Indices:
        """The vertices along one curve, in order."""
        low, high, first = self._rings[index]
        return low + (first - low + np.arange(len(self.stations[index]))) % (high - low)


def mesh_section(edges: Sequence[Edge], body: Body, grading: Grading) -> SectionMesh:
    """Triangulate the inside of a closed loop of edges."""
    curves = tuple(Curve(edge, body) for edge in edges)
    return fill(curves, tuple(curve.divide(grading) for curve in curves), (len(curves),), grading)


def fill(
    curves: tuple[BoundaryCurve, ...],
    stations: tuple[Array, ...],
    loops: tuple[int, ...],
    grading: Grading,
) -> SectionMesh:
    """Triangulate between curves that have their vertices."""
    points = [curve.at(along[:-1]) for curve, along in zip(curves, stations, strict=True)]
    holes = np.cumsum(list(map(len, points)))[np.cumsum(loops)[:-1] - 1].tolist()
    sources = np.column_stack([grading.sources, grading.sizes]).tolist()
    polygon = Polygon(np.concatenate(points), sources, grading.growth, grading.largest, holes)
    return SectionMesh(*_triangulate(polygon), curves, stations, loops)


def _triangulate(polygon: Polygon) -> tuple[Array, Indices]:
    outline = polygon.outline
    mesh = triangulate_here(polygon)
    if mesh is None:
        from notchwise.geometries.gmsh_process import triangulate_apart

        mesh = triangulate_apart(polygon)
    vertices = mesh.coordinates.reshape(-1, 3)[:, :2].copy()
    index_of_tag = np.zeros(int(mesh.tags.max()) + 1, dtype=np.intp)
    index_of_tag[mesh.tags] = np.arange(len(mesh.tags))
    triangles = index_of_tag[mesh.corners].reshape(-1, 3)

    # Gmsh lists the nodes of points first, in the order of their tags.
    outline_kept = np.array_equal(vertices[: len(outline)], outline)
    filled = len(triangles) == 2 * len(vertices) - len(outline) - 2 + 2 * len(polygon.holes)  # Euler's formula
    if not (outline_kept and filled):
        raise SolverError("Gmsh's triangles do not fill the shape's outline")
    return vertices, triangles
