"""What the later stages need of a stress field, whether notchwise solved it or another program did."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from notchwise.core.tensors import Array, Indices


@dataclass(frozen=True, eq=False)
class SurfacePoints:
    position: Array  # (points, 3), mm
    normal: Array  # (points, 3), inward
    stress: Array  # (points, loads, 6)

    def select(self, which: Any) -> "SurfacePoints":
        """Some of the points, by a mask, indices or a slice."""
        return SurfacePoints(self.position[which], self.normal[which], self.stress[which])


@dataclass(frozen=True, eq=False)
class FieldMesh:
    """The field on the nodes of a mesh, for VTU files and pictures."""

    points: Array  # (nodes, 3), mm
    cells: tuple[tuple[str, Indices], ...]  # meshio's cell types, with their connectivity
    stress: Array  # (nodes, loads, 6)


@dataclass(frozen=True, eq=False)
class Skin:
    """The free surface: triangles on a solid, lines on a plane model."""

    nodes: SurfacePoints
    cells: Indices  # (cells, 3) or (cells, 2), into `nodes`


class StressField(Protocol):
    """Elastic stresses per unit load."""

    @property
    def loads(self) -> tuple[str, ...]: ...

    def stress_at(self, points: Array) -> Array:
        """The tensors (points, loads, 6) at points (points, 3). NaN outside the part."""

    def candidates(self) -> SurfacePoints:
        """The surface points among which to look for a hot spot."""

    def candidate_areas(self) -> Array:
        """The area that each candidate stands for, in mm². A plane model gives that of a thickness of 1 mm."""

    def around(self, position: Array, reach: float) -> SurfacePoints:
        """Surface points that surround `position`, at most `reach` times the candidates' spacing from it.

        The search for a hot spot calls this with a shrinking reach. A field known only at nodes gives the nearest.
        """

    def depth(self, position: Array, normal: Array) -> float:
        """How far the material goes on from a surface point along its inward normal."""

    def resolution(self, position: Array) -> float:
        """The length over which the stress changes near a surface point: a notch radius or an element size."""

    def radius(self, position: Array) -> float | None:
        """That of the notch at a surface point, where the field knows it."""

    def plain_surface(self) -> SurfacePoints:
        """Points of the free surface away from the notch, which may yet have the shorter life."""

    def on_notch(self, position: Array) -> np.ndarray:
        """Which surface points (points, 3) belong to the notch, where its residual stress acts."""

    def mesh(self) -> FieldMesh: ...

    def skin(self) -> Skin: ...
