"""What a worker does for the page. Each job yields messages, with the quickest first, and may be dropped after any.

Markup in a message is made by the report's templates, which escape all text.
"""

import base64
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any

from notchwise.core.charts import Chart
from notchwise.core.errors import Fault, InputError, NotchwiseError
from notchwise.core.formats import format_faults
from notchwise.core.memory import lacks_memory, out_of_memory
from notchwise.core.notices import InputWarning
from notchwise.files.text import read_toml_with_doubts
from notchwise.geometries import Shape
from notchwise.geometries.bodies import Solid
from notchwise.pipeline.evaluation import Evaluation
from notchwise.pipeline.inputs.geometry_table import geometry_from
from notchwise.pipeline.latest import latest
from notchwise.pipeline.result import as_record
from notchwise.reporting.exhibits import profile_chart
from notchwise.reporting.outputs import REPORT
from notchwise.reporting.pictures.close_up import close_up
from notchwise.reporting.pictures.stress import field_png
from notchwise.reporting.plots import draw_chart, png_of
from notchwise.reporting.report import glance
from notchwise.reporting.report.case import case_sketch
from notchwise.reporting.report.page import Block, Drawings, Items, Picture, Pictures, blocks_html
from notchwise.reporting.report.sketch import sketch
from notchwise.reporting.units import chart_in_inches
from notchwise.running import run
from notchwise.solvers.limits import MEMORY_LIMIT
from notchwise.web.case_files import link_upload, with_uploads
from notchwise.web.case_form import case_file, case_of, fields_of
from notchwise.web.form import GEOMETRIES, SHAPE, TABLES, example_of, form
from notchwise.web.kt_curves import KtCurves
from notchwise.web.request import JobName, JobRequest
from notchwise.web.sliders import Slider, sliders

Messages = Iterator[Mapping[str, Any]]

CHART_POINTS, SOLID_CHART_POINTS = 13, 5


def messages(request: JobRequest) -> Messages:
    """The job's own, or up to the one that says what is wrong."""
    try:
        yield from _JOBS[request.job](request)
    except InputError as error:
        yield {"faults": [_fault(fault) for fault in error.faults]}
    except Exception as error:
        if not (lacks_memory(error) or isinstance(error, NotchwiseError | OSError)):
            raise
        yield {"faults": [{"key": None, "text": str(out_of_memory(error) if lacks_memory(error) else error)}]}


def warm_up() -> None:
    """Import what a first answer needs. If that fails, the first job will say why."""
    fields = {SHAPE: "plate-hole", "geometry.width": "25", "geometry.radius": "4"}
    for message in messages(JobRequest(job="answer", fields=fields)):
        if "settled" in message:
            return


def _fault(fault: Fault) -> dict[str, Any]:
    key = None if fault.source else fault.key  # in another file, it is no key of the form
    text = Fault(None if key else fault.key, fault.cause, fault.remedy, fault.source)
    drawn = {"picture": _picture(png_of(partial(draw_chart, fault.picture)), fault.cause)} if fault.picture else {}
    return {"key": key, "text": str(text).replace(", without quotes", ""), "file": fault.source, **drawn}


def _form(_request: JobRequest) -> Messages:
    yield {"form": form()}
    examples = {name: shape for name in GEOMETRIES if (shape := example_of(name))}
    for name in sorted(examples, key=lambda name: examples[name].cad is not None):
        with suppress(NotchwiseError):  # the shape then shows its name alone
            yield {"drawing": {"shape": name, "svg": _drawing(examples[name])}}


@cache
def _drawing(shape: Shape) -> str:
    """The overview, with the section that tells a bar from a plate. A solid is seen from its notch's side."""
    (drawings,) = sketch(shape, (), None)
    assert isinstance(drawings, Drawings)
    return drawings.views[-1] if shape.cad else "".join(v for v in drawings.views if 'class="detail"' not in v)


def _runnable(request: JobRequest) -> dict[str, Any]:
    """The form's case, if it is one that the page may run."""
    case = case_of(request.fields, request.other_keys)
    geometry, analysis = case.get("geometry"), case.get("analysis")
    if isinstance(geometry, dict) and geometry.get("shape") == "fe-result":
        raise InputError(Fault(SHAPE, "the page opens no results of other solvers", "use `notchwise run`"))
    memory = analysis.get("memory_limit") if isinstance(analysis, dict) else None
    if isinstance(memory, int | float) and memory > MEMORY_LIMIT:
        cause = f"is over the page's limit of {MEMORY_LIMIT:g} GB"
        raise InputError(Fault("analysis.memory_limit", cause, "use `notchwise run`"))
    return with_uploads(case, request.files)


