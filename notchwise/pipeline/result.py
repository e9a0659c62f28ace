"""The result of a case, as `result.json` holds it."""

import json
import math
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from notchwise.core.formats import FORMAT
from notchwise.core.notices import warning_keys
from notchwise.core.tensors import first_principal
from notchwise.core.version import __version__
from notchwise.life.cycles.loading import Blocks, History, peak_states
from notchwise.life.problem import Life
from notchwise.pipeline.cautions import keyed_joint
from notchwise.pipeline.evaluation import Evaluation
from notchwise.pipeline.inputs.report_table import read_rate
from notchwise.pipeline.inputs.surface_table import SurfaceTable
from notchwise.pipeline.provenance import provenance
from notchwise.pipeline.service_cautions import ignoring_surface
from notchwise.pipeline.unit_loads import unit_load_values
from notchwise.postprocess.readings.relative_gradient import relative_gradient
from notchwise.safety.verdict import Verdict


class Record(dict[str, Any]):
    """A read-only JSON object whose keys are attributes too: `life["strain-life"]` is `life.strain_life`."""

    def __getattr__(self, name: str) -> Any:
        for key in (name, name.replace("_", "-")):
            if key in self:
                return self[key]
        raise AttributeError(f"there is no {name!r} here, only: {', '.join(self)}")

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result is read-only; take a copy with `to_dict()`")

    __setitem__ = __setattr__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return type(self), (dict(self),)

    def to_dict(self) -> dict[str, Any]:
        """A copy made of plain dictionaries and lists."""
        return dict(json.loads(json.dumps(self)))


def as_record(data: Mapping[str, Any]) -> Record:
    """Nested tables as read-only JSON."""
    return Record(_plain(data))


def _plain(value: Any) -> Any:
    """As strict JSON has it: no numpy, and null for what is not finite."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return Record({key: _plain(inner) for key, inner in value.items()})
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return value


def result_of(evaluation: Evaluation) -> Record:
    case, elastic, assessment = evaluation.case, evaluation.elastic, evaluation.assessment
    lives = {name: _life(evaluation, name, life) for name, life in assessment.lives.items()}
    data: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "case": case.table(list(assessment.lives)),
        "answer": _answer(evaluation, lives),
        **({"safety": _safety(evaluation, evaluation.verdict)} if evaluation.verdict else {}),
        **warning_keys(evaluation.warnings),
        "surface": _surface(evaluation),
        "constants": provenance(case, assessment.lives),
        "kt": elastic.kt,
        "hot_spot": _hot_spot(evaluation),
        "effective_stress": assessment.effective_stress,
        "kf": assessment.kf,
        "life": lives,
        "skipped": assessment.skipped,
    }
    if case.shape:
        data["notches"] = _notches(evaluation)
    if tested := keyed_joint(case):
        data["keyed_joint"] = tested
    if elastic.solved:
        data["convergence"] = elastic.solved.convergence()
    if elastic.unit_peaks is not None:
        data["unit_loads"] = unit_load_values(case, elastic.unit_peaks, evaluation.state)
    if evaluation.specimen:
        data["specimen"] = evaluation.specimen.values
    if evaluation.plastic:
        data["elastic_plastic"] = evaluation.plastic.values
    return as_record(data)


def _answer(evaluation: Evaluation, lives: Mapping[str, Mapping[str, Any]]) -> dict[str, Any] | None:
    if (answer := evaluation.answer) is None:
        return None
    entry: dict[str, Any] = {"method": answer.method, "cycles": None, "runout": False}
    if isinstance(evaluation.problem.loading, History | Blocks):
        entry["blocks"] = None
    if answer.method:
        life = lives[answer.method]
        entry |= {key: life[key] for key in ("cycles", "runout", "blocks", "notch_factor", "position") if key in life}
    if text := evaluation.case.report.rate:
        rate = read_rate(text)
        entry[rate.span] = entry[rate.counted] and entry[rate.counted] * rate.span_per_count
    return entry | {"reason": answer.reason}


def _safety(evaluation: Evaluation, verdict: Verdict) -> dict[str, Any]:
    """A part with a corner that cannot be assessed does not pass."""
    values = verdict.values()
    unassessed = values["verdict"] == "passes" and any(each.code == "sharp-corner" for each in evaluation.warnings)
    return values | {"verdict": "incomplete"} if unassessed else values


def _surface(evaluation: Evaluation) -> dict[str, Any]:
    """Its finish, and which lives leave it out."""
    table = evaluation.case.surface_table or SurfaceTable()
    return {
        "finish": table.finish or (None if table.roughness else "polished"),
        "roughness": table.rz,
        "assumed": not (table.finish or table.roughness),
        "not_used_by": ignoring_surface(evaluation.problem, list(evaluation.assessment.lives)),
    }


def _hot_spot(evaluation: Evaluation) -> dict[str, Any]:
    spot, profile, state = evaluation.elastic.hot_spot, evaluation.problem.profile, evaluation.state
    loaded = evaluation.problem.loading.samples().any()
    nominal = dict(zip(profile.loads, state * loaded, strict=True))
    return {
        "position": spot and spot.position + 0.0,
        "normal": spot and spot.normal + 0.0,
        "crack_direction": spot and spot.crack_direction(state),
        "crack_angle": spot and spot.crack_angle(state),
        "nominal_stress": nominal if evaluation.case.has_nominal_stress else {},
        "stress": state @ profile.peak * loaded,
        "relative_gradient": relative_gradient(profile, state),
    }


def _notches(evaluation: Evaluation) -> list[dict[str, Any]]:
    """Each notch's hot spot, with its stress at the load's peak, or per unit nominal stress if there is no load."""
    states, answer = peak_states(evaluation.problem.loading), evaluation.answer
    entries = []
    for notch in evaluation.notches:
        governs, kt = notch.elastic.notch == evaluation.elastic.notch, notch.elastic.kt
        elastic = evaluation.elastic if governs else notch.elastic
        spot = elastic.points[0].spot
        entry = {
            "number": elastic.notch + 1,
            "position": spot.position + 0.0,
            "radius": elastic.profile.radius,
            "peak": first_principal(states @ spot.stress).max(),
            "error": max(kt[load]["error"] or 0.0 for load in evaluation.case.loads),
            "kt": kt,
            "governs": governs,
        }
        if answer and answer.method:
            entry |= _repeats(evaluation, notch.worst[answer.method].on_notch)
        entries.append(entry | ({"safety_factor": notch.safety_factor} if notch.verdicts else {}))
    return entries


def _repeats(evaluation: Evaluation, life: Life) -> dict[str, Any]:
    entry: dict[str, Any] = {"cycles": life.repeats, "runout": life.repeats == math.inf}
    if isinstance(loading := evaluation.problem.loading, History | Blocks):
        entry |= {"cycles": life.repeats * _cycles_per_block(loading, life), "blocks": life.repeats}
    return entry


def _life(evaluation: Evaluation, name: str, life: Life) -> dict[str, Any]:
    entry = _repeats(evaluation, life)
    if name in evaluation.worst_spots:
        entry["position"] = evaluation.worst_spots[name].position + 0.0
    return entry | {key: value for key, value in life.values.items() if key not in entry}


def _cycles_per_block(loading: History | Blocks, life: Life) -> float:
    """NaN for a load that is not proportional, whose count depends on the plane."""
    if "cycles_per_block" in life.values:
        return float(life.values["cycles_per_block"]) or math.nan
    return float(loading.count.sum()) if isinstance(loading, Blocks) else math.nan
