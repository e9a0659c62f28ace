"""The stress concentration factor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.notices import Notice
from notchwise.geometries.bodies import Revolved, Solid
from notchwise.postprocess.field import StressField
from notchwise.postprocess.hot_spot import peak_principal, search
from notchwise.postprocess.solved_shape import SolvedShape


@dataclass(frozen=True)
class Kt:
    """The largest first principal stress on the notch over the nominal stress.

    Attributes
    ----------
    gross : float
        Kt on the nominal stress of the gross section.
    net : float or None
        Kt on that of the net section. None where the shape has no standard net stress.
    error : float
        The estimated relative error of both: 0.001 is 0.1 %.
    """

    gross: float
    net: float | None
    error: float


def field_kt(field: StressField, load: str, zooms: int = 4) -> float:
    """The largest first principal stress on a field's surface, per unit nominal stress of one load."""
    unit_load = np.eye(len(field.loads))[[field.loads.index(load)]]
    measure = peak_principal(unit_load)
    return search(field, measure, zooms).value(measure)


def shape_kt(solved: SolvedShape, load: str, bending_angle: float = 0.0, rotating: bool = False) -> Kt:
    """Kt of a solved shape under one load, with the bending turned by `bending_angle` degrees."""
    if solved.shape.has_one_arc:
        return _arc_kt(solved, load, bending_angle, rotating)
    return highest_kt([notch_kt(solved, notch, load, bending_angle, rotating) for notch in range(len(solved.notches))])


def highest_kt(factors: Sequence[Kt]) -> Kt:
    """Of several notches. Its error allows for another being the highest after all."""
    highest = max(factors, key=lambda kt: kt.gross)
    at_most = max(kt.gross + abs(kt.gross) * kt.error for kt in factors)
    return replace(highest, error=(at_most - highest.gross) / max(abs(highest.gross), 1e-9))


def notch_kt(solved: SolvedShape, notch: int, load: str, bending_angle: float = 0.0, rotating: bool = False) -> Kt:
    """That of one notch. Where the load mostly compresses it, the error is relative to that compression."""
    if solved.shape.has_one_arc:
        return _arc_kt(solved, load, bending_angle, rotating)
    field = solved.under([load], "gross", bending_angle, rotating, notch)
    peaks, errors = solved.refinement.notch_peaks[notch], solved.refinement.notch_errors[notch]
    gross, shares = max(field_kt(field, load, zooms=2), 0.0), np.abs(field.matrix).sum(axis=0)
    if isinstance(solved.shape.body(), Revolved):  # its two bendings never peak at one point
        return _kt(solved, load, gross, float(errors[shares > 0].max()))
    return _kt(solved, load, gross, float(shares @ (errors * peaks) / max(gross, (shares * peaks).max())))


def compression_notices(solved: SolvedShape) -> list[Notice]:
    """Of a part whose worst notch in bending is on the side that the moment compresses."""
    if solved.shape.has_one_arc or isinstance(solved.shape.body(), Revolved) or "bending" not in solved.shape.loads:
        return []
    peak, kt = solved.refinement.peaks[solved.field.loads.index("bending")], shape_kt(solved, "bending").gross
    text = (
        f"Kt in bending at 0° is the largest tensile peak, {kt:.4g} on the gross section. The same moment compresses a notch "
        f"by {peak:.4g}, which is Kt with the bending turned by 180°. Lives and safety factors allow for both."
    )
    return (
        [Notice("notch-in-compression", text)] if peak > kt * (1 + max(0.01, 3 * solved.refinement.tolerance)) else []
    )


def _kt(solved: SolvedShape, load: str, gross: float, error: float) -> Kt:
    net_factor = solved.shape.net_factor(load)
    return Kt(gross, None if net_factor is None else gross / net_factor, error)


def _arc_kt(solved: SolvedShape, load: str, bending_angle: float, rotating: bool) -> Kt:
    """A plane or turned arc faces +y, so the peak that was refined is its Kt."""
    field = solved.under([load], "gross", bending_angle, rotating)
    body = solved.shape.body()
    peaks, errors = solved.refinement.peaks, solved.refinement.errors
    index = solved.field.loads.index(load)
    gross = float(peaks[index])
    error = float(errors[index])
    turned = load.endswith("bending") and (rotating or bending_angle % 360 != 0)
    if isinstance(body, Solid) or (turned and not isinstance(body, Revolved)):
        gross = field_kt(field, load, zooms=2)
        if turned:  # the absolute errors of the two bendings add up
            absolute_error = float(np.abs(field.matrix).sum(axis=0) @ (errors * peaks))
            error = absolute_error / max(abs(gross), 1e-9)
    return _kt(solved, load, gross, error)
