"""Static condensation: the unknowns inside each triangle are eliminated, and those on its edges are solved for."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from notchwise.core.tensors import Array
from notchwise.solvers.assembly import Pattern
from notchwise.solvers.cholesky import solve_held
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
        loaded_inside = inner_forces.any()
        if loaded_inside:
            np.subtract.at(outer_forces, self.outer, self._extension.transpose(0, 2, 1) @ inner_forces)
        solution = np.empty_like(forces)
        solution[:count] = self._solve_outer(outer_forces, held[:count])
        inner = -self._extension @ solution[self.outer]
        solution[self._inner] = inner + self._inverse @ inner_forces if loaded_inside else inner
        return solution

    def _solve_outer(self, forces: Array, held: np.ndarray) -> Array:
        raise NotImplementedError


class SparseStiffness(Condensed):
    """For any mesh."""

    def _solve_outer(self, forces: Array, held: np.ndarray) -> Array:
        pattern, components = _pattern(self.space), self.components
        by_node = self.matrices.reshape(len(self.matrices), -1, components, 3 * self.space.order, components)
        blocks = [pattern.summed(by_node[:, :, row, :, column]) for row, column in np.ndindex(components, components)]
        stiffness = sparse.bsr_array((np.transpose(blocks).reshape(-1, components, components), *pattern.layout))
        return solve_held(stiffness, forces, held)


@lru_cache(maxsize=1)
def _pattern(space: TriangleSpace) -> Pattern:
    return Pattern(space.cells[:, : 3 * space.order])
