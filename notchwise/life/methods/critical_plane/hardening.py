"""Extra hardening out of phase: the cyclic strength coefficient becomes K'·(1 + α·F).

The form is that of Kanazawa, Miller and Brown (1979), and F is the moment-of-inertia factor of Meggiolaro and Castro
(2012). Both are cited at second hand.
"""

from dataclasses import dataclass

import numpy as np

from notchwise.core.notices import Notice
from notchwise.core.tensors import Array, mises_metric
from notchwise.life.plasticity.strain_control import stress_at_strain
from notchwise.materials.constants import CyclicCurve, Material
from notchwise.materials.curves import plastic_strain

# K' times 1.25 on a circular path: the usual rule of thumb, after Socie and Marquis (2000), at second hand.
DEFAULT_HARDENING = 0.25
NEARLY_PROPORTIONAL = 0.05  # an F below which α hardly matters


@dataclass(frozen=True, eq=False)
class Hardening:
    """The extra hardening of each of many points."""

    factor: Array  # 1 + α·F
    stiffness: float  # 3G, MPa: the von Mises stress per unit of elastic deviatoric strain

    def stress_gain(self, stress: Array, cyclic: CyclicCurve) -> Array:
        """By how much the stresses (points, levels) of the cyclic curve rise at the same deviatoric strain, MPa."""
        elastic = stress + self.stiffness * plastic_strain(stress, cyclic)
        return stress_at_strain(elastic, self.stiffness, cyclic, self.factor[:, None]) - stress


def mises_squares(metric: Array, loads: Array) -> Array:
    """The squared von Mises stress: (points, samples)."""
    return np.einsum("plt,lt->pt", metric @ loads.T, loads.T)


def nonproportionality(tensors: Array, loads: Array) -> Array:
    """F at points with the unit tensors (points, loads, 6), on the closed path (samples, loads).

    The path is taken as a uniform wire in von Mises space. F = √(λ₂/λ₁), from its two largest second moments about
    its centroid. So F is 0 on any straight path and 1 on a circle, and depends on neither the means, the size of the
    load, nor how closely it is sampled.
    """
    if loads.shape[1] < 2:
        return np.zeros(len(tensors))
    metric, moves = mises_metric(tensors), np.roll(loads, -1, axis=0) - loads
    middles = loads - loads.mean(axis=0) + moves / 2
    lengths = np.sqrt(np.maximum(mises_squares(metric, moves), 0))
    shares = lengths / np.maximum(lengths.sum(axis=1, keepdims=True), 1e-100)
    centroid = shares @ middles
    moments = _moment(shares, middles) + _moment(shares, moves) / 12 - centroid[:, :, None] * centroid[:, None, :]
    principal = np.sort(np.linalg.eigvals(moments @ metric).real, axis=1)
    return np.sqrt(np.maximum(principal[:, -2], 0) / np.maximum(principal[:, -1], 1e-100))


def _moment(shares: Array, vectors: Array) -> Array:
    """Σ share·v·vᵀ over the samples: (points, loads, loads)."""
    return (shares[:, None, :] * vectors.T) @ vectors


def hardening_constant(material: Material) -> float:
    """α: the material's own, or else the default."""
    given = _given(material)
    return DEFAULT_HARDENING if given is None else given


def _given(material: Material) -> float | None:
    return material.critical_plane.extra_hardening if material.critical_plane else None


def hardening_values(material: Material, factor: float) -> dict[str, float | bool]:
    """The keys of the result, for a path whose F is `factor`."""
    return {
        "nonproportionality": factor,
        "extra_hardening": hardening_constant(material),
        "extra_hardening_assumed": _given(material) is None,
    }


def hardening_warnings(material: Material, factor: float) -> list[Notice]:
    """Whether an α that was assumed matters on a path whose F is `factor`."""
    if _given(material) is not None or factor < NEARLY_PROPORTIONAL:
        return []
    assumed = f"the extra hardening out of phase (F = {factor:.2f}) is taken as α = {DEFAULT_HARDENING:g}."
    remedy = "Give material.critical_plane.extra_hardening, or get it from `notchwise fit extra-hardening`."
    if material.family == "stainless-steel":
        text = f"{assumed} An austenitic steel hardens far more, so this life may be unsafe. {remedy}"
        return [Notice("hardening-understated", text)]
    return [Notice("assumed-constant", f"{assumed} Many steels harden more, and austenitic ones far more. {remedy}")]


HARDENING_LABELS = {
    "nonproportionality": ("Non-proportionality F", ""),
    "extra_hardening": ("Extra hardening α", ""),
    "extra_hardening_assumed": ("α is assumed", ""),
}
