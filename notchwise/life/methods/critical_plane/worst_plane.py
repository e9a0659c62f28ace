"""The worst plane at each of many points, with the stress tensor read at a critical distance that depends on life."""

import math
from dataclasses import dataclass

import numpy as np

from notchwise.core.profile import StressProfile
from notchwise.core.progress import report
from notchwise.core.tensors import COLUMNS, ROWS, Array, as_matrix, mises, rotate
from notchwise.life.damage.miner import LONGEST
from notchwise.life.damage.sn_curve import distance_at
from notchwise.life.methods.critical_plane.condensing import excerpt
from notchwise.life.methods.critical_plane.criteria import FINDLEY, Criterion
from notchwise.life.methods.critical_plane.hardening import Hardening, nonproportionality
from notchwise.life.methods.critical_plane.notch_correction import local_path
from notchwise.life.methods.critical_plane.paths import LONG_PATH, Counting, LoadPath
from notchwise.life.methods.critical_plane.plane_search import PlaneSearch, Resolution
from notchwise.life.methods.critical_plane.tube import Tube
from notchwise.life.plasticity.notch_rule import NotchRule
from notchwise.materials.sn_constants import DistanceLaw
from notchwise.postprocess.readings.point_and_line import TcdMethod, depth_weights, effective_amplitude

_USUAL_LIFE = 13.0  # ln N


@dataclass(frozen=True, eq=False)
class PlaneModel:
    """A criterion, and the stresses that it is applied to."""

    criterion: Criterion
    where: TcdMethod = "peak"
    distance: DistanceLaw | None = None
    rule: NotchRule | None = None
    residual_stress: float = 0.0
    follows_opening: bool = False  # whether each load's tensor is scaled to its effective stress by "auto"
    extra_hardening: float = 0.0  # α
    tube: Tube | None = None  # a plain specimen, whose stresses take the place of the notch correction

    @property
    def depends_on_life(self) -> bool:
        """Whether the stress is read at a distance that changes with the life."""
        return self.distance is not None and self.distance.exponent != 0 and self.where != "peak"


@dataclass(frozen=True, eq=False)
class Planes:
    """The worst plane of each point."""

    damage: Array  # of one repetition of the load
    log_cycles: Array  # ln N of its cycles, averaged by their damage
    normal: Array


@dataclass(frozen=True, eq=False)
class LocalStates:
    """Unit tensors (points, loads, 6) in each point's own `frame`, and their weights (points, rows, samples)."""

    frame: Array
    tensors: Array
    weights: Array


def tensors_at(model: PlaneModel, profile: StressProfile, log_cycles: Array) -> Array:
    """Each point's unit tensors at the critical distance of its life."""
    length = distance_at(model.distance, log_cycles) if model.distance else None
    weights = depth_weights(profile, model.where, length)[..., None, :]
    tensors = (weights[..., None, :] @ profile.stress)[..., 0, :]
    if not model.follows_opening or model.where == "peak":
        return tensors
    effective = effective_amplitude(profile.stress, lambda values: (weights * values).sum(axis=-1), "auto")
    return tensors * (effective / np.maximum(mises(tensors), np.maximum(effective / 10, 1e-100)))[..., None]


