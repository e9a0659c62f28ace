"""What each key of a case is. It is declared once, on its field: `depth: Annotated[float, Key(...)]`.

The checks, the command's options, the templates, the report, tables of cases and the manual all read it from there.
"""

import dataclasses
import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin, get_type_hints

# Listed in the order in which a shape's dimensions are shown.
Kind = Literal[
    "length",  # it scales with the part
    "angle",
    "number",
    "count",
    "choice",
    "stress",
    "load",  # a nominal stress, or a force or a moment if its load has a `unit`
    "share",  # a fraction that is shown in per cent
    "flag",
    "text",
    "names",  # a list of words
    "rows",  # a list of lists or of tables
    "selector",  # a name, or a number from 1
    "table",  # further keys
]
UNITS = {"length": "mm", "angle": "°", "stress": "MPa", "load": "MPa", "share": "%"}
MEASURED = ("length", "stress")  # the kinds that may be given as text with a unit
REQUIRED: Any = dataclasses.MISSING  # the default of a key that has none


@dataclass(frozen=True)
class Key:
    """The declaration of one key.

    Parameters
    ----------
    kind : Kind
        What sort of value it takes. That settles its unit, and how it is read and checked.
    label : str
        Its name in a report or a form.
    help : str
        A short phrase in plain ASCII, for `--help` and templates.
    unit : str
        Its unit, where its kind does not give one.
    example : object
        A value for a template to suggest, where the default would show nothing.
    rule : (callable, str)
        For a shape's dimension: a test of its value, and what must hold, in words.
    """

    kind: Kind
    label: str
    help: str
    unit: str = ""
    example: object = None
    rule: tuple[Callable[[float], bool], str] | None = None
    # `keys_of` fills these in from the field.
    default: Any = dataclasses.field(default_factory=lambda: REQUIRED)
    choices: tuple[Any, ...] = ()

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def is_numeric(self) -> bool:
        """Whether it takes any number in a range, so that a search can vary it."""
        return self.kind in ("length", "angle", "number", "stress", "load", "share")


@cache
def keys_of(table: type) -> Mapping[str, Key]:
    """The keys of a shape or of a `Schema`. A field with no `Key` is an error, so that none is passed over."""
    keys = {}
    for name, (annotation, marks, default) in _fields(table).items():
        key = next((mark for mark in marks if isinstance(mark, Key)), None)
        if key is None:
            raise TypeError(f"{table.__name__}.{name} is not declared; write {name}: Annotated[..., Key(...)]")
        keys[name] = replace(
            key, unit=key.unit or UNITS.get(key.kind, ""), default=default, choices=_choices(annotation)
        )
    return keys


def document_keys(table: type, keys: Mapping[str, Key]) -> None:
    """End a class's docstring with a numpydoc `Parameters` section that follows from its keys."""
    if sys.flags.optimize >= 2:  # `python -OO` keeps no docstrings
        return
    lines = [inspect.cleandoc(table.__doc__ or ""), "", "Parameters", "----------"]
    for name, key in keys.items():
        in_unit = f" ({key.unit})" if key.unit else ""
        lines.append(f"{name} : {_documented_type(key)}")
        lines.append(f"    {key.label}{in_unit}: {key.help}.")
    table.__doc__ = "\n".join(lines)


def _documented_type(key: Key) -> str:
    """Such as `float, optional` or `{1, 2}, default 1`."""
    if key.choices:
        values = "{" + ", ".join(map(repr, key.choices)) + "}"
    elif key.is_numeric:
        values = "float"
    else:
        values = {"count": "int", "flag": "bool", "text": "str", "rows": "list", "table": "dict"}.get(
            key.kind, key.kind
        )
    if key.required:
        return values
    if key.default is None:
        return f"{values}, optional"
    return f"{values}, default {key.default!r}"


def _fields(table: Any) -> dict[str, tuple[Any, tuple[Any, ...], Any]]:
    """Each field's type, the marks that `Annotated` puts on it, and its default."""
    if dataclasses.is_dataclass(table):
        plain, marked = get_type_hints(table), get_type_hints(table, include_extras=True)
        return {
            field.name: (plain[field.name], getattr(marked[field.name], "__metadata__", ()), field.default)
            for field in dataclasses.fields(table)
        }
    return {
        name: (field.annotation, tuple(field.metadata), REQUIRED if field.is_required() else field.default)
        for name, field in table.model_fields.items()
    }


def _choices(annotation: Any) -> tuple[Any, ...]:
    """The values of a `Literal`, which may be optional."""
    literals = [part for part in (annotation, *get_args(annotation)) if get_origin(part) is Literal]
    return get_args(literals[0]) if literals and get_origin(annotation) is not dict else ()
