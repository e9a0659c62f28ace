"""Design search: the dimension, or the load, at which a case just reaches a target life, Kt or safety factor."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from notchwise.core.errors import MISSING, Fault, InputError, SolverError, suggest
from notchwise.core.memory import explains_memory
from notchwise.core.notices import Notice, as_notices
from notchwise.core.progress import report, stage
from notchwise.geometries import Shape
from notchwise.geometries.bodies import Solid
from notchwise.life.answer import ENDLESS
from notchwise.pipeline.evaluation import Evaluation, evaluate
from notchwise.pipeline.inputs.case import Case, CaseInput, doubts_of, open_case, parse_case
from notchwise.pipeline.inputs.channels import channel_names
from notchwise.pipeline.inputs.plain_numbers import without_units
from notchwise.pipeline.latest import remember
from notchwise.pipeline.result import result_of
from notchwise.reporting.result_file import Result, as_result
from notchwise.reporting.summary import count
from notchwise.studies.cached_elastic import cached_elastic
from notchwise.studies.crossing import Explorer, between
from notchwise.studies.search_table import VARIABLES, Search, completed
from notchwise.studies.sweep import flatten, with_value

_MORE_IS_WORSE = ("load.", "geometry.depth", "geometry.kt", "surface.roughness", "safety.temperature")
_DEPTHS = ("geometry.depth", "geometry.small_diameter", "geometry.small_width")
NO_SEARCH = Fault("search", MISSING, 'add a [search] table with vary = "...", bounds = [..., ...] and a target')
LIFE_TOLERANCE, KT_TOLERANCE = 1e-3, 1e-4  # how far the answer may lie on the safe side, relative to the target
LIFE_NOISE, KT_NOISE = 0.05, 0.01  # a smaller turn may be the error of the mesh
LOAD_DOUBLINGS = 12  # how far the reserve on load is sought, either way


@explains_memory
def search(case: CaseInput, out: str | os.PathLike[str] | None = None) -> Result:
    """Find the dimension or load that just reaches a life, a Kt or a safety factor, and run the case there.

    Parameters
    ----------
    case : path or mapping
        A case with a `[search]` table, in mm and MPa.
    out : path, optional
        A folder for the files and the report.

    Returns
    -------
    Result
        That of the case at the value found, with a `search` block.
    """
    data, folder, source = open_case(case)
    try:
        evaluation, result = prepare_search(data, folder, source).run(as_notices("input-assumed", doubts_of(data)))
    except InputError as error:
        raise InputError(error.faults if error.source == str(source) else error.located(), source) from None
    remember(evaluation)
    if out is None:
        return result
    from notchwise.reporting.outputs import write_outputs

    return write_outputs(evaluation, result, out)


def prepare_search(data: Mapping[str, Any], folder: Path, source: Path | None = None) -> "DesignSearch":
    """Check a case and its search, without solving anything."""
    if "search" not in data:
        raise InputError(NO_SEARCH)
    data = without_units(data)
    goal = Search.parse(data["search"], "search")
    own = [f"load.{name}.{key}" for name in channel_names(data.get("geometry")) for key in ("amplitude", "mean")]
    geometry = data["geometry"].table() if isinstance(data.get("geometry"), Shape) else data.get("geometry")
    own += [key for key, _ in flatten(geometry, "geometry.") if key.startswith("geometry.parameters.")]
    if goal.vary not in (known := (*own, *VARIABLES)):
        raise InputError(Fault("search.vary", f"{goal.vary!r} cannot be searched", suggest(goal.vary, known)))
    tables = {key: value.table() if isinstance(value, Shape) else value for key, value in data.items()}
    del tables["search"]
    if goal.vary in _DEPTHS and isinstance(tables.get("geometry"), dict):  # they say the same, so the others go
        others = [key.removeprefix("geometry.") for key in _DEPTHS if key != goal.vary]
        tables["geometry"] = {key: value for key, value in tables["geometry"].items() if key not in others}
    named = dict(flatten(tables)).get("analysis.methods")
    if goal.method and isinstance(named, list) and goal.method not in named:
        tables = with_value(tables, "analysis.methods", [*named, goal.method])
    errors, (low, high) = [], goal.bounds
    for step in range(65):
        value = between(low, high, step / 64)
        try:
            start = parse_case(with_value(tables, goal.vary, value), folder, source)
            return DesignSearch(completed(goal, start), tables, start)
        except InputError as error:
            errors.append(error)
    common = [fault for fault in errors[0].faults if all(fault in error.faults for error in errors)]
    raise InputError(common or Fault("search.bounds", f"no value within them is possible ({errors[0].faults[0]})"))


@dataclass(eq=False)
class DesignSearch:
    goal: Search
    tables: dict[str, Any]
    start: Case  # one that is possible
    evaluations: int = 0
    failure: Exception | None = None  # the first one

    @stage("searching")
    def run(self, doubts: Sequence[Notice] = ()) -> tuple[Evaluation, Result]:
        goal, shape = self.goal, self.start.shape
        explorer = Explorer(lambda value: self._margin(self._tables(value)))
        slow = shape and isinstance(shape.body(), Solid) and goal.vary.startswith("geometry")
        explorer.survey(goal.bounds[0], goal.bounds[1], 5 if slow else 13)
        if not explorer.valid:
            raise self.failure or InputError(
                Fault("search", "no method gives a life for this case", "see `notchwise run`")
            )
        more_is_worse = goal.vary.startswith(_MORE_IS_WORSE)
        crossing = explorer.boundary(from_below=more_is_worse)
        tolerance = LIFE_TOLERANCE if goal.on_life else KT_TOLERANCE
        value = explorer.close_in(*crossing, tolerance) if crossing else explorer.nearest(more_is_worse)
        margin = explorer.at(value)
        message = self._message(value, margin, explorer.crossings())
        if not goal.on_life:
            turn = explorer.turning_point(KT_NOISE)
        else:
            turn = explorer.turning_point(LIFE_NOISE, ceiling=math.log(ENDLESS / goal.target))
        monotonic = turn is None and len(explorer.crossings()) < 2
        block: dict[str, Any] = {
            "message": message,
            "vary": goal.vary,
            "value": value if margin >= 0 else None,
            "reached": margin >= 0,
        }
        block |= {"outcome": "found" if crossing else "everywhere" if margin >= 0 else "nowhere", "run_at": value}
        block |= {"bounds": goal.bounds, "quantity": goal.quantity, "target": goal.target}
        block |= {"achieved": self._achieved(margin), "monotonic": monotonic}
        block |= goal.model_dump(include={"method", "load", "section"}, exclude_none=True)
        if goal.on_life:
            block |= self._reserves(value, "")
            given = dict(flatten(self.tables)).get(goal.vary, 1.0 if goal.vary == "load.scale" else None)
            if isinstance(given, int | float) and not math.isnan(self._margin(self._tables(given))):
                block |= {"given_value": given} | self._reserves(given, "given_")
        evaluation = evaluate(self._case(self._tables(value)))
        warnings = [] if margin >= 0 else [Notice("not-reached", message)]
        warnings += [] if monotonic else [self._turns_back(explorer, turn)]
        evaluation = replace(evaluation, warnings=(*warnings, *self._gaps(explorer), *doubts, *evaluation.warnings))
        return evaluation, as_result(result_of(evaluation) | {"search": block | {"evaluations": self.evaluations}})

    def _tables(self, value: float) -> dict[str, Any]:
        return with_value(self.tables, self.goal.vary, value)

    def _case(self, tables: Mapping[str, Any]) -> Case:
        return parse_case(tables, self.start.folder, self.start.source)

    def _margin(self, tables: dict[str, Any]) -> float:
        """ln(life/target), by the answer unless a method is named; and so for the others. NaN if there is none."""
        goal, self.evaluations = self.goal, self.evaluations + 1
        report(f"searching {goal.vary}: trial {self.evaluations}")
        tables = with_value(tables, "analysis.elastic_plastic", False)
        if goal.method or goal.on_safety:
            tables = with_value(tables, "analysis.methods", [goal.method] if goal.method else [])
        try:
            case = self._case(tables)
            elastic = cached_elastic(case)
            if goal.kt:
                return math.log(goal.kt / (elastic.kt[str(goal.load)][str(goal.section)] or math.nan))
            result = result_of(evaluate(case, elastic))
        except (InputError, SolverError) as error:
            self.failure = self.failure or error
            return math.nan
        if goal.safety_factor:
            return math.log((result["safety"]["fatigue"]["factor"] or math.inf) / goal.safety_factor)
        if goal.utilisation:
            used = max(result["safety"][check]["utilisation"] or 0.0 for check in ("fatigue", "static"))
            return math.log(goal.utilisation / used) if used else math.inf
        life = result["life"][goal.method] if goal.method else result["answer"]
        if goal.cycles and life["cycles"] is None and life.get("blocks"):
            raise InputError(Fault("search.cycles", "this history has no single count of cycles", "give blocks"))
        repeats = math.inf if life["runout"] else life[goal.quantity]
        if repeats is None:
            self.failure = self.failure or InputError(
                Fault("search", f"there is no life: {result['answer']['reason']}")
            )
            return math.nan
        return math.log(repeats / goal.target)

    def _achieved(self, margin: float) -> float:
        return self.goal.target * math.exp(-margin if self.goal.kt or self.goal.utilisation else margin)

    def _reserves(self, value: float, prefix: str) -> dict[str, float | None]:
        """On life: the life over the target. On load: what all loads may be multiplied by before the target is lost.

        Their keys say "safety factor", but they rest on a median life, and hold no margin for scatter.
        """
        tables = self._tables(value)
        scale = self._case(tables).load.scale
        loads = Explorer(lambda factor: self._margin(with_value(tables, "load.scale", scale * factor)))
        for doubling in range(1, LOAD_DOUBLINGS + 1):
            if not loads.crossings():
                loads.at(2.0 ** (doubling if loads.at(1.0) >= 0 else -doubling))
        on_load = loads.close_in(*loads.crossings()[0], LIFE_TOLERANCE) if loads.crossings() else None
        return {f"{prefix}safety_factor_load": on_load, f"{prefix}safety_factor_life": math.exp(loads.at(1.0))}

    def _message(self, value: float, margin: float, crossings: list[tuple[float, float]]) -> str:
        goal, achieved = self.goal, self._achieved(margin)
        if goal.kt:
            target, there = f"a {goal.section} Kt of at most {goal.kt:g} in {goal.load}", f"Kt is {achieved:.4g}"
        elif goal.safety_factor:
            target, there = f"a fatigue safety factor of {goal.target:g}", f"the factor is {achieved:.4g}"
        elif goal.utilisation:
            target, there = f"a utilisation of at most {goal.target:g}", f"the utilisation is {achieved:.4g}"
        else:
            target = f"{goal.target:,.10g} {goal.quantity}" + (f" by {goal.method}" if goal.method else "")
            there = f"the life is {count(achieved)} {goal.quantity}" if margin < math.inf else "no failure is predicted"
        span = f"{goal.vary} from {goal.bounds[0]:g} to {goal.bounds[1]:g}"
        if crossings:
            safe, unsafe = crossings[0]
            which = "the smallest" if safe > unsafe else "the largest"
            if len(crossings) > 1:
                which = "the limit of the values that all reach"
            else:
                which += " value that reaches"
            return f"{goal.vary} = {value:.10g} is {which} {target}: {there}."
        if margin >= 0:
            return f"Every possible {span} reaches {target}. The case was run at the worst, {value:g}, where {there}."
        return f"No {span} reaches {target}. The case was run at the best, {value:g}, where {there}."

    def _turns_back(self, explorer: Explorer, turn: float | None) -> Notice:
        subject = "Kt" if self.goal.kt else "The life" if self.goal.on_life else "The safety factor"
        text = f"{subject} is not monotonic in {self.goal.vary}"
        text += "." if turn is None else f": it turns back near {turn:g}."
        if len(crossings := explorer.crossings()) > 1:
            places = ", and ".join(f"between {min(pair):g} and {max(pair):g}" for pair in crossings)
            text += f" The target is crossed {places}."
            if max(explorer.at(explorer.valid[end]) for end in (0, -1)) >= 0:
                text += " The value reported is the one beyond which all that were tried pass."
            else:
                text += " Both bounds fail, so only values between crossings pass."
        return Notice("not-monotonic", text)

    def _gaps(self, explorer: Explorer) -> list[Notice]:
        if not (lost := sorted(explorer.tried.keys() - set(explorer.valid))):
            return []
        error = self.failure
        reason = f" ({error.faults[0] if isinstance(error, InputError) else error})" if error else ""
        text = f"{len(lost)} values of {self.goal.vary}, from {lost[0]:g} to {lost[-1]:g}, gave no result{reason}."
        return [Notice("search-gaps", text)]
