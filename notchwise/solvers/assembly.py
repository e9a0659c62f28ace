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
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, DiscreteField, Element, Mesh

from notchwise.core.tensors import Array


def curved_basis(straight: Mesh, element: Element, nodes: Array, rule: tuple[Array, Array]) -> Basis:
    """The scalar, isoparametric basis whose nodes (nodes, dimension) are numbered as `Dofs(straight, element)`."""
    curved = replace(straight, doflocs=np.ascontiguousarray(nodes.T), elem=element, affine=False)
    return Basis(curved, element, quadrature=rule, dofs=curved.dofs, disable_doflocs=True)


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
        if basis not in _PRODUCTS:
            _PRODUCTS[basis] = _products(basis, self.turned)
        products, columns, row_starts = _PRODUCTS[basis]
        blocks = products.T @ self.moduli.reshape(len(products), -1)
        return sparse.bsr_array((blocks.reshape(-1, self.components, self.components), columns, row_starts))


# All the loads of a part share them.
_PRODUCTS: WeakKeyDictionary[Basis, tuple[Array, np.ndarray, np.ndarray]] = WeakKeyDictionary()


def _products(basis: Basis, turned: bool) -> tuple[Array, np.ndarray, np.ndarray]:
    """∫ d_k(N_a)·d_l(N_b) as (k and l, entries), with the columns and the rows' starts of those entries (a, b)."""
    functions = [function for (function,) in basis.basis]
    derivatives = [np.array([function.grad[k] for function in functions]) for k in range(basis.mesh.dim())]
    volume = basis.dx
    if turned:
        radius = np.asarray(basis.global_coordinates())[1]
        derivatives.append(np.array(functions) / radius)
        volume = volume * radius
    weighted = [(derivative * np.sqrt(volume)).transpose(1, 0, 2) for derivative in derivatives]

    nodes = basis.element_dofs.T.astype(np.int64)
    entries, slots = np.unique(nodes[:, :, None] * basis.N + nodes[:, None, :], return_inverse=True)
    slots = slots.reshape(len(nodes), basis.Nbfun, basis.Nbfun)
    transposed = np.empty(len(entries), dtype=np.intp)
    transposed[slots] = slots.transpose(0, 2, 1)
    products = np.empty((len(weighted), len(weighted), len(entries)))
    for first, second in combinations_with_replacement(range(len(weighted)), 2):
        by_cell = weighted[first] @ weighted[second].transpose(0, 2, 1)
        products[first, second] = np.bincount(slots.ravel(), by_cell.ravel())
        products[second, first] = products[first, second, transposed]
    rows, columns = np.divmod(entries, basis.N)
    return products.reshape(-1, len(entries)), columns, np.searchsorted(rows, np.arange(basis.N + 1))
