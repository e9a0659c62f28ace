"""A proportional multiaxial load as one cyclic stress: its amplitude, its mean, and which way its signal runs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from notchwise.core.errors import Fault, InputError
from notchwise.core.profile import StressProfile
from notchwise.core.tensors import Array, mises
from notchwise.life.cycles.loading import Loading, StraightPath
from notchwise.life.cycles.rainflow import Cycles, loading_loops
from notchwise.postprocess.readings.equivalent_stress import Equivalent, equivalent
from notchwise.postprocess.readings.point_and_line import TcdMethod, depth_weights, effective_amplitude

NOT_PROPORTIONAL = Fault(
    "load",
    "the loads are not proportional (out of phase, or unrelated histories), so an equivalent stress range has no "
    "meaning",
    'use the method "critical-plane" or "total-life"',
)
_TINY = 1e-100  # MPa: stands in for a stress of zero as a divisor


@dataclass(frozen=True, eq=False)
class CyclicStress:
    """The elastic effective stress mean + scale·s, for the load's signal s from -1 to 1, at each surface point."""

    mean: Array
    scale: Array

    @property
    def amplitude(self) -> Array:
        return np.abs(self.scale)

    @property
    def range(self) -> Array:
        return 2 * self.amplitude

    @property
    def max(self) -> Array:
        return self.mean + self.amplitude

    @property
    def min(self) -> Array:
        return self.mean - self.amplitude

    def at(self, points: ArrayLike) -> "CyclicStress":
        """That of some of the points."""
        return CyclicStress(np.take(self.mean, points), np.take(self.scale, points))  # type: ignore[arg-type]

    def cycles(self, loading: Loading) -> Cycles:
        """Those of one repetition of the load, with the points' axes before that of the cycles."""
        return loading_loops(loading).cycles(self.mean, self.scale)


def straight_path(loading: Loading) -> StraightPath:
    if loading.path is None:
        raise InputError(NOT_PROPORTIONAL)
    return loading.path


def weights_that_count(profile: StressProfile, where: TcdMethod, critical_distance: ArrayLike | None) -> Array:
    """`depth_weights`, down to the deepest distance that has any."""
    if where == "peak":
        return np.ones(1)
    weights = depth_weights(profile, where, critical_distance)
    deepest = np.flatnonzero(weights.reshape(-1, weights.shape[-1]).any(axis=0))[-1]
    return weights[..., : deepest + 1]


def effective_stress(
    profile: StressProfile,
    loading: Loading,
    where: TcdMethod = "peak",
    critical_distance: ArrayLike | None = None,
    kind: Equivalent = "auto",
) -> CyclicStress:
    """Combine the loads as tensors, reduce them to a scalar at each distance, then average.

    The mean is max(σ_eq − 2c, −c), where σ_eq is the mean tensor's equivalent stress and c the compression in it.
    So it is the signed stress under one axial load, and σ_eq under tension or shear. It passes between them with no
    step, and more shear never lowers it.

    The critical distance may be an array that broadcasts against the profile's leading axes.
    """
    path, weights = straight_path(loading), weights_that_count(profile, where, critical_distance)
    stress = profile.stress[..., : weights.shape[-1], :]

    def average(values: Array) -> Array:
        return (weights * values).sum(axis=-1)

    # A steady load has no amplitude to take its proportions from, and gives them itself.
    cycled = path.amplitude.any()
    steady = np.einsum("l,...lnc->...nc", path.mean, stress)
    cyclic = np.einsum("l,...lnc->...nc", path.amplitude, stress) if cycled else steady
    amplitude = effective_amplitude(cyclic, average, kind)

    # The mean gets the amplitude's corrections, so that a load at R = 0 or R = −∞ stays one.
    of_cyclic, of_steady = equivalent(np.array([cyclic, steady]), kind)
    constraint = amplitude / np.maximum(average(of_cyclic), _TINY)
    size = constraint * average(of_steady)
    # The trace of a biaxial stress exceeds its equivalent stress; the larger of the two sets the scale.
    at_root = np.maximum(of_cyclic[..., 0], np.abs(_trace(cyclic[..., 0, :])))
    support = amplitude / np.maximum(np.maximum(at_root, amplitude), _TINY)
    compression = support * np.maximum(-_trace(steady[..., 0, :]), 0)
    mean = np.maximum(size - 2 * compression, -compression)
    return CyclicStress(mean, np.where(signal_sense(profile, loading) >= 0, amplitude, -amplitude) * cycled)


def signal_sense(profile: StressProfile, loading: Loading) -> Array:
    """1 where the top of the load's signal is the more tensile at the surface, and −1 where its bottom is.

    Shear is tensile both ways, so it gives a value in between: nearer 1 as the signal adds to the mean shear.
    """
    path = straight_path(loading)
    cyclic, steady = path.amplitude @ profile.peak, path.mean @ profile.peak
    of_cyclic, at_top, at_bottom = mises(np.array([cyclic, steady + cyclic, steady - cyclic]))
    size = np.maximum(of_cyclic, _TINY)
    by_trace = np.clip(2 * _trace(cyclic) / size, -1, 1)
    mean_along_signal = (at_top**2 - at_bottom**2) / (4 * size**2)
    return np.clip(by_trace + (1 - np.abs(by_trace)) * mean_along_signal, -1, 1)


def shear_share(profile: StressProfile, loading: Loading) -> Array:
    """The von Mises amplitude at the surface over the principal one: 1 under one normal stress, and √3 in shear."""
    cyclic = straight_path(loading).amplitude @ profile.peak
    return mises(cyclic) / np.maximum(equivalent(cyclic, "principal"), _TINY)


def _trace(stress: Array) -> Array:
    return stress[..., :3].sum(axis=-1)
