"""Stress against distance along the inward normal."""

import numpy as np

from notchwise.core.profile import StressProfile
from notchwise.core.tensors import Array
from notchwise.postprocess.field import StressField, SurfacePoints
from notchwise.postprocess.hot_spot import HotSpot

PROFILE_POINTS = 500  # keeps the error of linear interpolation near 1e-4 at the sharpest notch
PLAIN_POINTS = 60  # away from the notch, where the stress is nearly linear
SHALLOW_POINTS = 24


def _graded(depth: float, finest: float, count: int) -> Array:
    """Distances from 0 to `depth`, in equal steps of ln(1 + distance/finest)."""
    return finest * np.expm1(np.linspace(0, np.log1p(depth / finest), count))


def extract_profile(
    field: StressField, spot: HotSpot, radius: float | None = None, on_notch: bool = True
) -> StressProfile:
    """The profile from a hot spot through the ligament, or until it leaves the part.

    `radius` is that of the notch, for a field that does not know it. A point of the plain surface has none.
    """
    radius = (field.radius(spot.position) or radius) if on_notch else None
    depth = field.depth(spot.position, spot.normal)
    count = PROFILE_POINTS if on_notch else PLAIN_POINTS
    distance = _graded(depth, field.resolution(spot.position) / 2, count) if depth > 0 else np.zeros(1)
    stress = field.stress_at(spot.position + distance[:, None] * spot.normal)
    stress[0] = spot.stress
    inside = np.logical_and.accumulate(np.isfinite(stress).all(axis=(1, 2)))
    distance = distance[inside]
    stress = stress[inside].transpose(1, 0, 2)  # (loads, distances, 6)
    return StressProfile(distance, field.loads, stress, spot.normal, float(distance[-1]), radius)


def surface_profiles(
    field: StressField, points: SurfacePoints, depth: float, finest: float, count: int = SHALLOW_POINTS
) -> StressProfile:
    """Short profiles under many points. Where one leaves the part, its last stress holds from there on."""
    distance = _graded(depth, min(finest, depth), count) if depth > 0 else np.zeros(1)
    below = points.position[:, None] + distance[1:, None] * points.normal[:, None]
    layers = field.stress_at(below.reshape(-1, 3)) if below.size else np.empty(0)
    layers = layers.reshape(*below.shape[:2], len(field.loads), 6)
    stress = np.concatenate([points.stress[:, None], layers], axis=1)  # (points, distances, loads, 6)
    inside = np.logical_and.accumulate(np.isfinite(stress).all(axis=(2, 3)), axis=1)
    last_inside = np.maximum(inside.cumsum(axis=1) - 1, 0)
    held = np.take_along_axis(stress, last_inside[..., None, None], axis=1)
    return StressProfile(distance, field.loads, np.ascontiguousarray(held.transpose(0, 2, 1, 3)), points.normal)
