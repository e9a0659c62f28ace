"""From a `[load]` table and its files to nominal stresses in MPa."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array
from notchwise.core.units import Unit, find_unit, is_unitless
from notchwise.geometries import Shape
from notchwise.life.cycles.loading import Blocks, ConstantAmplitude, History, Loading
from notchwise.pipeline.inputs.load_table import Load, OneLoad

if TYPE_CHECKING:
    from notchwise.files.blocks import BlockTable
    from notchwise.files.histories import Signal

LARGEST = 1e6  # MPa: no nominal stress comes near it, but one typed in Pa passes it


@dataclass
class NominalStress:
    """Reads one case's loads. `shape` is None where the geometry has no section to divide a force by."""

    assumed_unit: ClassVar[str] = "MPa"

    load: Load
    shape: Shape | None
    folder: Path
    warnings: list[str] = field(default_factory=list)
    largest: float = LARGEST

    def loading(self) -> Loading:
        given = self.load.given
        varying = {name: load for name, load in given.items() if load.kind != "constant" or load.amplitude}
        kinds = {load.kind for load in varying.values()}
        if len(kinds) > 1:
            ways = {name: load.kind.replace("constant", "amplitude") for name, load in varying.items()}
            cause = ", ".join(f"{name} has {way}" for name, way in ways.items())
            remedy = "give every varying load in the same way (a steady `mean` may join any)"
            raise InputError(Fault("load", cause, remedy))
        parts = {}
        faults = []
        for name, load in given.items():
            try:
                parts[name] = self._read(name, load)
            except InputError as error:
                faults += [fault.blamed_on(f"load.{name}") for fault in error.located()]
        if faults:
            raise InputError(faults)
        steady = np.array([0.0 if name in varying else part[1, 0] for name, part in parts.items()])
        if kinds <= {"constant"}:
            amplitude, mean = np.hstack(list(parts.values()))
            return ConstantAmplitude(amplitude, mean, np.array([load.phase for load in given.values()]))
        if len({parts[name].shape for name in varying}) > 1:
            lengths = " and ".join(f"{parts[name].shape[1]} in {name}" for name in varying)
            cause = f"the loads have different numbers of rows, {lengths}"
            raise InputError(Fault("load", cause, "give them on one time base"))
        if kinds == {"history"}:
            columns = [parts[name][0] if name in varying else value for name, value in zip(parts, steady, strict=True)]
            return History(np.stack(np.broadcast_arrays(*columns)).T)  # contiguous samples are far quicker to scan
        return _blocks([parts[name] if name in varying else None for name in parts], steady)

    def _read(self, name: str, load: OneLoad) -> Array:
        """In MPa, the rows (amplitude, mean), (samples,) or (amplitude, mean, count)."""
        unit_is_known = bool(load.unit) or load.scale not in (None, 1)
        if load.blocks is not None:
            from notchwise.files.blocks import read_blocks

            table = read_blocks(
                self.folder / load.blocks, sheet=load.sheet, decimal=load.decimal, unit_is_known=unit_is_known
            )
            self._check_unit(name, load, load.blocks, table)
            if table.quantity and load.unit and find_unit(load.unit) != find_unit(table.unit):
                raise InputError(Fault(None, "the table states its own unit", "remove `unit`"))
            if name == "bending" and self.load.rotating and table.mean.any():
                raise InputError(Fault(None, "rotating bending has no mean", "give only amplitudes and revolutions"))
            factor = self._stress_per_value(
                name, load, table.quantity, table.unit if load.unit or not table.quantity else None
            )
            stresses = np.array([table.amplitude, table.mean]) * factor
            return np.vstack([_plausible(stresses, self.largest), table.count])
        if load.history is None:
            amplitude_and_mean = np.array([[load.amplitude or 0.0], [load.steady]])
            return _plausible(amplitude_and_mean * self._stress_per_value(name, load, None, None), self.largest)
        values = load.history
        quantity, unit = None, None
        if isinstance(values, str):
            from notchwise.files.histories import read_signal

            signal = read_signal(self.folder / values, load.column, load.sheet, load.decimal, unit_is_known)
            self._check_signal(signal, values)
            load = self._with_converting_scale(name, load, signal)
            self._check_unit(name, load, values, signal)
            values, quantity, unit = signal.values, signal.quantity, signal.unit
        stresses = np.asarray(values)[None] * self._stress_per_value(name, load, quantity, unit)
        return _plausible(stresses + load.offset * self.load.scale, self.largest)

    def _with_converting_scale(self, name: str, load: OneLoad, signal: "Signal") -> OneLoad:
        """Beside a unit that stands only in a remark, a `scale` is what converts a force, or that unit, to MPa."""
        unit = find_unit(signal.unit)
        if not (signal.unit_is_remote and unit and self.assumed_unit == "MPa") or load.unit or load.scale in (None, 1):
            return load
        converts = _is_size_of(unit, load.scale) if signal.quantity == "stress" else bool(self._section_modulus(name))
        return load.model_copy(update={"unit": "MPa"}) if converts else load

    def _check_signal(self, signal: "Signal", file: str) -> None:
        from notchwise.files.signal_files import MASKED

        if len(signal.values) < 2:
            raise InputError(Fault(None, "has one sample, which is no cycle", "give the whole signal"), file)
        histories = [load for load in self.load.given.values() if load.history is not None]
        if len(histories) > 1 and any(MASKED in doubt for doubt in signal.warnings):
            cause = (
                f"'{signal.name}' has invalid samples, and without them it would fall out of step with the other loads"
            )
            raise InputError(Fault(None, cause, "fill the gaps, or leave those instants out of every load"), file)

    def _check_unit(self, name: str, load: OneLoad, file: str, read: "Signal | BlockTable") -> None:
        """A file's unit is understood, or the case converts it, or a warning says which is assumed."""
        quantity, unit = read.quantity, read.unit
        self.warnings += [doubt for doubt in read.warnings if not (load.unit and _is_about_unit(doubt))]
        if load.unit:
            return
        if quantity:
            if quantity == "stress" and _is_size_of(find_unit(unit), load.scale):
                remedy = f'remove it, or add unit = "{unit}" if it does multiply the stress'
                raise InputError(Fault(None, f"is in {unit}, which `scale` would convert a second time", remedy), file)
        elif is_unitless(unit):
            values = "its values are" if load.scale is None else "its values times `scale` are"
            taken = f"{values} taken as {self.assumed_unit}"
            text = f"{Path(file).name}: no unit is stated, so {taken}; give `unit` to say which it is"
            self.warnings.append(Notice("unit-assumed", text))
        elif load.scale is None:
            remedy = f"give the load's `unit`, or a `scale` that converts it to {self.assumed_unit}"
            raise InputError(Fault(None, f"'{unit}' is not a known unit of load", remedy), file)

    def _stress_per_value(self, name: str, load: OneLoad, quantity: str | None, file_unit: str | None) -> float:
        """MPa per value. The file's values are in MPa, N or N·mm where it states their `quantity`."""
        scale = self.load.scale * (1.0 if load.scale is None else load.scale)
        stated = find_unit(file_unit or "") if quantity else None
        as_written = 1 / stated.size if stated else 1.0  # undoes the reader's conversion
        if load.unit and (unit := find_unit(load.unit)):
            if quantity and stated != unit:
                self.warnings.append(f"The {name} history is read in {load.unit}, although its file says {file_unit}.")
            return scale * as_written * unit.size * self._stress_per_load(name, unit.quantity)
        if quantity in (None, "stress"):
            return scale
        if not self._section_modulus(name) or quantity == "strain":
            if load.scale is None or not file_unit:
                cause = f"the file holds a {quantity}, which this geometry cannot turn into a stress"
                or_scale = f", or give `scale` in MPa per {file_unit}" if file_unit else ""
                raise InputError(Fault(None, cause, f"give the load in MPa{or_scale}"))
            self.warnings.append(f"The {name} history is in {file_unit}; its scale is taken as MPa per {file_unit}.")
            return scale * as_written
        if load.scale not in (None, 1) and file_unit:
            raise InputError(
                Fault(
                    None,
                    f"the file is in {file_unit}, so `scale` could mean two things",
                    f'add unit = "{file_unit}" if it multiplies the {quantity}, or unit = "MPa" if it is MPa per '
                    f"{file_unit}",
                )
            )
        return scale * self._stress_per_load(name, str(quantity))

    def _section_modulus(self, name: str) -> float | None:
        """The area (mm²) or the modulus (mm³) of the nominal section: σ = F/A or M/Z."""
        if self.shape is None:
            return None
        gross = self.shape.gross_modulus(name)
        if gross and self.load.section == "net":
            return gross / (self.shape.net_factor(name) or 1.0)
        return gross

    def _stress_per_load(self, name: str, quantity: str) -> float:
        """MPa of nominal stress per MPa, N or N·mm."""
        if quantity == "stress":
            return 1.0
        wanted = "force" if name in ("tension", "pin") else "moment"
        if quantity != wanted:
            raise InputError(Fault(None, f"is a {quantity}, but {name} takes a {wanted} or a stress", "check its unit"))
        if modulus := self._section_modulus(name):
            return 1 / modulus
        if self.shape:
            remedy = 'add model = "plane-stress" to keep a plane model' if self.shape.has_one_arc else "give it in mm"
            raise InputError(Fault(None, f"a {wanted} needs geometry.thickness", remedy))
        cause = f"this geometry has no section to turn a {wanted} into a stress"
        raise InputError(Fault(None, cause, "give the load in MPa"))


