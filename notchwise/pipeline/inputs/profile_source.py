"""The `[geometry]` table of a stress path that another program exported."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.keys import Key
from notchwise.core.profile import StressProfile
from notchwise.core.schema import Positive
from notchwise.pipeline.inputs.sources import (
    LOADS,
    SHAPE_KEY,
    Column,
    Decimal,
    ImportedStresses,
    LoadName,
    Sheet,
    Solved,
    Text,
)


class ProfileFile(Solved):
    """Stress against depth, from another solver.

    `file` is one table, which serves whichever one load the case has, or a table of one per load.
    """

    example: ClassVar = {"file": "profile.csv", "nominal_stress": 1}

    shape: Annotated[Literal["profile"], SHAPE_KEY]
    file: Annotated[
        Text | dict[LoadName, Text],
        Key("text", "File", "yours: distance from the surface, with one stress or the tensor's components"),
    ]
    column: Column = None
    sheet: Sheet = None
    decimal: Decimal = None
    ligament: Annotated[
        Positive | None, Key("length", "Ligament", "the depth of material behind the root", example=20)
    ] = None

    @property
    def loads(self) -> tuple[str, ...]:
        return LOADS if isinstance(self.file, str) else tuple(self.file)

    def read(self, loads: tuple[str, ...], folder: Path) -> ImportedStresses:
        from notchwise.files.profiles import read_profile

        if isinstance(self.file, str) and len(loads) > 1:
            example = ", ".join(f'{load} = "{load}.csv"' for load in loads)
            raise InputError(Fault("geometry.file", "each load needs its own profile", f"write file = {{ {example} }}"))
        files: Mapping[Any, str] = {loads[0]: self.file} if isinstance(self.file, str) else self.file
        tables = [read_profile(folder / files[n], self.column, sheet=self.sheet, decimal=self.decimal) for n in loads]
        warnings = [warning for table in tables for warning in table.warnings]
        distance = np.unique(np.concatenate([table.distance for table in tables]))
        distance = distance[distance <= min(table.distance[-1] for table in tables)]
        stress = np.array([[np.interp(distance, t.distance, column) for column in t.stress.T] for t in tables])
        if "torsion" in loads and not stress[loads.index("torsion"), 1:].any():
            stress[loads.index("torsion")] = np.roll(stress[loads.index("torsion")], -1, axis=0)
            warnings.append("The torsion profile has one stress, which is taken as the shear stress xz.")
        stress = stress.transpose(0, 2, 1) / self.nominal(loads)[:, None, None]
        return ImportedStresses(
            None, StressProfile(distance, loads, stress, None, self.ligament, self.radius), tuple(warnings)
        )
