"""Sparse Cholesky solves, by the CHOLMOD that ships in cvxopt."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from notchwise.core.errors import SolverError
from notchwise.core.memory import require_memory
from notchwise.core.tensors import Array

_LIBRARY = 200  # MB that cvxopt's own OpenBLAS may map. Without them it hangs


def solve_held(stiffness: sparse.bsr_array, forces: Array, held: np.ndarray) -> Array:
    """Displacements (unknowns, loads) under `forces` of the same shape, which are zero where `held` is true."""
    return factorise(stiffness, held)(forces)


def factorise(stiffness: sparse.bsr_array, held: np.ndarray) -> Callable[[Array], Array]:
    """`solve_held` as a function of the forces alone, for many solves with one factor."""
    require_memory(_LIBRARY)
    from cvxopt import cholmod, matrix, spmatrix

    # A row of the lower triangle is a column of the upper one. cvxopt builds that the faster, as they are short.
    size, number = stiffness.blocksize[0], np.cumsum(~held) - 1
    free, block_rows = ~held, np.repeat(np.arange(len(stiffness.indptr) - 1), np.diff(stiffness.indptr))
    below = np.flatnonzero(stiffness.indices <= block_rows)
    layout = stiffness.indices[below], np.searchsorted(below, stiffness.indptr)
    entries = (
        sparse.bsr_array((stiffness.data[below], *layout), (len(held),) * 2, blocksize=(size, size))
        .tocsr()
        .tocoo(False)
    )
    kept = (entries.col <= entries.row) & free[entries.row] & free[entries.col]
    lower = spmatrix(matrix(entries.data[kept]), matrix(number[entries.col[kept]]), matrix(number[entries.row[kept]])).T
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
