"""The peaks of a solid's notches, their errors, and where the mesh must be finer."""

from dataclasses import dataclass

import numpy as np

from notchwise.core.tensors import Array, Indices, principal_extremes, without_traction
from notchwise.geometries.solids.patches import lattice
from notchwise.solvers.convergence import LESSER
from notchwise.solvers.solids.free_surface import FreeSurface
from notchwise.solvers.solids.loading import parities
from notchwise.solvers.solids.space import Facets, TetrahedronSpace

SHARE = 0.5  # of the difference between two orders that is taken as the error of the higher (scripts/random_solids.py)
NOISE = 3e-4  # what the iteration, the search for the peak and the finite length of the model leave in any Kt
_UV = lattice(10)[0]


@dataclass(frozen=True, eq=False)
class Reading:
    """The stress on the patches of the notches, for each image of the piece: (images, patches, loads)."""

    notch: Indices  # (images, patches)
    tensile: Array  # the largest first principal stress
    dominant: Array  # the largest size of any principal stress
    doubt: Array  # the estimated absolute error of both

    @property
    def peaks(self) -> Array:
        return self.dominant.max(axis=(0, 1))

    @property
    def notch_peaks(self) -> Array:
        return self._by_notch(self.dominant)

    @property
    def notch_errors(self) -> Array:
        return self._by_notch(self.dominant + self.doubt) / np.maximum(self.notch_peaks, 1e-12) - 1 + NOISE

    @property
    def errors(self) -> Array:
        """Of the highest peak of each load, and of its largest first principal stress, which is Kt."""
        return np.maximum(self._excess(self.dominant), self._excess(self.tensile)).max(axis=(0, 1)) + NOISE

    def shortfall(self) -> Array:
        """(patches, loads): how far its stress may lie above the peak of its notch, over the highest peak."""
        above = (self.dominant + self.doubt - self.notch_peaks[self.notch]) / self.peaks
        return np.maximum(above, self._excess(self.tensile)).max(axis=0) + NOISE

    def heat(self) -> Array:
        """(patches, loads): the stress as a share of the peak."""
        return np.maximum(self.dominant / self.peaks, self.tensile / self._scale(self.tensile)).max(axis=0)

    def _scale(self, stress: Array) -> Array:
        return np.maximum(stress.max(axis=(0, 1)), LESSER * self.peaks)

    def _excess(self, stress: Array) -> Array:
        return (stress + self.doubt - stress.max(axis=(0, 1))) / self._scale(stress)

    def _by_notch(self, values: Array) -> Array:
        largest = np.zeros((self.notch.max() + 1, values.shape[2]))
        np.maximum.at(largest, self.notch, values)
        return largest


class Gauge:
    """Reads the notches of one mesh at the same points for each order, and compares each order with the last."""

    def __init__(self, free: FreeSurface, facets: Facets, poisson_ratio: float) -> None:
        """`facets` are those of the free surface."""
        notched = free.notch[0] >= 0
        self.facets, self._notch, self._poisson_ratio = facets.select(notched), free.notch[:, notched], poisson_ratio
        self._trusted = free.trusted(self.facets.patches.at(_UV), self._notch[0, :, None])[..., None]
        self._normals = self.facets.patches.normals_at(_UV).reshape(-1, 3)
        self._reversed = parities(free.symmetry.images)[:, None] < 0
        self._last: Array | None = None

    def read(self, space: TetrahedronSpace, stress: Array) -> Reading:
        """The first reading has no doubt, for want of another."""
        tensors = self.facets.interpolate(space, stress, _UV)
        on_surface = without_traction(tensors.reshape(-1, *tensors.shape[2:]), self._normals, self._poisson_ratio)
        first, third = principal_extremes(on_surface.reshape(tensors.shape))
        extremes = np.array([first, -third]) * self._trusted
        change = np.abs(extremes - (extremes if self._last is None else self._last)).max(axis=(0, 2))
        self._last = extremes
        tension, compression = extremes.max(axis=2)
        tensile = np.where(self._reversed, compression, tension)
        dominant = np.broadcast_to(np.maximum(tension, compression), tensile.shape)
        return Reading(self._notch, tensile, dominant, np.broadcast_to(SHARE * change, tensile.shape))
