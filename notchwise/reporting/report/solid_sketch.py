"""Two views of a solid, seen through, with its notches numbered and its sharp edges marked."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries import Shape
from notchwise.reporting.report.sketch_marks import Numbering, draw_axes, draw_loads, draw_size, length_text
from notchwise.reporting.report.svg import Board

if TYPE_CHECKING:
    from notchwise.geometries.solids.survey import Survey

LENGTH, HEIGHT = 330, 130  # the room for the part, in pixels


def solid_views(shape: Shape, loads: Sequence[str], angle: float | None, unit: float) -> list[Board]:
    """Along z and along y. Their lengths are written in a `unit` of so many mm."""
    return [_view(shape.survey, up, loads, angle, unit) for up in (1, 2)]


def _view(part: "Survey", up: int, loads: Sequence[str], angle: float | None, unit: float) -> Board:
    import shapely

    points, triangles = part.triangulation()
    extent, middle = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2
    scale = min(LENGTH / extent[0], HEIGHT / extent[1:].max())
    end, top = scale * extent[0] / 2, scale * extent[up] / 2

    def place(points: Array) -> Array:
        return (points - middle)[..., [0, up]] * scale

    board = Board(round(2 * end) + 200, round(2 * max(top, 40)) + 130, "overview", f"The solid along {'zy'[up - 1]}")
    faces = shapely.polygons(place(points)[triangles])
    shadow = shapely.union_all(shapely.buffer(faces[shapely.area(faces) > 1e-6], 0.05, quad_segs=1)).simplify(0.15)
    for piece in shapely.get_parts(shadow):
        for index, ring in enumerate(shapely.get_rings(piece)):
            for kind in ("hole" if index else "part", "edge"):
                board.line(shapely.get_coordinates(ring) @ [1, 1j], kind)
    for edge in part.edges:
        board.line(place(edge) @ [1, 1j], "thin contour")
    across = f"{'⌀' * part.round}{length_text(float(f'{extent[up]:.3g}') / unit)}"
    draw_size(board, end, top, across, extent[0] / unit)

    numbering = Numbering(board)
    notches = [part.boundary.nodes_of(np.flatnonzero(part.notch_of_face == n)) for n in range(part.notches)]
    marks = [(nodes[nodes[:, up].argmax()], str(number), "thin") for number, nodes in enumerate(notches, 1)]
    for point, words, kind in [*marks, *((point, "!", "load") for point in part.sharp_edges)]:
        tip = complex(*place(point))
        numbering.mark(tip, 1j if tip.imag >= 0 else -1j, words, kind)
    draw_loads(board, end, up, loads, angle)
    draw_axes(board, complex(-end - 88, -max(top, 40) - 52), "x", "xyz"[up])
    return board
