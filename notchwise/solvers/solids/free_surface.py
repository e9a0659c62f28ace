"""The free surface of a solved solid, and its notches. Lengths are in units of the part's size."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.patches import NODES, ORDER, Patches, lattice, unit
from notchwise.geometries.solids.sizing import along
from notchwise.geometries.solids.symmetry import Symmetry

# How far points must be from a sharp inner edge, and from a loaded end, for their stress to count.
SHARP_RADII, SHARP_MARGIN = 0.25, 0.05  # on a notch: the less of so many of its radii, and so many sizes
PLAIN_SHARP_MARGIN = 0.15
END_MARGIN = 0.25
PLAIN_END_MARGIN = 0.5


@dataclass(frozen=True, eq=False)
class FreeSurface:
    symmetry: Symmetry
    piece: Patches  # those that were meshed
    notch: Indices  # (images, patches): the notch of each image of a patch; negative on the plain surface
    sharp_sides: Array  # (sides, 5, 3)
    ends: Array  # the least x and the greatest

    @cached_property
    def whole(self) -> Patches:
        """The patches of every image, in the order of `notch.ravel()`."""
        centre = self.symmetry.centre
        return Patches.joined([self.piece.moved(np.diag(s), centre - centre * s) for s in self.symmetry.images])

    @property
    def count(self) -> int:
        return int(self.notch.max()) + 1

    def patches_of(self, notch: int) -> Patches:
        return self._by_notch[notch]

    @cached_property
    def _by_notch(self) -> list[Patches]:
        return [self.whole.select(self.notch.ravel() == notch) for notch in range(self.count)]

    @cached_property
    def _sharp(self) -> KDTree:
        least = self.piece.radii[self.notch[0] >= 0].min()
        return KDTree(along(self.sharp_sides, np.clip(SHARP_RADII * least, 1e-3, SHARP_MARGIN) / 8))

    def _distances(self, points: Array) -> Array:
        """From the nearest sharp edge, and from the nearer end: (..., 2)."""
        from_sharp = self._sharp.query(points, distance_upper_bound=PLAIN_SHARP_MARGIN * 2)[0]
        return np.stack([from_sharp, np.abs(points[..., :1] - self.ends).min(axis=-1)], axis=-1)

    @cached_property
    def _margins(self) -> Array:
        """The least `_distances` on each notch. They leave it at least its farther half."""
        margins = []
        for patches in self._by_notch:
            usual = min(SHARP_RADII * np.median(patches.radii), SHARP_MARGIN), END_MARGIN
            margins.append(np.minimum(usual, self._distances(patches.nodes).max(axis=(0, 1)) / 2))
        return np.array(margins)

    def trusted(self, points: Array, notch: Indices | int) -> np.ndarray:
        """Which points (..., 3) of their notch are clear of the singular stress of sharp edges and loaded ends."""
        return np.asarray((self._distances(points) >= self._margins[notch]).all(axis=-1))

    def points(self, notched: bool) -> tuple[Array, Array, Indices, Array]:
        """Positions, inward normals, notches and areas of the nodes whose stress counts, each listed once."""
        chosen = (self.notch.ravel() >= 0) == notched
        patches, notch = self.whole.select(chosen), np.repeat(self.notch.ravel()[chosen], len(NODES))
        shares = np.bincount(lattice(ORDER)[1].ravel()) / (3 * ORDER**2)
        first, merged = distinct(patches.nodes.reshape(-1, 3))
        areas = np.bincount(merged, np.outer(patches.areas, shares).ravel())
        position, normal, notch = (
            patches.nodes.reshape(-1, 3)[first],
            -patches.normals.reshape(-1, 3)[first],
            notch[first],
        )
        if notched:
            kept = self.trusted(position, notch)
        else:
            margins = PLAIN_SHARP_MARGIN, min(PLAIN_END_MARGIN, np.ptp(self.ends) / 4)
            kept = np.asarray((self._distances(position) >= margins).all(axis=1))
        return position[kept], normal[kept], notch[kept], areas[kept]

    def skin(self) -> tuple[Array, Array, Indices]:
        """Positions, inward normals and flat triangles. Points are repeated only where the normal jumps.

        They are nodes of `SolidSolution.mesh` too. What lies at a sharp edge is left out, as its stress is the mesh's.
        """
        uv, triangles = lattice(2)
        positions, normals = self.whole.at(uv).reshape(-1, 3), self.whole.normals_at(uv).reshape(-1, 3)
        first, merged = distinct(np.hstack([positions, 1e-7 * normals]))
        cells = merged.reshape(len(self.whole), -1)[:, triangles]
        reflected = np.repeat(self.symmetry.images.prod(axis=1) < 0, len(self.piece))
        cells[reflected] = cells[reflected][..., ::-1]
        clear = self._distances(positions[first])[:, 0] >= self._margins[:, 0].min()
        kept, cells = np.unique(cells[clear[cells].all(axis=2)], return_inverse=True)
        return positions[first[kept]], -unit(normals[first[kept]]), cells.reshape(-1, 3)


def distinct(points: Array) -> tuple[Indices, Indices]:
    """The first of each set of equal points, in their own order; and for every point, the number of its set."""
    _, first, merged = np.unique(np.floor(points * 1e8 + 0.4321), axis=0, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[merged.ravel()]
