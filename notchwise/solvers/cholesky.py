"""Sparse Cholesky solves, by the CHOLMOD that ships in cvxopt."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from notchwise.core.errors import SolverError
from notchwise.core.memory import require_memory
from notchwise.core.tensors import Array

_LIBRARY = 200  # MB that cvxopt's own OpenBLAS may map. Without them it hangs


def factorise(stiffness: sparse.bsr_array, held: np.ndarray) -> Callable[[Array], Array]:
    """The function from forces (unknowns, loads) to displacements, which are zero where `held` is true."""
    return factorise_lower(_lower_triangle(stiffness, ~held), ~held)


def factorise_lower(lower: sparse.coo_array, free: np.ndarray) -> Callable[[Array], Array]:
    """`factorise`, from the lower triangle among the `free` unknowns. It must be sorted by row."""
    require_memory(_LIBRARY)
    from cvxopt import cholmod, matrix, spmatrix

    # A row of the lower triangle is a column of the upper one. cvxopt builds that the faster, as they are short.
    upper = spmatrix(matrix(lower.data), matrix(lower.col.astype(np.int64)), matrix(lower.row.astype(np.int64)))
    del lower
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


def _lower_triangle(stiffness: sparse.bsr_array, free: np.ndarray) -> sparse.coo_array:
    """Numbered among the `free` unknowns."""
    block_rows = np.repeat(np.arange(len(stiffness.indptr) - 1), np.diff(stiffness.indptr))
    below = np.flatnonzero(stiffness.indices <= block_rows)
    blocks = stiffness.data[below], stiffness.indices[below], np.searchsorted(below, stiffness.indptr)
    entries = sparse.bsr_array(blocks, stiffness.shape, blocksize=stiffness.blocksize).tocsr().tocoo(False)
    kept = (entries.col <= entries.row) & free[entries.row] & free[entries.col]
    number = np.cumsum(free) - 1
    return sparse.coo_array((entries.data[kept], (number[entries.row[kept]], number[entries.col[kept]])))
