"""How a plane section (x, h) makes a body in space (x, y, z). The third coordinate, w, runs along the notch root."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from notchwise.core.tensors import Array

RADIUS = 0.5  # of a bar, in diameters


class Body:
    """The section as it is: a plate with h = y."""

    across = 1  # the axis along which h runs

    def lift(self, section: Array, w: Array) -> Array:
        """Points (n, 3) in space from points (n, 2) of the section."""
        points = np.empty((len(section), 3))
        points[:, [0, self.across]] = section
        points[:, 3 - self.across] = w * self.reach(section[:, 1])
        return points

    def flatten(self, points: Array) -> tuple[Array, Array]:
        """The inverse of `lift`."""
        reach = self.reach(points[:, self.across])
        return points[:, [0, self.across]], points[:, 3 - self.across] / np.maximum(reach, 1e-7)

    def lift_direction(self, direction: Array, w: Array) -> Array:
        vectors = np.zeros((len(direction), 3))
        vectors[:, [0, self.across]] = direction
        return vectors

    def reach(self, h: Array) -> Array:
        """Half the body's extent along w."""
        return np.zeros_like(h)

    def warp(self, section: Array) -> Array:
        """Points of the section in the coordinates in which it is meshed."""
        return section

    def unwarp(self, meshed: Array) -> Array:
        return meshed


@dataclass(frozen=True)
class Sheet(Body):
    state: Literal["plane-stress", "plane-strain"]


@dataclass(frozen=True)
class Revolved(Body):
    """The section turned about x. h is the radius, and w the angle from +y towards +z, in half turns."""

    def lift(self, section: Array, w: Array) -> Array:
        x, radius = section.T
        return np.column_stack([x, radius * np.cos(np.pi * w), radius * np.sin(np.pi * w)])

    def flatten(self, points: Array) -> tuple[Array, Array]:
        x, y, z = points.T
        return np.column_stack([x, np.hypot(y, z)]), np.arctan2(z, y) / np.pi

    def lift_direction(self, direction: Array, w: Array) -> Array:
        return self.lift(direction, w)


class Solid(Body):
    """The section swept from w = −1 to 1. Layers of prisms fill the half w ≥ 0. Also any solid from CAD."""


@dataclass(frozen=True)
class Slab(Solid):
    thickness: float

    def reach(self, h: Array) -> Array:
        return np.full_like(h, self.thickness / 2)


@dataclass(frozen=True)
class Rod(Solid):
    """The section swept out to a cylinder, so that elements can be long along a straight root.

    It is meshed in the arc length R·asin(h/R), in which the cylinder is smooth. At h = ±R the layers meet in a line.
    """

    across: int = 1

    def reach(self, h: Array) -> Array:
        return np.sqrt(np.maximum(RADIUS**2 - h**2, 0))

    def warp(self, section: Array) -> Array:
        sine = section[..., 1] / RADIUS
        angle = np.arcsin(np.where(np.abs(sine) > 1 - 1e-12, np.sign(sine), sine))
        return np.stack([section[..., 0], RADIUS * angle], axis=-1)

    def unwarp(self, meshed: Array) -> Array:
        return np.stack([meshed[..., 0], RADIUS * np.sin(meshed[..., 1] / RADIUS)], axis=-1)
