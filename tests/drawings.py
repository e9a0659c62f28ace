"""Loops of pieces, written as a DXF."""

import cmath
import math
import random

import ezdxf
import numpy as np

from notchwise.geometries.outlines.pieces import Ellipse, Line

UNITS = {None: (0, 1.0), "mm": (4, 1.0), "cm": (5, 10.0), "m": (6, 1000.0), "in": (1, 25.4)}  # $INSUNITS, and mm


def write_dxf(loops, path, units="mm", seed=None):
    """One entity for each piece, in mm before it is converted. A seed shuffles them and reverses about half."""
    code, size = UNITS[units]
    document = ezdxf.new(units=code)
    pieces = [piece.moved(1 / size) for loop in loops for piece in loop]
    if seed is not None:
        chance = random.Random(seed)
        pieces = [piece.part(1, 0) if chance.random() < 0.5 else piece for piece in pieces]
        chance.shuffle(pieces)
    for piece in pieces:
        add = add_line if isinstance(piece, Line) else add_ellipse if isinstance(piece, Ellipse) else add_span
        add(document.modelspace(), piece).dxf.layer = "PIN" if piece.tag == "pin" else "0"
    document.saveas(path)
    return path


def xy(point):
    return point.real, point.imag


def add_line(space, line):
    return space.add_line(xy(line.start), xy(line.end))


def add_ellipse(space, arc):
    """Its u and v must be at right angles. A clockwise arc gets the extrusion (0, 0, -1)."""
    u, v, first, last = complex(arc.u), complex(arc.v), arc.first, arc.last
    if last < first:
        v, first, last = -v, -first, -last
    side = math.copysign(1, (u.conjugate() * v).imag)
    attributes = {"extrusion": (0, 0, side)}
    if math.isclose(abs(u), abs(v), rel_tol=1e-12):
        turn = cmath.phase(complex(side * u.real, u.imag))
        angles = math.degrees(first + turn), math.degrees(last + turn)
        return space.add_arc((side * arc.centre.real, arc.centre.imag), abs(u), *angles, dxfattribs=attributes)
    if abs(v) > abs(u):
        u, v, first, last = v, -u, first - math.pi / 2, last - math.pi / 2
    return space.add_ellipse(xy(arc.centre), xy(u), abs(v) / abs(u), first, last, dxfattribs=attributes)


def add_span(space, span):
    """As one rational Bézier curve."""
    degree = max(len(span.numerator), len(span.denominator)) - 1
    orders = range(degree + 1)
    to_bernstein = np.array([[math.comb(i, k) / math.comb(degree, k) for k in orders] for i in orders])
    weights = to_bernstein[:, : len(span.denominator)] @ span.denominator
    controls = to_bernstein[:, : len(span.numerator)] @ span.numerator / weights
    return space.add_rational_spline([xy(point) for point in controls], weights.tolist(), degree)
