"""Lagrange elements of any order for scikit-fem, whose own stop at the fourth on triangles."""

from functools import cache
from itertools import product

import numpy as np
from skfem.element import ElementH1
from skfem.refdom import RefLine, RefTet, RefTri

from notchwise.core.tensors import Array


@cache
def lobatto(order: int) -> Array:
    """The Gauss-Lobatto points on [0, 1]. They interpolate a curve far better than equal steps do.

    The inner ones are the zeros of the slope of Legendre's polynomial, and so the eigenvalues of the symmetric matrix
    of its recurrence (Golub and Welsch). Those are real by construction, which a general root finder's are not.
    """
    degree = np.arange(1, order - 1)
    recurrence = np.zeros((order - 1, order - 1))
    recurrence[degree, degree - 1] = np.sqrt(degree * (degree + 2) / ((2 * degree + 1) * (2 * degree + 3)))
    zeros = np.linalg.eigvalsh(recurrence)
    symmetric = (zeros - zeros[::-1]) / 2
    return (np.concatenate([[-1], symmetric, [1]]) + 1) / 2


class Lagrange(ElementH1):
    """The nodal basis on `doflocs`, tabulated for all its functions at once."""

    nodal_dofs = 1

    def __init__(self, order: int, nodes: Array, powers: np.ndarray) -> None:
        self.maxdeg, self.doflocs, self._powers = order, nodes, powers
        self.dofnames = ["u"] * len(nodes)
        self._coefficients = self._derivatives() @ np.linalg.inv(self._monomials(nodes))
        self.at_nodes = self.tabulate(nodes)
        self._last: tuple[Array | None, Array] = None, self.at_nodes

    def _monomials(self, points: Array) -> Array:
        """(points, monomials), in coordinates that are centred on the cell and doubled."""
        dimension = points.shape[1]
        rising = np.empty((self.maxdeg + 1, dimension, len(points)))
        rising[0] = 1
        rising[1:] = 2 * (points.T - 1 / (dimension + 1))
        for power in range(2, self.maxdeg + 1):
            rising[power] *= rising[power - 1]
        monomials = rising[self._powers[:, 0], 0]
        for axis in range(1, dimension):
            monomials *= rising[self._powers[:, axis], axis]
        return monomials.T

    def _derivatives(self) -> Array:
        """The matrices that take a polynomial's coefficients to its own, and to those of each of its derivatives."""
        powers = self._powers
        matrices = [np.eye(len(powers))]
        for step in np.eye(powers.shape[1], dtype=int):
            one_lower = (powers[:, None] == powers - step).all(axis=2)
            matrices.append(one_lower * 2 * (powers @ step))
        return np.array(matrices)

    def tabulate(self, points: Array) -> Array:
        """Values, then each derivative: (1 + dimension, points, functions)."""
        table = self._monomials(points) @ self._coefficients
        # Gradients must sum to zero exactly, or a translation would strain the tiny elements at a sharp root.
        gradients, functions = table[1:], table.shape[2]
        gradients -= gradients.sum(axis=2, keepdims=True) / functions
        return table

    def at_rule(self, X: Array) -> Array:
        """`tabulate` at scikit-fem's points (dimension, ...). It asks for each function at the same points."""
        points, table = self._last
        if points is not X:
            table = self.tabulate(X.reshape(len(X), -1).T)
            self._last = X, table
        return table

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        table = self.at_rule(X)[..., i].reshape(-1, *X.shape[1:])
        return table[0], table[1:]


class LagrangeLine(Lagrange):
    """Its nodes are in order along the line."""

    refdom = RefLine

    def __init__(self, order: int) -> None:
        super().__init__(order, lobatto(order)[:, None], np.arange(order + 1)[:, None])


class LagrangeTriangle(Lagrange):
    """On the Lobatto grid of Blyth and Pozrikidis. Meshes must list each triangle's vertices in rising order."""

    refdom = RefTri

    def __init__(self, order: int) -> None:
        self.facet_dofs, self.interior_dofs = order - 1, (order - 1) * (order - 2) // 2
        inner = range(1, order)
        # Steps (i, j) of each node, in scikit-fem's order: vertices, the facets 01, 12 and 02, the interior.
        self.lattice = np.array(
            [(0, 0), (order, 0), (0, order)]
            + [(i, 0) for i in inner]
            + [(order - j, j) for j in inner]
            + [(0, j) for j in inner]
            + [(i, j) for i in inner for j in range(1, order - i)]
        )
        a, b, c = (lobatto(order)[steps] for steps in (*self.lattice.T, order - self.lattice.sum(axis=1)))
        super().__init__(order, np.column_stack([1 + 2 * a - b - c, 1 + 2 * b - a - c]) / 3, self.lattice)
        self.barycentric = np.column_stack([1 - self.doflocs.sum(axis=1), self.doflocs])


class LagrangeTetrahedron(Lagrange):
    """On the Lobatto grid of Luo and Pozrikidis, whose faces are those of `LagrangeTriangle`.

    Meshes must list each tetrahedron's vertices in rising order.
    """

    refdom = RefTet

    def __init__(self, order: int) -> None:
        self.edge_dofs = order - 1
        self.facet_dofs = (order - 1) * (order - 2) // 2
        self.interior_dofs = (order - 1) * (order - 2) * (order - 3) // 6
        # The steps of each node towards the four vertices, in scikit-fem's order: vertices, edges, facets, interior.
        entities = [[0], [1], [2], [3], *RefTet.edges, *RefTet.facets, [0, 1, 2, 3]]
        steps = [step for step in product(range(order + 1), repeat=4) if sum(step) == order]
        self.lattice = np.array([step for on in entities for step in steps if np.flatnonzero(step).tolist() == on])
        spaced, used = lobatto(order)[self.lattice], self.lattice > 0
        shortfall = (1 - spaced.sum(axis=1, keepdims=True)) / used.sum(axis=1, keepdims=True)
        self.barycentric = np.where(used, spaced + shortfall, 0.0)
        super().__init__(order, self.barycentric[:, 1:], self.lattice[:, 1:])


line = cache(LagrangeLine)
triangle = cache(LagrangeTriangle)
tetrahedron = cache(LagrangeTetrahedron)
