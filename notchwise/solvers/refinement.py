"""Solve a shape, estimate the error of each Kt, and refine until it meets the tolerance."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.errors import Fault, InputError, SolverError
from notchwise.core.tensors import Array, dominant_principal, mises
from notchwise.geometries.bodies import Solid
from notchwise.geometries.grading import grade, layers
from notchwise.geometries.mesh import SectionMesh, mesh_section
from notchwise.geometries.shape import Shape
from notchwise.solvers.elasticity import SectionLoading, solve_unit_loads
from notchwise.solvers.limits import MEMORY_LIMIT, default_tolerance
from notchwise.solvers.notch_surface import NotchSurface
from notchwise.solvers.solution import Solution
from notchwise.solvers.space import PrismSpace, TriangleSpace
from notchwise.solvers.tuning import single_threaded

# The tries, as (fineness of the mesh, order of the elements). Each is compared with the order below on its mesh.
PLANE_STEPS = ((1.0, 5), (1.0, 6), (0.6, 6), (0.6, 7), (0.35, 7), (0.2, 7), (0.2, 8))
SOLID_STEPS = ((1.0, 4), (0.75, 4), (0.75, 5), (0.5, 5), (0.35, 5))
# Between the low orders of a solid, the difference is several times the error of the higher (scripts/sweep.py).
SOLID_SHARE = 0.7
HOT_ZONE = 0.97  # the share of the peak above which the two orders are compared
PROFILE_CHANGE = 5  # tolerances by which the profile may differ between orders; its error is some times less
NOISE = 1e-5  # what rounding and the finite length of the model leave in any Kt


@dataclass(frozen=True, eq=False)
class Step:
    """One solve. Its peaks and their estimated relative errors are per unit load; the first solve has no estimate."""

    order: int
    elements: int
    unknowns: int
    peaks: Array
    errors: Array | None


@dataclass(frozen=True, eq=False)
class Refinement:
    solution: Solution
    steps: tuple[Step, ...]
    peaks: Array
    errors: Array
    tolerance: float
    limit: str | None  # why refining stopped short of the tolerance


def unit_loads(shape: Shape) -> tuple[str, ...]:
    return (*shape.loads, "cross_bending") if "torsion" in shape.loads else shape.loads


def build_mesh(shape: Shape, fineness: float) -> SectionMesh:
    section, body = shape.section(), shape.body()
    return mesh_section(section.edges, body, grade(section, body, fineness))


def build_space(shape: Shape, mesh: SectionMesh, fineness: float, order: int) -> TriangleSpace | PrismSpace:
    body = shape.body()
    triangles = TriangleSpace(mesh, order)
    if isinstance(body, Solid):
        return PrismSpace(triangles, body, layers(shape.section(), body, fineness))
    return triangles


def solve_on(shape: Shape, space: TriangleSpace | PrismSpace, poisson_ratio: float) -> Solution:
    section, body, loads = shape.section(), shape.body(), unit_loads(shape)
    displacements = solve_unit_loads(SectionLoading(section, body, space), body, space, loads, poisson_ratio)
    return Solution(section, body, space, loads, poisson_ratio, displacements)


def memory(space: TriangleSpace | PrismSpace) -> float:
    """The peak memory of a solve in GB, beyond that of Python and its libraries. A plane one needs next to none."""
    return space.plan.memory(3) / 1e9 if isinstance(space, PrismSpace) else 0.0


@single_threaded()
def refine(
    shape: Shape, tolerance: float | None = None, poisson_ratio: float = 0.3, memory_limit: float = MEMORY_LIMIT
) -> Refinement:
    """Solve the unit loads of a shape.

    The estimate is the largest difference between two successive orders anywhere near the peak. That is about the
    error of the lower order, and the higher one is reported. A difference at one point could vanish by chance.
    """
    tolerance = tolerance or default_tolerance(shape)
    solid = isinstance(shape.body(), Solid)
    notch = NotchSurface(shape.section(), shape.body())
    meshes: dict[float, SectionMesh] = {}
    samples: dict[tuple[float, int], Sample] = {}
    steps: list[Step] = []
    best: Refinement | None = None
    limit = "the finest mesh was reached"
    failure = None
    for fineness, order in SOLID_STEPS if solid else PLANE_STEPS:
        try:
            mesh = meshes[fineness] = meshes.get(fineness) or build_mesh(shape, fineness)
            unsolved = [p for p in (order - 1, order) if (fineness, p) not in samples]
            spaces = [build_space(shape, mesh, fineness, p) for p in unsolved]
            if (need := memory(spaces[-1])) > memory_limit:
                limit = f"it needs about {need:.2g} GB, and the memory limit is {memory_limit:g} GB"
                if best is None:
                    raise InputError(Fault("memory_limit", f"this solid is refused, as {limit}", "raise the limit"))
                break
            for space in spaces:
                solution = solve_on(shape, space, poisson_ratio)
                sample = samples[fineness, space.order] = take_sample(solution, notch)
                lower = samples.get((fineness, space.order - 1))
                errors = _estimate(sample.surface, lower.surface, solid) if lower else None
                peaks = notch.peaks(sample.surface)
                steps.append(Step(space.order, len(space.cells), solution.unknowns, peaks, errors))
        except SolverError as error:  # an inverted element, say: the next mesh is finer
            failure = error
            continue
        assert lower is not None and errors is not None
        if best is None or errors.max() <= max(best.errors.max(), tolerance):
            best = Refinement(solution, (), steps[-1].peaks, errors, tolerance, None)
        if errors.max() <= tolerance and sample.change(lower) <= PROFILE_CHANGE * tolerance:
            break
    if best is None:
        raise SolverError(f"no valid mesh of this {shape.name} was found: {failure}")
    return replace(best, steps=tuple(steps), limit=None if best.errors.max() <= tolerance else limit)


@dataclass(frozen=True, eq=False)
class Sample:
    surface: Array  # (points, loads): the size of the dominant principal stress on the notch
    below: Array  # the von Mises stress in tension, down from the root

    def change(self, lower: "Sample") -> float:
        """The largest relative difference in the profile. Where it passes through zero, its mean so far counts."""
        size = np.maximum(self.below, 0.5 * np.cumsum(self.below) / np.arange(1, len(self.below) + 1))
        return float(np.max(np.abs(self.below - lower.below) / size))


def take_sample(solution: Solution, notch: NotchSurface) -> Sample:
    positions, normals = notch.meshed
    stress = solution.stress_at(np.vstack([positions, notch.below()]))
    surface = np.abs(dominant_principal(solution.on_surface(stress[: len(positions)], normals)))
    if not np.isfinite(surface).all():
        raise SolverError("the mesh does not follow the notch")
    if "cross_bending" in solution.loads and not isinstance(solution.body, Solid):
        surface[:, -1] = surface[:, solution.loads.index("bending")]  # the same field, a quarter turn on
    return Sample(surface, mises(stress[len(positions) :, 0]))


def _estimate(stress: Array, lower: Array, solid: bool) -> Array:
    peak = stress.max(axis=0)
    near_peak = (stress >= HOT_ZONE * peak) | (lower >= HOT_ZONE * lower.max(axis=0))
    difference = np.where(near_peak, np.abs(stress - lower), 0).max(axis=0) / peak
    return difference * (SOLID_SHARE if solid else 1) + NOISE
