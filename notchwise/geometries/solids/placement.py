"""How a solid lies: its axis, its two flat ends, which way is up, and its planes of symmetry."""

from dataclasses import dataclass

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.boundary import Boundary
from notchwise.geometries.solids.cad import Vector
from notchwise.geometries.solids.features import Joints, find_notches
from notchwise.geometries.solids.patches import CORNERS, unit

PARALLEL = 1e-4  # radians
PREFERRED = 0.75  # the file's x is the axis if the part is at least this share as long that way as any other
X = np.array([1.0, 0.0, 0.0])


@dataclass(frozen=True, eq=False)
class Placement:
    """A point p of the file lies at rotation · (p − origin) in the part. The rows are the part's axes."""

    rotation: Array
    origin: Array  # mm

    @property
    def moved(self) -> bool:
        return bool(self.origin.any() or (self.rotation != np.eye(3)).any())


@dataclass(frozen=True, eq=False)
class Ends:
    axis: Array
    faces: tuple[Indices, Indices]  # those at the start of the axis, and those at its end
    length: float

    def reversed(self) -> "Ends":
        return Ends(-self.axis, (self.faces[1], self.faces[0]), self.length)

    def larger(self, boundary: Boundary) -> int:
        """Of equal ends, the first."""
        first, second = (boundary.areas[faces].sum() for faces in self.faces)
        return int(second > first * (1 + 1e-6))


def _flat_normals(boundary: Boundary) -> Array:
    """The outward normal of each face, or 0 if it is curved."""
    patches = boundary.patches
    normals = patches.normals[np.unique(patches.face, return_index=True)[1], 0]
    bent = np.linalg.norm(patches.normals - normals[patches.face, None], axis=2).max(axis=1) > PARALLEL
    normals[patches.face[bent]] = 0
    return normals


def _ends_along(boundary: Boundary, normals: Array, axis: Array) -> Ends | None:
    """The flat faces at both extremes of a direction, if it has them."""
    heights, levels = boundary.patches.at(CORNERS) @ axis, boundary.centroids @ axis
    length = float(np.ptp(heights))
    first, second = (
        np.flatnonzero((np.linalg.norm(normals - sign * axis, axis=1) < PARALLEL) & (abs(levels - at) < 1e-4 * length))
        for sign, at in ((-1, heights.min()), (1, heights.max()))
    )
    return Ends(axis, (first, second), length) if len(first) and len(second) else None


def find_ends(boundary: Boundary, axis: Vector | None, points: tuple[Vector, Vector] | None) -> Ends:
    """The ends that the user states, or else those along the file's x, or else those that lie farthest apart."""
    normals = _flat_normals(boundary)
    flat = normals[normals.any(axis=1)]
    directions = flat[np.unique(np.round(flat, 5) + 0.0, axis=0, return_index=True)[1]]
    directions = np.where(np.abs(np.abs(directions[:, :1]) - 1) < 1e-12, np.sign(directions[:, :1]) * X, directions)
    found = [ends for direction in directions if (ends := _ends_along(boundary, normals, direction))]
    if not found:
        remedy = "cut it off square at both ends, where the loads are to act"
        raise InputError(Fault("file", "the solid has no two parallel flat ends", remedy))
    if axis is not None:
        found = [ends for ends in found if ends.axis @ unit(np.array(axis, float)) > np.cos(np.radians(1))]
        if not found:
            raise InputError(Fault("axis", "the solid has no two flat ends square to it", "correct it, or omit it"))
    if points is not None:
        found = [ends for ends in found if _lie_on(boundary, ends, np.array(points, float))]
        if not found:
            cause = "these points do not lie on two parallel flat faces at the extremes of the solid"
            raise InputError(Fault("ends", cause, "give one point on each end, in mm"))
    longest = max(found, key=lambda ends: ends.length)
    if axis is not None or points is not None:
        return longest
    along_x = [ends for ends in found if ends.axis[0] == 1 and ends.length >= PREFERRED * longest.length]
    if along_x:
        return along_x[0]
    return longest.reversed() if longest.larger(boundary) else longest


def _lie_on(boundary: Boundary, ends: Ends, points: Array) -> bool:
    levels = boundary.centroids[[faces[0] for faces in ends.faces]] @ ends.axis
    return bool(np.abs(points @ ends.axis - levels).max() < 1e-3 * ends.length)


