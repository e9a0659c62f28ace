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

    free = ~held
    values, rows, columns = _lower_triangle(stiffness, free)
    # A row of the lower triangle is a column of the upper one. cvxopt builds that the faster, as they are short.
    upper = spmatrix(matrix(values), matrix(columns), matrix(rows))
    del values, rows, columns
    factor = cholmod.symbolic(upper, uplo="U")
    try:
        cholmod.numeric(upper, factor)
    except ArithmeticError:
        raise SolverError("the stiffness matrix is singular") from None

    def solve(forces: Array) -> Array:
        solution = matrix(forces[free])
        cholmod.solve(factor, solution)
        displacements = np.zeros_like(forces)
        displacements[free] = np.asarray(solution)
        return displacements

    return solve


def _lower_triangle(stiffness: sparse.bsr_array, free: np.ndarray) -> tuple[Array, np.ndarray, np.ndarray]:
    """Its values, rows and columns, numbered among the `free` unknowns."""
    block_rows = np.repeat(np.arange(len(stiffness.indptr) - 1), np.diff(stiffness.indptr))
    below = np.flatnonzero(stiffness.indices <= block_rows)
    blocks = stiffness.data[below], stiffness.indices[below], np.searchsorted(below, stiffness.indptr)
    entries = sparse.bsr_array(blocks, stiffness.shape, blocksize=stiffness.blocksize).tocsr().tocoo(False)
    kept = (entries.col <= entries.row) & free[entries.row] & free[entries.col]
    number = np.cumsum(free) - 1
    return entries.data[kept], number[entries.row[kept]], number[entries.col[kept]]
