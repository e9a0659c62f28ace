"""The outline of a turned bar of one arc, with a bore."""

from itertools import pairwise

from notchwise.geometries.outlines.checks import region_of
from notchwise.geometries.outlines.pieces import Ellipse, Line, Piece
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.section import Edge, Section


def bored(section: Section, diameter: float, bore: float) -> Region:
    """In the unit of `diameter`. The section's free edges are kept, and its axis moves out to the bore."""
    edges = section.edges if section.mirrored else (section.edges[-1], *section.edges[:-1])
    outer = [edge for edge in edges if edge.tag in ("notch", "free")]
    surface = [_piece(edge, 1) for edge in outer]
    if section.mirrored:
        surface = [_piece(edge, -1).part(1, 0) for edge in outer[::-1]] + surface
    surface = [piece.moved(diameter) for piece in surface]
    first, last = surface[0].ends[0], surface[-1].ends[1]
    closing = [last, complex(last.real, bore / 2), complex(first.real, bore / 2), first]
    return region_of([(*surface, *(Line(start, end) for start, end in pairwise(closing)))], True, ["bore"])


def _piece(edge: Edge, side: int) -> Piece:
    """With x reflected if `side` is −1."""
    if arc := edge.arc:
        return Ellipse(1j * arc.centre, -1j * arc.radius, side * arc.radius, arc.start, arc.end)
    return Line(*(complex(side * x, h) for x, h in (edge.start, edge.end)))
