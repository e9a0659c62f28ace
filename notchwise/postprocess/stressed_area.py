"""The highly stressed area of a surface."""

from collections.abc import Iterable

import numpy as np

from notchwise.core.tensors import Array
from notchwise.postprocess.field import StressField
from notchwise.postprocess.hot_spot import largest_range


def stressed_areas(
    field: StressField, states: Array, exponents: Iterable[float], whole: StressField | None = None
) -> list[float]:
    """∫(Δσ/Δσ_max)^k dA for each Weibull exponent k, in mm²: the area at the peak's stress that is as likely to fail.

    Δσ is the von Mises range between the nominal stresses `states`. A plane model gives it per mm of thickness.
    If `field` is one notch of a `whole` part, Δσ_max is its own, and the other notches count at no more than that.
    """
    cycled = states if np.ptp(states, axis=0).any() else np.vstack([states[0], 0 * states[0]])
    stress_range, whole = largest_range(cycled), whole or field
    everywhere = stress_range(whole.candidates().stress)
    peak = (everywhere if whole is field else stress_range(field.candidates().stress)).max()
    share, areas = np.minimum(everywhere / max(peak, 1e-100), 1), whole.candidate_areas()
    with np.errstate(under="ignore"):
        return [float(areas @ share**exponent) for exponent in exponents]
