"""The stresses of a solved solid, anywhere in the whole of it."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from notchwise.core.tensors import Array, Indices, without_traction
from notchwise.geometries.solids.patches import ORDER, Patches
from notchwise.geometries.solids.symmetry import Symmetry
from notchwise.solvers.solids.elasticity import reflected
from notchwise.solvers.solids.free_surface import FreeSurface, distinct
from notchwise.solvers.solids.loading import LOADS
from notchwise.solvers.solids.location import Locator
from notchwise.solvers.solids.space import VERTICES_AND_MIDDLES
from notchwise.solvers.solids.surface import SolidSurface

CHUNK = 2048  # points at a time, to bound memory

# Eight tetrahedra on the vertices of a cell and the middles of its edges 01, 12, 02, 03, 13 and 23.
_EIGHTHS = [
    [0, 4, 6, 7],
    [4, 1, 5, 8],
    [6, 5, 2, 9],
    [7, 8, 9, 3],
    [4, 6, 7, 8],
    [4, 5, 6, 8],
    [6, 7, 8, 9],
    [5, 6, 8, 9],
]


@dataclass(frozen=True, eq=False)
class SolidSolution:
    """Lengths are in units of the part's size, and stresses per unit gross nominal stress."""

    loads: ClassVar[tuple[str, ...]] = LOADS

    points: Array  # (nodes, 3), of the piece that was meshed
    cells: Indices  # (cells, 35)
    stress: Array  # (nodes, loads, 6)
    free: FreeSurface
    poisson_ratio: float

    @property
    def unknowns(self) -> int:
        return self.points.size

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.points[self.cells], ORDER)

    def stress_at(self, points: Array) -> Array:
        """Tensors (points, loads, 6) at points (points, 3). NaN outside the part."""
        folded, signs = self.free.symmetry.fold(points)
        cells, reference = self._locator.locate(folded)
        stress = np.full((len(points), len(LOADS), 6), np.nan)
        found, nodal = np.flatnonzero(cells >= 0), self.stress.reshape(len(self.stress), -1)
        for start in range(0, len(found), CHUNK):
            chunk = found[start : start + CHUNK]
            weights = self._locator.element.tabulate(reference[chunk])[0]
            stress[chunk] = (weights[:, None] @ nodal[self.cells[cells[chunk]]]).reshape(len(chunk), -1, 6)
        return reflected(stress, signs)

    def _inside(self, points: Array) -> np.ndarray:
        return self._locator.locate(self.free.symmetry.fold(points)[0])[0] >= 0

    def on_surface(self, stress: Array, normals: Array) -> Array:
        """The best reading of tensors at points of a free surface: from the strains along it, and no traction."""
        return without_traction(stress, normals, self.poisson_ratio)

    @cached_property
    def surface(self) -> SolidSurface:
        return SolidSurface(self.free, self._inside)

    def mesh(self) -> tuple[Array, tuple[tuple[str, Indices], ...]]:
        """Points and straight tetrahedra of the whole part, eight to each curved one."""
        nodes, cells = np.unique(self.cells[:, VERTICES_AND_MIDDLES][:, _EIGHTHS], return_inverse=True)
        points = self.free.symmetry.unfold(self.points[nodes])
        first, merged = distinct(points)
        points, cells = points[first], merged.reshape(-1, len(nodes))[:, cells.ravel()].reshape(-1, 4)
        inverted = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
        cells[inverted] = cells[inverted][:, [1, 0, 2, 3]]
        return points, (("tetra", cells),)

    def skin(self) -> tuple[Array, Array, Indices]:
        """Positions, inward normals and triangles of the free surface."""
        return self.free.skin()

    def arrays(self) -> dict[str, np.ndarray]:
        """All that `from_arrays` needs."""
        free = self.free
        own = {"points": self.points, "cells": self.cells, "stress": self.stress}
        symmetry = {"centre": free.symmetry.centre, "mirrors": np.array(free.symmetry.mirrors, dtype=int)}
        patches = {f"patch_{field.name}": getattr(free.piece, field.name) for field in fields(Patches)}
        return own | symmetry | patches | {"notch": free.notch, "sharp_sides": free.sharp_sides, "ends": free.ends}

    @classmethod
    def from_arrays(cls, arrays: dict[str, np.ndarray], poisson_ratio: float) -> Self:
        symmetry = Symmetry(arrays["centre"], tuple(arrays["mirrors"].tolist()))
        patches = Patches(*(arrays[f"patch_{field.name}"] for field in fields(Patches)))
        free = FreeSurface(symmetry, patches, arrays["notch"], arrays["sharp_sides"], arrays["ends"])
        return cls(arrays["points"], arrays["cells"], arrays["stress"], free, poisson_ratio)
