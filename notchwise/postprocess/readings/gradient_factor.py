"""The stress gradient factor K_gr(a) = K/(η·σ_n·√(πa)) of a crack that grows from the notch root."""

import numpy as np
from numpy.typing import ArrayLike

from notchwise.core.errors import Fault, InputError
from notchwise.core.profile import StressProfile
from notchwise.core.tensors import Array
from notchwise.postprocess.readings.equivalent_stress import nominal_equivalent, opening


def green_weights(distance: Array, crack_length: ArrayLike) -> Array:
    """Weights (..., distances) of (2/π)∫₀ᵃ σ(x)/√(a² − x²) dx, exact for a stress that is linear between distances."""
    length = np.maximum(np.asarray(crack_length, dtype=float), 1e-200)[..., None]
    weights = np.zeros((*length.shape[:-1], len(distance)))
    distance = distance[: np.searchsorted(distance, length.max(initial=0)) + 1]  # the rest lies beyond every crack
    reach = np.minimum(distance, length) / length
    # The weight of a linear piece is the mean over it of the kernel's integral, asin(x/a).
    beyond = np.sqrt(1 - reach**2) - reach * np.arccos(reach)
    slopes = -2 / np.pi * length * np.diff(beyond) / np.diff(distance)
    weights[..., : len(distance)] = -np.diff(slopes, prepend=1.0, append=0.0)
    return weights


def opening_stress(profile: StressProfile, load: ArrayLike) -> Array:
    """The normal stress (..., distances) on the plane of the root's first principal direction, per unit nominal
    principal stress. `load` is an amplitude per load, so it is turned to the half cycle that opens the crack most."""
    nominal = np.asarray(load, dtype=float)
    return opening(profile.combine(nominal / nominal_equivalent(profile, nominal, "principal")))


def gradient_factor(profile: StressProfile, crack_length: ArrayLike, load: ArrayLike | None = None) -> Array:
    """The stress gradient factor by Green's function: K_gr(a) = (2/π)∫₀ᵃ (σ(x)/σ_n)/√(a² − x²) dx.

    Parameters
    ----------
    profile : StressProfile
        The uncracked stress under the root.
    crack_length : array_like
        a, in mm from the root, within the profile.
    load : array_like (loads,), optional
        The mix of nominal amplitudes. By default, the first load alone.

    Returns
    -------
    ndarray
        K/(1.1215·σ_n·√(πa)) at each length. At a = 0 it is Kt.

    References
    ----------
    Liu, Miranda, Meggiolaro and Castro, Plastic stress concentration factor Kf in fatigue.
    """
    length = np.asarray(crack_length, dtype=float)
    if not np.all((length >= 0) & (length <= profile.distance[-1])):
        raise InputError(Fault("crack_length", f"must lie within the profile, from 0 to {profile.distance[-1]:g} mm"))
    nominal = np.eye(len(profile.loads))[0] if load is None else np.asarray(load, dtype=float)
    if nominal.shape != (len(profile.loads),) or not nominal.any():
        raise InputError(Fault("load", f"give one amplitude for each of {', '.join(profile.loads)}, not all zero"))
    return np.inner(opening_stress(profile, nominal), green_weights(profile.distance, length))


def longest_crack(profile: StressProfile) -> float:
    """Where K_gr stops: at the profile's end, or half way across the ligament, since it knows of no far surface."""
    return float(min(profile.distance[-1], (profile.ligament or np.inf) / 2))
