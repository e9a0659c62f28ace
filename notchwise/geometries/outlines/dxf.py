"""The closed loops of a DXF drawing: its file, its units, and which of its curves are the outline."""

import io
import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from notchwise.core.errors import MISSING, Fault, InputError
from notchwise.core.units import is_unitless, unit_size
from notchwise.files.text import FilePath, check_file
from notchwise.geometries.outlines.chains import Drawing, OpenOutline, close_loops, polygon, too_many_edges
from notchwise.geometries.outlines.dxf_entities import CURVES, MOST_PIECES, Placement, pieces_of
from notchwise.geometries.outlines.pieces import Ellipse, Loop, Piece, place

MOST_BYTES = 20_000_000
MOST_ENTITIES = 100_000  # with blocks expanded
DEEPEST_BLOCK = 16
GAP = 0.003  # drawing units, at most inches: what rounding to three decimals can open between a line and an arc
WIDEST_GAP = 1e-3  # of the drawing's size
SMALLEST_FRAME = 170, 250  # mm: an A4 sheet within its margins
PIN = "pin"

_INCH, _SURVEY_FOOT = 25.4, 1_200_000 / 3937
_INSUNITS = {
    1: ("inches", _INCH),
    2: ("feet", 12 * _INCH),
    3: ("miles", 63_360 * _INCH),
    4: ("millimetres", 1.0),
    5: ("centimetres", 10.0),
    6: ("metres", 1e3),
    7: ("kilometres", 1e6),
    8: ("microinches", 1e-6 * _INCH),
    9: ("mils", 1e-3 * _INCH),
    10: ("yards", 36 * _INCH),
    11: ("ångströms", 1e-7),
    12: ("nanometres", 1e-6),
    13: ("micrometres", 1e-3),
    14: ("decimetres", 1e2),
    15: ("decametres", 1e4),
    16: ("hectometres", 1e5),
    17: ("gigametres", 1e12),
    18: ("astronomical units", 1.495978707e14),
    19: ("light years", 9.4607304725808e18),
    20: ("parsecs", 3.0856775814914e19),
    21: ("US survey feet", _SURVEY_FOOT),
    22: ("US survey inches", _SURVEY_FOOT / 12),
    23: ("US survey yards", 3 * _SURVEY_FOOT),
    24: ("US survey miles", 5280 * _SURVEY_FOOT),
}
_ANNOTATION = frozenset(
    {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE", "LEADER", "MLEADER", "MULTILEADER"}
    | {"TEXT", "MTEXT", "ATTDEF", "ATTRIB", "ACAD_TABLE", "HATCH", "SOLID", "POINT", "XLINE", "RAY", "VIEWPORT"}
    | {"IMAGE", "WIPEOUT", "OLE2FRAME"}
)


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])({pattern})(?![^\W\d_])", re.IGNORECASE)


_BROKEN_LINETYPE = re.compile(
    r"cent(er|re)|dash|dot|phantom|hidden|divide|chain|iso0[2-9]|iso1[0-5]|mitte|achse|verdeckt|strich", re.IGNORECASE
)
_CENTRE_LINE = re.compile(r"cent(er|re)|dashdot|iso(04|08|10)|mitte|achse|axis", re.IGNORECASE)
_AUXILIARY_LAYER = _words(
    r"cent(er|re)(lines?|marks?|s)?|cl|axis|axes|mitte|mittellinien?|achsen?|hidden|verdeckt\w*|phantom"
    r"|construction|hilfslinien?|dims?|dimensions?|bema(ss|ß)ung\w*|hatch(es|ing)?|schraffur|text|annotations?"
)
_FRAME_LAYER = _words(r"frames?|borders?|title(block)?|sheet|format|paper|\w*rahmen|schriftfeld|cartouche|a[0-4]")
_HOLE_LAYER = _words(r"holes?|bores?|slots?|cutouts?|inner|inside|interior|bohrung(en)?|l(o|ö)ch(er)?|innen\w*")


class Curve(NamedTuple):
    """An entity where the drawing shows it, with the properties that it inherits from a block reference."""

    entity: Any
    matrix: Any
    layer: str
    linetype: str
    frozen: bool


