"""Sparse Cholesky solves, by the CHOLMOD that ships in cvxopt."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array


def solve_held(stiffness: sparse.bsr_array, forces: Array, held: np.ndarray) -> Array:
    """Displacements (unknowns, loads) under `forces` of the same shape, which are zero where `held` is true."""
    return factorise(stiffness, held)(forces)


def factorise(stiffness: sparse.bsr_array, held: np.ndarray) -> Callable[[Array], Array]:
    """`solve_held` as a function of the forces alone, for many solves with one factor."""
    from cvxopt import cholmod, matrix, spmatrix

    # The rows of the upper triangle are the columns of the lower one, which is the order that CHOLMOD stores.
    entries = stiffness.tocsr().tocoo()
    free = ~held
    kept = (entries.col >= entries.row) & free[entries.row] & free[entries.col]
    number = np.cumsum(free) - 1
    lower = spmatrix(matrix(entries.data[kept]), matrix(number[entries.col[kept]]), matrix(number[entries.row[kept]]))
    factor = cholmod.symbolic(lower)
    try:
        cholmod.numeric(lower, factor)
    except ArithmeticError:
        raise SolverError("the stiffness matrix is singular") from None

    def solve(forces: Array) -> Array:
        solution = matrix(forces[free])
        cholmod.solve(factor, solution)
        displacements = np.zeros_like(forces)
        displacements[free] = np.asarray(solution)
        return displacements

    return solve
