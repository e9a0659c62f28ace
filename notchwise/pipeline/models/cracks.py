"""The stress gradient factor of a plate, from finite-element models that contain the crack."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from notchwise.core.errors import Fault, InputError
from notchwise.core.progress import stage
from notchwise.core.tensors import Array, first_principal
from notchwise.geometries import Shape
from notchwise.geometries.bodies import Sheet
from notchwise.geometries.loads import load_faults
from notchwise.pipeline.models.stresses import Stresses, solve
from notchwise.postprocess.cracked import LONGEST, crack_series
from notchwise.solvers.crack import LOADS

PER_DECADE = 24  # default lengths
ERROR_LIMIT = 5e-3  # above which the result warns
SHEAR_LIMIT = 0.02  # the share of K that mode II may add without a warning

_series = lru_cache(maxsize=32)(crack_series)  # by the section of the unit shape


@dataclass(frozen=True, eq=False)
class CrackedGradientFactor:
    """K_gr(a) = K/(1.1215·σ_n·√(πa)), where σ_n is the sum of the nominal stresses' magnitudes."""

    length: Array  # a, in mm from the notch surface
    factor: Array
    error: float  # estimated, relative: the largest over the lengths
    warnings: tuple[str, ...]


def cracked_faults(shape: Shape) -> list[Fault]:
    """Why this shape has no cracked models."""
    if not shape.has_one_arc:
        return [
            Fault("gradient_factor", f'"cracked" is for the plates with one arc, not this {shape.name}', 'use "green"')
        ]
    if isinstance(shape.body(), Sheet):
        return []
    kind = f"a solid {shape.name}" if shape.name.startswith("plate") else f"a {shape.name}"
    cause = f'"cracked" is for plates in plane stress or plane strain, not {kind}'
    return [Fault("gradient_factor", cause, 'use "green"')]


@stage("solving the cracked models")
def cracked_gradient_factor(
    shape: Shape,
    nominal: Mapping[str, float] | None = None,
    *,
    section: str = "gross",
    lengths: ArrayLike | None = None,
) -> CrackedGradientFactor:
    """The stress gradient factor of a plate, from finite-element models that contain the crack.

    K_gr(a) = K/(η·σ_n·√(πa)), with η = 1.1215. σ_n is the sum of the nominal stresses'
    magnitudes, and K = √(E·J) includes any mode II. At a = 0, K_gr is Kt.

    The crack goes through the plate, along the normal at the hot spot. The load is taken in the
    half cycle that opens it. A hole, a pair of notches or a pair of fillets has an equal crack on
    the other side wherever the load opens that one too.

    Parameters
    ----------
    shape : Shape
        A plate in plane stress or plane strain.
    nominal : mapping of str to float, optional
        The nominal amplitudes of "tension" and "bending", in MPa; by default tension alone.
        Only their proportion matters.
    section : {"gross", "net"}, default "gross"
        The section that the nominal stresses refer to.
    lengths : array_like, shape (lengths,), optional
        Crack lengths a from the notch's surface, in mm, from 0 to 90 % of the ligament. By
        default 24 a decade, from a thousandth of the radius.

    Returns
    -------
    CrackedGradientFactor
        `length` (lengths,) in mm; `factor` (lengths,), which is K_gr; `error`, the largest
        estimated relative error; and `warnings`.

    References
    ----------
    Liu, Miranda, Meggiolaro and Castro, Plastic stress concentration factor K_F in fatigue: K_gr.
    Yau, Wang and Corten: the interaction integral that gives K (cited at second hand).
    """
    nominal = {"tension": 1.0} if nominal is None else nominal
    faults = cracked_faults(shape) or load_faults(shape, list(nominal), section, 0.0) + _nominal_faults(nominal)
    if faults:
        raise InputError(faults)
    outline = shape.unit().section()
    stresses = solve(shape)
    longest = LONGEST * outline.ligament * shape.size
    shortest = 1e-3 * min(shape.radius, longest)
    count = math.ceil(PER_DECADE * math.log10(longest / shortest))
    length = np.geomspace(shortest, longest, count) if lengths is None else _checked(lengths, longest)

    weights = _gross_weights(shape, nominal, section)
    angle, surface = _mouth(stresses, weights)
    weights = weights * math.copysign(1, weights @ surface)
    curve = _factor_curve(shape, angle, surface, weights, length / shape.size)
    opening, sliding = curve.modes
    acting = [load for load, weight in zip(LOADS, weights, strict=True) if weight]
    error = curve.error + max(stresses.kt(load).error for load in acting)
    factor = np.where(opening > 0, np.hypot(opening, sliding), 0.0)  # K = √(K_I² + K_II²)

    warnings = list(stresses.warnings)
    spot = stresses.hot_spot(dict(zip(LOADS, weights, strict=True)))
    if first_principal(weights @ spot.stress) > 1.01 * (weights @ surface):
        warnings.append("cracked: the crack is at the notch root, but this load stresses the notch's flank more.")
    if (closed := opening <= 0).any():
        warnings.append(f"cracked: this load closes a crack of {length[closed].min():.3g} mm, so K_gr is 0 there.")
    if (sheared := ~closed & (factor > (1 + SHEAR_LIMIT) * opening)).any():
        warnings.append(
            f"cracked: from {length[sheared].min():.3g} mm the straight crack is also sheared, and a real one would "
            "turn. K_gr includes that mode II."
        )
    if (doubtful := curve.closure_error > ERROR_LIMIT).any():
        warnings.append(
            f"cracked: from {length[doubtful].min():.3g} mm the crack on the other side is partly "
            "closed. K_gr is the larger of its values with that crack open and closed, which differ "
            f"by up to {curve.closure_error.max():.1%}."
        )
    if error > ERROR_LIMIT:
        warnings.append(f"cracked: the estimated error of K_gr is {100 * error:.2g} %.")
    return CrackedGradientFactor(length, factor, error, tuple(warnings))


