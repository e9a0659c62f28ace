"""Cross-sections of a solid that lies along x, and what they can carry. Lengths are in mm."""

from dataclasses import dataclass

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries.solids.patches import CORNERS, Patches, lattice

GRID = 400  # points across a section, for its plastic limit


@dataclass(frozen=True, eq=False)
class CrossSection:
    x: float
    area: float
    centroid: Array  # (y, z)
    moments: Array  # (2, 2): ∫ r rᵀ dA about the centroid
    outline: Array  # (sides, 2, 2): straight sides from the centroid, with the material on their left

    def modulus(self, load: str) -> float:
        """The area, the section modulus I/c, or the polar one J/r."""
        y, z = self.outline.reshape(-1, 2).T
        if load == "tension":
            return self.area
        if load == "torsion":
            return float(np.trace(self.moments) / np.hypot(y, z).max())
        return float(self.moments[0, 0] / np.abs(y).max() if load == "bending" else self.moments[1, 1] / abs(z).max())

    @property
    def widths(self) -> Array:
        return np.ptp(self.outline.reshape(-1, 2), axis=0)

    def plastic_modulus(self, load: str, round_bar: bool) -> float:
        """The limit load over the yield stress: ∫ |arm| dA about the axis that halves the area.

        In torsion the arm is the radius for a round bar, whose short cuts cannot warp. Any other has Nadai's sand heap.
        """
        if load == "tension":
            return self.area
        y, z, inside = self._grid()
        if load != "torsion":
            arm = (y if load == "bending" else z)[inside]
            return float(np.abs(arm - np.median(arm)).mean() * self.area)
        if round_bar:
            return float(np.hypot(y, z)[inside].mean() * self.area)
        spacing = self.widths / GRID
        return float(2 * _sand_heap(inside, spacing).sum() * spacing.prod())

    def _grid(self) -> tuple[Array, Array, np.ndarray]:
        """The y and z of a grid with a border, and which points are material, by their winding numbers."""
        steps = (np.arange(-1, GRID + 1) + 0.5) / GRID
        ys, zs = (self.outline.reshape(-1, 2).min(axis=0) + steps[:, None] * self.widths).T
        start, end = self.outline.transpose(1, 0, 2)
        row, side = np.nonzero((start[:, 0] <= ys[:, None]) != (end[:, 0] <= ys[:, None]))
        run, rise = (end - start)[side].T
        crossing = start[side, 1] + (ys[row] - start[side, 0]) * rise / run
        winding = np.zeros((len(ys), len(zs)))
        np.add.at(winding, (row, np.searchsorted(zs, crossing)), np.sign(run))
        y, z = np.meshgrid(ys, zs, indexing="ij")
        return y, z, winding.cumsum(axis=1) > 0.5


def _sand_heap(inside: np.ndarray, spacing: Array) -> Array:
    """The height of a heap of unit slope on a section. It is level over each hole."""
    from scipy import ndimage

    filled = ndimage.binary_fill_holes(inside)
    heap = ndimage.distance_transform_edt(filled, spacing)
    holes, count = ndimage.label(filled & ~inside)
    for number in range(1, count + 1):
        hole = holes == number
        heap = np.minimum(heap, heap[hole].min() + ndimage.distance_transform_edt(~hole, spacing))
    return np.maximum(heap - spacing.min() / 2, 0)


def _cut(triangles: Array, x: float) -> Array:
    """The sides (sides, 2, 2) in which a plane cuts flat triangles (triangles, 3, 3)."""
    beyond = triangles[..., 0] > x
    cut = beyond.any(axis=1) & ~beyond.all(axis=1)
    triangles, beyond = triangles[cut], beyond[cut]
    following, rows = np.roll(beyond, -1, axis=1), np.arange(len(triangles))
    points = []
    for crosses in beyond & ~following, ~beyond & following:
        side = crosses.argmax(axis=1)
        start, end = triangles[rows, side], triangles[rows, (side + 1) % 3]
        points.append(start[:, 1:] + (end - start)[:, 1:] * (x - start[:, :1]) / (end - start)[:, :1])
    return np.stack(points, axis=1)


def _flattened(patches: Patches, divisions: int) -> Array:
    uv, triangles = lattice(divisions)
    return patches.at(uv)[:, triangles].reshape(-1, 3, 3)


def _fan(outline: Array) -> Array:
    """The signed area of the triangle that each side makes with the origin."""
    return (outline[:, 0, 0] * outline[:, 1, 1] - outline[:, 0, 1] * outline[:, 1, 0]) / 2


def _outline_at(patches: Patches, x: float, divisions: int) -> Array:
    along = patches.nodes[..., 0]
    slack = 0.1 * np.ptp(along, axis=1)
    return _cut(
        _flattened(patches.select((along.min(axis=1) - slack <= x) & (x <= along.max(axis=1) + slack)), divisions), x
    )


def section_at(patches: Patches, x: float) -> CrossSection:
    """By Green's theorem on the outline."""
    outline = _outline_at(patches, x, 24)
    areas = _fan(outline)
    centroid = areas @ outline.sum(axis=1) / (3 * areas.sum())
    outline = outline - centroid
    vertices = np.concatenate([outline, outline.sum(axis=1, keepdims=True)], axis=1)
    moments = np.einsum("s,svi,svj->ij", _fan(outline), vertices, vertices) / 12
    return CrossSection(x, float(areas.sum()), centroid, moments, outline)


def smallest_section(patches: Patches, first: float, last: float) -> CrossSection:
    """That of least area between two values of x: the best of a few stations on every face, and then of closer ones."""
    corners = patches.at(CORNERS)[..., 0]
    spans = np.array([np.quantile(corners[patches.face == face], [0, 1]) for face in np.unique(patches.face)])
    length = np.ptp(spans)
    spans = np.clip(spans, first, last)
    spans = spans[np.ptp(spans, axis=1) > 1e-5 * length]
    stations = spans[:, :1] + np.ptp(spans, axis=1, keepdims=True) * [1e-3, 0.25, 0.5, 0.75, 1 - 1e-3]
    stations = np.unique(np.round(stations / length, 7)) * length
    for divisions in 6, 12, 12:
        least = int(np.argmin([_fan(_outline_at(patches, x, divisions)).sum() for x in stations]))
        best = stations[least]
        before, after = stations[max(least - 1, 0)], stations[min(least + 1, len(stations) - 1)]
        stations = np.append(np.linspace(before, best, 3, endpoint=False), np.linspace(best, after, 4))
    return section_at(patches, float(best))
