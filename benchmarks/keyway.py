"""The reference keyway in tension, bending and torsion to 1 %, from its STEP file, beside NGSolve.

NGSolve gets both cores, the same quarter model, and the first of a series of ever dearer meshes and orders at which
the three peaks are within the tolerance. It makes no error estimate. notchwise makes one, finds the hot spots and the
symmetry itself, and also solves the fourth load.
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np

import notchwise.validation
from notchwise.geometries.solids.cad import StepFile
from notchwise.geometries.solids.survey import survey
from notchwise.solvers.solids.refinement import refine_solid

PATH = Path(notchwise.validation.__file__).with_name("keyway.step")
RADIUS, FLOOR, HALF_LENGTH = 0.6, 11, 45
SERIES = (0.8, 3), (0.65, 3), (0.8, 4), (0.5, 3), (0.65, 4), (0.5, 4)  # size in radii, and order; coarser meshes fold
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
            elif face.name == "free" and y > FLOOR + RADIUS and x > 8:  # the end wall, where torsion peaks
                face.name, face.maxh = "notch", size * 2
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


def timed(job, *arguments):
    """Seconds, and the largest error of the three peaks."""
    start = time.perf_counter()
    peaks = job(*arguments)
    return time.perf_counter() - start, np.abs(peaks / REFERENCE - 1).max()


our_time, error = min(timed(ours) for _ in range(2))  # the first run also starts the kernel and loads compiled loops
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
print(
    f"notchwise {our_time:.2f} s, error {100 * error:.2f} %, peak memory {memory:.2f} GB (target: under 4)", flush=True
)
for size, order in SERIES:
    their_time, error = timed(peer, size, order)
    print(f"NGSolve   {their_time:.2f} s, error {100 * error:.2f} %, order {order}, {size} radii", flush=True)
    if error <= 0.01:
        their_time = min(their_time, timed(peer, size, order)[0])
        print(f"ratio {our_time / their_time:.2f} (target: 2 or less, then towards 1)")
        break
