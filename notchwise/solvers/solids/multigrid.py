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

WIDTH = 4  # loads; a fixed number lets the compiler use vector instructions
MOST_STEPS = 500
CONVERGED = 1e-5  # the error over the solution, in the norm of the energy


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
    matrix = stiffness.indptr, stiffness.indices, stiffness.data
    rows = np.repeat(np.arange(len(forces)), np.diff(stiffness.indptr))
    diagonal = np.flatnonzero(rows == stiffness.indices)
    restriction = prolongation.T.tocsr()
    mask = free.astype(float)

    def product(values: Array) -> Array:
        return _multiply(*matrix, stiffness.indptr[:-1].astype(np.intp), values) * mask

    def precondition(residual: Array) -> Array:
        step = np.zeros_like(residual)
        _sweep(*matrix, diagonal, mask, residual, step, True)
        remainder = _remainder(*matrix, diagonal, step) * mask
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
    for count in range(MOST_STEPS):
        if (np.abs(error) <= CONVERGED**2 * dot(forces, displacements)).all():
            print("steps", count)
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
def _add_blocks(columns: Array, blocks: Array, first: int, last: int, values: Array, total: Array) -> None:
    """total = Σ block · values, over some blocks of one row."""
    total[:] = 0.0
    for entry in range(first, last):
        column = columns[entry]
        for i in range(3):
            a, b, c = blocks[entry, i, 0], blocks[entry, i, 1], blocks[entry, i, 2]
            for load in range(WIDTH):
                total[i, load] += a * values[column, 0, load] + b * values[column, 1, load] + c * values[column, 2, load]


@compiled()
def _multiply(starts: Array, columns: Array, blocks: Array, firsts: Array, values: Array) -> Array:
    result, total = np.empty_like(values), np.empty((3, WIDTH))
    for row in range(len(values)):
        _add_blocks(columns, blocks, firsts[row], starts[row + 1], values, total)
        for i in range(3):
            for load in range(WIDTH):
                result[row, i, load] = total[i, load]
    return result


def _remainder(starts, columns, blocks, diagonal, step):
    result = -_multiply(starts, columns, blocks, diagonal + 1, step)
    return result - np.triu(blocks[diagonal], 1) @ step


@compiled()
def _sweep(
    starts: Array, columns: Array, blocks: Array, diagonal: Array, mask: Array, forces: Array, values: Array, first: bool
) -> None:
    """One sweep of Gauss-Seidel. The `first` runs forwards from zero, and the other backwards."""
    total = np.empty((3, WIDTH))
    for count in range(len(values)):
        row = count if first else len(values) - 1 - count
        own = diagonal[row]
        _add_blocks(columns, blocks, starts[row], own if first else starts[row + 1], values, total)
        for turn in range(3):
            i = turn if first else 2 - turn
            for load in range(WIDTH):
                change = mask[row, i, load] * (forces[row, i, load] - total[i, load]) / blocks[own, i, i]
                values[row, i, load] += change
                for j in range(3):
                    total[j, load] += blocks[own, j, i] * change
