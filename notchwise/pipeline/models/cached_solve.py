"""Solutions, kept in the cache."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from notchwise.geometries import Shape
from notchwise.geometries.mesh import Curve, SectionMesh
from notchwise.geometries.outlines.region import Region
from notchwise.pipeline.models.cache import Entry, key_of, read_entry, write_entry
from notchwise.pipeline.models.stresses import solve_shape
from notchwise.postprocess.solved_shape import SolvedShape
from notchwise.solvers.convergence import Refinement, Step
from notchwise.solvers.limits import Solver
from notchwise.solvers.solution import Solution
from notchwise.solvers.space import PrismSpace, TriangleSpace

_FIGURES = ("peaks", "errors", "notch_peaks", "notch_errors", "end_effect")


def cached_solve(
    shape: Shape, tolerance: float | None, poisson_ratio: float, memory_limit: float, solver: Solver = "auto"
) -> SolvedShape:
    """`solve_shape`, through the cache. Shapes that differ only in scale share an entry."""
    return SolvedShape(shape, _refinement(shape.unit(), tolerance, poisson_ratio, memory_limit, solver))


@lru_cache(maxsize=2)
def _refinement(
    unit: Shape, tolerance: float | None, poisson_ratio: float, memory_limit: float, solver: Solver
) -> Refinement:
    key = key_of("solution", unit.identity(), tolerance, poisson_ratio, memory_limit, solver)
    if entry := read_entry(key):
        return _unpacked(entry, unit, poisson_ratio)
    refinement = solve_shape(unit, tolerance, poisson_ratio, memory_limit, solver).refinement
    write_entry(key, _packed(refinement))
    return refinement


def _packed(refinement: Refinement) -> Entry:
    solution = refinement.solution
    assert isinstance(solution, Solution)
    arrays = _mesh_and_displacements(solution)
    arrays |= {name: array for name in _FIGURES if (array := getattr(refinement, name)) is not None}
    steps = [
        (int(s.order), int(s.elements), int(s.unknowns), s.peaks.tolist(), np.asarray(s.errors).tolist())
        for s in refinement.steps
    ]
    facts = {"loads": solution.loads, "steps": steps, "tolerance": refinement.tolerance, "limit": refinement.limit}
    return Entry(facts, arrays)


def _unpacked(entry: Entry, unit: Shape, poisson_ratio: float) -> Refinement:
    facts, arrays = entry.facts, entry.arrays
    solution = _solution(arrays, unit, tuple(facts["loads"]), poisson_ratio)
    steps = tuple(
        Step(order, elements, unknowns, np.array(peaks), errors and np.array(errors))
        for order, elements, unknowns, peaks, errors in facts["steps"]
    )
    figures = {name: arrays[name] for name in _FIGURES if name in arrays}
    return Refinement(solution, steps, tolerance=facts["tolerance"], limit=facts["limit"], **figures)


def _mesh_and_displacements(solution: Solution) -> dict[str, np.ndarray]:
    mesh = solution.triangles.mesh
    arrays = {"vertices": mesh.vertices, "triangles": mesh.triangles, "order": np.array(solution.space.order)}
    arrays |= {f"stations {index}": stations for index, stations in enumerate(mesh.stations)}
    if isinstance(solution.space, PrismSpace):
        arrays["layers"] = solution.space.layers
    return arrays | solution.displacements


def _solution(arrays: Mapping[str, np.ndarray], unit: Shape, loads: tuple[str, ...], poisson_ratio: float) -> Solution:
    section, body = unit.region or unit.section(), unit.body()
    loops = section.loops if isinstance(section, Region) else [[Curve(edge, body) for edge in section.edges]]
    curves = tuple(curve for loop in loops for curve in loop)
    stations = tuple(arrays[f"stations {index}"] for index in range(len(curves)))
    mesh = SectionMesh(arrays["vertices"], arrays["triangles"], curves, stations, tuple(map(len, loops)))
    triangles = TriangleSpace(mesh, int(arrays["order"]))
    space = PrismSpace(triangles, body, arrays["layers"]) if "layers" in arrays else triangles
    return Solution(
        section, body, space, loads, poisson_ratio, {load: arrays[load] for load in loads if load in arrays}
    )
