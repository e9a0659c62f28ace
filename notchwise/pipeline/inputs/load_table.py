"""The `[load]` table of a case."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from functools import cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PrivateAttr, StrictBool, model_validator

from notchwise.core.errors import Fault, Faults, InputError, suggest
from notchwise.core.keys import Key
from notchwise.core.quantities import split_quantity
from notchwise.core.schema import Number, Schema, within
from notchwise.core.units import find_unit, unit_size
from notchwise.pipeline.inputs.sources import LOADS, Column, Decimal, Sheet, Text
from notchwise.pipeline.inputs.unit_load import require_load_unit


class Form(StrEnum):
    """How a load is given. On a field, it marks a key that goes only with that form."""

    CONSTANT = "constant"
    HISTORY = "history"
    BLOCKS = "blocks"


CONSTANT, HISTORY, BLOCKS = Form
SHAPE_LOADS = (*LOADS, "pin")  # to imported stresses, "pin" is a name like any other
STRAINS = {"strain": "tension", "shear_strain": "torsion"}  # a plain specimen's loads, and the stress of each


def _not_negative(value: float) -> float:
    if value < 0:
        raise InputError(
            Fault(None, f"must be 0 or more, not {value:g}", "to reverse one load against another, give phase = 180")
        )
    return value


def _load_unit(unit: str) -> str:
    if not (found := find_unit(unit)) or found.quantity not in ("stress", "force", "moment"):
        raise InputError(
            Fault(None, f"{unit!r} is not a known unit of load", "use one such as MPa, ksi, N, kN, N·mm or N·m")
        )
    return unit


def _strain_unit(unit: str) -> str:
    unit_size(unit, "strain")
    return unit


def _channel_unit(unit: str) -> str:
    require_load_unit(unit)
    return unit


def _signal(value: Any) -> str | list[float]:
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        return str(value)
    try:
        samples = np.asarray(value)
    except ValueError:
        samples = np.empty(0)
    if samples.ndim != 1 or not samples.size or samples.dtype.kind not in "iuf":
        raise InputError(Fault(None, 'must be a file in quotes, such as "load.csv", or a list of numbers'))
    if (masked := np.flatnonzero(np.ma.getmask(value))).size:
        cause = f"{masked.size:,} of its samples are masked, the first being sample {masked[0] + 1}"
        remedy = "fill the gaps, or leave those instants out of every load, as `.compressed()` does for one"
        raise InputError(Fault(None, cause, remedy))
    if not np.isfinite(samples).all():
        raise InputError(
            Fault(None, f"sample {np.argmin(np.isfinite(samples)) + 1} is not a finite number", "correct it")
        )
    return list(samples.astype(float).tolist())


class OneLoad(Schema):
    """A nominal stress in MPa, or in `unit`: constant amplitude, a history, or a table of blocks."""

    amplitude: Annotated[
        Annotated[Number, AfterValidator(_not_negative)] | None, Key("load", "Amplitude", "half the range"), CONSTANT
    ] = None
    mean: Annotated[Number | None, Key("load", "Mean", "alone, it is a steady load"), CONSTANT] = None
    ratio: Annotated[Number | None, Key("number", "Ratio R", "min/max; with neither this nor a mean, -1"), CONSTANT] = (
        None
    )
    phase: Annotated[Number, Key("angle", "Phase", "by which it lags"), CONSTANT] = 0.0
    history: Annotated[
        Any, BeforeValidator(_signal), Key("text", "History", "a file of samples, or a list of them"), HISTORY
    ] = None
    blocks: Annotated[Text | None, Key("text", "Blocks", "a file of amplitudes, means and counts"), BLOCKS] = None
    column: Annotated[Column, HISTORY] = None
    sheet: Annotated[Sheet, HISTORY, BLOCKS] = None
    decimal: Annotated[Decimal, HISTORY, BLOCKS] = None
    scale: Annotated[Number | None, Key("number", "Scale", "multiplies the file's values"), HISTORY, BLOCKS] = None
    offset: Annotated[Number, Key("stress", "Offset", "is added to every sample"), HISTORY] = 0.0
    unit: Annotated[
        Annotated[str, AfterValidator(_load_unit)] | None, Key("text", "Unit", "of a stress, a force or a moment")
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _forces_by_unit(cls, keys: Any) -> Any:
        for key in keys if isinstance(keys, dict) else ():
            if str(key).startswith(("force", "moment", "torque")):
                unit = "N" if key.startswith("force") else "N*mm"
                raise InputError(Fault(None, f"{key} is not a key", f'write amplitude = ... with unit = "{unit}"'))
        return keys

    @property
    def kind(self) -> Form:
        return HISTORY if self.history is not None else BLOCKS if self.blocks is not None else CONSTANT

    @classmethod
    @cache
    def _keys_with(cls, form: Form | None) -> tuple[str, ...]:
        """The keys that go only with this form; for None, those that go with any."""
        marks = {
            name: [mark for mark in field.metadata if isinstance(mark, Form)]
            for name, field in cls.model_fields.items()
        }
        return tuple(name for name, forms in marks.items() if (form in forms if form else not forms))

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        own = self._keys_with(self.kind)
        if stray := sorted(self.model_fields_set - {*own, *self._keys_with(None)}):
            what = "a constant-amplitude load" if self.kind == CONSTANT else f"`{self.kind}`"
            raise InputError(Fault(None, f"{' and '.join(stray)} cannot go with {what}, which takes {', '.join(own)}"))
        if self.kind == CONSTANT and self.amplitude is None and self.mean is None:
            raise InputError(Fault(None, "give its amplitude, or mean for a steady load, or a history or blocks"))
        if self.mean is not None and self.ratio is not None:
            raise InputError(Fault(None, "give mean or ratio, not both"))
        if self.ratio == 1:
            raise InputError(
                Fault(None, "a ratio of 1 is a steady load", "give its mean in place of amplitude and ratio")
            )
        return self

    @property
    def steady(self) -> float:
        """The mean of a constant-amplitude load."""
        if self.ratio is None:
            return self.mean or 0.0
        return (self.amplitude or 0.0) * (1 + self.ratio) / (1 - self.ratio)

    def table(self) -> dict[str, Any]:
        """Its keys, with the defaults filled in."""
        keys = {key: getattr(self, key) for key in (*self._keys_with(self.kind), *self._keys_with(None))}
        if self.kind == CONSTANT:
            keys["amplitude"] = self.amplitude or 0.0
            keys["ratio"] = -1.0 if self.mean is None and self.ratio is None else self.ratio
        return {key: value for key, value in keys.items() if value is not None}


class Bending(OneLoad):
    angle: Annotated[Number, Key("angle", "Angle", "turns the bending of a bar; 0 puts the notch in tension")] = 0.0
    rotating: Annotated[StrictBool, Key("flag", "Rotating", "the bar turns under this moment, once a cycle")] = False

    @model_validator(mode="after")
    def _reversed_if_rotating(self) -> Self:
        if self.rotating and self.history is not None:
            raise InputError(Fault("rotating", "cannot go with a history", "give blocks of amplitudes and revolutions"))
        if self.rotating and (self.steady or self.angle):
            cause = "every point sees a reversed stress, in every direction"
            raise InputError(Fault("rotating", cause, "give the moment as `amplitude`, with no mean, ratio or angle"))
        return self

    def table(self) -> dict[str, Any]:
        return {key: value for key, value in super().table().items() if key != "rotating" or value}


class Strain(OneLoad):
    """A strain as a fraction, or in `unit`."""

    amplitude: Annotated[
        Annotated[Number, AfterValidator(_not_negative)] | None,
        Key("load", "Amplitude", "half the range", "mm/mm"),
        CONSTANT,
    ] = None
    mean: Annotated[Number | None, Key("load", "Mean", "alone, it is a steady strain", "mm/mm"), CONSTANT] = None
    offset: Annotated[Number, Key("number", "Offset", "is added to every sample, as a fraction"), HISTORY] = 0.0
    unit: Annotated[
        Annotated[str, AfterValidator(_strain_unit)] | None, Key("text", "Unit", "such as % or microstrain")
    ] = None


class Channel(OneLoad):
    """What drives a load that imported stresses name."""

    offset: Annotated[Number, Key("number", "Offset", "is added to every sample, in the load's unit"), HISTORY] = 0.0
    unit: Annotated[
        Annotated[str, AfterValidator(_channel_unit)] | None,
        Key("text", "Unit", "of the same quantity as its unit load"),
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _loads_in_one_unit(cls, table: Any) -> Any:
        """In place of the base's. A channel may be of any quantity, and has no unit by default."""
        if not isinstance(table, Mapping):
            return table
        typed = {key: split for key in ("amplitude", "mean") if (split := split_quantity(table.get(key)))}
        if not typed:
            return table
        if not table.get("unit") and any(table.get(key) for key in {"amplitude", "mean"} - typed.keys()):
            raise InputError(Fault(None, "only one of amplitude and mean has a unit", "give both with theirs"))
        symbol = str(table.get("unit") or next(iter(typed.values()))[1])
        common, converted = require_load_unit(symbol), {"unit": symbol} | dict(table)
        for key, (number, own) in typed.items():
            if (unit := require_load_unit(own)).quantity != common.quantity:
                raise InputError(Fault(key, f"is in {own}, which does not go with {symbol}", "correct one of them"))
            converted[key] = number * unit.size / common.size
        return converted


