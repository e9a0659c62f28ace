"""All that is known of a solid before it is meshed. Lengths are in mm, in the part's coordinates."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.section import clear_of_chamfers
from notchwise.geometries.shape import eccentricity_factor
from notchwise.geometries.solids.boundary import Boundary, read_boundary
from notchwise.geometries.solids.cad import Cad, StepFile
from notchwise.geometries.solids.features import Joints, find_notches, find_sharp_edges, joints_of
from notchwise.geometries.solids.kernel import KernelError, in_kernel
from notchwise.geometries.solids.patches import Patches, along_sides, lattice
from notchwise.geometries.solids.placement import Placement, find_ends, find_mirrors, place
from notchwise.geometries.solids.sections import CrossSection, section_at, smallest_section
from notchwise.geometries.solids.symmetry import Symmetry


@dataclass(frozen=True, eq=False)
class Survey:
    placement: Placement
    boundary: Boundary
    joints: Joints
    ends: tuple[CrossSection, CrossSection]  # at the least x, and at the greatest
    gross: CrossSection  # the larger of them
    round: bool  # whether both are circles or rings
    centre: Array  # half-way along, in line with the centroid of the larger end
    mirrors: tuple[int, ...]  # the axes that are normal to a plane of symmetry through the centre
    notch_of_face: Indices  # negative for a plain face
    sharp_edges: Array  # (edges, 3): a place on each sharp inner edge
    sharp_sides: Array  # (sides, 5, 3): all those edges, as short polylines

    @property
    def size(self) -> float:
        """The diameter of the larger end, or the larger of its widths."""
        return float(f"{self.gross.widths.max():.5g}")

    @property
    def notches(self) -> int:
        return int(self.notch_of_face.max()) + 1

    def notches_of(self, patches: Patches, symmetry: Symmetry) -> Indices:
        """The notch (images, patches) of each image of other patches on this solid, whose faces are parts of ours."""
        notch = np.empty((len(symmetry.images), len(patches)), dtype=np.intp)
        for face in np.unique(patches.face):
            own = patches.face == face
            inner = patches.centres[own][[np.argmax(patches.areas[own])]]
            nearest = [self.boundary.patches.nearest(point[None])[0] for point in symmetry.unfold(inner)]
            notch[:, own] = self.notch_of_face[self.boundary.patches.face[nearest]]
        return notch

    @cached_property
    def _body(self) -> tuple[float, float]:
        """The least and the greatest x that are clear of the ends' chamfers."""
        ends, widths = np.array([end.x for end in self.ends]), np.array([end.widths.max() for end in self.ends])
        spans = self.spans if self.notches else ends.mean(keepdims=True)
        return clear_of_chamfers(ends, widths, spans)

    @cached_property
    def net(self) -> CrossSection:
        return smallest_section(self.boundary.patches, *self._body)

    @cached_property
    def behind_gross(self) -> CrossSection:
        """The section just past any chamfer of the larger end."""
        inset = 1e-3 * self.size
        first, last = self._body
        return section_at(self.boundary.patches, first + inset if self.gross is self.ends[0] else last - inset)

    @cached_property
    def spans(self) -> Array:
        """The least and the greatest x of each notch."""
        along = [self.boundary.nodes_of(np.flatnonzero(self.notch_of_face == n))[:, 0] for n in range(self.notches)]
        return np.reshape([(x.min(), x.max()) for x in along], (-1, 2))

    @cached_property
    def own_sections(self) -> list[CrossSection]:
        """The smallest through each notch."""
        return [smallest_section(self.boundary.patches, *span) for span in self.spans]

    def gross_modulus(self, load: str) -> float:
        """The force (N) or moment (N·mm) per MPa of gross nominal stress: A, I/c or the polar J/r."""
        return self.gross.modulus(load)

    def net_factor(self, load: str) -> float:
        """The net nominal stress over the gross one."""
        return self.gross.modulus(load) / self.net.modulus(load)

    def yield_factor(self, load: str) -> float:
        """Like `net_factor`, but allowing for a force that misses the centroid of the smallest section."""
        if load != "tension":
            return self.net_factor(load)
        first, last = self.ends
        line = first.centroid + (last.centroid - first.centroid) * (self.net.x - first.x) / (last.x - first.x)
        offset = float(np.linalg.norm((self.net.centroid - line) / self.net.widths))
        return self.net_factor(load) * eccentricity_factor(offset, 1.0)

    def shape_factor(self, load: str) -> float:
        """The fully plastic load of the smallest section, over that at which its nominal stress reaches yield."""
        return self.net.plastic_modulus(load, self.round) / self.net.modulus(load)

    @cached_property
    def end_effect(self) -> tuple[int, ...]:
        """The notches that are nearer to an end than that end is wide, so that how it is loaded matters."""
        near = [any(np.abs(x - end.x).min() < 0.95 * end.widths.max() for end in self.ends) for x in self.spans]
        return tuple(np.flatnonzero(near).tolist())

    @property
    def edges(self) -> tuple[Array, ...]:
        """The edges of the solid, as polylines (points, 3)."""
        return self.boundary.edges

    def triangulation(self, divisions: int = 3) -> tuple[Array, Indices]:
        """Points and flat triangles of the whole surface, anticlockwise from outside, for a sketch."""
        uv, triangles = lattice(divisions)
        points = self.boundary.patches.at(uv)
        return points.reshape(-1, 3), (triangles + len(uv) * np.arange(len(points))[:, None, None]).reshape(-1, 3)


