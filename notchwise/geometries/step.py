"""Any solid with two flat ends, from a STEP file."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np

from notchwise.core.errors import Fault
from notchwise.core.keys import Key
from notchwise.core.notices import Notice
from notchwise.geometries.bodies import Body, Solid
from notchwise.geometries.outlines.pieces import coordinates
from notchwise.geometries.solids.cad import StepFile
from notchwise.geometries.users_part import UsersPart

_DIRECTIONS = {
    sign + name: [float(f"{sign}1") * (name == each) for each in "xyz"] for sign in ("", "+", "-") for name in "xyz"
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Step(UsersPart):
    """A solid from a STEP file, loaded at its two flat ends. The gross section is the larger end's.

    `folder` is where the path of `file` starts.
    """

    name = "step"
    loads = ("tension", "bending", "torsion")
    example: ClassVar = {"file": "shaft.step"}

    file: Annotated[str | os.PathLike[str], Key("text", "File", "a STEP file that holds one solid")]
    axis: Annotated[
        str | Sequence[float] | None,
        Key("rows", "Axis", "in the file: x, y, z or three numbers; by default found from the flat ends", example="z"),
    ] = None
    up: Annotated[
        str | Sequence[float] | None,
        Key(
            "rows", "Up", "the file's direction that bending at 0 puts in tension; by default the notch's", example="y"
        ),
    ] = None
    ends: Annotated[
        Sequence[Sequence[float]] | None, Key("rows", "Ends", "a point on each of the two loaded faces, in mm")
    ] = None

    def __post_init__(self, folder: Path) -> None:
        super().__post_init__(folder)
        _ = self.survey  # which refuses a solid that cannot be loaded

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Fault]]:
        named = {key: given[key].lower() for key in ("axis", "up") if isinstance(given.get(key), str)}
        return super().checked({**given, **{key: _DIRECTIONS.get(name, [name]) for key, name in named.items()}})

    @classmethod
    def faults(cls, values: Mapping[str, Any]) -> list[Fault]:
        faults = super().faults(values)
        for key in ("axis", "up"):
            if isinstance(vector := values.get(key), list) and not (_is_vector(vector) and any(vector)):
                faults.append(Fault(key, "is no direction", 'give "x", "y", "z", "-z" or such, or three numbers'))
        if isinstance(ends := values.get("ends"), list) and not (len(ends) == 2 and all(map(_is_vector, ends))):
            faults.append(Fault("ends", "must be two points", "write [[x, y, z], [x, y, z]], in the file's axes"))
        return faults

    @cached_property
    def cad(self) -> StepFile:
        stated: list[Any] = [self.axis, self.up, self.ends and list(map(tuple, self.ends))]
        return StepFile.read(self.path_of(self.file), *(each and tuple(each) for each in stated))

    def identity(self) -> str:
        return hashlib.sha256(self.cad.content + repr(self.cad).encode()).hexdigest()

    def body(self) -> Body:
        return Solid()

    @property
    def size(self) -> float:
        return self.survey.size

    @property
    def stock_diameter(self) -> float | None:
        from_axis = (self.survey.boundary.patches.nodes - self.survey.centre)[..., 1:]
        return float(f"{2 * np.linalg.norm(from_axis, axis=-1).max():.5g}") if self.survey.round else None

    def gross_modulus(self, load: str) -> float:
        return self.survey.gross_modulus(load)

    def net_factor(self, load: str) -> float:
        return self.survey.net_factor(load)

    def own_net_factor(self, load: str, notch: int) -> float:
        return self.gross_modulus(load) / self.survey.own_sections[notch].modulus(load)

    def yield_factor(self, load: str) -> float:
        return self.survey.yield_factor(load)

    def shape_factor(self, load: str) -> float:
        return self.survey.shape_factor(load)

    def cautions(self) -> list[Notice]:
        survey, found = self.survey, super().cautions()
        if survey.placement.moved:
            x, y, _ = map(coordinates, survey.placement.rotation.round(4))
            text = (
                f"The solid is laid along x. The file's direction {x} is now +x, {y} is +y, and its point "
                f"{coordinates(survey.placement.origin.round(4))} mm is the origin. `axis` and `up` change that."
            )
            found.append(Notice("input-assumed", text))
        if not survey.round:
            text = (
                "The ends are not round. The nominal stress of a torque is T·r/J all the same, with the polar moment, "
                "and that of bending at any angle is M/Z about z. Compare peaks in MPa, and not Kt."
            )
            found.append(Notice("nominal-section", text))
        found += self.chamfer_notices(survey.gross.area, survey.behind_gross.area)
        if near := ", ".join(str(notch + 1) for notch in survey.end_effect):
            text = (
                f"An end is so near notch {near} that it may change Kt. That holds only if the load does enter there, "
                "as an elementary stress. If not, export more of the part."
            )
            found.append(Notice("end-near-notch", text))
        return found + self.offset_notices(float(np.linalg.norm(survey.ends[1].centroid - survey.ends[0].centroid)))


def _is_vector(value: object) -> bool:
    if not (isinstance(value, list) and len(value) == 3):
        return False
    return all(isinstance(each, Real) and not isinstance(each, bool) and -1e12 < float(each) < 1e12 for each in value)


SHAPES = (Step,)
