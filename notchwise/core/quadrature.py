"""Quadrature on triangles and tetrahedra, with every point inside."""

from functools import cache

import numpy as np

from notchwise.core.tensors import Array


@cache
def simplex_rule(dimension: int, count: int) -> tuple[Array, Array]:
    """Stroud's conical product of `count` points each way: points (dimension, points) and positive weights."""
    from scipy.special import roots_jacobi

    points, weights = np.empty((0, 1)), np.ones(1)
    for power in range(dimension):
        roots, factors = roots_jacobi(count, power, 0)
        height = (1 + roots) / 2
        shrunk = (points[:, :, None] * (1 - height)).reshape(power, len(weights) * count)
        points = np.vstack([shrunk, np.tile(height, len(weights))])
        weights = np.outer(weights, factors / 2 ** (power + 1)).ravel()
    return points, weights
