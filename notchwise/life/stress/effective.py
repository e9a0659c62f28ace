"""A problem's elastic effective stress: at the root, at L/2 or averaged over 2L (Taylor's critical distances)."""

import math
from dataclasses import dataclass

import numpy as np

from notchwise.core.notices import Notice
from notchwise.core.tensors import Array
from notchwise.life.problem import Problem, per_problem
from notchwise.life.stress.cyclic_stress import CyclicStress, effective_stress, weights_that_count
from notchwise.life.stress.load_ratio import (
    endurance_at,
    leading_stress,
    reference_load,
    root_stress,
    tensile_ratio,
    tensile_rows,
)
from notchwise.materials.constants import Material
from notchwise.postprocess.readings.equivalent_stress import Equivalent, extreme_fibre_stress, nominal_equivalent
from notchwise.postprocess.readings.point_and_line import TcdMethod, effective_amplitude

NOTCH_FACTOR_LABEL = {"notch_factor": ("Notch factor in this life", "")}


@dataclass(frozen=True)
class EffectiveMethod:
    """Where a problem's effective stress is really read, and why if that is not where the options ask."""

    where: TcdMethod
    critical_distance: float | None
    warning: Notice | None = None

    @property
    def depth(self) -> float:
        """How far below the surface it reads, in mm."""
        return {"peak": 0.0, "point": 0.5, "line": 2.0}[self.where] * (self.critical_distance or 0.0)


def intrinsic_length(threshold_range: float, limit_range: float) -> float:
    """(1/π)(ΔK_th/Δσ_0)², in mm."""
    return 1000 / math.pi * (threshold_range / limit_range) ** 2


def critical_distance(material: Material, ratio: float) -> float | None:
    """L: the material's own, else from `endurance` at this ratio, else None."""
    rows = tensile_rows(row for row in material.endurance if row.threshold_range)
    if material.critical_distance is not None or not rows:
        return material.critical_distance
    row = endurance_at(rows, ratio)
    return intrinsic_length(row.threshold_range or 0.0, row.limit_range)


@per_problem
def effective_method(problem: Problem) -> EffectiveMethod:
    """Settle where to read the effective stress of a proportional load."""
    options, stress = problem.options, leading_stress(problem)
    ratio = float(tensile_ratio(stress.max, stress.range)) if options.mean_correction == "none" else -1.0
    length = critical_distance(problem.material, ratio)
    if options.effective_stress == "peak" or (length is not None and problem.profile.has_depth):
        return EffectiveMethod(options.effective_stress, length)
    peak = "so the effective stress is the peak stress, with no support from the stress gradient"
    if not problem.profile.has_depth:
        text = f"The stress below the surface is not known, {peak}."
    else:
        remedy = "Give material.critical_distance, or material.endurance with a threshold_range."
        text = f"The material has no critical distance, {peak}. {remedy}"
    return EffectiveMethod("peak", length, Notice("peak-stress", text))


def effective_inputs(problem: Problem) -> set[str]:
    """The keys that decide the effective stress."""
    keys = {"analysis.equivalent_stress", "analysis.effective_stress"}
    if effective_method(problem).where == "peak":
        return keys
    if problem.material.critical_distance:
        return keys | {"material.critical_distance"}
    return keys | {"material.endurance", "analysis.mean_correction"}


@per_problem
def problem_stress(problem: Problem) -> CyclicStress:
    """The effective stress as the problem's options and material have it."""
    tcd, kind = effective_method(problem), problem.options.equivalent_stress
    if tcd.where == "peak":
        return root_stress(problem)
    return effective_stress(problem.profile, problem.loading, tcd.where, tcd.critical_distance, kind)


@per_problem
def _stress_factors(problem: Problem) -> dict[tuple[Equivalent, TcdMethod, float | None], Array]:
    return {}


def stress_factor(
    problem: Problem, kind: Equivalent, where: TcdMethod = "peak", critical_distance: float | None = None
) -> Array:
    """The effective over the nominal equivalent stress amplitude: Kt at the peak, else TCD's Kf."""
    known, key = _stress_factors(problem), (kind, where, critical_distance)
    if key not in known:
        profile, load = problem.profile, reference_load(problem.loading)
        weights = weights_that_count(profile, where, critical_distance)
        tensors = np.einsum("l,...lnc->...nc", load, profile.stress[..., : len(weights), :])
        effective = effective_amplitude(tensors, lambda values: values @ weights, kind)
        known[key] = effective / nominal_equivalent(profile, load, kind)
    return known[key]


def notch_factor(problem: Problem) -> float:
    """The problem's own effective stress amplitude over the nominal one."""
    tcd = effective_method(problem)
    return float(stress_factor(problem, problem.options.equivalent_stress, tcd.where, tcd.critical_distance))


def extreme_fibre_factor(problem: Problem) -> float:
    """The largest nominal principal stress of the section over that at the notch. It is 1 unless loads oppose."""
    profile, mix = problem.profile, reference_load(problem.loading)
    return extreme_fibre_stress(profile.loads, mix, "principal") / nominal_equivalent(profile, mix, "principal")
