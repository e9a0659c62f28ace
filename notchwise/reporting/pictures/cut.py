"""A plane section through the hot spot. It samples the field itself, so it is as exact at any scale."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries import Shape
from notchwise.geometries.bodies import Revolved
from notchwise.postprocess.hot_spot import HotSpot

COARSE, HALVINGS = 40, 4  # cells across the first grid, and how often they are halved


@dataclass(frozen=True, eq=False)
class Cut:
    """It holds the hot spot's normal, and so the line of the profile."""

    axes: Array  # its rows point right and up
    names: tuple[str, str]


def cut_through(spot: HotSpot, crack: Array, shape: Shape | None, plane: bool) -> Cut:
    """Across the root of a plane, turned or swept shape, or else across the surface crack."""
    if shape and isinstance(shape.body(), Revolved):
        radial = spot.position * [0, 1, 1]
        return Cut(np.array([[1, 0, 0], radial / np.linalg.norm(radial)]), ("x", "Radius"))
    if (shape and not shape.cad) or plane:
        up = shape.body().across if shape else 1
        return Cut(np.eye(3)[[0, up]], ("x", "xyz"[up]))
    nearest = np.eye(3)[np.argmax(np.abs(crack))]
    right = np.cross(spot.normal, nearest if abs(crack @ nearest) > 0.99 else crack)
    return Cut(np.array([right / np.linalg.norm(right), -spot.normal]), ("Across the crack", "Outward"))


def sample(value_at: Callable[[Array], Array], step: float, halvings: int) -> Array:
    """A square image of a function of (n, 2) points from −1 to 1, which is NaN outside the part.

    The grid is halved several times. The function is asked again only near the outline, and where it changes by more
    than `step` between neighbours; elsewhere the new points are interpolated.
    """
    image = value_at(np.indices((COARSE + 1, COARSE + 1))[::-1].reshape(2, -1).T * 2 / COARSE - 1)
    image = image.reshape(COARSE + 1, -1)
    for _ in range(halvings):
        corners = np.stack([image[1:, 1:], image[1:, :-1], image[:-1, 1:], image[:-1, :-1]])
        outside = np.isnan(corners)
        rough = (outside.any(axis=0) & ~outside.all(axis=0)) | (np.ptp(corners, axis=0) > step)
        for _ in range(2):
            image = np.insert(image, np.arange(1, len(image)), (image[1:] + image[:-1]) / 2, axis=0).T
        asked = np.zeros(image.shape, dtype=bool)
        rows, columns = np.nonzero(rough)
        for up, right in ((0, 1), (1, 0), (1, 1), (1, 2), (2, 1)):
            asked[2 * rows + up, 2 * columns + right] = True
        if asked.any():
            image[asked] = value_at(np.argwhere(asked)[:, ::-1] * 2 / (len(image) - 1) - 1)
    return image
