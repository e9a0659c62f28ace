"""Curved, isoparametric tetrahedra."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from skfem import MeshTet
from skfem.assembly import Dofs

from notchwise.core.quadrature import simplex_rule
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.patches import ORDER, Patches
from notchwise.solvers.assembly import BatchedForm, curved_basis
from notchwise.solvers.elements import LagrangeTetrahedron, tetrahedron

SLICE = 1500  # cells that are assembled at a time
VERTICES_AND_MIDDLES = np.flatnonzero((tetrahedron(ORDER).lattice % (ORDER // 2) == 0).all(axis=1))  # of the edges


@dataclass(frozen=True, eq=False)
class Facets:
    """The boundary of a mesh: patches, and the cell behind each."""

    patches: Patches
    cells: Indices  # (patches,)
    corners: Indices  # (patches, 3): which of that cell's four vertices each corner is

    def select(self, which: np.ndarray) -> "Facets":
        return Facets(self.patches.select(which), self.cells[which], self.corners[which])

    def tabulate(self, element: LagrangeTetrahedron, uv: Array) -> tuple[Array, Indices]:
        """The basis at the points (u, v) for each way that a patch lies in its cell, and the way of each patch."""
        ways, way = np.unique(self.corners, axis=0, return_inverse=True)
        shares = np.column_stack([1 - uv.sum(axis=1), uv])
        tables = [element.tabulate(shares @ np.eye(4)[corners, 1:]) for corners in ways]
        return np.array(tables), way.ravel()

    def interpolate(self, space: "TetrahedronSpace", values: Array, uv: Array) -> Array:
        """Nodal values (nodes, ...) at the points (u, v) of each patch: (patches, points, ...)."""
        tables, way = self.tabulate(space.element, uv)
        of_cells = values.reshape(len(values), -1)[space.cells[self.cells]]
        return (tables[way, 0] @ of_cells).reshape(len(way), len(uv), *values.shape[1:])

    def on_patch(self, element: LagrangeTetrahedron) -> np.ndarray:
        """Which nodes (patches, nodes) of the cell lie on the patch."""
        opposite = 6 - self.corners.sum(axis=1)
        return element.lattice.T[opposite] == 0


@dataclass(frozen=True, eq=False)
class TetrahedronSpace:
    topology: MeshTet  # the straight mesh, with each cell's vertices in rising order
    order: int
    points: Array  # (nodes, 3)
    cells: Indices  # (cells, nodes of a cell)

    @classmethod
    def straight(cls, topology: MeshTet, order: int) -> "TetrahedronSpace":
        element = tetrahedron(order)
        cells = Dofs(topology, element).element_dofs.T.astype(np.intp)
        points = np.empty((cells.max() + 1, 3))
        points[cells] = element.barycentric @ topology.p.T[topology.t.T]
        return cls(topology, order, points, cells)

    @property
    def element(self) -> LagrangeTetrahedron:
        return tetrahedron(self.order)

    def of_order(self, order: int) -> "TetrahedronSpace":
        """The same cells, with other nodes."""
        if order == self.order:
            return self
        space = self.straight(self.topology, order)
        space.points[space.cells] = self.element.tabulate(space.element.doflocs)[0] @ self.points[self.cells]
        return space

    def interpolation(self, other: "TetrahedronSpace") -> sparse.csr_array:
        """The matrix that gives values at the nodes of another order from those at these."""
        cell, node = np.divmod(np.unique(other.cells, return_index=True)[1], other.cells.shape[1])
        table = self.element.tabulate(other.element.doflocs)[0]
        weights = np.where(np.abs(table) > 1e-11, table, 0)[node]
        matrix = sparse.csr_array(
            (weights.ravel(), self.cells[cell].ravel(), table.shape[1] * np.arange(len(cell) + 1))
        )
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def straight_jacobians(self) -> Array:
        """Six times the signed volume of each cell before it was curved."""
        corners = self.topology.p.T[self.topology.t.T]
        return np.linalg.det(corners[:, 1:] - corners[:, :1])

    def assemble(self, form: BatchedForm) -> sparse.bsr_array:
        """A slice of the part at a time, since a `Basis` takes several times the memory of the matrix."""
        if len(self.cells) <= 1.5 * SLICE:
            dofs = Dofs(self.topology, self.element)
            return form.assemble(curved_basis(dofs, self.points, simplex_rule(3, self.order)))
        count = len(self.points)
        starts = self.cells.shape[1] * np.arange(len(self.cells) + 1)
        incidence = sparse.csr_array((np.ones(self.cells.size, dtype=bool), self.cells.ravel(), starts))
        pattern = (incidence.T @ incidence).tocsr().sorted_indices()
        entries = count * rows_of(pattern) + pattern.indices
        blocks = np.zeros((len(entries), 3, 3))
        along = np.argsort(self.points[self.cells[:, 0], 0])
        for cells in np.array_split(along, round(len(along) / SLICE)):
            vertices, corners = np.unique(self.cells[cells, :4], return_inverse=True)
            part = self.straight(straight_mesh(self.topology.p.T[vertices], corners.reshape(-1, 4)), self.order)
            nodes = np.empty(len(part.points), dtype=np.intp)
            nodes[part.cells] = self.cells[cells]
            matrix = replace(part, points=self.points[nodes]).assemble(form)
            blocks[np.searchsorted(entries, count * nodes[rows_of(matrix)] + nodes[matrix.indices])] += matrix.data
        return sparse.bsr_array((blocks, pattern.indices, pattern.indptr))


def straight_mesh(vertices: Array, cells: Indices) -> MeshTet:
    return MeshTet(np.ascontiguousarray(vertices.T), np.ascontiguousarray(np.sort(cells, axis=1).T))


def rows_of(matrix: sparse.csr_array | sparse.bsr_array) -> Indices:
    """The row of each entry, or of each block."""
    return np.repeat(np.arange(len(matrix.indptr) - 1), np.diff(matrix.indptr))
