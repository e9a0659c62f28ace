"""Cholesky solves of plane problems. A graded mesh is a series of rings, so its matrix has a narrow band."""

from functools import lru_cache

import numpy as np

from notchwise.core.memory import require_memory

# A solve first loads scipy's linear algebra here: about 95 MB. With room for its code but no buffer, OpenBLAS hangs.
require_memory(100)

# ruff: noqa: E402
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array, Indices
from notchwise.solvers.condensation import Condensed
from notchwise.solvers.space import TriangleSpace
from notchwise.solvers.topology import Topology

# The widest band, in unknowns, that LAPACK factorises faster than CHOLMOD is handed the matrix and factorises it.
NARROW = 360
_SWEEPS = 3  # more leave the band no narrower


class BandedStiffness(Condensed):
    """For the mesh of one arc, or any other that `is_narrow`."""

    def _solve_outer(self, forces: Array, held: np.ndarray) -> Array:
        order = (self.components * _node_order(self.space)[:, None] + np.arange(self.components)).ravel()
        free = order[~held[order]]
        entries, rows, columns = self._lower_triangle(free)
        offsets = np.where(columns, rows - columns, 0)
        width = int(offsets.max()) + 1
        band = np.bincount(columns * np.intp(width) + offsets, entries, (len(free) + 1) * width).reshape(-1, width)[1:]
        *_, solved, failed = lapack.dpbsv(band.T, forces[free], lower=True, overwrite_ab=True)
        if failed:
            raise SolverError("the stiffness matrix is singular")
        outer = np.zeros_like(forces)
        outer[free] = solved
        return outer


def is_narrow(space: TriangleSpace, components: int) -> bool:
    """Whether the band is the faster way to solve for this many unknowns at a node."""
    ranks = _node_order(space).argsort()[space.cells[:, : 3 * space.order].T]
    return bool(components * np.ptp(ranks, axis=0).max() < NARROW)


@lru_cache(maxsize=1)
def _node_order(space: TriangleSpace) -> Indices:
    """The nodes on the cells' edges, in the order of the band."""
    places, vertices = _places(space.topology), len(space.mesh.vertices)
    return np.concatenate([places[:vertices], places[vertices:].repeat(space.order - 1)]).argsort(kind="stable")


@lru_cache(maxsize=2)
def _places(topology: Topology) -> Indices:
    """The ranks of the vertices and then the facets, in one order that keeps those of a triangle close.

    Each sweep moves them to the middle of the span of their triangles. That narrows the band by about an eighth.
    """
    mesh = topology.straight
    vertex_ranks = _vertex_ranks(topology)
    ranks = _ranks(np.concatenate([2 * vertex_ranks, vertex_ranks[mesh.facets].sum(axis=0)]))
    members = np.concatenate([mesh.t, len(vertex_ranks) + mesh.t2f]).ravel()
    for _ in range(_SWEEPS):
        by_cell = ranks[members].reshape(6, -1)
        lowest, highest = ranks.copy(), ranks.copy()
        np.minimum.at(lowest, members, np.tile(by_cell.min(axis=0), 6))
        np.maximum.at(highest, members, np.tile(by_cell.max(axis=0), 6))
        ranks = _ranks(lowest + highest)
    return ranks


def _vertex_ranks(topology: Topology) -> Indices:
    """By Cuthill and McKee, or by distance from the root, whichever keeps neighbours closer."""
    vertices, facets = topology.mesh.vertices, topology.straight.facets
    rows, columns = facets.ravel(), facets[::-1].ravel()
    by_row = rows.argsort(kind="stable")
    starts = rows[by_row].searchsorted(np.arange(len(vertices) + 1)).astype(columns.dtype)
    graph = sparse.csr_array((np.ones(len(rows)), columns[by_row], starts), shape=(len(vertices),) * 2)
    cuthill_mckee = _ranks(reverse_cuthill_mckee(graph, symmetric_mode=True))
    by_distance = _ranks(np.hypot(*(vertices - vertices[0]).T))
    return min(cuthill_mckee, by_distance, key=lambda ranks: (ranks[rows] - ranks[columns]).max())


def _ranks(values: np.ndarray) -> Indices:
    """The place of each value, were they sorted."""
    ranks = np.empty(len(values), dtype=np.intp)
    ranks[values.argsort(kind="stable")] = np.arange(len(values))
    return ranks
