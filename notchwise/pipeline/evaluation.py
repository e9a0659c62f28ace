"""One case from end to end: stresses, the hot spot and its profile, Kf, lives and the answer. Nothing is written."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.notices import Notice, as_notices
from notchwise.core.progress import stage
from notchwise.core.tensors import Array, first_principal
from notchwise.life.answer import ENDLESS, Answer, choose_answer
from notchwise.life.assessment import Assessment, choose_methods, gather
from notchwise.life.cycles.loading import extreme_states, peak_states
from notchwise.life.methods import METHODS
from notchwise.life.problem import Method, Problem
from notchwise.life.stress.load_ratio import reference_load
from notchwise.pipeline import cautions, service_cautions
from notchwise.pipeline.elastic import Elastic, loading_of, solve_elastic
from notchwise.pipeline.inputs.case import Case
from notchwise.pipeline.inputs.sources import PlainSpecimen
from notchwise.pipeline.part import part_of_case
from notchwise.pipeline.safety_check import check_safety, worst_verdict
from notchwise.pipeline.specimen import Specimen, assess_specimen
from notchwise.pipeline.unit_loads import in_peak_stresses, without_nominal_figures
from notchwise.pipeline.worst_point import (
    WorstPoint,
    index_of_shortest,
    problem_at,
    with_deepest_point,
    with_paths_across,
    worst_point,
)
from notchwise.postprocess.hot_spot import HotSpot, place
from notchwise.postprocess.readings.equivalent_stress import extreme_fibre_stress, nominal_equivalent
from notchwise.safety.verdict import Verdict

if TYPE_CHECKING:
    from notchwise.pipeline.models.plastic_notch import PlasticNotch

SHORTER = 0.7  # of the hot spot's life: an answer below this takes the hot spot with it


@dataclass(frozen=True, eq=False)
class AssessedNotch:
    """One notch of a part. The plain surface is assessed with the most stressed."""

    elastic: Elastic
    problem: Problem
    worst: dict[str, WorstPoint]  # by method
    verdicts: list[Verdict]

    @property
    def safety_factor(self) -> float:
        """In fatigue, on the notch itself."""
        return min((each.origin.check.factor for each in self.verdicts if each.on_notch), default=math.inf)


@dataclass(frozen=True, eq=False)
class Evaluation:
    case: Case
    elastic: Elastic
    problem: Problem  # at the hot spot
    assessment: Assessment
    answer: Answer | None  # None if no life was asked for
    warnings: tuple[Notice, ...]
    worst_spots: dict[str, HotSpot]  # where each method's life is shortest
    plastic: "PlasticNotch | None" = None  # the elastic-plastic model's result, if the case asks for it
    specimen: Specimen | None = None  # of a plain specimen under strain control
    verdict: Verdict | None = None  # of the safety check, if the case asks for it
    notches: Sequence[AssessedNotch] = ()

    @cached_property
    def state(self) -> Array:
        """The nominal stresses of the load's peak."""
        if self.specimen:
            return self.specimen.peak
        states = peak_states(self.problem.loading)
        return states[np.argmax(first_principal(states @ self.problem.profile.peak))]


def evaluate(case: Case, elastic: Elastic | None = None) -> Evaluation:
    """Assess a case. `elastic` saves the solve when it is already known."""
    try:
        steps = _evaluate_specimen if isinstance(case.geometry, PlainSpecimen) else _evaluate
        elastic = elastic or solve_elastic(case)
        return steps(in_peak_stresses(case, elastic.unit_peaks), elastic)
    except InputError as error:
        raise InputError(error.located(), case.source) from None


