"""The page's form, from the declarations that the command line reads. A new shape or key appears in it unaided."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, get_args, get_origin

from notchwise.core.keys import Key, keys_of
from notchwise.core.schema import inner_table
from notchwise.geometries import Shape
from notchwise.geometries.catalogue import SHAPES
from notchwise.geometries.loads import usual_section
from notchwise.materials.catalogue import library
from notchwise.materials.constants import Material
from notchwise.materials.families import FamilyName
from notchwise.materials.grades import grades
from notchwise.pipeline.inputs.case_keys import case_keys
from notchwise.pipeline.inputs.geometry_table import SOURCES
from notchwise.pipeline.inputs.load_table import SHAPE_LOADS, STRAINS, Form, Load
from notchwise.pipeline.inputs.surface_table import FINISHES
from notchwise.reporting.report.words import MATERIAL
from notchwise.studies.definition import names_a_file
from notchwise.web.field_text import text_of

TABLES = ("load", "surface", "safety", "analysis", "report")
SHAPE, SAFETY = "geometry.shape", "safety"
# An fe-result can name further files, which the page must not read.
GEOMETRIES: dict[str, Any] = SHAPES | {name: source for name, source in SOURCES.items() if name != "fe-result"}

_OF_THE_CASE = {
    "name": Key("text", "Title", "of the case and its report", default=None),
    "notes": Key("text", "Notes", "they are printed in the report", default=None),
    SAFETY: Key("flag", "Check the safety", "after FKM, once there are a material and a load", default=False),
}
_OF_A_MATERIAL = {
    "name": Key("text", "Name", "a standard grade or a tested metal; or give a family and strengths", default=None),
    "family": Key("choice", "Family", "the group of alloys", default=None, choices=get_args(FamilyName)),
    "file": Key("text", "Material file", "such as `notchwise fit` writes", default=None),
}
# These show at first, with a shape's dimensions. The rest of each table is folded away.
_LEADING = {
    *(f"material.{name}" for name in ("name", "family", "tensile_strength", "yield_strength", "effective_diameter")),
    *(f"load.{load}.{name}" for load in (*SHAPE_LOADS, *STRAINS) for name in ("amplitude", "mean", "ratio", "unit")),
    *(f"load.{load}.{name}" for load in (*SHAPE_LOADS, *STRAINS) for name in ("history", "blocks", "column")),
    *("load.bending.rotating", "load.section", "surface.finish", "safety", "safety.cycles"),
}


def declared_keys(shape: object) -> dict[str, Key]:
    """Every field of the form for a geometry of this name, by its dotted key."""
    own = _geometry_keys(shape) if isinstance(shape, str) and shape in GEOMETRIES else {}
    return {SHAPE: Key("choice", "Shape", "")} | own | _common_keys()


def _geometry_keys(shape: str) -> dict[str, Key]:
    keys = SHAPES[shape].dimensions() if shape in SHAPES else keys_of(SOURCES[shape])
    return {f"geometry.{name}": key for name, key in keys.items() if name != "shape"}


@cache
def _common_keys() -> dict[str, Key]:
    of_tables = {name: key for name, key in case_keys().items() if name.partition(".")[0] in TABLES}
    return _OF_THE_CASE | _material_keys() | of_tables


def _material_keys() -> dict[str, Key]:
    """Its single constants, under the labels that the report gives them."""
    keys = dict(_OF_A_MATERIAL)
    for name, (label, unit) in MATERIAL.items():
        table, _, inner = name.partition(".")
        if field := Material.model_fields.get(table):
            holds_table = inner_table(field.annotation) is not None
            if holds_table == bool(inner) and get_origin(field.annotation) is not tuple:
                keys[name] = Key("share" if unit == "%" else "number", label, "", unit, default=field.default)
    return {f"material.{name}": key for name, key in keys.items()}


@cache
def form() -> dict[str, Any]:
    """All that the page needs to lay its form out."""
    loads = {name: key for name, key in keys_of(Load).items() if key.kind == "table"}
    return {
        "shapes": [_shape(name, geometry) for name, geometry in GEOMETRIES.items()],
        "loads": [{"name": name, "label": key.label, "help": key.help.replace("`", "")} for name, key in loads.items()],
        "fields": [_field(name, key) for name, key in _common_keys().items()],
    }


def example_of(name: str) -> Shape | None:
    """None where the example's file would be the user's."""
    geometry = GEOMETRIES[name]
    return geometry(**geometry.example) if name in SHAPES and "file" not in geometry.example else None


def _shape(name: str, geometry: Any) -> dict[str, Any]:
    keys, example = _geometry_keys(name), example_of(name)
    texts: dict[str, str] = {}
    for key, value in geometry.example.items():
        if isinstance(value, Mapping) and keys[f"geometry.{key}"].kind == "table":
            texts |= {f"geometry.{key}.{inner}": text_of(each, "number") for inner, each in value.items()}
        elif key != "file":
            texts[f"geometry.{key}"] = text_of(value, keys[f"geometry.{key}"].kind)
    return {
        "name": name,
        "about": (geometry.__doc__ or "").partition(".")[0].replace("`", ""),
        "fields": [_field(dotted, key) | {"leading": True} for dotted, key in keys.items()],
        "example": texts,
        "loads": _loads_of(name),
        "section": usual_section(example) if example else "gross" if name in SHAPES else "",
    }


def _loads_of(name: str) -> list[str]:
    """Those to offer. The case's own checks have the last word."""
    if name in SHAPES:
        return [*SHAPES[name].loads, *["cross_bending"] * ("bending" in SHAPES[name].loads)]
    return list(STRAINS) if name == "plain-specimen" else ["tension", "bending", "torsion"]


def _field(name: str, key: Key) -> dict[str, Any]:
    key = replace(key, unit="fraction") if key.kind == "share" else key  # it is shown in per cent, but typed so
    return {
        "key": name,
        "kind": key.kind,
        "label": key.label,
        "help": key.help.replace("`", ""),
        "unit": key.unit,
        "choices": [str(choice) for choice in key.choices],
        "default": "" if key.required or key.default is None else text_of(key.default, key.kind),
        "suggestions": _suggestions(name),
        "leading": name in _LEADING,
        "file": key.kind == "text" and names_a_file(name),
        "forms": _forms(name),
    }


def _suggestions(name: str) -> list[str]:
    table, *load, last = name.split(".") if "." in name else ("", name)
    if table == "load" and last == "unit":
        forces = load[0] in ("tension", "pin")
        return ["%"] if load[0] in STRAINS else ["MPa", "ksi", *(("N", "kN") if forces else ("N*m", "N*mm"))]
    return {"material.name": [*grades(), *library()], "surface.finish": list(FINISHES)}.get(name, [])


def _forms(name: str) -> list[str]:
    """The ways of giving a load that a key goes with. None, if it goes with any."""
    table, *path = name.split(".")
    load = inner_table(Load.model_fields[path[0]].annotation) if table == "load" else None
    return [mark.value for mark in load.model_fields[path[1]].metadata if isinstance(mark, Form)] if load else []