def read_drawing(
    path: FilePath, *, layer: str | None = None, units: str | None = None, turned: bool = False
) -> Drawing:
    """The closed loops of a DXF's model space, in mm.

    `layer` chooses one layer, and `units` overrides the file's own. With `turned`, a half section whose two ends lie
    on y = 0 is closed along the axis.
    """
    with _quietly():
        document, stated, notes = _load(path)
        unit = _unit(stated, units, notes)
        with _blaming("its blocks or layers"):
            curves = _choose(document, _curves(document, unit, notes), layer, notes)
        pieces, tolerance = _flat_pieces(curves, unit, notes)
    layers = list(dict.fromkeys(name for _, name in pieces if name.casefold() != PIN))
    try:
        drawing = close_loops(pieces, tolerance, turned=turned)
    except OpenOutline as error:
        if len(layers) < 2:
            raise
        fault = error.faults[0]
        remedy = f"{fault.remedy}; or {_choice(layers)}"
        raise OpenOutline(Fault(fault.key, fault.cause, remedy), error.pieces, error.places) from None
    if not drawing.loops:
        raise InputError(Fault("file", "has no curve of any length", "draw the outline in model space"))
    _check_frame(drawing, layer is not None, notes)
    return drawing._replace(notes=(*dict.fromkeys(notes), *drawing.notes))


@contextmanager
def _quietly() -> Iterator[None]:
    """With no handler, ezdxf's log would go to the terminal."""
    logger, handler = logging.getLogger("ezdxf"), logging.NullHandler()
    logger.addHandler(handler)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def _blaming(subject: str) -> Iterator[None]:
    """ezdxf raises errors of every kind on damaged data."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise _damaged(f"{subject} cannot be read ({ascii(str(error))[1:-1][:120] or 'no data'})") from None


def _damaged(cause: str) -> InputError:
    return InputError(Fault("file", f"is damaged: {cause}", "export it again as DXF"))


def _load(path: FilePath) -> tuple[Any, int, list[str]]:
    """The document, its $INSUNITS, and notes."""
    import ezdxf

    try:
        data = check_file(path, MOST_BYTES).read_bytes()
    except InputError as error:
        raise InputError([fault.blamed_on("file") for fault in error.located()]) from None
    if not data.strip():
        raise InputError(Fault("file", "is empty", "export the drawing again as DXF"))
    if re.match(rb"AC\d[\d.]{2}", data):
        raise InputError(Fault("file", "is a DWG, not a DXF", "save it as DXF in the CAD program"))
    if b"SECTION" not in data:
        raise InputError(Fault("file", "is not a DXF", "export the drawing as ASCII or binary DXF"))
    if not re.search(rb"[\s\0]EOF\b|ENDSEC\s*\Z", data):
        raise InputError(Fault("file", "is cut short: the DXF has no end", "copy or export it again"))
    notes = []
    with _blaming("its structure"):
        try:
            document = ezdxf.readfile(path)
        except (ezdxf.DXFError, OSError, ValueError):
            if data.startswith(b"AutoCAD Binary DXF"):
                raise
            document = _recover(data)
            notes.append("the DXF is damaged and was repaired; check the sketch")
        # ezdxf gives a file that has no header its own, which says metres.
        has_header = re.search(rb"SECTION\W+2?\W*HEADER\b", data) and b"$INSUNITS" in data
        return document, int(document.header.get("$INSUNITS", 0)) if has_header else 0, notes


def _recover(data: bytes) -> Any:
    """A repair that guesses a number (1,5 becomes 1), deletes a curve or makes a hidden line solid is not accepted."""
    from ezdxf import recover
    from ezdxf.audit import AuditError

    trimmed = b"".join(line.rstrip() + b"\n" for line in data.splitlines())
    document, auditor = recover.read(io.BytesIO(trimmed))
    deletion = re.compile(rf"(Removed|Deleted).*\b({'|'.join(CURVES)}|INSERT)\(")
    for entry in (*auditor.errors, *auditor.fixes):
        if entry.code == AuditError.INVALID_FLOATING_POINT_VALUE:
            raise ValueError(entry.message.removeprefix("recovered ").rpartition(" as ")[0])
        if entry.code == AuditError.FOUND_TAG_OUTSIDE_SECTION and re.search("|".join(CURVES), entry.message):
            raise ValueError("curves lie outside its sections")
        if entry.code == AuditError.UNDEFINED_LINETYPE and (found := _BROKEN_LINETYPE.search(entry.message)):
            raise ValueError(f"a linetype like {found[0]} is used and not defined")
        if found := deletion.match(entry.message):
            raise ValueError(f"a {found[2]} is invalid")
    return document


def _unit(stated: int, units: str | None, notes: list[str]) -> float:
    """The drawing's unit in mm."""
    name, size = _INSUNITS.get(stated, ("", 0.0))
    if units is None or is_unitless(units):
        if not size:
            raise InputError(Fault("units", f"{MISSING}, and the DXF states none", 'give them: "mm", "in", "m", ...'))
        return size
    try:
        chosen = float(unit_size(units, "length"))
    except InputError as error:
        raise InputError([fault.blamed_on("units") for fault in error.faults]) from None
    if size and not math.isclose(size, chosen):
        notes.append(f'the DXF says that it is in {name}, and is read in "{units}" as `units` asks')
    return chosen


