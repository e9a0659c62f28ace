"""The checks of a shape's dimensions. Each follows from the dimension's declaration."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

from notchwise.core.errors import Fault, InputError, suggest
from notchwise.core.keys import MEASURED, Key
from notchwise.core.plain_data import as_in_a_file
from notchwise.core.quantities import in_base_unit
from notchwise.geometries.section import mouth

# The smallest and largest feature that the mesher takes, in widths or diameters.
SMALLEST, LARGEST = 1e-6, 1e3
WIDEST_MOUTH = 200  # in widths or diameters

OPENING_ANGLE = Key(
    "angle",
    "Opening angle",
    "the full opening between the flanks; 0 is a U",
    rule=(lambda angle: 0 <= angle < 180, "from 0 (a U) to under 180 degrees"),
)
ROOT_RADIUS = Key("length", "Radius", "of the notch root")
FILLET_RADIUS = Key("length", "Radius", "of the fillet")
NOTCH_DEPTH = Key("length", "Depth", "of the notch")
NOT_GIVEN: Any = None  # the default of a `depth` that the shape works out from its `narrow_key`
_COLLECTIONS: dict[str, tuple[type, str]] = {"rows": (list, "a list, in [ ]"), "table": (dict, "a table, in { }")}


class Derived(float):
    """A dimension that a shape worked out. `dataclasses.replace` hands it back, and then it does not count as given."""


def in_mm(keys: Mapping[str, Key], given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Fault]]:
    """The dimensions with their units read, less those whose unit is wrong, and the faults of those."""
    values, faults = {}, list[Fault]()
    for name, value in given.items():
        if keys[name].kind in ("rows", "table", "text"):
            value = as_in_a_file(value)
        try:
            values[name] = in_base_unit(value, keys[name].kind) if keys[name].kind in MEASURED else value
        except InputError as error:
            faults += [fault.under(name) for fault in error.faults]
    return values, faults


def narrow_fault(name: str, narrow: float, size_key: str, size: float) -> Fault | None:
    """The fault of a small diameter or width that is not smaller than the large one, or leaves nothing."""
    if narrow >= size:
        return Fault(name, f"{narrow:g} is not less than the {size_key} of {size:g}", f"{size_key} is the large one")
    if narrow < size * 1e-4:
        return Fault(name, f"{narrow:g} leaves nothing of a {size_key} of {size:g}", "give both in mm, or with a unit")
    return None


def value_fault(name: str, key: Key, value: object) -> Fault | None:
    """What is wrong with one dimension by itself."""
    if value is None and key.default is None:
        return None
    if key.kind in _COLLECTIONS:
        kinds, form = _COLLECTIONS[key.kind]
        return None if isinstance(value, kinds) else Fault(name, f"must be {form}, not {str(value)[:40]}", key.help)
    if isinstance(value, list | dict):
        return Fault(name, "must be one value", "lists and ranges belong in a study (`notchwise study`)")
    if key.choices:
        return _choice_fault(name, key, value)
    if key.kind == "text":
        return None if isinstance(value, str) and value else Fault(name, f"must be text, in quotes, not {value!r}")
    if key.kind == "flag":
        return None if isinstance(value, bool) else Fault(name, f"must be true or false, not {value!r}")
    if isinstance(value, bool) or not isinstance(value, Real):
        form = 'or text with a unit such as "1.1 in"' if key.kind == "length" else "without quotes"
        return Fault(name, f"must be a number, {form}, not {value!r}")
    if not abs(value) < 1e30:  # type: ignore[operator]
        return Fault(name, f"must be a finite number, not {str(value)[:20]}")
    number = float(value)
    if key.kind == "count" and not number.is_integer():
        return Fault(name, f"must be a whole number, not {value}")
    if key.rule:
        holds, requirement = key.rule
        return None if holds(number) else Fault(name, f"must be {requirement}, not {value}")
    if key.kind == "length" and number <= 0:
        return Fault(name, f"must be greater than 0, in mm, not {value}")
    return None


def _choice_fault(name: str, key: Key, value: object) -> Fault | None:
    if value in key.choices and not isinstance(value, bool):
        return None
    words = [str(choice) for choice in key.choices]
    remedy = f"use {' or '.join(words)}, without quotes" if key.kind == "count" else suggest(str(value), words)
    return Fault(name, f"{value!r} is not known", remedy)


def beyond_the_mesher(lengths: Mapping[str, float], size_key: str) -> Iterator[Fault]:
    """The faults of lengths that are too small or too large beside the part's size. One that may be 0 passes."""
    for name, length in lengths.items():
        ratio = abs(length) / lengths[size_key]
        if ratio and not SMALLEST * (1 - 1e-9) <= ratio <= LARGEST * (1 + 1e-9):
            remedy = f"keep it between {SMALLEST:g} and {LARGEST:g} times that, both in mm"
            yield Fault(name, f"{length:g} is {ratio:.1e} of the {size_key}", remedy)


def too_deep(sound: Mapping[str, Any], key: str, size_key: str, cuts: int, trouble: str) -> Iterator[Fault]:
    """The fault of `cuts` times the dimension `key` leaving nothing of the part."""
    size = sound[size_key]
    if key in sound and cuts * sound[key] > size * (1 - 1e-4):
        cause = f"{trouble} at {sound[key]:g} in a {size_key} of {size:g}"
        yield Fault(key, cause, f"make it less than {size / cuts:g}")


def too_wide(sound: Mapping[str, Any], size_key: str) -> list[Fault]:
    """The fault of a V notch so open that its mouth dwarfs the part."""
    if not {"depth", "radius", "angle", size_key} <= sound.keys():
        return []
    width = 2 * mouth(sound["depth"], sound["radius"], sound["angle"])
    if width <= WIDEST_MOUTH * sound[size_key]:
        return []
    cause = f"at {sound['angle']:g} the notch is over {WIDEST_MOUTH} {size_key}s wide"
    return [Fault("angle", cause, "use a smaller one")]
