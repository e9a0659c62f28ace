"""The elastic part of a case: Kt, the hot spot, and the other points at which a life may be shortest."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from notchwise.core.notices import Notice, as_notices
from notchwise.core.profile import StressProfile
from notchwise.core.progress import stage
from notchwise.core.tensors import Array, first_principal
from notchwise.geometries.loads import bends_out_of_plane
from notchwise.life.cycles.loading import ConstantAmplitude, History, Loading, extreme_states
from notchwise.pipeline.inputs.case import Case
from notchwise.pipeline.inputs.sources import ImportedStresses, KnownKt, Solved, Source
from notchwise.pipeline.many_channels import most_cycled, telling_states
from notchwise.pipeline.models.parts import areas_by_family
from notchwise.pipeline.unit_loads import in_peak_stresses, per_peak_stress
from notchwise.postprocess.field import StressField
from notchwise.postprocess.hot_spot import (
    HotSpot,
    at_index,
    critical_location,
    first_of_largest,
    on_tensile_side,
    peak_principal,
    plain_spots,
    severity,
)
from notchwise.postprocess.kt import compression_notices, field_kt, highest_kt, notch_kt
from notchwise.postprocess.profiles import extract_profile
from notchwise.postprocess.solved_shape import SolvedShape
from notchwise.solvers.limits import Settings
from notchwise.solvers.surface import Root


@dataclass(frozen=True, eq=False)
class SurfacePoint:
    """A point at which a life is assessed."""

    spot: HotSpot
    profile: StressProfile
    on_notch: bool = True


@dataclass(frozen=True, eq=False)
class Elastic:
    """All that the geometry and the direction of the load decide. It is per unit nominal stress of the case's loads."""

    kt: dict[str, dict[str, float | None]]
    profile: StressProfile  # under the hot spot
    field: StressField | None = None
    points: tuple[SurfacePoint, ...] = ()  # the hot spot comes first; none without a field
    solved: SolvedShape | None = None  # of a built-in shape
    order: int | None = None  # of an imported mesh's elements
    warnings: tuple[Notice, ...] = ()
    areas: dict[str, float] | None = None  # the highly stressed area, for each family of alloys
    plane: bool = False  # whether an imported mesh is a plane one
    other_side: StressProfile | None = None  # of a known Kt in bending: at the fibre that it compresses
    # With no nominal stress: each unit load's largest stress, MPa. The field and the profiles are per MPa of that.
    unit_peaks: Array | None = None
    root: Root | None = None  # of a built-in shape, at the hot spot, in mm
    walls: dict[str, float] | None = None  # of a built-in shape: see `wall_stresses`
    # Of a built-in shape, each notch by itself. The other fields are then those of one of them, but for `kt`.
    notches: tuple["Elastic", ...] = ()
    notch: int = 0  # which one, from 0

    def each_notch(self) -> tuple["Elastic", ...]:
        return self.notches or (self,)

    def at(self, notch: "Elastic") -> "Elastic":
        """The whole part, with its hot spot on one of its notches."""
        if not self.notches:
            return notch
        return replace(notch, kt=self.kt, notches=self.notches)

    @property
    def hot_spot(self) -> HotSpot | None:
        return self.points[0].spot if self.points else None


def loading_of(case: Case) -> Loading:
    return case.loading or ConstantAmplitude(*np.zeros((3, 1)))


def solver_settings(case: Case) -> Settings:
    """Plane stress is free of ν, so all materials share its solve."""
    assert case.shape is not None
    poisson_ratio = 0.3 if getattr(case.shape, "model", None) == "plane-stress" else case.material.poisson_ratio
    analysis, out_of_plane = case.analysis, bends_out_of_plane(case.shape) and "cross_bending" in case.loads
    return Settings(analysis.tolerance, poisson_ratio, analysis.memory_limit, analysis.solver, out_of_plane)


def solve_case_shape(case: Case, notch: int | None = None) -> tuple[SolvedShape, StressField]:
    """A built-in shape's solution, and its stresses under the case's loads."""
    from notchwise.pipeline.models.cached_solve import cached_solve

    assert case.shape is not None
    solved = cached_solve(case.shape, solver_settings(case))
    return solved, solved.under(case.loads, case.section, case.load.bending_angle, case.load.rotating, notch)


