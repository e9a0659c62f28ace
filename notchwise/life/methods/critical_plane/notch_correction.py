"""The notch correction for any load path: local stress and plastic strain from the elastic stress tensor.

It is the pseudo-stress method of Köttgen, Barkey and Socie (1995) on Iwan's nested von Mises surfaces, which are
fitted to the uniaxial notch rule. Under proportional load it scales the elastic tensor by that rule, with Masing's
loops and the material's memory.

Extra hardening raises the stress at the strain that the rule gives, since the elastic material around a root sets
its strain. It acts on the cyclic part of the stress, and leaves the mean as it was.
"""

import numpy as np
from numpy.typing import NDArray

from notchwise.core.tensors import Array, Indices, mises_metric
from notchwise.life.methods.critical_plane.hardening import Hardening, mises_squares
from notchwise.life.plasticity.notch_rule import NotchRule
from notchwise.materials.curves import plastic_strain


def largest_sample(tensors: Array, loads: Array) -> Indices:
    """Per point, the sample with the largest von Mises stress; of equal ones, the most tensile."""
    size = mises_squares(mises_metric(tensors), loads)
    tied = size >= size.max(axis=1, keepdims=True) * (1 - 1e-9)
    rivals = np.flatnonzero(tied.any(axis=0))
    trace = tensors[..., :3].sum(axis=-1) @ loads[rivals].T
    rounded = np.round(trace / np.sqrt(np.maximum(size.max(axis=1, keepdims=True), 1e-200)), 6)
    return rivals[np.where(tied[:, rivals], rounded, -np.inf).argmax(axis=1)]


def local_path(
    tensors: Array,
    loads: Array,
    rule: NotchRule,
    surfaces: int = 80,
    passes: int = 3,
    hardening: Hardening | None = None,
    settling: NDArray[np.bool_] | None = None,
) -> Array:
    """The settled response to a repeating load, (samples, loads), of points with the unit tensors (points, loads, 6).

    The result is (points, 2·loads, samples): weights q, then p, such that σ = Σ q·U and ε_p = (3/2)·Σ p·dev U.
    If `settling` marks any samples, the passes before the last visit only those.
    """
    from notchwise.life.methods.critical_plane.notch_kernels import follow

    metric, first = mises_metric(tensors), largest_sample(tensors, loads)
    peak = loads[first]
    pull = np.einsum("plm,pm->pl", metric, peak)
    top = (pull * peak).sum(axis=1)
    span = (mises_squares(metric, loads) - 2 * pull @ loads.T).max(axis=1) + top
    largest = np.sqrt(np.maximum(top, 1e-12))
    # With a node at the amplitude and one at the maximum, a proportional cycle follows the notch rule exactly.
    amplitude = np.clip(np.sqrt(np.maximum(span, 0)) / 2, 1e-3 * largest, (1 - 1e-7) * largest)
    outer = surfaces // 4
    below = np.linspace(0, amplitude, surfaces - outer, endpoint=False, axis=1)
    nodes = np.hstack([below, np.linspace(amplitude, largest, outer + 1, axis=1)])
    stress = rule.stress(nodes)
    plastic = plastic_strain(stress, rule.cyclic)
    if hardening is not None:
        cyclic_part = np.minimum(stress, rule.stress(_radius(metric, loads))[:, None])
        gain = hardening.stress_gain(cyclic_part, rule.cyclic)
        stress, plastic = stress + gain, plastic - gain / hardening.stiffness

    def kinks(curve: Array) -> Array:
        return np.ascontiguousarray(np.diff(np.diff(curve) / np.diff(nodes), prepend=0.0))

    radii = np.ascontiguousarray(np.maximum(nodes[:, :-1], 1e-9 * largest[:, None]))
    relief, flow = kinks(nodes - stress), kinks(plastic)
    visited = settling if settling is not None and settling.any() else np.ones(len(loads), dtype=bool)
    return follow(metric, np.ascontiguousarray(loads.T), first, radii, relief, flow, passes, visited)


def _radius(metric: Array, loads: Array) -> Array:
    """The largest von Mises stress about the middle of the path: (points,)."""
    middle = (loads.max(axis=0) + loads.min(axis=0)) / 2
    return np.sqrt(np.maximum(mises_squares(metric, loads - middle).max(axis=1), 0))
