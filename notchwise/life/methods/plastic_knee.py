"""Kf for a material that yields at its fatigue limit, and the notched S-N line (Atzori, Ricotta and Meneghetti)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from notchwise.core.charts import Chart, Series
from notchwise.core.deferred import later
from notchwise.core.errors import Fault
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array, Indices
from notchwise.life.cycles.rainflow import Cycles, Loops
from notchwise.life.damage import miner
from notchwise.life.damage.life_charts import life_curve_chart, load_point
from notchwise.life.damage.loop_method import notch_rule_of
from notchwise.life.damage.plain_curve import (
    CORRECTIONS,
    curve_warnings,
    data_ratio,
    knee_warnings,
    mean_warnings,
    plain_curve,
    plain_inputs,
    reversed_amplitude,
)
from notchwise.life.damage.sn_curve import damage_on, strength_at
from notchwise.life.damage.summation import HISTORY_LABELS, sum_damage, worst_cycle
from notchwise.life.problem import Life, Method, Problem
from notchwise.life.requirements import endurance_rows, needs, needs_endurance
from notchwise.life.stress.classical_kf import peterson_length, peterson_sensitivity
from notchwise.life.stress.cyclic_stress import CyclicStress
from notchwise.life.stress.effective import NOTCH_FACTOR_LABEL, critical_distance, extreme_fibre_factor, stress_factor
from notchwise.life.stress.load_ratio import endurance_at, reference_load, root_stress, same_ratio
from notchwise.materials.constants import Endurance
from notchwise.materials.curves import plastic_strain
from notchwise.materials.sn_constants import SNCurve
from notchwise.postprocess.readings.equivalent_stress import extreme_fibre_stress, nominal_equivalent
from notchwise.postprocess.readings.point_and_line import sharp_root_gain

ANCHOR_CYCLES = 1000.0  # where the notch is taken to have no effect

EQUATIONS = (
    "R_p = ε_p/ε_e at the fatigue limit σ_0; K_p = √(1 + 2R_p/(1 + n'))",
    "K_f,p = max(1, (1 + q(K_tn − 1))/K_p), on the net section",
    "Point-stress form: at the knee, the elastic stress at L/2 is K_p·σ_0",
    "Notched S-N line: from the plain strength at 1,000 cycles to σ_0/K_f,p at the knee",
)


@dataclass(frozen=True, eq=False)
class _Knee:
    problem: Problem
    endurance: Endurance

    @cached_property
    def plasticity(self) -> dict[str, float]:
        """K_p, and the strain energy densities at the plain fatigue limit from which it comes."""
        rule, limit = notch_rule_of(self.problem), self.endurance.limit_range / 2
        elastic, plastic = limit / rule.youngs_modulus, min(float(plastic_strain(limit, rule.cyclic)), 1e6)
        return {
            "plasticity_factor": math.sqrt(1 + 2 * plastic / elastic / (1 + rule.cyclic.exponent)),
            "plasticity_factor_neuber": math.sqrt(1 + plastic / elastic),
            "elastic_energy": limit * elastic / 2,
            "plastic_energy": limit * plastic / (1 + rule.cyclic.exponent),
        }

    @cached_property
    def net_factor(self) -> float:
        """The net nominal stress, on the side of the section where the loads add up, over the nominal one."""
        return self.problem.net_factor * extreme_fibre_factor(self.problem)

    @cached_property
    def kt(self) -> Array:
        """K_tn, on the first principal stress."""
        return stress_factor(self.problem, "principal") / self.net_factor

    @cached_property
    def sensitivity(self) -> Array:
        """q: the user's; else from Peterson's length α, where the material has one; else 1.

        Peterson's own formula lets Kf fall to 1 as the root gets sharp. So where there is a profile, q comes from the
        line method with L = α/3, which gives Peterson's Kf at a blunt notch with a Kt of 3.
        """
        material, profile = self.problem.material, self.problem.profile
        given, length = self.problem.options.notch_sensitivity, peterson_length(material)
        if given is not None or length is None:
            return np.asarray(1.0 if given is None else given)
        if not profile.has_depth:
            return np.asarray(peterson_sensitivity(material, profile.radius) or 1.0)
        kf = stress_factor(self.problem, "principal", "line", length / 3) / self.net_factor
        kf = kf * sharp_root_gain(kf / np.maximum(self.kt, 1e-9))
        return np.clip((kf - 1) / np.maximum(self.kt - 1, 1e-9), 0, 1)

    @cached_property
    def kf(self) -> Array:
        return np.maximum((1 + self.sensitivity * (self.kt - 1)) / self.plasticity["plasticity_factor"], 1.0)

    @cached_property
    def net_stress(self) -> CyclicStress:
        """The net equivalent stress. A surface point with K_tn < 1 counts as a plain specimen under that share."""
        problem, kind = self.problem, self.problem.options.equivalent_stress
        root, mix = root_stress(problem), reference_load(problem.loading)
        nominal = nominal_equivalent(problem.profile, mix, kind)
        net = problem.net_factor * extreme_fibre_stress(problem.profile.loads, mix, kind)
        at_root = stress_factor(problem, kind) * nominal
        share = np.minimum(self.kt, 1.0) * net / np.where(at_root > 0, at_root, np.inf)
        return CyclicStress(root.mean * share, root.scale * share)

    def knee_cycles(self, curve: SNCurve) -> float:
        """The stated knee, or where the plain curve meets the limit if that is sooner: no notch outlives that curve."""
        on_curve = float(miner.repeats(damage_on(curve, np.asarray(self.endurance.limit_range / 2))))
        return max(min(self.endurance.knee_cycles, on_curve), ANCHOR_CYCLES)

    def damage(self, kf: Array, cycles: Cycles, cut_off: bool = True) -> Array:
        """The damage of net nominal cycles; NaN above the knee if there is no line to join it to."""
        amplitude, curve = (
            reversed_amplitude(self.problem, cycles.range / 2, kf * cycles.mean),
            plain_curve(self.problem),
        )
        limit = self.endurance.limit_range / 2 / kf
        harmful = amplitude > (limit if cut_off else 0)
        if curve is None:
            return np.where(harmful, np.nan, 0.0)
        anchor = strength_at(curve, ANCHOR_CYCLES)
        span = np.log(np.maximum(anchor / limit, 1 + 1e-9))
        along = np.log(anchor / np.maximum(amplitude, 1e-100)) / span
        line = miner.cycle_damage(math.log(ANCHOR_CYCLES) + along * math.log(self.knee_cycles(curve) / ANCHOR_CYCLES))
        return np.where(harmful, np.where(amplitude > anchor, damage_on(curve, amplitude), line), 0.0)


def _model(problem: Problem) -> _Knee:
    return _Knee(problem, endurance_at(endurance_rows(problem.material, threshold=False), data_ratio(problem)))


def _input_faults(problem: Problem) -> list[Fault]:
    if not problem.has_nominal_stress:
        return [
            Fault("load", "its S-N line is in the net nominal stress, which these loads lack", "use another method")
        ]
    return needs(problem, "youngs_modulus", "cyclic") + needs_endurance(problem, threshold=False)


def _inputs(problem: Problem) -> set[str]:
    keys = {"material.youngs_modulus", "material.cyclic", "analysis.notch_sensitivity", "analysis.equivalent_stress"}
    if problem.options.notch_sensitivity is None and peterson_length(problem.material):
        keys |= {"material.tensile_strength", "material.family"}
    return keys | plain_inputs(problem)


def _life_field(problem: Problem) -> Array:
    knee = _model(problem)
    net = knee.net_stress

    def damage(points: Indices, loops: Loops) -> Array:
        return knee.damage(knee.kf[points, None], loops.cycles(net.mean[points], net.scale[points]))

    return miner.life_field(problem, net, damage)


def _notch_factor(problem: Problem) -> Life:
    """The method's Kf on the load's section, with its warnings, and no life."""
    knee = _model(problem)
    factor, ratio, warnings = knee.plasticity["plasticity_factor"], knee.endurance.ratio, []
    entry = {
        "value": float(knee.kf) * knee.net_factor,
        "net": float(knee.kf),
        "notch_sensitivity": float(knee.sensitivity),
    }
    entry["plasticity_factor"] = factor
    length = critical_distance(problem.material, ratio)
    if length is not None and problem.profile.has_depth:
        entry["point"] = max(float(stress_factor(problem, "principal", "point", length)) / factor, knee.net_factor)
    if knee.kt > 4:
        warnings.append(
            Notice(
                "notch-too-sharp",
                f"the method was shown on blunt notches, with a net Kt up to 3.7; this one has {knee.kt:.3g}.",
            )
        )
    if not same_ratio(ratio, -1):
        warnings.append(
            Notice(
                "outside-tests",
                f"the method was shown at R = -1; here K_p comes from the limit's amplitude at R = {ratio:.3g}.",
            )
        )
    if factor > 2:
        warnings.append(
            Notice(
                "outside-tests", f"K_p = {factor:.3g} is very large; check that the cyclic curve and limit_range agree."
            )
        )
    return Life(np.nan, kf={"plastic_knee": entry}, warnings=tuple(warnings))


def _chart(knee: _Knee, curve: SNCurve, cycles: Cycles, damage: Array) -> Chart:
    row, kf, worst = knee.endurance, float(knee.kf), worst_cycle(cycles.range, cycles.count, damage)
    amplitude = float(reversed_amplitude(knee.problem, cycles.range[worst] / 2, kf * cycles.mean[worst]))
    lives, limit = np.array([100, ANCHOR_CYCLES, knee.knee_cycles(curve), 100 * row.knee_cycles]), row.limit_range / 2
    return life_curve_chart(
        "plastic-knee",
        f"S-N lines at R = {row.ratio:.3g} (plastic-knee)",
        "Net stress amplitude (MPa)",
        Series("Plain", lives, [*strength_at(curve, lives[:2]), limit, limit]),
        Series("Notched", lives, [*strength_at(curve, lives[:2]), limit / kf, limit / kf]),
        *load_point(damage[worst], amplitude),
    )


def _assess(problem: Problem) -> Life:
    knee, draft = _model(problem), _notch_factor(problem)
    net, row, kf = knee.net_stress, knee.endurance, float(knee.kf)
    cycles = net.cycles(problem.loading)
    damage, uncut = knee.damage(knee.kf, cycles), knee.damage(knee.kf, cycles, cut_off=False)
    warnings = [
        *draft.warnings,
        *knee_warnings(problem, endurance_rows(problem.material, threshold=False), row),
        *mean_warnings(problem, row, kf * cycles.mean.max()),
        *curve_warnings(problem, damage, uncut, cycles.count),
    ]
    curve = plain_curve(problem)
    draft = replace(
        draft,
        values={
            **knee.plasticity,
            "kf_net": kf,
            "limit_amplitude": row.limit_range / 2 / kf,
            "net_amplitude": float(net.amplitude),
            "notch_factor": kf * knee.net_factor,
        },
        equations=(*EQUATIONS, *CORRECTIONS[problem.options.mean_correction]),
        warnings=tuple(warnings),
        charts=() if curve is None else later(_chart, knee, curve, cycles, damage),
    )
    return sum_damage("plastic-knee", problem, draft, cycles, damage, "Net nominal stress")


METHOD = Method(
    name="plastic-knee",
    citation="Atzori, Ricotta and Meneghetti, Strain energy- and stress-based approaches revisited in notch fatigue",
    input_faults=_input_faults,
    assess=_assess,
    life_field=_life_field,
    inputs=_inputs,
    notch_factor=_notch_factor,
    labels={
        "plasticity_factor": ("Coefficient of plasticity K_p", ""),
        "plasticity_factor_neuber": ("K_p by Neuber's rule", ""),
        "elastic_energy": ("Elastic strain energy density at the knee", "MJ/m³"),
        "plastic_energy": ("Plastic strain energy density at the knee", "MJ/m³"),
        "kf_net": ("K_f,p on the net section", ""),
        "limit_amplitude": ("Notched fatigue limit, net amplitude", "MPa"),
        "net_amplitude": ("Net stress amplitude", "MPa"),
        **NOTCH_FACTOR_LABEL,
        **HISTORY_LABELS,
    },
)
