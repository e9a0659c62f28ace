"""Straight tetrahedra in a solid, and the curved triangles of their boundary. Lengths are in mm."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.boundary import read_patches
from notchwise.geometries.solids.cad import Cad, load
from notchwise.geometries.solids.kernel import KernelError, in_kernel
from notchwise.geometries.solids.patches import Patches
from notchwise.geometries.solids.sizing import Sizing
from notchwise.geometries.solids.survey import survey
from notchwise.geometries.solids.symmetry import Symmetry

GROWTH = 0.8  # of the size of the cells, per unit distance from a fine place
STEP = 1.15  # sizes are rounded to its powers, since Gmsh needs a field for each
_TETRAHEDRON = 4  # Gmsh's number for it


class CutError(KernelError):
    """No finer mesh can mend this."""


@dataclass(frozen=True, eq=False)
class Tetrahedra:
    vertices: Array  # (vertices, 3)
    cells: Indices  # (cells, 4)
    patches: Patches
    corners: Indices  # (patches, 3), into `vertices`


def mesh_solid(cad: Cad, symmetry: Symmetry, sizing: Sizing, attempt: int = 0) -> Tetrahedra:
    """Mesh the piece of a solid that its symmetry leaves, in the part's coordinates. Each attempt gives another."""
    from scipy.spatial.transform import Rotation

    placement = survey(cad).placement
    turn = Rotation.from_matrix(placement.rotation).as_rotvec()
    return in_kernel(_mesh, cad, turn, placement.origin, symmetry, sizing, attempt)


def _mesh(
    gmsh: Any, cad: Cad, turn: Array, origin: Array, symmetry: Symmetry, sizing: Sizing, attempt: int
) -> Tetrahedra:
    """The solid is moved from `origin`, and turned by the rotation vector `turn`."""
    solid, occ = load(gmsh, cad), gmsh.model.occ
    if origin.any():
        occ.translate([solid], *-origin)
    if turn.any():
        occ.rotate([solid], 0, 0, 0, *turn, np.linalg.norm(turn))
    if symmetry.mirrors:
        solid = _piece(occ, solid, symmetry)
    _set_sizes(gmsh, sizing)
    gmsh.option.setNumber("Mesh.RandomSeed", 1 + attempt)
    gmsh.option.setNumber("Mesh.Algorithm", 1 if attempt % 3 == 2 else 6)  # MeshAdapt is slower, and fails less
    gmsh.option.setNumber("Mesh.OptimizeThreshold", 0.4)
    gmsh.option.setNumber("Mesh.OptimizeNetgen", attempt % 2 == 0)  # it leaves fewer slivers, but may crash
    gmsh.model.mesh.generate(3)
    tags, positions, _ = gmsh.model.mesh.getNodes()
    used, cells = np.unique(gmsh.model.mesh.getElementsByType(_TETRAHEDRON)[1], return_inverse=True)
    if not len(used):
        raise RuntimeError("it made no tetrahedra")
    by_tag = np.argsort(tags)
    vertices = positions.reshape(-1, 3)[by_tag[np.searchsorted(tags, used, sorter=by_tag)]]
    gmsh.option.setNumber("Mesh.Renumber", 0)
    gmsh.model.mesh.clear([solid])
    patches, corners = read_patches(gmsh, solid)
    return Tetrahedra(vertices, cells.reshape(-1, 4), patches, np.searchsorted(used.astype(np.intp), corners))


def _piece(occ: Any, solid: tuple[int, int], symmetry: Symmetry) -> tuple[int, int]:
    low, high = np.reshape(occ.getBoundingBox(*solid), (2, 3))
    low, high = low - (high - low), high + (high - low)
    low[list(symmetry.mirrors)] = symmetry.centre[list(symmetry.mirrors)]
    volume = occ.getMass(*solid)
    pieces, _ = occ.intersect([solid], [(3, occ.addBox(*low, *(high - low)))])
    if len(pieces) != 1 or abs(occ.getMass(*pieces[0]) * len(symmetry.images) / volume - 1) > 0.02:
        raise CutError("the solid could not be cut on its planes of symmetry")
    return pieces[0]


def _set_sizes(gmsh: Any, sizing: Sizing) -> None:
    """The least, over the points, of a point's size plus `GROWTH` times the distance from it."""
    fine = sizing.sizes < sizing.largest
    levels = np.rint(np.log(sizing.sizes[fine] / sizing.largest) / np.log(STEP))
    tags = np.array([gmsh.model.occ.addPoint(*point) for point in sizing.points[fine]])
    gmsh.model.occ.synchronize()
    field, cones = gmsh.model.mesh.field, []
    for level in np.unique(levels):
        size = sizing.largest * STEP**level
        distance, cone = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "PointsList", tags[levels == level].tolist())
        settings = {
            "InField": distance,
            "SizeMin": size,
            "SizeMax": sizing.largest,
            "DistMin": size / 2,  # the points are about a size apart
            "DistMax": size / 2 + (sizing.largest - size) / GROWTH + 1e-9 * size,
        }
        for name, value in settings.items():
            field.setNumber(cone, name, value)
        cones.append(cone)
    least = field.add("Min")
    field.setNumbers(least, "FieldsList", cones)
    field.setAsBackgroundMesh(least)
    gmsh.option.setNumber("Mesh.MeshSizeMax", sizing.largest)
