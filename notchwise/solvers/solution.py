"""Displacements on the meshed part of a shape, read as stresses anywhere in the whole of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from notchwise.core.tensors import COLUMNS, ROWS, Array, rotate_about_x, without_traction
from notchwise.geometries.bodies import RADIUS, Body, Revolved, Rod
from notchwise.geometries.mesh import Curve, SectionMesh
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.section import Section
from notchwise.geometries.shape import Shape
from notchwise.solvers.kinematics import PARITY, hooke, kinematics
from notchwise.solvers.notch_surface import NotchSurface
from notchwise.solvers.outline_surface import OutlineSurface
from notchwise.solvers.space import OUTSIDE, PrismSpace, TriangleSpace, invert

CHUNK = 2048  # points at a time, to bound memory
TURNED_CHUNK = 32 * CHUNK  # they share their circles


@dataclass(frozen=True, eq=False)
class Solution:
    """Lengths are in units of the shape's size, and stresses per unit gross nominal stress."""

    section: Section | Region
    body: Body
    space: TriangleSpace | PrismSpace
    loads: tuple[str, ...]
    poisson_ratio: float
    displacements: dict[str, Array]

    def arrays(self) -> dict[str, np.ndarray]:
        mesh = self.triangles.mesh
        arrays = {"vertices": mesh.vertices, "triangles": mesh.triangles, "order": np.array(self.space.order)}
        arrays |= {f"stations {index}": stations for index, stations in enumerate(mesh.stations)}
        if isinstance(self.space, PrismSpace):
            arrays["layers"] = self.space.layers
        return arrays | self.displacements

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, np.ndarray], unit: Shape, loads: tuple[str, ...], poisson_ratio: float
    ) -> Self:
        section, body = unit.region or unit.section(), unit.body()
        loops = section.loops if isinstance(section, Region) else [[Curve(edge, body) for edge in section.edges]]
        curves = tuple(curve for loop in loops for curve in loop)
        stations = tuple(arrays[f"stations {index}"] for index in range(len(curves)))
        mesh = SectionMesh(arrays["vertices"], arrays["triangles"], curves, stations, tuple(map(len, loops)))
        triangles = TriangleSpace(mesh, int(arrays["order"]))
        space = PrismSpace(triangles, body, arrays["layers"]) if "layers" in arrays else triangles
        return cls(section, body, space, loads, poisson_ratio, {load: arrays[load] for load in loads if load in arrays})

    @property
    def triangles(self) -> TriangleSpace:
        return self.space.section if isinstance(self.space, PrismSpace) else self.space

    @cached_property
    def surface(self) -> NotchSurface | OutlineSurface:
        if isinstance(self.section, Region):
            return OutlineSurface(self.section, self.body, self.triangles.mesh)
        return NotchSurface(self.section, self.body)

    @property
    def blunt(self) -> bool:
        return isinstance(self.surface, NotchSurface) and self.surface.blunt

    @property
    def unknowns(self) -> int:
        return max(displacement.size for displacement in self.displacements.values())

    def stress_at(self, points: Array) -> Array:
        """Tensors (points, loads, 6) at points (points, 3). NaN outside the part."""
        stress = np.empty((len(points), len(self.loads), 6))
        step = TURNED_CHUNK if isinstance(self.body, Revolved) else CHUNK
        for start in range(0, len(points), step):
            stress[start : start + step] = self._reflected(points[start : start + step])
        return stress

    def on_surface(self, stress: Array, normals: Array) -> Array:
        """The best reading of tensors at points of a free surface.

        Under a shallow cut in a rod the cells are very flat, and derivatives across them noisy. There the stress
        comes from the strains along the surface and the absence of traction. Elsewhere that gains nothing.
        """
        return without_traction(stress, normals, self.poisson_ratio) if self.blunt else stress

    def at_their_peaks(self, stress: Array) -> Array:
        """Tensors in the plane of the mesh, with a turned part's cross bending as it is a quarter turn on."""
        if isinstance(self.body, Revolved):
            stress[:, self.loads.index("cross_bending")] = stress[:, self.loads.index("bending")]
        return stress

    def _reflected(self, points: Array) -> Array:
        mirrors = np.zeros(3, dtype=bool)
        mirrors[0] = self.section.mirrored
        if not isinstance(self.body, Revolved):
            mirrors[self.body.across] = self.section.halved
            mirrors[3 - self.body.across] = True
        flipped = (points < 0) & mirrors
        signs = np.where(flipped, -1.0, 1.0)
        flat, w = self.body.flatten(points * signs)
        is_turned = isinstance(self.body, Revolved)
        stress = self._around_axis(self._harmonics(flat, w), w) if is_turned else self._in_section(flat, w)
        parity = np.where(flipped[:, None], [PARITY[load] for load in self.loads], 1).prod(axis=2)
        return stress * parity[..., None] * (signs[:, ROWS] * signs[:, COLUMNS])[:, None]

    def _harmonics(self, flat: Array, w: Array) -> Array:
        """`_in_section` of a turned part. Many points lie on few circles, each of which is read once."""
        if len(flat) <= CHUNK:
            return self._in_section(flat, w)
        _, first, circle = np.unique(flat.round(13) @ [1, 1j], return_index=True, return_inverse=True)
        pieces = np.array_split(first, math.ceil(len(first) / CHUNK))
        return np.concatenate([self._in_section(flat[piece], w[piece]) for piece in pieces])[circle]

    def _in_section(self, flat: Array, w: Array) -> Array:
        """The stress (points, solved loads, 6) in the meshed part."""
        if isinstance(self.space, PrismSpace):
            cells, reference, excess = self.space.locate(self._off_the_poles(flat), w)
            excess[np.abs(flat[:, 1]) > RADIUS * (1 + 1e-6)] = np.inf
        else:
            if isinstance(self.body, Revolved):
                thinnest = self.section.ligament if isinstance(self.section, Section) else self.section.height / 100
                flat = np.column_stack([flat[:, 0], np.maximum(flat[:, 1], 1e-7 * thinnest)])
            cells, reference, excess = self.space.locate(flat)
        reference[excess > OUTSIDE] = 1 / 3
        table, nodes = self.space.tabulate(reference).transpose(1, 0, 2), self.space.cells[cells]
        corners = self.space.points[nodes]
        derivatives = invert(table[:, 1:] @ (corners - corners[:, :1]))[0] @ table[:, 1:]
        if isinstance(self.body, Revolved):
            derivatives = np.concatenate([derivatives, table[:, :1] / flat[:, 1, None, None]], axis=1)
        response = _response(self.body, self.loads, self.poisson_ratio)
        stress = (derivatives @ self._side_by_side[nodes]).reshape(len(flat), -1) @ response
        stress[excess > OUTSIDE] = np.nan
        return stress.reshape(len(flat), -1, 6)

    @cached_property
    def _side_by_side(self) -> Array:
        """The displacements of all the solved loads."""
        return np.concatenate([self.displacements[load] for load in self._solved], axis=1)

    @property
    def _solved(self) -> list[str]:
        return [load for group in kinematics(self.body, self.loads) for load in group.loads]

    def _off_the_poles(self, flat: Array) -> Array:
        """Meshed coordinates, kept a little away from the lines where a rod's layers meet and gradients are 0/0."""
        meshed = self.body.warp(flat)
        if isinstance(self.body, Rod) and isinstance(self.section, Section):
            root = self.body.warp(self.section.arc.at(self.section.arc.start))[1]
            pole = RADIUS * np.pi / 2
            margin = min(0.15 * RADIUS, 0.15 * (pole - abs(root)))
            meshed[:, 1] = np.clip(meshed[:, 1], margin - pole, pole - margin)
        return meshed

    def _around_axis(self, harmonics: Array, w: Array) -> Array:
        """Cartesian tensors at the angles w from the amplitudes of the Fourier harmonics."""
        solved, angle = self._solved, np.pi * w
        stress = np.empty((len(w), len(self.loads), 6))
        for index, load in enumerate(self.loads):
            stress[:, index] = harmonics[:, solved.index(load.removeprefix("cross_"))]
            if load.endswith("bending"):
                turned = angle[:, None] - (np.pi / 2 if load == "cross_bending" else 0)
                stress[:, index, :4] *= np.cos(turned)
                stress[:, index, 4:] *= np.sin(turned)
        return rotate_about_x(stress, angle[:, None])


@lru_cache(maxsize=8)
def _response(body: Body, loads: tuple[str, ...], poisson_ratio: float) -> Array:
    """The matrix that turns the derivatives of the displacements, side by side, into all the stresses."""
    operators = [group.operator for group in kinematics(body, loads) for _ in group.loads]
    components = sum(operator.shape[1] for operator in operators)
    response = np.zeros((operators[0].shape[2], components, len(operators), 6))
    start = 0
    for index, operator in enumerate(operators):
        stop = start + operator.shape[1]
        response[:, start:stop, index] = np.tensordot(hooke(body, poisson_ratio), operator, 1).T
        start = stop
    return response.reshape(-1, 6 * len(operators))
