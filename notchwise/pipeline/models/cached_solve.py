"""Solutions, kept in the cache."""

from functools import lru_cache

import numpy as np

from notchwise.geometries import Shape
from notchwise.pipeline.models.cache import Entry, key_of, read_entry, write_entry
from notchwise.pipeline.models.stresses import solve_shape
from notchwise.postprocess.solved_shape import SolvedShape
from notchwise.solvers.convergence import Refinement, Step
from notchwise.solvers.limits import Settings
from notchwise.solvers.solution import Solution
from notchwise.solvers.surface import Solved

_FIGURES = ("peaks", "errors", "notch_peaks", "notch_errors", "end_effect")


def cached_solve(shape: Shape, settings: Settings) -> SolvedShape:
    """`solve_shape`, through the cache. Shapes that differ only in scale share an entry."""
    return SolvedShape(shape, _refinement(shape.unit(), settings), settings)


@lru_cache(maxsize=2)
def _refinement(unit: Shape, settings: Settings) -> Refinement:
    key = key_of("solution", unit.identity(), settings)
    if entry := read_entry(key):
        return _unpacked(entry, unit, settings.poisson_ratio)
    refinement = solve_shape(unit, settings).refinement
    write_entry(key, _packed(refinement))
    return refinement


def _packed(refinement: Refinement) -> Entry:
    solution = refinement.solution
    arrays = solution.arrays()
    arrays |= {name: array for name in _FIGURES if (array := getattr(refinement, name)) is not None}
    steps = [
        (int(s.order), int(s.elements), int(s.unknowns), s.peaks.tolist(), np.asarray(s.errors).tolist())
        for s in refinement.steps
    ]
    facts = {"loads": solution.loads, "steps": steps, "tolerance": refinement.tolerance, "limit": refinement.limit}
    return Entry(facts, arrays)


def _unpacked(entry: Entry, unit: Shape, poisson_ratio: float) -> Refinement:
    facts, arrays = entry.facts, entry.arrays
    solution: Solved
    if unit.cad:
        from notchwise.solvers.solids.solution import SolidSolution

        solution = SolidSolution.from_arrays(dict(arrays), poisson_ratio)
    else:
        solution = Solution.from_arrays(arrays, unit, tuple(facts["loads"]), poisson_ratio)
    steps = tuple(
        Step(order, elements, unknowns, np.array(peaks), errors and np.array(errors))
        for order, elements, unknowns, peaks, errors in facts["steps"]
    )
    figures = {name: arrays[name] for name in _FIGURES if name in arrays}
    return Refinement(solution, steps, tolerance=facts["tolerance"], limit=facts["limit"], **figures)