def _nominal_faults(nominal: Mapping[str, float]) -> list[Fault]:
    faults = [
        Fault(load, f"the nominal stress must be a finite number, not {value!r}")
        for load, value in nominal.items()
        if not (isinstance(value, Real) and math.isfinite(value))
    ]
    if not faults and not any(nominal.values()):
        faults.append(Fault("nominal", "give a tension or a bending stress that is not 0"))
    return faults


def _checked(lengths: ArrayLike, longest: float) -> Array:
    try:
        length = np.array(lengths, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        length = np.empty(0)
    in_range = (length >= 0) & (length <= longest * (1 + 1e-9))
    if length.ndim > 1 or not length.size or not in_range.all():
        cause = f"give a list of numbers from 0 to {longest:.6g} mm, {LONGEST:.0%} of the ligament"
        raise InputError(Fault("lengths", cause))
    return length


def _gross_weights(shape: Shape, nominal: Mapping[str, float], section: str) -> Array:
    """The gross stress of each load per unit σ_n. A symmetric plate cracks on the side where the two add up."""
    weights = np.array([nominal.get(load, 0.0) for load in LOADS], dtype=float)
    weights /= np.abs(weights).sum()
    if section == "net":
        weights /= [shape.net_factor(load) for load in LOADS]
    return np.abs(weights) if shape.section().halved else weights


def _mouth(stresses: Stresses, weights: Array) -> tuple[float, Array]:
    """The angle on the arc at which the crack starts, and the stress along the surface there under each unit load."""
    outline = stresses.shape.unit().section()
    size = stresses.shape.size
    arc = outline.arc
    angle = arc.start
    if not outline.mirrored:
        x, h, _ = stresses.hot_spot(dict(zip(LOADS, weights, strict=True))).position / size
        # Rounded, so that loads with nearly the same hot spot share their models.
        sweep = arc.end - arc.start
        share = math.atan2(x, arc.centre - abs(h)) / sweep
        angle = sweep * min(max(float(f"{share:.2g}"), 1e-4), 0.99)
    point = np.array([[*arc.point(angle), 0.0]]) * size
    tensors = np.array([stresses.stress_at(point, {load: 1.0})[0] for load in LOADS])
    return angle, tensors[:, 0] + tensors[:, 1]  # on a free edge, σ_xx + σ_yy is the stress along it


@dataclass(frozen=True, eq=False)
class _FactorCurve:
    modes: Array  # K_gr of modes I and II: (2, lengths)
    error: float
    closure_error: Array  # by length: the relative difference that a partly closed twin may make


def _factor_curve(shape: Shape, angle: float, surface: Array, weights: Array, lengths: Array) -> _FactorCurve:
    """K_gr of the weighted loads, with the twin crack on the other side open or closed as they leave it."""
    outline = shape.unit().section()
    closure_error = np.zeros(len(lengths))

    def without_cancelling(factors: Array) -> Array:
        """By length: the sum of the loads' magnitudes."""
        return np.linalg.norm(factors, axis=2) @ np.abs(weights)

    def interpolated(alone: bool) -> tuple[Array, float]:
        series = _series(outline, angle, alone)
        quintic = series.at(lengths, surface, degree=5)
        cubic = series.at(lengths, surface, degree=3)
        difference = np.linalg.norm(weights @ (quintic - cubic), axis=1)
        spline_error = float((difference / without_cancelling(quintic)).max())
        return quintic, series.error + spline_error

    tension, bending = weights
    factors, error = interpolated(alone=outline.halved and not tension)
    if outline.halved and tension and bending:
        # The twin feels the bending reversed. Closed, it carries load as if it were not there.
        on_twin = np.array([tension, -bending])
        tip_closed = factors[..., 0] @ on_twin < 0
        mouth_closed = surface @ on_twin < 0
        if mouth_closed or tip_closed.any():
            single, single_error = interpolated(alone=True)
            gain = (single[..., 0] @ weights) / (factors[..., 0] @ weights) - 1
            partly_closed = tip_closed != mouth_closed
            take_single = np.where(partly_closed, gain > 0, tip_closed)  # in doubt, the larger K
            factors = np.where(take_single[:, None, None], single, factors)
            error = max(error, single_error)
            closure_error = np.where(partly_closed, np.abs(gain), 0.0)
    combined = weights @ factors
    # Loads that oppose each other leave a small difference, with the errors of both.
    share_left = float(np.median(np.linalg.norm(combined, axis=1) / without_cancelling(factors)))
    return _FactorCurve(combined.T, error / max(share_left, 1e-6), closure_error)
