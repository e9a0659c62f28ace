"""The plane section of a notched part: x runs along the part and h across it. Lengths are in widths or diameters."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from notchwise.core.tensors import Array

Point = tuple[float, float]
# "mirror" is the plane x = constant that holds the part, "axis" the line h = 0, and "end" carries the load.
Tag = Literal["notch", "free", "mirror", "axis", "end"]

# Of the local width. An end's disturbance decays as exp(−4.2x/width) each way, which leaves a few 1e-6 of it in Kt.
END_LENGTH = 1.5
CHAMFER = 0.2  # of an end's width: the longest chamfer that is left out of the net section


@dataclass(frozen=True)
class Arc:
    """The notch root: the points (r·sin a, centre − r·cos a), with the material outside the circle."""

    centre: float
    radius: float
    start: float  # the end that is nearest the hot spot
    end: float

    def at(self, angle: Array | float) -> Array:
        points = np.empty((*np.shape(angle), 2))
        points[..., 0] = self.radius * np.sin(angle)
        points[..., 1] = self.centre - self.radius * np.cos(angle)
        return points

    def point(self, angle: float) -> Point:
        return self.radius * math.sin(angle), self.centre - self.radius * math.cos(angle)


@dataclass(frozen=True)
class Edge:
    """A straight piece of the outline, or the notch's arc."""

    tag: Tag
    start: Point
    end: Point
    arc: Arc | None = None

    def at(self, fraction: Array) -> Array:
        if self.arc:
            return self.arc.at(self.arc.start + fraction * (self.arc.end - self.arc.start))
        return np.add(self.start, np.multiply.outer(fraction, np.subtract(self.end, self.start)))


@dataclass(frozen=True)
class Section:
    """The part of the section that is meshed. The rest follows by reflection."""

    edges: tuple[Edge, ...]  # a closed loop that starts with the arc
    arc: Arc
    ligament: float  # from the root to the axis, or to the far edge
    mirrored: bool  # whether the part is symmetric about x = 0

    @property
    def halved(self) -> bool:
        """Whether the part is symmetric about h = 0."""
        return any(edge.tag == "axis" for edge in self.edges)

    @property
    def loaded_end(self) -> Edge:
        return next(edge for edge in self.edges if edge.tag == "end")

    @property
    def end_width(self) -> float:
        """The width or the diameter of the whole part at its loaded end."""
        meshed = math.dist(self.loaded_end.start, self.loaded_end.end)
        return 2 * meshed if self.halved else meshed

    @property
    def shallow(self) -> bool:
        """Whether the arc leaves the surface at a blunt angle."""
        return abs(self.arc.end - self.arc.start) < math.radians(50)

    @property
    def root_length(self) -> float:
        """The distance along the root over which the stress changes."""
        radius = self.arc.radius
        sweep = abs(self.arc.end - self.arc.start)
        return min(radius, 1.5 * radius * sweep, 1.2 * math.sqrt(radius * self.ligament))


def _loop(arc: Arc, *corners: tuple[Tag, Point]) -> tuple[Edge, ...]:
    """The arc, then a straight edge to each corner."""
    stops: list[tuple[Tag, Point]] = [("notch", arc.point(arc.end)), *corners]
    straight = (Edge(tag, start, end) for (_, start), (tag, end) in pairwise(stops))
    return (Edge("notch", arc.point(arc.start), arc.point(arc.end), arc), *straight)


def _cut(depth: float, radius: float, angle: float) -> tuple[float, float]:
    """The angle that the arc turns through, and the x at which the cut leaves the surface."""
    sweep = math.radians(90 - angle / 2)
    arc_depth = 2 * radius * math.sin(sweep / 2) ** 2  # r·(1 − cos sweep)
    flank_depth = depth - arc_depth
    if flank_depth > 1e-4 * depth:
        return sweep, radius * math.sin(sweep) + flank_depth / math.tan(sweep)
    # The arc reaches the surface before it meets a flank.
    sweep = 2 * math.asin(math.sqrt(depth / (2 * radius)))
    return sweep, radius * math.sin(sweep)


def mouth(depth: float, radius: float, angle: float) -> float:
    """Half the width of a notch at the surface."""
    return _cut(depth, radius, angle)[1]


def _flank(arc: Arc, x: float) -> list[tuple[Tag, Point]]:
    """The straight edge from the arc up to the surface at x, if the arc ends below that."""
    rim = (x, 0.5)
    length = math.dist(arc.point(arc.end), rim)
    return [("free", rim)] if length > 1e-11 * (1 + arc.radius) else []


def notched(depth: float, radius: float, angle: float, *, halved: bool, length: float = END_LENGTH) -> Section:
    """A U or V notch in the edge h = 1/2."""
    sweep, half_mouth = _cut(depth, radius, angle)
    root = 0.5 - depth
    bottom = 0.0 if halved else -0.5
    end = half_mouth + length
    arc = Arc(root + radius, radius, 0.0, sweep)
    edges = _loop(
        arc,
        *_flank(arc, half_mouth),
        ("free", (end, 0.5)),
        ("end", (end, bottom)),
        ("axis" if halved else "free", (0.0, bottom)),
        ("mirror", (0.0, root)),
    )
    return Section(edges, arc, root - bottom, mirrored=True)


def holed(radius: float, *, length: float = END_LENGTH) -> Section:
    """A central hole."""
    arc = Arc(0.0, radius, math.pi, math.pi / 2)
    end = radius + length
    edges = _loop(
        arc,
        ("axis", (end, 0.0)),
        ("end", (end, 0.5)),
        ("free", (0.0, 0.5)),
        ("mirror", (0.0, radius)),
    )
    return Section(edges, arc, 0.5 - radius, mirrored=True)


def stepped(depth: float, radius: float, *, length: float = END_LENGTH) -> Section:
    """A fillet between the wide part, at x < 0, and the narrow part."""
    sweep, step = _cut(depth, radius, 0.0)
    root = 0.5 - depth
    back = -step - length
    narrow_width = 2 * root
    end = narrow_width * length + max(0.0, length - END_LENGTH)
    arc = Arc(root + radius, radius, 0.0, -sweep)
    edges = _loop(
        arc,
        *_flank(arc, -step),
        ("free", (back, 0.5)),
        ("mirror", (back, 0.0)),
        ("axis", (end, 0.0)),
        ("end", (end, root)),
        ("free", (0.0, root)),
    )
    return Section(edges, arc, root, mirrored=False)


def clear_of_chamfers(ends: Array, widths: Array, spans: Array) -> tuple[float, float]:
    """The range of x in which a net section is sought, from the x and the widths of the ends, and the notches' spans.

    A chamfer or a round at an end leaves a small section, but it is one that no real load passes through.
    """
    first, last = ends + CHAMFER * widths * [1, -1]
    return float(max(min(first, spans.min()), ends[0])), float(min(max(last, spans.max()), ends[1]))
