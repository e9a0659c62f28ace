"""A solved solid's `Surface`: the points among which a hot spot is sought, and the notch around one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.features import FLAT
from notchwise.geometries.solids.patches import CENTRE, ORDER, Patches, unit
from notchwise.solvers.solids.free_surface import FreeSurface
from notchwise.solvers.surface import ALONG_THE_PART, STEPS, Root, Walls

MOST_WALLS = 600
WIDEST = 0.25  # sizes: no notch raises the stress on the surface farther than this from it


@dataclass(frozen=True, eq=False)
class SolidSurface:
    """Lengths are in units of the part's size."""

    free: FreeSurface
    inside: Callable[[Array], np.ndarray]  # which points (points, 3) are material

    @cached_property
    def _notched(self) -> tuple[Array, Array, Indices, Array]:
        return self.free.points(notched=True)

    def everywhere(self) -> tuple[Array, Array]:
        return self._notched[:2]

    def notches(self) -> Indices:
        return self._notched[2]

    def areas(self) -> Array:
        return self._notched[3]

    def elsewhere(self) -> tuple[Array, Array]:
        return self.free.points(notched=False)[:2]

    @cached_property
    def _nodes(self) -> tuple[KDTree, Indices]:
        """All the nodes of the notches, and the patch of each."""
        patches = np.flatnonzero(self.free.notch.ravel() >= 0)
        nodes = self.free.whole.nodes[patches]
        return KDTree(nodes.reshape(-1, 3)), np.repeat(patches, nodes.shape[1])

    def _notch_at(self, position: Array) -> int:
        tree, patches = self._nodes
        return int(self.free.notch.ravel()[patches[tree.query(position)[1]]])

    def holds(self, position: Array) -> np.ndarray:
        tree, patches = self._nodes
        distance, node = tree.query(position, distance_upper_bound=WIDEST)
        return distance < np.minimum(self.free.whole.radii[patches[np.minimum(node, tree.n - 1)]], WIDEST)

    def around(self, position: Array, reach: float) -> tuple[Array, Array]:
        notch = self._notch_at(position)
        patches = self.free.patches_of(notch)
        (patch,), (centre,), normal = patches.nearest(position[None])
        first, second = np.linalg.svd(normal)[2][1:] * reach * patches.sizes[patch] / ORDER
        grid = centre + STEPS[:, None, None] * first + STEPS[:, None] * second
        _, points, normals = patches.nearest(grid.reshape(-1, 3))
        kept = self.free.trusted(points, notch)
        kept[0] = True
        return points[kept], -normals[kept]

    def walls(self) -> Walls:
        """From the middles of patches. Under a notch, which may be a hole, only the mean stress counts."""
        patches = self.free.whole
        normals = -patches.normals_at(CENTRE)[:, 0]
        facing = np.flatnonzero(np.abs(normals[:, 0]) > ALONG_THE_PART)
        facing = facing[:: 1 + len(facing) // MOST_WALLS]
        position, normal = patches.centres[facing], normals[facing]
        thickness = self._walls(position, normal, 40)
        far_side = position[:, :1] + thickness[:, None] * normal[:, :1]
        through = (thickness < 1) & (np.abs(far_side - self.free.ends).min(axis=1) > 0.01)
        bends = self.free.notch.ravel()[facing] < 0
        return Walls(position[through], normal[through], thickness[through], bends[through])

    def root(self, position: Array) -> Root:
        """The ligament lies along the inward normal; under a ring, along the radius, as far as the axis or the bore.

        It is halved if a crack from a notch on its far side would come to meet this one.
        """
        patches = self.free.patches_of(self._notch_at(position))
        (patch,), (point,), (outward,) = patches.nearest(position[None])
        curvatures, directions = (values[patch] for values in patches.principal)
        radius = 1 / max(float(curvatures[-1]), 1 / FLAT)
        arm = (point - self.free.symmetry.centre) * [0, 1, 1]
        from_axis, across = float(np.linalg.norm(arm)), unit(outward * [0, 1, 1] + 1e-3 * arm)
        ring = self._is_ring(patches, across, unit(arm))
        inward = -(across if ring else outward)
        wall = float(self._walls(point[None], inward[None], 300)[0])
        depth = self._depth(point, across, radius)
        if ring and across @ arm > 0 and wall > from_axis:
            return Root(radius, min(radius, from_axis), from_axis, depth, 2 * np.pi * from_axis, "round")
        shared = self.holds((point + wall * inward)[None])[0] and wall > 2 * radius
        ligament = wall / 2 if shared else wall
        along_root = np.cross(outward, directions[:, -1])
        length = 2 * np.pi * from_axis if ring else _root_length(patches, point, along_root, radius)
        if not ring and self._is_hole(patches, point + radius * outward, along_root, radius):
            return Root(radius, min(radius, ligament), ligament, 2 * radius, length, "half-strip", "corner")
        return Root(radius, min(radius, ligament), ligament, depth, length, "half-strip" if shared else "strip")

    def _is_ring(self, patches: Patches, across: Array, radial: Array) -> bool:
        """Whether the notch faces along the radius at a point, and goes at least three quarters of the way round."""
        _, y, z = (patches.nodes.reshape(-1, 3) - self.free.symmetry.centre).T
        return abs(float(across @ radial)) > 0.999 and len(np.unique(np.floor(np.arctan2(y, z) * 8 / np.pi))) >= 12

    def _is_hole(self, patches: Patches, centre: Array, axis: Array, radius: float) -> bool:
        """Whether the notch goes right round its centre of curvature."""
        across = np.linalg.svd(axis[None])[2][1:].T
        arms, normals = (patches.nodes - centre) @ across, patches.normals @ across
        first, second = arms[np.linalg.norm(arms / radius + normals, axis=2) < 0.05].T
        return len(np.unique(np.floor(np.arctan2(first, second) * 4 / np.pi))) >= 8

    def _depth(self, point: Array, across: Array, radius: float) -> float:
        """The height of the highest rim nearby."""
        arms = self.free.whole.nodes.reshape(-1, 3) - point
        return float((arms[np.abs(arms[:, 0]) < min(3 * radius, 1) + WIDEST] @ across).max(initial=0))

    def _walls(self, starts: Array, directions: Array, samples: int) -> Array:
        """How far rays from the surface stay in the material; 2 sizes at most."""
        distances, rays = np.tile(np.geomspace(2e-3, 2, samples), (len(starts), 1)), np.arange(len(starts))
        for _ in range(3):
            points = starts[:, None] + distances[..., None] * directions[:, None]
            beyond = ~self.inside(points.reshape(-1, 3)).reshape(distances.shape)
            beyond[:, 0], beyond[:, -1] = False, True
            last = np.argmax(beyond, axis=1) - 1
            distances = np.linspace(distances[rays, last], distances[rays, last + 1], samples // 5, axis=1)
        return distances[:, 0]


def _root_length(patches: Patches, point: Array, direction: Array, radius: float) -> float:
    """The extent of the notch along its root, while it keeps near the tangent."""
    arms = patches.nodes.reshape(-1, 3) - point
    along = arms @ direction
    near = np.linalg.norm(arms - along[:, None] * direction, axis=1) < 0.3 * radius
    return float(np.ptp(along[near])) if near.any() else radius
