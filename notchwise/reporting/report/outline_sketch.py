"""A sketch of an outline, with its notches numbered and its sharp corners marked."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from notchwise.geometries import Shape
from notchwise.geometries.outlines.cross_sections import pin_centres
from notchwise.geometries.outlines.pieces import Points
from notchwise.geometries.outlines.region import Region
from notchwise.reporting.report.sketch_marks import (
    WINDOW,
    Numbering,
    draw_axes,
    draw_loads,
    draw_size,
    frame_detail,
    length_text,
)
from notchwise.reporting.report.svg import Board, clipped

LENGTH, HEIGHT = 420, 170  # the room for the part, in pixels
SMALL = 14  # pixels: a notch of less is shown in a detail


def outline_views(shape: Shape, loads: Sequence[str], angle: float | None, unit: float, governing: int) -> list[Board]:
    """Its lengths are written in a `unit` of so many mm."""
    region = shape.region
    assert region is not None
    low, high = region.bounds
    centre = complex((low.real + high.real) / 2, 0 if region.turned else (low.imag + high.imag) / 2)
    scale = min(LENGTH / (high - low).real, HEIGHT / region.height)
    end, top = scale * (high - low).real / 2, scale * region.height / 2

    def place(points: Points | complex) -> Points:
        return np.asarray((points - centre) * scale)

    board = Board(round(2 * end) + 200, round(2 * max(top, 40)) + 130, "overview", f"Sketch of the {shape.name}")
    _draw(board, region, place)
    if region.turned:
        board.line([-end - 8, end + 8], "centre")
    draw_size(board, end, top, f"{'⌀' * region.turned}{length_text(region.height / unit)}", (high - low).real / unit)
    numbering = Numbering(board)
    for number, run in enumerate(region.notches, 1):
        point, outward = _root(region, run)
        upright = complex(0.3 * outward.real, math.copysign(1, outward.imag))
        numbering.mark(complex(place(point)), 1j if region.is_hole(run[0]) else upright / abs(upright), str(number))
    for corner in region.sharp_corners:
        numbering.mark(complex(place(corner.point)), 1j if corner.point.imag >= centre.imag else -1j, "!", "load")
    draw_loads(board, end, 1, loads, angle)
    for pin in map(complex, map(place, pin_centres(region))) if "pin" in loads else ():
        board.arrow([pin, pin + 46], "load")
        board.text(pin + 40 - 14j, "pin", kind="load-name")
    draw_axes(board, complex(-end - 88, -max(top, 40) - 52), "x", "y")
    radius, _ = _least_radius(region, region.notches[governing])
    return [board, _detail(region, governing, scale, unit)] if radius * scale < SMALL else [board]


def _root(region: Region, run: tuple[int, ...]) -> tuple[complex, complex]:
    """The middle of a notch, or the top of a hole, and its outward normal there."""
    pieces, t = [region.pieces[index] for index in run], np.linspace(0, 1, 9)
    points, tangents = np.concatenate([p.point(t) for p in pieces]), np.concatenate([p.tangent(t) for p in pieces])
    index = points.imag.argmax() if region.is_hole(run[0]) else len(points) // 2
    return complex(points[index]), complex(-1j * tangents[index])


def _least_radius(region: Region, run: tuple[int, ...]) -> tuple[float, bool]:
    """Of a notch; and whether its radius varies."""
    curvature = np.abs([region.pieces[index].curvature(np.linspace(0, 1, 9)) for index in run])
    return float(1 / curvature.max()), bool(curvature.min() < 0.99 * curvature.max())


def _draw(board: Board, region: Region, place: Callable[[Points], Points], window: float = 1e4) -> None:
    """A turned part is shown in section, with both halves."""
    for flip in (np.asarray, np.conj) if region.turned else (np.asarray,):

        def image(points: Points, flip: Callable[[Points], Points] = flip) -> list[complex]:
            return clipped(place(flip(points)).tolist(), window)

        for index, loop in enumerate(region.loops):
            board.line(image(np.concatenate([piece.polyline for piece in loop])), "hole" if index else "part")
        for piece in region.pieces:
            if piece.tag != "axis":
                board.line(image(piece.polyline), "edge")


def _detail(region: Region, notch: int, overview_scale: float, unit: float) -> Board:
    board = Board(2 * WINDOW + 40, 2 * WINDOW + 60, "detail", f"Detail of notch {notch + 1}")
    run = region.notches[notch]
    point, outward = _root(region, run)
    radius, varies = _least_radius(region, run)
    middle = region.middle(run)
    reach = max(np.abs(region.pieces[index].polyline - middle).max() for index in run)
    scale = WINDOW / (1.6 * reach + 3 * radius)
    _draw(board, region, lambda points: (points - middle) * scale, WINDOW)
    frame_detail(board, f"Notch {notch + 1}", scale / overview_scale)
    tip = (point - middle) * scale
    board.arrow([tip - 26 * outward, tip])
    board.text(tip - 38 * outward, f"{'R ≥ ' if varies else 'R'}{length_text(radius / unit)}")
    return board
