"""The frame of a sheet, which must not pass for a plate with a hole in the shape of the part."""

import math

from notchwise.core.errors import Fault, InputError
from notchwise.geometries.dxf.chains import Drawing
from notchwise.geometries.dxf.layers import HOLE_LAYER, PIN, layer_choice, whole_words
from notchwise.geometries.dxf.strays import polygon
from notchwise.geometries.outlines.pieces import Ellipse, Loop, place

SMALLEST_FRAME = 170, 250  # mm: an A4 sheet within its margins
_FRAME_LAYER = whole_words(r"frames?|borders?|title(block)?|sheet|format|paper|\w*rahmen|schriftfeld|cartouche|a[0-4]")


def _is_round(loop: Loop) -> bool:
    first = loop[0]
    return isinstance(first, Ellipse) and all(
        isinstance(piece, Ellipse) and abs(piece.centre - first.centre) < 1e-3 * abs(first.u) for piece in loop
    )


def check_frame(drawing: Drawing, layer_chosen: bool, notes: list[str]) -> None:
    """Refuse, or warn, where the largest loop may be the frame of the sheet and not the part."""
    areas = [polygon(loop) for loop in drawing.loops]
    outer = max(range(len(areas)), key=lambda index: areas[index].area)
    frame, frame_layer = areas[outer], drawing.layers[outer]
    left, bottom, right, top = frame.bounds
    corner = place(complex(left, bottom))
    sides = sorted((right - left, top - bottom))
    is_rectangle = frame.area > 0.9999 * math.prod(sides)
    is_sheet = all(side >= least for side, least in zip(sides, SMALLEST_FRAME, strict=True))
    for loop, area, layer in zip(drawing.loops, areas, drawing.layers, strict=True):
        if area is frame or layer.casefold() == PIN:
            continue
        is_hole = _is_round(loop) or HOLE_LAYER.search(layer)
        is_inside = frame.envelope.contains(area.envelope)
        where = f"the loop through {place(loop[0].ends[0])} mm"
        if layer != frame_layer and (_FRAME_LAYER.search(frame_layer) or not is_hole or not is_inside):
            cause = f"it is not clear whether the part is on layer '{frame_layer}', or is {where} on layer '{layer}'"
            remedy = f"{layer_choice(list(set(drawing.layers)))}; or put the outline and its holes on one layer"
            raise InputError(Fault("layer", cause, remedy))
        is_convex = area.area > 0.999 * area.convex_hull.area
        may_be_part = not HOLE_LAYER.search(layer) and (layer != frame_layer or not _is_round(loop))
        is_named_frame = not layer_chosen and _FRAME_LAYER.search(frame_layer)
        if is_rectangle and (is_named_frame or (may_be_part and (is_sheet or not is_convex))):
            notes.append(f"the rectangle from {corner} mm is taken as a plate with holes; if it is a frame, delete it")
