"""The reference keyway in tension, bending and torsion to 1 %, from its STEP file, beside NGSolve.

NGSolve gets both cores and the same quarter model. It gets the faster of orders 3 and 4, each on the coarsest of a
series of meshes on which the three peaks are within the tolerance. It makes no error estimate. notchwise makes one,
finds the hot spots and the symmetry itself, and also solves the fourth load.
"""

import resource
import sys
from functools import partial
from pathlib import Path

import numpy as np
from timing import best_of

import notchwise.validation
from notchwise.geometries.solids.cad import StepFile
from notchwise.geometries.solids.survey import survey
from notchwise.solvers.solids.refinement import refine_solid

PATH = Path(notchwise.validation.__file__).with_name("keyway.step")
RADIUS, FLOOR, HALF_LENGTH = 0.6, 11, 45
# Gross Kt from NGSolve at order 5: its peaks per N and per N·mm, times the area and the section moduli.
REFERENCE = np.array([4.46e-3 * 706.858, 0.946e-3 * 2650.72, 0.586e-3 * 5301.44])


def ours():
    survey.cache_clear()
    return refine_solid(StepFile.read(PATH)).peaks[:3]


def peer(size, order):
    import ngsolve as ng
    from netgen import occ
    from ngsolve_peer import peak, solve

    with ng.TaskManager():
        quarter = occ.OCCGeometry(str(PATH)).shape * occ.Box((0, -30, 0), (60, 30, 30))
        for face in quarter.faces:
            x, y, z = face.center
            face.name = "end" if x > HALF_LENGTH - 1e-6 else "mirror" if x < 1e-6 else "middle" if z < 1e-6 else "free"
            if face.name == "free" and FLOOR + 0.01 < y < FLOOR + RADIUS:
                face.name, face.maxh = "notch", size * RADIUS
        # By default Netgen would put two elements on every radius, which is far more than 1 % needs.
        settings = {"maxh": 15, "grading": 0.5, "curvaturesafety": 1 / size, "closeedgefac": 0}
        mesh = ng.Mesh(occ.OCCGeometry(quarter).GenerateMesh(**settings))
        mesh.Curve(order)
        y, z = ng.y / 15, ng.z / 15
        in_torsion = {"dirichletx": "middle", "dirichlety": "mirror|middle", "dirichletz": "mirror"}
        stresses = [
            *solve(mesh, order, [ng.CF((1, 0, 0)), ng.CF((y, 0, 0))], dirichletx="mirror", dirichletz="middle"),
            *solve(mesh, order, [ng.CF((0, -z, y))], **in_torsion),
        ]
        return np.array([peak(mesh, sigma) for sigma in stresses])


def coarsest(order):
    for size in 2, 1.5, 1.2, 1, 0.8, 0.65, 0.5, 0.4, 0.3:
        if (error := np.abs(peer(size, order) / REFERENCE - 1).max()) <= 0.01:
            break
    return size, order, error


error = np.abs(ours() / REFERENCE - 1).max()
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
settings = [coarsest(order) for order in (3, 4)]
our_time, *times = best_of(2, ours, *(partial(peer, size, order) for size, order, _ in settings))
print(f"notchwise {our_time:.2f} s, error {100 * error:.2f} %, peak memory {memory:.2f} GB (target: under 4)")
for seconds, (size, order, peer_error) in zip(times, settings, strict=True):
    print(f"NGSolve   {seconds:.2f} s, error {100 * peer_error:.2f} %, order {order}, elements of {size} radii")
fastest = min(seconds for seconds, setting in zip(times, settings, strict=True) if setting[2] <= 0.01)
print(f"ratio {our_time / fastest:.2f} (target: 2 or less, then towards 1)")
