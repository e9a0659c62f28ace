"""The files of a run. The numbers are written first, so that a failed picture never costs them."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from notchwise.core.charts import Chart
from notchwise.core.errors import Fault, InputError
from notchwise.core.notices import as_notices, warning_keys
from notchwise.core.progress import stage
from notchwise.files.output import OutputFolder
from notchwise.files.sheets import write_csv
from notchwise.pipeline.evaluation import Evaluation
from notchwise.reporting.drawing_process import PngFile, PngFiles
from notchwise.reporting.exhibits import exhibits
from notchwise.reporting.field_files import FieldFiles, Writer
from notchwise.reporting.plots import draw_chart, save_chart
from notchwise.reporting.result_file import Result, as_result
from notchwise.reporting.units import chart_in_inches

RESULT, REPORT, FAULT = "result.json", "report.html", "fault.png"


def write_outputs(
    evaluation: Evaluation,
    result: Result,
    out: str | os.PathLike[str],
    on_numbers: Callable[[Result], None] = lambda _: None,
) -> Result:
    """Write a run's files, and return its result with their names and any warnings about them.

    `on_numbers` is called once the folder has taken `result.json`, before the slow files.
    """
    folder, fields = OutputFolder(out), FieldFiles(evaluation)
    with stage("working out the curves and tables"):
        sheets, charts = exhibits(evaluation)
    if evaluation.case.report.units == "inch":
        charts = [chart_in_inches(chart) for chart in charts]
    tables: dict[str, Writer] = {f"{sheet.name}.csv": partial(write_csv, sheet) for sheet in sheets}
    of_fields = fields.files()
    of_charts = {f"{chart.name}.png": _png_file(chart) for chart in charts}
    folder.check([RESULT, REPORT, *tables, *of_fields, *of_charts])
    folder.check_closed()
    folder.write_text(RESULT, result.to_json() + "\n")
    folder.clear(but=RESULT)  # an earlier run's files would pass for this one's
    on_numbers(result)

    failures = _attempt_all(folder, tables, of_fields, of_charts)
    result = as_result(result | fields.findings() | _with_failures(evaluation, failures))
    failures[REPORT] = _attempt(folder, REPORT, partial(_report, evaluation, result, charts))
    written = [RESULT, *(name for name, failure in failures.items() if not failure)]
    result = as_result(result | _with_failures(evaluation, failures) | {"files": written})
    folder.write_text(RESULT, result.to_json() + "\n")
    return result


def _png_file(chart: Chart) -> PngFile:
    return PngFile(lambda: partial(draw_chart, chart))


def _attempt_all(
    folder: OutputFolder,
    tables: Mapping[str, Writer],
    fields: Mapping[str, Writer | PngFile],
    charts: Mapping[str, PngFile],
) -> dict[str, str | None]:
    """Each file's warning, or None. The pictures are begun first and collected last, so that both cores keep busy."""
    failures: dict[str, str | None] = dict.fromkeys([*tables, *fields, *charts])
    pictures = {name: file for name, file in fields.items() if isinstance(file, PngFile)}
    meshes = {name: file for name, file in fields.items() if not isinstance(file, PngFile)}
    with PngFiles() as pngs:
        pngs.begin(charts)
        failures |= {name: _attempt(folder, name, writer) for name, writer in tables.items()}
        for name, png in pictures.items():
            with stage(f"preparing {name}"):
                pngs.begin({name: png})
        failures |= {name: _attempt(folder, name, writer) for name, writer in meshes.items()}
        _load_report()
        for name, png in {**charts, **pictures}.items():
            failures[name] = _attempt(folder, name, partial(pngs.save, name, png))
    return failures


def _attempt(folder: OutputFolder, name: str, writer: Writer) -> str | None:
    with stage(f"writing {name}"):
        return folder.attempt(name, writer)


def with_picture(error: InputError, out: str | os.PathLike[str]) -> InputError:
    """Draw the first fault that has a picture, and name that file in it. If it cannot be written, nothing changes."""
    drawn = next(fault for fault in error.faults if fault.picture)
    assert drawn.picture is not None
    try:
        failed = OutputFolder(out).attempt(FAULT, partial(save_chart, drawn.picture))
    except InputError:
        return error
    named = Fault(drawn.key, drawn.cause, f"{drawn.remedy} (see {Path(out) / FAULT})", drawn.source)
    return error if failed else InputError([named if each is drawn else each for each in error.faults], error.source)


def _with_failures(evaluation: Evaluation, failures: dict[str, str | None]) -> dict[str, Any]:
    return warning_keys([*evaluation.warnings, *as_notices("file-not-written", filter(None, failures.values()))])


def _load_report() -> None:
    """While the last pictures are drawn. An error here is met again when the report is written."""
    with suppress(Exception):
        from notchwise.reporting.report.page import template

        template()


def _report(evaluation: Evaluation, result: Result, charts: list[Chart], path: Path) -> None:
    from notchwise.reporting.report import write_case_report

    write_case_report(evaluation, result, charts, path)
