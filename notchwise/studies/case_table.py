"""A table with a case in each row. Its columns are keys of the case, in full or by an ending that only one has."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from notchwise.core.errors import Fault, InputError, suggest
from notchwise.core.keys import Kind
from notchwise.core.schema import Schema
from notchwise.core.units import find_unit
from notchwise.files.headings import Heading
from notchwise.files.tables import Table, columns_of, open_table
from notchwise.files.text import simplify
from notchwise.materials.constants import Material
from notchwise.pipeline.inputs.case_keys import case_keys
from notchwise.pipeline.inputs.load_table import Channel
from notchwise.pipeline.inputs.ratios import RATIOS
from notchwise.pipeline.inputs.sources import LOADS
from notchwise.pipeline.inputs.surface_table import in_micrometres
from notchwise.pipeline.inputs.unit_load import BASE_UNITS, load_unit
from notchwise.safety.options import in_celsius
from notchwise.studies.search_table import Search

_ALIASES = {"material": "material.name", "note": "notes"} | {load: f"load.{load}.amplitude" for load in LOADS}
_NOTE = re.compile(r"(?i)note[._ ]")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# The keys that have no declaration, most of them a material's, by the end of their names.
_ENDINGS: dict[Kind, tuple[str, ...]] = {
    "text": ("name", "notes", "source", "file"),
    "stress": ("limit_range", "_stress", "_strength", "_modulus", "coefficient"),
    "length": ("critical_distance",),
}
_QUANTITIES = {"length": "length", "angle": "angle", "stress": "stress", "load": "stress"}  # of each kind's unit
# The keys that are not in the base unit of their quantity, each with its own reader of a number and a unit.
_OWN_UNITS = {"surface.roughness": in_micrometres, "safety.temperature": in_celsius}


class _Reference(Schema):
    file: str
    sheet: str | int | None = None
    decimal: Literal[".", ","] | None = None


def read_cases(reference: object, folder: Path, given: set[str]) -> tuple[dict[str, Sequence[Any]], tuple[str, ...]]:
    """Each dotted key's cells, with None for a blank, and the reader's warnings.

    `given`, the study file's own keys, settles short names.
    """
    if not isinstance(reference, str | dict):
        raise InputError(Fault("cases", 'must name a table, such as "cases.csv"'))
    where = _Reference.parse({"file": reference} if isinstance(reference, str) else reference, "cases")
    table = open_table(folder / where.file, sheet=where.sheet, decimal=where.decimal)
    if not columns_of(table).header.named:
        raise InputError(
            Fault(None, "has no row of headings", "add one with a key for each column, such as radius"), table.source
        )
    headings = [columns_of(table).heading(number) for number in range(1, len(table.names) + 1)]
    loads = _own_loads([*given, *(heading.text for heading in headings)])
    names = [_name(name, heading, loads) for name, heading in zip(table.names, headings, strict=True)]
    given = given | {found[0] for name in names if len(found := _meanings(name, loads)) == 1}
    columns: dict[str, Sequence[Any]] = {}
    faults: list[Fault] = []
    keys: dict[str, Heading] = {}
    in_table = {key for name in names for key in _meanings(name, loads)}
    for number, name in enumerate(names, 1):
        try:
            key = _key(name, given, loads)
            if key in columns:
                raise InputError(Fault(f"column '{name}'", f"another column gives {key} too", "keep one"))
            columns[key] = _cells(table, number, key)
            keys[key] = heading = headings[number - 1]
            if _kind(key) == "load" and key.split(".")[1] in loads:
                _channel_unit(heading, name, key, columns, given, in_table)
            else:
                _check_unit(heading, key, columns, given, in_table)
        except InputError as error:
            faults += error.faults
    if faults := faults + _mixed_units(keys, columns):
        raise InputError(faults, table.source)
    return columns, tuple(columns_of(table).doubts())


def _own_loads(keys: Sequence[str]) -> tuple[str, ...]:
    """The loads to which imported stresses give a name of the user's, or a unit load."""
    found = [match for key in keys if (match := re.fullmatch(r"(?:geometry\.)?(fields|file|unit_load)\.([^.]+)", key))]
    return tuple(dict.fromkeys(match[2] for match in found if match[2] not in LOADS or match[1] == "unit_load"))


