"""The exact pieces of an outline. A point is the complex number x + iy, and each piece runs from t = 0 to 1."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike, NDArray

from notchwise.core.tensors import Array

Points = NDArray[np.complex128]
# "start" and "end" are the flat ends, at the least and the greatest x. "pin" is a hole that a pin bears on.
Tag = Literal["free", "start", "end", "axis", "pin"]
_SAMPLES = np.linspace(0, 1, 96)


@dataclass(frozen=True, kw_only=True)
class Piece:
    tag: Tag = "free"

    def point(self, t: ArrayLike, derivative: int = 0) -> Points:
        """The points at t, or their first or second derivative by t."""
        raise NotImplementedError

    def part(self, first: float, last: float) -> Self:
        """The stretch between two values of t. From 1 to 0, it is the piece run backwards."""
        raise NotImplementedError

    def moved(self, factor: complex, shift: complex = 0) -> Self:
        """Turned and scaled about the origin, and then shifted: z → factor·z + shift."""
        raise NotImplementedError

    @property
    def straight(self) -> bool:
        return isinstance(self, Line)

    @cached_property
    def ends(self) -> tuple[complex, complex]:
        first, last = self.point([0.0, 1.0])
        return complex(first), complex(last)

    def between(self, start: complex, end: complex) -> Self:
        """The similar piece that has these ends. It closes the small gaps of a drawing."""
        first, last = self.ends
        factor = (end - start) / (last - first)
        return self.moved(factor, start - factor * first)

    def at(self, t: Array) -> Array:
        """The points at t as pairs (x, y)."""
        return as_pairs(self.point(t))

    def tangent(self, t: ArrayLike) -> Points:
        slope = self.point(t, 1)
        return slope / np.abs(slope)

    def curvature(self, t: ArrayLike) -> Array:
        """Positive where it turns left."""
        slope = self.point(t, 1)
        return (slope.conj() * self.point(t, 2)).imag / np.abs(slope) ** 3

    def zeros(self, function: Callable[[Array], Array]) -> Array:
        """The values of t at which a smooth function of t changes its sign."""
        values = function(_SAMPLES)
        before = np.flatnonzero(values[1:] * values[:-1] < 0)
        return _SAMPLES[before] + _SAMPLES[1] * values[before] / (values[before] - values[before + 1])

    @cached_property
    def polyline(self) -> Points:
        """Points close enough to stand for it in a check or a drawing. They include its extremes in x and y."""
        if self.straight:
            return np.array(self.ends)
        extremes = self.zeros(lambda t: (self.point(t, 1) ** 2).imag)
        chords = math.ceil(self.sweep / math.radians(1.5)) + 4
        t = np.union1d(np.linspace(0, 1, chords + 1), extremes)
        return self.point(t[np.append(True, np.diff(t) > 1e-9)])

    @cached_property
    def length(self) -> float:
        return float(np.abs(np.diff(self.polyline)).sum())

    @cached_property
    def sweep(self) -> float:
        """The angle that it turns through, in radians."""
        slopes = self.point(_SAMPLES, 1)
        return float(np.abs(np.angle(slopes[1:] * slopes[:-1].conj())).sum())


@dataclass(frozen=True)
class Line(Piece):
    start: complex
    end: complex

    def point(self, t: ArrayLike, derivative: int = 0) -> Points:
        t = np.asarray(t, dtype=float)
        if derivative:
            return np.full(t.shape, self.end - self.start if derivative == 1 else 0, dtype=complex)
        return np.where(t == 1, self.end, self.start + t * (self.end - self.start)).astype(complex)

    def part(self, first: float, last: float) -> Self:
        start, end = self.point([first, last])
        return replace(self, start=complex(start), end=complex(end))

    def moved(self, factor: complex, shift: complex = 0) -> Self:
        return replace(self, start=factor * self.start + shift, end=factor * self.end + shift)


@dataclass(frozen=True)
class Ellipse(Piece):
    """An arc of centre + u·cos a + v·sin a, with a from `first` to `last` in radians. A circle has v = i·u."""

    centre: complex
    u: complex
    v: complex
    first: float
    last: float

    def point(self, t: ArrayLike, derivative: int = 0) -> Points:
        sweep = self.last - self.first
        angle = self.first + np.asarray(t, dtype=float) * sweep + derivative * math.pi / 2
        from_centre = (self.u * np.cos(angle) + self.v * np.sin(angle)) * sweep**derivative
        return np.asarray(from_centre + (0j if derivative else self.centre))

    def part(self, first: float, last: float) -> Self:
        sweep = self.last - self.first
        return replace(self, first=self.first + first * sweep, last=self.first + last * sweep)

    def moved(self, factor: complex, shift: complex = 0) -> Self:
        return replace(self, centre=factor * self.centre + shift, u=factor * self.u, v=factor * self.v)


@dataclass(frozen=True)
class Span(Piece):
    """A spline between two knots: one polynomial in t over another. Their coefficients are by rising power."""

    numerator: tuple[complex, ...]
    denominator: tuple[float, ...] = (1.0,)

    def point(self, t: ArrayLike, derivative: int = 0) -> Points:
        t = np.asarray(t, dtype=float)
        above, below = Polynomial(self.numerator), Polynomial(self.denominator)
        found = [above(t) / below(t)]
        for n in range(1, derivative + 1):  # Leibniz's rule for numerator = point·denominator
            known = sum(math.comb(n, k) * found[k] * below.deriv(n - k)(t) for k in range(n))
            found.append((above.deriv(n)(t) - known) / below(t))
        return np.asarray(found[-1], dtype=complex)

    def part(self, first: float, last: float) -> Self:
        t = Polynomial([first, last - first])
        above, below = Polynomial(self.numerator)(t), Polynomial(self.denominator)(t)
        return replace(self, numerator=tuple(above.coef.tolist()), denominator=tuple(map(float, below.coef)))

    def moved(self, factor: complex, shift: complex = 0) -> Self:
        numerator = factor * Polynomial(self.numerator) + shift * Polynomial(self.denominator)
        return replace(self, numerator=tuple(numerator.coef.tolist()))


Loop = tuple[Piece, ...]  # each piece starts where the one before it ends


def as_pairs(points: Points) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


def whole_ellipse(centre: complex, u: complex, v: complex) -> Loop:
    """In four quarters, so that the mesh has a vertex at each end of an axis."""
    return tuple(Ellipse(centre, u, v, quarter * math.pi / 2, (quarter + 1) * math.pi / 2) for quarter in range(4))


def coordinates(point: Iterable[float]) -> str:
    """A point or a direction, for a message."""
    return "(" + ", ".join(f"{round(float(x), 6) + 0.0:.6g}" for x in point) + ")"


def place(point: complex) -> str:
    return coordinates([point.real, point.imag])