def _evaluate(case: Case, elastic: Elastic) -> Evaluation:
    warnings = as_notices("input-assumed", case.warnings)
    problem = _problem(case, elastic)
    if case.analysis.gradient_factor == "cracked":
        problem = replace(problem, cracked=_cracked(case, problem, warnings))

    names = case.analysis.methods if case.loading else ()
    methods, skipped = choose_methods(problem, names)
    notches = [
        _assess_notch(case, notch, problem if notch.notch == elastic.notch else _problem(case, notch), methods)
        for notch in elastic.each_notch()
    ]
    verdict = worst_verdict([each for notch in notches for each in notch.verdicts]) if case.safety else None
    worst = {each.name: _shortest(notches, each.name, elastic.notch).worst[each.name] for each in methods}
    lives = service_cautions.with_surface_warnings(problem, {name: each.life for name, each in worst.items()})
    if not case.has_nominal_stress:
        lives = {name: without_nominal_figures(name, life) for name, life in lives.items()}
    answer = None if names == () else choose_answer(lives, skipped, case.material)
    governing = _governing(notches, answer.method if answer else None, elastic.notch)
    elastic, problem = elastic.at(governing.elastic), governing.problem
    if answer and answer.method:
        elastic, problem = _follow_answer(elastic, problem, answer.method, governing.worst[answer.method])
    assessment = gather(problem, lives, skipped)
    plastic = _plastic(case, problem) if case.analysis.elastic_plastic else None

    if verdict:
        warnings += service_cautions.of_check(case, verdict, lives[answer.method] if answer and answer.method else None)
    # Beside a safety check, a life is not what was asked for, and the answer says why there is none.
    warnings += [*(answer.warnings if answer and (answer.method or not verdict) else ()), *elastic.warnings]
    warnings += service_cautions.of_lives(case, problem, list(lives))
    warnings += cautions.net_section_yield(case, problem) + _distance_cautions(case, elastic, problem, assessment)
    warnings += cautions.unread_inputs(case, problem, list(lives), answer.method if answer else None)
    # A case with no load has no effective stress to be warned about, and a safety check does not read it.
    reads_it = case.loading and (lives or not verdict)
    warnings += [warning for warning in assessment.warnings if reads_it or warning.code != "peak-stress"]
    warnings += as_notices("plastic-model", plastic.warnings if plastic else ())
    spots = {name: each.point.spot for name, each in worst.items() if each.point}
    notch_factor = lives[answer.method].values.get("notch_factor") if answer and answer.method else None
    unique = tuple(dict.fromkeys(cautions.with_tested_factors(warnings, case, notch_factor)))
    return Evaluation(case, elastic, problem, assessment, answer, unique, spots, plastic, None, verdict, notches)


def _assess_notch(case: Case, elastic: Elastic, problem: Problem, methods: Sequence[Method]) -> AssessedNotch:
    verdicts = check_safety(case, elastic, problem) if case.safety else []
    on_line_of_symmetry = case.shape and case.shape.has_one_arc and case.shape.section().mirrored
    if not (on_line_of_symmetry or all(method.searches_surface for method in methods)):
        elastic = with_deepest_point(elastic, problem, one_notch=case.shape is not None)
    turns = case.shape and not on_line_of_symmetry and any(method.grows_cracks for method in methods)
    for_cracks = with_paths_across(elastic) if turns else elastic
    worst = {}
    for method in methods:
        with stage(f"finding the life by {method.name}"):
            worst[method.name] = worst_point(method, problem, for_cracks if method.grows_cracks else elastic)
    return AssessedNotch(elastic, problem, worst, verdicts)


def _shortest(notches: Sequence[AssessedNotch], method: str, preferred: int) -> AssessedNotch:
    """The notch with a method's shortest life. Of equal ones, the `preferred` comes first."""
    ordered = [notches[preferred], *notches]
    return ordered[index_of_shortest([notch.worst[method].life for notch in ordered])]


def _governing(notches: Sequence[AssessedNotch], method: str | None, most_stressed: int) -> AssessedNotch:
    """The notch with the shortest life, by the answer's method or else by any.

    If every life is a run-out, it is that with the least safety, or else the most stressed.
    """
    for name in [method] if method else notches[0].worst:
        shortest = _shortest(notches, name, most_stressed)
        if shortest.worst[name].life.repeats != math.inf:
            return shortest
    return min([notches[most_stressed], *notches], key=lambda notch: round(notch.safety_factor, 5))


def _evaluate_specimen(case: Case, elastic: Elastic) -> Evaluation:
    specimen = assess_specimen(case, elastic.profile)
    problem, assessment, answer = specimen.problem, specimen.assessment, specimen.answer
    warnings = [*as_notices("input-assumed", case.warnings), *(answer.warnings if answer else ())]
    warnings += cautions.unread_inputs(case, problem, list(assessment.lives), answer.method if answer else None)
    warnings += assessment.warnings
    return Evaluation(case, replace(elastic, kt={}), problem, assessment, answer, tuple(warnings), {}, None, specimen)


