"""The unit loads of a solid: tractions on its two ends that balance, and the supports that its symmetry needs."""

from dataclasses import dataclass

import numpy as np

from notchwise.core.quadrature import simplex_rule
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.symmetry import Symmetry
from notchwise.solvers.kinematics import PARITY, hold_rigid_motions
from notchwise.solvers.solids.space import Facets, TetrahedronSpace

LOADS = ("tension", "bending", "torsion", "cross_bending")


def parities(signs: Array) -> Array:
    """The sign (..., loads) that each load takes in the reflections `signs` (..., 3)."""
    return np.where(signs[..., None, :] < 0, [PARITY[load] for load in LOADS], 1).prod(axis=-1)


@dataclass(frozen=True, eq=False)
class Loading:
    """Lengths are in units of the part's size."""

    symmetry: Symmetry
    ends: Array  # (2, 3): their centroids
    resultants: Array  # (loads,): the force or moment at a gross nominal stress of 1

    def forces(self, space: TetrahedronSpace, facets: Facets) -> Array:
        """Nodal forces (nodes, 3, loads)."""
        forces = np.zeros((len(space.points), 3, len(LOADS)))
        uv, weights = simplex_rule(2, space.order + 1)
        for sign, end in zip((-1, 1), self.ends, strict=True):
            loaded = facets.select(on_plane(facets, 0, end[0]))
            if not len(loaded.cells):  # it is the image of the other end
                continue
            tables, way = loaded.tabulate(space.element, uv.T)
            nodes = space.cells[loaded.cells]
            positions, *slopes = np.moveaxis(tables[way] @ space.points[nodes][:, None], 1, 0)
            corners = np.eye(4)[loaded.corners, 1:]
            along_u, along_v = np.einsum("pck,kpqd->cpqd", corners[:, 1:] - corners[:, :1], slopes)
            areas = np.linalg.norm(np.cross(along_u, along_v), axis=2) * weights
            traction = sign * self._stresses(positions.reshape(-1, 3), areas.ravel())
            traction = traction.reshape(*areas.shape, 3, -1)
            np.add.at(forces, nodes, np.einsum("pq,pqn,pqcl->pncl", areas, tables[way, 0], traction))
        return self._balanced(forces, space.points - self.symmetry.centre)

    def _balanced(self, forces: Array, arms: Array) -> Array:
        """Without the trace of a resultant that the mesh's own ends leave, on which an iteration would stall."""
        axes = np.eye(3)
        motions = np.array(
            [np.broadcast_to(axis, arms.shape) for axis in axes] + [np.cross(axis, arms) for axis in axes]
        )
        images = self.symmetry.images
        of_motions = np.hstack([images, images * images.prod(axis=1, keepdims=True)])  # their signs in each image
        for load, of_load in enumerate(parities(images).T):
            free = motions[(of_load == of_motions.T).all(axis=1)].reshape(-1, arms.size)
            excess = np.linalg.solve(free @ free.T, free @ forces[..., load].ravel())
            forces[..., load] -= (excess @ free).reshape(-1, 3)
        return forces

    def _stresses(self, positions: Array, areas: Array) -> Array:
        """σ_xx, τ_xy and τ_xz (points, 3, loads) at the quadrature points of one end.

        They are σ = F/A, σ = M·y/I and τ = T·r/J, with the section of the mesh itself, so that the ends balance
        exactly. Bending is about z, or y, whatever the principal axes. The force acts along the line of the centroids.
        """
        whole = self.symmetry.unfold(positions)[:, 1:]
        whole_areas = np.tile(areas, len(self.symmetry.images)) / (2 if 0 in self.symmetry.mirrors else 1)
        centroid = whole_areas @ whole / whole_areas.sum()
        moments = (whole_areas * (whole - centroid).T) @ (whole - centroid)
        arms = positions[:, 1:] - centroid
        line = self.ends[1] - self.ends[0]
        stresses = np.zeros((len(positions), 3, len(LOADS)))
        tension, bending, torsion, cross_bending = np.moveaxis(stresses, 2, 0)
        tension[:] = line / line[0] / whole_areas.sum()
        bending[:, 0], cross_bending[:, 0] = np.linalg.solve(moments, arms.T)
        torsion[:, 1:] = arms[:, ::-1] * [-1, 1] / np.trace(moments)
        return stresses * self.resultants

    def held(self, space: TetrahedronSpace, facets: Facets) -> np.ndarray:
        """Which unknowns (nodes, 3, loads) the planes of symmetry hold at zero.

        A symmetric load holds the normal displacement on the plane, an antisymmetric one the others.
        """
        held = np.zeros((len(space.points), 3, len(LOADS)), dtype=bool)
        for axis in self.symmetry.mirrors:
            normal = np.arange(3) == axis
            held[self.mirror_nodes(space, facets, axis)] |= normal[:, None] == (parities(1 - 2 * normal) > 0)
        return held

    def supports(self, space: TetrahedronSpace, facets: Facets) -> list[tuple[Indices, np.ndarray]]:
        """Groups of loads that hold the same unknowns (nodes, 3), with enough more to stop any rigid motion."""
        held = self.held(space, facets)
        end = _nodes_on(space, facets.select(on_plane(facets, 0, self.ends[1, 0])))
        group = np.unique(parities(self.symmetry.images), axis=1, return_inverse=True)[1].ravel()
        supports = [(loads, held[..., loads[0]].copy()) for loads in (np.flatnonzero(group == g) for g in set(group))]
        for _, of_group in supports:
            hold_rigid_motions(of_group, space.points - self.symmetry.centre, end)
        return supports

    def mirror_nodes(self, space: TetrahedronSpace, facets: Facets, axis: int) -> Indices:
        return _nodes_on(space, facets.select(on_plane(facets, axis, self.symmetry.centre[axis])))

    def free(self, facets: Facets) -> Facets:
        """Those that are neither loaded nor on a plane of symmetry."""
        planes = [(0, x) for x in self.ends[:, 0]] + [(a, self.symmetry.centre[a]) for a in self.symmetry.mirrors]
        return facets.select(~np.any([on_plane(facets, *plane) for plane in planes], axis=0))


def on_plane(facets: Facets, axis: int, level: float) -> np.ndarray:
    patches = facets.patches
    square = np.abs(patches.normals[..., axis]).min(axis=1) > 1 - 1e-7
    return square & (np.abs(patches.centres[:, axis] - level) < 2e-4)


def _nodes_on(space: TetrahedronSpace, facets: Facets) -> Indices:
    return np.unique(space.cells[facets.cells][facets.on_patch(space.element)])
