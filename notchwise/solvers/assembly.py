"""scikit-fem's curved mesh and `Basis`, and forms that are assembled for all basis functions at once.

The stock `BilinearForm` calls its integrand for each pair of basis functions, which is 4,000 times for a turned bar in
bending at order 5. An elastic form is a fixed combination of the products of derivatives, so one call finds it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import combinations_with_replacement
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, DiscreteField, Element, MappingIsoparametric, Mesh

from notchwise.core.tensors import Array, Indices


class _Mapping(MappingIsoparametric):
    """It keeps the inverse Jacobians, which a `Basis` asks for again with each of its functions."""

    _last: tuple[Any, Any, Any] = (None, None, None)

    def invDF(self, X: Array, tind: Indices | None = None) -> Array:
        if self._last[0] is not X or self._last[1] is not tind:
            self._last = X, tind, super().invDF(X, tind)
        return self._last[2]


def curved_basis(straight: Mesh, element: Element, nodes: Array, rule: tuple[Array, Array]) -> Basis:
    """The scalar, isoparametric basis whose nodes (nodes, dimension) are numbered as `Dofs(straight, element)`.

    The weights of the quadrature `rule` must be positive.
    """
    curved = replace(straight, doflocs=np.ascontiguousarray(nodes.T), elem=element, affine=False)
    return Basis(curved, element, _Mapping(curved, element), quadrature=rule, dofs=curved.dofs, disable_doflocs=True)


def unit_fields(components: int, dimension: int, turned: bool) -> tuple[DiscreteField, Any]:
    """The arguments u and w of a form, at r = 1. Over two axes (c, k), u has d_k(u_c) = 1 and nothing else."""
    derivatives = dimension + turned
    unit = np.eye(components * derivatives).reshape(components, derivatives, components, derivatives)
    value = unit[:, dimension] if turned else np.zeros_like(unit[:, 0])
    return DiscreteField(value, unit[:, :dimension]), SimpleNamespace(x=np.ones(dimension))


class BatchedForm(BilinearForm):
    """A form of vectors, Σ M[k, l, c, d]·d_k(v_c)·d_l(u_d), times r if it is `turned`. M is constant.

    d is the gradient, and on a turned part also 1/r.
    """

    def __init__(self, form: Callable[..., Array], components: int, dimension: int, turned: bool) -> None:
        super().__init__(form)
        self.components, self.dimension, self.turned = components, dimension, turned

    @cached_property
    def moduli(self) -> Array:
        """M, from the integrand of every pair of unit fields."""
        unit, w = unit_fields(self.components, self.dimension, self.turned)
        value, gradient = np.asarray(unit), unit.grad
        u = DiscreteField(value[:, None, None], gradient[:, :, None, None])
        v = DiscreteField(value[..., None, None], gradient[..., None, None])
        return np.einsum("ckdl->klcd", self.form(u, v, w))

    def assemble(self, basis: Basis) -> sparse.bsr_array:
        """The matrix on the scalar `basis`, with unknowns node by node, as `ElementVector` numbers them."""
        weighted, pattern = _weighted_derivatives(basis, self.turned), Pattern(basis.element_dofs.T)
        products = np.empty((len(weighted), len(weighted), len(pattern.transposed)))
        for first, second in combinations_with_replacement(range(len(weighted)), 2):
            products[first, second] = pattern.summed(weighted[first] @ weighted[second].transpose(0, 2, 1))
            products[second, first] = products[first, second, pattern.transposed]
        blocks = products.reshape(len(weighted) ** 2, -1).T @ self.moduli.reshape(len(weighted) ** 2, -1)
        return sparse.bsr_array((blocks.reshape(-1, self.components, self.components), *pattern.layout))

    def cell_matrices(self, products: Array) -> Array:
        """(cells, n, n), from the `cell_products` of a mesh. All the loads of a part share those."""
        cells, functions = products.shape[:2]
        # This gives the rows (a, c) and the columns (b, d) in their final order.
        by_row = self.moduli.transpose(2, 0, 1, 3).reshape(self.components, -1, self.components)
        return (products[:, :, None] @ by_row).reshape(cells, functions * self.components, -1)


def cell_products(basis: Basis, turned: bool) -> Array:
    """∫ d_k(N_a)·d_l(N_b) over each cell, as (cells, a, b, k and l)."""
    by_derivative = _weighted_derivatives(basis, turned)
    return products_of(np.concatenate(by_derivative, axis=1), len(by_derivative))


def products_of(weighted: Array, derivatives: int) -> Array:
    """`cell_products`, from d_k(N_a)·√dV as (cells, k and a, quadrature points)."""
    cells, functions = len(weighted), weighted.shape[1] // derivatives
    products = (weighted @ weighted.transpose(0, 2, 1)).reshape(cells, *(derivatives, functions) * 2)
    return products.transpose(0, 2, 4, 1, 3).reshape(cells, functions, functions, -1)


def _weighted_derivatives(basis: Basis, turned: bool) -> list[Array]:
    """For each k, d_k(N_a)·√dV as (cells, a, quadrature points)."""
    functions = [function for (function,) in basis.basis]
    derivatives = [np.array([function.grad[k] for function in functions]) for k in range(basis.mesh.dim())]
    volume = basis.dx
    if turned:
        radius = np.asarray(basis.global_coordinates())[1]
        derivatives.append(np.array(functions) / radius)
        volume = volume * radius
    return [(derivative * np.sqrt(volume)).transpose(1, 0, 2) for derivative in derivatives]


class Pattern:
    """The pairs of nodes that share a cell, as the entries of a sparse matrix."""

    def __init__(self, cells: Indices) -> None:
        nodes, count = cells.astype(np.int64), int(cells.max()) + 1
        entries, slots = np.unique(nodes[:, :, None] * count + nodes[:, None, :], return_inverse=True)
        self._slots = slots.reshape(*nodes.shape, -1)
        rows, columns = np.divmod(entries, count)
        self.layout = columns, np.searchsorted(rows, np.arange(count + 1))  # as scipy's compressed rows

    def summed(self, by_cell: Array) -> Array:
        """The entries, from the matrices (cells, nodes, nodes)."""
        return np.asarray(np.bincount(self._slots.ravel(), by_cell.ravel()), dtype=float)

    @cached_property
    def transposed(self) -> Indices:
        """For each entry, the one across the diagonal."""
        mirrored = np.empty(len(self.layout[0]), dtype=np.intp)
        mirrored[self._slots] = self._slots.transpose(0, 2, 1)
        return mirrored