def solve_planes(
    model: PlaneModel, profile: StressProfile, path: LoadPath, resolution: Resolution, start: float = _USUAL_LIFE
) -> Planes:
    """The worst planes of a profile with one leading axis, where L = A·N^B is taken at the life that it leads to.

    `start` is a first guess at ln N.
    """
    step = max(1, 200_000 // max(len(path.loads), 20))
    count, parts = len(profile.stress), []
    for first in range(0, count, step):
        if count > step:
            report(f"critical-plane: {100 * first // count} % of {count:,} surface points")
        some = StressProfile(profile.distance, profile.loads, profile.stress[first : first + step])
        parts.append(_solve(model, some, path, resolution, start))
    found = np.concatenate(parts)
    return Planes(found[:, 0], found[:, 1], found[:, 2:])


def solve_point(
    model: PlaneModel, profile: StressProfile, path: LoadPath, resolution: Resolution
) -> tuple[Planes, Array, LocalStates]:
    """`solve_planes` for a profile of one point, with the unit tensors and the local states at that life."""
    report(f"critical-plane: following the stress through {len(path.loads):,} samples")
    planes = solve_planes(model, profile, path, resolution) if model.depends_on_life else None
    tensors = tensors_at(model, profile, np.array([_USUAL_LIFE]) if planes is None else planes.log_cycles)
    states = local_states(model, tensors, path, resolution)
    return planes or worst_planes(model.criterion, states, path, resolution), tensors, states


def _solve(model: PlaneModel, profile: StressProfile, path: LoadPath, resolution: Resolution, start: float) -> Array:
    """Secant steps on ln N, kept inside a bracket."""
    count, limit = len(profile.stress), math.log(LONGEST)
    found, active = np.empty((count, 5)), np.arange(count)
    guess, low, high = np.full(count, np.clip(start, 0, limit)), np.zeros(count), np.full(count, limit)
    before, missed = guess - 1, None
    for _ in range(60):
        tensors = tensors_at(model, StressProfile(profile.distance, profile.loads, profile.stress[active]), guess)
        planes = worst_planes(model.criterion, local_states(model, tensors, path, resolution), path, resolution)
        found[active] = np.column_stack([planes.damage, planes.log_cycles, planes.normal])
        if not model.depends_on_life:
            break
        miss = np.clip(planes.log_cycles, 0, limit) - guess
        low, high = np.where(miss > 0, guess, low), np.where(miss > 0, high, guess)
        slope = 1.0 if missed is None else np.maximum((missed - miss) / (guess - before), 0.1)
        following = guess + miss / slope
        following = np.where((following >= low) & (following <= high), following, (low + high) / 2)
        left = (np.abs(miss) > resolution.tolerance) & (high - low > resolution.tolerance / 10)
        if not left.any():
            break
        active, before, missed, guess, low, high = (x[left] for x in (active, guess, miss, following, low, high))
    return found


def local_states(model: PlaneModel, tensors: Array, path: LoadPath, resolution: Resolution) -> LocalStates:
    """Add the residual stress and apply the notch correction.

    Findley's criterion keeps the elastic amplitudes, as the TCD does, and takes only the relaxed mean from it.
    """
    loads = path.loads
    if model.residual_stress:
        tensors = np.concatenate([tensors, _unit_residual(tensors, loads)[:, None]], axis=1)
        loads = np.vstack([loads.T, np.full(len(loads), model.residual_stress)]).T
    frame = _own_frame(tensors, loads)
    tensors = np.ascontiguousarray(rotate(tensors, frame[:, None]))
    relaxation = np.zeros((*tensors.shape[:2], 1))
    # A cycle about zero leaves no mean stress to relax.
    centred = path.single and model.criterion.kind == FINDLEY and np.abs(loads.mean(axis=0)).max() < 1e-9
    passes = 2 if len(loads) > LONG_PATH else 3
    if model.tube is not None:
        return LocalStates(frame, tensors, model.tube.local_path(loads, resolution.surfaces, passes))
    if model.rule is not None and not centred:
        hardening = _hardening(model, tensors, loads)
        settling = excerpt(path) > 0 if resolution.rough else None
        local = local_path(tensors, loads, model.rule, resolution.surfaces, passes, hardening, settling)
        if model.criterion.kind != FINDLEY:
            return LocalStates(frame, tensors, local)
        relaxation = _middle(local[:, : loads.shape[1]]) - _middle(loads.T)
    return LocalStates(frame, tensors, np.ascontiguousarray(loads.T + relaxation))


def _hardening(model: PlaneModel, tensors: Array, loads: Array) -> Hardening | None:
    if not model.extra_hardening:
        return None
    shear_modulus = model.criterion.youngs_modulus / (2 * (1 + model.criterion.poisson_ratio))
    return Hardening(1 + model.extra_hardening * nonproportionality(tensors, loads), 3 * shear_modulus)


def worst_planes(criterion: Criterion, states: LocalStates, path: LoadPath, resolution: Resolution) -> Planes:
    search = PlaneSearch(criterion, Counting(path.single, path.extra, np.zeros(0)), states.tensors, states.weights)
    worst = search.worst(resolution, excerpt(path))
    damage, moment = worst.sums.T
    log_cycles = np.divide(moment, damage, out=np.full(len(damage), np.inf), where=damage > 0)
    return Planes(damage * path.times, log_cycles, np.einsum("pi,pij->pj", worst.triads[:, 0], states.frame))


def _middle(signals: Array) -> Array:
    return (signals.max(axis=-1, keepdims=True) + signals.min(axis=-1, keepdims=True)) / 2


def _unit_residual(tensors: Array, loads: Array) -> Array:
    """A residual stress of 1 in the directions in which the stress cycles.

    It is Σ (Δσ_load)², as matrices, over its largest eigenvalue: uniaxial under one normal stress, and equal on both
    principal planes in shear. It changes smoothly with the loads, and steady ones do not turn it.
    """
    ranges = as_matrix(tensors * np.ptp(loads, axis=0)[:, None])
    squares = (ranges @ ranges).sum(axis=1)
    return (squares / np.maximum(np.linalg.eigvalsh(squares)[:, 2, None, None], 1e-200))[:, ROWS, COLUMNS]


def _own_frame(tensors: Array, loads: Array) -> Array:
    """Axes (rows) that the stresses themselves define, so that the search is the same however the part is turned."""
    size, order = np.ptp(loads, axis=0) + np.abs(loads).max(axis=0), np.arange(loads.shape[1])
    frame = np.swapaxes(np.linalg.eigh(as_matrix((size * 0.83**order) @ tensors))[1], 1, 2)
    shears = rotate((size * np.cos(1 + 2.4 * order)) @ tensors, frame)[:, 3:]
    signs = np.array([[1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1]])
    scores = shears @ (signs * np.roll(signs, -1, axis=1) * [1, 0.7, 0.4]).T
    return frame * signs[scores.argmax(axis=1)][:, :, None]
