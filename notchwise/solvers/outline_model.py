"""An outline as `refinement.converge` solves it, and what its ends do to Kt."""

from dataclasses import dataclass, field, replace

import numpy as np

from notchwise.core.tensors import Array, mises, principal_extremes
from notchwise.geometries.bodies import Body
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
# The stress has a cusp where a pin's pressure ends, and there the error falls only slowly with the order.
PIN_SHARE = 4.0
BYTES_PER_UNKNOWN = 6_000  # the peak of a solve of order 7 is about 5,200


@dataclass(frozen=True, eq=False)
class OutlineModel:
    region: Region
    body: Body
    loads: tuple[str, ...]
    poisson_ratio: float
    loaded_as: Region  # see `OutlineLoading`
    _surfaces: dict[float, OutlineSurface] = field(default_factory=dict, init=False)

    steps = STEPS
    profile_change = 10

    @property
    def error_share(self) -> Array:
        return np.where(np.array(self.loads) == "pin", PIN_SHARE, 1.0)

    def space(self, fineness: float, order: int) -> TriangleSpace:
        if fineness not in self._surfaces:
            self._surfaces[fineness] = OutlineSurface(self.region, self.body, mesh_region(self.region, fineness))
        return TriangleSpace(self._surfaces[fineness].mesh, order)

    def memory(self, space: TriangleSpace) -> float:
        return BYTES_PER_UNKNOWN * (3 if self.region.turned else 2) * len(space.points) / 1e9

    def solve(self, space: TriangleSpace, fineness: float) -> tuple[Solution, Sample]:
        loading = OutlineLoading(self.region, space, self.loaded_as)
        displacements = solve_unit_loads(loading, self.body, space, self.loads, self.poisson_ratio, SkfemKernel)
        solution = Solution(self.region, self.body, space, self.loads, self.poisson_ratio, displacements)
        surface = self._surfaces[fineness]
        positions, below = surface.meshed[0], surface.below
        stress = solution.at_their_peaks(solution.stress_at(np.vstack([positions, *below])))
        first, third = principal_extremes(stress[: len(positions)])
        profiles = mises(stress[len(positions) :, 0]).reshape(below.shape[:2])
        return solution, Sample.of(
            np.maximum(first, -third), profiles, surface.meshed_notches, floor=1.0, tensile=first
        )


def refine_outline(
    region: Region, body: Body, loads: tuple[str, ...], poisson_ratio: float, tolerance: float, memory_limit: float
) -> Refinement:
    """Where a notch is near an end, the part is solved once more with longer ends, to find what that changes."""
    model = OutlineModel(region, body, loads, poisson_ratio, region)
    refinement = converge(model, tolerance, memory_limit)
    near = [tag for tag in ("start", "end")[: 1 if loads == ("pin",) else 2] if _is_near(region, tag)]
    if not near:
        return refinement
    longer = converge(replace(model, region=_lengthened(region, near)), tolerance, memory_limit)
    change = (refinement.notch_peaks - longer.notch_peaks) / np.maximum(longer.notch_peaks, LESSER * longer.peaks)
    if "pin" in loads and "end" in near:  # no load of the pin's enters there
        change[:, loads.index("pin")] = 0
    return replace(refinement, end_effect=change)


def _is_near(region: Region, end: str) -> bool:
    """Whether a notch is nearer to this flat end than the part between the two is wide."""
    outward, corners = (1 if end == "end" else -1), region.chords[0]
    nearest = (outward * region.spans).max()
    between = corners[outward * corners.real > nearest]
    return not len(between) or bool((outward * between.real).max() - nearest < region.width(between))


def _lengthened(region: Region, ends: list[str]) -> Region:
    """With these flat ends moved outwards, at its own section."""

    def moved(piece: Piece) -> list[Piece]:
        if piece.tag not in ends:
            return [piece]
        outward = (1 if piece.tag == "end" else -1) * END_LENGTH * region.height
        first, last = piece.ends
        sides = Line(first, first + outward), Line(last + outward, last)
        tagged = [replace(side, tag="axis") if region.on_axis(side.start) else side for side in sides]
        return [tagged[0], piece.moved(1, outward), tagged[1]]

    return replace(region, loops=(tuple(part for piece in region.loops[0] for part in moved(piece)), *region.loops[1:]))
