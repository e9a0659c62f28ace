"""A loop from its corners, any of which may be rounded."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

from notchwise.core.errors import Fault, InputError
from notchwise.geometries.outlines.checks import drawn_fault
from notchwise.geometries.outlines.pieces import Ellipse, Line, Loop, Piece, place

# x and y; then the radius of that corner, or the semi-axes along x and y of an ellipse that rounds it.
CornerPoint = Sequence[float]
FIT = 1e-4  # of an edge: roundings that miss or overlap by less than this meet, since typed figures are rounded


def rounded_loop(points: Sequence[CornerPoint], key: str = "points") -> Loop:
    """Straight edges from each point to the next, and from the last back to the first."""
    points = _distinct(points)
    if len(points) < 3:
        raise InputError(Fault(key, "an outline needs three different points at least", "list its corners in order"))
    corners = [complex(*point[:2]) for point in points]
    edges = [Line(start, end) for start, end in pairwise([*corners, corners[0]])]
    arcs = [_rounding(edges[index - 1], edges[index], point[2:]) for index, point in enumerate(points)]

    loop: list[Piece] = []
    for edge, before, after in zip(edges, arcs, [*arcs[1:], arcs[0]], strict=True):
        start, end = before.ends[1] if before else edge.start, after.ends[0] if after else edge.end
        needed = abs(start - edge.start) + abs(edge.end - end)
        if needed > edge.length * (1 + FIT):
            rounded = [corner for corner, arc in ((edge.start, before), (edge.end, after)) if arc]
            cause = (
                f"the radius at {' and '.join(map(place, rounded))} does not fit: it needs {needed:.5g} of the edge "
                f"from {place(edge.start)} to {place(edge.end)}, which is {edge.length:.5g} long"
            )
            raise drawn_fault(key, cause, "use a smaller one", [*edges, *filter(None, arcs)], rounded)
        loop += [before] if before else []
        loop += [Line(start, end)] if needed < edge.length * (1 - FIT) else []
    return _closed(loop)


def _distinct(points: Sequence[CornerPoint]) -> list[CornerPoint]:
    """Of a point that is repeated, the mention with a radius counts."""
    kept: list[CornerPoint] = []
    for point in points:
        if kept and tuple(kept[-1][:2]) == tuple(point[:2]):
            point = max(kept.pop(), point, key=len)
        kept.append(point)
    if len(kept) > 1 and tuple(kept[0][:2]) == tuple(kept[-1][:2]):
        kept[0] = max(kept[0], kept.pop(), key=len)
    return kept


def _rounding(before: Line, after: Line, semi_axes: Sequence[float]) -> Ellipse | None:
    """The arc that is tangent to both edges. An ellipse is a circle of radius 1 once x and y are scaled."""
    if not semi_axes or not all(semi_axes):
        return None
    along_x, along_y = semi_axes[0], semi_axes[-1]

    def direction(edge: Line) -> complex:
        step = edge.end - edge.start
        return cmath.rect(1, math.atan2(step.imag / along_y, step.real / along_x))

    turn = cmath.phase(direction(after) / direction(before))
    if not 1e-6 < abs(turn) < math.pi - 1e-9:
        return None
    inward = 1j * math.copysign(1, turn) * direction(before)
    to_centre = inward - math.tan(abs(turn) / 2) * direction(before)
    centre = before.end + complex(along_x * to_centre.real, along_y * to_centre.imag)
    first = cmath.phase(-inward)
    return Ellipse(centre, along_x, 1j * along_y, first, first + turn)


def _closed(loop: list[Piece]) -> Loop:
    """Where an edge was used up, the arcs beside it close the gap."""
    ends = [piece.ends for piece in loop]
    joints = [
        ends[index][0] if piece.straight or not loop[index - 1].straight else ends[index - 1][1]
        for index, piece in enumerate(loop)
    ]
    return tuple(
        piece if max(abs(start - own[0]), abs(end - own[1])) < 1e-11 * piece.length else piece.between(start, end)
        for piece, own, (start, end) in zip(loop, ends, pairwise([*joints, joints[0]]), strict=True)
    )
