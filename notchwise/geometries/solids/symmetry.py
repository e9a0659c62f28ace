"""The piece of a symmetric solid that is meshed, and its reflections."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from notchwise.core.tensors import Array


@dataclass(frozen=True, eq=False)
class Symmetry:
    """The piece lies on the positive side of each plane."""

    centre: Array
    mirrors: tuple[int, ...]  # the axes that are normal to a plane of symmetry through the centre

    @cached_property
    def images(self) -> Array:
        """The signs (images, 3) that reflect the piece onto each part of the whole. The first is the piece itself."""
        return np.array(list(product(*[(1.0, -1.0) if axis in self.mirrors else (1.0,) for axis in range(3)])))

    def reflect(self, points: Array, signs: Array) -> Array:
        return self.centre + (points - self.centre) * signs

    def unfold(self, points: Array) -> Array:
        """All the images of points (points, ..., 3), one after another."""
        return np.concatenate([self.reflect(points, signs) for signs in self.images])

    def fold(self, points: Array) -> tuple[Array, Array]:
        """The points of the piece that are images of these, and the signs that reflect them."""
        signs = np.where(points < self.centre, self.images[-1], 1.0)
        return self.reflect(points, signs), signs
