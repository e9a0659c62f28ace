"""A study file, read and checked: which cases it stands for."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, StrictInt

from notchwise.core.errors import MISSING, Fault, InputError, suggest
from notchwise.core.formats import format_faults
from notchwise.core.plain_data import as_in_a_file
from notchwise.core.profile import StressProfile
from notchwise.core.schema import Number, Schema, within
from notchwise.files.text import check_file, read_toml_with_doubts
from notchwise.geometries import Shape
from notchwise.life.methods import METHODS
from notchwise.life.problem import Problem
from notchwise.pipeline.inputs.case import KEYS, CaseInput, parse_case
from notchwise.pipeline.inputs.plain_numbers import without_units
from notchwise.studies.design_search import prepare_search
from notchwise.studies.sweep import Sweep, flatten, sweep_of, with_value

_KEYS = (*KEYS, "cases", "study", "search")
_USERS_NAMES = (
    "note.",
    "geometry.fields.",
    "geometry.unit_load.",
    "geometry.parameters.",
)  # what follows may be any word
_SAMPLE = 300  # a fault in so many cases, taken at random, is the study's own


class Settings(Schema):
    """The `[study]` table."""

    timeout: Annotated[Number, within(0.01, 1e6, "give the seconds that one case may take")] = 600.0
    max_cases: Annotated[StrictInt, within(1, 1_000_000, "a workbook holds about a million rows")] = 100_000


@dataclass(frozen=True, eq=False)
class Definition:
    tables: dict[str, Any]  # as in the file
    sweep: Sweep
    columns: Mapping[str, Sequence[Any]]  # of the table of cases
    settings: Settings
    folder: Path
    source: Path | None
    warnings: tuple[str, ...] = ()  # on its file and its table of cases

    @property
    def size(self) -> int:
        rows = next(map(len, self.columns.values()), 1)
        return self.sweep.size * rows

    def case(self, index: int) -> dict[str, Any]:
        """The tables of one case. Each row of the table of cases runs through all the lists."""
        row, own = divmod(index, self.sweep.size)
        data = self.sweep.at(own)
        for key, cells in self.columns.items():
            if cells[row] is not None:
                data = with_value(data, key, cells[row])
        return dict(data)


def read_study(study: CaseInput) -> Definition:
    """Refuse a study that is too large, or that has a fault in all of its cases."""
    source = None if isinstance(study, Mapping) else Path(study)
    data, doubts = (as_in_a_file(study, _as_table), []) if isinstance(study, Mapping) else read_toml_with_doubts(study)
    data = without_units(data)
    folder = source.parent if source else Path()
    if faults := format_faults(data, source):
        raise InputError(faults, source)
    faults += [Fault(key, "unknown key", suggest(key, _KEYS)) for key in data if key not in _KEYS]
    swept: set[str] = set()
    case_tables = {key: data[key] for key in data if key in (*KEYS, "search")}
    sweep = sweep_of(case_tables, "", faults, swept)
    settings, columns, warnings = Settings(), dict[str, Sequence[Any]](), tuple[str, ...]()
    try:
        settings = Settings.parse(data.get("study", {}), "study")
    except InputError as error:
        faults += error.faults
    if "cases" in data:
        from notchwise.studies.case_table import read_cases

        try:
            columns, warnings = read_cases(data["cases"], folder, {key for key, _ in flatten(sweep.at(0))})
        except InputError as error:
            faults += error.located()
    faults += [Fault(key, "is both a list and a column of the cases", "keep one") for key in columns if key in swept]
    definition = Definition(data, sweep, columns, settings, folder, source, (*doubts, *warnings))
    if definition.size > settings.max_cases:
        faults.append(
            Fault(
                None,
                f"the study has {definition.size:,} cases, and the limit is {settings.max_cases:,}",
                "shorten its lists, or raise max_cases in a [study] table",
            )
        )
    if faults := faults or _common_faults(definition):
        raise InputError(faults, source)
    return definition


def _as_table(value: Any) -> Any:
    if isinstance(value, Shape):
        return value.table()
    return value.model_dump(mode="json", exclude_none=True) if isinstance(value, BaseModel) else value


def names_a_file(key: str) -> bool:
    """Whether text under this dotted key of a case is the name of a file to read."""
    is_such_a_key = key.endswith((".file", ".history", ".blocks", "surface.residual_stress")) or ".file." in key
    return is_such_a_key and not key.startswith(_USERS_NAMES)


def file_keys(data: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each dotted key of a case that names a file to read, with that name."""
    for key, value in flatten(data):
        if names_a_file(key) and isinstance(value, str) and value:
            yield key, value


def files_of(data: Mapping[str, Any]) -> list[str]:
    """The files that a case names."""
    return [name for _, name in file_keys(data)]


def _common_faults(study: Definition) -> list[Fault]:
    sample = random.Random(0).sample(range(study.size), min(study.size, _SAMPLE))
    common: list[Fault] = []
    for index in sample:
        faults = _faults(study.case(index), study.folder)
        common = [fault for fault in common or faults if fault in faults]
        if not common:
            break
    return common


def _faults(data: dict[str, Any], folder: Path) -> list[Fault]:
    """What can be seen to be wrong with a case before it is solved."""
    data.pop("note", None)
    try:
        case = prepare_search(data, folder).start if "search" in data else parse_case(data, folder)
        for name in files_of(data):
            check_file(folder / name)
    except InputError as error:
        return error.located()
    if case.loading is None:
        return []
    # Which constants a method lacks does not depend on the notch, so any profile will do.
    uniaxial = np.ones((len(case.loads), 2, 1)) * np.eye(6)[0]
    profile = StressProfile(np.arange(2.0), case.loads, uniaxial)
    problem = Problem(profile, case.loading, case.material, case.analysis)
    return [
        fault.needed_for(name)
        for name in case.analysis.methods or ()
        for fault in METHODS[name].input_faults(problem)
        if fault.cause == MISSING and str(fault.key).startswith("material")
    ]
