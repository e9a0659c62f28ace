"""The stresses of a meshed solid under its unit loads."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from notchwise.core.tensors import COLUMNS, ROWS, Array
from notchwise.geometries.bodies import Rod
from notchwise.solvers.cholesky import factorise
from notchwise.solvers.forms import SOLID
from notchwise.solvers.kinematics import hooke
from notchwise.solvers.solids.loading import LOADS, Loading, parities
from notchwise.solvers.solids.multigrid import solve_two_level
from notchwise.solvers.solids.space import Facets, TetrahedronSpace
from notchwise.solvers.space import invert

CHUNK = 1000  # cells at a time, to bound memory
FOLDING = 0.03  # the Jacobian, over that of the straight cell, below which a node's own gradient is not used


def solve_orders(
    spaces: Sequence[TetrahedronSpace], facets: Facets, loading: Loading, poisson_ratio: float
) -> Iterator[Array]:
    """For each order in turn, a continuous field of stress (nodes, loads, 6) per unit gross nominal stress.

    The lowest order is factorised. It is the coarse level of the others, which each start from the one before.
    """
    law = hooke(Rod(across=1), poisson_ratio)
    form, lowest = SOLID.stiffness(law), spaces[0]
    stiffness = lowest.assemble(form)
    solvers = [(loads, factorise(stiffness, held.ravel())) for loads, held in loading.supports(lowest, facets)]

    def solve_lowest(forces: Array) -> Array:
        result = np.empty_like(forces)
        for loads, solve in solvers:
            result[..., loads] = solve(forces[..., loads].reshape(-1, len(loads))).reshape(-1, 3, len(loads))
        return result

    displacements = solve_lowest(loading.forces(lowest, facets))
    yield _stresses(lowest, facets, loading, displacements, law)
    for lower, space in pairwise(spaces):
        start = (lower.interpolation(space) @ displacements.reshape(len(displacements), -1)).reshape(-1, 3, len(LOADS))
        forces, free = loading.forces(space, facets), ~loading.held(space, facets)
        stiffness = space.assemble(form)
        displacements = solve_two_level(stiffness, forces, free, lowest.interpolation(space), solve_lowest, start)
        del stiffness
        yield _stresses(space, facets, loading, displacements, law)


def _stresses(space: TetrahedronSpace, facets: Facets, loading: Loading, displacements: Array, law: Array) -> Array:
    """A node on a plane of symmetry also has the images of its cells."""
    stress = _averaged(space, loading.free(facets), displacements.reshape(len(displacements), -1), law)
    for axis in loading.symmetry.mirrors:
        nodes = loading.mirror_nodes(space, facets, axis)
        stress[nodes] = (stress[nodes] + reflected(stress[nodes], 1 - 2 * np.eye(3)[[axis]])) / 2
    return stress


def _averaged(space: TetrahedronSpace, free: Facets, displacements: Array, law: Array) -> Array:
    """The mean at each node of its cells' stresses. On the free surface, only cells with a face there count."""
    weights = np.full(space.cells.shape, 1e-6)
    np.add.at(weights, free.cells, free.on_patch(space.element))
    response = np.tensordot(law, SOLID.operator, 1).transpose(2, 1, 0).reshape(9, 6)
    total = np.zeros((len(space.points), len(LOADS), 6))
    for start in range(0, len(space.cells), CHUNK):
        chunk = slice(start, start + CHUNK)
        gradients = _gradients(space, chunk, displacements).reshape(-1, 9, len(LOADS))
        stress = (gradients.transpose(0, 2, 1).reshape(-1, 9) @ response).reshape(-1, len(LOADS), 6)
        np.add.at(total, space.cells[chunk].ravel(), stress * weights[chunk].reshape(-1, 1, 1))
    return total / np.bincount(space.cells.ravel(), weights.ravel())[:, None, None]


def _gradients(space: TetrahedronSpace, chunk: slice, values: Array) -> Array:
    """(cells, nodes, 3, values) at the nodes. One where its cell nearly folds, as in a cusp, is read farther in."""
    element, cells = space.element, space.cells[chunk]
    both = np.concatenate([space.points[cells], values[cells]], axis=2)
    both -= both[:, :1]
    slopes = element.at_nodes[1:].transpose(1, 0, 2) @ both[:, None]
    inverse, determinant = invert(slopes[..., :3])
    cell, node = np.nonzero(determinant / space.straight_jacobians[chunk, None] < FOLDING)
    if len(cell):
        farther_in = element.tabulate(0.5 * element.doflocs[node] + 0.125)[1:].transpose(1, 0, 2)
        slopes[cell, node] = farther_in @ both[cell]
        inverse[cell, node] = invert(slopes[cell, node, :, :3])[0]
    return inverse @ slopes[..., 3:]


def reflected(stress: Array, signs: Array) -> Array:
    """The stresses (points, loads, 6) at the images of their points under `signs` (points, 3)."""
    return stress * parities(signs)[..., None] * (signs[:, ROWS] * signs[:, COLUMNS])[:, None]
