"""Flat shapes with a hole that is not round, not central, or bears a pin. Each is an outline."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

from notchwise.core.errors import Fault
from notchwise.core.keys import Key
from notchwise.geometries.dimensions import too_deep
from notchwise.geometries.outlined import Outlined
from notchwise.geometries.outlines.checks import region_of
from notchwise.geometries.outlines.corners import CornerPoint, rounded_loop
from notchwise.geometries.outlines.pieces import Loop
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.outlines.typed import hole_loop
from notchwise.geometries.section import END_LENGTH

OFFSET = Key("length", "Offset", "of the hole from the centre line, towards +y", rule=(lambda e: e >= 0, "0 or more"))


@dataclass(frozen=True, kw_only=True)
class HoledPlate(Outlined):
    loads: ClassVar[tuple[str, ...]] = ("tension", "bending")
    size_key = "width"

    width: Annotated[float, Key("length", "Width", "of the plate")]
    model: Annotated[
        Literal["plane-stress", "plane-strain"], Key("choice", "Model", "of the plate", example="plane-strain")
    ] = "plane-stress"

    def _holed(self, hole: Loop, right: list[CornerPoint] | None = None) -> Region:
        """The ends are far from the hole. `right` holds the corners at the greatest x, from the bottom up."""
        far, edge = abs(hole[0].ends[0].real) + END_LENGTH * self.width, self.width / 2
        corners = [(-far, -edge), *(right or [(far, -edge), (far, edge)]), (-far, edge)]
        return region_of([rounded_loop(corners), hole], False, [self.size_key] * 2)


def _breaks_out(sound: Mapping[str, Any], key: str) -> Iterator[Fault]:
    if key in sound and (reach := sound[key] + sound.get("offset", 0)) > sound["width"] / 2 * (1 - 1e-4):
        cause = f"the hole reaches y = {reach:g}, and the edge is at {sound['width'] / 2:g}"
        yield Fault("offset" if sound.get("offset") else key, cause, "make it smaller")


@dataclass(frozen=True, kw_only=True)
class PlateOffsetHole(HoledPlate):
    """A plate with a round hole off its centre line."""

    name = "plate-offset-hole"
    example: ClassVar = {"width": 40, "radius": 5, "offset": 11}

    radius: Annotated[float, Key("length", "Radius", "of the hole")]
    offset: Annotated[float, OFFSET]

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        return _breaks_out(sound, "radius")

    @cached_property
    def region(self) -> Region:
        return self._holed(hole_loop(1j * self.offset, self.radius, self.radius))


@dataclass(frozen=True, kw_only=True)
class PlateEllipticalHole(HoledPlate):
    """A plate with an elliptical hole."""

    name = "plate-elliptical-hole"
    example: ClassVar = {"width": 40, "semi_axis_x": 3, "semi_axis_y": 6}
    radius: ClassVar[None] = None  # type: ignore[misc]

    semi_axis_x: Annotated[float, Key("length", "Semi-axis along x", "of the hole, along the plate")]
    semi_axis_y: Annotated[float, Key("length", "Semi-axis along y", "of the hole, across the plate")]
    offset: Annotated[float, OFFSET] = 0.0

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        return _breaks_out(sound, "semi_axis_y")

    @cached_property
    def region(self) -> Region:
        return self._holed(hole_loop(1j * self.offset, self.semi_axis_x, self.semi_axis_y))


@dataclass(frozen=True, kw_only=True)
class Lug(HoledPlate):
    """A straight lug with a round head, pulled by a pin. The pin presses on half the hole, as a cosine."""

    name = "lug"
    loads = ("pin",)
    example: ClassVar = {"width": 30, "radius": 6, "thickness": 8}

    width: Annotated[float, Key("length", "Width", "of the lug")]
    radius: Annotated[float, Key("length", "Radius", "of the hole")]
    head: Annotated[
        float | None, Key("length", "Head", "from the hole's centre to the tip; by default half the width", example=18)
    ] = None

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        yield from too_deep(sound, "radius", "width", 2, "the hole is as wide as the lug or wider")
        if "head" in sound:
            yield from too_deep(sound, "radius", "head", 1, "the hole breaks through the tip")

    @cached_property
    def region(self) -> Region:
        edge = self.width / 2
        tip = self.head or edge
        head: list[CornerPoint] = [(tip, side * edge, min(tip, edge)) for side in (-1, 1)]
        return self._holed(hole_loop(0j, self.radius, self.radius, pin=True), head)


SHAPES = PlateOffsetHole, PlateEllipticalHole, Lug
