"""A mesh of the whole part, unfolded from the piece that was solved, for VTU files and pictures."""

from functools import cached_property
from itertools import combinations

import numpy as np

from notchwise.core.lattice import lattice_triangles
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.bodies import Revolved, Rod, Sheet
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.section import Section
from notchwise.solvers.solution import Solution
from notchwise.solvers.space import PrismSpace, TriangleSpace

AROUND = 36  # divisions of a full turn


class WholePart:
    """Small linear cells on the nodes of the curved ones. Lengths are in units of the shape's size."""

    def __init__(self, solution: Solution) -> None:
        self.section, self.body, self.space = solution.section, solution.body, solution.space
        order = 6 if isinstance(self.body, Sheet) else 4
        triangles = TriangleSpace(solution.triangles.mesh, order)
        meshed = triangles.points
        self.triangles = _subdivide(triangles)
        if isinstance(self.body, Rod):
            meshed, self.triangles = self._rounded(meshed, self.triangles)
        flat = self.body.unwarp(meshed)
        if self.section.mirrored:
            flat, self.triangles = _reflect(flat, self.triangles, axis=0)
        if self.section.halved and not self._turned:
            flat, self.triangles = _reflect(flat, self.triangles, axis=1)
        self.flat = flat

    def _rounded(self, points: Array, triangles: Indices) -> tuple[Array, Indices]:
        """Halve every side that spans too much of a rod's circumference, so that the rod looks round.

        The test is of the side alone, so both of its triangles halve it and the mesh stays conforming.
        """
        limit = 1.2 * np.pi / AROUND
        assert isinstance(self.section, Section)
        arc = self.section.arc
        while True:
            spans = np.abs(points[triangles, 1] - points[np.roll(triangles, -1, axis=1), 1])
            wide = spans.max(axis=1) > limit
            if not wide.any():
                _, kept, merged = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
                return points[kept], merged.ravel()[triangles]
            widest_first = (spans[wide].argmax(axis=1)[:, None] + [0, 1, 2]) % 3
            a, b, c = np.take_along_axis(triangles[wide], widest_first, 1).T
            middle = (points[a] + points[b]) / 2
            start, end, half = (self.body.unwarp(p) - [0, arc.centre] for p in (points[a], points[b], middle))
            off = np.maximum(np.abs(np.hypot(*start.T) - arc.radius), np.abs(np.hypot(*end.T) - arc.radius))
            on_root = (off < 1e-2 * np.hypot(*(end - start).T)) & (np.hypot(*half.T) < arc.radius)
            onto_arc = half[on_root] * arc.radius / np.hypot(*half[on_root].T)[:, None]
            middle[on_root] = self.body.warp(np.add(onto_arc, [0, arc.centre]))
            new = len(points) + np.arange(len(middle))
            points = np.vstack([points, middle])
            triangles = np.vstack([triangles[~wide], np.column_stack([a, new, c]), np.column_stack([new, b, c])])

    @property
    def _turned(self) -> bool:
        return isinstance(self.body, Revolved)

    @cached_property
    def levels(self) -> Array:
        """The values of w, from −1 to 1."""
        if isinstance(self.space, PrismSpace):
            layers = self.space.layers
            thirds = np.arange(3 * len(layers) - 2) / 3
            half = np.interp(thirds, np.arange(len(layers)), layers)
            return np.append(-half[:0:-1], half)
        return np.linspace(-1, 1, AROUND + 1) if self._turned else np.zeros(1)

    def _swept(self, flat: Array) -> Array:
        """Points (levels · points, 3), level by level."""
        return self.body.lift(np.tile(flat, (len(self.levels), 1)), np.repeat(self.levels, len(flat)))

    def mesh(self) -> tuple[Array, tuple[tuple[str, Indices], ...]]:
        points = self._swept(self.flat)
        if isinstance(self.body, Sheet):
            return points, (("triangle", self.triangles),)
        # Tetrahedra, since programs disagree on a wedge's orientation. Sorted corners make neighbours' cuts match.
        bottom = np.sort(self.triangles, axis=1) + len(self.flat) * np.arange(len(self.levels) - 1)[:, None, None]
        wedges = np.concatenate([bottom, bottom + len(self.flat)], axis=2)
        tetrahedra = wedges[..., [[0, 1, 2, 5], [0, 1, 5, 4], [0, 3, 4, 5]]].reshape(-1, 4)
        # Levels share their points on an axis or a pole, and where a turn closes.
        _, kept, merged = np.unique(np.round(points, 11) + 0.0, axis=0, return_index=True, return_inverse=True)
        points, tetrahedra = points[kept], merged.ravel()[tetrahedra]
        tetrahedra = tetrahedra[np.all([one != other for one, other in combinations(tetrahedra.T, 2)], axis=0)]
        origin, *others = (points.take(corner, axis=0) for corner in tetrahedra.T)
        a, b, c = (other - origin for other in others)
        inverted = np.einsum("ij,ij->i", np.cross(a, b), c) < 0
        tetrahedra[inverted] = tetrahedra[inverted][:, [1, 0, 2, 3]]
        return points, (("tetra", tetrahedra),)

    def skin(self) -> tuple[Array, Array, Indices]:
        """Positions, inward normals and cells of the free surface."""
        flat, normal, lines = self._outline()
        count, levels = len(flat), self.levels
        position = self._swept(flat)
        normal = self.body.lift_direction(np.tile(normal, (len(levels), 1)), np.repeat(levels, count))
        if isinstance(self.body, Sheet):
            return position, normal, lines
        a, b = (lines + count * np.arange(len(levels) - 1)[:, None, None]).reshape(-1, 2).T
        parts = [(position, normal, np.column_stack([a, b, b + count, a, b + count, a + count]).reshape(-1, 3))]
        for side in () if self._turned else (-1.0, 1.0):
            face = self.body.lift(self.flat, np.full(len(self.flat), side))
            inward = face * [0, -2, -2] if isinstance(self.body, Rod) else np.tile([0, 0, -side], (len(face), 1))
            parts.append((face, inward, self.triangles + sum(len(part[0]) for part in parts)))
        position, normal, cells = (np.concatenate(column) for column in zip(*parts, strict=True))
        return position, normal, cells

    def _outline(self) -> tuple[Array, Array, Indices]:
        """The section's free edges, with inward normals."""
        lines = self.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        _, first, uses = np.unique(np.sort(lines, axis=1), axis=0, return_index=True, return_counts=True)
        lines = lines[first[uses == 1]]
        x, h = self.flat[lines].transpose(2, 0, 1)
        hidden = (x > self.flat[:, 0].max() - 1e-9).all(axis=1) | (x < self.flat[:, 0].min() + 1e-9).all(axis=1)
        if self._turned or isinstance(self.body, Rod):
            hidden |= (np.abs(np.abs(h) - (0 if self._turned else 0.5)) < 1e-11).all(axis=1)
        if isinstance(self.section, Region):  # the stress at a sharp corner is the mesh's
            hidden |= (self.section.clearance((x + 1j * h).ravel()) < 1).reshape(x.shape).any(axis=1)
        nodes, lines = np.unique(lines[~hidden], return_inverse=True)
        flat, lines = self.flat[nodes], lines.reshape(-1, 2)
        along = flat[lines[:, 1]] - flat[lines[:, 0]]
        normal = np.zeros_like(flat)
        # Weighting each side by its inverse length makes the normal exact on a circle.
        np.add.at(normal, lines, (along[:, ::-1] * [-1, 1] / (along**2).sum(axis=1, keepdims=True))[:, None])
        return flat, normal / np.hypot(*normal.T)[:, None], lines


def _subdivide(space: TriangleSpace) -> Indices:
    """Anticlockwise triangles that join the nodes of each cell."""
    triangles = space.cells[:, lattice_triangles(space.element.lattice)]
    return np.where(space.orientation[:, None, None] > 0, triangles, triangles[..., ::-1]).reshape(-1, 3)


def _reflect(points: Array, triangles: Indices, axis: int) -> tuple[Array, Indices]:
    away = np.abs(points[:, axis]) > 1e-12
    image = np.where(away, len(points) + np.cumsum(away) - 1, np.arange(len(points)))
    mirrored = points[away] * np.where(np.arange(2) == axis, -1, 1)
    return np.vstack([points, mirrored]), np.vstack([triangles, image[triangles[:, ::-1]]])
