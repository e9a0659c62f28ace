"""Solve a shape's unit loads by the model that suits it. That of the shapes with one arc is here."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from notchwise.core.progress import PROGRESS
from notchwise.core.tensors import dominant_principal, mises
from notchwise.geometries.bodies import Solid
from notchwise.geometries.grading import grade, layers
from notchwise.geometries.mesh import SectionMesh, mesh_section
from notchwise.geometries.shape import Shape
from notchwise.solvers.convergence import Refinement, Sample, converge
from notchwise.solvers.elasticity import Kernel, SectionLoading, SkfemKernel, TunedKernel, solve_unit_loads
from notchwise.solvers.limits import MEMORY_LIMIT, Solver, default_tolerance
from notchwise.solvers.notch_surface import NotchSurface
from notchwise.solvers.solution import Solution
from notchwise.solvers.space import PrismSpace, TriangleSpace
from notchwise.solvers.tuning import single_threaded

# The tries, as (fineness of the mesh, order of the elements).
PLANE_STEPS = ((1.0, 5), (1.0, 6), (0.6, 6), (0.6, 7), (0.35, 7), (0.2, 7), (0.2, 8))
SOLID_STEPS = ((1.0, 4), (0.75, 4), (0.75, 5), (0.5, 5), (0.35, 5))
# Between the low orders of a solid, the difference is several times the error of the higher (scripts/sweep.py).
SOLID_SHARE = 0.7


@single_threaded()
def refine(
    shape: Shape,
    tolerance: float | None = None,
    poisson_ratio: float = 0.3,
    memory_limit: float = MEMORY_LIMIT,
    solver: Solver = "auto",
    out_of_plane: bool = False,
) -> Refinement:
    """Solve the unit loads of a shape, until the error of each peak meets the tolerance."""
    tolerance = tolerance or default_tolerance(shape)
    if shape.cad:
        from notchwise.solvers.solids.refinement import refine_solid

        return refine_solid(shape.cad, tolerance, poisson_ratio, memory_limit, PROGRESS.info)
    if shape.region:
        from notchwise.solvers.outline_model import refine_outline

        return refine_outline(shape.region, shape.body(), unit_loads(shape), poisson_ratio, tolerance, memory_limit)
    kernel = TunedKernel if solver == "tuned" or isinstance(shape.body(), Solid) else SkfemKernel
    return converge(ArcModel(shape, poisson_ratio, kernel, out_of_plane), tolerance, memory_limit)


def unit_loads(shape: Shape, out_of_plane: bool = False) -> tuple[str, ...]:
    return (*shape.loads, "cross_bending") if out_of_plane or "torsion" in shape.loads else shape.loads


def build_mesh(shape: Shape, fineness: float) -> SectionMesh:
    section, body = shape.section(), shape.body()
    return mesh_section(section.edges, body, grade(section, body, fineness))


def build_space(shape: Shape, mesh: SectionMesh, fineness: float, order: int) -> TriangleSpace | PrismSpace:
    body = shape.body()
    triangles = TriangleSpace(mesh, order)
    if isinstance(body, Solid):
        return PrismSpace(triangles, body, layers(shape.section(), body, fineness))
    return triangles


def solve_on(
    shape: Shape,
    space: TriangleSpace | PrismSpace,
    poisson_ratio: float,
    kernel: Kernel = TunedKernel,
    out_of_plane: bool = False,
) -> Solution:
    section, body, loads = shape.section(), shape.body(), unit_loads(shape, out_of_plane)
    displacements = solve_unit_loads(SectionLoading(section, body, space), body, space, loads, poisson_ratio, kernel)
    return Solution(section, body, space, loads, poisson_ratio, displacements)


@dataclass(frozen=True, eq=False)
class ArcModel:
    """A half or a quarter of a shape with one arc."""

    shape: Shape
    poisson_ratio: float
    kernel: Kernel
    out_of_plane: bool = False
    _meshes: dict[float, SectionMesh] = field(default_factory=dict)

    profile_change = 5

    @cached_property
    def _notch(self) -> NotchSurface:
        return NotchSurface(self.shape.section(), self.shape.body())

    @property
    def steps(self) -> tuple[tuple[float, int], ...]:
        return SOLID_STEPS if isinstance(self._notch.body, Solid) else PLANE_STEPS

    @property
    def error_share(self) -> float:
        return SOLID_SHARE if isinstance(self._notch.body, Solid) else 1.0

    def space(self, fineness: float, order: int) -> TriangleSpace | PrismSpace:
        if fineness not in self._meshes:
            self._meshes[fineness] = build_mesh(self.shape, fineness)
        return build_space(self.shape, self._meshes[fineness], fineness, order)

    def memory(self, space: TriangleSpace | PrismSpace) -> float:
        """A plane solve needs next to none."""
        return space.plan.memory(3) / 1e9 if isinstance(space, PrismSpace) else 0.0

    def solve(self, space: TriangleSpace | PrismSpace, fineness: float) -> tuple[Solution, Sample]:
        solution, notch = solve_on(self.shape, space, self.poisson_ratio, self.kernel, self.out_of_plane), self._notch
        positions, normals = notch.meshed
        stress = solution.at_their_peaks(solution.stress_at(np.concatenate([positions, notch.below])))
        surface = np.abs(dominant_principal(solution.on_surface(stress[: len(positions)], normals)))
        sample = Sample.of(surface, mises(stress[None, len(positions) :, 0]), np.zeros(len(surface), int))
        return solution, replace(sample, peaks=notch.peaks(sample.surface)[None])
