"""The `[geometry]` tables that bring their own stresses: what they share, a typed-in Kt and a plain specimen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, get_args

import numpy as np
from pydantic import BeforeValidator, model_validator

from notchwise.core.errors import Fault, Faults, InputError
from notchwise.core.keys import Key
from notchwise.core.profile import StressProfile
from notchwise.core.schema import Number, Positive, Schema, within
from notchwise.core.tensors import COMPONENTS
from notchwise.life.plasticity.strain_control import specimen_profile
from notchwise.pipeline.inputs.unit_load import UnitLoad, parse_unit_load
from notchwise.postprocess.field import StressField

StandardLoad = Literal["tension", "bending", "cross_bending", "torsion"]
LOADS: tuple[str, ...] = get_args(StandardLoad)
LoadName = str  # of imported stresses: one of LOADS, or the user's own
Text = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, Path) else value)]

# The keys that go with a table in a file.
Column = Annotated[str | int | None, Key("selector", "Column", "its name, or its number from 1")]
Sheet = Annotated[str | int | None, Key("selector", "Sheet", "of a workbook: its name, or its number from 1")]
Decimal = Annotated[
    Literal[".", ","] | None, Key("choice", "Decimal", "the decimal mark, where the file leaves it open")
]
SHAPE_KEY = Key("choice", "Shape", "where the stresses come from")


@dataclass(frozen=True, eq=False)
class ImportedStresses:
    """Stresses per unit nominal stress: a whole field, or just a profile."""

    field: StressField | None = None
    profile: StressProfile | None = None
    warnings: tuple[str, ...] = ()
    order: int | None = None  # of an imported mesh's elements
    plane: bool = False  # whether that mesh has two dimensions


class Source(Schema):
    example: ClassVar[Mapping[str, Any]]  # the keys in its template

    radius: Annotated[
        Positive | None, Key("length", "Radius", "of the notch root, for Peterson's and Neuber's Kf", example=1)
    ] = None
    stressed_area: Annotated[
        Positive | None,
        Key("number", "Highly stressed area", "at over 90 % of the peak, for total-life", "mm²", example=30),
    ] = None

    @property
    def loads(self) -> tuple[str, ...]:
        """The loads that it has stresses for."""
        raise NotImplementedError

    def read(self, loads: tuple[str, ...], folder: Path) -> ImportedStresses:
        raise NotImplementedError

    def table(self) -> dict[str, Any]:
        return {"shape": None} | self.model_dump(mode="json", exclude_none=True)


_Kt = Annotated[Number, within(1, 1000, "Kt is 1 for a part with no notch")]


class _KtPerLoad(Schema):
    tension: _Kt | None = None
    bending: _Kt | None = None
    torsion: _Kt | None = None


class _OneKt(Schema):
    kt: _Kt


def _one_kt_or_several(value: object) -> float | dict[str, float]:
    if isinstance(value, Mapping):
        return _KtPerLoad.parse(value).model_dump(exclude_none=True)
    try:
        return _OneKt.parse({"kt": value}).kt
    except InputError as error:
        raise InputError(Fault(None, fault.cause, fault.remedy) for fault in error.faults) from None


class KnownKt(Source):
    """A Kt that is typed in. All the loads peak at one point, on either side of the section."""

    example: ClassVar = {"kt": 3}

    shape: Annotated[Literal["known-kt"], SHAPE_KEY]
    kt: Annotated[
        Any,
        BeforeValidator(_one_kt_or_several),
        Key("number", "Kt, as given", "in tension; or one per load: { bending = 2, torsion = 1.5 }"),
    ]

    @property
    def factors(self) -> dict[str, float]:
        return self.kt if isinstance(self.kt, dict) else {"tension": self.kt}

    @property
    def loads(self) -> tuple[str, ...]:
        return tuple(self.factors)

    def read(self, loads: tuple[str, ...], folder: Path) -> ImportedStresses:
        stress = np.zeros((len(loads), 1, 6))
        for tensors, load in zip(stress, loads, strict=True):
            tensors[0, COMPONENTS.index("xz" if load == "torsion" else "xx")] = self.factors[load]
        return ImportedStresses(profile=StressProfile(np.zeros(1), loads, stress, radius=self.radius))


class PlainSpecimen(Source):
    """A smooth bar or a thin tube under strain control."""

    example: ClassVar = {}

    shape: Annotated[Literal["plain-specimen"], SHAPE_KEY]

    @property
    def loads(self) -> tuple[str, ...]:
        return "tension", "torsion"

    def read(self, loads: tuple[str, ...], folder: Path) -> ImportedStresses:
        return ImportedStresses(profile=specimen_profile(loads))


class _OneStress(Schema):
    stress: Positive


def _stress(value: object) -> float:
    try:
        return _OneStress.parse({"stress": value}).stress
    except InputError as error:
        raise InputError(Fault(None, fault.cause, fault.remedy) for fault in error.faults) from None


def _for_each_load(check: Callable[[object], object], table: Mapping[Any, object]) -> dict[str, Any]:
    """The checked values of a table by load, with each fault under its load's name."""
    values, faults = {}, []
    for name, value in table.items():
        values[str(name)] = (own := Faults()).attempt(check, value)
        faults += [fault.under(f"{name}.") for fault in own]
    if faults:
        raise InputError(faults)
    return values