def place(boundary: Boundary, joints: Joints, ends: Ends, up: Vector | None) -> Placement:
    """A part along the file's x keeps its coordinates. Any other is centred on its axis, with +y to its main notch."""
    if ends.axis[0] == 1 and up is None:
        return Placement(np.eye(3), np.zeros(3))
    area, centroid, _ = boundary.together(ends.faces[ends.larger(boundary)])
    middle = boundary.centroids[[faces[0] for faces in ends.faces]].mean(axis=0)
    origin = centroid + ((middle - centroid) @ ends.axis) * ends.axis
    if up is not None:
        if np.linalg.norm(np.cross(unit(np.array(up, float)), ends.axis)) < 0.01:
            raise InputError(Fault("up", "does not point across the axis", "give the direction that is to be +y"))
        return Placement(_frame(ends.axis, np.array(up, float)), origin)
    trial = _frame(ends.axis, np.eye(3)[np.argmin(np.abs(ends.axis))])
    upward = _upward(boundary.moved(trial, origin), joints, ends, np.sqrt(area))
    return Placement(_frame(ends.axis, upward @ trial[1:]), origin)


def _frame(axis: Array, up: Array) -> Array:
    side = unit(np.cross(axis, up))
    return np.array([axis, np.cross(side, axis), side])


def _upward(boundary: Boundary, joints: Joints, ends: Ends, size: float) -> Array:
    """The direction (y, z) of the largest notch that is not a ring, for a part that is centred on the x axis.

    That is the side on which it lies, or the way that it runs through. An end that has principal axes keeps to them.
    """
    notch = find_notches(boundary, joints, np.zeros(3), size)
    notches = [boundary.together(np.flatnonzero(notch == number)) for number in range(notch.max() + 1)]
    notches.sort(key=lambda sums: -sums[0])
    sides = [unit(centroid[1:]) for _, centroid, _ in notches if np.linalg.norm(centroid[1:]) > 0.01 * size]
    wide = _long_axis(boundary.together(ends.faces[ends.larger(boundary)])[2])
    if wide is not None:
        axes = np.array([wide, -wide, wide[::-1] * [1, -1], wide[::-1] * [-1, 1]])
        return axes[np.argmax(axes @ sides[0])] if sides else wide
    for _, centroid, moments in notches:
        if np.linalg.norm(centroid[1:]) > 0.01 * size:
            return _snapped(boundary, unit(centroid[1:]))
        if (through := _long_axis(moments)) is not None:
            return _snapped(boundary, through)
    across = _flat_normals(boundary)[:, 1:]
    flats = np.linalg.norm(across, axis=1) > 0.999
    return across[np.argmax(boundary.areas * flats)] if flats.any() else np.array([1.0, 0.0])


def _long_axis(moments: Array) -> Array | None:
    values, vectors = np.linalg.eigh(moments[1:, 1:])
    return vectors[:, 1] if values[1] > 1.02 * values[0] else None


def _snapped(boundary: Boundary, direction: Array) -> Array:
    """Integrals over trimmed faces are a little off. The normal of a flat, or the axis of a hole, is exact."""
    patches = boundary.patches
    first = np.unique(patches.face, return_index=True)[1]
    exact = np.cross(patches.normals[first, 0], patches.normals[first, -1])
    exact = np.vstack([_flat_normals(boundary), unit(exact[np.linalg.norm(exact, axis=1) > 1e-3])])
    exact = exact[np.abs(exact[:, 0]) < 1e-7, 1:]
    exact = np.vstack([exact, exact[:, ::-1] * [1, -1]])
    exact = np.vstack([exact, -exact, direction * np.cos(np.radians(0.5))])
    return unit(exact[np.argmax(exact @ direction)])


def find_mirrors(boundary: Boundary, centre: Array) -> tuple[int, ...]:
    """The axes whose planes through `centre` reflect every face onto one of the same area, centroid and moments."""
    spread = np.sqrt(np.trace(boundary.moments, axis1=1, axis2=2) / boundary.areas)
    shapes = boundary.moments / (boundary.areas * spread**2)[:, None, None]
    centroids = boundary.centroids - centre
    mirrors = []
    for axis in range(3):
        signs = 1 - 2 * np.eye(3)[axis]
        misfits = (
            np.abs(boundary.areas[:, None] / boundary.areas - 1),
            np.linalg.norm((centroids * signs)[:, None] - centroids, axis=2) / spread,
            np.abs((shapes * np.outer(signs, signs))[:, None] - shapes).max(axis=(2, 3)),
        )
        if np.max(misfits, axis=0).min(axis=1).max() < 1e-3:
            mirrors.append(axis)
    return tuple(mirrors)
