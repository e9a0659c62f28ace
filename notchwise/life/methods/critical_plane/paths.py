"""A loading as the path that the plane search follows."""

from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from notchwise.core.tensors import Array
from notchwise.life.cycles.loading import Blocks, ConstantAmplitude, History, Loading
from notchwise.life.cycles.rainflow import closed_loops

LONG_PATH = 20_000  # samples; a longer path is followed more coarsely
_SHORT = 5000  # samples; a longer history is taken to be sampled closely enough


class Counting(NamedTuple):
    """How the compiled loops count a path. An array that does not apply is empty."""

    single: bool
    extra: Array
    shares: Array  # in an excerpt: for how many samples of the whole path each one stands


@dataclass(frozen=True, eq=False)
class LoadPath:
    """A closed path, (samples, loads), that one repetition of the load follows `times` times."""

    loads: Array
    times: float = 1.0
    single: bool = False  # it is one cycle on every plane, so it needs no counting
    extra: Array = field(default_factory=lambda: np.zeros(0))  # further cycles between each sample and the one before


_PATHS = WeakKeyDictionary[History, LoadPath]()  # every point follows the same history


def load_path(loading: Loading, samples: int = 360) -> LoadPath:
    """The shortest path with the loading's cycles. An out-of-phase cycle has `samples` samples."""
    if isinstance(loading, ConstantAmplitude):
        return LoadPath(loading.samples(samples).astype(float), single=True)
    if isinstance(loading, Blocks):
        # Each step is written out twice, so that the steps' own loops and the transitions between them both close.
        steps = loading.count > 0
        ends = loading.samples().reshape(len(steps), 2, -1)[steps].astype(float)
        if not steps.any():
            return LoadPath(loading.samples()[:1].astype(float), single=True)
        extra = np.outer(loading.count[steps] - 2.0, [0, 0, 0, 1]).ravel()
        return LoadPath(np.tile(ends, (1, 2, 1)).reshape(len(extra), -1), extra=extra)
    if loading not in _PATHS:
        _PATHS[loading] = _history_path(loading)
    return _PATHS[loading]


def _history_path(loading: History) -> LoadPath:
    loads = np.asfortranarray(loading.stress, dtype=float)
    if loading.path is not None and loading.path.signal is not None:
        loads = loads[closed_loops(loading.path.signal, True).sample]
    moves = (loads != np.roll(loads, 1, axis=0)).any(axis=1)
    if not moves.any():
        return LoadPath(loads[:1], single=True)
    loads, times = _one_period(_corners(np.asfortranarray(loads[moves])))
    if loading.path is None and len(loads) <= _SHORT:
        loads = _subdivided(loads)
    return LoadPath(np.asfortranarray(loads), times)  # numpy finds extremes far faster along contiguous samples


def _corners(loads: Array) -> Array:
    """Without the samples that lie on the way between their neighbours."""
    heading = loads - np.roll(loads, 1, axis=0)
    heading /= np.abs(heading).max(axis=1, keepdims=True)
    return loads[np.abs(heading - np.roll(heading, -1, axis=0)).max(axis=1) > 1e-9]


def _subdivided(loads: Array) -> Array:
    """Split long moves: once the root yields, its stress can peak between two samples."""
    moves = np.roll(loads, -1, axis=0) - loads
    parts = np.ceil(8 * np.abs(moves).max(axis=1) / np.ptp(loads, axis=0).max() - 1e-9).astype(np.intp).clip(1)
    index = np.repeat(np.arange(len(loads)), parts)
    within = np.arange(len(index)) - (np.cumsum(parts) - parts)[index]
    return loads[index] + moves[index] * (within / parts[index])[:, None]


def _one_period(loads: Array) -> tuple[Array, float]:
    """The shortest stretch that the block repeats, and how often."""
    again = np.flatnonzero((loads == loads[0]).all(axis=1))[1:]
    for period in again[len(loads) % again == 0]:
        if np.array_equal(loads[period:], loads[:-period]):
            return loads[:period], float(len(loads) // period)
    return loads, 1.0