def _one_stress_or_several(value: object) -> object:
    return _for_each_load(_stress, value) if isinstance(value, Mapping) else _stress(value)


def _unit_loads(table: object) -> dict[str, str]:
    if not isinstance(table, Mapping):
        raise InputError(Fault(None, "must give each load's own", 'write a table such as { wheel_Fx = "1 kN" }'))
    _for_each_load(parse_unit_load, table)
    return dict(table)


class Solved(Source):
    """Stresses from another program. Each load was solved under a nominal stress, or else under a unit load."""

    nominal_stress: Annotated[
        Any,
        BeforeValidator(_one_stress_or_several),
        Key("stress", "Nominal stress that it was solved under", "the nominal stress under which it was solved"),
    ] = None
    unit_load: Annotated[
        Any,
        BeforeValidator(_unit_loads),
        Key("text", "Unit load", 'in place of nominal_stress, what each load was solved under: { wheel_Fx = "1 kN" }'),
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _one_unit_load_for_all(cls, table: Any) -> Any:
        if isinstance(table, Mapping) and isinstance(table.get("unit_load"), str):
            loads = table.get("fields", table.get("file"))
            if isinstance(loads, Mapping):
                return {**table, "unit_load": dict.fromkeys(loads, table["unit_load"])}
        return table

    @property
    def unit_loads(self) -> dict[str, UnitLoad]:
        return {name: parse_unit_load(text) for name, text in (self.unit_load or {}).items()}

    @property
    def nominal_stresses(self) -> dict[str, float]:
        """Of the loads that have one. A standard name has 1 MPa by default, and the user's own name has none."""
        if isinstance(self.nominal_stress, dict):
            return self.nominal_stress
        standard = not self.unit_load and set(self.loads) <= set(LOADS)
        names = LOADS if standard else [name for name in self.loads if name in LOADS or self.nominal_stress]
        return {name: self.nominal_stress or 1.0 for name in names if name not in (self.unit_load or ())}

    def has_nominal_stress(self, load: str) -> bool:
        return load not in (self.unit_load or ()) and (load in LOADS or load in self.nominal_stresses)

    def share_a_nominal_stress(self, loads: tuple[str, ...]) -> bool:
        """Only the standard names tell how several nominal stresses add up on a section."""
        return all(map(self.has_nominal_stress, loads)) and (len(loads) == 1 or set(loads) <= set(LOADS))

    def nominal(self, loads: tuple[str, ...]) -> np.ndarray:
        """What each load's stresses are divided by: its nominal stress, or 1 for a unit load."""
        stresses = self.nominal_stresses
        if missing := [load for load in loads if self.has_nominal_stress(load) and load not in stresses]:
            raise InputError(
                Fault("geometry.nominal_stress", f"has no {missing[0]}", "give the stress that it was solved under")
            )
        return np.array([stresses.get(load, 1.0) for load in loads])

    def table(self) -> dict[str, Any]:
        keys = super().table() | {"nominal_stress": self.nominal_stresses}
        order = ["shape", *type(self).model_fields]
        return {key: keys[key] for key in order if key in keys and keys[key] != {}}
