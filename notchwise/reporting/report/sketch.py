"""A dimensioned sketch of a built-in shape, from the outline that was meshed."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from notchwise.geometries import Shape
from notchwise.geometries.bars import Bar, TurnedBar
from notchwise.geometries.section import Edge, Section
from notchwise.reporting.report.outline_sketch import outline_views
from notchwise.reporting.report.page import Block, Drawings
from notchwise.reporting.report.sketch_marks import WINDOW, draw_axes, draw_loads, frame_detail, length_text
from notchwise.reporting.report.solid_sketch import solid_views
from notchwise.reporting.report.svg import Board, arc, clipped
from notchwise.reporting.report.words import number, text
from notchwise.reporting.units import shown_unit

HALF_LENGTH, HEIGHT = 150, 140  # the room for the part in the overview, in pixels

_SHOWN = ("depth", "radius", "angle", "sides", "model", "thickness")  # any other dimension is stated in the caption

Place = Callable[[complex], complex]


def sketch(
    shape: Shape, loads: Sequence[str], bending_angle: float | None, units: str = "mm", governing: int = 0
) -> list[Block]:
    """The overview, a detail where a root is too small for it, and a bar's smallest section.

    Of several notches, the detail shows the `governing` one.
    """
    unit, size = shown_unit("mm", units)
    facts = [f"To scale, in {'inches' if units == 'inch' else unit}"]
    if shape.has_one_arc:
        scaled = replace(shape, **{name: length / size for name, length in shape.lengths(vars(shape)).items()})
        views = _arc_views(scaled, loads, bending_angle)
        facts.append(
            "The ends are far from the notch, and x\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}0 is at "
            + _origin(shape.section())
        )
    else:
        drawn = shape, loads, bending_angle, size
        views = solid_views(*drawn) if shape.cad else outline_views(*drawn, governing)
        is_sharp = any(notice.code == "sharp-corner" for notice in shape.cautions())
        facts.append("The notches are numbered" + ", and ! marks a sharp inner corner" * is_sharp)
    shown = (shape.size_key, shape.narrow_key, *(_SHOWN if shape.has_one_arc else ("model", "thickness")))
    if model := getattr(shape, "model", None):
        thickness = getattr(shape, "thickness", None)
        facts.append(
            f"The model is {model.replace('-', ' ')}"
            + (f", {length_text(thickness / size)} {unit} thick" if thickness else "")
        )
    for name, key in shape.dimensions().items():
        if name not in shown and key.kind not in ("rows", "table") and (value := getattr(shape, name)) is not None:
            value = value / size if key.kind == "length" else value
            facts.append(f"{key.label}: {text(value, 5)} {shown_unit(key.unit, units)[0]}".rstrip())
    if loads:
        facts.append("Red arrows are the loads")
    if "cross_bending" in loads and model == "solid":
        facts.append("Cross bending is out of the plane of the drawing")
    return [Drawings([view.markup() for view in views], ". ".join(facts) + ".")]


def _arc_views(shape: Shape, loads: Sequence[str], bending_angle: float | None) -> list[Board]:
    section = shape.section()
    scale = min(HEIGHT, HALF_LENGTH / (abs(_rim(section).real) + 0.85))
    small = section.root_length * scale < 9
    views = [_overview(shape, section, scale, small, loads, bending_angle)]
    if small:
        views.append(_detail(shape, section, scale))
    if isinstance(shape, Bar):
        views.append(_end_view(shape, loads, bending_angle))
    return views


def _rim(section: Section) -> complex:
    """Where the cut leaves the surface, or the side of a hole."""
    at_surface = [edge for edge in section.edges[:2] if edge.end[1] > 0.5 - 1e-9]
    edge = at_surface[0] if at_surface else section.edges[0]
    return complex(*edge.end)


def _origin(section: Section) -> str:
    return "its middle" if section.mirrored else "the foot of the fillet"


def _points(edge: Edge) -> list[complex]:
    return [complex(*point) for point in edge.at(np.linspace(0, 1, 41 if edge.arc else 2))]


def _outline(board: Board, section: Section, place: Place, window: float = 1e3) -> None:
    x_signs = (1, -1) if section.mirrored else (1,)
    h_signs = (1, -1) if section.halved else (1,)

    def image(edge: Edge, x_sign: int, h_sign: int) -> list[complex]:
        reflected = [complex(x_sign * point.real, h_sign * point.imag) for point in _points(edge)]
        return clipped([place(point) for point in reflected], window)

    drawn = [
        [(edge.tag, image(edge, x_sign, h_sign)) for edge in section.edges]
        for x_sign, h_sign in product(x_signs, h_signs)
    ]
    for piece in drawn:
        board.line([point for _, points in piece for point in points], "part")
    for tag, points in (edge for piece in drawn for edge in piece):
        if tag in ("notch", "free"):
            board.line(points, "edge")


def _overview(
    shape: Shape, section: Section, scale: float, small: bool, loads: Sequence[str], angle: float | None
) -> Board:
    board = Board(510, 270, "overview", f"Dimensioned sketch of the {shape.name}")
    top = scale / 2
    ends = {abs(edge.end[0]) for edge in section.edges if edge.tag in ("end", "mirror")} - {0.0}

    def place(point: complex) -> complex:
        """The ends go to the edges of the view, wherever the model has them."""
        at_end = any(math.isclose(abs(point.real), end) for end in ends)
        return complex(math.copysign(HALF_LENGTH, point.real) if at_end else point.real * scale, point.imag * scale)

    _outline(board, section, place)
    board.line([-HALF_LENGTH - 6, HALF_LENGTH + 6], "centre")
    rim = _rim(section) * scale
    root = section.arc.point(section.arc.start)[1] * scale
    if isinstance(shape, TurnedBar):  # its rims are circles, seen edge on
        rims = (rim.real, -rim.real) if section.mirrored else (rim.real,)
        for x in rims:
            board.line([complex(x, -top), complex(x, top)])

    left, right = -HALF_LENGTH + 12, HALF_LENGTH - 12
    prefix = "⌀" if isinstance(shape, Bar) else ""
    board.dimension(complex(left, -top), complex(left, top))
    board.text(complex(left + 5, 12 if top > 25 else top + 22), prefix + length_text(shape.size), "start")
    if depth := getattr(shape, "depth", None):
        x = max(rim.real + 30, 75)
        board.line([complex(4, root), complex(x + 6, root)])
        board.line([complex(rim.real, top), complex(x + 6, top)])
        board.dimension(complex(x, root), complex(x, top))
        board.text(complex(x + 5, (top + root) / 2 if top - root > 22 else top + 14), length_text(depth), "start")
        if section.halved and root > 14:
            board.dimension(complex(right, -root), complex(right, root))
            if section.mirrored:
                for y in (-root, root):
                    board.line([complex(4, y), complex(right + 6, y)])
            board.text(complex(right - 5, -12), f"({prefix}{length_text(shape.size - 2 * depth)})", "end")
    if small:
        height = root if depth else 0.0  # a hole is circled whole
        board.line(arc(1j * height, 11, 0, 360))
        board.text(complex(-12, height - 18), "A")
    else:
        _radius(board, shape, section, lambda point: point * scale)
    _opening(board, shape, section, scale)
    draw_loads(board, HALF_LENGTH, shape.body().across, loads, angle)
    draw_axes(board, -238 - 118j, "x", "xyz"[shape.body().across])
    return board


def _radius(board: Board, shape: Shape, section: Section, place: Place) -> None:
    """A leader through the material, along a radius of the root."""
    curve = section.arc
    hole = curve.centre == 0
    turn = 0.75 * math.pi if hole else -abs(curve.end) / 2
    side = 1 if hole else -1
    tip = place(complex(*curve.point(turn)))
    outward = cmath.rect(1, turn - math.pi / 2)
    elbow = tip + 22 * outward
    board.arrow([elbow + 8 * side, elbow, tip])
    board.text(elbow + 11 * side, f"R{length_text(shape.radius)}", "start" if side > 0 else "end")


def _opening(board: Board, shape: Shape, section: Section, scale: float) -> None:
    """The angle between a V's flanks, which a plain arc does not have."""
    angle = getattr(shape, "angle", 0.0)
    flank = section.edges[1]
    if not angle or flank.start[1] > 0.5 - 1e-12:
        return
    along = cmath.rect(1, math.radians(90 - angle / 2))
    rim = complex(*flank.end) * scale
    apex = rim - along * rim.real / along.real
    radius = abs(rim - apex) + 28
    if radius > 150:
        board.text(1j * (scale / 2 + 30), f"{number(angle)}° between the flanks")
        return
    for side in (1, -1):
        board.line([complex(side * point.real, point.imag) for point in (rim, apex + (radius + 5) * along)])
    board.line(arc(apex, radius, 90 - angle / 2, 90 + angle / 2))
    board.text(apex + 1j * min(radius + 11, 124 - apex.imag), f"{number(angle)}°")


