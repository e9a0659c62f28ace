"""Cells of high order, solved by conjugate gradients with two levels: Gauss-Seidel, and quadratic cells.

Only the quadratic level is factorised, and it has a seventh of the unknowns of the fourth order. All four loads are
solved side by side, each with its own supports.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from notchwise.core.compiled import compiled
from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array
from notchwise.solvers.solids.space import rows_of

Row = tuple[float, float, float, float]

WIDTH = 4  # loads; a fixed number lets the compiler unroll its loops
MOST_STEPS = 500
CONVERGED = 2e-6  # the error over the solution, in the norm of the energy


def solve_two_level(
    stiffness: sparse.bsr_array,
    forces: Array,
    free: np.ndarray,
    prolongation: sparse.csr_array,
    solve_coarse: Callable[[Array], Array],
    start: Array,
) -> Array:
    """Displacements (nodes, 3, WIDTH) from a `start`, under `forces`; both are 0 where not `free`.

    `prolongation` gives nodal values from those of the coarse level. Loads that balance need no other supports.
    """
    matrix = stiffness.indptr.astype(np.intp), stiffness.indices.astype(np.int32), stiffness.data
    diagonal = np.flatnonzero(rows_of(stiffness) == stiffness.indices)
    upper = np.triu(stiffness.data[diagonal], 1)
    restriction = prolongation.T.tocsr()
    mask = free.astype(float)

    def product(values: Array) -> Array:
        return _multiply(*matrix, matrix[0][:-1], values) * mask

    def precondition(residual: Array) -> Array:
        step = np.zeros_like(residual)
        _sweep(*matrix, diagonal, mask, residual, step, True)
        remainder = -(_multiply(*matrix, diagonal + 1, step) + upper @ step) * mask  # the sweep balanced the rest
        coarse = solve_coarse((restriction @ remainder.reshape(len(step), -1)).reshape(-1, 3, WIDTH))
        step += (prolongation @ coarse.reshape(len(coarse), -1)).reshape(step.shape) * mask
        _sweep(*matrix, diagonal, mask, residual, step, False)
        return step

    def dot(first: Array, second: Array) -> Array:
        return np.einsum("ncl,ncl->l", first, second)

    displacements = start * mask
    residual = forces * mask - product(displacements)
    direction = precondition(residual)
    error = dot(residual, direction)
    for _ in range(MOST_STEPS):
        if (np.abs(error) <= CONVERGED**2 * dot(forces, displacements)).all():
            return displacements
        response = product(direction)
        length = error / dot(direction, response)
        displacements += length * direction
        residual -= length * response
        step = precondition(residual)
        error, earlier = dot(residual, step), error
        direction = step + error / earlier * direction
    raise SolverError("the equations of the solid did not converge")


@compiled(inline=True)
def _times(blocks: Array, entry: int, i: int, values: Array, column: int, total: Row) -> Row:
    """`total`, plus row i of a block times the values of a node."""
    a, b, c = blocks[entry, i, 0], blocks[entry, i, 1], blocks[entry, i, 2]
    return (
        total[0] + (a * values[column, 0, 0] + b * values[column, 1, 0] + c * values[column, 2, 0]),
        total[1] + (a * values[column, 0, 1] + b * values[column, 1, 1] + c * values[column, 2, 1]),
        total[2] + (a * values[column, 0, 2] + b * values[column, 1, 2] + c * values[column, 2, 2]),
        total[3] + (a * values[column, 0, 3] + b * values[column, 1, 3] + c * values[column, 2, 3]),
    )


@compiled(inline=True)
def _sum_blocks(columns: Array, blocks: Array, first: int, last: int, values: Array, total: Array) -> None:
    """total = Σ block · values, over some blocks of one row. Sums in tuples stay in registers."""
    x = y = z = (0.0, 0.0, 0.0, 0.0)
    for entry in range(np.uintp(first), np.uintp(last)):  # unsigned indices need no test for wrapping round
        column = np.uintp(columns[entry])
        x = _times(blocks, entry, 0, values, column, x)
        y = _times(blocks, entry, 1, values, column, y)
        z = _times(blocks, entry, 2, values, column, z)
    for load in range(WIDTH):
        total[0, load], total[1, load], total[2, load] = x[load], y[load], z[load]


@compiled()
def _multiply(starts: Array, columns: Array, blocks: Array, firsts: Array, values: Array) -> Array:
    """The product with the blocks of each row from its `firsts` on."""
    result = np.empty_like(values)
    for row in range(len(values)):
        _sum_blocks(columns, blocks, firsts[row], starts[row + 1], values, result[row])
    return result


@compiled()
def _sweep(
    starts: Array,
    columns: Array,
    blocks: Array,
    diagonal: Array,
    mask: Array,
    forces: Array,
    values: Array,
    first: bool,
) -> None:
    """One sweep of Gauss-Seidel. The `first` runs forwards from zero, and the other backwards."""
    total = np.empty((3, WIDTH))
    for count in range(len(values)):
        row = count if first else len(values) - 1 - count
        own = diagonal[row]
        _sum_blocks(columns, blocks, starts[row], own if first else starts[row + 1], values, total)
        for turn in range(3):
            i = turn if first else 2 - turn
            for load in range(WIDTH):
                change = mask[row, i, load] * (forces[row, i, load] - total[i, load]) / blocks[own, i, i]
                values[row, i, load] += change
                for j in range(3):
                    total[j, load] += blocks[own, j, i] * change
