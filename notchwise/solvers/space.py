"""Curved, isoparametric elements on a meshed section: triangles, or layers of prisms over them."""

from functools import cache, cached_property
from typing import Any

import numpy as np
from skfem import Basis
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefTri

from notchwise.core.errors import SolverError
from notchwise.core.quadrature import simplex_rule
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.bodies import Body
from notchwise.geometries.mesh import SectionMesh
from notchwise.solvers.assembly import curved_basis
from notchwise.solvers.elements import line, lobatto, triangle
from notchwise.solvers.frontal import Plan
from notchwise.solvers.topology import topology_of

OUTSIDE = 2e-3  # how far outside a cell, in its own size, a point still counts as on the surface
FEW_CELLS, NEIGHBOURS = 150, 10  # in a larger mesh, a point is first sought in the cells with the nearest centres


class InvertedElementError(SolverError):
    """A curved element folds over itself. Such a mesh gives wrong stresses and no other sign."""


class Space:
    """Nodes, and the cells that join them. A cell's gradients come from its own nodes' positions."""

    order: int
    points: Array  # (nodes, dimension)
    cells: Indices  # (cells, nodes of a cell)
    orientation: Array  # (cells,): the sign that the Jacobian must have

    def tabulate(self, reference: Array) -> Array:
        """The basis at reference points: (1 + dimension, points, functions)."""
        raise NotImplementedError

    def quadrature(self) -> tuple[Array, Array]:
        """The tabulated basis at the quadrature points, and their weights."""
        raise NotImplementedError

    def nodes_on(self, tag: str) -> Indices:
        raise NotImplementedError

    def integration(self, cells: slice | Indices = slice(None)) -> tuple[Array, Array, Array]:
        """Gradients (cells, points, dimension, functions), volumes (cells, points) and positions of the points."""
        table, weights = self.quadrature()
        nodes = self.points[self.cells[cells]]
        slopes = table[1:].transpose(1, 0, 2)
        jacobian = slopes.reshape(-1, slopes.shape[2]) @ (nodes - nodes[:, :1])
        inverse, determinant = invert(jacobian.reshape(len(nodes), *slopes.shape[:2], -1))
        volumes = determinant * self.orientation[cells, None] * weights
        if not volumes.min() > 0:
            raise InvertedElementError("the curved mesh has an inverted element")
        return inverse @ slopes, volumes, table[0] @ nodes


def invert(matrix: Array) -> tuple[Array, Array]:
    """Inverses and determinants of a stack of 2×2 or 3×3 matrices, by cofactors: LAPACK is slow on small ones."""
    cofactors = np.empty_like(matrix)
    if matrix.shape[-1] == 2:
        cofactors[..., 0, 0], cofactors[..., 0, 1] = matrix[..., 1, 1], -matrix[..., 0, 1]
        cofactors[..., 1, 0], cofactors[..., 1, 1] = -matrix[..., 1, 0], matrix[..., 0, 0]
        determinant = matrix[..., 0, 0] * matrix[..., 1, 1] - matrix[..., 0, 1] * matrix[..., 1, 0]
    else:
        for i, j in np.ndindex(3, 3):
            cofactors[..., j, i] = (
                matrix[..., i - 2, j - 2] * matrix[..., i - 1, j - 1]
                - matrix[..., i - 2, j - 1] * matrix[..., i - 1, j - 2]
            )
        determinant = np.einsum("...j,...j->...", matrix[..., 0, :], cofactors[..., :, 0])
    return cofactors / np.where(determinant == 0, np.inf, determinant)[..., None, None], determinant


@cache
def _triangle_rule(order: int) -> tuple[Array, Array]:
    """Quadrature points (2, points) and their weights."""
    points, weights = get_quadrature(RefTri, min(2 * order, 19))
    if weights.min() <= 0 or points.min() < 1e-3 or points.sum(axis=0).max() > 1 - 1e-3:
        # Some tabulated rules reach outside the triangle, which an axis does not allow. Collapse a square instead.
        return simplex_rule(2, order + 1)
    return points, weights


@cache
def tabulated_rule(order: int) -> tuple[Array, Array]:
    points, weights = _triangle_rule(order)
    return triangle(order).tabulate(points.T), weights


