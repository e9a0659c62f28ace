"""The curves of a DXF as exact pieces.

Arcs, circles and flat polylines are stated in their own coordinate system (OCS), which is mirrored where the
extrusion is (0, 0, -1). Lines, ellipses, splines and 3D polylines are stated in that of their block or of the world.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries.dxf.chains import MOST_EDGES, too_many_edges
from notchwise.geometries.outlines.pieces import Ellipse, Line, Piece, Span, whole_ellipse

CURVES = frozenset({"LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE"})
# ezdxf makes up any that a file lacks: a radius of 1, say.
REQUIRED = {
    "LINE": ("start", "end"),
    "ARC": ("center", "radius", "start_angle", "end_angle"),
    "CIRCLE": ("center", "radius"),
    "ELLIPSE": ("center", "major_axis", "ratio"),
}
MOST_PIECES = 4 * MOST_EDGES  # before duplicates are dropped
FARTHEST = 1e9  # mm
HIGHEST_DEGREE = 11
WHOLE_TURN = 1e-3  # radians: a sweep so near 2π is 2π, rounded
LEAST_BULGE = 1e-7
STANDSTILL = 1e-3  # of a span's parameter: what is cut off an end at which its speed is zero
SPLINE_FRAME = 16  # the flag of a polyline's vertex that steers the curve and is not on it


class Placement:
    """The map from an entity's coordinates to the drawing's x + iy in mm. It keeps the heights z that it meets."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix
        self.heights: list[float] = []

    def point(self, point: Any) -> complex:
        x, y, z = _finite(self.matrix.transform(point))
        self.heights.append(z)
        return complex(x, y)

    def radius(self, centre: Any, vector: Any) -> complex:
        """A vector from a centre."""
        self.point(centre + vector)
        x, y, _ = self.matrix.transform_direction(vector)
        return complex(x, y)


def pieces_of(entity: Any, placement: Placement) -> list[Piece]:
    """The pieces of one of the CURVES. ValueError says what is wrong with it."""
    dxf = entity.dxf
    if lacking := [name for name in REQUIRED.get(entity.dxftype(), ()) if not dxf.hasattr(name)]:
        raise ValueError(f"it has no {lacking[0].replace('_', ' ')}")
    match entity.dxftype():
        case "LINE":
            return [Line(placement.point(dxf.start), placement.point(dxf.end))]
        case "CIRCLE":
            return _arc(entity.ocs(), dxf.center, dxf.radius, 0, math.tau, placement)
        case "ARC":
            first, last = math.radians(dxf.start_angle), math.radians(dxf.end_angle)
            return _arc(entity.ocs(), dxf.center, dxf.radius, first, _sweep(first, last), placement)
        case "ELLIPSE":
            minor_axis = dxf.extrusion.cross(dxf.major_axis).normalize(dxf.major_axis.magnitude * dxf.ratio)
            sweep = _sweep(dxf.start_param, dxf.end_param) or math.tau
            return _ellipse(dxf.center, dxf.major_axis, minor_axis, dxf.start_param, sweep, placement)
        case "SPLINE":
            return _spline(entity, placement)
        case _:
            return list(_polyline(entity, placement))


def _finite(numbers: Any) -> Any:
    if not all(abs(number) < FARTHEST for number in numbers):
        raise ValueError("it holds a number that is not finite, or is far too large")
    return numbers


def _sweep(first: float, last: float) -> float:
    """The angle from first to last, anticlockwise."""
    _finite([first, last])
    return math.tau if abs(abs(last - first) - math.tau) < WHOLE_TURN else (last - first) % math.tau


def _arc(ocs: Any, centre: Any, radius: float, first: float, sweep: float, placement: Placement) -> list[Piece]:
    u, v = ocs.ux * abs(radius), ocs.uy * abs(radius)
    return _ellipse(ocs.to_wcs(centre), u, v, first, sweep, placement)


def _ellipse(centre: Any, major: Any, minor: Any, first: float, sweep: float, placement: Placement) -> list[Piece]:
    """With u and v along its principal axes and anticlockwise, however a block has sheared or mirrored them."""
    middle, u, v = placement.point(centre), placement.radius(centre, major), placement.radius(centre, minor)
    if (u.conjugate() * v).imag < 0:
        v, first, sweep = -v, -first, -sweep
    if abs(v - 1j * u) <= 1e-12 * abs(u):
        turn = -cmath.phase(u)
        u, v = complex(abs(u)), 1j * abs(u)
    else:
        turn = math.atan2(2 * (u.conjugate() * v).real, abs(u) ** 2 - abs(v) ** 2) / 2
        u, v = u * math.cos(turn) + v * math.sin(turn), v * math.cos(turn) - u * math.sin(turn)
    if abs(sweep) == math.tau:
        return list(whole_ellipse(middle, u, v))
    return [Ellipse(middle, u, v, first - turn, first - turn + sweep)]


