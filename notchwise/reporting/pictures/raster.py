"""Triangles to pixels through a depth buffer, in plain numpy."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from notchwise.core.tensors import Array, Indices

CHUNK = 30_000  # pixels at a time, which stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Raster:
    """What each pixel sees. Row 0 is at the bottom, and pixels that see nothing hold NaN."""

    depth: Array  # (rows, columns), larger towards the viewer
    values: NDArray[np.float32]  # (values, rows, columns)


def rasterise(screen: Array, triangles: Indices, values: Array, columns: int, rows: int) -> Raster:
    """Interpolate `values` (points, values) on the nearest triangle. `screen` is (points, 3): column, row, depth."""
    x, y = screen[:, 0][triangles.T], screen[:, 1][triangles.T]  # (3, triangles)
    area = (x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0])
    first_column, last_column = _pixels_between(x.min(axis=0), x.max(axis=0), columns)
    first_row, last_row = _pixels_between(y.min(axis=0), y.max(axis=0), rows)
    seen = (first_column <= last_column) & (first_row <= last_row) & (np.abs(area) > 1e-9)
    x, y, triangles = x[:, seen], y[:, seen], triangles[seen]
    depths = _planes(x, y, area[seen], screen[triangles, 2:])[0]

    depth, owner = np.full(rows * columns, -np.inf), np.full(rows * columns, -1)
    for span, row in _runs(first_row[seen], last_row[seen]):
        level, per_column, per_row = depths[:, span]
        level += per_row * row
        for index, column in _runs(*_pixels_between(*_crossings(x[:, span], y[:, span] - row), columns)):
            pixel = (row * columns)[index] + column
            here = level[index] + per_column[index] * column
            np.maximum.at(depth, pixel, here)
            nearest = here == depth[pixel]
            owner[pixel[nearest]] = span[index[nearest]]
    depth[owner < 0] = np.nan
    image = _interpolated(owner.reshape(rows, columns), _planes(x, y, area[seen], values[triangles]))
    return Raster(depth.reshape(rows, columns), image)


def _pixels_between(low: Array, high: Array, count: int) -> tuple[Array, Array]:
    return np.maximum(np.ceil(low), 0), np.minimum(np.floor(high), count - 1)


def _planes(x: Array, y: Array, area: Array, nodal: Array) -> Array:
    """From values (triangles, 3, values) at the corners: each at pixel (0, 0), and its rise per column and per row.

    They are (values, 3, triangles). `area` is twice each triangle's, with its sign.
    """
    first, second, third = nodal.T.swapaxes(0, 1)
    per_column = ((second - first) * (y[2] - y[0]) - (third - first) * (y[1] - y[0])) / area
    per_row = ((third - first) * (x[1] - x[0]) - (second - first) * (x[2] - x[0])) / area
    return np.stack([first - per_column * x[0] - per_row * y[0], per_column, per_row], axis=1)


def _interpolated(owner: Indices, planes: Array) -> NDArray[np.float32]:
    """Each value at each pixel, from the plane of its `owner`. It is linear along a run of pixels that share one."""
    begins = np.ones(owner.shape, dtype=bool)
    begins[:, 1:] = owner[:, 1:] != owner[:, :-1]
    starts = np.flatnonzero(begins)
    lengths = np.diff(starts, append=owner.size)
    row, column = np.divmod(starts, owner.shape[1])
    along = (np.arange(owner.size) - np.repeat(starts, lengths)).astype(np.float32)
    with_nothing = np.pad(planes, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)  # for the owner -1
    image = np.empty((len(planes), owner.size), dtype=np.float32)
    for pixels, (level, per_column, per_row) in zip(image, with_nothing[..., owner.flat[starts]], strict=True):
        at_start = level + per_column * column + per_row * row
        np.multiply(np.repeat(per_column.astype(np.float32), lengths), along, out=pixels)
        pixels += np.repeat(at_start.astype(np.float32), lengths)
    return image.reshape(-1, *owner.shape)


def _runs(first: Array, last: Array) -> Iterator[tuple[Indices, Indices]]:
    """Every whole number from each `first` to its `last`, with the index of its run, a chunk at a time."""
    counts = np.maximum(last - first + 1, 0).astype(np.intp)
    cuts = np.searchsorted(np.cumsum(counts), np.arange(CHUNK, counts.sum(), CHUNK))
    for part in np.split(np.arange(len(counts)), cuts):
        index = np.repeat(part, counts[part])
        offset = first[part].astype(np.intp) - np.cumsum(counts[part]) + counts[part]
        yield index, np.arange(len(index)) + np.repeat(offset, counts[part])


def _crossings(x: Array, y: Array) -> tuple[Array, Array]:
    """Where the row y = 0 enters and leaves triangles (3, triangles). The margin leaves no gap between neighbours."""
    next_x, next_y = np.roll(x, 1, axis=0), np.roll(y, 1, axis=0)
    crosses = (y * next_y <= 0) & (y != next_y)
    at = x + (next_x - x) * y / np.where(crosses, y - next_y, 1)
    return np.where(crosses, at, 1e9).min(axis=0) - 1e-6, np.where(crosses, at, -1e9).max(axis=0) + 1e-6
