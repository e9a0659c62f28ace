"""How accurate a solve must be, and how much it may cost. Reading these imports no solver."""

from typing import Literal, NamedTuple, get_args

from notchwise.core.errors import Fault, suggest
from notchwise.core.keys import Key
from notchwise.geometries.bodies import Solid
from notchwise.geometries.shape import Shape

TOLERANCES = (2e-5, 0.1)  # the tightest and the loosest that may be asked for
CAD_TOLERANCE = 0.01
MEMORY_LIMIT = 4.0  # GB

# Keys of `[analysis]`, and options of `notchwise kt`.
TOLERANCE_KEY = Key(
    "share",
    "Tolerance on Kt",
    "the relative error of Kt: 0.001; 0.005 for a swept solid, and 0.01 for any other",
    example=0.001,
)
MEMORY_LIMIT_KEY = Key("number", "Memory limit", "a model that needs more GB is refused", unit="GB")
Solver = Literal["auto", "scikit-fem", "tuned"]
SOLVER_KEY = Key("choice", "Solver", "auto is scikit-fem, but for the swept solids")


class Settings(NamedTuple):
    """All that a solution depends on, other than its shape."""

    tolerance: float | None = None
    poisson_ratio: float = 0.3
    memory_limit: float = MEMORY_LIMIT
    solver: Solver = "auto"
    out_of_plane: bool = False  # whether a solid plate is solved for `cross_bending` too


def solver_faults(shape: Shape, solver: str) -> list[Fault]:
    if solver not in get_args(Solver):
        return [Fault("solver", f"{solver!r} is not known", suggest(str(solver), get_args(Solver)))]
    if solver == "scikit-fem" and shape.has_one_arc and isinstance(shape.body(), Solid):
        return [Fault("solver", f"this {shape.name} is a swept solid, which has only the tuned kernel", "remove it")]
    if solver == "tuned" and not shape.has_one_arc:
        return [
            Fault(
                "solver", f"the tuned kernels take shapes with one arc and no bore, not this {shape.name}", "remove it"
            )
        ]
    return []


def default_tolerance(shape: Shape) -> float:
    return CAD_TOLERANCE if shape.cad else 5e-3 if isinstance(shape.body(), Solid) else 1e-3