def _polyline(entity: Any, placement: Placement) -> Iterator[Piece]:
    """A vertex's bulge is tan(sweep/4) of the arc that leaves it."""
    from ezdxf.math import OCS, Vec3

    if entity.dxftype() == "LWPOLYLINE":
        ocs, closed = entity.ocs(), entity.closed
        vertices = [(Vec3(x, y, entity.dxf.elevation), float(bulge)) for x, y, bulge in entity.get_points("xyb")]
    else:
        closed = entity.is_closed
        on_curve = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & SPLINE_FRAME]
        if entity.is_3d_polyline:
            ocs, vertices = OCS(), [(vertex.location, 0.0) for vertex in on_curve]
        else:
            ocs, height = entity.ocs(), Vec3(entity.dxf.elevation).z
            vertices = [(vertex.location.replace(z=height or vertex.location.z), vertex.bulge) for vertex in on_curve]
    if len(vertices) > MOST_PIECES:
        raise too_many_edges()
    for (start, bulge), (end, _) in pairwise(vertices + vertices[:1] if closed else vertices):
        _finite([bulge])
        line = Line(placement.point(ocs.to_wcs(start)), placement.point(ocs.to_wcs(end)))
        if abs(bulge) < LEAST_BULGE or line.start == line.end:
            yield line
        else:
            chord = end - start
            centre = start + chord / 2 + chord.orthogonal().replace(z=0) * (1 / bulge - bulge) / 4
            radius = start - centre
            yield from _arc(ocs, centre, radius.magnitude, radius.angle, 4 * math.atan(bulge), placement)


def _spline(entity: Any, placement: Placement) -> list[Piece]:
    """One piece for each knot span: the Taylor series of the weighted points over that of the weights."""
    from scipy.interpolate import BSpline

    if max(entity.control_point_count(), entity.fit_point_count()) > MOST_PIECES:
        raise too_many_edges()
    knots, controls, weights, degree = _stated(entity) if entity.control_point_count() else _interpolated(entity)
    points = np.array([placement.point(control) for control in controls])
    offsets = weights * (points - points[0])
    spline = BSpline(knots, np.column_stack([offsets.real, offsets.imag, weights]), degree)
    breaks = np.unique(knots[degree : len(knots) - degree])
    widths = np.diff(breaks)
    terms = [spline(breaks[:-1], n) * widths[:, None] ** n / math.factorial(n) for n in range(degree + 1)]
    series = np.stack(terms, axis=-1)[widths > 1e-12 * widths.sum()]
    if not np.isfinite(series).all():
        raise ValueError("its knots are too close together")
    rational = np.ptp(weights) > 0
    spans = [Span(tuple((x + 1j * y).tolist()), tuple(w.tolist()) if rational else (1.0,)) for x, y, w in series]
    return [_regular(span).moved(1, complex(points[0])) for span in spans]


def _stated(entity: Any) -> tuple[Array, Array, Array, int]:
    """The knots, control points, weights and degree."""
    from ezdxf.math import open_uniform_knot_vector

    controls, degree = np.array(entity.control_points), entity.dxf.degree
    count = len(controls)
    if not 1 <= degree <= min(HIGHEST_DEGREE, count - 1):
        raise ValueError(f"its degree is {degree}, with {count} control points; the limit is {HIGHEST_DEGREE}")
    knots = np.array(_finite(entity.knots) if len(entity.knots) else open_uniform_knot_vector(count, degree + 1))
    weights = np.array(_finite(entity.weights)) if len(entity.weights) else np.ones(count)
    if len(knots) != count + degree + 1 or np.any(np.diff(knots) < 0) or knots[degree] == knots[count]:
        raise ValueError("its knots do not suit its control points")
    if len(weights) != count or weights.min() <= 0:
        raise ValueError("it needs a positive weight for each control point")
    return knots, controls, weights / weights.max(), degree


def _interpolated(entity: Any) -> tuple[Array, Array, Array, int]:
    """The cubic through the fit points, by chord length. An end with no stated tangent has no curvature."""
    from scipy.interpolate import make_interp_spline

    points = np.array([_finite(point) for point in entity.fit_points]).reshape(-1, 3)
    if entity.closed:
        points = np.vstack([points, points[:1]])
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    apart = chords > 1e-12 * chords.sum()
    if not apart.any():
        raise ValueError("it has neither control points nor two fit points")
    points = np.vstack([points[:1], points[1:][apart]])
    lengths = np.concatenate([[0], np.cumsum(chords[apart])])
    tangents = [entity.dxf.get(name) for name in ("start_tangent", "end_tangent")]
    ends: Any = [[(1, np.array(tangent.normalize().xyz)) if tangent else (2, np.zeros(3))] for tangent in tangents]
    if entity.closed and not any(tangents):
        points[-1], ends = points[0], "periodic"
    spline = make_interp_spline(lengths, points, k=3, bc_type=ends)
    return spline.t, spline.c, np.ones(len(spline.c)), 3


def _regular(span: Span) -> Piece:
    """A straight span as a line, and a curved one without the standstill that a doubled control point gives it."""
    points = span.point(np.linspace(0, 1, 2 * len(span.numerator) + 1))
    start, end = complex(points[0]), complex(points[-1])
    size = np.abs(points - start).max()
    sagitta_by_chord = np.abs(((points - start) * (end - start).conjugate()).imag).max()
    is_loop = abs(end - start) < size / 2
    if size <= 1e-12 * abs(start) or (not is_loop and sagitta_by_chord <= 1e-9 * size**2):
        return Line(start, end)
    stands = np.abs(span.point([0, 1], 1)) < 1e-6 * size
    if not stands.any():
        return span
    trimmed = span.part(STANDSTILL * stands[0], 1 - STANDSTILL * stands[1])
    return trimmed if is_loop else trimmed.between(start, end)
