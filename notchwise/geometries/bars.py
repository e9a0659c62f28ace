"""Round shapes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from notchwise.core.errors import Fault
from notchwise.core.keys import Key
from notchwise.geometries.bodies import Body, Revolved, Rod
from notchwise.geometries.dimensions import FILLET_RADIUS, NOT_GIVEN, NOTCH_DEPTH, OPENING_ANGLE, too_deep, too_wide
from notchwise.geometries.outlines.bored import bored
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.section import Section, holed, notched, stepped
from notchwise.geometries.shape import Shape, eccentricity_factor
from notchwise.geometries.solids.cad import DrilledTube

# In diameters. An end's disturbance dies faster in a bar than in a plate.
SOLID_END_LENGTH = 1.0

BORE = Key("length", "Bore", "the diameter of a hole along the axis", rule=(lambda bore: bore >= 0, "0 or more"))
LARGE_DIAMETER = Key("length", "Diameter", "the large one")
STEP = Key("length", "Depth", "the radial step: the small diameter is diameter - 2 * depth")


class Segment(NamedTuple):
    """The part of a disc on the bar's axis that lies between an arc and its chord. Angles run from +z towards +y."""

    diameter: float  # over the bar's
    start: float  # degrees
    end: float


def round_modulus(load: str, diameter: float, bore: float) -> float:
    """The area π(D² − d²)/4, or the section modulus: π(D⁴ − d⁴)/16D in torsion, and half of that in bending."""
    if load == "tension":
        return math.pi * (diameter**2 - bore**2) / 4
    return math.pi * diameter**3 * (1 - (bore / diameter) ** 4) / (16 if load == "torsion" else 32)


def bore_faults(sound: Mapping[str, Any], smallest: float) -> Iterator[Fault]:
    """The fault of a bore that leaves no wall at the smallest diameter."""
    if sound.get("bore", 0) > smallest * (1 - 1e-3) > 0:
        yield Fault("bore", f"{sound['bore']:g} leaves no wall", f"make it less than {smallest:g}")


@dataclass(frozen=True, kw_only=True)
class Bar(Shape):
    loads = ("tension", "bending", "torsion")
    size_key = "diameter"

    diameter: Annotated[float, Key("length", "Diameter", "of the bar")]

    @property
    def stock_diameter(self) -> float:
        return self.diameter

    @property
    def bore_diameter(self) -> float:
        return getattr(self, "bore", None) or 0.0

    @property
    def net_diameter(self) -> float:
        return self.diameter

    def gross_modulus(self, load: str) -> float:
        return round_modulus(load, self.diameter, self.bore_diameter)

    def shape_factor(self, load: str) -> float:
        """A tube with k = bore/d has that of a bar, times (1 − k³)/(1 − k⁴)."""
        k = self.bore_diameter / self.net_diameter
        return 1.0 if load == "tension" else (4 / 3 if load == "torsion" else 1.7) * (1 - k**3) / (1 - k**4)

    def smallest_section(self) -> list[Segment]:
        """The pieces of the smallest cross-section, for its drawing."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class TurnedBar(Bar):
    """An axisymmetric bar, turned down by `depth`, or to `small_diameter`."""

    narrow_key = "small_diameter"

    depth: Annotated[float, NOTCH_DEPTH] = NOT_GIVEN
    small_diameter: Annotated[float, Key("length", "Small diameter", "give this or the depth")] = field(
        default=NOT_GIVEN, repr=False, compare=False
    )
    bore: Annotated[float | None, BORE] = None

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        yield from too_deep(sound, "depth", "diameter", 2, "nothing is left of the bar")
        yield from bore_faults(sound, sound["diameter"] - 2 * sound.get("depth", 0))

    def body(self) -> Body:
        return Revolved()

    @cached_property
    def region(self) -> Region | None:
        return bored(self.section(), self.diameter, self.bore) if self.bore else None

    @property
    def net_diameter(self) -> float:
        return self.diameter - 2 * self.depth

    def net_factor(self, load: str) -> float:
        """With no bore, (D/d)² in tension, and (D/d)³ in bending and torsion."""
        return self.gross_modulus(load) / round_modulus(load, self.net_diameter, self.bore_diameter)

    def smallest_section(self) -> list[Segment]:
        return [Segment(1 - 2 * self.depth / self.diameter, 0, 360)]


@dataclass(frozen=True, kw_only=True)
class BarGroove(TurnedBar):
    """A bar with a U or V groove all round. `angle` is the full opening; 0 is a U."""

    name = "bar-groove"
    example: ClassVar = {"diameter": 30, "depth": 5, "radius": 2, "angle": 0}

    angle: Annotated[float, OPENING_ANGLE] = 0.0

    @classmethod
    def faults(cls, values: Mapping[str, Any]) -> list[Fault]:
        return super().faults(values) or too_wide(values, cls.size_key)

    def section(self) -> Section:
        return notched(self.depth / self.diameter, self.radius / self.diameter, self.angle, halved=True)


@dataclass(frozen=True, kw_only=True)
class BarShoulder(TurnedBar):
    """A stepped shaft with a fillet. `diameter` is the large one, and `depth` the radial step."""

    name = "bar-shoulder"
    example: ClassVar = {"diameter": 40, "depth": 5, "radius": 2}

    diameter: Annotated[float, LARGE_DIAMETER]
    depth: Annotated[float, STEP] = NOT_GIVEN
    radius: Annotated[float, FILLET_RADIUS]

    def section(self) -> Section:
        return stepped(self.depth / self.diameter, self.radius / self.diameter)


@dataclass(frozen=True, kw_only=True)
class CutBar(Bar):
    """A bar with a straight cut across it. Its net section has no standard formula."""

    def net_factor(self, load: str) -> None:
        return None

    def remains(self, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Which points (y, z) of the smallest section are material."""
        raise NotImplementedError

    def yield_factor(self, load: str) -> float:
        """The gross section's modulus over that of what remains, about its own centroid.

        The net modulus is ∫ arm² dA / max|arm|, summed on a grid. With an arm of 1 it is the area.
        """
        grid = np.linspace(-0.5, 0.5, 400) * self.diameter
        spacing = self.diameter / (len(grid) - 1)
        y, z = np.meshgrid(grid, grid)
        inside = (np.hypot(y, z) <= self.diameter / 2) & (np.hypot(y, z) >= self.bore_diameter / 2) & self.remains(y, z)
        if np.count_nonzero(inside) < 4:
            return math.inf
        centroid = y[inside].mean()
        height = np.ptp(y[inside]) + spacing
        y, z = y[inside] - centroid, z[inside]
        arms = {
            "tension": np.ones_like(y),
            "bending": y,
            "cross_bending": z,
            "torsion": np.hypot(y, z),
        }
        second_moment = max(np.sum(arms[load] ** 2) * spacing**2, 1e-300)
        outer_fibre = np.abs(arms[load]).max()
        factor = float(self.gross_modulus(load) * outer_fibre / second_moment)
        if load == "tension":
            return factor * eccentricity_factor(abs(centroid), height)
        return factor


