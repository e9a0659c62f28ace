"""The small triangles between evenly spaced points of a triangle."""

from collections.abc import Iterable

import numpy as np

from notchwise.core.tensors import Indices


def lattice_triangles(steps: Iterable[Iterable[int]]) -> Indices:
    """Anticlockwise, as indices into `steps`, which holds every (i, j) with i + j up to some number."""
    node = {(int(i), int(j)): index for index, (i, j) in enumerate(steps)}
    upright = [(node[i, j], node[i + 1, j], node[i, j + 1]) for i, j in node if (i + 1, j) in node]
    inverted = [(node[i + 1, j], node[i + 1, j + 1], node[i, j + 1]) for i, j in node if (i + 1, j + 1) in node]
    return np.array(upright + inverted)
