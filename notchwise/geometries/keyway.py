"""A shaft with a keyway."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np

from notchwise.core.errors import Fault
from notchwise.core.keys import Key
from notchwise.core.notices import Notice
from notchwise.geometries.bars import BORE, CutBar, bore_faults
from notchwise.geometries.bodies import Body, Solid
from notchwise.geometries.dimensions import NOT_GIVEN, Derived, too_deep
from notchwise.geometries.solids.cad import Keyway
from notchwise.geometries.standard_sizes import keyway

USUAL_LENGTH = 3  # widths
FRETS = "This is the empty keyway. A fitted key frets, and the joint then usually fails sooner."


@dataclass(frozen=True, kw_only=True)
class BarKeyway(CutBar):
    """A bar with an end-milled keyway, and no key in it. Without a width and a depth, it has those of DIN 6885."""

    name = "bar-keyway"
    example: ClassVar = {"diameter": 30, "radius": 0.6}
    standard = "DIN 6885"

    radius: Annotated[float, Key("length", "Radius", "of the floor's edge; it sets Kt")]
    depth: Annotated[float, Key("length", "Depth", "t1, at the middle; by default that of DIN 6885")] = NOT_GIVEN
    groove_width: Annotated[float, Key("length", "Groove width", "b; by default that of DIN 6885")] = NOT_GIVEN
    groove_length: Annotated[
        float | None, Key("length", "Groove length", "overall; by default three widths", example=24)
    ] = None
    bore: Annotated[float | None, BORE] = None

    @classmethod
    def standard_sizes(cls, given: Mapping[str, float]) -> dict[str, Derived | None]:
        return dict.fromkeys(["depth", "groove_width"]) | keyway(given["diameter"])

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        faults = [
            *too_deep(sound, "depth", "diameter", 2, "the keyway reaches the axis"),
            *too_deep(sound, "groove_width", "diameter", 1, "the keyway is as wide as the bar"),
        ]
        yield from faults
        if faults or not sound.keys() >= {"depth", "groove_width", "radius"}:
            return
        diameter, width = sound["diameter"], sound["groove_width"]
        yield from bore_faults(sound, diameter - 2 * sound["depth"])
        wall = sound["depth"] - (diameter - math.sqrt(diameter**2 - width**2)) / 2
        if wall <= 0:
            yield Fault("depth", "leaves the keyway no side walls", f"make it more than {sound['depth'] - wall:.4g}")
        elif sound["radius"] > (largest := 0.95 * min(wall, width / 2)):
            yield Fault("radius", f"{sound['radius']:g} does not fit in the keyway", f"make it at most {largest:.3g}")
        if sound.get("groove_length", width) < width:
            yield Fault("groove_length", "is less than the cutter's diameter", f"make it at least {width:g}")

    @property
    def cad(self) -> Keyway:
        length = self.groove_length or USUAL_LENGTH * self.groove_width
        sizes = self.diameter, self.groove_width, self.depth, length, self.radius, self.bore or 0.0
        return Keyway(*map(float, sizes))

    def body(self) -> Body:
        return Solid()

    def remains(self, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        return (np.abs(z) >= self.groove_width / 2) | (y <= self.diameter / 2 - self.depth)

    def cautions(self) -> list[Notice]:
        tested = "DIN 743's tested notch factor for it is β = 3·(Rm/1000)^0.38 in bending, and 0.56·β + 0.1 in torsion."
        return [Notice("key-frets", f"{FRETS} {tested}")]


def keyed_joint_factors(tensile_strength: float) -> dict[str, float]:
    """The notch factors that tests give a shaft with a fitted key, at a diameter of 40 mm (DIN 743, at second hand)."""
    in_bending = 3 * (tensile_strength / 1000) ** 0.38
    return {"bending": in_bending, "torsion": 0.56 * in_bending + 0.1}


SHAPES = (BarKeyway,)