def _is_about_unit(doubt: str) -> bool:
    from notchwise.files.columns import NOT_TAKEN
    from notchwise.files.histories import UNCONVERTED

    return UNCONVERTED in doubt or NOT_TAKEN in doubt


def _is_size_of(unit: Unit | None, scale: float | None) -> bool:
    """Whether a scale does what the unit does."""
    return bool(unit and scale and unit.size != 1 and abs(scale / unit.size - 1) < 0.01)


def _plausible(stresses: Array, limit: float) -> Array:
    if not (largest := np.abs(stresses).max()) <= limit:
        raise InputError(Fault(None, f"reaches {largest:.3g} MPa", "give it in MPa, or state its `unit`"))
    return stresses


def _blocks(tables: list[Array | None], steady: Array) -> Blocks:
    """One table of blocks for all the loads, whose own tables have to be multiples of one another.

    Each has the rows amplitude, mean and count. Its multiple of the largest is found by least squares.
    """
    given = [table for table in tables if table is not None]
    lead = max(given, key=lambda table: np.abs(table[:2]).max())
    norm = float(np.sum(lead[:2] ** 2)) or 1.0
    direction = np.zeros(len(tables))
    for index, table in enumerate(tables):
        if table is None:
            continue
        share = np.sum(table[:2] * lead[:2]) / norm
        in_proportion = lead * [[share], [share], [1]]
        if not np.allclose(table, in_proportion, rtol=1e-3, atol=1e-9):
            cause = "the tables of blocks are not in proportion"
            raise InputError(Fault("load", cause, "give them as histories instead"))
        direction[index] = share
    amplitude, mean, count = lead
    sign = -1.0 if amplitude.min() < 0 else 1.0  # a negative `scale` turns the load over
    return Blocks(sign * amplitude, sign * mean, count, sign * direction, steady)
