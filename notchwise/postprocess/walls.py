"""The limit load of walls that stand across the part, such as a web or a lug's head. No section x = constant shows it.

The elastic stress through such a wall is split into its mean and its linear part. Those two are in equilibrium with the
load, so the wall is taken to yield right through when (σ_m/σ_y)² + (2/3)·σ_b/σ_y = 1, as a rectangle does.
"""

import numpy as np

from notchwise.core.tensors import COLUMNS, ROWS, Array, mises
from notchwise.solvers.surface import Solved

_ALONG, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def wall_stresses(solution: Solved) -> Array:
    """For each load: the yield strength at which its worst wall is fully plastic, per unit gross nominal stress."""
    walls = solution.surface.walls()
    if not len(walls.thickness):
        return np.zeros(len(solution.loads))
    depths = np.outer(walls.thickness, (1 + _ALONG) / 2)
    points = walls.position[:, None] + depths[..., None] * walls.normal[:, None]
    stress = solution.stress_at(points.reshape(-1, 3)).reshape(*depths.shape, len(solution.loads), 6)
    # A free wall needs no stress along its own normal to carry its load.
    dyad = (walls.normal[:, ROWS] * walls.normal[:, COLUMNS])[:, None, None]
    stress = stress - dyad * (stress * dyad * [1, 1, 1, 2, 2, 2]).sum(axis=-1, keepdims=True)
    membrane = mises(np.tensordot(_WEIGHTS / 2, stress, (0, 1)))
    bending = mises(np.tensordot(1.5 * _WEIGHTS * _ALONG, stress, (0, 1))) * walls.bends[:, None]
    return np.nan_to_num(bending / 3 + np.hypot(bending / 3, membrane)).max(axis=0)