def _name(name: str, heading: Heading, loads: tuple[str, ...]) -> str:
    """A column's name. What follows that of a note, or is part of that of a load, is no unit."""
    return heading.text if _NOTE.match(name) or heading.text in (*loads, *_known(loads)) else name


def _model_keys(annotation: Any, key: str) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield from list(_model_keys(field.annotation, f"{key}.{name}")) or [f"{key}.{name}"]
    for inner in get_args(annotation):
        yield from _model_keys(inner, f"{key}.1" if get_origin(annotation) is tuple else key)


@cache
def _known(loads: tuple[str, ...]) -> tuple[str, ...]:
    tables = ("file", "fields", "nominal_stress", "unit_load")
    per_load = [f"geometry.{key}.{load}" for key in tables for load in dict.fromkeys([*LOADS, *loads])]
    per_load += [f"load.{load}.{key}" for load in loads if load not in LOADS for key in Channel.model_fields]
    others = [*_model_keys(Material, "material"), *_model_keys(Search, "search")]
    return "name", "notes", "material.file", *case_keys(), *per_load, *others


def _kind(key: str) -> Kind:
    """A key with a value for each load, such as geometry.fields.tension, has the kind of its table."""
    if key.startswith("geometry.parameters."):
        return "length"
    key = re.sub(r"^load\.[^.]+\.", "load.bending.", key) if key not in case_keys() else key
    if declared := case_keys().get(key) or case_keys().get(key.rpartition(".")[0]):
        return declared.kind
    return next((kind for kind, endings in _ENDINGS.items() if key.endswith(endings)), "number")


@cache
def _meanings(name: str, loads: tuple[str, ...]) -> list[str]:
    word, known = simplify(name), _known(loads)
    if name in loads:
        return [f"load.{name}.amplitude"]
    if word in _ALIASES:
        return [_ALIASES[word]]
    if _NOTE.match(name):
        return [f"note.{name[5:]}"]
    if parameter := re.fullmatch(r"(?:geometry\.)?(parameters\.\w+)", name):
        return [f"geometry.{parameter[1]}"]
    as_typed = [key for key in (name, f"load.{name}", f"geometry.{name}") if key in known]
    if as_typed and ("." in name or name in RATIOS):  # D/d is not d/D, nor is a load Fx one called fx
        return as_typed
    if (row := re.search(r"\.[1-9]\d?\.", name)) and row[0] != ".1.":
        return [key.replace(".1.", row[0]) for key in _meanings(name.replace(row[0], ".1."), loads)]
    if exact := [key for key in known if simplify(key) == word]:
        return exact
    paths = {key: key.split(".") for key in known}
    return [k for k, path in paths.items() if any(simplify("".join(path[n:])) == word for n in range(1, len(path)))]


def _key(name: str, given: set[str], loads: tuple[str, ...]) -> str:
    if (parameter := f"geometry.parameters.{name}") in given:
        return parameter
    found, known = _meanings(name, loads), _known(loads)
    if not found:
        hint = suggest(name, [*loads, *known, *(key.rpartition(".")[2] for key in known)])
        hint = hint if hint.startswith("did") else "name it as in a case file, such as geometry.radius."
        raise InputError(
            Fault(f"column '{name}'", "unknown key", f"{hint} To copy it to the results, call it 'note.{name}'")
        )
    tables = {"geometry", "material", "load", "analysis"} | {key.rpartition(".")[0] for key in given}
    likely = [key for key in found if key.rpartition(".")[0] in tables] or found
    if len(likely) > 1:
        raise InputError(Fault(f"column '{name}'", f"could be {' or '.join(likely)}", "write the key in full"))
    return likely[0]


