"""Solve a solid, estimate the error of each Kt, and refine its hot spots until that meets the tolerance."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from notchwise.core.errors import Fault, InputError, SolverError
from notchwise.geometries.outlines.pieces import coordinates
from notchwise.geometries.solids.cad import Cad
from notchwise.geometries.solids.kernel import KernelLate
from notchwise.geometries.solids.patches import Patches, lattice
from notchwise.geometries.solids.sizing import Sizing, first_sizing
from notchwise.geometries.solids.survey import Survey, survey
from notchwise.geometries.solids.symmetry import Symmetry
from notchwise.solvers.convergence import Refinement, Step
from notchwise.solvers.limits import CAD_TOLERANCE, MEMORY_LIMIT
from notchwise.solvers.solids.curving import ORDERS
from notchwise.solvers.solids.elasticity import solve_orders
from notchwise.solvers.solids.estimate import Gauge, Reading
from notchwise.solvers.solids.free_surface import FreeSurface
from notchwise.solvers.solids.loading import LOADS, Loading
from notchwise.solvers.solids.meshing import CurvedMesh, valid_mesh
from notchwise.solvers.solids.solution import SolidSolution
from notchwise.solvers.tuning import single_threaded

MOST_MESHES = 7
HOT = 0.85  # the share of a peak above which the first, coarse solve marks a hot spot
RIDGE = 0.93  # the same, on later meshes
AT_HOT_SPOTS = 0.45  # the size of their cells over that of the first mesh, at the default tolerance
GB_PER_CELL, GB_TO_ASSEMBLE = 1.5e-4, 0.6


@dataclass(frozen=True, eq=False)
class _Solved:
    mesh: CurvedMesh
    solution: SolidSolution
    reading: Reading
    patches: Patches  # those of the reading


@dataclass(eq=False)
class _Model:
    cad: Cad
    survey: Survey
    symmetry: Symmetry
    poisson_ratio: float
    progress: Callable[[str], None]
    steps: list[Step] = field(default_factory=list)

    def solve(self, mesh: CurvedMesh, orders: int) -> _Solved:
        """With so many of the mesh's orders."""
        part, size = self.survey, self.survey.size
        loading = Loading(
            Symmetry(part.centre / size, self.symmetry.mirrors),
            np.array([[end.x, *end.centroid] for end in part.ends]) / size,
            np.array([part.gross_modulus(load) / size ** (2 if load == "tension" else 3) for load in LOADS]),
        )
        facets = loading.free(mesh.facets)
        notch = part.notches_of(facets.patches.moved(np.eye(3), np.zeros(3), size), self.symmetry)
        free = FreeSurface(loading.symmetry, facets.patches, notch, part.sharp_sides / size, loading.ends[:, 0])
        gauge = Gauge(free, facets, self.poisson_ratio)
        stresses = solve_orders(mesh.spaces, mesh.facets, loading, self.poisson_ratio)
        for space in mesh.spaces[:orders]:
            self.progress(f"solving {len(space.cells):,} cells of order {space.order}: {space.points.size:,} unknowns")
            stress = next(stresses)
            reading = gauge.read(space, stress)
            errors = reading.errors if space is not mesh.spaces[0] else None
            self.steps.append(Step(space.order, len(space.cells), space.points.size, reading.peaks, errors))
        solution = SolidSolution(space.points, space.cells, stress, free, self.poisson_ratio)
        return _Solved(mesh, solution, reading, gauge.facets.patches)

    def finer(self, solved: _Solved, factors: np.ndarray) -> Sizing:
        """The sizing of a mesh, with the size of each patch of the notches times its factor, where that is below 1."""
        patches = solved.patches.select(factors < 1)
        points = patches.at(lattice(2)[0] * 0.75 + 1 / 12)
        sizes = np.repeat(patches.sizes * factors[factors < 1], points.shape[1])
        return solved.mesh.sizing.finer_at(points.reshape(-1, 3) * self.survey.size, sizes * self.survey.size)


def memory(mesh: CurvedMesh) -> float:
    """The peak memory of a solve in GB, beyond that of Python and its libraries."""
    return GB_TO_ASSEMBLE + GB_PER_CELL * len(mesh.spaces[0].cells)


