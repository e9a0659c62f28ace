"""The cross-sections of an outline: those of its ends, which carry the loads, and the smallest."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries.outlines.region import LEVEL, Region
from notchwise.geometries.section import clear_of_chamfers


@dataclass(frozen=True, eq=False)
class CrossSections:
    """Sections x = constant. A plane one is 1 thick. Each is the sum of its upper edges less that of its lower ones."""

    turned: bool
    x: Array  # (sections,)
    y: Array  # (edges,)
    sign: Array  # (edges,): 1 for an upper edge, and −1 for a lower
    section: np.ndarray  # (edges,): the one that each edge bounds

    def _integral(self, power: int, about: Array | None = None) -> Array:
        """∫ y^power dy, with y counted from `about`."""
        y = self.y if about is None else self.y - about[self.section]
        return np.bincount(self.section, self.sign * y ** (power + 1), len(self.x)) / (power + 1)

    @cached_property
    def area(self) -> Array:
        return 2 * math.pi * self._integral(1) if self.turned else self._integral(0)

    @property
    def largest(self) -> int:
        return int(np.argmax(self.area))

    @cached_property
    def centroid(self) -> Array:
        return 0 * self.x if self.turned else self._integral(1) / self.area

    @cached_property
    def second_moment(self) -> Array:
        return math.pi * self._integral(3) if self.turned else self._integral(2, self.centroid)

    @cached_property
    def outer_fibre(self) -> Array:
        farthest = np.zeros(len(self.x))
        np.maximum.at(farthest, self.section, np.abs(self.y - self.centroid[self.section]))
        return farthest

    def modulus(self, load: str) -> Array:
        """The force or the moment per unit nominal stress: A, I/c, or J/c = 2I/c."""
        if load in ("tension", "pin"):
            return self.area
        return (2 if load == "torsion" else 1) * self.second_moment / self.outer_fibre

    def plastic_modulus(self, load: str) -> Array:
        """The same for a fully plastic section: A, ∫|y| dA about the line that halves the area, or ∫r dA."""
        if load in ("tension", "pin"):
            return self.area
        if self.turned:
            return (2 * math.pi if load == "torsion" else 4) * self._integral(2)
        low, high = self.centroid - self.outer_fibre, self.centroid + self.outer_fibre
        for _ in range(30):
            middle = (low + high) / 2
            from_middle = self.y - middle[self.section]
            more_above = np.bincount(self.section, self.sign * np.abs(from_middle)) > 0
            low, high = np.where(more_above, middle, low), np.where(more_above, high, middle)
        return np.bincount(self.section, self.sign * from_middle * np.abs(from_middle)) / 2


def cut(region: Region, x: Array) -> CrossSections:
    """The sections at rising values of x."""
    starts, ends, _ = region.chords
    first = np.searchsorted(x, np.minimum(starts.real, ends.real))
    counts = np.searchsorted(x, np.maximum(starts.real, ends.real)) - first
    chord = np.repeat(np.arange(len(starts)), counts)
    section = np.arange(len(chord)) - np.repeat(np.cumsum(counts) - counts - first, counts)
    start, step = starts[chord], (ends - starts)[chord]
    y = start.imag + step.imag * (x[section] - start.real) / step.real
    return CrossSections(region.turned, x, y, -np.sign(step.real), section)


def end_sections(region: Region) -> CrossSections:
    """That at the least x, and that at the greatest if it is flat."""
    tags = [tag for tag in ("start", "end") if region.tagged(tag)]
    edges = [(index, np.sort(np.imag(piece.ends))) for index, tag in enumerate(tags) for piece in region.tagged(tag)]
    x = np.array([bound.real for bound in region.bounds[: len(tags)]])
    y, section = np.concatenate([y for _, y in edges]), np.repeat([index for index, _ in edges], 2)
    return CrossSections(region.turned, x, y, np.tile([-1.0, 1.0], len(edges)), section)


def loaded_sections(region: Region, pin: bool) -> CrossSections:
    """Just before and after every corner of the chords: between the ends' chamfers, or up to the first `pin`."""
    level = LEVEL * region.extent
    widths = np.resize(2 * end_sections(region).outer_fibre, 2)
    low, high = clear_of_chamfers(np.real(region.bounds), widths, region.spans)
    if pin:
        high = min(centre.real for centre in pin_centres(region)) + 2 * level
    corners = np.unique(region.chords[0].real)
    x = np.sort(np.concatenate([corners - 1e-3 * level, corners + 1e-3 * level, [low + level, high - level]]))
    return cut(region, x[(x >= low + level) & (x <= high - level)])


def pin_centres(region: Region) -> list[complex]:
    return [(loop[0].ends[0] + loop[2].ends[0]) / 2 for loop in region.loops if loop[0].tag == "pin"]


def pin_limit(region: Region) -> float:
    """The force, per unit thickness and yield strength, at which the first of the pins tears out or crushes its hole.

    It shears two planes along x, which leave the hole 40° from the force. It bears 1.5·σ_y on its diameter. Both are
    the usual rules for lugs, from memory.
    """
    limits = []
    for centre, loop in zip(pin_centres(region), [loop for loop in region.loops if loop[0].tag == "pin"], strict=True):
        radius = abs(loop[0].ends[0] - centre)
        starts = np.array([centre + cmath.rect(radius, math.radians(angle)) for angle in (40, -40)])
        planes, _ = region.across(starts, np.ones(2, dtype=complex), region.extent)
        limits.append(min(planes.sum() / math.sqrt(3), 1.5 * 2 * radius))
    return len(limits) * float(min(limits))


def line_of_force(region: Region, load: str, x: Array) -> Array:
    """Its y at each x. Tension acts through the centroids of both ends, which are free to rotate."""
    if load == "pin":
        return np.full(len(x), np.mean(pin_centres(region)).imag)
    ends = end_sections(region)
    return ends.centroid[0] + (x - ends.x[0]) * np.diff(ends.centroid) / np.diff(ends.x)
