"""A steady torque earns no credit on planes.

It can close the plane that cyclic torsion works on, or relax a tensile mean stress, and so lengthen a calculated
life. The life is therefore the shorter of those with and without it. Findley's criterion leaves out only the part
that never unloads: leaving out the mean of a pulsating torque makes it worse against the notched bars.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from notchwise.core.notices import Notice
from notchwise.core.tensors import Array, mises
from notchwise.life.cycles.loading import Blocks, History
from notchwise.life.methods.critical_plane.paths import load_path
from notchwise.life.methods.critical_plane.setup import findley_curve
from notchwise.life.problem import Life, Problem

_SHIFTED = WeakKeyDictionary[History, dict[bytes, History]]()


def without_steady_torque(problem: Problem, slight: float = 0.0) -> Problem | None:
    """The same problem with no steady torsion, or None if there is no such other one to assess.

    A steady torsion of up to the share `slight` of its own range is left as it is.
    """
    untwisted = problem
    for column in _torques(problem):
        untwisted = _centred(untwisted, column, slight) or untwisted
    return None if untwisted is problem else untwisted


def _torques(problem: Problem) -> list[int]:
    """Which loads twist. Where their names do not say, it is those whose stress at the surface is mostly shear."""
    twists = np.array(problem.profile.loads) == "torsion"
    if not problem.has_nominal_stress:
        tensors = problem.profile.peak.reshape(-1, len(twists), 6)
        twists |= (tensors[..., :3].sum(axis=-1) ** 2).sum(axis=0) < (mises(tensors) ** 2).sum(axis=0) / 4
    return np.flatnonzero(twists).tolist()


def _centred(problem: Problem, column: int, slight: float) -> Problem | None:
    loading = problem.loading
    path = load_path(loading, samples=8)
    torsion = path.loads[:, column]
    before = np.roll(torsion, 1)
    # Each move counts by its length, so that neither the sampling nor a rare overload shifts the centre.
    travel = np.abs(torsion - before) * (1 + 2 * path.extra if path.extra.size else 1)
    centre = np.average((torsion + before) / 2, weights=travel) if travel.any() else torsion[0]
    if findley_curve(problem):
        centre = np.clip(0, torsion.min(), torsion.max())
    if abs(centre) <= max(1e-9 * np.ptp(path.loads, axis=0).max(), slight * np.ptp(torsion)):
        return None
    steady = centre * np.eye(path.loads.shape[1])[column]
    if isinstance(loading, History):
        return replace(problem, loading=_shifted(loading, steady))
    if isinstance(loading, Blocks):
        return replace(problem, loading=replace(loading, steady=loading.steady - steady))
    return replace(problem, loading=replace(loading, mean=loading.mean - steady))


def _shifted(history: History, steady: Array) -> History:
    """Always the same object for the same shift, so that its path is found and counted once."""
    known = _SHIFTED.setdefault(history, {})
    if steady.tobytes() not in known:
        known[steady.tobytes()] = History(history.stress - steady)
    return known[steady.tobytes()]


def shorter(as_loaded: Life, untwisted: Life) -> Life:
    """The life to give, which says so if it is clearly not that of the load itself."""
    if untwisted.repeats >= as_loaded.repeats:
        return as_loaded
    if untwisted.repeats > 0.99 * as_loaded.repeats:
        return replace(as_loaded, repeats=untwisted.repeats)
    with_torque = f"{as_loaded.repeats:.3g}" if np.isfinite(as_loaded.repeats) else "a run-out"
    text = (
        "critical-plane: the life and its stresses are those without the steady part of the torsion, which earns no "
        f"credit. With it, the life would be {with_torque}."
    )
    return replace(untwisted, warnings=(Notice("lower-load-governs", text), *untwisted.warnings))
