"""Tables whose values may be lists or ranges, as a numbered sequence of plain ones. None is built until asked for."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from pydantic import StrictInt

from notchwise.core.errors import Fault, InputError, suggest
from notchwise.core.schema import Number, Schema

# Keys whose ordinary value is a list. Only a list of lists sweeps them.
LISTS = ("methods", "endurance", "sn_curves", "assumed", "cycles_range", "components", "centre", "semi_axes", "bounds")
_ENDS = {"from": "start", "to": "stop", "start": "start", "stop": "stop"}
# A load or a parameter may be called "stop".
_NEVER_RANGES = ("", "load", "geometry.fields", "geometry.file", "geometry.unit_load", "geometry.parameters")


class Sweep:
    """`size` values, numbered from 0."""

    @cached_property
    def size(self) -> int:
        return 1

    def at(self, index: int) -> Any:
        raise NotImplementedError


@dataclass(frozen=True)
class _Fixed(Sweep):
    value: Any

    def at(self, index: int) -> Any:
        return self.value


class _RangeTable(Schema):
    start: Number
    stop: Number
    count: StrictInt
    spacing: Literal["linear", "log", "logarithmic"] = "linear"


@dataclass(frozen=True)
class _Range(Sweep):
    table: _RangeTable

    @cached_property
    def size(self) -> int:
        return self.table.count

    def at(self, index: int) -> float:
        start, stop, last = self.table.start, self.table.stop, self.size - 1
        if index in (0, last):
            return stop if index else start
        if self.table.spacing != "linear":
            return float(f"{start * (stop / start) ** (index / last):.10g}")
        value = (start * (last - index) + stop * index) / last
        return float(f"{value:.10g}") if abs(value) > 1e-14 * abs(start) else 0.0


@dataclass(frozen=True)
class _Choice(Sweep):
    options: list[Sweep]

    @cached_property
    def size(self) -> int:
        return sum(option.size for option in self.options)

    def at(self, index: int) -> Any:
        if self.size == len(self.options):
            return self.options[index].at(0)
        for option in self.options:
            if index < option.size:
                break
            index -= option.size
        return option.at(index)


@dataclass(frozen=True)
class _Product(Sweep):
    """A table, or a list if it has no keys. Its last part changes fastest."""

    parts: list[Sweep]
    keys: list[str] | None

    @cached_property
    def size(self) -> int:
        return math.prod(part.size for part in self.parts)

    def at(self, index: int) -> Any:
        values: list[Any] = []
        for part in reversed(self.parts):
            index, own = divmod(index, part.size)
            values.insert(0, part.at(own))
        return values if self.keys is None else dict(zip(self.keys, values, strict=True))


def sweep_of(value: Any, key: str, faults: list[Fault], swept: set[str]) -> Sweep:
    """The sweep of what stands under the dotted `key`. The keys that take several values are added to `swept`."""
    if isinstance(value, Mapping) and key not in _NEVER_RANGES and value.keys() & _ENDS:
        swept.add(key)
        return _range(value, key, faults)
    if isinstance(value, Mapping):
        parts = [sweep_of(inner, f"{key}.{name}".lstrip("."), faults, swept) for name, inner in value.items()]
        product = _Product(parts, list(value))
    elif not isinstance(value, list):
        return _Fixed(value)
    elif _is_one_value(value, key):
        product = _Product([sweep_of(inner, f"{key}.{n}", faults, swept) for n, inner in enumerate(value, 1)], None)
    elif value:
        swept.update([key] if len(value) > 1 else [])
        return _Choice([sweep_of(inner, key, faults, swept) for inner in value])
    else:
        faults.append(Fault(key, "the list is empty, so there would be no cases", "give it a value"))
        return _Fixed(None)
    return product if product.size > 1 else _Fixed(product.at(0))


def _is_one_value(items: list[Any], key: str) -> bool:
    if key in ("geometry.axis", "geometry.up"):
        return not any(isinstance(item, list | str) for item in items)
    if key == "geometry.holes":
        return not any(isinstance(item, list) for item in items)
    if key in ("surface.residual_stress", "geometry.points", "geometry.ends"):  # each is one list of points
        return bool(items) and all(isinstance(i, list) and not any(isinstance(x, list) for x in i) for i in items)
    if key.startswith(("surface.residual_stress.", "geometry.points.", "geometry.ends.")):
        return True
    if items and all(isinstance(item, list) for item in items):
        return False
    if key.endswith(".history"):
        return not any(isinstance(item, str) for item in items)
    if key.startswith("geometry.fields."):  # the names of a tensor's components
        return all(isinstance(item, str) for item in items)
    return key.rpartition(".")[2] in LISTS


def _range(table: Mapping[str, Any], key: str, faults: list[Fault]) -> Sweep:
    form = 'write { from = 1, to = 10, count = 5 }, and spacing = "log" if wanted'
    known = ("from", "to", "count", "spacing")
    keys = {_ENDS.get(name, name): value for name, value in table.items()}
    try:
        if unknown := [name for name in table if name not in (*known, *_ENDS)]:
            raise InputError(Fault(f"{key}.{name}", "unknown key in a range", suggest(name, known)) for name in unknown)
        if len(keys) < len(table) or not keys.keys() >= {"start", "stop", "count"}:
            raise InputError(Fault(key, "a range needs two ends and a count", form))
        found = _RangeTable.parse(keys, key)
        if found.count < (1 if found.start == found.stop else 2):
            raise InputError(
                Fault(f"{key}.count", f"must be 2 or more, since both ends are included, not {found.count}")
            )
        if found.spacing != "linear" and not found.start * found.stop > 0:
            raise InputError(
                Fault(key, "a logarithmic range cannot reach or cross 0", "move its ends, or remove spacing")
            )
    except InputError as error:
        spelt = {f"{key}.{_ENDS[name]}": f"{key}.{name}" for name in table if name in _ENDS}
        faults += [Fault(spelt.get(str(fault.key), fault.key), fault.cause, fault.remedy) for fault in error.faults]
        return _Fixed(None)
    return _Range(found)


def flatten(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """The values of nested tables under their dotted keys. Rows of a list of tables count from 1."""
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, inner in value.items():
            if isinstance(inner, dict | list):
                yield from flatten(inner, f"{key}{name}.")
            else:
                yield f"{key}{name}", inner
    else:
        yield key[:-1], value


def with_value(data: Any, key: str, value: Any) -> Any:
    """A copy of nested tables with one dotted key set. A number in the key is a row of a list, from 1."""
    name, _, rest = key.partition(".")
    if name == "note" and rest:  # the rest is a user's heading, with any dots
        return {**data, name: {**data.get(name, {}), rest: value}}
    if name.isdecimal() and not isinstance(data, Mapping):
        rows = list(data) if isinstance(data, list) else []
        rows += [{}] * (int(name) - len(rows))
        rows[int(name) - 1] = with_value(rows[int(name) - 1], rest, value) if rest else value
        return rows
    table = dict(data) if isinstance(data, Mapping) else {}
    return table | {name: with_value(table.get(name), rest, value) if rest else value}
