"""Solids for tests, built with OpenCASCADE and saved as STEP."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass

from notchwise.geometries.solids.cad import Cad, StepFile
from notchwise.geometries.solids.kernel import in_kernel


@dataclass(frozen=True)
class Built(Cad):
    """What `recipe(occ, *dimensions)` leaves in the model."""

    recipe: Callable
    dimensions: tuple = ()

    def build(self, gmsh):
        self.recipe(gmsh.model.occ, *self.dimensions)


def as_step(cad, path, inches=False, turned=False, **stated):
    in_kernel(_write, cad, str(path), turned)
    if inches:
        path.write_text(_in_inches(path.read_text()))
    return StepFile.read(path, **stated)


TURN = (1, 2, 3, 1.1)  # an axis, and radians
SHIFT = (40, -70, 25)


def _write(gmsh, cad, path, turned):
    cad.build(gmsh)
    if turned:
        solid = gmsh.model.occ.getEntities(3)
        gmsh.model.occ.rotate(solid, 0, 0, 0, *TURN)
        gmsh.model.occ.translate(solid, *SHIFT)
    gmsh.model.occ.synchronize()
    gmsh.write(path)


def _in_inches(text):
    """The same numbers, which now count inches."""
    millimetre = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"
    inch = f"""( CONVERSION_BASED_UNIT('INCH',#900001) LENGTH_UNIT() NAMED_UNIT(#900002) );
#900001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#900003);
#900002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
#900003 = {millimetre}"""
    assert text.count(millimetre) == 1
    return text.replace(millimetre, inch)


def rod(occ, diameter, start, end):
    return [(3, occ.addCylinder(start, 0, 0, end - start, 0, 0, diameter / 2))]


def slotted_bar(occ, diameter, depth, radius):
    centre, half = diameter / 2 - depth + radius, 1.5 * diameter
    root = occ.addCylinder(0, centre, -diameter, 0, 0, 2 * diameter, radius)
    flanks = occ.addBox(-radius, centre, -diameter, 2 * radius, diameter, 2 * diameter)
    occ.cut(rod(occ, diameter, -half, half), [(3, root), (3, flanks)])


def drill(occ, solid, x, radius, direction=(0, 1, 0), reach=100):
    start = (x - reach * direction[0], -reach * direction[1], -reach * direction[2])
    return occ.cut(solid, [(3, occ.addCylinder(*start, *(2 * reach * d for d in direction), radius))])[0]


def holed_bar(occ, diameter, radius):
    drill(occ, rod(occ, diameter, -1.5 * diameter, 1.5 * diameter), 0, radius)


def outline(occ, corners):
    """A face in z = 0. A third number rounds a right-angled corner."""
    stops = []
    for before, (x, y, *radius), after in zip(corners[-1:] + corners, corners, corners[1:] + corners[:1], strict=False):
        here = complex(x, y)
        back, on = ((complex(*p[:2]) - here) / abs(complex(*p[:2]) - here) for p in (before, after))
        places = [here + radius[0] * way for way in (back, back + on, on)] if radius else [here]
        stops.append([occ.addPoint(place.real, place.imag, 0) for place in places])
    curves = []
    for stop, following in zip(stops, stops[1:] + stops[:1], strict=True):
        if len(stop) == 3:
            curves.append(occ.addCircleArc(*stop))
            occ.remove([(0, stop[1])])
        curves.append(occ.addLine(stop[-1], following[0]))
    return [(2, occ.addPlaneSurface([occ.addCurveLoop(curves)]))]


def turned_part(occ, *corners):
    face = outline(occ, list(corners))
    solid = [entity for entity in occ.revolve(face, 0, 0, 0, 1, 0, 0, 2 * math.pi) if entity[0] == 3]
    occ.remove(face, recursive=True)
    return solid


def shoulder(occ, diameter, depth, radius):
    large, small, half = diameter / 2, diameter / 2 - depth, 1.5 * diameter
    turned_part(occ, (-half, 0), (-half, large), (0, large), (0, small, radius), (half, small), (half, 0))


def holed_plate(occ, length, width, thickness, radius):
    plate = [(3, occ.addBox(-length / 2, -width / 2, -thickness / 2, length, width, thickness))]
    drill(occ, plate, 0, radius, (0, 0, 1))


def sheet(occ):
    occ.addDisk(0, 0, 0, 5, 5)


def two_rods(occ):
    rod(occ, 5, 0, 10)
    rod(occ, 5, 20, 30)


def cone(occ):
    occ.addCone(0, 0, 0, 20, 0, 0, 5, 0)


def comb(occ):
    teeth = [(x + dx, y) for x in range(0, 260, 2) for dx, y in ((0, 2), (0.5, 3), (1, 3), (1.5, 2))]
    occ.extrude(outline(occ, [(0, 0), *teeth, (260, 0)]), 0, 0, 1)


def sharp_keyway(occ):
    cutter = [(3, occ.addCylinder(x, 11, 0, 0, 9, 0, 4)) for x in (-8, 8)] + [(3, occ.addBox(-8, 11, -4, 16, 9, 8))]
    occ.cut(rod(occ, 30, -50, 50), occ.fuse(cutter[:1], cutter[1:])[0])


def cavity(occ, radius):
    occ.cut(rod(occ, 30, -45, 45), [(3, occ.addSphere(0, 0, 0, radius))])


def crash(gmsh):
    os.abort()


def sleep(gmsh):
    time.sleep(600)
