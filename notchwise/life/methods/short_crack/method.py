"""`short-crack`: Kf from the arrest of short cracks, and the life on the S-N curve that it lowers."""

from dataclasses import replace

import numpy as np

from notchwise.core.deferred import joined, later
from notchwise.core.errors import Fault
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array, Indices
from notchwise.life.cycles.rainflow import Loops
from notchwise.life.damage import miner
from notchwise.life.damage.plain_curve import (
    CORRECTIONS,
    curve_warnings,
    data_ratio,
    knee_warnings,
    mean_warnings,
    plain_curve,
    plain_inputs,
)
from notchwise.life.damage.summation import HISTORY_LABELS, sum_damage
from notchwise.life.methods.short_crack.arrest import ShortCrack
from notchwise.life.methods.short_crack.damage import nominal_damage
from notchwise.life.methods.short_crack.diagrams import plastic_kf_chart, plastic_kf_sheet, sn_chart, threshold_chart
from notchwise.life.problem import Life, Method, Problem
from notchwise.life.requirements import endurance_rows, needs, needs_endurance
from notchwise.life.stress.cyclic_stress import CyclicStress, effective_stress
from notchwise.life.stress.effective import NOTCH_FACTOR_LABEL
from notchwise.life.stress.gradient import problem_opening
from notchwise.life.stress.load_ratio import endurance_at
from notchwise.life.stress.validity import is_largely_shear
from notchwise.postprocess.readings.equivalent_stress import nominal_equivalent

EQUATIONS = (
    "a_0 = (1/π)(ΔK_th/(η·ΔS_L))², η = 1.1215",
    "Kf = min over a of K_gr(a)·[1 + (a/a_0)^(γ/2)]^(1/γ)",
)
GREEN = "K_gr(a) = (2/π)∫₀ᵃ (σ(x)/σ_n)/√(a² − x²) dx"
SOURCES = {
    "auto": f"{GREEN}; for the life, raised under a sharp root and near the far surface",
    "green": GREEN,
    "cracked": "K_gr(a) = K/(η·σ_n·√(πa)), with K from cracked models",
}
LIFE_EQUATIONS = (
    "Plastic Kf: the same minimum on the profile's Neuber stresses, over Δσ_n",
    "Notched S-N curve: the plain one over the plastic Kf, and over the elastic Kf beyond the knee",
)


def _input_faults(problem: Problem) -> list[Fault]:
    faults = needs(problem) + needs_endurance(problem, threshold=True)
    if not problem.profile.has_depth:
        faults.append(Fault("geometry", "a Kt alone has no stress gradient", "use a built-in shape, or give a profile"))
    if problem.options.gradient_factor == "cracked" and problem.cracked is None:
        faults.append(
            Fault("analysis.gradient_factor", "there are no cracked models for this shape and load", 'use "green"')
        )
    return faults


def _model(problem: Problem) -> ShortCrack:
    endurance = endurance_at(endurance_rows(problem.material, threshold=True), data_ratio(problem))
    return ShortCrack(problem, endurance, guarded=problem.options.gradient_factor == "auto")


def _inputs(problem: Problem) -> set[str]:
    curve = {"material.youngs_modulus", "material.cyclic"}
    return plain_inputs(problem) | curve | {"analysis.gamma", "analysis.gradient_factor"}


def _nominal_stress(problem: Problem, opening: Array) -> CyclicStress:
    """The principal stress at the root over its Kt, so that the mean follows the same Kf as the amplitude."""
    root = effective_stress(problem.profile, problem.loading, kind="principal")
    kt = np.where(opening[..., 0] > 0, opening[..., 0], np.inf)
    return CyclicStress(root.mean / kt, root.scale / kt)


def _life_field(problem: Problem) -> Array:
    model, opening = _model(problem), problem_opening(problem)
    nominal = _nominal_stress(problem, opening)

    def damage(points: Indices, loops: Loops) -> Array:
        return nominal_damage(model, opening[points], loops.cycles(nominal.mean[points], nominal.scale[points]))

    return miner.life_field(problem, nominal, damage)


