"""Descriptions of solids, and how OpenCASCADE builds each. Lengths are in mm."""

import math
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from notchwise.core.errors import Fault, InputError

Vector = tuple[float, float, float]

LARGEST_FILE = 20e6  # bytes
MOST_FACES = 500
END_LENGTH = 1.25  # diameters of plain bar on each side of a notch
TUBE_END_LENGTH = 2.5  # the same on a tube, whose ovalling dies more slowly


@dataclass(frozen=True)
class Cad:
    """One solid. Equal descriptions are equal solids."""

    def build(self, gmsh: Any) -> None:
        """Add the solid to the OpenCASCADE model of a Gmsh session."""
        raise NotImplementedError


@dataclass(frozen=True)
class StepFile(Cad):
    """The solid of a STEP file. What is stated here is in the file's coordinates, in mm."""

    content: bytes = field(repr=False)
    axis: Vector | None = None  # becomes +x
    up: Vector | None = None  # becomes +y
    ends: tuple[Vector, Vector] | None = None  # a point on each end face; x rises from the first to the second

    @classmethod
    def read(
        cls, path: Path, axis: Vector | None = None, up: Vector | None = None, ends: tuple[Vector, Vector] | None = None
    ) -> Self:
        """Refuses a file that cannot be read, is too large, or does not start as STEP does."""
        try:
            with open(path, "rb") as file:
                content = file.read(int(LARGEST_FILE) + 1)
        except OSError as error:
            raise InputError(Fault("file", f"cannot be read ({error.strerror})", "check its path")) from None
        if len(content) > LARGEST_FILE:
            cause = f"is larger than the limit of {LARGEST_FILE / 1e6:g} MB"
            raise InputError(Fault("file", cause, "export the one part, without threads and lettering"))
        if b"ISO-10303-21" not in content[:4096]:
            raise InputError(Fault("file", "is not a STEP file", "export the part as STEP (AP203, AP214 or AP242)"))
        return cls(content, axis, up, ends)

    def build(self, gmsh: Any) -> None:
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "part.step")
            path.write_bytes(self.content)
            try:
                gmsh.model.occ.importShapes(str(path))
            except Exception:  # Gmsh raises nothing more specific
                raise InputError(Fault("file", "is damaged, and cannot be read as STEP", "export it again")) from None


@dataclass(frozen=True)
class Keyway(Cad):
    """A shaft with an end-milled keyway that faces +y. `length` is overall, and `radius` rounds the floor."""

    diameter: float
    width: float
    depth: float
    length: float
    radius: float
    bore: float = 0.0

    def build(self, gmsh: Any) -> None:
        occ = gmsh.model.occ
        shaft = _bar(occ, self.diameter, self.bore, self.length)
        floor = self.diameter / 2 - self.depth
        straight, half_width = self.length - self.width, self.width / 2
        cutter = [(3, occ.addCylinder(-straight / 2, floor, 0, 0, self.diameter, 0, half_width))]
        if straight > 0:
            far_end = occ.addCylinder(straight / 2, floor, 0, 0, self.diameter, 0, half_width)
            between = occ.addBox(-straight / 2, floor, -half_width, straight, self.diameter, self.width)
            cutter, _ = occ.fuse(cutter, [(3, between), (3, far_end)])
        on_floor = [tag for _, tag in occ.getEntities(1) if math.isclose(occ.getCenterOfMass(1, tag)[1], floor)]
        occ.synchronize()
        of_cutter = {tag for _, tag in gmsh.model.getBoundary(gmsh.model.getBoundary(cutter), False, False)}
        occ.cut(shaft, occ.fillet([cutter[0][1]], sorted(of_cutter.intersection(on_floor)), [self.radius]))


@dataclass(frozen=True)
class DrilledTube(Cad):
    """A tube with a hole of `radius` along y, through both walls."""

    diameter: float
    bore: float
    radius: float

    def build(self, gmsh: Any) -> None:
        occ = gmsh.model.occ
        tube = _bar(occ, self.diameter, self.bore, 2 * self.radius)
        occ.cut(tube, [(3, occ.addCylinder(0, -self.diameter, 0, 0, 2 * self.diameter, 0, self.radius))])


def _bar(occ: Any, diameter: float, bore: float, notch_length: float) -> list[tuple[int, int]]:
    """A round bar along x, centred on the origin, with enough plain length beside its notch."""
    length = notch_length + 2 * diameter * (TUBE_END_LENGTH if bore else END_LENGTH)
    bar = [(3, occ.addCylinder(-length / 2, 0, 0, length, 0, 0, diameter / 2))]
    if bore:
        bar, _ = occ.cut(bar, [(3, occ.addCylinder(-length, 0, 0, 2 * length, 0, 0, bore / 2))])
    return bar


def load(gmsh: Any, cad: Cad) -> tuple[int, int]:
    """Build the solid, and give its dimension and tag. Refuses anything but one solid of not too many faces."""
    cad.build(gmsh)
    occ = gmsh.model.occ
    solids, faces = occ.getEntities(3), len(occ.getEntities(2))
    if not solids:
        raise InputError(Fault("file", "holds no solid", "export a solid body, and not surfaces or a mesh"))
    if len(solids) > 1:
        raise InputError(Fault("file", f"holds {len(solids)} solids", "export one part, or unite its bodies"))
    if faces > MOST_FACES:
        cause = f"has {faces} faces, and the limit is {MOST_FACES}"
        raise InputError(Fault("file", cause, "leave out threads, teeth and lettering"))
    occ.synchronize()
    return solids[0]