@stage("finding the stresses")
def solve_elastic(case: Case) -> Elastic:
    if isinstance(case.geometry, Source):
        return _imported(case, case.geometry)
    solved, whole = solve_case_shape(case)
    states, turn = extreme_states(loading_of(case)), (case.load.bending_angle, case.load.rotating)
    loads = dict.fromkeys([*case.geometry.loads, *case.loads])
    factors = {load: [notch_kt(solved, n, load, *turn) for n in range(len(solved.notches))] for load in loads}
    highest = {load: highest_kt(each) for load, each in factors.items()}
    of_the_part = (*solved.warnings, *(() if any(turn) else compression_notices(solved)))
    notches, first = [], _most_stressed(solved, whole, states)
    for index in range(len(solved.notches)):
        field = solved.under(case.loads, case.section, *turn, index)
        points, warnings = _surface_points(case, field, states, with_plain=bool(case.loading) and index == first)
        kt = {load: asdict(each[index]) for load, each in factors.items()}
        areas = areas_by_family(field, states, whole if len(solved.notches) > 1 else None)
        notch = Elastic(kt, points[0].profile, field, points, solved, None, (*of_the_part, *warnings), areas)
        notches.append(replace(notch, root=solved.field.root(points[0].spot.position), walls=solved.walls, notch=index))
    return replace(notches[first], kt={load: asdict(kt) for load, kt in highest.items()}, notches=tuple(notches))


def _most_stressed(solved: SolvedShape, whole: StressField, states: Array) -> int:
    """The notch where the stress is the most severe."""
    if len(solved.notches) == 1:
        return 0
    measure = on_tensile_side(severity(states) if np.ptp(states, axis=0).any() else peak_principal(states), states)
    return int(solved.field.solution.surface.notches()[first_of_largest(measure(whole.candidates().stress))])


def _surface_points(
    case: Case, field: StressField, states: Array, with_plain: bool
) -> tuple[tuple[SurfacePoint, ...], tuple[Notice, ...]]:
    variable_amplitude = not isinstance(loading_of(case), ConstantAmplitude)
    location = critical_location(field, states, variable_amplitude)
    spots = [location.spot, *(location.others if case.loading else ())]
    points = [SurfacePoint(spot, extract_profile(field, spot, case.geometry.radius)) for spot in spots]
    for spot in plain_spots(field, states, variable_amplitude) if with_plain else ():
        points.append(SurfacePoint(spot, extract_profile(field, spot, on_notch=False), on_notch=False))
    return tuple(points), location.warnings


def _imported(case: Case, source: Source) -> Elastic:
    """Stresses from elsewhere. Their Kt is on the case's section, and its error is not known."""
    given, unit_peaks = source.read(case.loads, case.folder), None
    kt = _imported_kt(case, source, given)
    if not case.has_nominal_stress:
        given, unit_peaks = per_peak_stress(given)
        case = in_peak_stresses(case, unit_peaks)
    assumed = tuple(as_notices("input-assumed", given.warnings))
    if given.field is not None:
        points, warnings, areas = _imported_surface(case, given.field)
        elastic = Elastic(kt, points[0].profile, given.field, points, None, given.order, (*assumed, *warnings), areas)
        return replace(elastic, plane=given.plane, unit_peaks=unit_peaks)
    profile = given.profile
    assert profile is not None
    if isinstance(source, KnownKt) and "bending" in case.loads:
        signs = np.where(np.array(case.loads) == "bending", -1.0, 1.0)[:, None, None]
        return Elastic(kt, profile, warnings=assumed, other_side=replace(profile, stress=signs * profile.stress))
    return Elastic(kt, profile, warnings=assumed, unit_peaks=unit_peaks)


def _imported_kt(case: Case, source: Source, given: ImportedStresses) -> dict[str, dict[str, float | None]]:
    """Of the loads that have a nominal stress."""

    def peak(load: str) -> float:
        if isinstance(source, KnownKt):
            return source.factors[load]
        if given.field is not None:
            return field_kt(given.field, load)
        assert given.profile is not None
        return float(first_principal(given.profile.peak)[case.loads.index(load)])

    blank: dict[str, float | None] = dict.fromkeys(["gross", "net", "error"])
    loads = [load for load in case.loads if not isinstance(source, Solved) or source.has_nominal_stress(load)]
    return {load: blank | {case.section: peak(load)} for load in loads}


def _imported_surface(
    case: Case, field: StressField
) -> tuple[tuple[SurfacePoint, ...], tuple[Notice, ...], dict[str, float]]:
    """Its points, the warnings on them and its highly stressed areas. It may have several notches."""
    loading, nodes = loading_of(case), field.candidates()
    unrelated = loading if isinstance(loading, History) and loading.path is None else None
    states = telling_states(nodes.stress, unrelated) if unrelated else extreme_states(loading)
    # Here the plain surface is that with under half the peak stress, which governs only a notch that is protected.
    protected = case.load.residual_stress < 0 or case.surface.protects
    points, warnings = _surface_points(case, field, states, with_plain=protected)
    if unrelated:
        spot = at_index(nodes, most_cycled(nodes.stress, unrelated))
        if not any(np.array_equal(spot.position, point.spot.position) for point in points):
            points += (SurfacePoint(spot, extract_profile(field, spot, case.geometry.radius)),)
    return points, warnings, areas_by_family(field, states)