def _answer(request: JobRequest) -> Messages:
    case, shape = _runnable(request), None
    table = case.get("geometry", {})
    with suppress(InputError):  # `run` names these faults, with all the others
        geometry = geometry_from(table)
        shape = geometry if isinstance(geometry, Shape) else None
    is_slow = shape is not None and isinstance(shape.body(), Solid)
    if shape and is_slow:
        yield {"slow": True, "sketch": blocks_html(sketch(shape, (), None))}
        yield _slider_message(sliders(table, shape, request.hand))

    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as heard:
        result = run(case | {"geometry": shape} if shape and "search" not in case else case)
    evaluation = latest()
    doubts = list(dict.fromkeys(str(each.message) for each in heard or () if each.category is InputWarning))
    headline: list[Block] = [*glance.headline(evaluation.case, result), *[Items(doubts, "warnings")] * bool(doubts)]
    yield {"answer": blocks_html(headline), "details": blocks_html(glance.details(evaluation.case, result))}
    yield {"sketch": blocks_html(case_sketch(evaluation.case, evaluation.elastic.notch))}
    yield {"profile": _profile(evaluation)}
    yield {"close_up": blocks_html(_close_up(evaluation))}
    handles = sliders(table, shape, request.hand) if shape and "search" not in case and not request.dragging else []
    if not request.dragging:
        yield _slider_message(handles)
    yield {"settled": True}

    if is_slow and not request.slow_chart:
        yield {"chart": None, "chart_on_request": bool(handles)}
    elif not request.dragging:
        yield from _chart(evaluation, table, _in_hand(handles, request), is_slow)
    description = "The elastic stress in the whole part"
    yield {"whole": _picture(field_png(evaluation), description) if evaluation.elastic.field else ""}


def _slider_message(handles: list[Slider]) -> dict[str, Any]:
    return {"sliders": [asdict(slider) | {"log": slider.is_logarithmic} for slider in handles]}


def _in_hand(handles: list[Slider], request: JobRequest) -> Slider | None:
    """The dimension that was last touched; or the radius, or else the last."""
    by_key = {slider.key: slider for slider in handles}
    keys = [request.hand.key if request.hand else "", "geometry.radius", *reversed(by_key)]
    return next((by_key[key] for key in keys if key in by_key), None)


def _chart(evaluation: Evaluation, table: Mapping[str, Any], slider: Slider | None, is_slow: bool) -> Messages:
    if slider is None:
        yield {"chart": None}
        return
    curves = KtCurves(evaluation.case, table, slider, SOLID_CHART_POINTS if is_slow else CHART_POINTS)
    for number, value in enumerate(curves.values, 1):
        yield {"progress": f"point {number} of {len(curves.values)} for the chart of Kt"}
        curves.solve(value)
    yield {"chart": _plotted(curves.chart()) | {"key": slider.key}}


def _profile(evaluation: Evaluation) -> dict[str, Any] | None:
    if evaluation.specimen or not evaluation.problem.profile.has_depth:
        return None
    chart = profile_chart(evaluation)
    return _plotted(chart_in_inches(chart) if evaluation.case.report.units == "inch" else chart)


def _close_up(evaluation: Evaluation) -> list[Block]:
    if evaluation.elastic.field is None:
        return []
    svg, caption = close_up(evaluation)
    return [Drawings([svg], caption)]


def _plotted(chart: Chart) -> dict[str, Any]:
    return dict(as_record(asdict(chart)))


def _picture(png: bytes, description: str) -> str:
    return blocks_html([Pictures([Picture(base64.b64encode(png).decode(), description)], wide=True)])


def _open(request: JobRequest) -> Messages:
    """The one file of the request, as fields. A material file is left for the page to name in its case."""
    for name, upload in request.files.items():
        link = link_upload(name, Path(upload))
        try:
            case, doubts = read_toml_with_doubts(link)
        except InputError as error:
            raise InputError(error.located()) from None
        if faults := format_faults(case, Path(link)):
            raise InputError(fault.in_file(link) for fault in faults)
        if not case:
            raise InputError(Fault(None, "is empty", "is it the right file?", link))
        if case.keys() & {"geometry", *TABLES}:
            fields, other_keys = fields_of(case)
            yield {"opened": {"fields": fields, "other_keys": other_keys, "doubts": doubts}}
        else:
            yield {"material_file": name}


def _case_file(request: JobRequest) -> Messages:
    yield {"download": {"name": "case.toml", "text": case_file(case_of(request.fields, request.other_keys))}}


def _report(request: JobRequest) -> Messages:
    folder = Path("..", "results")
    result = run(_runnable(request), folder)
    if REPORT not in result["files"]:
        raise InputError(Fault(None, n["message"]) for n in result["notices"] if n["code"] == "file-not-written")
    yield {"download": {"name": REPORT, "text": (folder / REPORT).read_text(encoding="utf-8")}}


_JOBS: dict[JobName, Callable[[JobRequest], Messages]] = {
    "form": _form,
    "answer": _answer,
    "open": _open,
    "case-file": _case_file,
    "report": _report,
}
