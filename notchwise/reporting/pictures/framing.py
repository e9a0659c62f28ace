"""How much a close-up of the hot spot shows, and how finely its place is stated."""

import math

import numpy as np

from notchwise.core.tensors import Array
from notchwise.pipeline.evaluation import Evaluation
from notchwise.reporting.units import shown_unit


def root_reach(evaluation: Evaluation) -> float:
    """Half the side of a close-up that shows the root and the fall in stress below it, in mm."""
    field, hot_spot, profile = evaluation.elastic.field, evaluation.elastic.hot_spot, evaluation.problem.profile
    assert field is not None and hot_spot is not None
    resolution = field.resolution(hot_spot.position)
    if shape := evaluation.case.shape:
        return min(2 * resolution, 0.6 * shape.size, 4 * field.depth(hot_spot.position, hot_spot.normal))
    size = np.linalg.norm(profile.stress, axis=2).sum(axis=0)
    fallen = profile.distance[size < size[0] * 2 / 3]
    reach = max(8 * fallen[0] if len(fallen) else profile.distance[-1], 4 * resolution)
    return float(min(reach, 0.3 * np.ptp(field.mesh().points, axis=0).max()))


def place(point: Array, reach: float, units: str) -> str:
    """Coordinates with their unit, to as many decimals as the close-up can show."""
    unit, size = shown_unit("mm", units)
    decimals = max(2, 2 - math.floor(math.log10(reach / size)))
    return "(" + ", ".join(f"{round(float(x) / size, decimals) + 0.0:.9g}" for x in point) + f") {unit}"
