"""Solve a model at rising orders and on finer meshes, until the estimated error of each peak meets the tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from notchwise.core.errors import Fault, InputError, SolverError
from notchwise.core.tensors import Array, Indices
from notchwise.solvers.surface import Solved

HOT_ZONE = 0.97  # the share of the peak above which the two orders are compared
NOISE = 1e-5  # what rounding and the finite length of the model leave in any Kt
LESSER = 0.25  # of the highest peak: the tolerance of a notch with less is taken of this


@dataclass(frozen=True, eq=False)
class Step:
    """One solve. Its peaks and their estimated relative errors are per unit load; the first solve has no estimate."""

    order: int
    elements: int
    unknowns: int
    peaks: Array
    errors: Array | None


@dataclass(frozen=True, eq=False)
class Refinement:
    """A peak is the size of the dominant principal stress. `peaks` and `errors` are by load, over all the notches."""

    solution: Solved
    steps: tuple[Step, ...]
    peaks: Array
    errors: Array
    tolerance: float
    limit: str | None  # why refining stopped short of the tolerance
    notch_peaks: Array  # (notches, loads)
    notch_errors: Array  # each relative to its own peak
    end_effect: Array | None = None  # (notches, loads): the share of each peak that is due to an end being near

    @property
    def shortfall(self) -> float:
        """The largest error, as it is held against the tolerance."""
        return float(np.max(self.notch_errors * np.minimum(self.notch_peaks / (LESSER * self.peaks), 1)))


@dataclass(frozen=True, eq=False)
class Sample:
    """What two solves on one mesh are compared by."""

    surface: Array  # (points, loads): the size of the dominant principal stress on the notches
    notch: Indices  # (points,), in rising order
    peaks: Array  # (notches, loads)
    below: Array  # (notches, depths): the von Mises stress under the first load, down from each root
    floor: float  # the least stress that a change in `below` is measured against
    tensile: Array | None = None  # like `surface`: the first principal stress, where that may peak elsewhere

    @classmethod
    def of(
        cls, surface: Array, below: Array, notch: Indices, floor: float = 0.0, tensile: Array | None = None
    ) -> "Sample":
        if not np.isfinite(surface).all():
            raise SolverError("the mesh does not follow the notch")
        return cls(surface, notch, _by_notch(surface, notch), below, floor, tensile)

    def change(self, lower: "Sample") -> float:
        """The largest relative difference in a profile. Where it passes through zero, its mean so far counts."""
        so_far = np.cumsum(self.below, axis=1) / np.arange(1, self.below.shape[1] + 1)
        size = np.maximum(np.maximum(self.below, 0.5 * so_far), self.floor)
        return float(np.max(np.abs(self.below - lower.below) / size))

    def difference(self, lower: "Sample") -> Array:
        """(notches, loads): the largest anywhere near each peak, over that peak. At one point it could vanish."""
        peaks = np.maximum(_by_notch(self.surface, self.notch), 1e-100)
        difference = self._near_peaks(self.surface, lower.surface) / peaks
        if self.tensile is None or lower.tensile is None:
            return difference
        tensile_peaks = np.maximum(_by_notch(self.tensile, self.notch), LESSER * peaks)
        return np.maximum(difference, self._near_peaks(self.tensile, lower.tensile) / tensile_peaks)

    def _near_peaks(self, stress: Array, lower: Array) -> Array:
        hot = [each >= HOT_ZONE * _by_notch(each, self.notch)[self.notch] for each in (stress, lower)]
        return _by_notch(np.where(hot[0] | hot[1], np.abs(stress - lower), 0), self.notch)


def _by_notch(values: Array, notch: Indices) -> Array:
    (last,) = (notch[1:] != notch[:-1]).nonzero()
    return np.maximum.reduceat(values, np.concatenate([[0], last + 1]))


class Model(Protocol):
    """A part that can be meshed at any fineness, and solved at any order."""

    @property
    def steps(self) -> Sequence[tuple[float, int]]:
        """The tries, as (fineness, order). Each is compared with the order below on its mesh."""

    @property
    def error_share(self) -> float | Array:
        """The estimated error over the difference between the two orders, for all loads or for each."""

    @property
    def profile_change(self) -> float:
        """The tolerances by which a profile may differ between the two orders. Its error is some times less."""

    def space(self, fineness: float, order: int) -> Any: ...

    def memory(self, space: Any) -> float:
        """The peak memory of a solve in GB, beyond that of Python and its libraries."""

    def solve(self, space: Any, fineness: float) -> tuple[Solved, Sample]: ...


def overall(peaks: Array, errors: Array) -> tuple[Array, Array]:
    """From each notch's peaks and errors: each load's highest peak, and by how much that could be wrong."""
    highest = peaks.max(axis=0)
    return highest, (peaks * (1 + errors)).max(axis=0) / highest - 1


def converge(model: Model, tolerance: float, memory_limit: float) -> Refinement:
    """The difference between two successive orders is about the error of the lower, and the higher is reported."""
    samples: dict[tuple[float, int], Sample] = {}
    steps: list[Step] = []
    best: Refinement | None = None
    limit, failure = "the finest mesh was reached", None
    for fineness, order in model.steps:
        try:
            spaces = [model.space(fineness, p) for p in (order - 1, order) if (fineness, p) not in samples]
            if (need := model.memory(spaces[-1])) > memory_limit:
                limit = f"it needs about {need:.2g} GB, and the memory limit is {memory_limit:g} GB"
                if best is None:
                    raise InputError(Fault("memory_limit", f"this model is refused, as {limit}", "raise the limit"))
                break
            for space in spaces:
                solution, sample = model.solve(space, fineness)
                samples[fineness, space.order] = sample
                lower = samples.get((fineness, space.order - 1))
                errors = model.error_share * sample.difference(lower) + NOISE if lower else 0 * sample.peaks
                peaks, overall_errors = overall(sample.peaks, errors)
                steps.append(
                    Step(space.order, len(space.cells), solution.unknowns, peaks, overall_errors if lower else None)
                )
        except SolverError as error:  # an inverted element, say: the next mesh is finer
            failure = error
            continue
        assert lower is not None
        found = Refinement(solution, (), peaks, overall_errors, tolerance, None, sample.peaks, errors)
        if best is None or found.shortfall <= max(best.shortfall, tolerance):
            best = found
        if found.shortfall <= tolerance and sample.change(lower) <= model.profile_change * tolerance:
            break
    if best is None:
        raise SolverError(f"no valid mesh of this part was found: {failure}")
    return replace(best, steps=tuple(steps), limit=None if best.shortfall <= tolerance else limit)
