"""How the triangles of a mesh join. The spaces of every order on that mesh share this."""

from functools import cached_property, lru_cache

import numpy as np
from skfem import MeshTri

from notchwise.core.tensors import Indices
from notchwise.geometries.mesh import SectionMesh


class _Triangles(MeshTri):
    @staticmethod
    def build_entities(t: Indices, indices: list[list[int]], sort: bool = True) -> tuple[Indices, Indices]:
        """The library's own facets. Sorting one number for each is faster than sorting the pairs."""
        pairs = t[np.transpose(indices)].reshape(2, -1)
        pairs.sort(axis=0)
        _, first, facet = np.unique(_key(*pairs), return_index=True, return_inverse=True)
        return pairs[:, first], facet.reshape(len(indices), -1)


def _key(lower: Indices, higher: Indices) -> Indices:
    """A number for each pair of vertices, which rises in the order of the facets."""
    return (lower.astype(np.int64) << 32) + higher


class Topology:
    """The facets are scikit-fem's, in its numbering."""

    def __init__(self, mesh: SectionMesh) -> None:
        self.mesh = mesh
        self.straight = _Triangles(np.ascontiguousarray(mesh.vertices.T), np.ascontiguousarray(mesh.triangles.T))
        self._along: dict[int, tuple[Indices, Indices]] = {}

    def along(self, curve: int) -> tuple[Indices, Indices]:
        """The vertices and the facets on one curve of the outline, in order."""
        if curve not in self._along:
            vertices = self.mesh.boundary(curve)
            first, second = vertices[:-1], vertices[1:]
            keys = _key(np.minimum(first, second), np.maximum(first, second))
            self._along[curve] = vertices, self._facet_keys.searchsorted(keys)
        return self._along[curve]

    @cached_property
    def cell_of_facet(self) -> Indices:
        """A triangle that has each facet: the only one, if that is on the outline."""
        cells = np.empty(self.straight.nfacets, dtype=np.intp)
        cells[self.straight.t2f] = np.arange(self.straight.nelements)
        return cells

    @cached_property
    def _facet_keys(self) -> Indices:
        return _key(*self.straight.facets)


topology_of = lru_cache(maxsize=2)(Topology)