def _layer_entry(document: Any, name: str) -> Any:
    return document.layers.get(name) if document.layers.has_entry(name) else None


def _readable(name: str) -> str:
    from ezdxf import decode_dxf_unicode

    return decode_dxf_unicode(name).encode(errors="replace").decode().strip()


def _curves(document: Any, unit: float, notes: list[str]) -> list[Curve]:
    """Those of model space and of its blocks. In a block, layer 0 and the linetype BYBLOCK are the reference's."""
    from ezdxf.math import Matrix44

    curves = []
    count = 0
    pending = [(document.modelspace(), Curve(None, Matrix44.scale(unit), "0", "CONTINUOUS", False), 0)]
    while pending:
        block, parent, depth = pending.pop()
        count += len(block)
        for entity in block:
            kind = entity.dxftype()
            is_mesh = kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)
            if is_mesh or kind not in CURVES | {"INSERT"}:
                if kind not in _ANNOTATION:
                    notes.append(f"entities of type {'POLYLINE mesh' if is_mesh else _readable(kind)} are ignored")
                continue
            curve = _inheriting(document, entity, parent)
            if kind != "INSERT":
                curves.append(curve)
                continue
            inserted = entity.block()
            if inserted is None:
                raise _damaged(f"the block '{_readable(entity.dxf.name)}' is used and not defined")
            if not len(inserted):
                notes.append(f"the block '{_readable(entity.dxf.name)}' is empty or in another file, and is ignored")
            count += max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            _check_expansion(count, depth)
            for reference in entity.multi_insert() if entity.mcount > 1 else [entity]:
                pending.append((inserted, curve._replace(matrix=reference.matrix44() * parent.matrix), depth + 1))
        _check_expansion(count, depth)
    return curves


def _inheriting(document: Any, entity: Any, parent: Curve) -> Curve:
    layer = parent.layer if entity.dxf.layer == "0" else entity.dxf.layer
    entry = _layer_entry(document, layer)
    by_layer = entry.dxf.linetype if entry else "CONTINUOUS"
    linetype = {"BYLAYER": by_layer, "BYBLOCK": parent.linetype}.get(entity.dxf.linetype.upper(), entity.dxf.linetype)
    frozen = parent.frozen or entity.dxf.invisible or (entry and entry.is_frozen())
    return Curve(entity, parent.matrix, layer, linetype, bool(frozen))


def _check_expansion(count: int, depth: int) -> None:
    if count > MOST_ENTITIES or depth > DEEPEST_BLOCK:
        cause = f"passes the limit of {MOST_ENTITIES:,} entities, or that of blocks nested {DEEPEST_BLOCK} deep"
        raise InputError(Fault("file", cause, "export the outline alone"))


def _why_ignored(document: Any, curve: Curve) -> str | None:
    entry, name = _layer_entry(document, curve.layer), _readable(curve.layer)
    if curve.frozen or (entry and entry.is_off()):
        return "frozen, off or invisible"
    pattern = document.linetypes.get(curve.linetype).pattern_tags.tags if curve.linetype in document.linetypes else []
    has_gaps = any(code == 49 and length < 0 for code, length in pattern)
    if has_gaps or _BROKEN_LINETYPE.search(curve.linetype):
        return f"of linetype {_readable(curve.linetype)}"
    if name.casefold() == "defpoints" or (_AUXILIARY_LAYER.search(name) and not _HOLE_LAYER.search(name)):
        return "auxiliary by the layer's name"
    return None


def _is_centre_line(curve: Curve) -> bool:
    return curve.entity.dxftype() == "LINE" and bool(_CENTRE_LINE.search(f"{curve.linetype} {curve.layer}"))


