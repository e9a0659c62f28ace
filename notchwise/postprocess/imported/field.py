"""Another program's result as a stress field."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from notchwise.core.errors import Fault, InputError
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array, Indices, mises
from notchwise.files.results import ResultMesh
from notchwise.postprocess.field import FieldMesh, Skin, SurfacePoints
from notchwise.postprocess.imported.blanks import READ_DEPTH, below_hot_spot, find_blanks
from notchwise.postprocess.imported.blocks import checked_blocks, collapse, place_text
from notchwise.postprocess.imported.boundary import find_boundary
from notchwise.postprocess.imported.locator import NEARLY_INSIDE, locate
from notchwise.postprocess.imported.sense import check_elastic, check_smooth, check_traction, mesh_error
from notchwise.postprocess.imported.surface import Mask, find_surface, likelier_order, magnitude

_CHUNK = 16384


@dataclass(frozen=True)
class Region:
    """The ball, in mm, in which to look for the hot spot."""

    centre: tuple[float, ...]
    radius: float


class ImportedField:
    """Nodal stresses, interpolated by the shape functions of their own cells. It is a `StressField`.

    `order` is the cells' lowest polynomial order. `warnings` includes those of reading the file.
    """

    def __init__(self, result: ResultMesh, region: Region | None = None) -> None:
        self._result, self.loads = result, result.loads
        self._blocks = checked_blocks(result)
        self.dimension = self._blocks[0].points.shape[1]
        self.order = min(block.element.order for block in self._blocks)
        size = magnitude(result.stress)
        level = (size / np.maximum(size.max(axis=0), 1e-300)).sum(axis=1)
        self._boundary = boundary = find_boundary(self._blocks, result.stress, level)
        warnings = list(result.warnings)
        error = mesh_error(result.stress, self._blocks, boundary)
        if order := likelier_order(boundary, error):
            fault = Fault(
                None,
                "the free surface is not free of traction, as it would be if the components, taken here as "
                f"xx, yy, zz, xy, yz, xz, were {', '.join(order)}",
                "check their order and state it in `components`",
            )
            if result.order_assumed:
                raise InputError(fault, result.source)
            warnings.append(Notice("doubtful-stresses", fault))
        self._surface = find_surface(boundary, result.points, level, self._sheet_faces())
        self._tree = cKDTree(result.points[self._surface.nodes])
        self._candidates = self._choose(region, warnings)
        self._candidate_tree = cKDTree(result.points[self._surface.nodes[self._candidates]])
        searched = self._surface.nodes[self._candidates]
        peaks = searched[size[searched].argmax(axis=0)]
        # Blank nodes spoil the traction of their faces, so they need not be among the candidates.
        outer = self._surface.nodes[self._in_region(region)]
        self._blank, blank_warnings = find_blanks(result, self._blocks, outer, peaks)
        warnings += blank_warnings
        warnings += check_smooth(result, self._blocks, peaks)
        warnings += check_traction(result, boundary, error, peaks)
        warnings += self._yield_warnings()
        self.warnings = tuple(dict.fromkeys([*warnings, *self._peak_warnings(size, region)]))

    def stress_at(self, points: ArrayLike) -> Array:
        """The tensors (points, loads, 6), and NaN outside the part. A plane model ignores z."""
        points = np.asarray(points, dtype=float)
        nodal = self._result.stress.reshape(len(self._result.points), -1)
        stress = self._interpolated(nodal, points.reshape(-1, points.shape[-1]))
        return stress.reshape(*points.shape[:-1], len(self.loads), 6)

    def _interpolated(self, nodal: Array, points: Array) -> Array:
        owner, found = locate(self._blocks, points[:, : self.dimension])
        values = np.full((len(owner), nodal.shape[1]), np.nan)
        for number, block in enumerate(self._blocks):
            members = np.flatnonzero(owner == number)
            for start in range(0, len(members), _CHUNK):
                chunk = members[start : start + _CHUNK]
                weights = block.element.shape(found.natural[chunk])
                values[chunk] = (weights[:, None] @ nodal[block.nodes[found.cell[chunk]]])[:, 0]
        return values

    def candidates(self) -> SurfacePoints:
        """The nodes of the free surface, away from clamped faces; or those in the region."""
        return self._points(self._candidates)

    def candidate_areas(self) -> Array:
        """Each piece of the boundary is shared among its corners."""
        pieces = self._boundary.pieces
        sides = self._result.points[pieces[:, 1:]] - self._result.points[pieces[:, :1]]
        spanned = sides[:, 0] if pieces.shape[1] == 2 else np.cross(sides[:, 0], sides[:, 1]) / 2
        share = np.linalg.norm(spanned, axis=1) / pieces.shape[1] * self._surface.free_faces[self._boundary.piece_face]
        areas = np.bincount(pieces.ravel(), np.repeat(share, pieces.shape[1]), len(self._result.points))
        return areas[self._surface.nodes[self._candidates]].astype(float)

    def around(self, position: Array, reach: float) -> SurfacePoints:
        return self._points(self._candidates[[self._candidate_tree.query(position)[1]]])

    def depth(self, position: Array, normal: Array) -> float:
        """The distance to where the ray first leaves the mesh, which may be at a plane of symmetry."""

        def excess(distance: Array) -> Array:
            return locate(self._blocks, (position + distance[:, None] * normal)[:, : self.dimension])[1].excess

        span = 1.1 * float(np.linalg.norm(np.ptp(self._result.points, axis=0)))
        distance = np.union1d(
            np.geomspace(min(self.resolution(position), span) / 8, span, 300), np.linspace(0, span, 300)
        )
        outside = excess(distance)
        end = max(int((outside > NEARLY_INSIDE).argmax()), 1)
        # A ray along a face is slightly outside all the way. It ends where it gets further out than that.
        limit = max(float(np.median(outside[:end])), 0) * 2 + 1e-6
        low, high = distance[np.flatnonzero(np.r_[True, outside[1:end] <= limit])[-1]], distance[end]
        for _ in range(3):
            distance = np.linspace(low, high, 33)
            last = np.flatnonzero(np.r_[True, excess(distance[1:-1]) <= min(limit, NEARLY_INSIDE)])[-1]
            low, high = distance[last : last + 2]
        self._check_not_blank(position, normal, min(low, READ_DEPTH))
        return float(low)

    def _check_not_blank(self, position: Array, normal: Array, depth: float) -> None:
        if self._blank.any():
            distance = depth * np.linspace(0, 1, 500) ** 3
            share = self._interpolated(self._blank[:, None].astype(float), position + distance[:, None] * normal)
            if (spoilt := np.abs(share[:, 0]) > 1e-3).any():
                raise InputError(below_hot_spot(position, distance[spoilt.argmax()]), self._result.source)

    def resolution(self, position: Array) -> float:
        """The size of the cells along the normal, at the nearest node of the boundary."""
        return float(self._surface.height[self._tree.query(position)[1]])

    def radius(self, position: Array) -> None:
        return None

    def plain_surface(self) -> SurfacePoints:
        points = self.candidates()
        return points.select(~self.on_notch(points.position))

    def on_notch(self, position: Array) -> Mask:
        """A mesh does not say where its notch ends, so that is where every load's stress falls to half its peak."""
        size = magnitude(self._result.stress[self._surface.nodes])
        raised = (size > size[self._candidates].max(axis=0) / 2).any(axis=1)
        return raised[self._tree.query(position)[1]]

    def mesh(self) -> FieldMesh:
        # meshio cannot hold quadratic wedges and pyramids, so they go as collapsed hexahedra.
        cells = [collapse(name, nodes) if name != "pyramid" else (name, nodes) for name, nodes in self._result.cells]
        return FieldMesh(self._result.points, tuple(cells), self._result.stress)

    def skin(self) -> Skin:
        free = self._surface.free_faces
        pieces = self._boundary.pieces[(free if free.any() else ~free)[self._boundary.piece_face]]
        pieces = pieces[(np.diff(np.sort(pieces, axis=1), axis=1) > 0).all(axis=1)]
        nodes, cells = np.unique(pieces, return_inverse=True)
        return Skin(self._points(np.searchsorted(self._surface.nodes, nodes)), cells.reshape(pieces.shape))

    def _points(self, index: Indices) -> SurfacePoints:
        nodes = self._surface.nodes[index]
        return SurfacePoints(self._result.points[nodes], self._surface.normal[index], self._result.stress[nodes])

    def _sheet_faces(self) -> Mask:
        """The front and back of a plane model that its solver expanded into one layer of solids, as CalculiX does."""
        z = self._result.points[:, 2]
        layer = self.dimension == 3 and all(
            (np.ptp(z[b.nodes], axis=1) > 0.999 * np.ptp(z)).all() for b in self._blocks
        )
        facing = self._boundary.normal[:, 2]
        if layer and (np.abs(facing) > 0.999).any():
            front, back = (self._boundary.stress[sign * facing > 0.999, :, :2] for sign in (1, -1))
            if (
                len(front) == len(back)
                and np.abs(front.sum(axis=0) - back.sum(axis=0)).max() < 1e-3 * np.abs(front).sum()
            ):
                return np.abs(facing) > 0.999
        return np.zeros(len(facing), dtype=bool)

    def _in_region(self, region: Region | None) -> Mask:
        """Which nodes of the boundary are in it."""
        if region is None:
            return np.ones(len(self._surface.nodes), dtype=bool)
        if len(region.centre) not in (self.dimension, 3):
            raise InputError(Fault("region.centre", "give x, y and z, in mm"))
        offset = self._result.points[self._surface.nodes, : self.dimension] - region.centre[: self.dimension]
        distance = np.linalg.norm(offset, axis=1)
        if not (inside := distance <= region.radius).any():
            raise InputError(
                Fault("region", "holds no surface node", f"the nearest is {distance.min():.4g} mm from its centre")
            )
        return inside

    def _choose(self, region: Region | None, warnings: list[str]) -> Indices:
        surface, allowed = self._surface, self._in_region(region)
        if region is None:
            near = np.zeros(len(self._result.points), dtype=bool)
            near[surface.nodes[surface.clamped]] = True
            for _ in range(2):  # a clamp's singularity spoils about two layers of cells
                near[np.concatenate([b.nodes[near[b.nodes].any(axis=1)].ravel() for b in self._blocks])] = True
            preferred = [surface.free & ~near[surface.nodes], surface.free]
        else:
            preferred = [surface.free & allowed]
        for choice in preferred:
            if choice.any():
                return np.flatnonzero(choice)
        warnings.append(
            Notice(
                "doubtful-stresses",
                "no face here is free of traction, so the hot spot is on a loaded one; check `components` too",
            )
        )
        return np.flatnonzero(allowed)

    def _yield_warnings(self) -> list[Notice]:
        """A plastic zone has no one peak, so several of the most stressed nodes are tried."""
        surface, boundary, warnings = self.candidates(), self._boundary, []
        curved = ~boundary.flat[boundary.patch[boundary.face]].any(axis=1)
        on_curve = np.isin(self._surface.nodes[self._candidates], boundary.node[curved])
        for index, load in enumerate(self.loads):
            equivalent = mises(surface.stress[:, index])
            highest = np.flatnonzero(on_curve & (equivalent >= 0.97 * equivalent.max()))
            if not len(highest):
                continue
            roots = surface.select(highest[:: 1 + len(highest) // 20])
            depths = np.outer(self._surface.height[self._tree.query(roots.position)[1]], np.linspace(0, 4, 9))
            below = self.stress_at(roots.position[:, None] + depths[..., None] * roots.normal[:, None])
            warnings += check_elastic(load, below[:, :, index], roots.position, roots.normal)
        return warnings

    def _peak_warnings(self, size: Array, region: Region | None) -> list[Notice]:
        points, warnings = self._result.points, []
        nodes = self._surface.nodes[self._candidates]
        searched = np.arange(len(points)) if region is None else nodes
        for load, values in zip(self.loads, size.T, strict=True):
            best, highest = values[nodes].argmax(), searched[values[searched].argmax()]
            if values[highest] > 1.1 * values[nodes[best]]:
                warnings.append(
                    Notice(
                        "doubtful-stresses",
                        f"{load}: the highest stress, at {place_text(points[highest])}, is inside the part or at a "
                        "loaded or clamped face, and is left out of the search for the hot spot; set `region` to "
                        "assess it",
                    )
                )
            if self._surface.reentrant[self._candidates[best]]:
                warnings.append(
                    Notice(
                        "doubtful-stresses",
                        f"the stress peaks in a sharp corner of the mesh, at {place_text(points[nodes[best]])}, where "
                        "it depends on the cell size; model the corner's radius with more cells",
                    )
                )
        return warnings
