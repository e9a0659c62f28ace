"""Solve seeded random shapes with default settings, and compare each Kt and profile with a much finer solve.

Usage: python scripts/sweep.py plane|solid [COUNT] [SEED]
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
from random_shapes import plane_shapes, solid_shapes

import notchwise
from notchwise import Stresses
from notchwise.core.tensors import mises
from notchwise.geometries.bodies import Solid
from notchwise.solvers.elasticity import TunedKernel
from notchwise.solvers.refinement import ArcModel


@dataclass(frozen=True)
class Outcome:
    converged: bool
    estimate: np.ndarray  # per load
    error: np.ndarray
    profile_error: (
        float  # of the von Mises stress in tension, at a point and averaged, down to a quarter of the ligament
    )


def finer(stresses):
    """The same shape, one order higher or more, on a mesh of its own."""
    unit, solved = stresses.shape.unit(), stresses._solved.refinement
    if isinstance(unit.body(), Solid):
        fineness, order = 0.85, solved.solution.space.order + 1
    else:
        fineness, order = 0.3, 7
    model = ArcModel(unit, 0.3, TunedKernel)
    solution, sample = model.solve(model.space(fineness, order), fineness)
    return Stresses(
        stresses.shape, replace(stresses._solved, refinement=replace(solved, solution=solution, peaks=sample.peaks[0]))
    )


def compare(shape):
    stresses = notchwise.solve(shape)
    fine = finer(stresses)
    ours, true = ([each.kt(load) for load in shape.loads] for each in (stresses, fine))
    profile, spot = stresses.profile(), stresses.hot_spot({"tension": 1})
    stress = mises(profile.combine([1]))
    exact = mises(fine.stress_at(spot.position + profile.distance[:, None] * spot.normal, {"tension": 1}))
    depths = np.geomspace(1e-4, 0.25, 30) * profile.distance[-1]
    line, point = profile.line_weights(depths), profile.point_weights(depths / 4)
    return Outcome(
        stresses._solved.refinement.limit is None,
        np.array([kt.error for kt in ours]),
        np.array([abs(a.gross / b.gross - 1) for a, b in zip(ours, true, strict=True)]),
        max(float(np.abs(w @ stress / (w @ np.nan_to_num(exact)) - 1).max()) for w in (line, point)),
    )


def main(kind, count=None, seed=0):
    shapes = (
        plane_shapes(int(count or 200), int(seed)) if kind == "plane" else solid_shapes(int(count or 50), int(seed))
    )
    outcomes, failures = [], 0
    for shape in shapes:
        label = " ".join(f"{v:.4g}" if isinstance(v, float) else str(v) for v in shape.unit().table().values())
        try:
            outcomes.append(outcome := compare(shape))
        except notchwise.NotchwiseError as error:
            failures += 1
            print(f"{label}: FAILED: {error}", flush=True)
            continue
        flags = ["NOT CONVERGED"] * (not outcome.converged) + ["UNDER"] * bool((outcome.error > outcome.estimate).any())
        figures = f"estimate {100 * outcome.estimate.max():.3f} %, error {100 * outcome.error.max():.3f} %"
        print(f"{label}: {figures}, profile {100 * outcome.profile_error:.3f} %", *flags, flush=True)
    covered = sum(bool((each.error <= each.estimate).all()) for each in outcomes)
    print(f"\n{failures} failed, {sum(each.converged for each in outcomes)} converged")
    print(f"The estimate covers the error under every load in {covered} of {len(outcomes)}")
    print(f"Largest error: Kt {100 * max(each.error.max() for each in outcomes):.3f} %", end=", ")
    print(f"profile {100 * max(each.profile_error for each in outcomes):.3f} %")
    return bool(failures) or covered < 0.95 * len(outcomes)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
