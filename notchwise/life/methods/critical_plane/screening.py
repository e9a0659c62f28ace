"""Critical-plane damage over a whole surface: a quick estimate everywhere, and the full search where it matters."""

from dataclasses import replace

import numpy as np

from notchwise.core.profile import StressProfile
from notchwise.core.progress import report
from notchwise.core.tensors import Array, Indices
from notchwise.life.cycles.loading import Loading
from notchwise.life.methods.critical_plane.condensing import stand_in
from notchwise.life.methods.critical_plane.paths import LONG_PATH, LoadPath, load_path
from notchwise.life.methods.critical_plane.plane_search import COARSE, FINE, MEDIUM, Resolution
from notchwise.life.methods.critical_plane.worst_plane import PlaneModel, solve_planes, tensors_at

_BUDGET = 200_000  # points times samples that are counted in full
_FEWEST, _MOST = 9, 120  # points counted in full, whatever the budget
_POLISHED = 12  # the worst points get the search that a single point would


def full_resolution(path: LoadPath) -> Resolution:
    return FINE if len(path.loads) <= LONG_PATH else MEDIUM


def damage_field(model: PlaneModel, profile: StressProfile, loading: Loading) -> Array:
    """The damage of one repetition at each point of a profile with one leading axis."""
    path, damage = load_path(loading), np.zeros(len(profile.stress))
    live = np.arange(len(damage))

    def at(points: Indices, path: LoadPath, resolution: Resolution) -> Array:
        return solve_planes(model, replace(profile, stress=profile.stress[points]), path, resolution).damage

    polished = int(np.clip(_BUDGET // (20 * len(path.loads)), 1, _POLISHED))
    if len(live) > polished:
        if path.single:
            damage[live] = at(live, load_path(loading, COARSE.samples), COARSE)
        elif len(live) * len(path.loads) <= _BUDGET or len(live) <= _FEWEST:
            damage[live] = at(live, path, COARSE)
        else:
            damage[live] = _screened(model, replace(profile, stress=profile.stress[live]), path)
    worst = live[np.argsort(-damage[live], kind="stable")[:polished]]
    if len(live) <= polished or len(path.loads) <= LONG_PATH:
        exact = at(worst, path, full_resolution(path))
        # The estimates share most of their error, and none may outrank the points that were searched in full.
        damage *= exact.max() / (damage.max() or 1.0) * (1 - 1e-9)
        damage[worst] = exact
    return damage


def _screened(model: PlaneModel, profile: StressProfile, path: LoadPath) -> Array:
    """Estimate every point on the stand-in cycle, and count the whole history at some.

    These are first the suspects whose stresses are least alike, then twice the worst by the estimate so far. Every
    other point's estimate is corrected as that of the counted point whose stresses are most like its own.
    """
    planes = solve_planes(model, profile, stand_in(path), COARSE)
    estimate, log_cycles, offset = np.maximum(planes.damage, 1e-100), np.minimum(planes.log_cycles, 50), 0.0
    tensors = tensors_at(model, profile, log_cycles) * np.ptp(path.loads, axis=0)[:, None]
    # How each load's stress compares with each other's: the same in any axes.
    likeness = np.einsum("plc,c,pmc->plm", tensors, [1, 1, 1, 2, 2, 2], tensors).reshape(len(estimate), -1)
    nearness, correction = np.full(len(estimate), np.inf), np.ones(len(estimate))
    suspects = estimate >= estimate.max() / 30
    scale, budget = np.abs(likeness).max(), int(np.clip(_BUDGET // len(path.loads), _FEWEST, _MOST))
    for turn in range(budget):
        fresh = nearness > 1e-4 * scale
        rank = nearness * suspects if 0 < turn <= budget // 3 else estimate * correction
        point = int(np.where(fresh, rank, -1).argmax())
        if not fresh[point]:
            break
        report(f"critical-plane: counting the history at surface point {turn + 1} of at most {budget}")
        one = replace(profile, stress=profile.stress[point : point + 1])
        counted = solve_planes(model, one, path, COARSE, log_cycles[point] + offset)
        offset = min(counted.log_cycles[0], 50) - log_cycles[point]
        apart = np.abs(likeness - likeness[point]).max(axis=1)
        estimate[point] = max(estimate[point], 1e-6 * counted.damage[0])
        correction[apart < nearness] = counted.damage[0] / estimate[point]
        nearness = np.minimum(nearness, apart)
    return estimate * correction