def _kf_block(model: ShortCrack, opening: Array) -> Life:
    """The paper's elastic and plastic Kf, which need no life."""
    model = replace(model, guarded=False)
    arrest = model.arrest(opening)
    kf, length, warnings = float(arrest.kf), float(arrest.length), []
    entry = {"value": kf, "arrest_length": length, "intrinsic_length": model.intrinsic_length}
    if length >= model.lengths[model.last_open(opening)] * (1 - 1e-9):
        warnings.append(
            Notice(
                "profile-too-short",
                f"cracks still arrest at {length:.3g} mm, the longest that this profile and ligament allow, so Kf is "
                "uncertain: the part or the profile is small against the material's short-crack length.",
            )
        )
    life = Life(np.nan, kf={"short_crack": entry}, warnings=tuple(warnings))
    threshold = later(threshold_chart, model, opening, kf, length)
    if model.neuber is None:
        return replace(life, charts=threshold)
    entry["plastic"] = _plastic_kf(model, opening)
    sheets = later(plastic_kf_sheet, model, opening)
    return replace(life, charts=joined(threshold, later(lambda: plastic_kf_chart(sheets[0], kf))), sheets=sheets)


def _plastic_kf(model: ShortCrack, opening: Array) -> float:
    """At the load's own range."""
    path, profile = model.problem.loading.path, model.problem.profile
    nominal_range = 2 * nominal_equivalent(profile, path.amplitude, "principal") if path else 0.0
    return float(model.plastic_kf(opening, [nominal_range])[0])


def _notch_factor(problem: Problem) -> Life:
    model, opening = _model(problem), problem_opening(problem)
    return Life(np.nan) if not opening[0] > 0 else _kf_block(model, opening)


def _assess(problem: Problem) -> Life:
    model, opening = _model(problem), problem_opening(problem)
    if not opening[0] > 0:
        return Life(np.inf)
    draft = _kf_block(model, opening)
    kf, plastic_kf = float(model.arrest(opening).kf), _plastic_kf(model, opening)
    nominal, knee = _nominal_stress(problem, opening), model.endurance
    cycles = nominal.cycles(problem.loading)
    row = replace(cycles, range=cycles.range[None], mean=cycles.mean[None])
    uncut = damage = nominal_damage(model, opening[None], row)[0]
    if len(damage) > 1:
        uncut = nominal_damage(model, opening[None], row, cut_off=False)[0]
    warnings = [
        *draft.warnings,
        *knee_warnings(problem, endurance_rows(problem.material, threshold=True), knee),
        *mean_warnings(problem, knee, kf * cycles.mean.max()),
        *curve_warnings(problem, damage, uncut, cycles.count),
        *_cautions(model, bool(damage.sum() > 0)),
    ]
    curve = plain_curve(problem)
    before_knee = damage.max() > 1 / knee.knee_cycles
    values = {"kf": kf, "plastic_kf": plastic_kf if model.neuber else None, "limit_range": knee.limit_range / kf}
    values["notch_factor"] = plastic_kf if before_knee else kf
    source, correction = SOURCES[problem.options.gradient_factor], CORRECTIONS[problem.options.mean_correction]
    draft = replace(
        draft,
        values={**values, "nominal_range": float(nominal.range)},
        equations=(source, *EQUATIONS, *LIFE_EQUATIONS, *correction),
        warnings=tuple(warnings),
        charts=joined(draft.charts, later(sn_chart, model, curve, opening, kf, cycles, damage) if curve else ()),
    )
    return sum_damage("short-crack", problem, draft, cycles, damage, "Nominal stress")


def _cautions(model: ShortCrack, finite: bool) -> list[Notice]:
    problem, found = model.problem, []
    if finite and model.neuber is None:
        found.append(
            Notice(
                "elastic-kf",
                "the life uses the elastic Kf, which is conservative; add material.cyclic and youngs_modulus.",
            )
        )
    if is_largely_shear(problem):
        found.append(
            Notice(
                "opening-stress-in-shear",
                "the root is largely in shear, but the method sees only the stress that opens a crack. "
                "For a ductile metal that is unsafe; compare with critical-plane.",
            )
        )
    return found


METHOD = Method(
    name="short-crack",
    citation="Liu, Miranda, Meggiolaro and Castro, Plastic stress concentration factor Kf in fatigue",
    input_faults=_input_faults,
    assess=_assess,
    life_field=_life_field,
    inputs=_inputs,
    notch_factor=_notch_factor,
    labels={
        "kf": ("Elastic Kf", ""),
        "plastic_kf": ("Plastic Kf at this load", ""),
        "limit_range": ("Notched fatigue limit, nominal range", "MPa"),
        "nominal_range": ("Nominal principal stress range", "MPa"),
        **NOTCH_FACTOR_LABEL,
        **HISTORY_LABELS,
    },
)
