"""Swept solids to 0.5 % on the tuned kernel's prisms, beside the same parts as CAD on scikit-fem's tetrahedra."""

import sys
from functools import partial
from importlib import import_module
from pathlib import Path

from timing import best_of

from notchwise.geometries import BarHole, BarNotch
from notchwise.geometries.solids.cad import DrilledTube
from notchwise.solvers.refinement import refine
from notchwise.solvers.solids.refinement import refine_solid

sys.path.append(str(Path(__file__).parents[1] / "tests"))
solids = import_module("step_solids")

SLOTS = [(BarNotch(diameter=16, depth=3, radius=r), solids.Built(solids.slotted_bar, (16, 3, r))) for r in (0.5, 1.5)]
HOLES = [(BarHole(diameter=30, radius=r), DrilledTube(30, 0, r)) for r in (1, 3, 7)]

for shape, cad in SLOTS + HOLES:
    tuned, general = best_of(2, partial(refine, shape.unit()), partial(refine_solid, cad, 0.005))
    print(f"{shape.name}, radius {shape.radius}: {general:.2f} s over {tuned:.2f} s is {general / tuned:.2f}")
