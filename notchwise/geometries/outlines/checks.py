"""From closed loops in any order and direction to a region, or to what is wrong with them and where."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from notchwise.core.charts import Chart, Series
from notchwise.core.errors import Fault, InputError
from notchwise.geometries.outlines.pieces import Ellipse, Loop, Piece, Span, as_pairs, place, whole_ellipse
from notchwise.geometries.outlines.region import LEVEL, Region

MOST_EDGES = 2000
MOST_NOTCHES = 100
SMALLEST = 1e-6  # of the extent: the least radius, edge or wall that can be meshed


def drawn_fault(key: str, cause: str, remedy: str, pieces: Iterable[Piece], places: Sequence[complex]) -> InputError:
    """The error, with a picture of the outline in which the places are marked."""
    line = np.concatenate([np.append(piece.polyline, complex(np.nan, np.nan)) for piece in pieces])
    marks = Series("The fault", np.real(places), np.imag(places), "highlight")
    series = (Series("Outline", line.real, line.imag), *([marks] if places else []))
    picture = Chart("fault", f"{key}: {cause}", "x, mm", "y, mm", series, to_scale=True)
    return InputError(Fault(key, cause, remedy, picture=picture))


def region_of(loops: Sequence[Loop], turned: bool, keys: Sequence[str]) -> Region:
    """The first loop is the outer one. `keys` names each loop in a fault."""
    pieces = [piece for loop in loops for piece in loop]
    if len(pieces) > MOST_EDGES:
        cause = f"the outline has {len(pieces):,} edges, and the limit is {MOST_EDGES:,}"
        raise InputError(Fault(keys[0], cause, "draw curves as arcs or splines, not as many short lines"))
    for index, cause, remedy, places in _crossings(loops):
        raise drawn_fault(keys[index], cause, remedy, pieces, places)
    oriented = [_oriented(loop, anticlockwise=not index) for index, loop in enumerate(loops)]
    outer, *holes = (tuple(part for piece in loop for part in _between_inflections(piece)) for loop in oriented)
    outer = _with_ends(Region((outer,), turned))
    region = Region((outer, *map(_pin_as_circle, holes, keys[1:])), turned)
    for cause, remedy, places in _unloadable(region):
        raise drawn_fault(keys[0], cause, remedy, pieces, places)
    return region


def enclosed_area(loop: Loop) -> float:
    """Positive if it runs anticlockwise."""
    points = _ring(loop) - loop[0].ends[0]
    return float((points.conj() * np.roll(points, -1)).imag.sum() / 2)


def _ring(loop: Loop) -> np.ndarray:
    return np.concatenate([piece.polyline[:-1] for piece in loop])


def _oriented(loop: Loop, anticlockwise: bool) -> Loop:
    return loop if (enclosed_area(loop) > 0) == anticlockwise else tuple(piece.part(1, 0) for piece in loop[::-1])


def _between_inflections(piece: Piece) -> list[Piece]:
    """So that each piece is either concave or convex."""
    if not isinstance(piece, Span):
        return [piece]
    cuts = [t for t in piece.zeros(piece.curvature) if 0.02 < t < 0.98]
    return [piece.part(first, last) for first, last in pairwise([0, *cuts[:2], 1])]


def _crossings(loops: Sequence[Loop]) -> Iterator[tuple[int, str, str, list[complex]]]:
    """The loop, the cause, the remedy and the place of each loop that crosses itself or another, or lies outside."""
    import shapely

    areas = []
    for index, loop in enumerate(loops):
        ring = _ring(loop)
        area = shapely.Polygon(as_pairs(ring)) if len(ring) > 2 else None
        if area is None or not area.is_valid:
            found = re.search(r"\[(\S+) (\S+)]", shapely.is_valid_reason(area) or "")
            at = complex(*map(float, found.groups())) if found else complex(ring[0])
            yield index, f"the outline crosses or touches itself at {place(at)}", "go round it once, in order", [at]
        areas.append(area)
    outer = areas[0]
    assert outer is not None
    least = SMALLEST * float(np.hypot(*np.ptp(np.reshape(outer.bounds, (2, 2)), axis=0)))

    def meeting(first: object, second: object) -> complex:
        return complex(*shapely.get_coordinates(shapely.shortest_line(first, second))[0])

    for index, hole in enumerate(areas[1:], 1):
        assert hole is not None
        centre = complex(*hole.centroid.coords[0])
        if outer.exterior.distance(hole.exterior) < least:
            at = meeting(outer.exterior, hole.exterior)
            cause = f"the hole at {place(centre)} cuts or touches the outline at {place(at)}"
            yield index, cause, "move it inside, or draw it as a notch of the outline", [at]
        if not outer.contains(hole):
            yield index, f"the hole at {place(centre)} is outside the outline", "move it inside, or remove it", [centre]
    holes = np.array(areas[1:], dtype=object)
    for first, second in shapely.STRtree(holes).query(holes, "dwithin", least).T:
        if first > second:
            at = meeting(holes[first], holes[second])
            yield first + 1, f"two holes overlap or touch at {place(at)}", "move them apart, or remove one", [at]


def _with_ends(region: Region) -> Loop:
    """The outer loop, with its flat ends and its edges on the axis tagged."""
    (low, high), level = region.bounds, LEVEL * region.extent

    def tagged(piece: Piece) -> Piece:
        points = np.array(piece.ends)
        if piece.straight and np.all(points.real < low.real + level):
            return replace(piece, tag="start")
        if piece.straight and np.all(points.real > high.real - level):
            return replace(piece, tag="end")
        on_axis = piece.straight and all(map(region.on_axis, points))
        return replace(piece, tag="axis" if on_axis else "free")

    return tuple(map(tagged, region.loops[0]))


def _pin_as_circle(hole: Loop, key: str) -> Loop:
    """In quarters, since the pin's pressure ends at the top and at the bottom."""
    first = hole[0]
    if first.tag != "pin":
        return hole
    if not isinstance(first, Ellipse) or np.ptp(np.abs(_ring(hole) - first.centre)) > 1e-3 * abs(first.u):
        cause = f"the hole through {place(first.ends[0])} has a pin, and is not a circle"
        raise InputError(Fault(key, cause, "give it one radius"))
    return tuple(replace(piece, tag="pin") for piece in whole_ellipse(first.centre, abs(first.u), -1j * abs(first.u)))


