"""How large the cells of a solid's first mesh may be. Lengths are in mm."""

from dataclasses import dataclass

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries.solids.boundary import ON_NARROW_FACES
from notchwise.geometries.solids.survey import Survey
from notchwise.geometries.solids.symmetry import Symmetry

LARGEST = 0.4  # sizes of the part
AT_SHARP_EDGES = 0.12
ON_NOTCHES = 1.0  # radii of curvature
ON_ROUNDS = 1.2
ON_THIN_WALLS = 1.4  # √(radius · wall), so that a chord stays within the wall


@dataclass(frozen=True, eq=False)
class Sizing:
    """Cells are no larger than `sizes` at `points`, and grow from there to `largest`."""

    points: Array
    sizes: Array
    largest: float

    def finer_at(self, points: Array, sizes: Array) -> "Sizing":
        return Sizing(np.vstack([self.points, points]), np.append(self.sizes, sizes), self.largest)

    def scaled(self, factor: float) -> "Sizing":
        return Sizing(self.points, self.sizes * factor, self.largest * factor)


def first_sizing(survey: Survey, symmetry: Symmetry) -> Sizing:
    """Cells that can follow every face, and resolve every notch well enough to tell where it is hot."""
    patches, largest = survey.boundary.patches, LARGEST * survey.size
    on_notch = survey.notch_of_face[patches.face] >= 0
    # At the apex of a cone the radius is 0, but no patch is much smaller than the others.
    radii = np.maximum(patches.radii, patches.sizes / 2)
    sharp = along(survey.sharp_sides, AT_SHARP_EDGES * survey.size)
    volume = (patches.centres * patches.normals.mean(axis=1)).sum(axis=1) @ patches.areas / 3
    wall = 2 * volume / patches.areas.sum()
    sizes = np.minimum(radii * np.where(on_notch, ON_NOTCHES, ON_ROUNDS), ON_THIN_WALLS * np.sqrt(radii * wall))
    sizing = Sizing(patches.centres, sizes, largest)
    sizing = sizing.finer_at(sharp, np.full(len(sharp), AT_SHARP_EDGES * survey.size))
    joints = survey.joints
    perimeters = np.bincount(joints.faces.ravel(), np.repeat(_lengths(joints.points), 2), len(survey.boundary.areas))
    widths = (2 * survey.boundary.areas / np.maximum(perimeters, 1e-12))[joints.faces].min(axis=1)
    for width in np.unique(widths[ON_NARROW_FACES * widths < largest]):
        size = ON_NARROW_FACES * max(width, 1e-3 * survey.size)
        points = along(joints.points[widths == width], size)
        sizing = sizing.finer_at(points, np.full(len(points), size))
    return _thinned(Sizing(symmetry.fold(sizing.points)[0], sizing.sizes, largest))


def _lengths(polylines: Array) -> Array:
    return np.linalg.norm(np.diff(polylines, axis=1), axis=2).sum(axis=1)


def along(polylines: Array, spacing: float) -> Array:
    """Points on polylines (lines, points, 3), no farther apart than `spacing`."""
    starts, steps = polylines[:, :-1].reshape(-1, 3), np.diff(polylines, axis=1).reshape(-1, 3)
    counts = 1 + (np.linalg.norm(steps, axis=1) / spacing).astype(int)
    step = np.repeat(np.arange(len(steps)), counts)
    shares = (np.arange(len(step)) - (np.cumsum(counts) - counts)[step] + 0.5) / counts[step]
    return starts[step] + shares[:, None] * steps[step]


def _thinned(sizing: Sizing) -> Sizing:
    """Of the points that are much nearer together than their size, the one with the least."""
    order = np.argsort(sizing.sizes)[: np.count_nonzero(sizing.sizes < sizing.largest)]
    level = np.floor(np.log2(sizing.sizes[order, None] / sizing.largest))
    boxes = np.floor(sizing.points[order] / (sizing.largest * 2**level / 2))
    kept = order[np.unique(np.hstack([level, boxes]), axis=0, return_index=True)[1]]
    return Sizing(sizing.points[kept], sizing.sizes[kept], sizing.largest)
