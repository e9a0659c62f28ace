"""Curved triangles that follow the faces of a solid."""

from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from notchwise.core.lattice import lattice_triangles
from notchwise.core.quadrature import simplex_rule
from notchwise.core.tensors import Array, Indices

ORDER = 4


@cache
def lattice(divisions: int) -> tuple[Array, Indices]:
    """Evenly spaced points (u, v) of the unit triangle, and the anticlockwise triangles that join them."""
    steps = [(i, j) for i in range(divisions + 1) for j in range(divisions + 1 - i)]
    return np.array(steps) / divisions, lattice_triangles(steps)


NODES = lattice(ORDER)[0]
CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
SIDES = np.roll(CORNERS, -1, axis=0) - CORNERS
CENTRE = np.full((1, 2), 1 / 3)


def _monomials(uv: Array) -> Array:
    """uⁱ·vʲ, and its slopes along u and along v: (3, points, terms)."""
    i, j = np.rint(NODES.T * ORDER).astype(int)
    u, v = (np.vander(column, ORDER + 1, increasing=True) for column in uv.T)
    return np.array([u[:, i] * v[:, j], i * u[:, i - 1] * v[:, j], j * u[:, i] * v[:, j - 1]])


_FROM_NODES = np.linalg.inv(_monomials(NODES)[0])


def interpolation(uv: Array) -> Array:
    """The weights of the `NODES` in a value, and in its slopes along u and v: (3, points, nodes)."""
    return _monomials(uv) @ _FROM_NODES


def along_sides(points: int) -> Array:
    """The (u, v) of so many points on each side of the triangle: (3, points, 2)."""
    return CORNERS[:, None] + np.linspace(0, 1, points)[:, None] * SIDES[:, None]


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


@dataclass(frozen=True, eq=False)
class Patches:
    """Triangles of the fourth order, anticlockwise as seen from outside the solid."""

    nodes: Array  # (patches, 15, 3), at the `NODES`
    normals: Array  # (patches, 15, 3), outward, of the CAD face itself
    curvature: Array  # (patches, 3, 3): that face's curvature tensor near the middle, positive where it is concave
    face: Indices  # (patches,)

    def __len__(self) -> int:
        return len(self.face)

    def select(self, which: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def moved(self, matrix: Array, origin: Array, scale: float = 1.0) -> Self:
        """At scale · matrix · (p − origin), for an orthogonal matrix. A reflection makes them clockwise."""
        return replace(
            self,
            nodes=scale * (self.nodes - origin) @ matrix.T,
            normals=self.normals @ matrix.T,
            curvature=matrix @ self.curvature @ matrix.T / scale,
        )

    def at(self, uv: Array) -> Array:
        """Positions (patches, points, 3) at the same (u, v) of each."""
        return interpolation(uv)[0] @ self.nodes

    def normals_at(self, uv: Array) -> Array:
        return unit(interpolation(uv)[0] @ self.normals)

    @cached_property
    def centres(self) -> Array:
        return self.at(CENTRE)[:, 0]

    @cached_property
    def sizes(self) -> Array:
        """The root mean square of the sides of each."""
        corners = self.at(CORNERS)
        return np.sqrt(((corners - np.roll(corners, 1, axis=1)) ** 2).sum(axis=2).mean(axis=1))

    @cached_property
    def areas(self) -> Array:
        a, b, c = self.nodes[:, lattice(ORDER)[1]].transpose(2, 0, 1, 3)
        return np.linalg.norm(np.cross(b - a, c - a), axis=2).sum(axis=1) / 2

    def quadrature(self) -> tuple[Array, Array]:
        """Points (points, 3) and their areas."""
        points, weights = simplex_rule(2, ORDER + 1)
        uv = points.T
        positions, along_u, along_v = interpolation(uv)[:, None] @ self.nodes
        areas = (np.cross(along_u, along_v) * self.normals_at(uv)).sum(axis=2)
        return positions.reshape(-1, 3), (areas * weights).ravel()

    @cached_property
    def principal(self) -> tuple[Array, Array]:
        """The curvatures (patches, 3), from convex to concave with the normal's 0, and their directions as columns."""
        return np.linalg.eigh(self.curvature)

    @cached_property
    def radii(self) -> Array:
        """The least radius of curvature of each, convex or concave."""
        return 1 / np.maximum(np.abs(self.principal[0]).max(axis=1), 1e-12)

    @cached_property
    def _boxes(self) -> tuple[Array, Array]:
        slack = 0.05 * self.sizes[:, None]
        return self.nodes.min(axis=1) - slack, self.nodes.max(axis=1) + slack

    def nearest(self, points: Array) -> tuple[Indices, Array, Array]:
        """For a few points: the nearest patch, and the position and outward normal of the nearest point on it."""
        low, high = self._boxes
        middle, spread = points.mean(axis=0), np.linalg.norm(np.ptp(points, axis=0))
        reach = np.linalg.norm(self.centres - middle, axis=1).min() + 2 * spread
        near = np.flatnonzero(np.linalg.norm(np.clip(middle, low, high) - middle, axis=1) <= reach)
        to_box = np.linalg.norm(np.clip(points[:, None], low[near], high[near]) - points[:, None], axis=2)
        to_node = np.linalg.norm(self.nodes[near] - points[:, None, None], axis=3)
        point, candidate = np.nonzero(to_box <= to_node.min(axis=(1, 2))[:, None])
        patch = near[candidate]
        uv = _project(self.nodes[patch], points[point], NODES[to_node[point, candidate].argmin(axis=1)])
        weights = interpolation(uv)[0][:, None]
        position = (weights @ self.nodes[patch])[:, 0]
        by_distance = np.lexsort([np.linalg.norm(position - points[point], axis=1), point])
        best = by_distance[np.unique(point[by_distance], return_index=True)[1]]
        return patch[best], position[best], unit((weights[best] @ self.normals[patch[best]])[:, 0])


def _project(nodes: Array, points: Array, uv: Array) -> Array:
    """The (u, v) of each patch that is nearest to its point. Each step is the best one on the tangent triangle."""
    for _ in range(5):
        position, *slopes = np.einsum("kpn,pnd->kpd", interpolation(uv), nodes)
        tangents = np.stack(slopes, axis=1)
        metric = tangents @ tangents.transpose(0, 2, 1)
        metric += 1e-12 * np.trace(metric, axis1=1, axis2=2)[:, None, None] * np.eye(2)
        free = uv + np.linalg.solve(metric, tangents @ (points - position)[..., None])[..., 0]
        pulled = SIDES @ metric
        along = (pulled * (free[:, None] - CORNERS)).sum(axis=2) / (pulled * SIDES).sum(axis=2)
        on_sides = CORNERS + np.clip(along, 0, 1)[..., None] * SIDES
        miss = on_sides - free[:, None]
        on_side = on_sides[np.arange(len(uv)), (miss @ metric * miss).sum(axis=2).argmin(axis=1)]
        inside = (free.min(axis=1) >= 0) & (free.sum(axis=1) <= 1)
        uv = np.where(inside[:, None], free, on_side)
    return uv