def _choice(layers: list[str]) -> str:
    more = ", ..." if len(layers) > 20 else ""
    return f"choose a `layer` of: {', '.join(sorted(layers)[:20])}{more}"


def _choose(document: Any, curves: list[Curve], layer: str | None, notes: list[str]) -> list[Curve]:
    """The curves of the outline, with those of the layer PIN first. A layer that is asked for is never left empty."""
    by_layer = defaultdict(list)
    for curve in curves:
        by_layer[_readable(curve.layer).casefold()].append(curve)
    names = {key: _readable(group[0].layer) for key, group in by_layer.items()}
    if not names:
        remedy = "draw the outline in model space, and explode regions and solids"
        raise InputError(Fault("file", "has no lines, arcs, circles, ellipses, polylines or splines", remedy))
    wanted = None if layer is None else layer.strip().casefold()
    if wanted is not None and wanted not in names:
        raise InputError(Fault("layer", f"the DXF has no curves on a layer '{layer}'", _choice([*names.values()])))

    chosen = []
    for key in sorted(by_layer, key=lambda key: key != PIN):
        by_reason = defaultdict(list)
        for curve in by_layer[key]:
            by_reason[_why_ignored(document, curve)].append(curve._replace(layer=names[key]))
        if key in (wanted, PIN) and None not in by_reason:
            by_reason[None] = by_reason.pop(min(by_reason, key=lambda reason: "linetype" in str(reason)))
        if wanted is not None and key not in (wanted, PIN):
            if None in by_reason:
                notes.append(f"curves on layer '{names[key]}' are ignored, as `layer` is '{layer}'")
            continue
        chosen += by_reason.pop(None, [])
        for reason, ignored in by_reason.items():
            if key != "defpoints" and not all(map(_is_centre_line, ignored)):
                notes.append(f"curves on layer '{names[key]}' that are {reason} are ignored")
    if not chosen:
        cause = "all the DXF's curves are switched off, or look like centre lines or hidden lines"
        raise InputError(Fault("layer", cause, _choice([*names.values()])))
    return chosen


def _flat_pieces(curves: list[Curve], unit: float, notes: list[str]) -> tuple[list[tuple[Piece, str]], float]:
    """The pieces, each with its layer, and the widest gap to close."""
    pieces: list[tuple[Piece, str]] = []
    heights = []
    for curve in curves:
        kind, placement = curve.entity.dxftype(), Placement(curve.matrix)
        with _blaming(f"the {kind} with handle {curve.entity.dxf.handle} on layer '{curve.layer}'"):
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
    tolerance = float(min(GAP * min(unit, _INCH), WIDEST_GAP * size))
    plane = sorted(height for height, _ in heights)[len(heights) // 2]
    height, where = max(heights, key=lambda entry: abs(entry[0] - plane))
    if abs(height - plane) > tolerance:
        cause = f"is not in one plane parallel to XY: the curve at {place(where)} mm is {height - plane:.3g} mm off it"
        raise InputError(Fault("file", cause, "flatten the drawing, or export a view normal to the section"))
    return pieces, tolerance


def _is_round(loop: Loop) -> bool:
    first = loop[0]
    return isinstance(first, Ellipse) and all(
        isinstance(piece, Ellipse) and abs(piece.centre - first.centre) < 1e-3 * abs(first.u) for piece in loop
    )


def _check_frame(drawing: Drawing, layer_chosen: bool, notes: list[str]) -> None:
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
        is_hole = _is_round(loop) or _HOLE_LAYER.search(layer)
        is_inside = frame.envelope.contains(area.envelope)
        where = f"the loop through {place(loop[0].ends[0])} mm"
        if layer != frame_layer and (_FRAME_LAYER.search(frame_layer) or not is_hole or not is_inside):
            cause = f"it is not clear whether the part is on layer '{frame_layer}', or is {where} on layer '{layer}'"
            remedy = f"{_choice(list(set(drawing.layers)))}; or put the outline and its holes on one layer"
            raise InputError(Fault("layer", cause, remedy))
        is_convex = area.area > 0.999 * area.convex_hull.area
        may_be_part = not _HOLE_LAYER.search(layer) and (layer != frame_layer or not _is_round(loop))
        is_named_frame = not layer_chosen and _FRAME_LAYER.search(frame_layer)
        if is_rectangle and (is_named_frame or (may_be_part and (is_sheet or not is_convex))):
            notes.append(f"the rectangle from {corner} mm is taken as a plate with holes; if it is a frame, delete it")
