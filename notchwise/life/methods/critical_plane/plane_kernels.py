"""Compiled loops of the critical-plane search: the damage on one plane, and the climb to a worse one.

A plane is a triad of unit vectors: its normal, the direction of shear, and their cross product.
"""

import math

import numpy as np

from notchwise.core.compiled import compiled
from notchwise.core.tensors import Array, Indices
from notchwise.life.methods.critical_plane.criteria import FINDLEY, MEAN_LIMIT, SWT, Criterion
from notchwise.life.methods.critical_plane.paths import Counting

_UNLIKE = 4.0  # a loop counts at most this many times the smaller share of its ends
_MOST_SWEEPS = 12  # with turns of one size


@compiled(inline=True)
def _record(loops: Array, row: int, amplitude: float, high: float, low: float, count: float) -> None:
    """`count` cycles of the counted quantity, during which the normal stress spans `low` to `high`."""
    loops[row, 0], loops[row, 1], loops[row, 2], loops[row, 3] = amplitude, high, low, count


@compiled()
def _miner(criterion: Criterion, loops: Array, found: int) -> tuple[float, float]:
    """Σ n/N and Σ n·ln N/N over the first `found` loops, whose amplitudes it overwrites.

    Each stage has a loop of its own, so that the processor overlaps the logarithms, and then the exponentials.
    """
    table, sensitivity = criterion.log_cycles, criterion.normal_sensitivity
    for i in range(found):
        amplitude, high, low = loops[i, 0], loops[i, 1], loops[i, 2]
        if criterion.kind == FINDLEY:
            swing = (high - low) / 2
            mean = min((high + low) / 2, MEAN_LIMIT * (amplitude + swing))
            parameter = amplitude + sensitivity * (swing + criterion.mean_sensitivity * mean)
        elif criterion.kind == SWT:
            parameter = amplitude * high
        else:
            parameter = amplitude * (1 + sensitivity * high)
        loops[i, 0] = math.log(parameter) if parameter > 0 else -math.inf
    damage = moment = 0.0
    for i in range(found):
        if loops[i, 0] > -math.inf:
            position = (loops[i, 0] - criterion.start) / criterion.step
            row = int(min(max(position, 0.0), len(table) - 2))
            life = max(table[row] + (position - row) * (table[row + 1] - table[row]), -300.0)
            share = loops[i, 3] * math.exp(-life)
            damage, moment = damage + share, moment + share * life
    return damage, moment


@compiled()
def _rainflow(counted: Array, normal: Array, shares: Array, stack: Array, loops: Array) -> int:
    """Record the closed loops of a repeating signal, and return their number.

    The stack keeps, with each open reversal, the extremes of the normal stress since then, and the reversal's share.
    Each half of a loop counts as the share of its end. A loop between very unlike shares may be a mere jump in an
    excerpt, so its count is limited.
    """
    samples, weighted = len(counted), len(shares) > 0
    t, value = 0, counted[0]
    for i in range(samples):
        if counted[i] > value:
            t, value = i, counted[i]
    stress, sense, top, found = normal[t], -1.0, 0, 0
    share = shares[t] if weighted else 1.0
    high = low = stress
    closes_at = -math.inf  # the level at which the last open loop closes
    stack[0, 0], stack[0, 3] = value, share
    for _ in range(samples):
        t = t + 1 if t + 1 < samples else 0
        following = counted[t]
        change = following - value
        if change * sense < 0:
            closes_at, stack[top, 1], stack[top, 2] = stack[top, 0], high, low
            top, sense, high, low = top + 1, -sense, stress, stress
            stack[top, 0], stack[top, 3] = value, share
        while (following - closes_at) * sense >= 0 and top > 0 and change != 0:
            closing = stress + (normal[t] - stress) * (closes_at - value) / change
            high, low = max(high, stack[top - 1, 1], closing), min(low, stack[top - 1, 2], closing)
            one, other = stack[top, 3], stack[top - 1, 3]
            count = min((one + other) / 2, _UNLIKE * min(one, other))
            _record(loops, found, abs(stack[top, 0] - closes_at) / 2, high, low, count)
            found += 1
            if top == 1:
                top, sense, high, low = 0, -1.0, closing, closing
            else:
                top -= 2
                high, low = max(high, stack[top, 1]), min(low, stack[top, 2])
            closes_at = stack[top - 1, 0] if top else -math.inf
        value, stress = following, normal[t]
        share = shares[t] if weighted else 1.0
        high, low = max(high, stress), min(low, stress)
    return found


@compiled(inline=True)
def _resolve(tensors: Array, i: int, triad: Array, row: int) -> float:
    """triad[row]·σ·triad[0]."""
    x, y, z, u, v, w = triad[0, 0], triad[0, 1], triad[0, 2], triad[row, 0], triad[row, 1], triad[row, 2]
    direct = tensors[i, 0] * x * u + tensors[i, 1] * y * v + tensors[i, 2] * z * w
    return direct + tensors[i, 3] * (x * v + y * u) + tensors[i, 4] * (y * w + z * v) + tensors[i, 5] * (x * w + z * u)


