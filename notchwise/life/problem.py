"""What a life method is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Annotated, Any, Literal, TypeVar
from weakref import WeakKeyDictionary

from notchwise.core.charts import Chart, Sheet
from notchwise.core.errors import Fault
from notchwise.core.keys import Key
from notchwise.core.notices import Notice
from notchwise.core.profile import StressProfile
from notchwise.core.schema import Number, Schema, within
from notchwise.core.tensors import Array
from notchwise.life.cycles.loading import Loading
from notchwise.life.cycles.rainflow import Loops
from notchwise.life.part import Part, away_from_the_notch
from notchwise.life.surface import POLISHED, Surface
from notchwise.materials.constants import Material


class Options(Schema):
    """The keys of `[analysis]` that life methods read. `model_fields_set` tells which the user gave.

    Parameters
    ----------
    effective_stress : {"line", "point", "peak"}
        The mean over 2L, the stress at L/2, or that at the root.
    equivalent_stress : {"auto", "mises", "principal"}
        How a tensor becomes one stress. "auto" is von Mises, bounded by the opening stress under a sharp root.
    notch_rule : {"esed", "neuber"}
        From elastic to local stress and strain.
    mean_stress : {"swt", "morrow", "manson-halford", "none"}
        The mean-stress rule of `strain-life`.
    gradient_factor : {"auto", "green", "cracked"}
        The source of K_gr for `short-crack`. "auto" is Green's function, raised for the life under a sharp root.
    gamma : float
        γ, the shape of the short-crack threshold.
    mean_correction : {"none", "goodman", "gerber"}
        For `short-crack` and `plastic-knee`, which then use the data at R = -1.
    notch_sensitivity : float, optional
        q of `plastic-knee`, from 0 to 1.
    survival : float
        The share of parts that outlast the life, for a curve with a scatter.
    criterion : {"auto", "findley", "swt", "fatemi-socie"}
        Of `critical-plane`.
    """

    effective_stress: Annotated[
        Literal["peak", "point", "line"], Key("choice", "Effective stress", "at the root, at L/2, or the mean over 2L")
    ] = "line"
    equivalent_stress: Annotated[
        Literal["auto", "mises", "principal"],
        Key("choice", "Equivalent stress", "auto is von Mises, bounded by the opening stress"),
    ] = "auto"
    notch_rule: Annotated[
        Literal["esed", "neuber"], Key("choice", "Notch rule", "Neuber's gives the shorter lives")
    ] = "esed"
    mean_stress: Annotated[
        Literal["swt", "morrow", "manson-halford", "none"],
        Key("choice", "Mean-stress rule of strain-life", "how strain-life allows for the mean stress"),
    ] = "swt"
    gradient_factor: Annotated[
        Literal["auto", "green", "cracked"],
        Key(
            "choice",
            "Gradient factor",
            "by Green's function or cracked models; auto raises Green's under a sharp root",
        ),
    ] = "auto"
    gamma: Annotated[
        Number,
        within(1, 20, "γ shapes the short-crack threshold; 8 is usual"),
        Key("number", "Short-crack exponent γ", "the shape of the short-crack threshold"),
    ] = 8.0
    mean_correction: Annotated[
        Literal["none", "goodman", "gerber"],
        Key("choice", "Mean-stress correction of S-N curves", "for short-crack and plastic-knee"),
    ] = "none"
    notch_sensitivity: Annotated[
        Annotated[Number, within(0, 1, "q = (Kf - 1)/(Kt - 1) is a fraction")] | None,
        Key("number", "Notch sensitivity", "q of plastic-knee; by default Peterson's, or 1", example=1),
    ] = None
    survival: Annotated[
        Number,
        within(0.001, 0.999999, "give a probability, such as 0.95"),
        Key("number", "Probability of survival", "the share of parts that outlast the life"),
    ] = 0.5
    criterion: Annotated[
        Literal["auto", "findley", "swt", "fatemi-socie"],
        Key(
            "choice",
            "Critical-plane criterion",
            "of critical-plane; auto is Findley's if calibrated, else Fatemi and Socie's",
        ),
    ] = "auto"


@dataclass(frozen=True, eq=False)
class Problem:
    """One point of a notch under one load.

    Parameters
    ----------
    profile : StressProfile
        The elastic stress under that point, per unit nominal stress.
    loading : ConstantAmplitude, History or Blocks
        Nominal stresses, with one column for each load of the profile.
    material : Material
        Its constants.
    options : Options
        The choices within each method.
    residual_stress : float
        At the point, MPa.
    cracked : (ndarray, ndarray), optional
        Crack lengths in mm, and K_gr at each from cracked models, per unit nominal stress of this load.
    net_factor : float
        The nominal stress on the net section over the one that the profile and the loading use.
    gross_factor : float
        The same for the gross section.
    part : Part
        The stressed area, the limit load and the shape of a crack, for `total-life`.
    surface : Surface
        Its roughness, treatment and residual stress against depth, for `total-life`. By default polished.
    has_nominal_stress : bool
        False if the loading only multiplies the profile. There is then no Kf, and the section is taken as elastic.
    """

    profile: StressProfile
    loading: Loading
    material: Material
    options: Options = field(default_factory=Options)
    residual_stress: float = 0.0
    cracked: tuple[Array, Array] | None = None
    net_factor: float = 1.0
    gross_factor: float = 1.0
    part: Part = field(default_factory=Part)
    surface: Surface = field(default=POLISHED, kw_only=True)
    _cracked_profile: StressProfile | None = field(default=None, repr=False)  # if it is not `profile`
    has_nominal_stress: bool = field(default=True, kw_only=True)


def moved(problem: Problem, profile: StressProfile, on_notch: bool = True) -> Problem:
    """The problem at other points of the same part. A residual stress and a treatment act on the notch alone."""
    there = replace(problem, profile=profile, _cracked_profile=cracked_profile(problem))
    if on_notch:
        return there
    return replace(
        there, residual_stress=0.0, part=away_from_the_notch(problem.part), surface=problem.surface.untreated()
    )


def cracked_profile(problem: Problem) -> StressProfile:
    """The profile at the point from which the cracked models start."""
    return problem._cracked_profile or problem.profile


Answer = TypeVar("Answer")


def per_problem(function: Callable[[Problem], Answer]) -> Callable[[Problem], Answer]:
    """Keep an answer that several methods ask for, for as long as its problem lives. It must not hold the problem."""
    answers = WeakKeyDictionary[Problem, Answer]()

    @wraps(function)
    def remembered(problem: Problem) -> Answer:
        if problem not in answers:
            answers[problem] = function(problem)
        return answers[problem]

    return remembered


@dataclass(frozen=True, eq=False)
class Life:
    """One method's life. Its charts and sheets are built when they are first read.

    Attributes
    ----------
    repeats : float
        Cycles at constant amplitude, or repetitions of a history or of blocks. Infinite for a run-out, and NaN
        when the material allows the method's Kf but not its life.
    values : mapping
        The other keys of `life.<method>` in the result.
    kf : mapping
        Entries for the result's `kf` block.
    equations : tuple of str
        As applied to this problem.
    warnings : tuple of str
        On this life.
    charts : sequence
        Curves for the report, as plain data.
    sheets : sequence
        Tables for CSV files, as plain data.
    """

    repeats: float
    values: Mapping[str, Any] = field(default_factory=dict)
    kf: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    equations: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    charts: Sequence[Chart] = ()
    sheets: Sequence[Sheet] = ()


@dataclass(frozen=True)
class Method:
    """A row of the table of methods."""

    name: str
    citation: str
    # Why the method cannot run on this problem: faults that name the key and the remedy. Empty if it can.
    input_faults: Callable[[Problem], list[Fault]]
    assess: Callable[[Problem], Life]
    # `Life.repeats` for a profile with one leading axis over surface points.
    life_field: Callable[[Problem], Array]
    # The dotted keys of the material, the analysis and the load on which its life depends.
    inputs: Callable[[Problem], set[str]]
    # Whether the method picks its own worst point of the notch surface, from `life_field`, instead of the hot spot.
    searches_surface: bool = False
    # For a method whose life rests on the effective stress alone: the damage (points, loops) of one cycle of each
    # loop, under the stress mean + scale·signal at each point.
    loop_damage: Callable[[Problem, Array, Array, Loops], Array] | None = None
    # Whether its life depends on the stress through the whole ligament.
    grows_cracks: bool = False
    # Its Kf alone, with no life, for when the method itself is not asked for.
    notch_factor: Callable[[Problem], Life] | None = None
    # Why it is left out of a problem unless it is asked for by name. Empty if it is not.
    reasons_to_skip: Callable[[Problem], list[Fault]] = lambda problem: []
    # Label and unit of each key of `Life.values`, for the report.
    labels: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # For a slow method: a quicker `assess`, good enough to compare points. Its life is never reported.
    assess_roughly: Callable[[Problem], Life] | None = None

    @property
    def reads_effective_stress(self) -> bool:
        return self.loop_damage is not None
