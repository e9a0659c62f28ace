"""Solve seeded random outlines with default settings, and compare every notch's Kt with a much finer solve.

Usage: python scripts/random_outlines.py [COUNT] [SEED]
"""

import sys
from dataclasses import replace

import numpy as np
from random_shapes import logarithmic

from notchwise import NotchwiseError
from notchwise.geometries import Outline
from notchwise.pipeline.models.stresses import solve_shape
from notchwise.postprocess.kt import highest_kt, notch_kt
from notchwise.solvers.outline_model import OutlineModel

SIZE, PITCH = 40, 24  # mm: the width or the diameter, and the room for each feature


def _rounding(rng, room):
    """A radius, or the semi-axes of an ellipse."""
    radius = room * logarithmic(rng, 0.02, 0.98)
    return [radius] if rng.random() < 0.8 else [radius, radius * rng.uniform(0.3, 1)]


def _edge(rng, features, level, lowest, highest):
    """Corners from left to right: steps, U, V and flat grooves. Each feature is one notch or two."""
    points = []
    for x in features:
        depth = logarithmic(rng, 0.02, 0.9) * (level - lowest)
        half = logarithmic(rng, 0.3, 5)
        kind = rng.choice(["step", "U", "V", "flat"])
        if kind == "step":
            new = level + depth if level + depth < highest and rng.random() < 0.5 else level - depth
            rounding = _rounding(rng, min(depth, 8))
            points += [[x, level, *rounding * (new > level)], [x, new, *rounding * (new < level)]]
            level = new
        elif kind == "V":
            largest = np.hypot(half, depth) * half / depth
            points += [[x - half, level], [x, level - depth, largest * logarithmic(rng, 0.02, 0.9)], [x + half, level]]
        else:
            half = min(half, depth) if kind == "U" else half
            corners = [[half]] * 2 if kind == "U" else [_rounding(rng, min(half, depth)) for _ in range(2)]
            floor = [[x + side * half, level - depth, *corner] for side, corner in zip((-1, 1), corners, strict=True)]
            points += [[x - half, level], *floor, [x + half, level]]
    return points, level


def _outline(rng):
    slots = SIZE * rng.uniform(0.5, 2) + PITCH * np.arange(rng.integers(1, 8))
    length, kind = (
        slots[-1] + SIZE * rng.uniform(0.5, 2),
        rng.choice(["shaft", "tube", "plate", "lug"], p=[0.3, 0.2, 0.4, 0.1]),
    )
    inner = {"shaft": 0, "tube": rng.uniform(2, 14)}.get(kind, -SIZE / 2)
    floor = {"shaft": 4, "tube": inner + 0.55 * (SIZE / 2 - inner)}.get(kind, 10)
    top, right_top = _edge(rng, slots[rng.random(len(slots)) < 0.7], SIZE / 2, floor, SIZE * 0.7)
    below = slots[rng.random(len(slots)) < 0.3 * (kind != "shaft")] + rng.uniform(-5, 5)
    bottom, right_bottom = _edge(
        rng, below, -inner, -inner - 0.4 * (SIZE / 2 - inner) if kind == "tube" else 10, -inner
    )
    bottom = [[x, -y, *rest] for x, y, *rest in bottom[::-1]]
    points = [[0, inner], [0, SIZE / 2], *top, [length, right_top], [length, -right_bottom], *bottom]
    if kind in ("shaft", "tube"):
        return Outline(model="axisymmetric", points=points)
    holes = [
        {"centre": [x, rng.uniform(-3, 3)], "semi_axes": [logarithmic(rng, 0.3, 6.5) for _ in range(2)]}
        for x in slots[1:][rng.random(len(slots) - 1) < 0.5]
    ]
    holes.append(
        {"centre": [slots[0], rng.uniform(-3, 3)], "radius": logarithmic(rng, 1, 6.5), "pin": bool(kind == "lug")}
    )
    return Outline(model=str(rng.choice(["plane-stress", "plane-strain"])), points=points, holes=holes)


def random_outlines(count, seed=0):
    """With one to ten notches. One with none is drawn again; any other refusal is a failure."""
    rng = np.random.default_rng(seed)
    while count:
        try:
            outline = _outline(rng)
        except NotchwiseError as error:
            if "no concave curve" not in str(error):
                raise
            continue
        if len(outline.region.notches) <= 10:
            count -= 1
            yield outline


def compare(outline):
    """Whether it converged; and the estimates and the true errors, of each load's Kt and of every notch's."""
    solved = solve_shape(outline)
    refinement = solved.refinement
    model = OutlineModel(outline.region, outline.body(), refinement.solution.loads, 0.3, outline.region)
    fine = replace(solved, refinement=replace(refinement, solution=model.solve(model.space(0.42, 7), 0.42)[0]))
    notches = range(len(solved.notches))
    of_part, of_notches = [], []
    for index, load in enumerate(outline.loads):
        ours, true = ([notch_kt(each, notch, load) for notch in notches] for each in (solved, fine))
        sizes = np.maximum(refinement.notch_peaks[:, index], [kt.gross for kt in true])
        of_notches += [(a.error, abs(a.gross - b.gross) / size) for a, b, size in zip(ours, true, sizes, strict=True)]
        size = max(highest_kt(true).gross, 1e-3)
        of_part.append((highest_kt(ours).error, abs(highest_kt(ours).gross - highest_kt(true).gross) / size))
    return refinement.limit is None, np.array(of_part), np.array(of_notches)


def main(count=200, seed=0):
    outcomes, failures = [], 0
    for number, outline in enumerate(random_outlines(int(count), int(seed))):
        label = f"{number}: {outline.model}, {len(outline.region.notches)} notches"
        try:
            outcomes.append(outcome := compare(outline))
        except NotchwiseError as error:
            failures += 1
            print(f"{label}: FAILED: {error}", flush=True)
            continue
        converged, (estimate, error), _ = outcome[0], outcome[1].T, outcome[2]
        flags = ["NOT CONVERGED"] * (not converged) + ["UNDER"] * bool((error > estimate).any())
        print(f"{label}: estimate {100 * estimate.max():.3f} %, error {100 * error.max():.3f} %", *flags, flush=True)
    covered = sum(bool((part[:, 1] <= part[:, 0]).all()) for _, part, _ in outcomes)
    estimates, errors = np.concatenate([notches for *_, notches in outcomes]).T
    print(f"\n{failures} failed, {sum(converged for converged, *_ in outcomes)} converged")
    print(f"The estimate covers the error under every load in {covered} of {len(outcomes)}")
    print(f"and in {np.count_nonzero(errors <= estimates)} of {len(errors)} pairs of a notch and a load")
    print(f"Largest error in Kt: {100 * max(part[:, 1].max() for _, part, _ in outcomes):.3f} %")
    return bool(failures) or covered < 0.95 * len(outcomes)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
