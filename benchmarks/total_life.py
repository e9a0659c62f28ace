"""`total-life` beside the elastic solve before it, and on a million samples beside `strain-life`."""

import itertools
import os

import numpy as np
from timing import best_of

from notchwise.geometries import BarGroove, PlateNotch
from notchwise.life import History, Problem, assess
from notchwise.life.methods import METHODS
from notchwise.materials import load_material
from notchwise.pipeline.elastic import solve_elastic
from notchwise.pipeline.evaluation import evaluate
from notchwise.pipeline.inputs.case import open_case, parse_case
from notchwise.pipeline.models.stresses import solve
from notchwise.pipeline.worst_point import worst_point

os.environ["NOTCHWISE_CACHE"] = "off"
STEEL = load_material("Man-Ten (keyhole benchmark)")
NUDGES = itertools.count(1)


def constant_amplitude(kind, **dimensions):
    def new_shape():
        """So that no solution is reused."""
        return kind(**dimensions | {"radius": dimensions["radius"] + 1e-6 * next(NUDGES)})

    load = {"section": "net", "tension": {"amplitude": 90, "ratio": 0}}
    tables = {"geometry": new_shape(), "material": STEEL, "load": load, "analysis": {"methods": ["total-life"]}}
    case = parse_case(*open_case(tables))
    elastic = solve_elastic(case)
    problem = evaluate(case, elastic).problem
    life, solved = best_of(9, lambda: worst_point(METHODS["total-life"], problem, elastic), lambda: solve(new_shape()))
    print(
        f"{kind.name}: life {1000 * life:.1f} ms, elastic solve {1000 * solved:.1f} ms: "
        f"ratio {life / solved:.2f} (target under 1)"
    )


def long_history():
    tables = {"geometry": BarGroove(diameter=30, depth=5, radius=2), "material": STEEL}
    problem = evaluate(parse_case(*open_case(tables))).problem
    profile, part = problem.profile, problem.part
    signal = np.random.default_rng(0).normal(0, 20, (1_000_000, 1))

    def job(method):
        return lambda: assess(Problem(profile, History(signal), STEEL, part=part), [method])

    total, strain = best_of(5, job("total-life"), job("strain-life"))
    print(f"A million samples {total:.3f} s, strain-life {strain:.3f} s: ratio {total / strain:.2f} (target under 3)")


if __name__ == "__main__":
    constant_amplitude(PlateNotch, width=25, depth=4, radius=0.12, angle=60)
    constant_amplitude(BarGroove, diameter=30, depth=5, radius=2)
    long_history()
