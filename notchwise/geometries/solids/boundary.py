"""The faces and edges of a solid, read from a Gmsh session into plain arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.cad import Cad, load
from notchwise.geometries.solids.patches import NODES, ORDER, Patches, unit

PER_TURN = 9  # triangles round a full circle
SMALLEST = 1e-4  # the least size of a triangle, over the diagonal of the solid
ON_NARROW_FACES = 6.0  # the largest size, in widths of the face
_TRIANGLE = 23  # Gmsh's number for the triangle of 15 nodes
_CORNER_NODES = [0, -1, ORDER]
_SWAPPED = np.lexsort(NODES.T)  # the order of the nodes when u and v change places


@dataclass(frozen=True, eq=False)
class Boundary:
    patches: Patches
    corners: Indices  # (patches, 3): equal numbers are the same vertex
    areas: Array  # (faces,)
    centroids: Array  # (faces, 3)
    moments: Array  # (faces, 3, 3): ∫ r rᵀ dA about the centroid
    edges: tuple[Array, ...]  # polylines (points, 3)

    def moved(self, rotation: Array, origin: Array) -> "Boundary":
        return Boundary(
            self.patches.moved(rotation, origin),
            self.corners,
            self.areas,
            (self.centroids - origin) @ rotation.T,
            rotation @ self.moments @ rotation.T,
            tuple((edge - origin) @ rotation.T for edge in self.edges),
        )

    def together(self, faces: Indices) -> tuple[float, Array, Array]:
        """The area, centroid and second moments of several faces as one."""
        areas = self.areas[faces]
        centroid = areas @ self.centroids[faces] / areas.sum()
        arms = self.centroids[faces] - centroid
        return float(areas.sum()), centroid, self.moments[faces].sum(axis=0) + (areas * arms.T) @ arms

    def nodes_of(self, faces: Indices) -> Array:
        return self.patches.nodes[np.isin(self.patches.face, faces)].reshape(-1, 3)


def read_boundary(gmsh: Any, cad: Cad) -> Boundary:
    """A job for the kernel: the solid in its own coordinates, with no more patches than its curvature needs."""
    solid = load(gmsh, cad)
    diagonal = float(np.linalg.norm(np.ptp(np.reshape(gmsh.model.getBoundingBox(*solid), (2, 3)), axis=0)))
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", PER_TURN)
    gmsh.option.setNumber("Mesh.MeshSizeMin", SMALLEST * diagonal)
    gmsh.option.setNumber("Mesh.MeshSizeMax", diagonal / 10)
    _follow_narrow_faces(gmsh, solid, diagonal)
    gmsh.model.mesh.generate(2)
    patches, corners = read_patches(gmsh, solid)
    edges = tuple(_polyline(gmsh, tag) for _, tag in gmsh.model.getEntities(1) if _parts_faces(gmsh, tag))
    integrals = [
        _integrals(gmsh, face, patches.select(patches.face == n)) for n, face in enumerate(_faces(gmsh, solid))
    ]
    areas, centroids, moments = (np.array(column) for column in zip(*integrals, strict=True))
    return Boundary(patches, corners, areas, centroids, moments, edges)


def _follow_narrow_faces(gmsh: Any, solid: tuple[int, int], diagonal: float) -> None:
    """Shorten the sides along the curved edges of a narrow face, such as a chamfer, or its patches would leave it."""
    occ, field, limits = gmsh.model.occ, gmsh.model.mesh.field, []
    for face in _faces(gmsh, solid):
        curves = [tag for _, tag in gmsh.model.getBoundary([(2, face)], oriented=False)]
        width = 2 * occ.getMass(2, face) / max(sum(occ.getMass(1, curve) for curve in curves), SMALLEST * diagonal)
        limits.append(field.add("Constant"))
        field.setNumbers(limits[-1], "CurvesList", [tag for tag in curves if gmsh.model.getType(1, tag) != "Line"])
        field.setNumber(limits[-1], "VIn", ON_NARROW_FACES * max(width, 5 * SMALLEST * diagonal))
    least = field.add("Min")
    field.setNumbers(least, "FieldsList", limits)
    field.setAsBackgroundMesh(least)


def _integrals(gmsh: Any, face: int, patches: Patches) -> tuple[float, Array, Array]:
    """The area, centroid and second moments of a face.

    OpenCASCADE's are exact on simple faces, but may be 0.1 % off on splines. There those of the patches are better.
    """
    positions, weights = patches.quadrature()
    area = float(weights.sum())
    centroid = weights @ positions / area
    moments = (weights * (positions - centroid).T) @ (positions - centroid)
    occ = gmsh.model.occ
    inertia = np.reshape(occ.getMatrixOfInertia(2, face), (3, 3))
    own = occ.getMass(2, face), np.array(occ.getCenterOfMass(2, face)), np.trace(inertia) / 2 * np.eye(3) - inertia
    agree = abs(own[0] / area - 1) < 5e-5 and np.sum((own[1] - centroid) ** 2) < 1e-9 * np.trace(moments) / area
    return own if agree else (area, centroid, moments)


def _faces(gmsh: Any, solid: tuple[int, int]) -> list[int]:
    return [tag for _, tag in gmsh.model.getBoundary([solid], oriented=False)]


def _parts_faces(gmsh: Any, curve: int) -> bool:
    """A seam, or the pole of a sphere, lies on one face only."""
    return len(set(gmsh.model.getAdjacencies(1, curve)[0])) > 1


def _polyline(gmsh: Any, curve: int) -> Array:
    (start,), (end,) = gmsh.model.getParametrizationBounds(1, curve)
    count = 2 if gmsh.model.getType(1, curve) == "Line" else 49
    return np.reshape(gmsh.model.getValue(1, curve, np.linspace(start, end, count)), (-1, 3))


def read_patches(gmsh: Any, solid: tuple[int, int]) -> tuple[Patches, Indices]:
    """Curve the triangles of a meshed solid. Also gives Gmsh's tags of their corners."""
    gmsh.model.mesh.setOrder(ORDER)
    local = np.reshape(gmsh.model.mesh.getElementProperties(_TRIANGLE)[4], (-1, 2))
    in_order = np.linalg.norm(NODES[:, None] - local, axis=2).argmin(axis=1)
    faces = [_read_face(gmsh, face, in_order) for face in _faces(gmsh, solid)]
    tags, nodes, normals, curvature = (np.concatenate(column) for column in zip(*faces, strict=True))
    face = np.repeat(np.arange(len(faces)), [len(columns[0]) for columns in faces])
    inward = _inward(Patches(nodes, normals, curvature, face), tags[:, _CORNER_NODES])[face]
    tags[inward], nodes[inward] = tags[inward][:, _SWAPPED], nodes[inward][:, _SWAPPED]
    normals[inward], curvature[inward] = -normals[inward][:, _SWAPPED], -curvature[inward]
    return Patches(nodes, normals, curvature, face), tags[:, _CORNER_NODES]


