"""Any plane or turned outline, from its points or from a drawing."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from notchwise.core.errors import MISSING, Fault
from notchwise.core.keys import Key
from notchwise.core.notices import Notice, as_notices
from notchwise.geometries.outlined import Outlined
from notchwise.geometries.outlines.checks import drawn_fault, enclosed_area, region_of
from notchwise.geometries.outlines.pieces import Loop
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.outlines.typed import typed_loops
from notchwise.geometries.users_part import UsersPart

_STEPPED_SHAFT = [[0, 0], [0, 15], [50, 15, 2], [50, 20], [80, 20], [80, 14, "r"], [130, 14], [130, 0]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Outline(UsersPart, Outlined):
    """Any plane or turned part, from its corners or from a DXF drawing. It lies along x, and has flat ends.

    A turned part is given by its half section, with y as the radius. `folder` is where the path of `file` starts.
    """

    name = "outline"
    loads = ("tension", "bending", "torsion", "pin")  # each outline has its own, of these
    example: ClassVar = {"model": "axisymmetric", "points": _STEPPED_SHAFT, "parameters": {"r": 3}}

    model: Annotated[
        Literal["axisymmetric", "plane-stress", "plane-strain"],
        Key("choice", "Model", "turned about x, with y as the radius; or plane"),
    ]
    points: Annotated[
        Sequence[Sequence[float | str]] | None,
        Key("rows", "Points (mm)", "the corners in order: [x, y], or [x, y, radius] to round one"),
    ] = None
    holes: Annotated[
        Sequence[Mapping[str, Any]] | None,
        Key("rows", "Holes (mm)", "each has a centre, a radius or semi_axes, and may have pin = true"),
    ] = None
    parameters: Annotated[
        Mapping[str, float | str] | None,
        Key("table", "Parameters (as given)", 'names for use in points and holes: "80 + a"'),
    ] = None
    file: Annotated[
        str | os.PathLike[str] | None, Key("text", "File", "a DXF drawing, in place of points and holes")
    ] = None
    layer: Annotated[str | None, Key("text", "Layer", "of the drawing, if others hold curves too")] = None
    units: Annotated[str | None, Key("text", "Units", "of a drawing that states none, such as mm or in")] = None

    def __post_init__(self, folder: Path) -> None:
        super().__post_init__(folder)
        by_ends = ("tension", "bending", "torsion")[: 3 if self._region.turned else 2]
        vars(self)["loads"] = by_ends * bool(self._region.tagged("end")) + ("pin",) * bool(self._region.tagged("pin"))

    @classmethod
    def faults(cls, values: Mapping[str, Any]) -> list[Fault]:
        faults = super().faults(values)
        given = {name for name, value in values.items() if value is not None}
        if not given & {"points", "file"}:
            faults.append(Fault("points", MISSING, "list the outline's corners, or name a DXF drawing as `file`"))
        other, stray = (
            ("file", ("points", "holes", "parameters")) if "file" in given else ("points", ("layer", "units"))
        )
        faults += [Fault(name, f"cannot go with {other}", "remove one of them") for name in stray if name in given]
        if values.get("model") == "axisymmetric" and "thickness" in given:
            faults.append(Fault("thickness", "a turned part has none", 'remove it, or use model = "plane-stress"'))
        return faults

    @cached_property
    def region(self) -> Region:
        turned = self.model == "axisymmetric"
        if self.file:
            return region_of(self._drawing[0], turned, ["file"] * len(self._drawing[0]))
        loops = typed_loops(self.points or [], self.holes or [], self.parameters or {})
        return region_of(loops, turned, ["points", *(f"holes.{number}" for number in range(1, len(loops)))])

    @cached_property
    def _drawing(self) -> tuple[list[Loop], tuple[str, ...]]:
        """Its loops with the outer one first, and the reader's notes. A circle on the layer PIN has a pin."""
        from notchwise.geometries.dxf.chains import OpenOutline
        from notchwise.geometries.dxf.layers import PIN
        from notchwise.geometries.dxf.reading import read_drawing

        path = self.path_of(self.file)
        try:
            drawing = read_drawing(path, layer=self.layer, units=self.units, turned=self.model == "axisymmetric")
        except OpenOutline as error:
            fault = error.faults[0]
            raise drawn_fault("file", fault.cause, fault.remedy, error.pieces, list(error.places)) from None
        loops = [
            tuple(replace(piece, tag="pin") for piece in loop) if layer.casefold() == PIN else loop
            for loop, layer in zip(drawing.loops, drawing.layers, strict=True)
        ]
        return sorted(loops, key=lambda loop: -abs(enclosed_area(loop))), drawing.notes

    @property
    def size(self) -> float:
        return self._region.height

    @property
    def scale(self) -> float:
        """It is solved in mm, where it was drawn."""
        return 1.0

    def identity(self) -> str:
        return hashlib.sha256(repr((self.model, self.thickness, self._region.loops)).encode()).hexdigest()

    def cautions(self) -> list[Notice]:
        found = as_notices("input-assumed", self._drawing[1] if self.file else ())
        if self._region.turned and len(self._region.loops) > 1:
            text = "A hole in a turned outline is a ring-shaped cavity. For a cross-hole, use bar-hole or a STEP file."
            found.append(Notice("input-assumed", text))
        if "tension" in self.loads:
            gross = self._ends.largest
            found += self.chamfer_notices(self._ends.area[gross], self._loaded("tension").area[-gross])
        return found + self.offset_notices(float(np.ptp(self._ends.centroid))) + super().cautions()


SHAPES = (Outline,)
