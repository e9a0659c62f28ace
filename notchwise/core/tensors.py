"""Symmetric stress tensors, stored along the last axis as xx, yy, zz, xy, yz, xz."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
ROWS, COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]


def as_matrix(stress: Array) -> Array:
    return stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def rotate(stress: Array, rotation: Array) -> Array:
    """R σ Rᵀ."""
    return (rotation @ as_matrix(stress) @ np.swapaxes(rotation, -1, -2))[..., ROWS, COLUMNS]


def rotate_about_x(stress: Array, angle: Array) -> Array:
    """`rotate`, by an angle in radians from y towards z. It is faster on many points."""
    xx, yy, zz, xy, yz, xz = np.moveaxis(stress, -1, 0)
    cos, sin = np.cos(angle), np.sin(angle)
    cos_double, sin_double = cos * cos - sin * sin, 2 * sin * cos
    centre, half = (yy + zz) / 2, (yy - zz) / 2  # of Mohr's circle
    normal, shear = half * cos_double - yz * sin_double, half * sin_double + yz * cos_double
    return np.stack([xx, centre + normal, centre - normal, cos * xy - sin * xz, shear, sin * xy + cos * xz], axis=-1)


def mises(stress: Array) -> Array:
    xx, yy, zz, xy, yz, xz = (stress[..., i] for i in range(6))
    return np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy**2 + yz**2 + xz**2))


def principal_extremes(stress: Array) -> tuple[Array, Array]:
    """The first and the third principal stress, from the Lode angle."""
    pressure = stress[..., :3].mean(axis=-1)
    radius = 2 / 3 * mises(stress)
    scale = np.where(radius > 0, radius, 1.0)
    xx, yy, zz = ((stress[..., i] - pressure) / scale for i in range(3))
    xy, yz, xz = (stress[..., i] / scale for i in range(3, 6))
    determinant = xx * yy * zz + 2 * xy * yz * xz - xx * yz**2 - yy * xz**2 - zz * xy**2
    cosine = 4 * determinant
    # At a double root, arccos turns rounding errors into errors of 1e-8. Uniaxial stress has to come out exact.
    angle = np.arccos(np.where(np.abs(cosine) > 1 - 1e-14, np.sign(cosine), cosine)) / 3
    return pressure + radius * np.cos(angle), pressure + radius * np.cos(angle + 2 * np.pi / 3)


def first_principal(stress: Array) -> Array:
    return principal_extremes(stress)[0]


def dominant_principal(stress: Array) -> Array:
    """The principal stress of largest magnitude. In pure shear it is the tensile one, which is the safe side."""
    first, third = principal_extremes(stress)
    return np.where(first >= -third * (1 - 1e-3), first, third)


def mises_metric(tensors: Array) -> Array:
    """M, (..., loads, loads), such that sᵀ·M·s is the squared von Mises stress under the nominal stresses s."""
    of_components = np.block([[1.5 * np.eye(3) - 0.5, np.zeros((3, 3))], [np.zeros((3, 3)), 3 * np.eye(3)]])
    return tensors @ of_components @ np.swapaxes(tensors, -1, -2)


def without_traction(stress: Array, normals: Array, poisson_ratio: float) -> Array:
    """Tensors (points, loads, 6) with the same strains along a surface, and no traction on it."""
    across = normals[:, None, :, None] * normals[:, None, None, :]
    along = np.eye(3) - across
    matrix = as_matrix(stress)
    # Taking σ_n away at the same surface strains lowers each stress in the surface by σ_n·ν/(1 − ν).
    normal_stress = (matrix * across).sum(axis=(2, 3), keepdims=True)
    lateral = normal_stress * poisson_ratio / (1 - poisson_ratio)
    return (along @ matrix @ along - lateral * along)[..., ROWS, COLUMNS]