def _problem(case: Case, elastic: Elastic) -> Problem:
    """At the hot spot, with the gross nominal stress and that of the notch's own section over the stated one."""
    problem = Problem(elastic.profile, loading_of(case), case.material, case.analysis, case.load.residual_stress)
    area = (elastic.areas or {}).get(str(case.material.family))
    problem = replace(problem, part=part_of_case(case, elastic, problem, area), surface=case.surface)
    problem = replace(problem, has_nominal_stress=case.has_nominal_stress)
    if case.shape is None:
        return problem
    shape, mix = case.shape, reference_load(problem.loading)
    gross = mix / [(shape.net_factor(load) if case.section == "net" else None) or 1.0 for load in case.loads]
    net = gross * [shape.own_net_factor(load, elastic.notch) or 1.0 for load in case.loads]
    on_gross, on_net, stated = (extreme_fibre_stress(case.loads, each) for each in (gross, net, mix))
    return replace(problem, gross_factor=on_gross / stated, net_factor=on_net / stated)


def _follow_answer(elastic: Elastic, problem: Problem, method: str, worst: WorstPoint) -> tuple[Elastic, Problem]:
    """Say so if the answer's life is clearly shorter away from the hot spot. On the notch, the hot spot moves there."""
    point, hot_spot, shortest = worst.point, elastic.hot_spot, worst.life.repeats
    if point is None or hot_spot is None or shortest >= ENDLESS:
        return elastic, problem
    if not point.on_notch:
        on_notch = f"{worst.at_hot_spot:.3g}" if worst.at_hot_spot < ENDLESS else "a run-out"
        text = f"The life is shortest on the plain surface, at {place(point.spot)}. At the hot spot it is {on_notch}."
        return replace(elastic, warnings=(*elastic.warnings, Notice("plain-surface-governs", text))), problem
    same_place = np.array_equal(point.spot.position, hot_spot.position)
    if METHODS[method].searches_surface or same_place or shortest >= SHORTER * worst.at_hot_spot:
        return elastic, problem
    text = f"The life is shorter at {place(point.spot)} than at {place(hot_spot)}, so that is taken as the hot spot."
    warnings = (*(warning for warning in elastic.warnings if warning.code != "hot-spot"), Notice("hot-spot", text))
    points = (point, *(other for other in elastic.points if other is not point))
    return replace(elastic, profile=point.profile, points=points, warnings=warnings), problem_at(problem, point)


def _distance_cautions(case: Case, elastic: Elastic, problem: Problem, assessment: Assessment) -> list[Notice]:
    """On the critical distances at which stresses were really read."""
    effective = assessment.effective_stress or {}
    length = effective.get("critical_distance") if effective.get("method") != "peak" else None
    found = cautions.sharp_notch(case, problem, length)
    if case.shape or not elastic.profile.has_depth:
        return found
    lengths = [length, *(life.values.get("critical_distance") for life in assessment.lives.values())]
    if elastic.field and elastic.hot_spot:
        spacing = elastic.field.resolution(elastic.hot_spot.position) / (elastic.order or 1)
    else:
        spacing = float(elastic.profile.distance[1])
    return found + cautions.coarse_mesh(spacing, min(filter(None, lengths), default=None))


def _cracked(case: Case, problem: Problem, warnings: list[Notice]) -> tuple[Array, Array]:
    """K_gr from cracked models, per unit of the nominal stress that Green's function is stated against."""
    from notchwise.pipeline.models.cracks import cracked_gradient_factor

    if case.shape is None:
        raise InputError(Fault("analysis.gradient_factor", '"cracked" needs a built-in plate to mesh', 'use "green"'))
    if case.load.bending_angle % 360:
        raise InputError(Fault("analysis.gradient_factor", '"cracked" needs a bending angle of 0', 'use "green"'))
    mix = reference_load(problem.loading)
    nominal = dict(zip(case.loads, (math.copysign(1, mix.sum()) * mix).tolist(), strict=True))
    cracked = cracked_gradient_factor(case.shape, nominal, section=case.section)
    warnings += as_notices("cracked-model", cracked.warnings)
    # Those factors are per unit sum of the loads' magnitudes, which is more than the nominal stress where they oppose.
    return cracked.length, cracked.factor * np.abs(mix).sum() / nominal_equivalent(problem.profile, mix, "principal")


def _plastic(case: Case, problem: Problem) -> "PlasticNotch":
    from notchwise.pipeline.models.plastic_notch import plastic_notch

    assert case.shape is not None
    if case.loading is None or len(case.loads) > 1:
        raise InputError(Fault("analysis.elastic_plastic", "takes exactly one load", "give one, or remove it"))
    largest = float(np.abs(extreme_states(problem.loading)).max())
    return plastic_notch(case.shape, case.material, largest, load=case.loads[0], section=case.section)
