"""Each load as a boundary-value problem: its formulation, its symmetry, and the stress far from the notch."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.bodies import RADIUS, Body, Revolved, Sheet, Slab
from notchwise.geometries.section import Section
from notchwise.solvers.forms import PLANE, SOLID, TURNED, Formulation
from notchwise.solvers.space import Space

# x runs along the part and the notch faces +y. "bending" is σ_xx ∝ y, and "cross_bending" is σ_xx ∝ z.
# The sign that each load takes when x, y or z is reflected.
PARITY = {"tension": (1, 1, 1), "bending": (1, -1, 1), "cross_bending": (1, 1, -1), "torsion": (-1, -1, -1)}
PARITY["pin"] = PARITY["tension"]  # about the middle of the thickness, which is the only plane that a lug is halved on


# The unknowns that are 0 on a turned bar's axis: u_r; u_θ; U and D.
HELD_ON_AXIS = {"tension": [1], "torsion": [0], "bending": [0, 2]}


@dataclass(frozen=True, eq=False)
class Kinematics:
    """Loads that share one stiffness matrix."""

    loads: tuple[str, ...]
    formulation: Formulation

    @property
    def operator(self) -> Array:
        return self.formulation.operator


def kinematics(body: Body, loads: tuple[str, ...]) -> list[Kinematics]:
    if isinstance(body, Revolved):
        return [Kinematics((load,), TURNED[load]) for load in loads if load in TURNED]
    return [Kinematics(loads, PLANE if isinstance(body, Sheet) else SOLID)]


def hooke(body: Body, poisson_ratio: float) -> Array:
    """Hooke's law σ = λ·tr(ε)·I + 2G·ε as a 6 × 6 matrix, for E = 1.

    G = E/2(1 + ν). Lamé's λ is 2Gν/(1 − 2ν), or Eν/(1 − ν²) in plane stress.
    """
    shear = 1 / (2 + 2 * poisson_ratio)
    matrix = np.diag([2 * shear, 2 * shear, 2 * shear, shear, shear, shear])
    if body == Sheet("plane-stress"):
        matrix[:2, :2] += poisson_ratio / (1 - poisson_ratio**2)
    else:
        matrix[:3, :3] += 2 * shear * poisson_ratio / (1 - 2 * poisson_ratio)
    return matrix


def far_stress(load: str, section: Section, body: Body, points: Array) -> Array:
    """The elementary stress (..., 6) at the loaded end, under a unit gross nominal stress.

    That is σ = F/A, σ = M·y/I or τ = T·r/J. An end that is narrower than the gross section
    carries the same force or moment on a smaller A, I or J.
    """
    stress = np.zeros((*points.shape[:-1], 6))
    y = points[..., 1] / RADIUS
    half_depth = body.thickness / 2 if isinstance(body, Slab) else RADIUS
    z = points[..., 2] / half_depth if points.shape[-1] == 3 else 0.0
    if load == "tension":
        stress[..., 0] = 1.0  # σ_xx
    elif load == "bending":
        stress[..., 0] = y
    elif load == "cross_bending":
        stress[..., 0] = z
    else:
        stress[..., 3] = -z  # τ_xy
        stress[..., 5] = y  # τ_xz
    end = section.loaded_end
    gross_over_end = RADIUS / max(abs(end.start[1]), abs(end.end[1]))
    return stress * gross_over_end ** _section_power(load, body)


def _section_power(load: str, body: Body) -> int:
    """The power of the width or the diameter in the section's A, I or J."""
    if isinstance(body, Revolved):
        return 2 if load == "tension" else 4  # A = πd²/4; I = πd⁴/64 and J = πd⁴/32
    return 3 if load == "bending" else 1  # I = t·w³/12; A = t·w, and I = w·t³/12 out of the plane


def supports(load: str, body: Body, space: Space, components: int) -> np.ndarray:
    """Which unknowns (nodes, components) are held at zero."""
    held = np.zeros((len(space.points), components), dtype=bool)
    end = space.nodes_on("end")
    if isinstance(body, Revolved):
        held[space.nodes_on("mirror"), 0] = True
        held[space.nodes_on("axis")[:, None], HELD_ON_AXIS[load]] = True
        if load == "bending":
            held[end[0], 1] = True
        return held
    normal_axes = {"mirror": 0, "axis": body.across}  # of the planes of symmetry
    if components == 3:
        normal_axes["middle"] = 3 - body.across
    for plane, axis in normal_axes.items():
        # A symmetric load holds the normal displacement on the plane, an antisymmetric one the others.
        normal = np.arange(components) == axis
        symmetric = PARITY[load][axis] > 0
        held[space.nodes_on(plane)] |= normal if symmetric else ~normal
    hold_rigid_motions(held, space.points, end)
    return held


@cache
def _rigid_motions(dimension: int) -> tuple[Array, Array]:
    """t and R of each motion u = t + x·R: the translations, and then the rotations."""
    planes = list(combinations(range(dimension), 2))
    translations = np.eye(dimension + len(planes), dimension)[:, None]
    rotations = np.zeros((len(translations), dimension, dimension))
    for rotation, (first, second) in zip(rotations[dimension:], planes, strict=True):
        rotation[second, first], rotation[first, second] = -1, 1
    return translations, rotations


def hold_rigid_motions(held: np.ndarray, points: Array, end: Indices) -> None:
    """Hold just enough unknowns at the end to stop what the planes leave free. The load does no work on those."""
    dimension = points.shape[1]
    translations, rotations = _rigid_motions(dimension)
    nodes, axes = held.nonzero()
    at_held = (translations + points[nodes] @ rotations)[:, np.arange(len(nodes)), axes]
    at_end = translations + points[end] @ rotations  # (motions, nodes, dimension)
    free = list(at_end.reshape(len(at_end), -1)[(np.abs(at_held) < 1e-6).all(axis=1)])
    while free:
        motion = free.pop()
        pin = int(np.abs(motion).argmax())
        held[end[pin // dimension], pin % dimension] = True
        free = [other - motion * other[pin] / motion[pin] for other in free]
