"""Where a solid raises stress: its rounded notches, and its sharp inner edges."""

from dataclasses import dataclass

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.boundary import Boundary, shared_sides
from notchwise.geometries.solids.patches import CORNERS, NODES, SIDES, Patches, along_sides, interpolation, unit

KINK = np.radians(2)  # faces that meet at less are tangent
FLAT = 100  # a radius of so many sizes of the part is no notch
PLAIN = -1  # in place of the number of a notch

_SIDE_NODES = np.linalg.norm(along_sides(5)[:, :, None] - NODES, axis=3).argmin(axis=2)


@dataclass(frozen=True, eq=False)
class Joints:
    """The sides of patches along which two faces meet."""

    faces: Indices  # (joints, 2)
    vertices: Indices  # (joints, 2)
    points: Array  # (joints, 5, 3)
    turn: Array  # (joints,): the angle between the normals, which is negative at an inner edge


def joints_of(boundary: Boundary) -> Joints:
    patches = boundary.patches
    pairs = shared_sides(boundary.corners)
    pairs = pairs[patches.face[pairs[:, 0] // 3] != patches.face[pairs[:, 1] // 3]]
    patch, side = np.divmod(pairs, 3)
    points = patches.nodes[patch[:, :1], _SIDE_NODES[side[:, 0]]]
    left, right = patches.normals[patch, _SIDE_NODES[side, 2]].transpose(1, 0, 2)
    along = unit(points[:, 3] - points[:, 1])
    turn = np.arctan2((np.cross(left, right) * along).sum(axis=1), (left * right).sum(axis=1))
    return Joints(patches.face[patch], boundary.corners.ravel()[pairs], points, turn)


def _groups(links: Indices, count: int) -> Indices:
    """The connected group of each of `count` things, of which `links` (links, 2) joins pairs."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(links)), tuple(links.T.astype(np.int32))), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _by_place(places: Array, size: float) -> Indices:
    """The order of rising x, and then of falling y and z."""
    x, y, z = np.round(places / size + 1e-5, 2).T
    return np.lexsort([places[:, 0], -z, -y, x])


def find_notches(boundary: Boundary, joints: Joints, centre: Array, size: float) -> Indices:
    """The notch of each face, or `PLAIN`, for a part that lies along x through `centre`.

    A notch is a connected group of concave faces. A bore about the axis is none, and nor is a face that runs
    unchanged from end to end.
    """
    patches, count = boundary.patches, len(boundary.areas)
    notched = np.bincount(patches.face, _concave(patches, centre, size), count) > 0
    length = np.ptp(patches.nodes[..., 0])
    for face in np.flatnonzero(notched):
        own = patches.face == face
        prismatic = np.abs(patches.normals[own, :, 0]).max() < 1e-3
        notched[face] = not (prismatic and np.ptp(patches.nodes[own, :, 0]) > 0.999 * length)
    group = _groups(joints.faces[notched[joints.faces].all(axis=1)], count)
    members = [np.flatnonzero(group == number) for number in np.unique(group[notched])]
    places = np.reshape([boundary.together(faces)[1] - centre for faces in members], (-1, 3))
    notch = np.full(count, PLAIN)
    for number, index in enumerate(_by_place(places, size)):
        notch[members[index]] = number
    return notch


def _concave(patches: Patches, centre: Array, size: float) -> np.ndarray:
    """Which patches are concave, other than by going round the axis."""
    curvatures, directions = patches.principal
    from_axis = np.linalg.norm((patches.centres - centre)[:, 1:], axis=1)
    tilt = np.linalg.norm(patches.normals.mean(axis=1)[:, 1:], axis=1)
    # By Meusnier's theorem, the radius of the cross-section is the tilt over the curvature.
    wide = tilt[:, None] > 0.5 * from_axis[:, None] * curvatures
    hoop = wide & (np.abs(directions[:, 0]) < 0.02)
    return ((curvatures > 1 / (FLAT * size)) & ~hoop).any(axis=1)


def find_sharp_edges(boundary: Boundary, joints: Joints, size: float) -> tuple[Array, Array]:
    """A place on each chain of sharp inner edges, in the order of x; and all their sides (sides, 5, 3).

    The point of a drilled hole counts as an edge of no length.
    """
    sharp = joints.turn < -KINK
    sides, vertices = joints.points[sharp], joints.vertices[sharp]
    chain = _groups(vertices, boundary.corners.max() + 1)[vertices[:, 0]]
    chains = [sides[chain == number].reshape(-1, 3) for number in np.unique(chain)]
    tips = _hollow_tips(boundary, joints)
    places = np.vstack([*(points[np.argmax(points @ [1e-3, 1, 1e-6])] for points in chains), tips])
    return places[_by_place(places, size)], np.vstack([sides, np.repeat(tips[:, None], 5, axis=1)])


def _hollow_tips(boundary: Boundary, joints: Joints) -> Array:
    """The vertices inside concave faces at which the angles of the patches fall short of a full turn."""
    patches, corners = boundary.patches, boundary.corners.ravel()
    slopes = (interpolation(CORNERS)[1:, None] @ patches.nodes).transpose(1, 2, 0, 3)
    onward, back = (unit((ways[:, None] @ slopes)[:, :, 0]) for ways in (SIDES, -np.roll(SIDES, 1, axis=0)))
    angles = np.arccos(np.clip((onward * back).sum(axis=2), -1, 1))
    pointed = np.bincount(corners, angles.ravel()) < np.radians(350)
    pointed[joints.vertices[np.abs(joints.turn) > KINK]] = False
    pointed[boundary.corners[np.trace(patches.curvature, axis1=1, axis2=2) <= 0]] = False
    vertices, first = np.unique(corners, return_index=True)
    return patches.at(CORNERS).reshape(-1, 3)[first[pointed[vertices]]]