@lru_cache(maxsize=8)
def survey(cad: Cad) -> Survey:
    """Read or build a solid, and lay it along x. Raises InputError if it is no part with two flat ends."""
    try:
        boundary = in_kernel(read_boundary, cad)
    except KernelError as error:
        if isinstance(cad, StepFile):
            raise InputError(Fault("file", str(error), "repair or simplify the solid, and export it again")) from None
        raise
    axis, up, points = (cad.axis, cad.up, cad.ends) if isinstance(cad, StepFile) else (None, None, None)
    ends = find_ends(boundary, axis, points)
    placement = place(boundary, joints_of(boundary), ends, up)
    boundary = boundary.moved(placement.rotation, placement.origin)
    first, last = (_end_section(boundary, faces) for faces in ends.faces)
    gross = (first, last)[ends.larger(boundary)]
    centre = np.array([(first.x + last.x) / 2, *gross.centroid])
    joints, size = joints_of(boundary), float(gross.widths.max())
    centre[np.abs(centre) < 3e-5 * size] = 0  # a plane of symmetry must not just miss a vertex
    return Survey(
        placement,
        boundary,
        joints,
        (first, last),
        gross,
        all(_is_round(boundary, faces) for faces in ends.faces),
        centre,
        find_mirrors(boundary, centre),
        find_notches(boundary, joints, centre, size),
        *find_sharp_edges(boundary, joints, size),
    )


def _end_section(boundary: Boundary, faces: Indices) -> CrossSection:
    """Its outline has all the sides of its patches. The inner ones cancel."""
    area, centroid, moments = boundary.together(faces)
    patches = boundary.patches.select(np.isin(boundary.patches.face, faces))
    sides = (patches.at(along_sides(41).reshape(-1, 2)) - centroid)[..., 1:].reshape(-1, 41, 2)
    outline = np.stack([sides[:, :-1], sides[:, 1:]], axis=2).reshape(-1, 2, 2)
    anticlockwise = outline[:, :: int(np.sign(patches.normals[0, 0, 0]))]
    return CrossSection(float(centroid[0]), area, centroid[1:], moments[1:, 1:], anticlockwise)


def _is_round(boundary: Boundary, faces: Indices) -> bool:
    """A ring of area A and outer radius r has J = A·(r² − A/2π), which is more than any other such section has."""
    area, centroid, moments = boundary.together(faces)
    radius = np.linalg.norm(boundary.nodes_of(faces) - centroid, axis=1).max()
    return math.isclose(np.trace(moments), area * (radius**2 - area / (2 * math.pi)), rel_tol=1e-3)