class Load(Schema):
    section: Annotated[
        Literal["gross", "net"] | None,
        Key("choice", "Section of the nominal stresses", "that of the nominal stresses; net is the smallest"),
    ] = None
    residual_stress: Annotated[
        Number,
        within(-5000, 5000, "give it in MPa"),
        Key("stress", "Residual stress", "on the notch; compression is negative"),
    ] = 0.0
    scale: Annotated[
        Number, within(0, 1e9, "it multiplies every load"), Key("number", "Scale", "multiplies every load")
    ] = 1.0
    tension: Annotated[OneLoad | None, Key("table", "Tension", "along the part")] = None
    bending: Annotated[Bending | None, Key("table", "Bending", "with +y in tension; a plate bends in its plane")] = None
    cross_bending: Annotated[
        OneLoad | None,
        Key("table", "Cross bending", "of a bar, a quarter turn on from `bending`; of a solid plate, out of its plane"),
    ] = None
    torsion: Annotated[OneLoad | None, Key("table", "Torsion", "of a bar")] = None
    pin: Annotated[OneLoad | None, Key("table", "Pin", "the force of a pin in a hole, along +x")] = None
    strain: Annotated[Strain | None, Key("table", "Axial strain", "of a plain specimen")] = None
    shear_strain: Annotated[Strain | None, Key("table", "Shear strain", "of a plain specimen; the engineering one")] = (
        None
    )

    _channels: dict[str, OneLoad] = PrivateAttr(default_factory=dict)

    @classmethod
    def with_channels(cls, table: Any, names: Sequence[str]) -> Self:
        """Check a `[load]` table in which `names`, which its geometry gives, are loads too."""
        names = [name for name in names if name in SHAPE_LOADS or name not in cls.model_fields]
        if not (names and isinstance(table, Mapping)):
            return cls.parse(table, "load")
        known = [*names, *cls.model_fields]
        faults = Faults(Fault(f"load.{k}", "unknown key", suggest(str(k), known)) for k in table if k not in known)
        load = faults.attempt(cls.parse, {k: table[k] for k in table if k in known and k not in names}, "load")
        channels = {n: faults.attempt(Channel.parse, table[n], f"load.{n}") for n in names if table.get(n) is not None}
        if faults or load is None:
            raise InputError(faults)
        load._channels = {name: channel for name, channel in channels.items() if channel}
        return load

    @property
    def given(self) -> dict[str, OneLoad]:
        standard = {name: load for name in (*SHAPE_LOADS, *STRAINS) if (load := getattr(self, name)) is not None}
        return standard | self._channels

    @property
    def rotating(self) -> bool:
        return bool(self.bending and self.bending.rotating)

    @model_validator(mode="after")
    def _nothing_fixed_to_a_rotating_moment(self) -> Self:
        if self.rotating and self.cross_bending:
            raise InputError(Fault("cross_bending", "cannot go with rotating bending", "give the resultant moment"))
        if self.rotating and (phased := [name for name, load in self.given.items() if load.phase]):
            cause = "a rotating moment meets the other loads in every phase, and they are taken as peaking together"
            raise InputError(Fault(f"{phased[0]}.phase", cause, "remove it"))
        return self

    @property
    def bending_angle(self) -> float:
        return self.bending.angle if self.bending else 0.0

    def table(self) -> dict[str, Any]:
        keys = self.model_dump(exclude={*SHAPE_LOADS, *STRAINS}, exclude_none=True)
        return keys | {name: load.table() for name, load in self.given.items()}
