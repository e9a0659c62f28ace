"""Outlines to 0.1 %, meshing included, beside NGSolve; their time against the notches; and the two kernels.

NGSolve gets the fastest of orders 3 to 5, each on the coarsest of a series of meshes that meets the tolerance. It is
told that mesh and makes no error estimate. The second ratio adds the solve of the next order, which an estimate would
cost it. Both have one core.
"""

import tomllib
from functools import partial
from importlib.resources import files

import numpy as np
from ngsolve_outlines import peaks
from timing import best_of

from notchwise.geometries import BarShoulder, Outline, PlateHole, PlateNotch, shape_from
from notchwise.solvers.elasticity import SkfemKernel, TunedKernel
from notchwise.solvers.refinement import build_mesh, build_space, refine, solve_on

CASES = tomllib.loads((files("notchwise.validation") / "outlines.toml").read_text(encoding="utf-8"))
SIZES = (1, 0.7, 0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.07, 0.05)


def beside_ngsolve(name):
    table, expected = CASES[name]["geometry"], CASES[name]["expected"]["peak"]
    shape, loads = shape_from(table), list(expected)
    reference = np.array(list(expected.values())) / 1000
    peer = partial(peaks, shape.region, loads)

    def error(found):
        return np.abs(found / reference - 1).max()

    meshes = [(next((h for h in SIZES if error(peer(h, order)) <= 1e-3), None), order) for order in (3, 4, 5)]
    meshes = [(size, order) for size, order in meshes if size]
    jobs = [partial(peer, size, order + more) for more in (0, 1) for size, order in meshes]
    ours, *others = best_of(9, lambda: refine(shape_from(table)), *jobs)
    theirs, higher, (size, order) = min(zip(others, others[len(meshes) :], meshes, strict=False))
    our_peaks = refine(shape).peaks[: len(loads)] / [shape.gross_modulus(load) for load in loads]
    print(f"{name}: notchwise {1e3 * ours:.0f} ms, error {100 * error(our_peaks):.3f} %")
    print(f"  NGSolve {1e3 * theirs:.0f} ms, error {100 * error(peer(size, order)):.3f} %, order {order}, {size} radii")
    print(f"  ratio {ours / theirs:.2f} (target: 2, then 1); with an estimate, {ours / (theirs + higher):.2f}")


def grooved_shaft(notches):
    grooves = [[[x - 1, 15], [x - 1, 13, 1], [x + 1, 13, 1], [x + 1, 15]] for x in 50 + 20 * np.arange(notches)]
    length = 80 + 20 * notches
    points = [[0, 0], [0, 15], *(point for groove in grooves for point in groove), [length, 15], [length, 0]]
    return Outline(model="axisymmetric", points=points)


def growth():
    counts = (2, 5, 10, 20)
    times = best_of(3, *(lambda count=count: refine(grooved_shaft(count)) for count in counts))
    print("notches:", ", ".join(f"{count} in {seconds:.2f} s" for count, seconds in zip(counts, times, strict=True)))
    print(f"  ten times the notches take {times[-1] / times[0]:.1f} times as long (target: about 10)")


def kernels():
    plates = PlateHole(width=25, radius=4), PlateNotch(width=25, depth=4, radius=0.12, angle=60)
    for shape in (*plates, BarShoulder(diameter=40, depth=5, radius=2)):
        unit = shape.unit()
        space = build_space(unit, build_mesh(unit, 1), 1, 5)
        alone = [partial(solve_on, unit, space, 0.3, kernel) for kernel in (TunedKernel, SkfemKernel)]
        whole = [partial(refine, unit, solver=name) for name in ("tuned", "scikit-fem")]
        tuned, general, all_tuned, all_general = best_of(15, *alone, *whole)
        ratios = f"{general / tuned:.2f} for one solve, and {all_general / all_tuned:.2f} with the meshing and reading"
        print(f"{shape.name}: scikit-fem over the tuned kernel is {ratios}")


for case in "three-step-shaft", "hole-with-relief-holes":
    beside_ngsolve(case)
growth()
kernels()
