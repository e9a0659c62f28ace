"""Linear elasticity on a space: one displacement field per unit load."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Protocol

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.bodies import Body, Revolved
from notchwise.geometries.section import Section
from notchwise.solvers.assembly import BatchedForm, cell_products, products_of, reference_matrices
from notchwise.solvers.banded import BandedStiffness, is_narrow
from notchwise.solvers.condensation import SparseStiffness
from notchwise.solvers.forms import Formulation
from notchwise.solvers.frontal import FrontalStiffness
from notchwise.solvers.kinematics import Kinematics, far_stress, hooke, kinematics, supports
from notchwise.solvers.space import PrismSpace, Space, TriangleSpace, tabulated_rule

Solve = Callable[[Array, np.ndarray], Array]  # from the forces and the held unknowns to the displacements


@dataclass(frozen=True, eq=False)
class Derivatives:
    """What a strain operator acts on, at the quadrature points."""

    values: Array  # (cells, points, derivatives, functions)
    volumes: Array  # (cells, points)
    positions: Array  # (cells, points, dimension)


def derivatives(space: Space, body: Body, cells: slice | Indices = slice(None)) -> Derivatives:
    gradients, volumes, positions = space.integration(cells)
    if isinstance(body, Revolved):
        hoop = space.quadrature()[0][0] / positions[..., 1:]
        return Derivatives(
            np.concatenate([gradients, hoop[:, :, None]], axis=2), volumes * positions[..., 1], positions
        )
    return Derivatives(gradients, volumes, positions)


class SkfemKernel:
    """The general solver: scikit-fem's mappings and `Basis`, and a Cholesky factorisation by LAPACK or CHOLMOD.

    In a plane part, only the curved cells need quadrature. In a turned part all do, as the form depends on r.
    """

    def __init__(self, space: Space, body: Body) -> None:
        assert isinstance(space, TriangleSpace)
        turned = isinstance(body, Revolved)
        self._space = space
        self._integrated = np.arange(len(space.cells)) if turned else np.flatnonzero(space.curved)
        self._products = cell_products(space.basis(self._integrated), turned)

    def matrices(self, form: BatchedForm) -> Array:
        """(cells, n, n), with unknowns node by node."""
        integrated = form.cell_matrices(self._products)
        if form.turned:
            return integrated
        reference = _reference_matrices(self._space.order, form.components)
        matrices = form.straight_matrices(self._space.topology.straight.mapping(), reference)
        matrices[self._integrated] = integrated
        return matrices

    def solver(self, form: BatchedForm) -> Solve:
        stiffness = BandedStiffness if is_narrow(self._space, form.components) else SparseStiffness
        return stiffness(self._space, self.matrices(form)).solve


class TunedKernel:
    """For the meshes of one arc: our own mapping, and a frontal solver for a swept solid or else a band solver."""

    def __init__(self, space: Space, body: Body) -> None:
        self._space, self._body = space, body
        self._products = _products(derivatives(space, body)) if isinstance(space, TriangleSpace) else None

    def solver(self, form: BatchedForm) -> Solve:
        space = self._space
        if isinstance(space, TriangleSpace) and self._products is not None:
            return BandedStiffness(space, form.cell_matrices(self._products)).solve
        assert isinstance(space, PrismSpace)

        def cell_matrix(cell: int, fold: Array) -> Array:
            at = derivatives(space, self._body, slice(cell, cell + 1))
            folded = (at.values.reshape(-1, fold.shape[1]) @ fold.T).reshape(*at.values.shape[:3], -1)
            return form.cell_matrices(_products(replace(at, values=folded)))[0]

        return FrontalStiffness(space.plan, 3, cell_matrix).solve


Kernel = type[SkfemKernel] | type[TunedKernel]


class Loading(Protocol):
    """How each load acts on a space. Both give arrays of (nodes, components)."""

    def forces(self, load: str, group: Kinematics) -> Array: ...

    def held(self, load: str, group: Kinematics) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class SectionLoading:
    """On one end of a section that is held on its planes of symmetry."""

    section: Section
    body: Body
    space: Space

    def forces(self, load: str, group: Kinematics) -> Array:
        """Those of the elementary stress on the loaded end.

        That stress is in equilibrium, so its traction on the end equals its virtual work in the cells that touch it.
        """
        on_end, nodes, at = self._loaded_cells
        stress = far_stress(load, self.section, self.body, at.positions) * at.volumes[..., None]
        flux = stress @ group.operator.transpose(0, 2, 1).reshape(6, -1)  # (cells, points, derivatives and components)
        values = at.values.reshape(len(nodes), -1, nodes.shape[1])
        forces = np.zeros((len(on_end), group.formulation.components))
        np.add.at(forces, nodes, values.transpose(0, 2, 1) @ flux.reshape(*values.shape[:2], -1))
        return forces * on_end[:, None]

    def held(self, load: str, group: Kinematics) -> np.ndarray:
        return supports(load, self.body, self.space, group.formulation.components)

    @cached_property
    def _loaded_cells(self) -> tuple[np.ndarray, Indices, Derivatives]:
        """Which nodes are on the end; and the nodes and the derivatives of the cells that touch it."""
        on_end = np.zeros(len(self.space.points), dtype=bool)
        on_end[self.space.nodes_on("end")] = True
        cells = np.flatnonzero(on_end[self.space.cells].any(axis=1))
        return on_end, self.space.cells[cells], derivatives(self.space, self.body, cells)


def solve_unit_loads(
    loading: Loading,
    body: Body,
    space: Space,
    loads: tuple[str, ...],
    poisson_ratio: float,
    kernel: Kernel = TunedKernel,
) -> dict[str, Array]:
    """Displacements (nodes, components) under a unit gross nominal stress of each load, for E = 1."""
    assembler = kernel(space, body)
    displacements = {}
    for group in kinematics(body, loads):
        solve = assembler.solver(_stiffness(group.formulation, body, poisson_ratio))
        held = {load: loading.held(load, group).ravel() for load in group.loads}
        held_alike = defaultdict(list)
        for load, mask in held.items():
            held_alike[mask.tobytes()].append(load)
        for alike in held_alike.values():
            forces = np.array([loading.forces(load, group).ravel() for load in alike]).T
            for load, solution in zip(alike, solve(forces, held[alike[0]]).T, strict=True):
                displacements[load] = solution.reshape(-1, group.formulation.components)
    return displacements


@lru_cache(maxsize=8)
def _stiffness(formulation: Formulation, body: Body, poisson_ratio: float) -> BatchedForm:
    return formulation.stiffness(hooke(body, poisson_ratio))


@cache
def _reference_matrices(order: int, components: int) -> Array:
    return reference_matrices(*tabulated_rule(order), components)


def _products(at: Derivatives) -> Array:
    """As `assembly.cell_products`, without a `Basis`."""
    weighted = at.values * np.sqrt(at.volumes)[..., None, None]
    return products_of(weighted.transpose(0, 2, 3, 1))
