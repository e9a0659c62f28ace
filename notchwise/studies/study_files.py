"""The files of a finished study. The table comes first, so that a failed chart or report never costs it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from notchwise.core.charts import Chart
from notchwise.core.errors import InputError
from notchwise.files.output import OutputFolder, failure_warning
from notchwise.geometries import shape_from
from notchwise.materials.constants import Material
from notchwise.materials.material_table import resolve_material
from notchwise.pipeline.models.cache import Entry, key_of, read_entry, write_entry
from notchwise.reporting.plots import missing_characters, save_chart
from notchwise.studies.definition import Definition
from notchwise.studies.input_copies import InputCopies
from notchwise.studies.journal import Journal
from notchwise.studies.study_charts import study_charts
from notchwise.studies.table import Survey, lines, write_table_csv, write_table_xlsx

TABLE, WORKBOOK, REPORT = "study.csv", "study.xlsx", "report.html"
REPORTED = 500  # rows in the report
MATERIALS = 12


def write_table(folder: OutputFolder, journal: Journal, survey: Survey) -> None:
    with folder.writing(TABLE) as path:
        write_table_csv(journal, survey.columns, path)


def write_files(
    folder: OutputFolder, study: Definition, inputs: InputCopies, journal: Journal, survey: Survey
) -> dict[str, str | None]:
    """Each file's name, with None if it was written and else a warning."""
    write_table(folder, journal, survey)
    made: dict[str, str | None] = {TABLE: None}
    try:
        charts = study_charts(journal, survey)
    except Exception as error:  # whatever went wrong, the table stands
        charts, made["charts"] = [], failure_warning("The charts", error)
    if lacking := "".join(dict.fromkeys("".join(map(missing_characters, charts)))):
        survey.warnings[f"No installed font has {lacking}, so the charts show boxes there. Install one that does."] = 0
    writers: dict[str, Callable[[Path], None]] = {WORKBOOK: partial(write_table_xlsx, journal, survey.columns)}
    writers |= {f"{chart.name}.png": partial(_save_chart, chart) for chart in charts}
    writers[REPORT] = partial(_report, study, inputs, journal, survey, charts)
    return made | {name: folder.attempt(name, writer) for name, writer in writers.items()}


def _save_chart(chart: Chart, path: Path) -> None:
    """Through the cache: with another material or load, the charts of Kt and K_gr stay the same."""
    curves = [(s.label, s.style, np.asarray(s.x).tolist(), np.asarray(s.y).tolist()) for s in chart.series]
    key = key_of("chart", repr(replace(chart, series=())), curves)
    if entry := read_entry(key):
        path.write_bytes(entry.arrays["png"].tobytes())
    else:
        save_chart(chart, path)
        write_entry(key, Entry({}, {"png": np.fromfile(path, np.uint8)}))


def _report(
    study: Definition, inputs: InputCopies, journal: Journal, survey: Survey, charts: list[Chart], path: Path
) -> None:
    from notchwise.reporting.report import write_study_report

    texts = {key: value for key, value in study.tables.items() if isinstance(value, str)}
    good_rows = (entry["row"] for entry in journal if entry["row"]["status"] == "ok")
    first = next(good_rows, None)
    methods = [key.split(".")[1] for key in survey.columns if key.startswith("life.")]
    write_study_report(
        path,
        title=texts.get("name") or (study.source.stem if study.source else "Study"),
        notes=texts.get("notes"),
        inputs=study.tables,
        columns=survey.columns,
        rows=list(islice(lines(journal, survey.columns), 1, REPORTED + 1)),
        total=study.size,
        failed=survey.failures,
        failed_count=survey.failed,
        warnings=survey.warnings,
        dangers=survey.dangers,
        headline=survey.headline,
        charts=charts,
        geometry=None if first is None else _geometry(first, inputs.redirect(study.case(first["case"] - 1))),
        materials=_materials(study, inputs),
        methods=list(dict.fromkeys(methods)),
    )


def _geometry(row: dict[str, Any], case: dict[str, Any]) -> dict[str, object]:
    """As its row has it, but for what a row cannot hold."""
    table = {name[1]: value for key, value in row.items() if (name := key.split("."))[:-1] == ["geometry"]}
    whole = ("points", "holes", "parameters", "file", "axis", "up", "ends")
    return table | {key: value for key, value in case["geometry"].items() if key in whole}


def _materials(study: Definition, inputs: InputCopies) -> list[Material]:
    found: dict[str, Material | None] = {}
    for index in range(study.size):
        case = inputs.redirect(study.case(index))
        table, shape = case.get("material"), None
        if table and repr(table) not in found:
            found[repr(table)] = None
            with suppress(InputError):
                shape = shape_from(case.get("geometry", {}))
            with suppress(InputError):
                found[repr(table)] = resolve_material(table, study.folder, shape)
            if len(found) == MATERIALS:
                break
    return [material for material in found.values() if material]