def _unloadable(region: Region) -> Iterator[tuple[str, str, list[complex]]]:
    """The cause, the remedy and the places of what stops a sound outline from being loaded or meshed."""
    points, level, pinned = region.chords[0], LEVEL * region.extent, bool(region.tagged("pin"))
    if region.turned and (lowest := complex(points[points.imag.argmin()])).imag < -level:
        cause = f"the outline crosses the axis, and reaches {place(lowest)}"
        yield cause, "y is the radius: draw only the half above y = 0", [lowest]
    on_axis = {piece.ends[0] for piece in region.tagged("axis")} | {piece.ends[1] for piece in region.tagged("axis")}
    for point in points[points.imag < level] if region.turned else ():
        if all(abs(point - end) > 10 * level for end in on_axis):
            yield f"the outline touches the axis in one point, {place(point)}", "give it a bore, or none", [point]
    if region.turned and pinned:
        yield "a turned part cannot have a pin", 'use model = "plane-stress"', []
    for tag, side, index in (("start", "least", points.real.argmin()), ("end", "greatest", points.real.argmax())):
        if not region.tagged(tag) and not (pinned and tag == "end"):
            cause = f"the part has no flat end at its {side} x, at {place(points[index])}"
            yield cause, "the loads act there: lay the part along x, and cut it off square", [points[index]]
    for piece in region.pieces:
        radius = np.inf if piece.straight else 1 / np.abs(piece.curvature(np.linspace(0, 1, 9))).max()
        if not (smallest := min(piece.length, radius)) >= SMALLEST * region.extent:
            at = piece.ends[0]
            cause = f"an edge or a radius of {smallest:.2g} at {place(at)} is too small beside the part"
            yield cause, f"make it at least {SMALLEST * region.extent:.2g}", [at]
    corners = [corner.point for corner in region.sharp_corners]
    if corners and not region.notches:
        cause = f"the sharp inner corner at {place(corners[0])} has no finite Kt"
        yield cause, "give it the radius that the tool leaves, as a third number of its point or as an arc", corners
    if not region.notches:
        yield "the outline has no concave curve, and so no notch", 'for a plain part, use "known-kt" with kt = 1', []
    if len(region.notches) > MOST_NOTCHES:
        yield f"the outline has {len(region.notches)} notches, and the limit is {MOST_NOTCHES}", "leave some out", []