class TriangleSpace(Space):
    """Triangles of one order, with their nodes on the exact outline."""

    def __init__(self, mesh: SectionMesh, order: int) -> None:
        self.mesh, self.order, self.element = mesh, order, triangle(order)
        self.topology = topology_of(mesh)
        self.dofs = Dofs(self.topology.straight, self.element)
        self.cells = self.dofs.element_dofs.T.astype(np.intp)
        corners = mesh.vertices[self.cells[:, :3]]
        self._origin = corners[:, 0]
        self._unmap, area = invert(corners[:, 1:] - corners[:, :1])
        self.orientation = np.sign(area)
        self.points = np.empty((self.dofs.N, 2))
        self.points[self.cells] = corners[:, :1] + self.element.doflocs @ (corners[:, 1:] - corners[:, :1])
        self.points[: len(mesh.vertices)] = mesh.vertices
        self._chains: dict[int, Indices] = {}
        self._tagged: dict[str, Indices] = {}
        self.curved = np.zeros(len(self.cells), dtype=bool)
        for index, curve in enumerate(mesh.curves):
            if not curve.straight:
                self._bend(index)
        slopes = self.element.at_nodes[1:].transpose(1, 0, 2)
        at_nodes = invert(slopes @ self.points[self.cells[self.curved]][:, None])[1]
        folded = at_nodes * self.orientation[self.curved, None] <= 0.02 * np.abs(area[self.curved, None])
        if folded.any() or not area.all():
            raise InvertedElementError("the curved mesh has an inverted element")

    def _bend(self, index: int) -> None:
        """Move the facets on a curve onto it, and blend the shift smoothly into their triangles (Szabó's blending)."""
        curve, stations = self.mesh.curves[index], self.mesh.stations[index]
        vertices, facets = self.topology.along(index)
        cells = self.topology.cell_of_facet[facets]
        corners, barycentric = self.cells[cells, :3], self.element.barycentric.T
        first = barycentric[(corners == vertices[:-1, None]).argmax(axis=1)]
        second = barycentric[(corners == vertices[1:, None]).argmax(axis=1)]
        along = (1 + second - first) / 2
        ends = self.mesh.vertices[vertices, None]
        chord = ends[:-1] + along[..., None] * (ends[1:] - ends[:-1])
        shift = curve.at(stations[:-1, None] + along * (stations[1:] - stations[:-1])[:, None]) - chord
        blend = np.where(first * second > 1e-12, first * second / np.maximum(along * (1 - along), 1e-12), 0)
        np.add.at(self.points, self.cells[cells], blend[..., None] * shift)
        self.curved[cells] = True

    def chain(self, index: int) -> Indices:
        """The nodes along one curve, in order."""
        if index not in self._chains:
            vertices, facets = self.topology.along(index)
            inner = self.dofs.facet_dofs[:, facets].T
            inner = np.where((vertices[:-1] < vertices[1:])[:, None], inner, inner[:, ::-1])
            by_facet = np.concatenate([vertices[:-1, None], inner], axis=1)
            self._chains[index] = np.concatenate([by_facet.ravel(), vertices[-1:]])
        return self._chains[index]

    def nodes_on(self, tag: str) -> Indices:
        if tag not in self._tagged:
            tagged = np.zeros(len(self.points), dtype=bool)
            for index, curve in enumerate(self.mesh.curves):
                if curve.tag == tag:
                    tagged[self.chain(index)] = True
            (self._tagged[tag],) = tagged.nonzero()
        return self._tagged[tag]

    def tabulate(self, reference: Array) -> Array:
        return self.element.tabulate(reference)

    def quadrature(self) -> tuple[Array, Array]:
        return tabulated_rule(self.order)

    def basis(self, cells: Indices | None = None) -> Basis:
        """These cells or all, as scikit-fem's. That takes the size of each Jacobian, so the signs are checked here."""
        basis = curved_basis(self.dofs, self.points, _triangle_rule(self.order), cells)
        signs = self.orientation if cells is None else self.orientation[cells]
        if not (basis.mapping.detDF(basis.X, cells) * signs[:, None]).min() > 0:
            raise InvertedElementError("the curved mesh has an inverted element")
        return basis

    def locate(self, points: Array) -> tuple[Indices, Array, Array]:
        """Each point's cell, its reference coordinates there, and how far outside that cell it is in those."""
        if len(self.cells) <= FEW_CELLS:
            return self._locate_among(points, np.arange(len(self.cells))[None])
        found = self._locate_among(points, self._centres.query(points, NEIGHBOURS)[1])
        missed = np.flatnonzero(found[2] > OUTSIDE)
        for chunk in np.array_split(missed, 1 + len(missed) * len(self.cells) // 1_000_000):
            for known, again in zip(
                found, self._locate_among(points[chunk], np.arange(len(self.cells))[None]), strict=True
            ):
                known[chunk] = again
        return found

    @cached_property
    def _centres(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self.mesh.vertices[self.cells[:, :3]].mean(axis=1))

    def _locate_among(self, points: Array, cells: Indices) -> tuple[Indices, Array, Array]:
        """`cells` are the candidates of each point, or one row for all."""
        origin, unmap = self._origin[cells], self._unmap[cells]
        dx, dy = points[:, :1] - origin[..., 0], points[:, 1:] - origin[..., 1]
        a = dx * unmap[..., 0, 0] + dy * unmap[..., 1, 0]
        b = dx * unmap[..., 0, 1] + dy * unmap[..., 1, 1]
        # At a vertex of the notch, a cell with an edge on the notch is more accurate than one that only touches it.
        depth_inside = np.minimum(np.minimum(a, b), 1 - a - b) + np.where(self.curved[cells], 1e-7, 0.0)
        cells, rows = np.broadcast_to(cells, a.shape), np.arange(len(points))

        def in_cell(rows: Indices, chosen: Indices) -> tuple[Indices, Array, Array]:
            return self._unbent(points[rows], cells[rows, chosen], np.column_stack([a[rows, chosen], b[rows, chosen]]))

        first = np.argmax(depth_inside, axis=1)
        found = in_cell(rows, first)
        # A convex edge bulges out of its straight triangle, and the point may lie in the bulge of a neighbour.
        missed = rows[(found[2] > 1e-6) & (depth_inside[rows, first] < 0) & (depth_inside[rows, first] > -0.5)]
        if len(missed):
            depth_inside[rows, first] = -np.inf
            second = in_cell(
                missed, np.argmax(np.where(self.curved[cells[missed]], depth_inside[missed], -np.inf), axis=1)
            )
            nearer = second[2] < found[2][missed]
            for known, again in zip(found, second, strict=True):
                known[missed[nearer]] = again[nearer]
        return found

    def _unbent(self, points: Array, cells: Indices, reference: Array) -> tuple[Indices, Array, Array]:
        """From the coordinates in a straight triangle to those in the curved cell, by Newton's method."""
        bent = np.flatnonzero(self.curved[cells] & (_excess(reference) < 0.5))
        nodes, guess = self.points[self.cells[cells[bent]]] - points[bent, None], reference[bent]
        for _ in range(12 if len(bent) else 0):
            mapped = self.tabulate(guess).transpose(1, 0, 2) @ nodes
            step = (mapped[:, :1] @ invert(mapped[:, 1:])[0])[:, 0]
            guess = (guess - step).clip(-0.6, 1.6)
            if np.abs(step).max() < 3e-4:  # Newton's next step would be its square: 1e-7 of the cell
                break
        reference[bent] = guess
        return cells, reference, _excess(reference)


def _excess(reference: Array) -> Array:
    a, b = reference.T
    return np.maximum(-np.minimum(a, b), a + b - 1)


class PrismSpace(Space):
    """Triangles times lines: the half w ≥ 0 of a swept body."""

    def __init__(self, section: TriangleSpace, body: Body, layers: Array) -> None:
        self.section, self.body, self.layers, self.order = section, body, layers, section.order
        steps = layers[:-1, None] + np.diff(layers)[:, None] * lobatto(self.order)[:-1]
        self.levels = np.append(steps, 1.0)
        flat = body.unwarp(section.points)
        # Where the body has no extent, all the levels are one node.
        self.pinched = body.reach(flat[:, 1]) < 1e-7
        distinct = np.ones((len(flat), len(self.levels)), dtype=bool)
        distinct[self.pinched, 1:] = False
        self.grid = np.cumsum(distinct).reshape(distinct.shape) - 1  # (nodes of the section, levels)
        rows, columns = np.nonzero(distinct)
        self.points = body.lift(flat[rows], self.levels[columns])
        spans = self.order * np.arange(len(layers) - 1)[:, None] + np.arange(self.order + 1)
        self.cells = self.grid[section.cells[:, None, :, None], spans[:, None]].reshape(
            len(section.cells) * len(spans), -1
        )
        self.orientation = np.repeat(section.orientation, len(spans)) * (1 if body.across == 1 else -1)

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.cells, self.order + 1)

    def nodes_on(self, tag: str) -> Indices:
        return self.grid[:, 0] if tag == "middle" else np.unique(self.grid[self.section.nodes_on(tag)])

    def tabulate(self, reference: Array) -> Array:
        plane, along = self.section.tabulate(reference[:, :2]), line(self.order).tabulate(reference[:, 2:])
        return (plane[[0, 1, 2, 0], :, :, None] * along[[0, 0, 0, 1], :, None]).reshape(4, len(reference), -1)

    def quadrature(self) -> tuple[Array, Array]:
        return self._rule

    @cached_property
    def _rule(self) -> tuple[Array, Array]:
        plane, plane_weights = self.section.quadrature()
        points, weights = get_quadrature(RefLine, 2 * self.order + 1)
        table = np.einsum("kpa,kqb->kpqab", plane[[0, 1, 2, 0]], line(self.order).tabulate(points.T)[[0, 0, 0, 1]])
        return table.reshape(4, -1, self.cells.shape[1]), np.outer(plane_weights, weights).ravel()

    def locate(self, points: Array, w: Array) -> tuple[Indices, Array, Array]:
        """Like `TriangleSpace.locate`, for points of the meshed section at the levels w."""
        cells, reference, excess = self.section.locate(points)
        layer = np.clip(np.searchsorted(self.layers, w) - 1, 0, len(self.layers) - 2)
        along = (np.minimum(w, 1) - self.layers[layer]) / np.diff(self.layers)[layer]
        return cells * (len(self.layers) - 1) + layer, np.column_stack([reference, along]), np.maximum(excess, w - 1)
