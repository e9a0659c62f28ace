"""scikit-fem's curved mesh and `Basis`, and forms that are assembled for all basis functions at once.

The stock `BilinearForm` calls its integrand for each pair of basis functions, which is 4,000 times for a turned bar in
bending at order 5. An elastic form is a fixed combination of the products of derivatives, so one call finds it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import combinations_with_replacement
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, DiscreteField, MappingAffine, MappingIsoparametric, Mesh
from skfem.assembly import Dofs

from notchwise.core.tensors import Array, Indices


class _Mapping(MappingIsoparametric):
    """x = Σ x_a·N_a, summed over all the nodes at once, and kept for the quadrature points.

    A `Basis` asks for the inverse Jacobians again with each of its functions.
    """

    def __init__(self, curved: Mesh, dofs: Dofs, points: Array, cells: Indices | None) -> None:
        super().__init__(curved, dofs.element)
        self._points, self._cells = points, cells
        table = dofs.element.at_rule(points).transpose(0, 2, 1)
        numbers = dofs.element_dofs.T if cells is None else dofs.element_dofs.T[cells]
        nodes = curved.doflocs[:, numbers]  # (dimension, cells, nodes)
        self._positions = nodes @ table[0]
        self._jacobians = (nodes - nodes[..., :1])[:, None] @ table[1:]
        self._inverses = super().invDF(points, cells)

    def _is_kept(self, X: Array, tind: Indices | None) -> bool:
        return X is self._points and tind is self._cells

    def F(self, X: Array, tind: Indices | None = None) -> Array:
        return self._positions if self._is_kept(X, tind) else super().F(X, tind)

    def J(self, i: int, j: int, X: Array, tind: Indices | None = None) -> Array:
        return self._jacobians[i, j] if self._is_kept(X, tind) else super().J(i, j, X, tind)

    def invDF(self, X: Array, tind: Indices | None = None) -> Array:
        return self._inverses if self._is_kept(X, tind) else super().invDF(X, tind)


def curved_basis(dofs: Dofs, nodes: Array, rule: tuple[Array, Array], cells: Indices | None = None) -> Basis:
    """The scalar, isoparametric basis whose nodes (nodes, dimension) are numbered by the `dofs` of a straight mesh.

    It covers the `cells`, or all. The weights of the quadrature `rule` must be positive.
    """
    curved = replace(dofs.topo, doflocs=np.ascontiguousarray(nodes.T), elem=dofs.element, affine=False)
    mapping = _Mapping(curved, dofs, rule[0], cells)
    return Basis(curved, dofs.element, mapping, elements=cells, quadrature=rule, dofs=dofs, disable_doflocs=True)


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
        weighted = _weighted_derivatives(basis, self.turned).transpose(1, 0, 2, 3)
        pattern = _Pattern(basis.element_dofs.T)
        products = np.empty((len(weighted), len(weighted), len(pattern.transposed)))
        for first, second in combinations_with_replacement(range(len(weighted)), 2):
            products[first, second] = pattern.summed(weighted[first] @ weighted[second].transpose(0, 2, 1))
            products[second, first] = products[first, second, pattern.transposed]
        blocks = products.reshape(len(weighted) ** 2, -1).T @ self.moduli.reshape(len(weighted) ** 2, -1)
        return sparse.bsr_array((blocks.reshape(-1, self.components, self.components), *pattern.layout))

    def cell_matrices(self, products: Array) -> Array:
        """(cells, n, n), from the `cell_products` of a mesh. All the loads of a part share those."""
        pairs, cells, functions, _ = products.shape
        matrices = np.empty((cells, functions, self.components, functions * self.components))
        for component in range(self.components):
            rows = products.reshape(pairs, -1).T @ self.moduli[:, :, component].reshape(pairs, -1)
            matrices[:, :, component] = rows.reshape(cells, functions, -1)
        return matrices.reshape(cells, functions * self.components, -1)

    def straight_matrices(self, mapping: MappingAffine, reference: Array) -> Array:
        """`cell_matrices` of straight cells in a part that is not turned, from their `reference_matrices`.

        The Jacobian A is constant. So a cell's form is that of the reference cell with the moduli
        M'[i, j] = |det A|·Σ A⁻¹[i, k]·A⁻¹[j, l]·M[k, l].
        """
        factors = np.einsum("ikc,jlc->cijkl", mapping.invA * np.abs(mapping.detA), mapping.invA)
        pairs = self.dimension**2
        moduli = factors.reshape(-1, pairs) @ self.moduli.reshape(pairs, -1)
        matrices = moduli.reshape(len(factors), -1) @ reference.reshape(len(reference), -1)
        return matrices.reshape(-1, *reference.shape[1:])


def reference_matrices(table: Array, weights: Array, components: int) -> Array:
    """The reference cell's matrix for each M[i, j, c, d] = 1, from its basis `table` at the quadrature points."""
    products = np.einsum("iqa,jqb,q->ijab", table[1:], table[1:], weights)
    # A translation must do no work. Rounding that is left here is the same in every cell, and so would add up.
    products[..., -1] = -np.apply_along_axis(math.fsum, 3, products[..., :-1])
    products[..., -1, :] = -np.apply_along_axis(math.fsum, 2, products[..., :-1, :])
    unit, unknowns = np.eye(components), components * table.shape[2]
    return np.einsum("ijab,ce,df->ijcdaebf", products, unit, unit).reshape(-1, unknowns, unknowns)


def cell_products(basis: Basis, turned: bool) -> Array:
    """∫ d_k(N_a)·d_l(N_b) over each cell, as (k and l, cells, a, b)."""
    return products_of(_weighted_derivatives(basis, turned))


def products_of(weighted: Array) -> Array:
    """`cell_products`, from d_k(N_a)·√dV as (cells, k, a, quadrature points)."""
    cells, _, functions, _ = weighted.shape
    by_derivative = weighted.transpose(1, 0, 2, 3)
    transposed = np.ascontiguousarray(by_derivative.transpose(0, 1, 3, 2))
    return (by_derivative[:, None] @ transposed).reshape(-1, cells, functions, functions)


def _weighted_derivatives(basis: Basis, turned: bool) -> Array:
    """d_k(N_a)·√dV as (cells, k, a, quadrature points)."""
    functions = [function for (function,) in basis.basis]
    derivatives = np.array([function.grad for function in functions])
    volume = basis.dx
    if turned:
        radius = np.asarray(basis.global_coordinates())[1]
        derivatives = np.concatenate([derivatives, np.array(functions)[:, None] / radius], axis=1)
        volume = volume * radius
    derivatives *= np.sqrt(volume)
    return derivatives.transpose(2, 1, 0, 3)


class _Pattern:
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
