"""The files of a run. The numbers are written first, so that a failed picture never costs them."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from notchwise.core.charts import Chart
from notchwise.core.errors import Fault, InputError
from notchwise.core.notices import as_notices, warning_keys
from notchwise.files.output import OutputFolder
from notchwise.files.sheets import write_csv
from notchwise.pipeline.evaluation import Evaluation
from notchwise.reporting.exhibits import exhibits
from notchwise.reporting.field_files import FieldFiles, Writer
from notchwise.reporting.plots import save_chart
from notchwise.reporting.result_file import Result, as_result
from notchwise.reporting.units import chart_in_inches

RESULT, REPORT, FAULT = "result.json", "report.html", "fault.png"


def write_outputs(evaluation: Evaluation, result: Result, out: str | os.PathLike[str]) -> Result:
    """Write a run's files, and return its result with their names and any warnings about them."""
    folder, fields = OutputFolder(out), FieldFiles(evaluation)
    sheets, charts = exhibits(evaluation)
    if evaluation.case.report.units == "inch":
        charts = [chart_in_inches(chart) for chart in charts]
    writers: dict[str, Writer] = {f"{sheet.name}.csv": partial(write_csv, sheet) for sheet in sheets}
    writers |= fields.writers() | {f"{chart.name}.png": partial(save_chart, chart) for chart in charts}
    folder.check([RESULT, REPORT, *writers])
    folder.check_closed()
    folder.write_text(RESULT, result.to_json() + "\n")
    folder.clear(but=RESULT)  # an earlier run's files would pass for this one's

    failures = {name: folder.attempt(name, writer) for name, writer in writers.items()}
    result = as_result(result | fields.findings() | _with_failures(evaluation, failures))
    failures[REPORT] = folder.attempt(REPORT, partial(_report, evaluation, result, charts))
    files = [RESULT, *(name for name, failure in failures.items() if not failure)]
    result = as_result(result | _with_failures(evaluation, failures) | {"files": files})
    folder.write_text(RESULT, result.to_json() + "\n")
    return result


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


def _report(evaluation: Evaluation, result: Result, charts: list[Chart], path: Path) -> None:
    from notchwise.reporting.report import write_case_report

    write_case_report(evaluation, result, charts, path)
