"""A pin can pull on a hole, but one that pushes bears on its other side, and passes the ligaments by."""

from dataclasses import replace

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array
from notchwise.life.cycles.loading import Blocks, ConstantAmplitude, History, Loading


def pulling_only(loading: Loading, pin: int, warnings: list[str]) -> Loading:
    """The loading with the negative part of the load `pin` cut off, as is usual for lugs."""
    force = loading.samples()[:, pin]
    if force.min() >= -1e-9 * force.max():
        return loading
    if force.max() <= 0:
        raise InputError(Fault("load.pin", "never pulls", "it acts along +x, so mirror the part or turn its sign"))
    text = (
        "The pin load is negative at times. A pin that pushes bears on the other side of the hole and hardly stresses "
        "the ligaments, so the load counts as zero there. Nothing is checked under that push."
    )
    warnings.append(Notice("pin-pushes", text))
    is_pin = np.arange(loading.samples().shape[1]) == pin
    if isinstance(loading, History):
        return History(np.where(is_pin, np.maximum(loading.stress, 0), loading.stress))
    shares = loading.amplitude if isinstance(loading, ConstantAmplitude) else loading.direction
    if shares[~is_pin].any():
        cause = "pushes at times, while another load varies too"
        raise InputError(Fault("load.pin", cause, "give the loads as histories"))
    if isinstance(loading, Blocks):
        amplitude, mean = _above_zero(loading.amplitude * abs(shares[pin]), loading.mean * shares[pin])
        return replace(loading, amplitude=amplitude, mean=mean, direction=1.0 * is_pin)
    amplitude, mean = _above_zero(np.abs(loading.amplitude), loading.mean)
    return replace(loading, amplitude=amplitude * is_pin, mean=np.where(is_pin, mean, loading.mean))


def _above_zero(amplitude: Array, mean: Array) -> tuple[Array, Array]:
    top, bottom = np.maximum(mean + amplitude, 0), np.maximum(mean - amplitude, 0)
    return (top - bottom) / 2, (top + bottom) / 2