def _cells(table: Table, number: int, key: str) -> Sequence[Any]:
    kind, texts = _kind(key), table.text(number)
    if key.startswith("note."):
        # Numbers stay numbers, unless that would change how one reads, as it would 1.10, 007 or a long serial number.
        numerals = {text for text in texts if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text)}
        if all(f"{float(text):.10g}" == text for text in numerals):
            return [float(text) if text in numerals else text or None for text in texts]
        return [text or None for text in texts]
    if key in _OWN_UNITS and (unit := columns_of(table).heading(number).unit):
        written = table.column(number, quantity=None, blank=math.nan)
        return [None if math.isnan(value) else _OWN_UNITS[key](f"{value:.10f} {unit}") for value in written]
    if kind == "names":
        return [re.findall(r"[\w-]+", text) or None for text in texts]
    if kind == "flag":
        return [_FLAGS.get(text.lower(), text or None) for text in texts]
    if kind == "selector":
        return [int(text) if text.isdecimal() else text or None for text in texts]
    if kind == "text":
        return [text or None for text in texts]
    return table.cells(number)


def _channel_unit(
    heading: Heading, name: str, key: str, columns: dict[str, Sequence[Any]], given: set[str], in_table: set[str]
) -> None:
    """A heading's unit becomes that of its channel, as the one that the cells were converted to."""
    if name == heading.text or not heading.unit:
        return
    parent, label = key.rpartition(".")[0], f"column '{heading.text}'"
    if not load_unit(heading.unit):
        raise InputError(Fault(label, f"{heading.unit!r} is not a known unit of load", "correct it"))
    converted = find_unit(heading.unit)
    units = [BASE_UNITS.get(converted.quantity if converted else "", heading.unit)] * len(columns[key])
    if f"{parent}.unit" in given or columns.get(f"{parent}.unit", units) != units:
        raise InputError(Fault(label, f"{parent} has its unit from elsewhere too", "give it once"))
    if others := sorted({f"{parent}.amplitude", f"{parent}.mean"} & given - in_table):
        raise InputError(Fault(label, f"{others[0]} has no unit", "give both in the table, in one unit"))
    columns[f"{parent}.unit"] = units


def _check_unit(
    heading: Heading, key: str, columns: dict[str, Sequence[Any]], given: set[str], in_table: set[str]
) -> None:
    """Cells are converted from their heading's unit, so it must be of the key's kind. A load keeps its kind."""
    parent, _, last = key.rpartition(".")
    if key.startswith("note.") or not (unit := find_unit(heading.unit)):
        return
    if not heading.firm:
        raise InputError(
            Fault(f"column '{heading.text}'", f"put its unit in brackets, as in '{heading.name} [{heading.unit}]'")
        )
    if _kind(key) == "load" and unit.quantity in ("stress", "force", "moment"):
        units = [BASE_UNITS[unit.quantity]] * len(columns[key])
        if f"{parent}.unit" in given or columns.get(f"{parent}.unit", units) != units:
            raise InputError(
                Fault(f"column '{heading.text}'", f"{parent} has its unit from elsewhere too", "give it once")
            )
        if unit.quantity != "stress":
            other = f"{parent}.{'mean' if last == 'amplitude' else 'amplitude'}"
            if other in given and other not in in_table:
                raise InputError(
                    Fault(f"column '{heading.text}'", f"{other} is in MPa", "give both in the table, in one unit")
                )
            columns[f"{parent}.unit"] = units
        return
    wanted = _QUANTITIES.get(_kind(key))
    if wanted and unit.quantity != wanted:
        raise InputError(
            Fault(f"column '{heading.text}'", f"{key} is a {wanted}, which is not in {heading.unit}", "correct it")
        )


def _mixed_units(headings: Mapping[str, Heading], columns: Mapping[str, Sequence[Any]]) -> list[Fault]:
    """A load has one unit, so its amplitude and its mean cannot be a force and a stress."""
    if not any(key.endswith(".unit") for key in columns):
        return []
    kinds: dict[str, set[object]] = {}
    for key, heading in headings.items():
        if _kind(key) == "load":
            unit = find_unit(heading.unit)
            kinds.setdefault(key.rpartition(".")[0], set()).add(unit and unit.quantity)
    return [Fault(load, "give its amplitude and mean in one kind of unit") for load in kinds if len(kinds[load]) > 1]
