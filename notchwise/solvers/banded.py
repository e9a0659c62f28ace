"""Cholesky solves of plane problems. A graded mesh is a series of rings, so its matrix has a narrow band."""

import math
from functools import lru_cache

import numpy as np

from notchwise.core.memory import require_memory

# A solve first loads scipy's linear algebra here: about 95 MB. With room for its code but no buffer, OpenBLAS hangs.
require_memory(100)

# ruff: noqa: E402
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array
from notchwise.geometries.mesh import SectionMesh
from notchwise.solvers.condensation import Condensed
from notchwise.solvers.space import TriangleSpace


class BandedStiffness(Condensed):
    """For the mesh of one arc."""

    def __init__(self, space: TriangleSpace, matrices: Array) -> None:
        super().__init__(space, matrices)
        self._order = (self.components * _ring_by_ring(space)[:, None] + np.arange(self.components)).ravel()
        self._rank = np.argsort(self._order)
        first, second = np.tril_indices(self.outer.shape[1])
        places = self._rank[self.outer]
        rows, columns = places[:, first], places[:, second]
        offsets = np.abs(rows - columns)
        self._shape = len(self._order), int(offsets.max()) + 1
        self._slots = (np.minimum(rows, columns) * self._shape[1] + offsets).ravel()
        self._entries = self.matrices[:, first, second].ravel()

    def _solve_outer(self, forces: Array, held: np.ndarray) -> Array:
        right = forces[self._order]
        band = np.bincount(self._slots, self._entries, math.prod(self._shape)).reshape(self._shape)
        fixed = np.flatnonzero(held[self._order])
        offsets = np.arange(band.shape[1])
        band[np.maximum(fixed[:, None] - offsets, 0), np.minimum(offsets, fixed[:, None])] = 0
        band[fixed] = 0
        band[fixed, 0] = 1  # the diagonal
        right[fixed] = 0
        try:
            outer = linalg.solveh_banded(band.T, right, overwrite_ab=True, lower=True, check_finite=False)
        except linalg.LinAlgError:
            raise SolverError("the stiffness matrix is singular") from None
        return outer[self._rank]


def _ring_by_ring(space: TriangleSpace) -> np.ndarray:
    """The nodes on the cells' edges, in an order that keeps neighbours close."""
    vertex_rank = _vertex_ranks(space.mesh)
    first, second = space.topology.facets
    edge_rank = (vertex_rank[first] + vertex_rank[second]) / 2
    node_rank = np.append(vertex_rank, np.repeat(edge_rank, space.order - 1))
    return np.argsort(node_rank, kind="stable")


@lru_cache(maxsize=2)
def _vertex_ranks(mesh: SectionMesh) -> np.ndarray:
    """By Cuthill and McKee, or by distance from the root, whichever keeps neighbours closer."""
    first, second = mesh.triangles.ravel(), mesh.triangles[:, [1, 2, 0]].ravel()
    graph = sparse.csr_array((np.ones(2 * len(first)), (np.append(first, second), np.append(second, first))))
    distance = np.hypot(*(mesh.vertices - mesh.vertices[0]).T)
    orders = reverse_cuthill_mckee(graph, symmetric_mode=True), np.argsort(distance)
    return min(map(np.argsort, orders), key=lambda rank: np.abs(rank[first] - rank[second]).max())
