"""Sparse Cholesky solves, by the CHOLMOD that ships in cvxopt."""

import numpy as np
from scipy import sparse

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array


def solve_held(stiffness: sparse.bsr_array, forces: Array, held: np.ndarray) -> Array:
    """Displacements (unknowns, loads) under `forces` of the same shape, which are zero where `held` is true."""
    from cvxopt import cholmod, matrix, spmatrix

    # The rows of the upper triangle are the columns of the lower one, which is the order that CHOLMOD stores.
    entries = stiffness.tocsr().tocoo()
    free = ~held
    kept = (entries.col >= entries.row) & free[entries.row] & free[entries.col]
    number = np.cumsum(free) - 1
    lower = spmatrix(matrix(entries.data[kept]), matrix(number[entries.col[kept]]), matrix(number[entries.row[kept]]))
    solution = matrix(forces[free])
    try:
        cholmod.linsolve(lower, solution)
    except ArithmeticError:
        raise SolverError("the stiffness matrix is singular") from None
    displacements = np.zeros_like(forces)
    displacements[free] = np.asarray(solution)
    return displacements
