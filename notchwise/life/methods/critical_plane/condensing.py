"""Short paths that do about the damage of a long one, by which points and planes are ranked.

The shear on a plane is a combination of the loads. So both paths come from counting such combinations.
"""

from dataclasses import dataclass
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.life.cycles.rainflow import closed_loops
from notchwise.life.methods.critical_plane.paths import LONG_PATH, LoadPath

_SLOPE = 6.0  # the stand-in weighs cycles as an S-N curve of this inverse slope does
_STRETCH = 4  # reversals that an excerpt keeps or drops together
_STRETCHES = 640  # in an excerpt


@dataclass(frozen=True, eq=False)
class _Count:
    """The cycles of one combination of the loads."""

    signal: Array
    one: Indices  # the samples at the two ends of each cycle
    other: Indices
    count: Array


_CONDENSED = WeakKeyDictionary[LoadPath, tuple[LoadPath, Array]]()


def stand_in(path: LoadPath) -> LoadPath:
    """One cycle, repeated, that does about the damage of the whole path on any plane."""
    return _condensed(path)[0]


def excerpt(path: LoadPath) -> Array:
    """For how many samples each one stands in an excerpt of a long history: mostly 0. Empty for any other path."""
    return _condensed(path)[1] if _is_long_history(path) else np.zeros(0)


def _is_long_history(path: LoadPath) -> bool:
    return len(path.loads) > LONG_PATH and not path.extra.size


def _condensed(path: LoadPath) -> tuple[LoadPath, Array]:
    if path not in _CONDENSED:
        counts = [_count(path, direction) for direction in _directions(path.loads)]
        _CONDENSED[path] = _stand_in(path, counts), _excerpt(counts) if _is_long_history(path) else np.zeros(0)
    return _CONDENSED[path]


def _count(path: LoadPath, direction: Array) -> _Count:
    signal, steps = path.loads @ direction, np.flatnonzero(path.extra)
    loops = closed_loops(signal)
    one, other = np.r_[loops.sample[loops.first], steps], np.r_[loops.sample[loops.second], steps - 1]
    return _Count(signal, one, other, np.r_[loops.count, path.extra[steps]])


def _stand_in(path: LoadPath, counts: list[_Count]) -> LoadPath:
    """The cycle whose amplitude follows the counts.

    Counting a combination c of the loads gives an equivalent amplitude A(c) = (Σ a^k)^(1/k), to which every cycle
    adds. The cycle returned runs through the gradients of A, so its amplitude is in proportion to A(c) in each
    direction counted.
    """
    corners, centres, sums, largest = [], [], [], []
    for cycles in counts:
        one, other = path.loads.T.take(cycles.one, axis=1), path.loads.T.take(cycles.other, axis=1)
        amplitude = (cycles.signal[cycles.one] - cycles.signal[cycles.other]) / 2
        weight = cycles.count * np.abs(amplitude) ** (_SLOPE - 2)
        total = weight @ amplitude**2
        if total > 0:
            corners.append((one - other) @ (weight * amplitude) / 2 / total ** (1 - 1 / _SLOPE))
            centres.append((one + other) @ (weight * amplitude**2) / 2)
            sums.append(total)
            largest.append(np.abs(amplitude).max())
    if not sums:
        return LoadPath(path.loads[:1], single=True)
    times = max(sums) / max(largest) ** _SLOPE
    swing = np.array(corners) / times ** (1 / _SLOPE)
    return LoadPath(np.sum(centres, axis=0) / sum(sums) + np.vstack([swing, -swing]), times * path.times, single=True)


def _excerpt(counts: list[_Count]) -> Array:
    """Stretches of the path, each drawn with a chance p in proportion to its damage, and weighted by 1/p.

    So a rare large event is always kept and counts once, while a few of the many small cycles stand for the rest.
    """
    samples = len(counts[0].signal)
    reverses = np.zeros(samples, dtype=bool)
    for cycles in counts:
        reverses[cycles.one] = reverses[cycles.other] = True
    stretch = (np.cumsum(reverses) - 1).clip(0) // _STRETCH
    importance = np.max([_damage_shares(cycles, stretch) for cycles in counts], axis=0)
    chance = _chances(importance + importance.mean() / 10)  # every stretch has some chance
    # Evenly spaced draws along the ranking take their due from every level of damage, with no random numbers.
    ranking = np.argsort(-chance, kind="stable")
    drawn = np.empty(len(chance), dtype=bool)
    drawn[ranking] = np.diff(np.floor(np.cumsum(chance[ranking]) + 0.5), prepend=0) > 0
    return (drawn / chance)[stretch] * reverses


def _damage_shares(cycles: _Count, stretch: Indices) -> Array:
    """Each stretch's largest share of Σ (a·σ_max)³, with σ_max the amplitude a, or the peak in either sense.

    σ_max is at least a/4, since a cycle in compression may still do damage once the root has yielded.
    """
    one, other = cycles.signal[cycles.one], cycles.signal[cycles.other]
    amplitude, stretches = np.abs(one - other) / 2, stretch[-1] + 1
    ends, shares = (stretch[cycles.one], stretch[cycles.other]), np.zeros(stretches)
    for peak in (amplitude, np.maximum(one, other), -np.minimum(one, other)):
        parameter = amplitude * np.maximum(peak, amplitude / 4)
        damage = parameter * parameter * parameter
        in_stretch = sum(np.bincount(end, damage, stretches) for end in ends)
        shares = np.maximum(shares, in_stretch / (damage.sum() or 1.0))
    return shares


def _chances(importance: Array) -> Array:
    """min(1, c·importance), with c such that they add up to `_STRETCHES`."""
    if len(importance) <= _STRETCHES:
        return np.ones(len(importance))
    ascending = np.sort(importance)
    # With the n most important certain, the rest share the remaining draws. The right n gives the largest c.
    rest = np.cumsum(ascending)[::-1][:_STRETCHES]
    return np.minimum(1.0, importance * np.max((_STRETCHES - np.arange(_STRETCHES)) / rest))


def _directions(loads: Array) -> Array:
    """Combinations of the loads, spread evenly over the independent ways in which they vary."""
    centred = loads - loads.mean(axis=0)
    variance, axes = np.linalg.eigh(centred.T @ centred)
    kept = variance > 1e-9 * variance[-1]
    if not kept.any():
        return axes.T[:1]
    basis = axes.T[kept] / np.ptp(loads @ axes[:, kept], axis=0)[:, None]
    rank = len(basis)
    if rank == 2:
        angle = np.linspace(0, np.pi, 12, endpoint=False)
        return np.column_stack([np.cos(angle), np.sin(angle)]) @ basis
    if rank <= 4:
        mixes = np.array([mix for mix in product((1, 0, -1), repeat=rank) if mix > (0,) * rank])
    else:
        mixes = np.vstack([np.eye(rank), np.random.default_rng(0).normal(size=(40, rank))])
    return mixes / np.linalg.norm(mixes, axis=1, keepdims=True) @ basis
