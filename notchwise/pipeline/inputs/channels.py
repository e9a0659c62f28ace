"""The channels that drive an imported result's own loads, as multiples of the unit loads that it was solved under."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from notchwise.core.errors import Fault, InputError, suggest
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array
from notchwise.core.units import find_unit, is_unitless
from notchwise.life.cycles.loading import Loading
from notchwise.pipeline.inputs.load_table import SHAPE_LOADS, Load, OneLoad
from notchwise.pipeline.inputs.nominal_stress import NominalStress
from notchwise.pipeline.inputs.sources import LOADS, Solved
from notchwise.pipeline.inputs.unit_load import UnitLoad, load_unit, parse_unit_load

if TYPE_CHECKING:
    from notchwise.files.blocks import BlockTable
    from notchwise.files.histories import Signal


def channel_names(geometry: object) -> list[str]:
    """The loads that a `[geometry]` table, checked or not, names in its own way or gives a unit load."""
    if not isinstance(geometry, Mapping):
        return []
    fields, files, stated = (
        list(table) if isinstance(table := geometry.get(key), Mapping) else []
        for key in ("fields", "file", "unit_load")
    )
    stated = [*fields, *files] if isinstance(geometry.get("unit_load"), str) else stated
    return [name for name in (*fields, *files) if isinstance(name, str) and (name not in LOADS or name in stated)]


def name_faults(geometry: object) -> list[Fault]:
    """The names that could not be told from other keys."""
    taken = [key for key in Load.model_fields if key not in SHAPE_LOADS]
    faults = []
    for name in channel_names(geometry):
        if name in taken:
            cause = f"a load cannot be called {name!r}, which is a key of [load]"
            faults.append(Fault("geometry", cause, f"rename it to any but {', '.join(taken)}"))
        elif not name.strip() or not name.isprintable() or "." in name:
            cause = f"a load cannot be called {name!r}"
            faults.append(Fault("geometry", cause, "give it a name of one line with no dot, since dots separate keys"))
    return faults


def unit_load_faults(source: Solved) -> list[Fault]:
    """The sizes that are stated for no load, or twice for one."""
    stresses = source.nominal_stress if isinstance(source.nominal_stress, dict) else {}
    named = {"unit_load": source.unit_load or {}, "nominal_stress": [name for name in stresses if name not in LOADS]}
    faults = [
        Fault(f"geometry.{key}.{name}", "is not one of the loads", suggest(name, source.loads))
        for key, names in named.items()
        for name in names
        if name not in source.loads
    ]
    twice = [name for name in named["unit_load"] if name in stresses]
    faults += [Fault(f"geometry.unit_load.{name}", "has a nominal_stress too", "keep one") for name in twice]
    if not stresses and source.nominal_stress not in (None, 1) and set(source.loads) <= set(named["unit_load"]):
        faults.append(Fault("geometry.nominal_stress", "every load has a unit_load", "keep one"))
    return faults


def channel_loading(load: Load, source: Solved, folder: Path, warnings: list[str]) -> Loading:
    """Each load in multiples of its unit load, or in MPa if it has a nominal stress."""
    serves_any_load = source.loads is LOADS  # as a single profile does
    if not serves_any_load and (idle := [name for name in source.loads if name not in load.given]):
        text = f"[load] has no channel for {', '.join(idle)}, whose stresses are left out."
        warnings.append(Notice("input-not-read", text))
    reader = _Channels(load, None, folder, warnings, source=source)
    if not source.share_a_nominal_stress(tuple(load.given)):
        reader.largest = 1e100  # a unit load may be of any size, so only the stresses that it causes can tell
    return reader.loading()


@dataclass(kw_only=True)
class _Channels(NominalStress):
    source: Solved

    def _read(self, name: str, load: OneLoad) -> Array:
        if self.source.has_nominal_stress(name):
            return super()._read(name, load)
        rows = super()._read(name, load.model_copy(update={"offset": 0.0}))
        if not load.offset:
            return rows
        if self._unit_load(name) and not load.unit:
            raise InputError(Fault(None, "the offset has no unit", "add `unit`, which the history then shares"))
        return rows + load.offset * self._stress_per_value(name, load.model_copy(update={"scale": None}), None, None)

    def _check_unit(self, name: str, load: OneLoad, file: str, read: "Signal | BlockTable") -> None:
        """A channel may be in units that no nominal stress has, such as g or bar. `_stress_per_value` judges those."""
        is_bare = is_unitless(read.unit) and not load.unit
        if self.source.has_nominal_stress(name) or not (is_bare or self._unit_load(name) or load_unit(read.unit)):
            super()._check_unit(name, load, file, read)
            return
        from notchwise.files.histories import UNCONVERTED

        self.warnings += [doubt for doubt in read.warnings if UNCONVERTED not in doubt]
        if is_bare and not self._unit_load(name):
            self.warnings.append(
                f"{Path(file).name}: no unit is stated, so its values multiply the {name} field as it is"
            )

    def _unit_load(self, name: str) -> UnitLoad | None:
        return self.source.unit_loads.get(name)

    def _stress_per_value(self, name: str, load: OneLoad, quantity: str | None, file_unit: str | None) -> float:
        """Unit loads per value. The reader has converted a file whose `quantity` it knows."""
        if self.source.has_nominal_stress(name):
            symbol = load.unit or (file_unit if load.scale is None else None) or ""
            unit = load_unit(symbol)
            if name not in LOADS and unit and (unit.quantity != "stress" or unit != find_unit(symbol)):
                raise InputError(Fault(None, f"is in {symbol}, which is no nominal stress", _state_it(name, symbol)))
            return super()._stress_per_value(name, load, quantity, file_unit)
        scale = self.load.scale * (1.0 if load.scale is None else load.scale)
        if quantity and not file_unit:  # a table of blocks
            file_unit = {"stress": "MPa", "force": "N", "moment": "N·mm"}.get(quantity, "mm/mm")
        in_file = find_unit(file_unit or "") if quantity else None
        as_written = 1 / in_file.size if in_file else 1.0
        solved_under = self._unit_load(name) or self._unstated(name, load, file_unit)
        if solved_under is None:
            return scale * as_written

        symbol = load.unit or file_unit or ""
        if not symbol:
            cause = f"has no unit, and its field was solved under {solved_under}"
            raise InputError(Fault(None, cause, f'state it, as in unit = "{solved_under.symbol}"'))
        unit = load_unit(symbol)
        if unit is None or unit.quantity != solved_under.unit.quantity:
            what = f"a unit of {unit.quantity}" if unit else "no known unit of load"
            cause = f"is in {symbol}, {what}, but its field was solved under {solved_under}"
            remedy = "check its `unit`" if load.unit else "check its `column`, or convert it with `scale` and `unit`"
            raise InputError(Fault(None, cause, remedy))
        if load.unit and load_unit(file_unit or "") not in (None, unit):
            if load.scale is None:
                raise InputError(Fault(None, f"the file is in {file_unit}, not in {load.unit}", "remove `unit`"))
            self.warnings.append(f"The {name} history is in {file_unit}; its scale is taken as {symbol} per that.")
        return scale * as_written * unit.size / (solved_under.value * solved_under.unit.size)

    def _unstated(self, name: str, load: OneLoad, file_unit: str | None) -> UnitLoad | None:
        """With no `unit_load`, a bare number multiplies the field as it is. None stands for that."""
        symbol = load.unit or file_unit or ""
        if not (unit := load_unit(symbol)):
            return None
        if load.scale is not None and not load.unit:
            self.warnings.append(f"The {name} channel is in {symbol}; its scale is taken as unit loads per {symbol}.")
            return None
        if unit != load_unit("MPa"):
            cause = f"is in {symbol}, and the load that its field was solved under is not known"
            raise InputError(Fault(None, cause, _state_it(name, symbol)))
        self.warnings.append(f"The {name} field is taken as solved under 1 MPa. Give geometry.unit_load.")
        return parse_unit_load("1 MPa")


def _state_it(name: str, symbol: str) -> str:
    return f'state in [geometry] what it was solved under, as in unit_load = {{ "{name}" = "1 {symbol}" }}'
