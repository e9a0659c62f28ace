"""An outline as `refinement.converge` solves it, and what its ends do to Kt."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from notchwise.core.tensors import Array, dominant_principal, mises
from notchwise.geometries.bodies import Body
from notchwise.geometries.mesh import SectionMesh
from notchwise.geometries.outlines.meshing import mesh_region
from notchwise.geometries.outlines.pieces import Line, Piece
from notchwise.geometries.outlines.region import Region
from notchwise.geometries.section import END_LENGTH
from notchwise.solvers.convergence import LESSER, Refinement, Sample, converge
from notchwise.solvers.elasticity import SkfemKernel, solve_unit_loads
from notchwise.solvers.outline_loads import OutlineLoading
from notchwise.solvers.outline_surface import OutlineSurface
from notchwise.solvers.solution import Solution
from notchwise.solvers.space import TriangleSpace

# The tries, as (fineness of the mesh, order of the elements).
STEPS = ((1.0, 5), (1.0, 6), (0.6, 6), (0.35, 6), (0.2, 7))
BYTES_PER_UNKNOWN = 12_000  # the peak of a solve of order 7


@dataclass(frozen=True, eq=False)
class OutlineModel:
    region: Region
    body: Body
    loads: tuple[str, ...]
    poisson_ratio: float
    loaded_as: Region  # see `OutlineLoading`

    steps = STEPS
    error_share = 1.0
    profile_change = 10

    @lru_cache(maxsize=1)  # noqa: B019
    def _surface(self, fineness: float) -> OutlineSurface:
        return OutlineSurface(self.region, self.body, mesh_region(self.region, fineness))

    def mesh(self, fineness: float) -> SectionMesh:
        return self._surface(fineness).mesh

    def space(self, fineness: float, order: int) -> TriangleSpace:
        return TriangleSpace(self.mesh(fineness), order)

    def memory(self, space: TriangleSpace) -> float:
        return BYTES_PER_UNKNOWN * (3 if self.region.turned else 2) * len(space.points) / 1e9

    def solve(self, space: TriangleSpace, fineness: float) -> tuple[Solution, Sample]:
        loading = OutlineLoading(self.region, space, self.loaded_as)
        displacements = solve_unit_loads(loading, self.body, space, self.loads, self.poisson_ratio, SkfemKernel)
        solution = Solution(self.region, self.body, space, self.loads, self.poisson_ratio, displacements)
        surface = self._surface(fineness)
        positions, below = surface.meshed[0], surface.below
        stress = solution.stress_at(np.vstack([positions, *below]))
        on_notch = np.abs(dominant_principal(stress[: len(positions)]))
        profiles = mises(stress[len(positions) :, 0]).reshape(below.shape[:2])
        return solution, Sample.of(solution, on_notch, profiles, surface.meshed_notches, floor=1.0)


def refine_outline(
    region: Region, body: Body, loads: tuple[str, ...], poisson_ratio: float, tolerance: float, memory_limit: float
) -> Refinement:
    """Where a notch is near an end, the part is solved once more with longer ends, to find what that changes."""
    model = OutlineModel(region, body, loads, poisson_ratio, region)
    refinement = converge(model, tolerance, memory_limit)
    if not _is_near_an_end(region):
        return refinement
    longer = converge(replace(model, region=_lengthened(region)), tolerance, memory_limit)
    peaks: Array = refinement.notch_peaks
    change = (peaks - longer.notch_peaks) / np.maximum(longer.notch_peaks, LESSER * longer.peaks)
    return replace(refinement, end_effect=change)


def _is_near_an_end(region: Region) -> bool:
    """Whether a notch is nearer to a flat end than the part between the two is wide."""
    x = np.concatenate([region.pieces[index].polyline.real for run in region.notches for index in run])
    corners = region.chords[0]
    for tag, outward in (("start", -1), ("end", 1)):
        nearest = (outward * x).max()
        between = corners[outward * corners.real > nearest]
        if region.tagged(tag) and (
            not len(between) or (outward * between.real).max() - nearest < region.width(between)
        ):
            return True
    return False


def _lengthened(region: Region) -> Region:
    """With each flat end moved outwards, at its own section."""

    def moved(piece: Piece) -> list[Piece]:
        if piece.tag not in ("start", "end"):
            return [piece]
        outward = (1 if piece.tag == "end" else -1) * END_LENGTH * region.height
        first, last = piece.ends
        sides = Line(first, first + outward), Line(last + outward, last)
        tagged = [replace(side, tag="axis") if region.on_axis(side.start) else side for side in sides]
        return [tagged[0], piece.moved(1, outward), tagged[1]]

    return replace(region, loops=(tuple(part for piece in region.loops[0] for part in moved(piece)), *region.loops[1:]))
