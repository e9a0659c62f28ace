"""Which of a drawing's curves are the outline: its blocks, layers and linetypes."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from notchwise.core.errors import Fault, InputError
from notchwise.geometries.dxf.document import BROKEN_LINETYPE, damaged
from notchwise.geometries.dxf.entities import CURVES

MOST_ENTITIES = 100_000  # with blocks expanded
DEEPEST_BLOCK = 16
PIN = "pin"
_ANNOTATION = frozenset(
    {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE", "LEADER", "MLEADER", "MULTILEADER"}
    | {"TEXT", "MTEXT", "ATTDEF", "ATTRIB", "ACAD_TABLE", "HATCH", "SOLID", "POINT", "XLINE", "RAY", "VIEWPORT"}
    | {"IMAGE", "WIPEOUT", "OLE2FRAME"}
)


def whole_words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])({pattern})(?![^\W\d_])", re.IGNORECASE)


_CENTRE_LINE = re.compile(r"cent(er|re)|dashdot|iso(04|08|10)|mitte|achse|axis", re.IGNORECASE)
_AUXILIARY_LAYER = whole_words(
    r"cent(er|re)(lines?|marks?|s)?|cl|axis|axes|mitte|mittellinien?|achsen?|hidden|verdeckt\w*|phantom"
    r"|construction|hilfslinien?|dims?|dimensions?|bema(ss|ß)ung\w*|hatch(es|ing)?|schraffur|text|annotations?"
)
HOLE_LAYER = whole_words(r"holes?|bores?|slots?|cutouts?|inner|inside|interior|bohrung(en)?|l(o|ö)ch(er)?|innen\w*")


class Curve(NamedTuple):
    """An entity where the drawing shows it, with the properties that it inherits from a block reference."""

    entity: Any
    matrix: Any
    layer: str
    linetype: str
    frozen: bool


def _layer_entry(document: Any, name: str) -> Any:
    return document.layers.get(name) if document.layers.has_entry(name) else None


def _readable(name: str) -> str:
    from ezdxf import decode_dxf_unicode

    return decode_dxf_unicode(name).encode(errors="replace").decode().strip()


def all_curves(document: Any, unit: float, notes: list[str]) -> list[Curve]:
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
                raise damaged(f"the block '{_readable(entity.dxf.name)}' is used and not defined")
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
    if has_gaps or BROKEN_LINETYPE.search(curve.linetype):
        return f"of linetype {_readable(curve.linetype)}"
    if name.casefold() == "defpoints" or (_AUXILIARY_LAYER.search(name) and not HOLE_LAYER.search(name)):
        return "auxiliary by the layer's name"
    return None


def _is_centre_line(curve: Curve) -> bool:
    return curve.entity.dxftype() == "LINE" and bool(_CENTRE_LINE.search(f"{curve.linetype} {curve.layer}"))


def layer_choice(layers: list[str]) -> str:
    more = ", ..." if len(layers) > 20 else ""
    return f"choose a `layer` of: {', '.join(sorted(layers)[:20])}{more}"


def outline_curves(document: Any, curves: list[Curve], layer: str | None, notes: list[str]) -> list[Curve]:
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
        raise InputError(Fault("layer", f"the DXF has no curves on a layer '{layer}'", layer_choice([*names.values()])))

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
        raise InputError(Fault("layer", cause, layer_choice([*names.values()])))
    return chosen


def centre_lines(curves: list[Curve]) -> list[Curve]:
    return [curve for curve in curves if _is_centre_line(curve)]
