"""The outside of a mesh as triangles. pyvista serves only for geometry: a render window could abort the process."""

from dataclasses import dataclass

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.postprocess.field import FieldMesh

CREASE = 32  # degrees between two faces, above which their edge is sharp
_FACES = np.array([[0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 3, 1], [1, 2, 3, 0]])  # each with the corner opposite to it


@dataclass(frozen=True, eq=False)
class Surface:
    """A solid's closed surface, whose points are doubled along sharp edges, or the face of a plane model."""

    points: Array
    triangles: Indices
    normals: Array  # of either sense
    nodes: Indices  # each point's node in the mesh
    plane: bool
    outward: bool = False  # whether each triangle is known to run anticlockwise, seen from outside

    def facing(self, screen: Array) -> Indices:
        """The triangles that may be in sight, given where the points are on a screen."""
        if not self.outward:
            return self.triangles
        x, y = screen[:, 0][self.triangles.T], screen[:, 1][self.triangles.T]
        return self.triangles[(x[1] - x[0]) * (y[2] - y[0]) > (y[1] - y[0]) * (x[2] - x[0])]


def surface_of(mesh: FieldMesh) -> Surface:
    kinds = {kind for kind, _ in mesh.cells}
    if kinds == {"triangle"}:
        triangles, nodes = np.concatenate([cells for _, cells in mesh.cells]), np.arange(len(mesh.points))
        return Surface(mesh.points, triangles, np.tile([0.0, 0.0, 1.0], (len(nodes), 1)), nodes, plane=True)
    of_tetrahedra = kinds == {"tetra"}  # as every solid that notchwise solves is
    triangles = _outside_of_tetrahedra(mesh) if of_tetrahedra else _outside(mesh)
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    a, b, c = mesh.points[triangles.T]
    of_faces = _unit(np.cross(b - a, c - a))
    corners = _split_at_creases(triangles, of_faces)
    nodes = np.empty(corners.max() + 1, dtype=np.intp)
    nodes[corners] = triangles
    normals = np.zeros((len(nodes), 3))
    np.add.at(normals, corners, of_faces[:, None])
    plane = all(kind.startswith(("triangle", "quad")) for kind in kinds)
    return Surface(mesh.points[nodes], corners, _unit(normals), nodes, plane, of_tetrahedra and _run_one_way(triangles))


def _outside(mesh: FieldMesh) -> Indices:
    import meshio
    import pyvista

    grid = pyvista.from_meshio(meshio.Mesh(np.asarray(mesh.points, dtype=float), list(mesh.cells)))
    grid.point_data["node"] = np.arange(len(mesh.points))
    outside = grid.extract_surface(pass_pointid=False, pass_cellid=False, algorithm="dataset_surface").triangulate()
    return np.asarray(outside.point_data["node"])[outside.regular_faces]


def _outside_of_tetrahedra(mesh: FieldMesh) -> Indices:
    """The faces that only one cell has, facing outwards. This takes less time than importing pyvista."""
    cells = np.sort(np.concatenate([cells for _, cells in mesh.cells]), axis=1).astype(np.int64, copy=False)
    first, second, third, opposite = (cells.T[corner].ravel() for corner in _FACES.T)
    count = len(mesh.points)
    edge = first * count + second
    if count**3 > np.iinfo(np.int64).max:
        edge = np.unique(edge, return_inverse=True)[1]
    key = edge * count + third
    ordered = np.sort(key)
    differs = np.concatenate([[True], ordered[1:] != ordered[:-1], [True]])
    single = ordered[differs[1:] & differs[:-1]]
    outer = np.zeros(count, dtype=bool)  # finds those faces again, where an argsort would take several times as long
    outer[single % count] = True
    likely = np.flatnonzero(outer[third])
    alone = likely[single[np.searchsorted(single, key[likely]) % len(single)] == key[likely]]
    triangles = np.column_stack([first[alone], second[alone], third[alone]])
    a, b, c = mesh.points[triangles.T]
    inward = np.einsum("ij,ij->i", np.cross(b - a, c - a), mesh.points[opposite[alone]] - a) > 0
    return np.where(inward[:, None], triangles[:, ::-1], triangles)


def _run_one_way(triangles: Indices) -> bool:
    """Whether each side is run along once in each direction. The face of a flat or folded cell may be turned over."""
    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    count = start.max() + 1
    return np.array_equal(np.sort(start * count + end), np.sort(end * count + start))


def _split_at_creases(triangles: Indices, normals: Array) -> Indices:
    """The triangles on new points. Two corners share a point if their faces are joined through smooth edges."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    corner = np.arange(triangles.size).reshape(-1, 3)
    sides = np.stack([corner, np.roll(corner, -1, axis=1)], axis=2).reshape(-1, 2)
    sides = np.take_along_axis(sides, np.argsort(triangles.ravel()[sides], axis=1), axis=1)
    low, high = triangles.ravel()[sides].T.astype(np.int64)
    key = low * (high.max() + 1) + high
    order = np.argsort(key)
    shared = np.diff(key[order]) == 0
    one, other = order[:-1][shared], order[1:][shared]
    smooth = np.einsum("ij,ij->i", normals[one // 3], normals[other // 3]) > np.cos(np.radians(CREASE))
    joined = sides[one[smooth]].ravel(), sides[other[smooth]].ravel()
    graph = coo_array((np.ones(len(joined[0])), joined), shape=(triangles.size, triangles.size))
    return connected_components(graph, directed=False)[1].reshape(-1, 3)


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