@dataclass(frozen=True, kw_only=True)
class BarNotch(CutBar):
    """A bar with a straight U slot across one side."""

    name = "bar-notch"
    example: ClassVar = {"diameter": 16, "depth": 3, "radius": 1.5}

    depth: Annotated[float, Key("length", "Depth", "of the straight slot across one side")]

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        return too_deep(sound, "depth", "diameter", 1, "the slot cuts through the bar")

    def section(self) -> Section:
        depth, radius = self.depth / self.diameter, self.radius / self.diameter
        return notched(depth, radius, 0.0, halved=False, length=SOLID_END_LENGTH)

    def body(self) -> Body:
        return Rod(across=1)

    def remains(self, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        return y <= self.diameter / 2 - self.depth

    def smallest_section(self) -> list[Segment]:
        edge = math.degrees(math.asin(1 - 2 * self.depth / self.diameter))
        return [Segment(1, 180 - edge, 360 + edge)]


@dataclass(frozen=True, kw_only=True)
class BarHole(CutBar):
    """A bar with a transverse hole, along y. In a tube it goes through both walls."""

    name = "bar-hole"
    example: ClassVar = {"diameter": 20, "radius": 2}

    radius: Annotated[float, Key("length", "Radius", "of the transverse hole")]
    bore: Annotated[float | None, BORE] = None

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        yield from too_deep(sound, "radius", "diameter", 2, "the hole is as wide as the bar or wider")
        yield from bore_faults(sound, sound["diameter"])

    @property
    def cad(self) -> DrilledTube | None:
        return DrilledTube(self.diameter, self.bore, self.radius) if self.bore else None

    def section(self) -> Section:
        return holed(self.radius / self.diameter, length=SOLID_END_LENGTH)

    def body(self) -> Body:
        return Rod(across=2)

    def remains(self, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        return np.abs(z) >= self.radius

    def smallest_section(self) -> list[Segment]:
        edge = math.degrees(math.acos(2 * self.radius / self.diameter))
        return [Segment(1, middle - edge, middle + edge) for middle in (0, 180)]


SHAPES = BarGroove, BarShoulder, BarNotch, BarHole
