"""The table of shapes, and a shape from its name and dimensions."""

import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from notchwise.core.errors import MISSING, Fault, InputError, suggest
from notchwise.core.keys import Key, document_keys, keys_of
from notchwise.geometries.shape import Shape

# Each lists its own shapes in `SHAPES`. A new module needs a line here, and no other.
_MODULES = (
    "plates",
    "holed_plates",
    "bars",
    "shaft_details",
    "keyway",
    "outline",
    "step",
)
SHAPES: dict[str, type[Shape]] = {
    shape.name: shape for module in _MODULES for shape in import_module(f"notchwise.geometries.{module}").SHAPES
}

document_keys(Shape, keys_of(Shape))
for _shape in SHAPES.values():
    document_keys(_shape, _shape.dimensions())


def all_dimensions() -> dict[str, Key]:
    """Every dimension that any shape has. A name has one kind, since it is one option and one column in a study."""
    keys: dict[str, Key] = {}
    for shape in SHAPES.values():
        for name, key in shape.dimensions().items():
            if keys.setdefault(name, key).kind != key.kind:
                raise TypeError(f"{shape.name}: {name} is a {keys[name].kind} in another shape; rename it")
            keys[name] = replace(keys[name], choices=tuple(dict.fromkeys([*keys[name].choices, *key.choices])))
    return keys


def shape_from(table: Mapping[str, Any], prefix: str = "", folder: str | os.PathLike[str] = ".") -> Shape:
    """The shape that a `[geometry]` table describes.

    Parameters
    ----------
    table : mapping
        `shape`, a name such as "plate-hole", and that shape's dimensions in mm and degrees.
        A length may be text with its unit, such as "1.1 in".
    prefix : str, optional
        Put before the key of each fault, such as "geometry.".
    folder : path, optional
        Where the path of a `file` starts.

    Returns
    -------
    Shape
        Of the class with that name.

    Raises
    ------
    InputError
        With every unknown, missing or impossible dimension.
    """
    name = table.get("shape")
    if not isinstance(name, str) or name not in SHAPES:
        cause = MISSING if name is None else f"{name!r} is not known"
        raise InputError(Fault(f"{prefix}shape", cause, suggest(str(name), SHAPES)))
    shape, keys = SHAPES[name], SHAPES[name].dimensions()
    values = {key: value for key, value in table.items() if key in keys}
    unknown = [key for key in table if key != "shape" and key not in keys]
    faults = [Fault(str(key), f"unknown key for {name}", suggest(str(key), keys)) for key in unknown]
    for key, declared in keys.items():
        if declared.required and key not in table:
            in_unit = f", in {declared.unit}" if declared.unit else ""
            faults.append(Fault(key, MISSING, f"{name} needs it{in_unit}"))
    if faults := faults + shape.checked(values)[1]:
        raise InputError(fault.under(prefix) for fault in faults)
    values |= {"folder": Path(folder)} if "file" in keys else {}
    try:
        return shape(**values)
    except InputError as error:
        raise InputError(fault.under(prefix) for fault in error.faults) from None
