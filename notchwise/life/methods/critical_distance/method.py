"""`critical-distance`: the life at which the effective stress, read at L(N), meets the plain S-N curve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.charts import Chart, Series
from notchwise.core.deferred import later
from notchwise.core.errors import MISSING, Fault, InputError
from notchwise.core.notices import Notice
from notchwise.core.profile import StressProfile
from notchwise.core.tensors import Array
from notchwise.life.cycles.loading import ConstantAmplitude
from notchwise.life.damage import miner, sn_curve
from notchwise.life.damage.plain_curve import maxima_inputs
from notchwise.life.damage.summation import HISTORY_LABELS, NO_DAMAGE, sum_damage
from notchwise.life.methods.critical_distance.spectrum import CurveShare, Spectrum, condensed, spectrum
from notchwise.life.problem import Life, Method, Options, Problem
from notchwise.life.stress.cyclic_stress import NOT_PROPORTIONAL, straight_path
from notchwise.life.stress.effective import NOTCH_FACTOR_LABEL, critical_distance
from notchwise.life.stress.load_ratio import at_ratio, load_ratio, reference_load
from notchwise.materials.sn_constants import DistanceLaw, SNCurve
from notchwise.postprocess.readings.equivalent_stress import Equivalent, nominal_equivalent
from notchwise.postprocess.readings.point_and_line import TcdMethod, depth_weights, effective_amplitude

_CHUNK = 2000
_FINE, _COARSE = 0.04, 0.15  # steps in ln N between the nodes of a notched curve


@dataclass(frozen=True)
class NotchedCurve:
    """A plain curve, and the effective stress that is compared with it."""

    plain: SNCurve
    where: TcdMethod
    kind: Equivalent
    distance: DistanceLaw | None
    warnings: tuple[Notice, ...] = ()

    def effective(self, profile: StressProfile, amplitude: Array, log_cycles: Array) -> Array:
        """The effective amplitude (..., lives) under a nominal amplitude of each load."""
        length = sn_curve.distance_at(self.distance, log_cycles) if self.distance else np.ones_like(log_cycles)
        lengths, index = np.unique(length, return_inverse=True)
        weights = np.atleast_2d(depth_weights(profile, self.where, lengths))
        return effective_amplitude(profile.combine(amplitude), lambda values: values @ weights.T, self.kind)[..., index]

    def log_cycles(self, profile: StressProfile, amplitude: Array, levels: Array, step: float) -> Array:
        """Median ln N (points, levels) under multiples of that amplitude."""
        grid = sn_curve.life_grid(step)
        effective = np.maximum(np.atleast_2d(self.effective(profile, amplitude, grid)), 1e-30)
        strength = math.log(self.plain.coefficient) + self.plain.exponent * grid - np.log(effective)
        return np.maximum(sn_curve.first_crossing(grid, strength, np.log(levels), self.plain.exponent), -300)


def notched_curve(problem: Problem, plain: SNCurve) -> NotchedCurve:
    """The stresses that the curve was fitted with, unless the user says otherwise or the problem lacks them."""
    options, warnings = sn_curve.as_fitted(problem.options, plain, "effective_stress", "equivalent_stress")
    where = options.effective_stress
    law = sn_curve.constant_distance(critical_distance(problem.material, plain.ratio))
    if plain.critical_distance and where != "peak" and problem.profile.has_depth:
        radius = sn_curve.sharpness(problem.profile, reference_load(problem.loading))
        law, beyond = sn_curve.calibrated_distance(plain, radius)
        warnings += beyond
    if where != "peak" and (law is None or not problem.profile.has_depth):
        lack = "stress below the surface" if law or plain.critical_distance else "critical distance"
        warnings.append(
            Notice(
                "peak-stress",
                f"The {lack} is not known, so the peak stress is used, with no support from the stress gradient.",
            )
        )
        where = "peak"
    return NotchedCurve(plain, where, options.equivalent_stress, None if where == "peak" else law, tuple(warnings))


def input_faults(problem: Problem) -> list[Fault]:
    curves, faults = problem.material.sn_curves, []
    if problem.loading.path is None:
        faults.append(NOT_PROPORTIONAL)
    if not any(curve.ratio < 1 for curve in curves):
        faults.append(
            Fault("material.sn_curves", MISSING, "give a plain S-N curve, or fit one with `notchwise fit notched`")
        )
    if faults:
        return faults
    for share in spectrum(problem).shares:
        key = f"material.sn_curves[{curves.index(share.curve) + 1}]"
        faults += sn_curve.survival_faults(share.curve, problem.options.survival, key)
    return faults


def _damage(problem: Problem, profile: StressProfile, share: CurveShare, step: float = _FINE) -> Array:
    """(points, cycles)."""
    amplitude = straight_path(problem.loading).amplitude
    log_cycles = notched_curve(problem, share.curve).log_cycles(profile, amplitude, share.level, step)
    with np.errstate(under="ignore"):
        return share.count * np.exp(-log_cycles) / sn_curve.survival_factor(share.curve, problem.options.survival)


def life_field(problem: Problem) -> Array:
    if faults := input_faults(problem):
        raise InputError(faults)
    profile, cycles = problem.profile, spectrum(problem)
    shares, damage = [condensed(share) for share in cycles.shares], np.zeros(len(profile.stress))
    step = _FINE if len(damage) < 200 else _COARSE
    for start in range(0, len(damage), _CHUNK):
        part = replace(profile, stress=profile.stress[start : start + _CHUNK])
        for share in shares:
            damage[start : start + _CHUNK] += _damage(problem, part, share, step).sum(1)
    return miner.repeats_or_runout(damage)


def assess(problem: Problem) -> Life:
    if faults := input_faults(problem):
        raise InputError(faults)
    cycles, options = spectrum(problem), problem.options
    damages = [_damage(problem, problem.profile, share)[0] for share in cycles.shares]
    total = sum(damage.sum() for damage in damages)
    if not total > 1 / miner.LONGEST:
        draft = Life(math.inf, equations=(NO_DAMAGE,))
        return sum_damage("critical-distance", problem, draft, cycles.cycles, np.zeros(len(cycles.cycles.count)))
    ranked = sorted(zip(cycles.shares, damages, strict=True), key=lambda pair: -pair[1].sum())
    curves = [notched_curve(problem, share.curve) for share, _ in ranked]
    (share, damage), curve = ranked[0], curves[0]
    factor, hurt = sn_curve.survival_factor(share.curve, options.survival), damage > 0
    log_cycles = float(np.average(np.log(share.count[hurt] / factor) - np.log(damage[hurt]), weights=damage[hurt]))
    length = float(sn_curve.distance_at(curve.distance, log_cycles)) if curve.distance else None
    amplitude = straight_path(problem.loading).amplitude
    effective = float(curve.effective(problem.profile, amplitude, np.array([log_cycles]))[0])
    warnings = [warning for each in curves for warning in each.warnings]
    warnings += sn_curve.range_warnings(share.curve, math.exp(log_cycles))
    warnings += sn_curve.reach_warnings(problem.profile, curve.where, length)
    beyond = sum(damage[share.converted].sum() for share, damage in ranked) / total
    if beyond > 0.05:
        known = ", ".join(f"{each.ratio:g}" for each in problem.material.sn_curves)
        warnings.append(
            Notice(
                "ratio-extrapolated",
                f"{beyond:.0%} of the damage is from cycles at ratios beyond the material's curves (R = {known}). They "
                "were converted to the outermost curve by Smith, Watson and Topper's rule. Add a curve at their ratio.",
            )
        )
    values = {
        "ratio": share.curve.ratio,
        "effective_stress": curve.where,
        "equivalent_stress": curve.kind,
        "critical_distance": length,
        "effective_amplitude": effective,
        "notch_factor": effective / nominal_equivalent(problem.profile, amplitude, curve.kind),
        "survival": options.survival,
        "scatter": share.curve.scatter,
    }
    constant = isinstance(problem.loading, ConstantAmplitude)
    charts = later(_chart, problem, curve, 1 / total if constant else None)
    draft = Life(math.nan, values, {}, _equations(problem, curves), tuple(dict.fromkeys(warnings)), charts)
    return _concluded(problem, draft, cycles, damages, effective)


def _inputs(problem: Problem) -> set[str]:
    keys = {"material.sn_curves", "analysis.effective_stress", "analysis.survival"} | maxima_inputs(problem)
    if problem.profile.has_depth and not all(curve.critical_distance for curve in problem.material.sn_curves):
        keys |= {"material.critical_distance" if problem.material.critical_distance else "material.endurance"}
    return keys


def _equations(problem: Problem, curves: list[NotchedCurve]) -> tuple[str, ...]:
    lines = []
    for curve in curves:
        plain, read, distance = curve.plain, sn_curve.PLACES[curve.where], sn_curve.distance_text(curve.distance)
        strength = f"{plain.coefficient:.5g}·N^{plain.exponent:.4g} MPa"
        lines.append(f"R = {plain.ratio:g}: σ_a ({curve.kind}, {read}) = {strength}{distance}")
    if not isinstance(problem.loading, ConstantAmplitude):
        lines.append("Each cycle has its own N and L, with no fatigue limit")
    if not at_ratio(problem.material.sn_curves, load_ratio(problem)) or not isinstance(
        problem.loading, ConstantAmplitude
    ):
        lines += [
            "A cycle between two curves' ratios takes both their damages, weighted linearly in ln(1 − R)",
            "A cycle beyond the outermost ratio goes to that curve at equal σ_max·σ_a; none if σ_max ≤ 0",
        ]
    if problem.options.survival != 0.5:
        lines.append(f"log10 N = log10 N_50 − z·s, for log-normal lives and a survival of {problem.options.survival:g}")
    return tuple(lines)


def _concluded(problem: Problem, draft: Life, cycles: Spectrum, damages: list[Array], effective: float) -> Life:
    """List the cycles by their effective stress, `effective` being the amplitude of the largest."""
    counted, damage = cycles.cycles, np.zeros(len(cycles.cycles.count))
    for share, part in zip(cycles.shares, damages, strict=True):
        damage[share.index] += part / counted.count[share.index]
    scale = 2 * effective / counted.range.max()
    counted = replace(counted, range=counted.range * scale, mean=counted.mean * scale)
    # The survival is in the damage already.
    return sum_damage("critical-distance", replace(problem, options=Options()), draft, counted, damage)


def _chart(problem: Problem, curve: NotchedCurve, cycles: float | None) -> Chart:
    plain, amplitude = curve.plain, straight_path(problem.loading).amplitude
    low, high = sorted(plain.cycles_range or (1e4, 1e7))
    lives = np.geomspace(min(low / 2, cycles or low), max(high * 2, cycles or high), 60)
    nominal = nominal_equivalent(problem.profile, amplitude, curve.kind)
    strength = sn_curve.strength_at(plain, lives)
    notched = nominal * strength / np.maximum(curve.effective(problem.profile, amplitude, np.log(lives)), 1e-30)
    series = [Series("Plain", lives, strength), Series("This notch, median", lives, notched, group=1)]
    if (survival := problem.options.survival) != 0.5:
        shifted = lives * sn_curve.survival_factor(plain, survival)
        series.append(Series(f"This notch, survival {survival:g}", shifted, notched, "dashed", 1))
    if cycles:
        series.append(Series("This load", [cycles], [nominal], "highlight"))
    title = f"S-N curves at R = {plain.ratio:g}"
    return Chart("critical-distance-sn", title, "Cycles", "Nominal amplitude, MPa", tuple(series), True, True)


METHOD = Method(
    "critical-distance",
    "Susmel and Taylor, Fatigue Fract. Eng. Mater. Struct. 30 (2007) 567",
    input_faults,
    assess,
    life_field,
    _inputs,
    labels={
        **HISTORY_LABELS,
        **NOTCH_FACTOR_LABEL,
        "ratio": ("Ratio of the S-N curve that takes most damage", ""),
        "effective_stress": ("Effective stress", ""),
        "equivalent_stress": ("Equivalent stress", ""),
        "critical_distance": ("Critical distance at this life", "mm"),
        "effective_amplitude": ("Effective amplitude of the largest cycle", "MPa"),
        **sn_curve.SCATTER_LABELS,
    },
)