def shared_sides(corners: Indices) -> Indices:
    """The pairs (pairs, 2) of sides that join the same vertices. Side k of patch p has the number 3p + k."""
    ends = np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    order = np.lexsort(ends.T)
    shared = np.flatnonzero((ends[order[:-1]] == ends[order[1:]]).all(axis=1))
    return np.column_stack([order[shared], order[shared + 1]])


def _inward(patches: Patches, corners: Indices) -> np.ndarray:
    """Which faces have their normals pointing into the solid.

    Faces that agree run along their common edge in opposite ways. The largest shell encloses material; others, voids.
    """
    pairs = shared_sides(corners)
    first, second = patches.face[pairs // 3].T
    opposed = np.equal(*corners.ravel()[pairs].T)
    moments = (patches.centres - patches.centres.mean(axis=0)) * patches.normals.mean(axis=1)
    volumes = np.bincount(patches.face, moments.sum(axis=1) * patches.areas / 3)
    agreement = np.zeros((len(volumes), len(volumes)))
    np.add.at(agreement, (first, second), 1 - 2 * opposed)
    agreement += agreement.T
    signs, shells = np.zeros(len(volumes)), []
    while not signs.all():
        shell = 1.0 * (np.arange(len(signs)) == np.argmin(np.abs(signs)))
        while (reached := np.sign(agreement @ shell) * (shell == 0) * (signs == 0)).any():
            shell += reached
        shells.append(shell * np.copysign(1, shell @ volumes))
        signs -= shells[-1]
    return signs + 2 * max(shells, key=lambda shell: shell @ volumes) < 0


def _read_face(gmsh: Any, face: int, in_order: Indices) -> tuple[Indices, Array, Array, Array]:
    """Node tags, positions, normals and curvature of the patches of one face."""
    tags, positions, _ = gmsh.model.mesh.getNodes(2, face, includeBoundary=True, returnParametricCoord=False)
    own_tags, _, known = gmsh.model.mesh.getNodes(2, face)  # the nodes inside the face, which come first
    own = len(own_tags)
    if len(known) < 2 * own:  # beside a seam, Gmsh leaves some off the face, and without parameters
        on_face, known = gmsh.model.getClosestPoint(2, face, positions[: 3 * own])
        positions = np.append(on_face, positions[3 * own :])
    # `getParametrization` would be the natural call, but on a cone it may return the far side.
    parameters = np.append(known, gmsh.model.getClosestPoint(2, face, positions[3 * own :])[1])
    triangles = gmsh.model.mesh.getElementsByType(_TRIANGLE, face)[1].reshape(-1, len(NODES))[:, in_order]
    by_tag = np.argsort(tags)
    rows = by_tag[np.searchsorted(tags, triangles, sorter=by_tag)]
    nodes = positions.reshape(-1, 3)[rows]
    normals = np.reshape(gmsh.model.getNormal(face, parameters), (-1, 3))[rows]
    inner = ORDER + 2  # the node at u = v = 1/4
    curvature = _curvature(gmsh, face, parameters.reshape(-1, 2)[rows[:, inner]], normals[:, inner])
    # At a pole or an apex, the surface's own normal is undefined.
    undefined = ~((normals * normals[:, inner, None]).sum(axis=2) > 0.1)
    normals = np.where(undefined[..., None], normals[:, inner, None], normals)
    spanned = np.cross(nodes[:, -1] - nodes[:, 0], nodes[:, ORDER] - nodes[:, 0])
    order = _SWAPPED if np.vdot(spanned, normals[:, inner]) < 0 else slice(None)
    return triangles[:, order].astype(np.intp), nodes[:, order], unit(normals[:, order]), curvature


def _curvature(gmsh: Any, face: int, parameters: Array, normals: Array) -> Array:
    """The tensor b_αβ·aᵅ⊗aᵝ, from the second fundamental form b and the dual tangents aᵅ."""
    tangents = np.reshape(gmsh.model.getDerivative(2, face, parameters.ravel()), (-1, 2, 3))
    second = np.reshape(gmsh.model.getSecondDerivative(2, face, parameters.ravel()), (-1, 3, 3))  # uu, vv, uv
    form = np.einsum("pkd,pd->pk", second, normals)[:, [[0, 2], [2, 1]]]
    duals = np.linalg.pinv(tangents)
    return duals @ form @ duals.transpose(0, 2, 1)
