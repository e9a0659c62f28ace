"""A shape's elastic stresses: Kt with its error, the hot spot, and profiles."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.memory import explains_memory
from notchwise.core.profile import StressProfile
from notchwise.core.progress import stage
from notchwise.core.tensors import Array
from notchwise.geometries import Shape, shape_from
from notchwise.geometries.loads import bends_out_of_plane
from notchwise.postprocess.hot_spot import HotSpot, first_of_largest, peak_principal, search
from notchwise.postprocess.kt import Kt, compression_notices, notch_kt, shape_kt
from notchwise.postprocess.profiles import extract_profile, surface_profiles
from notchwise.postprocess.solved_shape import SolvedShape
from notchwise.solvers.limits import MEMORY_LIMIT, TOLERANCES, Settings, Solver, solver_faults

# The solvers take half a second to import, which a case that needs no solve should not pay.
if TYPE_CHECKING:
    from notchwise.solvers.convergence import Refinement


@dataclass(frozen=True, eq=False)
class Stresses:
    """A shape's elastic stresses, from `solve`. Any further load on it costs no solve.

    The loads are "tension", "bending" and, on a bar, "torsion"; a lug has "pin", and a solid plate
    "cross_bending", out of its plane, which alone costs one more solve. x runs along the part, and
    tensors are listed as xx, yy, zz, xy, yz, xz.

    Attributes
    ----------
    shape : Shape
        The shape that was solved.
    """

    shape: Shape
    _solved: SolvedShape

    def _with(self, loads: Iterable[str]) -> SolvedShape:
        """A solid plate is solved again the first time that it is bent out of its plane."""
        return self._out_of_plane if "cross_bending" in loads and bends_out_of_plane(self.shape) else self._solved

    @cached_property
    def _out_of_plane(self) -> SolvedShape:
        return solve_shape(self.shape, self._solved.settings._replace(out_of_plane=True))

    @property
    def warnings(self) -> tuple[str, ...]:
        """On the part, and on where its solution falls short of the tolerance."""
        out_of_plane = vars(self).get("_out_of_plane", self._solved)
        return tuple(
            dict.fromkeys([*self._solved.warnings, *out_of_plane.warnings, *compression_notices(self._solved)])
        )

    @property
    def notches(self) -> int:
        """How many the shape has. They are numbered from 1, in the order of x."""
        return len(self._solved.notches)

    def kt(self, load: str = "tension", *, bending_angle: float = 0.0, notch: int | None = None) -> Kt:
        """The stress concentration factor under one load.

        Parameters
        ----------
        load : {"tension", "bending", "torsion", "cross_bending", "pin"}, default "tension"
            One of the shape's loads.
        bending_angle : float, default 0
            Turns the bending about the part's axis, in degrees. At 0 the side +y is in tension.
            A plate takes 0 or 180.
        notch : int, optional
            The number of one notch, from 1. By default, the one with the highest Kt.

        Returns
        -------
        Kt
            On the gross and the net section, with its estimated error.
        """
        if notch is None:
            return shape_kt(self._with([load]), load, bending_angle)
        if notch not in range(1, self.notches + 1):
            raise InputError(Fault("notch", f"must be from 1 to {self.notches}, not {notch!r}"))
        return notch_kt(self._with([load]), int(notch) - 1, load, bending_angle)

    def hot_spot(self, nominal: Mapping[str, float], *, section: str = "gross", bending_angle: float = 0.0) -> HotSpot:
        """The point of the notch with the largest first principal stress.

        Parameters
        ----------
        nominal : mapping of str to float
            The nominal stress of each load, in MPa, such as `{"bending": 200, "torsion": 50}`.
        section : {"gross", "net"}, default "gross"
            The section that the nominal stresses refer to.
        bending_angle : float, default 0
            Turns the bending about the part's axis, in degrees. At 0 the side +y is in tension.
            A plate takes 0 or 180.

        Returns
        -------
        HotSpot
            Its `position` (3,) in mm, its inward `normal` (3,), and its `stress` (loads, 6) per
            unit nominal stress of each load.
        """
        measure = peak_principal(_state(nominal))
        fields = (
            self._with(nominal).under(list(nominal), section, bending_angle, notch=n) for n in range(self.notches)
        )
        spots = [search(field, measure) for field in fields]
        return spots[first_of_largest(np.array([spot.value(measure) for spot in spots]))]

    def profile(
        self, nominal: Mapping[str, float] | None = None, *, section: str = "gross", bending_angle: float = 0.0
    ) -> StressProfile:
        """The stress against depth, along the inward normal at the hot spot.

        Parameters
        ----------
        nominal : mapping of str to float, optional
            The nominal stress of each load, in MPa; by default its first load alone. The values only
            place the hot spot.
        section : {"gross", "net"}, default "gross"
            The section that the nominal stresses refer to.
        bending_angle : float, default 0
            Turns the bending about the part's axis, in degrees. At 0 the side +y is in tension.
            A plate takes 0 or 180.

        Returns
        -------
        StressProfile
            Through the ligament. Its `stress` (loads, distances, 6) is per unit nominal stress.
        """
        nominal = nominal or {self.shape.loads[0]: 1.0}
        spot = self.hot_spot(nominal, section=section, bending_angle=bending_angle)
        field = self._with(nominal).under(list(nominal), section, bending_angle)
        return extract_profile(field, spot)

    def notch_profiles(
        self, loads: Sequence[str], depth: float, *, section: str = "gross", bending_angle: float = 0.0
    ) -> StressProfile:
        """Short profiles under points all over the notch.

        Parameters
        ----------
        loads : sequence of str
            The loads that they hold.
        depth : float
            How far down they reach, in mm.
        section : {"gross", "net"}, default "gross"
            The section that the nominal stresses refer to.
        bending_angle : float, default 0
            Turns the bending about the part's axis, in degrees. At 0 the side +y is in tension.
            A plate takes 0 or 180.

        Returns
        -------
        StressProfile
            Its `stress` (points, loads, distances, 6) is per unit nominal stress.
        """
        view = self._with(loads).under(loads, section, bending_angle)
        points = view.candidates()
        return surface_profiles(view, points, depth, view.resolution(points.position[0]) / 2)

    def stress_at(self, points: Array, nominal: Mapping[str, float], *, section: str = "gross") -> Array:
        """The stress tensor at any points of the part.

        Parameters
        ----------
        points : ndarray, shape (points, 3)
            x, y and z, in mm.
        nominal : mapping of str to float
            The nominal stress of each load, in MPa, such as `{"bending": 200, "torsion": 50}`.
        section : {"gross", "net"}, default "gross"
            The section that the nominal stresses refer to.

        Returns
        -------
        ndarray, shape (points, 6)
            In MPa. NaN outside the part.
        """
        field = self._with(nominal).under(list(nominal), section, 0.0)
        return _state(nominal)[0] @ field.stress_at(np.atleast_2d(points))


def notch_entries(stresses: Stresses, bending_angle: float) -> list[dict[str, Any]]:
    """The `notches` of a result with no load. Each has the position and the peak of the first load."""
    solved, loads, entries = stresses._solved, stresses.shape.loads, []
    for notch in range(stresses.notches):
        spot = search(solved.under(loads[:1], notch=notch), peak_principal(np.ones((1, 1))))
        factors = {load: notch_kt(solved, notch, load, bending_angle) for load in loads}
        entries.append(
            {
                "number": notch + 1,
                "position": (spot.position + 0.0).tolist(),
                "radius": solved.field.radius(spot.position),
                "peak": factors[loads[0]].gross,
                "error": max(kt.error for kt in factors.values()),
                "kt": {load: asdict(kt) for load, kt in factors.items()},
            }
        )
    return entries


def _state(nominal: Mapping[str, float]) -> Array:
    return np.array([list(nominal.values())], dtype=float)


@lru_cache(maxsize=8)
@stage("meshing and solving")
def _refined(unit: Shape, settings: Settings) -> "Refinement":
    from notchwise.solvers.refinement import refine

    return refine(unit, *settings)


def solve(
    shape: Shape,
    *,
    tolerance: float | None = None,
    poisson_ratio: float = 0.3,
    memory_limit: float = MEMORY_LIMIT,
    solver: Solver = "auto",
) -> Stresses:
    """Mesh and solve a shape, and refine until each Kt is within the tolerance.

    The error is estimated from the difference between two successive orders of element.

    Parameters
    ----------
    shape : Shape
        One of `notchwise.geometries`.
    tolerance : float, optional
        The relative error allowed in Kt, from 2e-5 to 0.1. By default 0.001; 0.005 for a swept
        solid, and 0.01 for any other.
    poisson_ratio : float, default 0.3
        ν, from 0 to 0.49.
    memory_limit : float, default 4
        In GB. A solid is refined no further than this allows, and refused if its first mesh
        needs more.
    solver : {"auto", "scikit-fem", "tuned"}, default "auto"
        By default scikit-fem, and the tuned kernel for a swept solid. Any shape with one arc can take "tuned".

    Returns
    -------
    Stresses
        The elastic stresses under all of the shape's loads. Its `warnings` say if the tolerance
        was missed.
    """
    return Stresses(shape, solve_shape(shape, Settings(tolerance, poisson_ratio, memory_limit, solver)))


@explains_memory
def solve_shape(shape: Shape, settings: Settings = Settings()) -> SolvedShape:  # noqa: B008
    """`solve`, for the other stages. The last few solutions are kept in memory."""
    tolerance, poisson_ratio, memory_limit, solver, _ = settings
    faults = solver_faults(shape, solver)
    tightest, loosest = TOLERANCES
    if tolerance is not None and not tightest <= tolerance <= loosest:
        cause = f"give a fraction from {tightest:g} to {loosest:g} (0.001 is 0.1 %), not {tolerance}"
        faults.append(Fault("tolerance", cause))
    if not 0 <= poisson_ratio <= 0.49:
        faults.append(Fault("poisson_ratio", f"must be from 0 to 0.49, not {poisson_ratio}"))
    if not memory_limit > 0:
        faults.append(Fault("memory_limit", f"must be greater than 0, in GB, not {memory_limit}"))
    if faults:
        raise InputError(faults)
    return SolvedShape(shape, _refined(shape.unit(), settings), settings)


def kt(shape: str, *, tolerance: float | None = None, poisson_ratio: float = 0.3, **dimensions: Any) -> dict[str, Kt]:
    """Kt of a named shape under each of its loads.

    A missed tolerance is reported through Python's `warnings`.

    Parameters
    ----------
    shape : str
        Its name, such as "plate-hole" or "bar-shoulder".
    tolerance : float, optional
        The relative error allowed in Kt, from 2e-5 to 0.1. By default 0.001; 0.005 for a swept
        solid, and 0.01 for any other.
    poisson_ratio : float, default 0.3
        ν, from 0 to 0.49.
    **dimensions
        The parameters of its class in `notchwise.geometries`, in mm and degrees.

    Returns
    -------
    dict of str to Kt
        By load: `kt("plate-hole", width=25, radius=4)["tension"].net`.
    """
    stresses = solve(shape_from({"shape": shape} | dimensions), tolerance=tolerance, poisson_ratio=poisson_ratio)
    for warning in stresses.warnings:
        warnings.warn(warning, stacklevel=2)
    return {load: stresses.kt(load) for load in stresses.shape.loads}
