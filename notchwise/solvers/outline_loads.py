"""The loads on an outline: elementary stresses on its flat ends, and the pressure of its pins.

They are in equilibrium, so the supports only stop rigid motion.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.outlines.cross_sections import CrossSections, end_sections, line_of_force, pin_centres
from notchwise.geometries.outlines.region import Region
from notchwise.solvers.elements import line
from notchwise.solvers.kinematics import HELD_ON_AXIS, Kinematics, hold_rigid_motions
from notchwise.solvers.space import TriangleSpace

_AGAINST_RIGID_MOTION = {"tension": [0], "torsion": [0], "bending": [0, 1]}  # of a turned part, at one node


@cache
def _line_rule(order: int) -> tuple[Array, Array]:
    points, weights = get_quadrature(RefLine, 2 * order + 2)
    return line(order).tabulate(points.T), weights


@dataclass(frozen=True, eq=False)
class _Facets:
    """Some edges of the mesh, at their quadrature points."""

    nodes: Indices  # (facets, nodes)
    shapes: Array  # (points, nodes)
    position: Array  # (facets, points, 2)
    inward: Array  # (facets, points, 2): the normal into the material
    length: Array  # (facets, points)


@dataclass(frozen=True, eq=False)
class OutlineLoading:
    """Under a unit gross nominal stress. `loaded_as` sets the line of the force, if the ends were moved."""

    region: Region
    space: TriangleSpace
    loaded_as: Region

    @cached_property
    def _ends(self) -> CrossSections:
        return end_sections(self.region)

    def held(self, load: str, group: Kinematics) -> np.ndarray:
        held = np.zeros((len(self.space.points), group.formulation.components), dtype=bool)
        start = self.space.nodes_on("start")
        if not self.region.turned:
            hold_rigid_motions(held, self.space.points, start)
            return held
        held[self.space.nodes_on("axis")[:, None], HELD_ON_AXIS[load]] = True
        held[start[self.space.points[start, 1].argmax()], _AGAINST_RIGID_MOTION[load]] = True
        return held

    def forces(self, load: str, group: Kinematics) -> Array:
        forces = np.zeros((len(self.space.points), group.formulation.components))

        def apply(facets: _Facets, traction: Array) -> None:
            weight = facets.length * (facets.position[..., 1] if self.region.turned else 1)
            np.add.at(forces[:, : traction.shape[-1]], facets.nodes, facets.shapes.T @ (traction * weight[..., None]))

        resultant = float(self._ends.modulus(load)[self._ends.largest])
        for end, (tag, outward) in enumerate([("start", -1), ("end", 1)][: 1 if load == "pin" else 2]):
            facets = self._facets(tag)
            apply(facets, outward * resultant * self._end_stress(load, end, facets.position[..., 1]))
        pins = pin_centres(self.region) if load == "pin" else []
        for pin in range(len(pins)):
            facets = self._facets("pin", slice(4 * pin, 4 * pin + 4))
            pressure = np.maximum(facets.inward[..., :1], 0) * facets.inward
            apply(facets, pressure * resultant / len(pins) / np.sum(pressure[..., 0] * facets.length))
        return forces

    def _end_stress(self, load: str, end: int, y: Array) -> Array:
        """Per unit force or moment: σ = F/A + M·y/I and the shear V/A; or τ = T·r/J alone."""
        ends = self._ends
        area, second_moment, centroid = ends.area[end], ends.second_moment[end], ends.centroid[end]
        if load in ("bending", "torsion"):
            return (y - centroid)[..., None] / second_moment / (2 if load == "torsion" else 1)
        here, one_on = line_of_force(self.loaded_as, load, ends.x[end] + np.arange(2.0))
        normal = 1 / area + (here - centroid) * (y - centroid) / second_moment
        return np.stack([normal, np.full_like(y, (one_on - here) / area)], axis=-1)

    def _facets(self, tag: str, which: slice = slice(None)) -> _Facets:
        order = self.space.order
        chains = [self.space.chain(index) for index, piece in enumerate(self.region.pieces) if piece.tag == tag]
        nodes = np.concatenate([np.lib.stride_tricks.sliding_window_view(c, order + 1)[::order] for c in chains[which]])
        (shapes, slopes), weights = _line_rule(order)
        tangent = slopes @ self.space.points[nodes]
        speed = np.linalg.norm(tangent, axis=2)
        inward = tangent[..., ::-1] * [-1, 1] / speed[..., None]
        return _Facets(nodes, shapes, shapes @ self.space.points[nodes], inward, speed * weights)
