"""Turned bars with a standard groove or an elliptical fillet. Each is an outline."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

from notchwise.core.errors import Fault
from notchwise.core.keys import Key
from notchwise.geometries.bars import LARGE_DIAMETER, STEP, TurnedBar
from notchwise.geometries.dimensions import NOT_GIVEN, Derived
from notchwise.geometries.outlines.checks import region_of
from notchwise.geometries.outlines.corners import CornerPoint, rounded_loop
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.section import END_LENGTH
from notchwise.geometries.standard_sizes import relief_groove, ring_groove

RAMP, FACE_RAMP = math.radians(15), math.radians(8)  # of a relief groove: to the axis, and to the shoulder's face


@dataclass(frozen=True, kw_only=True)
class DetailedBar(TurnedBar):
    def corners(self) -> list[CornerPoint]:
        """Of the notch, in the order of x. The first and the last are on the plain surface."""
        raise NotImplementedError

    @cached_property
    def region(self) -> Region:
        corners, inner, far = self.corners(), self.bore_diameter / 2, END_LENGTH * self.diameter
        left, right = corners[0][0] - far, corners[-1][0] + far + max(corners[-1][2:], default=0)
        points = [(left, inner), (left, corners[0][1]), *corners, (right, corners[-1][1]), (right, inner)]
        return region_of([rounded_loop(points, "radius")], True, ["radius"])


@dataclass(frozen=True, kw_only=True)
class BarRingGroove(DetailedBar):
    """A bar with the groove for a retaining ring. Without a depth and a width, it has those of DIN 471."""

    name = "bar-ring-groove"
    example: ClassVar = {"diameter": 30, "radius": 0.15}
    standard = "DIN 471"

    depth: Annotated[float, Key("length", "Depth", "of the groove; by default that of DIN 471")] = NOT_GIVEN
    radius: Annotated[
        float, Key("length", "Radius", "of the groove's corners; at most a tenth of the ring's thickness")
    ]
    groove_width: Annotated[float, Key("length", "Groove width", "m; by default that of DIN 471")] = NOT_GIVEN

    @classmethod
    def standard_sizes(cls, given: Mapping[str, float]) -> dict[str, Derived | None]:
        return dict.fromkeys(["depth", "groove_width"]) | ring_groove(given["diameter"])

    def corners(self) -> list[CornerPoint]:
        side, top, floor = self.groove_width / 2, self.diameter / 2, self.net_diameter / 2
        return [(-side, top), (-side, floor, self.radius), (side, floor, self.radius), (side, top)]


@dataclass(frozen=True, kw_only=True)
class BarReliefGroove(DetailedBar):
    """A shoulder with a relief groove of form E or F. Any size that is not given is that of DIN 509."""

    name = "bar-relief-groove"
    example: ClassVar = {"diameter": 50, "depth": 5, "form": "E"}
    standard = "DIN 509"

    diameter: Annotated[float, LARGE_DIAMETER]
    depth: Annotated[float, STEP] = NOT_GIVEN
    radius: Annotated[float, Key("length", "Radius", "r; by default that of DIN 509 for normal duty")] = NOT_GIVEN
    groove_depth: Annotated[float, Key("length", "Groove depth", "t1, below the small diameter")] = NOT_GIVEN
    groove_width: Annotated[float, Key("length", "Groove width", "f, from the shoulder's face")] = NOT_GIVEN
    face_depth: Annotated[float, Key("length", "Face depth", "t2, behind the face, of form F")] = NOT_GIVEN
    form: Annotated[Literal["E", "F"], Key("choice", "Form", "F relieves the shoulder's face too")] = "E"

    @classmethod
    def standard_sizes(cls, given: Mapping[str, Any]) -> dict[str, Derived | None]:
        small = given.get("small_diameter") or given["diameter"] - 2 * given.get("depth", 0)
        sizes = relief_groove(small, given.get("radius"), given.get("groove_depth"))
        names = ["radius", "groove_depth", "groove_width", *(["face_depth"] if given.get("form") == "F" else [])]
        return {name: sizes.get(name) for name in names}

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        if sound.get("form", "E") == "E" and "face_depth" in sound:
            yield Fault("face_depth", "form E leaves the face flat", 'remove it, or give form = "F"')
        yield from super().conflicts({**sound, "depth": sound.get("depth", 0) + sound.get("groove_depth", 0)})

    @property
    def net_diameter(self) -> float:
        return super().net_diameter - 2 * self.groove_depth

    def corners(self) -> list[CornerPoint]:
        floor, radius = self.net_diameter / 2, self.radius
        ramp: list[CornerPoint] = [(self.groove_width - self.groove_depth / math.tan(RAMP), floor, radius)]
        ramp.append((self.groove_width, floor + self.groove_depth))
        top = self.diameter / 2
        if self.form == "E":
            return [(0, top), (0, floor, radius), *ramp]
        # The arc reaches `face_depth` behind the face, and a straight line from it comes back to the face.
        behind = self.face_depth + radius * (math.tan((math.pi / 2 + FACE_RAMP) / 2) - 1)
        height = min(behind / math.tan(FACE_RAMP), top - floor)
        rim = height * math.tan(FACE_RAMP) - behind
        return [(rim, top), (rim, min(floor + height, top)), (-behind, floor, radius), *ramp]


@dataclass(frozen=True, kw_only=True)
class BarEllipticalShoulder(DetailedBar):
    """A stepped shaft whose fillet is a quarter of an ellipse."""

    name = "bar-elliptical-shoulder"
    example: ClassVar = {"diameter": 40, "depth": 5, "semi_axis_x": 6, "semi_axis_y": 2}
    radius: ClassVar[None] = None  # type: ignore[misc]

    diameter: Annotated[float, LARGE_DIAMETER]
    depth: Annotated[float, STEP] = NOT_GIVEN
    semi_axis_x: Annotated[float, Key("length", "Semi-axis along x", "of the fillet: its length along the shaft")]
    semi_axis_y: Annotated[float, Key("length", "Semi-axis along y", "of the fillet: its height up the shoulder")]

    @classmethod
    def conflicts(cls, sound: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().conflicts(sound)
        if sound.get("semi_axis_y", 0) > sound.get("depth", math.inf) * (1 + 1e-9):
            yield Fault("semi_axis_y", "the fillet is higher than the step", f"make it at most {sound['depth']:g}")

    def corners(self) -> list[CornerPoint]:
        face = -self.semi_axis_x
        return [(face, self.diameter / 2), (face, self.net_diameter / 2, self.semi_axis_x, self.semi_axis_y)]


SHAPES = BarRingGroove, BarReliefGroove, BarEllipticalShoulder
