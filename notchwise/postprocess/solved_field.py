"""The stress field of a shape that notchwise solved, in mm and per unit gross nominal stress."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from notchwise.core.tensors import Array
from notchwise.postprocess.field import FieldMesh, Skin, SurfacePoints
from notchwise.postprocess.whole_part import WholePart
from notchwise.solvers.solution import Solution
from notchwise.solvers.surface import Root, Solved, Surface

if TYPE_CHECKING:
    from notchwise.solvers.solids.solution import SolidSolution


@dataclass(frozen=True, eq=False)
class SolvedField:
    solution: Solved
    size: float  # mm per unit length of the solution

    @property
    def loads(self) -> tuple[str, ...]:
        return self.solution.loads

    @property
    def _notch(self) -> Surface:
        return self.solution.surface

    @cached_property
    def _candidates(self) -> SurfacePoints:
        return self._points(*self._notch.everywhere())

    @cached_property
    def _whole(self) -> "WholePart | SolidSolution":
        return WholePart(self.solution) if isinstance(self.solution, Solution) else cast("SolidSolution", self.solution)

    def _points(self, position: Array, normal: Array) -> SurfacePoints:
        stress = self.solution.on_surface(self.solution.stress_at(position), normal)
        return SurfacePoints(position * self.size, normal, stress)

    def stress_at(self, points: Array) -> Array:
        return self.solution.stress_at(np.asarray(points, dtype=float) / self.size)

    def candidates(self) -> SurfacePoints:
        return self._candidates

    def candidate_areas(self) -> Array:
        return self._notch.areas() * self.size ** (2 if self.root(self._candidates.position[0]).length else 1)

    def around(self, position: Array, reach: float) -> SurfacePoints:
        return self._points(*self._notch.around(position / self.size, reach))

    def root(self, position: Array) -> Root:
        """In mm."""
        root = self._notch.root(position / self.size)
        lengths = ("radius", "resolution", "ligament", "depth", "length")
        return replace(root, **{name: (length := getattr(root, name)) and length * self.size for name in lengths})

    def depth(self, position: Array, normal: Array) -> float:
        return self.root(position).ligament

    def resolution(self, position: Array) -> float:
        return self.root(position).resolution

    def radius(self, position: Array) -> float:
        return self.root(position).radius

    def plain_surface(self) -> SurfacePoints:
        return self._plain

    @cached_property
    def _plain(self) -> SurfacePoints:
        position, normal = self._notch.elsewhere()
        plain = ~self._notch.holds(position)
        points = self._points(position[plain], normal[plain])
        return points.select(np.isfinite(points.stress).all(axis=(1, 2)))

    def on_notch(self, position: Array) -> np.ndarray:
        return self._notch.holds(position / self.size)

    def mesh(self) -> FieldMesh:
        return self._mesh

    def skin(self) -> Skin:
        return self._skin

    @cached_property
    def _mesh(self) -> FieldMesh:
        points, cells = self._whole.mesh()
        return FieldMesh(points * self.size, cells, self.solution.stress_at(points))

    @cached_property
    def _skin(self) -> Skin:
        position, normal, cells = self._whole.skin()
        return Skin(self._points(position, normal), cells)


class OneNotch(SolvedField):
    """The same field, in which a hot spot is sought on one notch alone."""

    def __init__(self, whole: SolvedField, notch: int) -> None:
        super().__init__(whole.solution, whole.size)
        self._of, self._own = whole, whole.solution.surface.notches() == notch

    def candidates(self) -> SurfacePoints:
        return self._of.candidates().select(self._own)

    def candidate_areas(self) -> Array:
        return self._of.candidate_areas()[self._own]

    def plain_surface(self) -> SurfacePoints:
        return self._of.plain_surface()

    def mesh(self) -> FieldMesh:
        return self._of.mesh()

    def skin(self) -> Skin:
        return self._of.skin()
