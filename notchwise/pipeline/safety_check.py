"""A case's safety check, at the worst point of its surface."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.errors import MISSING, Fault, InputError
from notchwise.core.profile import StressProfile
from notchwise.core.progress import stage
from notchwise.core.tensors import Array
from notchwise.life.cycles.loading import extreme_states, peak_states
from notchwise.life.damage.collapse import section_stress
from notchwise.life.problem import Problem
from notchwise.pipeline.elastic import Elastic, solve_case_shape
from notchwise.pipeline.inputs.case import Case
from notchwise.pipeline.inputs.sources import KnownKt
from notchwise.pipeline.life_field import decay_length
from notchwise.pipeline.part import part_of_case
from notchwise.pipeline.safety_points import SurfaceSearch
from notchwise.postprocess.hot_spot import search
from notchwise.postprocess.profiles import extract_profile
from notchwise.postprocess.stressed_area import stressed_areas
from notchwise.safety.components import IS_SHEAR, free_normal
from notchwise.safety.design import Design
from notchwise.safety.fatigue_limit import estimated_kt
from notchwise.safety.site import Site
from notchwise.safety.static import StaticCheck, static_check, static_stress
from notchwise.safety.verdict import Verdict


@dataclass(frozen=True, eq=False)
class _Place:
    profile: StressProfile
    position: Array | None = None
    on_notch: bool = True


@stage("checking the safety")
def check_safety(case: Case, elastic: Elastic, problem: Problem) -> list[Verdict]:
    """At each point of one notch, or of the plain surface, that may be worst. `problem` is that of the hot spot."""
    assert case.safety is not None
    design = Design(case.material, case.safety, case.surface, residual_stress=case.load.residual_stress)
    if case.safety.support == "mechanical":
        design = replace(design, stressed_area=_stressed_area(case, elastic, problem, design))
    finder = SurfaceSearch(design, problem.loading, has_axis=bool(case.shape or elastic.field is None))
    static, static_position = _static(case, elastic, problem, finder)
    support = static.plastic_support if static else 1.0

    verdicts = []
    for place in _places(elastic, problem, finder):
        profile = place.profile
        normal = free_normal(profile.peak) if profile.normal is None else profile.normal
        there = design if place.on_notch else _on_plain_surface(design)
        site = Site(there, problem.loading, profile, finder.axes(normal, profile.peak), support)
        origin = site.worst_origin(_roughness_kts(case, elastic, site) if place.on_notch else (1, 1, 1))
        verdicts.append(Verdict(design, site, origin, place.position, place.on_notch, static, static_position))
    return verdicts


def worst_verdict(verdicts: Sequence[Verdict]) -> Verdict:
    """Of several points: the fatigue check of one, and the static check of one that may be another."""
    in_fatigue = min(verdicts, key=lambda verdict: verdict.origin.check.factor)
    static = min(verdicts, key=lambda verdict: verdict.static.factor if verdict.static else np.inf)
    return replace(in_fatigue, static=static.static, static_position=static.static_position)


def _on_plain_surface(design: Design) -> Design:
    """A treatment and a residual stress act on the notch alone."""
    return replace(design, surface=design.surface.untreated(), stressed_area=None, residual_stress=0.0)


def _places(elastic: Elastic, problem: Problem, finder: SurfaceSearch) -> Iterator[_Place]:
    if elastic.field is None:
        yield from (_Place(profile) for profile in (elastic.profile, elastic.other_side) if profile)
        return
    spot = finder.for_fatigue(elastic.field, decay_length(problem) or 1.0)
    yield _Place(extract_profile(elastic.field, spot, problem.profile.radius), spot.position)
    yield from (_Place(point.profile, point.spot.position, point.on_notch) for point in elastic.points)


def _stressed_area(case: Case, elastic: Elastic, problem: Problem, design: Design) -> float | None:
    """For the group's own Weibull exponent. One that would be a guess is refused."""
    area = None
    if elastic.field:
        whole = solve_case_shape(case)[1] if case.shape and not case.shape.has_one_arc else None
        states = extreme_states(problem.loading)
        (area,) = stressed_areas(elastic.field, states, [design.group.weibull_exponent], whole)
    part = part_of_case(case, elastic, problem, area)
    if part.assumed:
        key = "geometry.thickness" if case.shape else "geometry.stressed_area"
        raise InputError(Fault(key, MISSING, 'the "mechanical" support factor needs the size of the stressed area'))
    return part.stressed_area


def _static(
    case: Case, elastic: Elastic, problem: Problem, finder: SurfaceSearch
) -> tuple[StaticCheck | None, Array | None]:
    """The check, and its point."""
    if elastic.field is None:
        peaks, positions = [p.peak for p in (elastic.profile, elastic.other_side) if p], None
    else:
        spots = [search(elastic.field, finder.static_measure), *finder.plain_spot(elastic.field)]
        spots += [point.spot for point in elastic.points]
        peaks, positions = [spot.stress for spot in spots], [spot.position for spot in spots]
    states = peak_states(problem.loading) * problem.loading.samples().any()  # those of no load stand for a unit one
    tensors = np.array([(path := states @ peak)[static_stress(finder.design, path).argmax()] for peak in peaks])
    point = int(static_stress(finder.design, tensors).argmax())
    # A known Kt on the net section has that section's stress; its shape factor is not known, and counts as 1.
    on_net = (1.0,) * len(case.loads) if isinstance(case.geometry, KnownKt) and case.section == "net" else None
    on_section = max(section_stress(problem, nominal, on_net) for nominal in extreme_states(problem.loading))
    return static_check(finder.design, tensors[point], on_section), positions[point] if positions else None


def _roughness_kts(case: Case, elastic: Elastic, site: Site) -> list[float | None]:
    """Kt of each component for its K̃_f, or None for the table's. Of several loads, the least is the safe one."""
    if site.design.options.roughness_notch_factor == "table":
        return [None] * 3
    section = "gross" if isinstance(case.geometry, KnownKt) and case.section == "gross" else "net"
    kts = {load: elastic.kt.get(load, {}).get(section) for load in case.loads}
    if (case.shape or isinstance(case.geometry, KnownKt)) and all(kts.values()):
        normal = min((kt or 1.0 for load, kt in kts.items() if load != "torsion"), default=kts.get("torsion"))
        return [normal, normal, kts.get("torsion", normal)]
    if (diameter := case.material.effective_diameter or getattr(case.shape, "stock_diameter", None)) is None:
        remedy = 'without a net Kt, the "own" K̃_f is estimated from it; add it, or use "table"'
        raise InputError(Fault("material.effective_diameter", MISSING, remedy))
    return [float(estimated_kt(g, shear, diameter / 2)) for g, shear in zip(site.gradients, IS_SHEAR, strict=True)]