def _too_large(mesh: CurvedMesh, memory_limit: float) -> str | None:
    need = memory(mesh)
    return f"it needs about {need:.2g} GB, and the memory limit is {memory_limit:g} GB" if need > memory_limit else None


@single_threaded()
def refine_solid(
    cad: Cad,
    tolerance: float | None = None,
    poisson_ratio: float = 0.3,
    memory_limit: float = MEMORY_LIMIT,
    progress: Callable[[str], None] | None = None,
) -> Refinement:
    """Solve the unit loads of a solid.

    Quadratic cells on a coarse mesh show where the notches are hot, and the next mesh is finer there. It is solved at
    orders 3 and 4, and the fourth is reported. On each patch of a notch, a share of the largest difference between the
    two is added to the stress. The estimate is how far that lifts the peak. Patches that lift it too far are refined.
    """
    tolerance, tell = tolerance or CAD_TOLERANCE, progress or (lambda line: None)
    part = survey(cad)
    _require_a_notch(part)
    tell("meshing")
    symmetry, mesh = _first_mesh(cad, part)
    if limit := _too_large(mesh, memory_limit):
        raise InputError(Fault("memory_limit", f"this solid is refused, as {limit}", "raise the limit"))
    model = _Model(cad, part, symmetry, poisson_ratio, tell)
    coarse = model.solve(mesh, 1)
    factor = AT_HOT_SPOTS * max(tolerance / CAD_TOLERANCE, 0.3) ** (1 / 3)
    sizing = model.finer(coarse, np.where(coarse.reading.heat().max(axis=1) > HOT, factor, 1))
    best: _Solved | None = None
    for _ in range(MOST_MESHES):
        tell("meshing the hot spots")
        try:
            mesh = valid_mesh(cad, symmetry, sizing)
            if limit := _too_large(mesh, memory_limit):
                break
            solved = model.solve(mesh, len(ORDERS))
        except SolverError as error:
            limit = str(error)
            break
        shortfall = solved.reading.shortfall()
        tell(f"estimated error {100 * solved.reading.errors.max():.2g} %")
        if best is None or shortfall.max() < best.reading.shortfall().max():
            best = solved
        if shortfall.max() <= tolerance:
            break
        sizing = model.finer(solved, _factors(shortfall / tolerance, solved.reading.heat()))
    best = best or model.solve(coarse.mesh, len(ORDERS))
    reading = best.reading
    limit = None if reading.errors.max() <= tolerance else limit or "the finest mesh was reached"
    errors = reading.errors
    return Refinement(
        best.solution,
        tuple(model.steps),
        reading.peaks,
        errors,
        tolerance,
        limit,
        reading.notch_peaks,
        reading.notch_errors,
    )


def _factors(shortfall: np.ndarray, heat: np.ndarray) -> np.ndarray:
    """Of the patches' sizes, from their shortfalls (patches, loads) in tolerances. The error goes as the size cubed.

    Every new mesh has its own noise. So the aim is well within the tolerance, all along the ridge of a peak.
    """
    worst = shortfall.max(axis=0)
    excess = np.where((heat > RIDGE) & (worst > 1), worst, shortfall).max(axis=1)
    return np.where(excess > 0.5, np.clip((0.3 / np.maximum(excess, 0.5)) ** (1 / 3), 0.45, 0.8), 1)


def _require_a_notch(part: Survey) -> None:
    if part.notches:
        return
    if not len(part.sharp_edges):
        raise InputError(
            Fault("file", "the solid has no notch between its ends", "check that its axis is the right one")
        )
    place = coordinates(part.sharp_edges[0].round(3))
    cause = f"the solid has no rounded notch, and its sharp inner edge at {place} mm has no finite Kt"
    raise InputError(Fault("file", cause, "give that edge its real radius"))


def _first_mesh(cad: Cad, part: Survey) -> tuple[Symmetry, CurvedMesh]:
    """Of the piece that the planes of symmetry leave; or of the whole, if that piece cannot be cut out or meshed."""
    symmetry = Symmetry(part.centre, part.mirrors)
    try:
        return symmetry, valid_mesh(cad, symmetry, first_sizing(part, symmetry))
    except SolverError as error:
        if not symmetry.mirrors or isinstance(error, KernelLate):
            raise
    whole = replace(symmetry, mirrors=())
    return whole, valid_mesh(cad, whole, first_sizing(part, whole))
