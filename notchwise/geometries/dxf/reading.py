"""The closed loops of a DXF drawing."""

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.progress import stage
from notchwise.files.text import FilePath
from notchwise.geometries.dxf.chains import Drawing, OpenOutline, close_loops, too_many_edges
from notchwise.geometries.dxf.document import INCH, blaming, drawing_unit, load_document, quietly
from notchwise.geometries.dxf.entities import MOST_PIECES, Placement, pieces_of
from notchwise.geometries.dxf.frames import check_frame
from notchwise.geometries.dxf.layers import PIN, Curve, all_curves, centre_lines, layer_choice, outline_curves
from notchwise.geometries.outlines.pieces import Piece, place

GAP = 0.003  # drawing units, at most inches: what rounding to three decimals can open between a line and an arc
WIDEST_GAP = 1e-3  # of the drawing's size


@stage("reading the drawing")
def read_drawing(
    path: FilePath, *, layer: str | None = None, units: str | None = None, turned: bool = False
) -> Drawing:
    """The closed loops of a DXF's model space, in mm.

    `layer` chooses one layer, and `units` overrides the file's own. With `turned`, a half section whose two ends lie
    on y = 0 is closed along the axis.
    """
    with quietly():
        document, stated, notes = load_document(path)
        unit = drawing_unit(stated, units, notes)
        with blaming("its blocks or layers"):
            everything = all_curves(document, unit, notes)
            curves = outline_curves(document, everything, layer, notes)
        pieces, tolerance = _flat_pieces(curves, unit, notes)
    layers = list(dict.fromkeys(name for _, name in pieces if name.casefold() != PIN))
    try:
        drawing = close_loops(pieces, tolerance, turned=turned)
    except OpenOutline as error:
        if len(layers) < 2:
            raise
        fault = error.faults[0]
        remedy = f"{fault.remedy}; or {layer_choice(layers)}"
        raise OpenOutline(Fault(fault.key, fault.cause, remedy), error.pieces, error.places) from None
    if not drawing.loops:
        raise InputError(Fault("file", "has no curve of any length", "draw the outline in model space"))
    if turned:
        with blaming("its centre lines"):
            _check_axis(drawing, centre_lines(everything), tolerance, notes)
    check_frame(drawing, layer is not None, notes)
    return drawing._replace(notes=(*dict.fromkeys(notes), *drawing.notes))


def _flat_pieces(curves: list[Curve], unit: float, notes: list[str]) -> tuple[list[tuple[Piece, str]], float]:
    """The pieces, each with its layer, and the widest gap to close."""
    pieces: list[tuple[Piece, str]] = []
    heights = []
    for curve in curves:
        kind, placement = curve.entity.dxftype(), Placement(curve.matrix)
        with blaming(f"the {kind} with handle {curve.entity.dxf.handle} on layer '{curve.layer}'"):
            found = pieces_of(curve.entity, placement)
        if not found:
            continue
        pieces += [(piece, curve.layer) for piece in found]
        if len(pieces) > MOST_PIECES:
            raise too_many_edges()
        start = found[0].ends[0]
        heights += [(min(placement.heights), start), (max(placement.heights), start)]
        if kind == "SPLINE" and not curve.entity.control_point_count():
            notes.append(f"the spline at {place(start)} mm has only fit points; CAD programs differ between them")
    if not pieces:
        return [], 0.0
    points = np.concatenate([piece.point([0, 0.5, 1]) for piece, _ in pieces])
    size = max(np.ptp(points.real), np.ptp(points.imag))
    tolerance = float(min(GAP * min(unit, INCH), WIDEST_GAP * size))
    plane = sorted(height for height, _ in heights)[len(heights) // 2]
    height, where = max(heights, key=lambda entry: abs(entry[0] - plane))
    if abs(height - plane) > tolerance:
        cause = f"is not in one plane parallel to XY: the curve at {place(where)} mm is {height - plane:.3g} mm off it"
        raise InputError(Fault("file", cause, "flatten the drawing, or export a view normal to the section"))
    return pieces, tolerance


def _check_axis(drawing: Drawing, centres: list[Curve], tolerance: float, notes: list[str]) -> None:
    """A half section that was drawn anywhere on the sheet must not pass for a large tube about y = 0."""
    heights = np.concatenate([piece.polyline.imag for loop in drawing.loops for piece in loop])
    bore, wall = heights.min(), np.ptp(heights)
    lines = [piece.ends for curve in centres for piece in pieces_of(curve.entity, Placement(curve.matrix))]
    levels = [first.imag for first, last in lines if abs((last - first).imag) <= tolerance < abs(last - first)]
    if bore <= tolerance or any(abs(level) <= tolerance for level in levels):
        return
    if below := [level for level in levels if level <= bore + tolerance]:
        cause = f"its centre line is at y = {max(below):.6g} mm, and the axis of a turned part is y = 0"
        raise InputError(Fault("file", cause, "move the drawing so that its centre line lies there"))
    if bore > 2 * wall:
        notes.append(f"the axis is y = 0, so this is a tube with a bore of {2 * bore:.6g} mm; if not, move the drawing")
