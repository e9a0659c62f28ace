"""One stress for a tensor, or for a mix of nominal stresses."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from notchwise.core.profile import StressProfile
from notchwise.core.tensors import COLUMNS, ROWS, Array, as_matrix, dominant_principal, mises

Equivalent = Literal["auto", "mises", "principal"]
_BENDING = ("bending", "cross_bending")


def nominal_equivalent(profile: StressProfile, stress: Array, kind: Equivalent = "mises") -> float:
    """The size of a mix of nominal stresses at the notch: √(σ² + 3τ²), or |σ|/2 + √(σ²/4 + τ²) for "principal".

    Kf and K_gr are stated against it. σ is that on the profile's own side of the section, or on the other side if
    tension and bending cancel there.
    """
    axial, moment, shear = _resultants(profile.loads, stress)
    largest = axial + moment
    normal = abs(axial - moment) if axial and moment and _bending_relieves(profile, stress) else largest
    return _combined(normal if normal > 1e-9 * largest else largest, shear, kind)


def extreme_fibre_stress(loads: Sequence[str], stress: Array, kind: Equivalent = "mises") -> float:
    """Like `nominal_equivalent`, on the side of the section where tension and bending add up."""
    axial, moment, shear = _resultants(loads, stress)
    return _combined(axial + moment, shear, kind)


def _resultants(loads: Sequence[str], stress: Array) -> tuple[float, float, float]:
    """The sizes of the axial, bending and shear stress. Loads of unknown names are axial, and never cancel in full."""
    named = dict(zip(loads, map(float, stress), strict=True))
    shear, bending, cross = (named.pop(name, 0.0) for name in ("torsion", *_BENDING))
    axial, size = abs(sum(named.values())), sum(map(abs, named.values()))
    return axial if axial > 1e-9 * size else size, math.hypot(bending, cross), abs(shear)


def _bending_relieves(profile: StressProfile, stress: Array) -> bool:
    """Whether its stress opposes the axial load's, at the most stressed of the profile's surface points."""
    by_load = profile.peak.reshape(-1, len(profile.loads), 6) * np.asarray(stress)[:, None]
    tensors = by_load[np.argmax(np.nan_to_num(mises(by_load.sum(axis=1))))]
    bends = np.isin(profile.loads, _BENDING)
    pulls = ~bends & (np.array(profile.loads) != "torsion")
    return bool(tensors[bends].sum(axis=0) @ tensors[pulls].sum(axis=0) < 0)


def _combined(normal: float, shear: float, kind: Equivalent) -> float:
    if kind == "principal":
        return normal / 2 + math.hypot(normal / 2, shear)
    return math.hypot(normal, math.sqrt(3) * shear)


def equivalent(stress: Array, kind: Equivalent = "mises") -> Array:
    """The von Mises stress, or for "principal" the magnitude of the largest principal stress."""
    return np.abs(dominant_principal(stress)) if kind == "principal" else mises(stress)


def opening(stress: Array) -> Array:
    """The stress (..., distances) across the plane of the largest principal stress at the first distance.

    The tensors are those of an amplitude, so they are taken in the half cycle that pulls on that plane.
    """
    values, vectors = np.linalg.eigh(as_matrix(stress[..., 0, :]))
    tensile = (values[..., 2] >= -values[..., 0] * (1 - 1e-3))[..., None]
    normal = np.where(tensile, vectors[..., 2], vectors[..., 0])
    projection = normal[..., ROWS] * normal[..., COLUMNS] * [1, 1, 1, 2, 2, 2] * np.where(tensile, 1, -1)
    return np.einsum("...nc,...c->...n", stress, projection)
