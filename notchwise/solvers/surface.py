"""What every solved part offers the later stages, whatever its mesh. Lengths are in units of the shape's size."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from notchwise.core.tensors import Array, Indices

AROUND = np.concatenate([np.linspace(0, 1, 13), -np.linspace(0, 1, 13)[1:-1]])  # a turned part, in half turns
ALONG_THE_PART, AROUND_A_HOLE = 0.95, 0.7  # the least share of x in the normal of a wall
STEPS = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4]) / 4  # of the grid that `around` gives


@dataclass(frozen=True)
class Root:
    """A notch as it is at one point of its surface."""

    radius: float  # the least radius of curvature
    resolution: float  # the length over which the stress changes
    ligament: float  # the material behind it, as far as one crack would have to grow
    depth: float  # the length that the notch adds to a long crack
    length: float | None  # along the root; None in a plane model
    section: Literal["strip", "half-strip", "round"]  # see `life.Part`
    crack: Literal["surface", "corner"] = "surface"


@dataclass(frozen=True, eq=False)
class Walls:
    """Straight cuts through the material that run more along the part than across it."""

    position: Array  # (walls, 3), on the surface
    normal: Array  # (walls, 3), inward
    thickness: Array
    bends: np.ndarray  # false beside a hole, where the ring sheds a bending moment as it yields


class Surface(Protocol):
    """Points of the free surface, as positions (points, 3) and inward normals (points, 3)."""

    def everywhere(self) -> tuple[Array, Array]:
        """Points that cover every notch. Of equal points, the one to report comes first."""

    def notches(self) -> Indices:
        """The notch of each point of `everywhere`, from 0. Notches are in the order of x."""

    def areas(self) -> Array:
        """The area around each point of `everywhere`; on a sheet, the length."""

    def around(self, position: Array, reach: float) -> tuple[Array, Array]:
        """A finer grid on the same notch about a position, which comes first, out to `reach` times the spacing."""

    def elsewhere(self) -> tuple[Array, Array]:
        """Points of the plain surface, clear of the loaded ends and of sharp inner corners."""

    def holds(self, position: Array) -> np.ndarray:
        """Which points (points, 3) lie on a notch, or so near it that it raises their stress."""

    def walls(self) -> Walls:
        """From the faces that look along x."""

    def root(self, position: Array) -> Root:
        """The notch at or nearest to one point."""


class Solved(Protocol):
    """The stresses of a part under a unit gross nominal stress of each load."""

    @property
    def loads(self) -> tuple[str, ...]: ...

    @property
    def unknowns(self) -> int: ...

    @property
    def surface(self) -> Surface: ...

    def stress_at(self, points: Array) -> Array:
        """Tensors (points, loads, 6) at points (points, 3). NaN outside the part."""

    def on_surface(self, stress: Array, normals: Array) -> Array:
        """The best reading of tensors at points of a free surface."""

    def arrays(self) -> dict[str, np.ndarray]:
        """All that its class needs to make it again, for the cache."""