def _detail(shape: Shape, section: Section, overview_scale: float) -> Board:
    board = Board(2 * WINDOW + 40, 2 * WINDOW + 60, "detail", "Detail of the root")
    hole = section.arc.centre == 0
    span = min(section.arc.radius, 1.3 * abs(section.arc.point(section.arc.end)[0]))
    scale = WINDOW / (3.4 * span)
    centre = complex(0, 0 if hole else section.arc.point(0)[1] + 0.6 * span)

    def place(point: complex) -> complex:
        return (point - centre) * scale

    _outline(board, section, place, WINDOW)
    frame_detail(board, "Detail A", scale / overview_scale)
    _radius(board, shape, section, place)
    return board


def _end_view(shape: Bar, loads: Sequence[str], angle: float | None) -> Board:
    """The smallest section, with y upward and z to the right."""
    board = Board(220, 236, "section", "The smallest section")
    outer = 58  # the bar's radius, in pixels
    pieces = [arc(0, outer * piece.diameter, piece.start, piece.end) for piece in shape.smallest_section()]
    board.line(arc(0, outer, 0, 360))
    for piece in pieces:
        board.line(piece, "part")
        board.line([*piece, piece[0]], "edge")
    for axis in (1, 1j):
        board.line([-axis * (outer + 7), axis * (outer + 7)], "centre")
    if "bending" in loads and angle is not None:
        toward = cmath.rect(1, math.radians(90 - angle))
        board.arrow([0, (outer + 22) * toward], "load")
        board.text(1j * (outer + 40), f"bending at {number(angle)}°: tensile side", kind="load-name")
    draw_axes(board, -98 - 82j, "z", "y")
    board.text(-1j * (WINDOW + 16), "Smallest section")
    return board
