"""Seeded random shapes over the whole stated range, for the sweeps."""

import numpy as np

from notchwise.geometries import BarGroove, BarHole, BarNotch, BarShoulder, PlateFillet, PlateHole, PlateNotch


def logarithmic(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _depth(rng, cuts):
    """Half of them anywhere up to a ligament of 5 %, the rest shallow or at that limit."""
    deepest = 0.95 / cuts
    return rng.choice([rng.uniform(0.02, deepest), logarithmic(rng, 1e-3, deepest), deepest], p=[0.5, 0.4, 0.1])


def _angle(rng):
    return rng.choice([0, rng.uniform(0, 160)])


def _plate(rng, kind, smallest, **keys):
    width = logarithmic(rng, 1, 1000)
    keys = {key: value * width for key, value in keys.items()}
    if kind == 0:
        radius = rng.choice([logarithmic(rng, smallest, 0.475), rng.uniform(0.1, 0.475)])
        return PlateHole(width=width, radius=width * radius, **keys)
    radius = width * logarithmic(rng, smallest, 3)
    if kind == 1:
        return PlateFillet(width=width, depth=width * _depth(rng, 2), radius=radius, **keys)
    sides = kind - 1
    return PlateNotch(
        width=width, depth=width * _depth(rng, sides), radius=radius, angle=_angle(rng), sides=sides, **keys
    )


def plane_shapes(count, seed=0):
    rng = np.random.default_rng(seed)
    for index in range(count):
        if index % 6 < 4:
            yield _plate(rng, index % 6, 1e-4)
        else:
            keys = {"diameter": 20, "depth": 20 * _depth(rng, 2), "radius": 20 * logarithmic(rng, 1e-4, 3)}
            yield BarGroove(**keys, angle=_angle(rng)) if index % 6 == 4 else BarShoulder(**keys)


def solid_shapes(count, seed=0):
    rng = np.random.default_rng(seed)
    for index in range(count):
        if index % 3 == 0:
            depth = rng.choice([rng.uniform(0.05, 0.8), logarithmic(rng, 0.01, 0.5)])
            yield BarNotch(diameter=20, depth=20 * depth, radius=20 * logarithmic(rng, 0.003, 1))
        elif index % 3 == 1:
            yield BarHole(diameter=20, radius=20 * rng.choice([logarithmic(rng, 0.003, 0.4), rng.uniform(0.05, 0.45)]))
        else:
            yield _plate(rng, index // 3 % 4, 0.002, thickness=logarithmic(rng, 0.01, 2))
