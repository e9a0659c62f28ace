"""One case of a study, from its tables to its row."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from notchwise.core.errors import InputError, NotchwiseError
from notchwise.core.memory import error_text
from notchwise.pipeline.evaluation import Evaluation, evaluate
from notchwise.pipeline.inputs.case import parse_case
from notchwise.pipeline.inputs.ratios import RATIOS
from notchwise.pipeline.result import result_of
from notchwise.reporting.summary import split_warnings
from notchwise.studies.cached_elastic import cached_elastic
from notchwise.studies.design_search import prepare_search
from notchwise.studies.sweep import flatten

RESULTS = (
    "safety",
    "answer",
    "search",
    "kt",
    "unit_loads",
    "hot_spot",
    "effective_stress",
    "kf",
    "life",
    "elastic_plastic",
    "specimen",
    "skipped",
)
_BLANKS = ("dangers", ".cycles", ".net")  # columns that stand even if no case has a value


@dataclass(frozen=True)
class Task:
    index: int
    tables: dict[str, Any]
    folder: Path
    with_curve: bool


@dataclass(frozen=True)
class Outcome:
    index: int
    values: dict[str, Any] = field(default_factory=dict)  # under the result's dotted keys
    warnings: list[str] = field(default_factory=list)
    reason: str | None = None  # why there are no values
    settled: bool = True  # False after a crash or a timeout, which may not happen again
    curve: list[list[float]] | None = None  # crack lengths, and the gradient factor at each
    dangers: list[str] = field(default_factory=list)  # those of the warnings that are


def run_task(task: Task) -> Outcome:
    data = {key: value for key, value in task.tables.items() if key != "note"}
    result: Mapping[str, Any]
    try:
        if "search" in data:
            evaluation, result = prepare_search(data, task.folder).run()
        else:
            case = parse_case(data, task.folder)
            evaluation = evaluate(case, cached_elastic(case))
            result = result_of(evaluation)
        curve = _gradient_curve(evaluation) if task.with_curve else None
        values = _values(result, by_ratios=bool(data["geometry"].keys() & RATIOS.keys()))
        return Outcome(task.index, values, list(result["warnings"]), curve=curve, dangers=split_warnings(result)[0])
    except InputError as error:
        return Outcome(task.index, reason=" | ".join(error.located()))
    except NotchwiseError as error:
        return Outcome(task.index, reason=str(error), settled=False)
    except Exception as error:  # the other cases go on
        return Outcome(task.index, reason=error_text(error), settled=False)


def _values(result: Mapping[str, Any], by_ratios: bool) -> dict[str, Any]:
    blocks = {key: result[key] for key in RESULTS if result.get(key)}
    spot = blocks["hot_spot"]
    position = dict(zip("xyz", np.round(spot["position"], 9) + 0.0, strict=True)) if spot["position"] else None
    blocks["hot_spot"] = {"position": position, "relative_gradient": spot["relative_gradient"]}
    if len(notches := result.get("notches", ())) > 1:
        blocks["hot_spot"]["notch"] = next(notch["number"] for notch in notches if notch["governs"])
    if safety := blocks.get("safety"):
        blocks["safety"] = {"verdict": safety["verdict"]} | {
            check: {key: safety[check][key] for key in ("factor", "required", "utilisation")}
            for check in ("fatigue", "static")
        }
    if not any(spot["stress"]):  # no load
        blocks.pop("effective_stress", None)
    dangers = [notice["code"] for notice in result["notices"] if notice["severity"] == "danger"]
    if dangers or result["answer"]:
        blocks["dangers"] = ", ".join(dict.fromkeys(dangers)) or None
    # The shape's defaults, and the dimensions that ratios give, join the inputs.
    blocks["geometry"] = result["case"]["geometry"] if by_ratios or "model" in result["case"]["geometry"] else {}
    if "depth" in result["case"]["geometry"]:  # it may follow from a small diameter
        blocks["geometry"] = {**blocks["geometry"], "depth": result["case"]["geometry"]["depth"]}
    if "effective_diameter" in result["case"]["material"]:  # a grade's strengths depend on the size
        blocks["material"] = {
            key: result["case"]["material"].get(key) for key in ("tensile_strength", "yield_strength")
        }
    values = {key: cell(value) for key, value in flatten(blocks) if not isinstance(value, list)}
    return {key: value for key, value in values.items() if value is not None or key.endswith(_BLANKS)}


def cell(value: Any) -> float | str | None:
    """A value as the table holds it. Ten figures leave out the rounding that differs between machines."""
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else str(value)
    if isinstance(value, list):
        return ", ".join(map(str, value[:12])) + (f", … ({len(value)} values)" if len(value) > 12 else "")
    return value if value is None or isinstance(value, str | bool) or _is_small_integer(value) else str(value)


def _is_small_integer(value: object) -> bool:
    return isinstance(value, int) and abs(value) < 1e15


def _gradient_curve(evaluation: Evaluation) -> list[list[float]] | None:
    for sheet in evaluation.assessment.sheets:
        if sheet.name == "gradient-factor":
            factor = sheet.columns.get("cracked", sheet.columns["green"])
            return [np.asarray(sheet.columns["crack_length"]).tolist(), np.asarray(factor).tolist()]
    return None
