"""Static condensation: the unknowns inside each triangle are eliminated, and those on its edges are solved for."""

from functools import cache

import numpy as np
from scipy import sparse

from notchwise.core.tensors import Array, Indices
from notchwise.solvers.cholesky import factorise_lower
from notchwise.solvers.space import TriangleSpace


class Condensed:
    """A symmetric positive definite matrix from element matrices (cells, n, n), with unknowns node by node.

    scikit-fem numbers the nodes inside the cells last, so the unknowns that remain are the first ones.
    """

    def __init__(self, space: TriangleSpace, matrices: Array) -> None:
        self.space, self.components = space, matrices.shape[1] // space.cells.shape[1]
        edge = 3 * space.order * self.components
        unknowns = (self.components * space.cells[..., None] + np.arange(self.components)).reshape(len(matrices), -1)
        self.outer, self._inner = unknowns[:, :edge], unknowns[:, edge:]
        self._inverse = np.linalg.inv(matrices[:, edge:, edge:])
        self._extension = self._inverse @ matrices[:, edge:, :edge]
        relief = matrices[:, :edge, edge:] @ self._extension
        self.matrices = np.subtract(matrices[:, :edge, :edge], relief, out=relief)

    def solve(self, forces: Array, held: np.ndarray) -> Array:
        """Displacements (unknowns, loads), zero where held."""
        inner_forces, count = forces[self._inner], len(forces) - self._inner.size
        outer_forces = forces[:count].copy()
        if inner_forces.any():
            np.subtract.at(outer_forces, self.outer, self._extension.transpose(0, 2, 1) @ inner_forces)
        solution = np.empty_like(forces)
        solution[:count] = self._solve_outer(outer_forces, held[:count])
        solution[self._inner] = self._inverse @ inner_forces - self._extension @ solution[self.outer]
        return solution

    def _solve_outer(self, forces: Array, held: np.ndarray) -> Array:
        raise NotImplementedError

    def _lower_triangle(self, free: Indices) -> tuple[Array, Indices, Indices]:
        """The cells' entries, rows and columns on and below the diagonal.

        The `free` outer unknowns are numbered from 1, in that order. All the others are 0, for the caller to drop.
        """
        numbers = np.zeros(self.outer.max() + 1, dtype=np.int32)
        numbers[free] = np.arange(1, len(free) + 1)
        first, second = _triangle_indices(self.outer.shape[1])
        places = numbers[self.outer.T]
        one, other = places[first].ravel(), places[second].ravel()
        entries = self.matrices.transpose(1, 2, 0)[first, second].ravel()
        return entries, np.maximum(one, other), np.minimum(one, other)


class SparseStiffness(Condensed):
    """For any mesh."""

    def _solve_outer(self, forces: Array, held: np.ndarray) -> Array:
        return factorise_lower(self._summed(~held), ~held)(forces)

    def _summed(self, free: np.ndarray) -> sparse.coo_array:
        """The lower triangle among the free unknowns."""
        entries, rows, columns = self._lower_triangle(np.flatnonzero(free))
        return sparse.csr_array((entries, (rows, columns)))[1:, 1:].tocoo(copy=False)


_triangle_indices = cache(np.tril_indices)
