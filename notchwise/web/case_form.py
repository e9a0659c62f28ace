"""From the form's fields to a case, and back. What has no field is kept as TOML, so that no key is lost."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w

from notchwise.core.errors import Fault, Faults, InputError
from notchwise.core.formats import FORMAT
from notchwise.core.keys import Key, Kind
from notchwise.core.toml_values import toml_value
from notchwise.files.text import read_toml
from notchwise.studies.definition import names_a_file
from notchwise.web.field_text import text_of, value_of
from notchwise.web.form import SAFETY, SHAPE, declared_keys

OTHER_KEYS = "other-keys"  # the field that holds the TOML


def case_of(fields: Mapping[str, str], other_keys: str) -> dict[str, Any]:
    """The tables of the case. An empty field gives no key."""
    keys, faults = declared_keys(fields.get(SHAPE)), Faults()
    case: dict[str, Any] = {}
    checks_safety = fields.get(SAFETY) == "true"
    for name, text in fields.items():
        if text.strip() and name != SAFETY and (checks_safety or not name.startswith(f"{SAFETY}.")):
            try:
                _place(case, name, _value(name, text, _kind(name, keys)))
            except InputError as error:
                faults += [fault.under(name) for fault in error.faults]
    try:
        for path, value in _leaves(_read_other_keys(other_keys)):
            if _field_text(path, value, keys):  # or that field would show its default, while this value is used
                raise InputError(Fault(None, f"{'.'.join(path)} has a field", "give it there"))
            _place(case, path, value)
    except InputError as error:
        faults += [fault.blamed_on(OTHER_KEYS) for fault in error.faults]
    if faults:
        raise InputError(faults)
    if checks_safety and case.get("material") and _has_a_load(case):
        case.setdefault(SAFETY, {})
    return case


def fields_of(case: Mapping[str, Any]) -> tuple[dict[str, str], str]:
    """The arguments with which `case_of` gives this case again."""
    geometry = case.get("geometry")
    keys = declared_keys(geometry.get("shape") if isinstance(geometry, dict) else None)
    fields = {SAFETY: "true"} if isinstance(case.get(SAFETY), dict) else {}
    others: dict[str, Any] = {}
    for path, value in _leaves(case):
        name = ".".join(path)
        if text := _field_text(path, value, keys):
            fields[name] = text
        elif (name, value) not in (("format", FORMAT), (SAFETY, {})):
            _place(others, path, value)
    return fields, tomli_w.dumps(others, multiline_strings=True)


def case_file(case: Mapping[str, Any]) -> str:
    heading = "# Run with: notchwise run case.toml, or open it in: notchwise serve\n"
    return heading + tomli_w.dumps({"format": FORMAT} | dict(case))


def _kind(name: str, keys: Mapping[str, Key]) -> Kind:
    """Each entry of a shape's table, such as its parameters, is a field of its own."""
    if name in keys:
        return keys[name].kind
    table = keys.get(name.rpartition(".")[0])
    if table is None or table.kind != "table":
        raise InputError(Fault(None, "is no field of this shape's form", "clear it"))
    return "number"


def _value(name: str, text: str, kind: Kind) -> Any:
    """In place of a file's name, some keys take a list."""
    return toml_value(text) if names_a_file(name) and text.lstrip().startswith("[") else value_of(text, kind)


def _field_text(path: tuple[str, ...], value: Any, keys: Mapping[str, Key]) -> str | None:
    """None if the key has no field, or if that would give back another value."""
    name = ".".join(path)
    if name == SAFETY or tuple(name.split(".")) != path:
        return None
    with suppress(InputError):
        kind = _kind(name, keys)
        text = text_of(value, kind)
        again = _value(name, text, kind)
        if again == value and isinstance(again, bool) == isinstance(value, bool) and "\n" not in text:
            return text
    return None


def _leaves(table: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in table.items():
        if isinstance(value, dict) and value:
            yield from _leaves(value, (*path, name))
        else:
            yield (*path, name), value


def _place(table: Any, key: str | tuple[str, ...], value: Any) -> None:
    *parents, last = key.split(".") if isinstance(key, str) else key
    for name in parents:
        table = table.setdefault(name, {}) if isinstance(table, dict) else None
    if not isinstance(table, dict) or (last in table and value != {}):
        raise InputError(Fault(None, f"{'.'.join([*parents, last])} has a field too", "keep one of them"))
    table.setdefault(last, value)


def _read_other_keys(text: str) -> dict[str, Any]:
    """Through a file, as that reader explains the usual slips."""
    if not text.strip():
        return {}
    with TemporaryDirectory() as scratch:
        (path := Path(scratch, "keys.toml")).write_text(text, encoding="utf-8", errors="replace")
        return read_toml(path)


def _has_a_load(case: Mapping[str, Any]) -> bool:
    table = case.get("load")
    return isinstance(table, dict) and any(isinstance(load, dict) for load in table.values())
