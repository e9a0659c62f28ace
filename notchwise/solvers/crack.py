"""Stress intensity factors of a cracked plate, from the domain form of the J integral."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array
from notchwise.geometries.bodies import Sheet
from notchwise.geometries.cracked import Crack
from notchwise.solvers.elasticity import SectionLoading, solve_unit_loads
from notchwise.solvers.space import TriangleSpace

LOADS = ("tension", "bending")
TOLERANCE = 2e-3
# The tries, as (fineness of the mesh, order of the elements). Each is compared with the order below on its mesh.
STEPS = ((1.0, 4), (1.0, 5), (0.6, 5), (0.4, 6))
# Under tractions alone, K depends neither on Poisson's ratio nor on the plane state. With ν = 0 and E = 1, σ = ε.
BODY = Sheet("plane-stress")


@dataclass(frozen=True, eq=False)
class Intensity:
    """K/√(πa) per unit gross nominal stress, as (loads, modes I and II)."""

    factors: Array
    error: float  # estimated, relative


def stress_intensity(crack: Crack) -> Intensity:
    """Solve the cracked section, and refine until two successive orders agree within TOLERANCE."""
    mesh = cache(lambda fineness: crack.mesh(BODY, fineness))
    solved = cache(lambda fineness, order: _factors(crack, TriangleSpace(mesh(fineness), order)))
    best, failure = None, None
    for fineness, order in STEPS:
        try:
            lower, factors = solved(fineness, order - 1), solved(fineness, order)
        except SolverError as error:  # an inverted element, say: the next mesh is finer
            failure = error
            continue
        change = np.hypot(*(factors - lower).T) / np.hypot(*factors.T)  # of each load's K
        found = Intensity(factors, float(change.max()))
        if best is None or found.error < best.error:
            best = found
        if best.error <= TOLERANCE:
            break
    if best is None:
        raise SolverError(f"no valid mesh of the cracked plate was found: {failure}")
    return best


def _factors(crack: Crack, space: TriangleSpace) -> Array:
    """K = I/2, where I = ∫ (σ_ij·u*_i,1 + σ*_ij·u_i,1 − σ:ε*·δ_1j)·q_,j dA is the part of J that couples the solution
    with a unit crack-tip field u* (Yau, Wang and Corten). Unlike J, it is linear in the load and keeps K's sign."""
    solved = solve_unit_loads(SectionLoading(crack.section(), BODY, space), BODY, space, LOADS, 0.0)
    along = crack.direction
    axes = np.array([along, [-along[1], along[0]]])
    # q is 1 at the vertices near the tip, 0 at the others, and linear in between.
    near = np.hypot(*(space.mesh.vertices - crack.tip).T)[space.cells[:, :3]] < 0.4 * crack.clearance
    ring = np.flatnonzero(near.any(axis=1) & ~near.all(axis=1))
    nodes = space.element.doflocs
    weight = near[ring] @ np.column_stack([1 - nodes.sum(axis=1), nodes]).T

    gradients, areas, positions = space.integration(ring)
    gradients = axes @ gradients
    slope = np.einsum("cpja,ca,cp->cpj", gradients, weight, areas)
    displacements = np.stack([solved[load][space.cells[ring]] @ axes.T for load in LOADS])
    real = np.einsum("cpja,lcai->lcpij", gradients, displacements)
    tip = _tip_gradients((positions - crack.tip) @ axes.T)
    stress, tip_stress = ((field + field.swapaxes(-1, -2)) / 2 for field in (real, tip))
    integral = (
        np.einsum("lcpij,mcpi,cpj->lm", stress, tip[..., 0], slope)
        + np.einsum("mcpij,lcpi,cpj->lm", tip_stress, real[..., 0], slope)
        - np.einsum("lcpij,mcpij,cp->lm", stress, tip_stress, slope[..., 0])
    )
    if crack.uncracked.mirrored:  # the model holds one side of the crack, and has no mode II
        return integral * [1.0, 0.0] / np.sqrt(np.pi * crack.length)
    return integral / 2 / np.sqrt(np.pi * crack.length)


def _tip_gradients(points: Array) -> Array:
    """∂u_i/∂x_j (modes, ..., i, j) of Williams's fields for K = 1, E = 1 and ν = 0, with the crack along −x.

    By Kolosov's formula u_1 + i·u_2 = 3φ − z·conj(φ') − conj(ψ), with φ = A√z and ψ = (conj(A) − A/2)√z.
    """
    z = points[..., 0] + 1j * points[..., 1]
    slope = 1 / (2 * np.sqrt(2 * np.pi * z))
    modes = []
    for a in (1 + 0j, -1j):
        by_z = 3 * a * slope - np.conj(a * slope)
        by_conjugate = z * np.conj(a * slope / (2 * z)) - np.conj((np.conj(a) - a / 2) * slope)
        gradient = np.stack([by_z + by_conjugate, 1j * (by_z - by_conjugate)], axis=-1)
        modes.append(np.stack([gradient.real, gradient.imag], axis=-2))
    return np.stack(modes)
