"""Findley's curve, its sensitivities k and m, and its own L(N), from all the tests together."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from notchwise.core.tensors import Array
from notchwise.life.calibration.likelihood import BOUNDS, LOG_LENGTHS, Stresses, check_slope, estimate, failure_range
from notchwise.life.calibration.series import FatigueTest, at_worst_points, names, smallest_radius, specimens_that_count
from notchwise.life.calibration.sn_curve_fit import FittedCurve, unfixed_length
from notchwise.life.methods import critical_plane
from notchwise.life.methods.critical_plane.criteria import findley
from notchwise.life.methods.critical_plane.paths import load_path
from notchwise.life.methods.critical_plane.plane_search import MEDIUM
from notchwise.life.methods.critical_plane.worst_plane import PlaneModel, local_states, worst_planes
from notchwise.life.plasticity.notch_rule import NotchRule, rule_for
from notchwise.life.problem import Options
from notchwise.life.stress.effective import critical_distance
from notchwise.materials.constants import Material
from notchwise.materials.sn_constants import CriticalPlaneConstants, FindleyCurve
from notchwise.postprocess.readings.point_and_line import depth_weights

USUAL_K = 0.3
USUAL_LENGTH = 0.1  # mm
_SIGNIFICANT = 3.84  # the fall in deviance that one more parameter must bring: χ² at 95 %
_K, _M = np.linspace(*BOUNDS["k"], 6), np.linspace(*BOUNDS["m"], 4)


def with_findley(material: Material, curve: FindleyCurve) -> Material:
    constants = (material.critical_plane or CriticalPlaneConstants()).model_copy(update={"findley": curve})
    return material.model_copy(update={"critical_plane": constants})


def fit_findley(tests: Sequence[FatigueTest], material: Material, options: Options) -> FittedCurve:
    """Fit at the hot spots, then again at the surface points that this first fit finds worst."""
    fitted = _fit(tests, material, options)
    if all(test.surface is None for test in tests):
        return fitted
    assert isinstance(fitted.curve, FindleyCurve)
    moved = at_worst_points(tests, critical_plane.METHOD, with_findley(material, fitted.curve), Options())
    return _fit(moved, material, options)


def _fit(tests: Sequence[FatigueTest], material: Material, options: Options) -> FittedCurve:
    rule, notes = rule_for(material, options.notch_rule), []
    if rule is None:
        notes.append(
            "There is no material.cyclic and youngs_modulus, so the mean stress stays elastic. Where the root yields, "
            "lives at ratios other than those tested can be out by a factor of 10."
        )
    stresses, known = _tabulate(tests, options, rule), critical_distance(material, -1.0)
    given = {"length": math.log(known or USUAL_LENGTH), "decay": 0.0, "k": USUAL_K, "m": 1.0}
    notched = options.effective_stress != "peak" and any(test.profile.has_depth for test in tests)
    free = {"k", "length"} if notched and specimens_that_count(tests) > 1 else {"k"}
    failed = [test for test in tests if not test.runout]
    ratios = {round(test.ratio, 2) for test in failed}
    while True:
        found = estimate(tests, stresses, given, free)
        # Findley's own form and a constant L stand unless the tests speak clearly against them.
        for key, possible in (("m", len(ratios) > 1), ("decay", "length" in free)):
            if possible and len(failed) > len(found.errors) + 3:
                richer = estimate(tests, stresses, given, found.errors.keys() - {"strength", "slope"} | {key})
                found = richer if richer.deviance < found.deviance - _SIGNIFICANT else found
        if "k" in free and found.errors["k"] > 0.25:
            free -= {"k"}
        elif "length" in free and not found.fixes_length:
            free = {"k"}
        else:
            break
    check_slope(found, tests)
    assumed = []
    if notched and "length" not in free:
        assumed.append("critical_distance")
        source = f"the material's, {known:.3g} mm" if known else f"{USUAL_LENGTH:g} mm, which may be out tenfold"
        notes.append(f"{unfixed_length(tests)}. L is assumed to be {source}.")
    if "k" not in free:
        assumed.append("normal_sensitivity")
        notes.append(
            f"{names(tests)}: the loads are too alike to fix Findley's k, which is assumed to be {USUAL_K:g}. "
            "It takes torsion beside tension or bending."
        )
    elif not 0.001 < found.values["k"] < BOUNDS["k"][1] - 0.001:
        notes.append(
            f"Findley's k ended at its limit, {found.values['k']:.2g}: the criterion suits these tests poorly."
        )
    if "k" in free and not _isolates_k(failed):
        notes.append(
            f"No specimen was tested both in pure torsion and in tension or bending, so k = {found.values['k']:.2f} is "
            "poorly founded. Lives under other loads or phases can be out by a factor of 10."
        )
    if ratios == {-1.0}:
        notes.append("All the tests are fully reversed, so the effect of a mean stress is Findley's, and untested.")
    curve = FindleyCurve.parse(
        {
            "coefficient": found.coefficient,
            "exponent": found.values["slope"],
            "normal_sensitivity": found.values["k"],
            "mean_sensitivity": found.values["m"],
            "critical_distance": found.distance if notched else None,
            "smallest_radius": smallest_radius(tests) if "length" in free else None,
            "scatter": found.scatter,
            "cycles_range": failure_range(tests),
            "effective_stress": options.effective_stress if any(test.profile.has_depth for test in tests) else None,
            "notch_rule": options.notch_rule if rule else "none",
            "assumed": assumed,
        }
    )
    return FittedCurve(curve, tests, found, tuple(f"critical-plane: {note}" for note in notes))


def _isolates_k(tests: Sequence[FatigueTest]) -> bool:
    """Whether the effect of the normal stress can be told from that of the notch."""
    twisted = [test for test in tests if test.has_torsion and np.count_nonzero(test.loading.amplitude) == 1]
    return bool({test.specimen for test in twisted} & {test.specimen for test in tests if test not in twisted})


def _tabulate(tests: Sequence[FatigueTest], options: Options, rule: NotchRule | None) -> Stresses:
    """Search the planes once, on a grid of L, k and m, and let the fit interpolate."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    log_lengths = np.linspace(LOG_LENGTHS[0], LOG_LENGTHS[-1], 30)
    # With this curve, the damage of a cycle is its Findley stress over 1000 MPa.
    unit = findley(FindleyCurve(coefficient=1000, exponent=-1, normal_sensitivity=0))
    table = np.empty((len(_K), len(_M), len(tests), len(log_lengths)))
    for t, test in enumerate(tests):
        path = load_path(test.loading, MEDIUM.samples)
        weights = np.atleast_2d(depth_weights(test.profile, options.effective_stress, np.exp(log_lengths)))
        weights, index = np.unique(weights, axis=0, return_inverse=True)
        tensors = np.einsum("pn,lnc->plc", weights, test.profile.stress)
        states = local_states(PlaneModel(unit, rule=rule), tensors, path, MEDIUM)
        for i, j in np.ndindex(len(_K), len(_M) if test.loading.mean.any() else 1):
            criterion = unit._replace(normal_sensitivity=float(_K[i]), mean_sensitivity=float(_M[j]))
            table[i, j:, t] = 1000 * worst_planes(criterion, states, path, MEDIUM).damage[index.ravel()]
    dense = PchipInterpolator(log_lengths, np.log(np.maximum(table, 1e-30)), axis=3)(LOG_LENGTHS)
    in_k, in_m = CubicSpline(_K, np.eye(len(_K))), CubicSpline(_M, np.eye(len(_M)))
    dense = np.ascontiguousarray(dense)

    def stresses(values: Mapping[str, float]) -> Array:
        return np.tensordot(np.outer(in_k(values["k"]), in_m(values["m"])), dense, axes=2)

    return stresses
