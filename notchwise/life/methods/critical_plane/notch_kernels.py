"""The compiled loop of the multiaxial notch correction: nested von Mises surfaces dragged by the elastic stress."""

import math

import numpy as np
from numpy.typing import NDArray

from notchwise.core.compiled import compiled
from notchwise.core.tensors import Array, Indices

_FORGOTTEN = 100.0  # radii of travel, after which nothing is left of a dragged surface's first position


@compiled(inline=True)
def _drag(radius: float, size: float, along: float, length: float) -> tuple[float, float]:
    """(keep, push), such that a surface's gap after a straight move that drags it is keep·gap + push·move.

    `size` is the gap's squared length, and `along` its part along the move. A dragged centre follows a tractrix,
    which is integrated exactly, so the size of the steps does not matter.
    """
    contact, curvature = math.sqrt(max(along * along + radius * radius - size, 0.0)), 1 / radius
    cosine = min(contact * curvature, 1.0)
    decay = math.exp(-min((length - contact + along) * curvature, _FORGOTTEN))
    ahead, behind = 1 + cosine, (1 - cosine) * decay * decay
    scale = 1 / (ahead + behind)
    keep = 2 * decay * scale
    return keep, (radius * (ahead - behind) * scale - keep * along) / length


@compiled()
def follow(
    metric: Array,
    loads: Array,
    first: Indices,
    radii: Array,
    relief: Array,
    flow: Array,
    passes: int,
    settling: NDArray[np.bool_],
) -> Array:
    """Stress and plastic strain as weights of the unit tensors, (points, 2·loads, samples), in the last pass.

    The load, (loads, samples), rises from zero to sample `first[point]` and repeats. Each surface's centre z takes
    relief·z from the stress and adds flow·z to the plastic strain. Its gap runs from z to the elastic stress.
    The passes before the last visit only the samples that `settling` marks.
    """
    (count, samples), surfaces = loads.shape, radii.shape[1]
    out = np.empty((len(metric), 2 * count, samples))
    gaps, sizes, along = np.empty((count, surfaces)), np.empty(surfaces), np.empty(surfaces)
    dragged, keep, push = np.empty(surfaces, np.uintp), np.empty(surfaces), np.empty(surfaces)
    now, move, pull = np.empty(count), np.empty(count), np.empty(count)
    relieved, flowed = np.empty(count), np.empty(count)
    for point in range(len(metric)):
        gaps[:], sizes[:], now[:], relieved[:], flowed[:] = 0.0, 0.0, 0.0, 0.0, 0.0
        t = first[point] - 1
        for visit in range(passes * samples + 1):
            t = t + 1 if t + 1 < samples else 0
            if 0 < visit < (passes - 1) * samples and not settling[t]:
                continue
            for j in range(count):
                move[j], now[j] = loads[j, t] - now[j], loads[j, t]
            square = 0.0
            for j in range(count):
                total = 0.0
                for k in range(count):
                    total += metric[point, j, k] * move[k]
                pull[j], square = total, square + total * move[j]
            moved = 0
            if square > 0:
                length = math.sqrt(square)
                per_length = 1 / length
                for i in range(surfaces):
                    along[i] = gaps[0, i] * pull[0]
                for j in range(1, count):
                    component = pull[j]
                    for i in range(surfaces):
                        along[i] += gaps[j, i] * component
                for i in range(surfaces):
                    reached = sizes[i] + 2 * along[i] + square
                    outside = reached > radii[point, i] * radii[point, i]
                    dragged[moved], sizes[i] = i, sizes[i] if outside else reached
                    moved += outside
                for k in range(moved):
                    surface = dragged[k]
                    radius = radii[point, surface]
                    keep[k], push[k] = _drag(radius, sizes[surface], along[surface] * per_length, length)
                    sizes[surface] = radius * radius
            for j in range(count):
                step, stress, strain = move[j], relieved[j], flowed[j]
                for k in range(moved):
                    surface = dragged[k]
                    shift = (1 - keep[k]) * gaps[j, surface] + (1 - push[k]) * step
                    gaps[j, surface] -= shift
                    stress, strain = stress + relief[point, surface] * shift, strain + flow[point, surface] * shift
                for i in range(surfaces):
                    gaps[j, i] += step
                relieved[j], flowed[j] = stress, strain
                out[point, j, t], out[point, count + j, t] = now[j] - stress, strain
    return out
