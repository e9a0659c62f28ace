"""Which curved tetrahedron holds a point, and the value of a field there."""

import numpy as np

from notchwise.core.compiled import compiled
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.cad import Vector
from notchwise.solvers.elements import tetrahedron
from notchwise.solvers.space import OUTSIDE

STRAY = 0.2  # how far outside the reference cell an iterate may go


class Locator:
    """A binary tree of boxes over the cells, and Newton's method in each cell whose box holds the point."""

    def __init__(self, nodes: Array, order: int) -> None:
        """`nodes` are those of each cell: (cells, nodes, 3)."""
        self.element = tetrahedron(order)
        self._origins = np.ascontiguousarray(nodes[:, 0])
        self._powers = np.ascontiguousarray(self.element.lattice[:, 1:])
        monomials = (self.element.doflocs[:, None] ** self._powers).prod(axis=2)
        self._nodes = nodes - nodes[:, :1]
        self._polynomials = np.linalg.inv(monomials) @ self._nodes
        low, high = nodes.min(axis=1), nodes.max(axis=1)
        self._sizes = (high - low).max(axis=1)
        slack = 0.03 * self._sizes[:, None]  # a curved side bulges between its nodes
        self._leaves = _halved((low + high) / 2)
        boxes = np.hstack([low - slack, -high - slack])[self._leaves]
        boxes[self._leaves < 0] = np.inf
        levels = [boxes]
        while len(levels[-1]) > 1:
            levels.append(np.minimum(levels[-1][::2], levels[-1][1::2]))
        self._boxes = np.vstack([levels[-1], *levels[::-1]])  # box k holds boxes 2k and 2k + 1

    def locate(self, points: Array) -> tuple[Indices, Array]:
        """The cell of each point, or −1 outside the mesh, and its reference coordinates there."""
        tree = self._boxes, self._leaves, self._origins, self._sizes, self._polynomials, self._powers
        grid = np.ascontiguousarray(self.element.doflocs)
        return _locate(np.ascontiguousarray(points, dtype=float), *tree, self._nodes, grid)


def _halved(centres: Array) -> Indices:
    """The cells, padded with −1, in an order whose halves, quarters and so on each lie together."""
    count = 1 << (len(centres) - 1).bit_length()
    order = np.arange(count) % len(centres)
    padding = np.arange(count) >= len(centres)
    slots = np.arange(count)[None]
    while slots.shape[1] > 1:
        places = centres[order[slots]]
        along = places[np.arange(len(slots)), :, np.ptp(places, axis=1).argmax(axis=1)]
        slots = np.take_along_axis(slots, along.argsort(axis=1), axis=1).reshape(2 * len(slots), -1)
    return np.where(padding, -1, order)[slots[:, 0]]


@compiled()
def _locate(
    points: Array,
    boxes: Array,
    leaves: Indices,
    origins: Array,
    sizes: Array,
    polynomials: Array,
    powers: Indices,
    nodes: Array,
    grid: Array,
) -> tuple[Indices, Array]:
    cells, references = np.full(len(points), -1), np.zeros((len(points), 3))
    stack, reference = np.empty(64, np.intp), np.empty(3)
    rising, state = np.ones((3, powers.max() + 2)), np.empty((4, 3))
    for index in range(len(points)):
        x, y, z = _row(points, index)
        stack[0], depth, least = 1, 1, OUTSIDE
        while depth and least > 1e-9:
            depth -= 1
            box = stack[depth]
            above = x >= boxes[box, 0] and y >= boxes[box, 1] and z >= boxes[box, 2]
            if not (above and -x >= boxes[box, 3] and -y >= boxes[box, 4] and -z >= boxes[box, 5]):
                continue
            if box < len(leaves):
                stack[depth], stack[depth + 1] = 2 * box, 2 * box + 1
                depth += 2
                continue
            cell = leaves[box - len(leaves)]
            target = x - origins[cell, 0], y - origins[cell, 1], z - origins[cell, 2]
            _start(grid, nodes[cell], target, reference)
            miss = _invert(polynomials[cell], powers, target, reference, rising, state) / sizes[cell]
            if miss < least:
                least, cells[index] = miss, cell
                for axis in range(3):
                    references[index, axis] = reference[axis]
    return cells, references


