"""`critical-plane`: the life on the worst plane of the stress tensor at the critical distance, under any load."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from importlib import import_module

import numpy as np

from notchwise.core.charts import Chart, Series
from notchwise.core.deferred import later
from notchwise.core.errors import Fault
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array, as_matrix, mises, rotate
from notchwise.core.threads import Outcome, in_threads
from notchwise.life.cycles.loading import ConstantAmplitude
from notchwise.life.damage import sn_curve
from notchwise.life.damage.miner import repeats_or_runout
from notchwise.life.damage.summation import NO_DAMAGE, length_cautions, order_cautions
from notchwise.life.methods.critical_plane.hardening import (
    HARDENING_LABELS,
    hardening_values,
    hardening_warnings,
    nonproportionality,
)
from notchwise.life.methods.critical_plane.paths import LONG_PATH, LoadPath, load_path
from notchwise.life.methods.critical_plane.plane_search import COARSE, Resolution
from notchwise.life.methods.critical_plane.screening import damage_field, full_resolution
from notchwise.life.methods.critical_plane.setup import findley_curve, in_phase, input_faults, inputs, setup
from notchwise.life.methods.critical_plane.steady_torque import shorter, without_steady_torque
from notchwise.life.methods.critical_plane.worst_plane import LocalStates, PlaneModel, solve_point
from notchwise.life.problem import Life, Method, Problem
from notchwise.life.stress.effective import NOTCH_FACTOR_LABEL
from notchwise.life.stress.load_ratio import reference_load
from notchwise.life.stress.validity import is_largely_shear
from notchwise.postprocess.readings.equivalent_stress import nominal_equivalent

# Of its range. The measured mean of a reversed torque is never quite 0, and so little hardly moves the worst point.
_SLIGHT_TORQUE = 2e-3


def life_field(problem: Problem) -> Array:
    return np.min(_each_reading(_life_field, problem, _is_long(problem)), axis=0)


def assess(problem: Problem) -> Life:
    return _shortest_life(problem, full_resolution(load_path(problem.loading)))


def assess_roughly(problem: Problem) -> Life:
    """`assess`, with the coarse search of a life field if the path is long."""
    return _shortest_life(problem, COARSE) if _is_long(problem) else assess(problem)


def _is_long(problem: Problem) -> bool:
    return len(load_path(problem.loading).loads) > LONG_PATH


def _each_reading(function: Callable[[Problem], Outcome], problem: Problem, rough: bool) -> list[Outcome]:
    """The function of the problem as loaded, and then of that without its steady torque if it has any."""
    import_module("notchwise.core.compiled")  # numba loads, and checks its memory, before there are threads to race it
    untwisted = without_steady_torque(problem, _SLIGHT_TORQUE if rough else 0.0)
    return in_threads(function, [problem] if untwisted is None else [problem, untwisted])


def _shortest_life(problem: Problem, resolution: Resolution) -> Life:
    return reduce(shorter, _each_reading(partial(_assess, resolution=resolution), problem, resolution.rough))


def _life_field(problem: Problem) -> Array:
    ready = setup(problem)
    return repeats_or_runout(damage_field(ready.model, problem.profile, problem.loading)) * ready.survival_factor


def _assess(problem: Problem, resolution: Resolution) -> Life:
    ready, path = setup(problem), load_path(problem.loading)
    model, profile = ready.model, replace(problem.profile, stress=problem.profile.stress[None])
    planes, tensors, states = solve_point(model, profile, path, resolution)
    if np.isinf(repeats_or_runout(planes.damage)[0]):
        return Life(
            math.inf,
            {"criterion": ready.name},
            equations=(NO_DAMAGE,),
            warnings=_named(_shear_warnings(problem, resolution)),
        )
    log_cycles, normal = float(planes.log_cycles[0]), planes.normal[0]
    normal = normal * np.sign(normal[np.abs(normal).argmax()])
    law = None if model.where == "peak" else model.distance
    length = float(sn_curve.distance_at(law, log_cycles)) if law else None
    mix = reference_load(problem.loading)
    normal_stress, shear_stress = _on_plane(states, normal)
    values = {
        "criterion": ready.name,
        "normal": [round(float(x), 4) + 0.0 for x in normal],
        "angle_to_axis": math.degrees(math.acos(min(1.0, abs(normal[0])))),
        "shear_amplitude": float(np.ptp(shear_stress) / 2),
        "normal_stress_max": float(normal_stress.max()),
        "effective_stress": model.where,
        "critical_distance": length,
        "notch_factor": float(mises(mix @ tensors[0])) / nominal_equivalent(profile, mix),
    }
    warnings = [
        *ready.warnings,
        *_shear_warnings(problem, resolution),
        *sn_curve.reach_warnings(profile, model.where, length),
    ]
    cycles = math.exp(min(log_cycles, 700))
    if curve := findley_curve(problem):
        values |= {"survival": problem.options.survival, "scatter": curve.scatter}
        warnings += sn_curve.range_warnings(curve, cycles)
    else:
        warnings += length_cautions(cycles, cycles, isinstance(problem.loading, ConstantAmplitude))
        if problem.loading.path is None:
            factor = _nonproportionality(model, tensors, path)
            values |= hardening_values(problem.material, factor)
            warnings += hardening_warnings(problem.material, factor)
    equations = [
        f"The stress tensor {sn_curve.PLACES[model.where]}{sn_curve.distance_text(law)}; "
        "the critical plane is the one with most damage",
        *ready.equations,
    ]
    if not path.single:
        equations.append("Rainflow on each plane, with the normal stress over each closed loop; D = Σ n/N (Miner)")
    repeats = float(ready.survival_factor / planes.damage[0])
    named = _named([*warnings, *order_cautions(problem, repeats)])
    return Life(repeats, values, {}, tuple(equations), named, later(_chart, path, normal_stress, shear_stress))


def _nonproportionality(model: PlaneModel, tensors: Array, path: LoadPath) -> float:
    if model.tube is not None:
        return model.tube.nonproportionality(path.loads)
    return float(nonproportionality(tensors, path.loads)[0])


def _named(warnings: list[Notice]) -> tuple[Notice, ...]:
    return tuple(warning.about("critical-plane") for warning in warnings)


def _shear_warnings(problem: Problem, resolution: Resolution) -> list[Notice]:
    """SWT sees only the stress and strain across a plane, so it misses the shear cracks of a ductile metal."""
    if problem.options.criterion != "swt" or not is_largely_shear(in_phase(problem)):
        return []
    options = problem.options.model_copy(update={"criterion": "fatemi-socie"})
    by_shear = _shortest_life(replace(problem, options=options), resolution)
    unit = "cycles" if isinstance(problem.loading, ConstantAmplitude) else "blocks"
    other = f"{by_shear.repeats:.3g} {unit}" if math.isfinite(by_shear.repeats) else "a run-out"
    text = (
        "the root is largely in shear, where SWT is unsafe for a ductile metal. "
        f"Fatemi and Socie's criterion gives {other} here; remove analysis.criterion to use it."
    )
    return [Notice("swt-in-shear", text)]


def _on_plane(states: LocalStates, normal: Array) -> tuple[Array, Array]:
    """The normal stress on a plane against time, and the shear stress along its longest chord."""
    traction = as_matrix(rotate(states.tensors[0], states.frame[0].T)) @ normal
    weights, direct = states.weights[0, : len(traction)], traction @ normal
    shear = (traction - np.outer(direct, normal)).T @ weights  # (3, samples)
    end = _farthest(shear, shear.mean(axis=1))
    chord = end - _farthest(shear, end)
    return direct @ weights, chord @ shear / (np.linalg.norm(chord) or 1.0)


def _farthest(vectors: Array, origin: Array) -> Array:
    return vectors[:, np.linalg.norm(vectors - origin[:, None], axis=0).argmax()]


def _chart(path: LoadPath, normal_stress: Array, shear_stress: Array) -> Chart:
    shown = np.arange(len(path.loads) + 1) % len(path.loads)
    label = "One repetition"
    if len(shown) > 2000:
        start = max(0, int(np.abs(shear_stress).argmax()) - 1000)
        shown, label = shown[start : start + 2000], "The samples around the largest shear"
    series = (Series(label, shear_stress[shown], normal_stress[shown]),)
    return Chart("critical-plane", "Stress on the critical plane", "Shear stress, MPa", "Normal stress, MPa", series)


def reasons_to_skip(problem: Problem) -> list[Fault]:
    """It counts a history on every plane, which takes a thousand times as long as the other methods."""
    if problem.loading.path is not None and len(problem.loading.samples()) > 5000:
        return [Fault(None, "slow on so long a history, and not needed for a proportional one (name it to run it)")]
    return []


METHOD = Method(
    "critical-plane",
    "Findley (1959); Socie (1987); Fatemi and Socie (1988); Köttgen, Barkey and Socie (1995)",
    input_faults,
    assess,
    life_field,
    inputs,
    searches_surface=True,
    assess_roughly=assess_roughly,
    reasons_to_skip=reasons_to_skip,
    labels={
        "criterion": ("Criterion", ""),
        "normal": ("Normal of the critical plane (x, y, z)", ""),
        "angle_to_axis": ("Angle between that normal and x", "°"),
        "shear_amplitude": ("Largest shear amplitude on the plane", "MPa"),
        "normal_stress_max": ("Largest normal stress on the plane", "MPa"),
        "effective_stress": ("Effective stress", ""),
        "critical_distance": ("Critical distance at this life", "mm"),
        **NOTCH_FACTOR_LABEL,
        **HARDENING_LABELS,
        **sn_curve.SCATTER_LABELS,
    },
)
