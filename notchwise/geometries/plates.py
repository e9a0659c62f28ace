"""Flat shapes. `bending` is in the plane; `cross_bending`, of a solid plate, is out of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, Self

from notchwise.core.errors import MISSING, Fault
from notchwise.core.keys import Key
from notchwise.geometries.bodies import Body, Sheet, Slab
from notchwise.geometries.dimensions import FILLET_RADIUS, NOT_GIVEN, NOTCH_DEPTH, OPENING_ANGLE, too_deep, too_wide
from notchwise.geometries.section import END_LENGTH, Section, holed, notched, stepped
from notchwise.geometries.shape import Shape, eccentricity_factor

Model = Literal["plane-stress", "plane-strain", "solid"]


@dataclass(frozen=True, kw_only=True)
class Plate(Shape):
    """In plane stress, or solid when given a thickness, unless `model` says otherwise."""

    loads = ("tension", "bending")
    size_key = "width"

    width: Annotated[float, Key("length", "Width", "of the plate")]
    thickness: Annotated[
        float | None, Key("length", "Thickness", "of the plate; it makes the model solid", example=6)
    ] = None
    model: Annotated[
        Model | None,
        Key("choice", "Model", "by default plane stress, or solid with a thickness", example="plane-strain"),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        default_model = "solid" if self.thickness else "plane-stress"
        object.__setattr__(self, "model", self.model or default_model)

    @classmethod
    def faults(cls, values: Mapping[str, Any]) -> list[Fault]:
        faults = super().faults(values)
        if values.get("model") == "solid" and values.get("thickness") is None:
            faults.append(Fault("thickness", MISSING, "a solid model needs it"))
        return faults

    def unit(self) -> Self:
        unit = super().unit()
        if self.model != "solid":
            object.__setattr__(unit, "thickness", None)
        return unit

    def body(self) -> Body:
        if self.model == "solid" and self.thickness:
            return Slab(self.thickness / self.width)
        return Sheet("plane-strain" if self.model == "plane-strain" else "plane-stress")

    def gross_modulus(self, load: str) -> float | None:
        """The area t·w, or the section modulus t·w²/6, which is w·t²/6 out of the plane."""
        if self.thickness is None:
            return None
        if load == "tension":
            return self.thickness * self.width
        return self.thickness * self.width * (self.thickness if load == "cross_bending" else self.width) / 6

    @property
    def end_length(self) -> float:
        body = self.body()
        return max(END_LENGTH, body.thickness) if isinstance(body, Slab) else END_LENGTH

    def _narrowed(self, load: str, removed: float) -> float:
        """Net over gross stress, with `removed` mm off the width: w/w_net, squared in bending in the plane."""
        net_width = self.width - removed
        power = 2 if load == "bending" else 1
        return (self.width / net_width) ** power


@dataclass(frozen=True, kw_only=True)
class PlateHole(Plate):
    """A plate with a central hole."""

    name = "plate-hole"
    example: ClassVar = {"width": 25, "radius": 4}

    radius: Annotated[float, Key("length", "Radius", "of the hole")]

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        return too_deep(sound, "radius", "width", 2, "the hole is as wide as the plate or wider")

    def section(self) -> Section:
        return holed(self.radius / self.width, length=self.end_length)

    def net_factor(self, load: str) -> float:
        """1/(1 − d/w); but 1/(1 − (d/w)³) in bending in the plane, for the stress at the plate's edge."""
        hole_over_width = 2 * self.radius / self.width
        power = 3 if load == "bending" else 1
        return 1 / (1 - hole_over_width**power)


@dataclass(frozen=True, kw_only=True)
class PlateNotch(Plate):
    """A plate with a U or V notch in one edge or in both. `angle` is the full opening; 0 is a U."""

    name = "plate-notch"
    example: ClassVar = {"width": 25, "depth": 5, "radius": 1.5, "angle": 0, "sides": 1}

    depth: Annotated[float, NOTCH_DEPTH]
    angle: Annotated[float, OPENING_ANGLE] = 0.0
    sides: Annotated[Literal[1, 2], Key("count", "Notched sides", "how many edges are notched")] = 1

    @classmethod
    def faults(cls, values: Mapping[str, Any]) -> list[Fault]:
        return super().faults(values) or too_wide(values, cls.size_key)

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        if sound.get("sides") == 2:
            return too_deep(sound, "depth", "width", 2, "the two notches meet")
        return too_deep(sound, "depth", "width", 1, "the notch cuts through the plate")

    def section(self) -> Section:
        depth, radius = self.depth / self.width, self.radius / self.width
        return notched(depth, radius, self.angle, halved=self.sides == 2, length=self.end_length)

    def net_factor(self, load: str) -> float:
        return self._narrowed(load, self.sides * self.depth)

    def yield_factor(self, load: str) -> float:
        """One notch moves the ligament's centre off the line of the force, by half its depth."""
        eccentric = load == "tension" and self.sides == 1
        offset = self.depth / 2 if eccentric else 0.0
        ligament = self.width - self.depth
        return self.net_factor(load) * eccentricity_factor(offset, ligament)


@dataclass(frozen=True, kw_only=True)
class PlateFillet(Plate):
    """A plate that steps in by `depth` on each side. `width` is that of the wide part."""

    name = "plate-fillet"
    narrow_key = "small_width"
    example: ClassVar = {"width": 30, "depth": 5, "radius": 2}

    width: Annotated[float, Key("length", "Width", "of the wide part")]
    depth: Annotated[float, Key("length", "Depth", "of the step on each side")] = NOT_GIVEN
    small_width: Annotated[float, Key("length", "Small width", "give this or the depth")] = field(
        default=NOT_GIVEN, repr=False, compare=False
    )
    radius: Annotated[float, FILLET_RADIUS]

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        return too_deep(sound, "depth", "width", 2, "the two steps leave no narrow part")

    def section(self) -> Section:
        return stepped(self.depth / self.width, self.radius / self.width, length=self.end_length)

    def net_factor(self, load: str) -> float:
        return self._narrowed(load, 2 * self.depth)


SHAPES = PlateHole, PlateNotch, PlateFillet