@compiled()
def _start(grid: Array, nodes: Array, target: Vector, at: Array) -> None:
    """Set `at` just inside the nearest node. From the middle of a thin, curved cell, Newton's steps may go astray."""
    least = np.inf
    for node in range(len(nodes)):
        arm = nodes[node, 0] - target[0], nodes[node, 1] - target[1], nodes[node, 2] - target[2]
        if _dot(arm, arm) < least:
            least = _dot(arm, arm)
            for axis in range(3):
                at[axis] = 0.9 * grid[node, axis] + 0.025


@compiled()
def _invert(polynomial: Array, powers: Indices, target: Vector, at: Array, rising: Array, state: Array) -> float:
    """Newton's steps improve the reference coordinates `at`. Returns how far the target lies outside the cell."""
    miss = np.inf
    for step in range(12):
        _evaluate(polynomial, powers, at, rising, state)
        rest = target[0] - state[0, 0], target[1] - state[0, 1], target[2] - state[0, 2]
        duals = _duals(_row(state, 1), _row(state, 2), _row(state, 3))
        earlier, miss = miss, _dot(rest, rest) ** 0.5
        if miss < 1e-11 or (step > 2 and abs(miss - earlier) < 0.02 * miss):
            break
        for axis in range(3):
            at[axis] = max(at[axis] + _dot(duals[axis], rest), -STRAY)
        excess = max(at[0] + at[1] + at[2] - 1 - STRAY, 0.0)
        for axis in range(3):
            at[axis] -= excess * (at[axis] + STRAY) / (excess + 1 + 4 * STRAY)
    a, b, c = duals
    slant = a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2]
    beyond = (at[0] + at[1] + at[2] - 1) / _dot(slant, slant) ** 0.5
    for axis in range(3):
        beyond = max(beyond, -at[axis] / _dot(duals[axis], duals[axis]) ** 0.5)
    return miss + max(beyond, 0.0)


@compiled(inline=True)
def _evaluate(polynomial: Array, powers: Indices, at: Array, rising: Array, state: Array) -> None:
    """Leave the position and its three slopes in `state`. `rising[axis, n + 1]` is a coordinate to the power n."""
    for axis in range(3):
        for power in range(2, rising.shape[1]):
            rising[axis, power] = rising[axis, power - 1] * at[axis]
    state[:] = 0.0
    for term in range(len(powers)):
        i, j, k = powers[term, 0], powers[term, 1], powers[term, 2]
        u, v, w = rising[0, i + 1], rising[1, j + 1], rising[2, k + 1]
        for axis in range(3):
            coefficient = polynomial[term, axis]
            state[0, axis] += coefficient * (u * v * w)
            state[1, axis] += coefficient * (i * rising[0, i] * v * w)
            state[2, axis] += coefficient * (j * u * rising[1, j] * w)
            state[3, axis] += coefficient * (k * u * v * rising[2, k])


@compiled(inline=True)
def _row(matrix: Array, row: int) -> Vector:
    return matrix[row, 0], matrix[row, 1], matrix[row, 2]


@compiled()
def _duals(a: Vector, b: Vector, c: Vector) -> tuple[Vector, Vector, Vector]:
    """The gradients of the reference coordinates, from the slopes of the position along them."""
    scale = 1 / (_dot(a, _cross(b, c, 1.0)) + 1e-100)
    return _cross(b, c, scale), _cross(c, a, scale), _cross(a, b, scale)


@compiled(inline=True)
def _cross(a: Vector, b: Vector, scale: float) -> Vector:
    return scale * (a[1] * b[2] - a[2] * b[1]), scale * (a[2] * b[0] - a[0] * b[2]), scale * (a[0] * b[1] - a[1] * b[0])


@compiled(inline=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
