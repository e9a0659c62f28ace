"""Seeded random keyways and drilled tubes: is every mesh valid, and does the estimate cover the error?

The error is that of Kt as it is reported, against a solve at half the tolerance, whose meshes are its own.

    python scripts/random_solids.py [COUNT] [SEED]
"""

import sys
import time

import numpy as np

from notchwise.core.errors import NotchwiseError
from notchwise.geometries.solids.cad import DrilledTube, Keyway
from notchwise.geometries.standards.sizes import keyway
from notchwise.postprocess.kt import field_kt
from notchwise.postprocess.solved_field import SolvedField
from notchwise.solvers.solids.refinement import refine_solid

# Diameters, each with the range of the floor's radius that DIN 6885 gives it.
SHAFTS = [(22, 0.16, 0.25), (30, 0.16, 0.25), (38, 0.25, 0.4), (58, 0.25, 0.4)]


def solids(count, seed):
    rng = np.random.default_rng(seed)
    for index in range(count):
        if index % 3 == 0:
            diameter, *radii = SHAFTS[rng.integers(len(SHAFTS))]
            width, depth = keyway(diameter).values()
            yield Keyway(*_rounded(diameter, width, depth, width * rng.uniform(1.5, 4), rng.uniform(*radii)))
        elif index % 3 == 1:
            width, depth = 30 * rng.uniform(0.15, 0.35), 30 * rng.uniform(0.08, 0.2)
            bore = rng.choice([0, rng.uniform(0.3, 0.8) * (30 - 2 * depth)])
            radius = min(width / 2, depth / 2) * rng.uniform(0.15, 0.7)
            yield Keyway(*_rounded(30, width, depth, width * rng.uniform(1.1, 5), radius, bore))
        else:
            bore = 30 * rng.uniform(0.3, 0.9)
            yield DrilledTube(*_rounded(30, bore, bore / 2 * rng.uniform(0.08, 0.7)))


def _rounded(*dimensions):
    return [round(float(dimension), 2) for dimension in dimensions]


def kts(refinement):
    field = SolvedField(refinement.solution, 1.0)
    return np.array([field_kt(field, load, zooms=2) for load in field.loads])


def main(count=30, seed=0):
    errors, estimates, failed = [], [], 0
    for cad in solids(count, seed):
        start = time.perf_counter()
        try:
            solved = refine_solid(cad)
            seconds = time.perf_counter() - start
            finer = refine_solid(cad, solved.tolerance / 2, memory_limit=8)
        except NotchwiseError as error:
            failed += 1
            print(cad, error, flush=True)
            continue
        errors.append(np.abs(kts(solved) / kts(finer) - 1))
        estimates.append(solved.errors)
        covered = np.array(errors) <= estimates
        print(f"{cad}: {seconds:.1f} s, {solved.solution.unknowns:,} unknowns")
        for name, values in ("error", errors[-1]), ("estimate", solved.errors), ("finer", finer.errors):
            print(f"  {name} {np.round(100 * values, 2)} %", end="")
        print(
            f"\n  {len(errors)} solved, {failed} failed; covered: {covered.mean():.0%} of Kt, "
            f"all four in {covered.all(axis=1).mean():.0%} of solids; largest error {100 * np.max(errors):.2f} %",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