@compiled(inline=True)
def _project(criterion: Criterion, tensors: Array, path: Array, triad: Array, counted: Array, normal: Array) -> None:
    """Fill in the quantity that the criterion counts on a plane, and the normal stress, against time."""
    loads, nu, modulus = len(tensors), criterion.poisson_ratio, criterion.youngs_modulus
    for t in range(len(counted)):
        counted[t] = normal[t] = 0.0
    for i in range(loads):
        direct = _resolve(tensors, i, triad, 0)
        if criterion.kind == SWT:
            trace = tensors[i, 0] + tensors[i, 1] + tensors[i, 2]
            elastic, plastic = ((1 + nu) * direct - nu * trace) / modulus, 1.5 * direct - 0.5 * trace
        else:
            shear = _resolve(tensors, i, triad, 1)
            elastic, plastic = (shear if criterion.kind == FINDLEY else 2 * (1 + nu) / modulus * shear), 3 * shear
        for t in range(len(counted)):
            counted[t] += elastic * path[i, t]
            normal[t] += direct * path[i, t]
        if criterion.kind != FINDLEY:
            for t in range(len(counted)):
                counted[t] += plastic * path[loads + i, t]


@compiled()
def _workspace(samples: int, counting: Counting) -> tuple[Array, Array, Array, Array]:
    """Room for the two signals, the stack and the loops."""
    loops = np.empty((samples // 2 + 1 + len(counting.extra), 4))
    return np.empty(samples), np.empty(samples), np.empty((samples + 2, 4)), loops


@compiled()
def _damage(
    criterion: Criterion, counting: Counting, tensors: Array, path: Array, triad: Array, work: tuple[Array, ...]
) -> tuple[float, float]:
    """Σ n/N and Σ n·ln N/N on one plane."""
    counted, normal, stack, loops = work
    _project(criterion, tensors, path, triad, counted, normal)
    if counting.single:
        top = bottom = counted[0]
        high = low = normal[0]
        for t in range(1, len(counted)):
            top, bottom = max(top, counted[t]), min(bottom, counted[t])
            high, low = max(high, normal[t]), min(low, normal[t])
        _record(loops, 0, (top - bottom) / 2, high, low, 1.0)
        return _miner(criterion, loops, 1)
    found, extra = _rainflow(counted, normal, counting.shares, stack, loops), counting.extra
    for t in range(1, len(extra)):
        if extra[t] != 0:
            high, low = max(normal[t], normal[t - 1]), min(normal[t], normal[t - 1])
            _record(loops, found, abs(counted[t] - counted[t - 1]) / 2, high, low, extra[t])
            found += 1
    return _miner(criterion, loops, found)


@compiled()
def _turn(rotation: Array, triad: Array, out: Array) -> None:
    for i in range(3):
        for j in range(3):
            out[i, j] = rotation[i, 0] * triad[0, j] + rotation[i, 1] * triad[1, j] + rotation[i, 2] * triad[2, j]


@compiled()
def damages(
    criterion: Criterion, counting: Counting, tensors: Array, paths: Array, points: Indices, triads: Array
) -> Array:
    """Σ n/N and Σ n·ln N/N on each triad, at its own one of `points`: (triads, 2).

    `tensors` is (points, loads, 6) and `paths` is (points, rows, samples).
    """
    sums, work = np.empty((len(triads), 2)), _workspace(paths.shape[2], counting)
    for i, point in enumerate(points):
        sums[i, 0], sums[i, 1] = _damage(criterion, counting, tensors[point], paths[point], triads[i], work)
    return sums


@compiled()
def climb(
    criterion: Criterion,
    counting: Counting,
    tensors: Array,
    paths: Array,
    points: Indices,
    triads: Array,
    sums: Array,
    turns: Array,
) -> None:
    """Compass search: turn each triad while that adds damage.

    `turns` is (axes, 2, 3, 3): a rotation about each axis, and its inverse.
    `triads` and their `sums`, as `damages` gives them, change in place.
    """
    work, trial = _workspace(paths.shape[2], counting), np.empty((3, 3))
    tried = np.empty((len(turns), 2), np.bool_)  # the turns that are known not to help, by axis and sense
    for i, point in enumerate(points):
        unit, path, triad = tensors[point], paths[point], triads[i]
        tried[:] = False
        for _ in range(_MOST_SWEEPS):
            before = sums[i, 0]
            for axis in range(len(turns)):
                for sense in range(2):
                    if tried[axis, sense]:
                        continue
                    _turn(turns[axis, sense], triad, trial)
                    damage, moment = _damage(criterion, counting, unit, path, trial, work)
                    tried[axis, sense] = True
                    if damage > sums[i, 0] * (1 + 1e-9):
                        for row in range(3):
                            triad[row, 0], triad[row, 1], triad[row, 2] = trial[row, 0], trial[row, 1], trial[row, 2]
                        sums[i, 0], sums[i, 1] = damage, moment
                        tried[:] = False
                        tried[axis, 1 - sense] = True
                        break
            if sums[i, 0] == before:
                break
