"""How accurate a solve must be, and how much it may cost. Reading these imports no solver."""

from typing import Literal, get_args

from notchwise.core.errors import Fault, suggest
from notchwise.core.keys import Key
from notchwise.geometries.bodies import Solid
from notchwise.geometries.shape import Shape

TOLERANCES = (2e-5, 0.1)  # the tightest and the loosest that may be asked for
MEMORY_LIMIT = 4.0  # GB

# Keys of `[analysis]`, and options of `notchwise kt`.
TOLERANCE_KEY = Key("share", "Tolerance on Kt", "the relative error of Kt: 0.001, or 0.005 for a solid", example=0.001)
MEMORY_LIMIT_KEY = Key("number", "Memory limit", "a model that needs more GB is refused", unit="GB")
Solver = Literal["auto", "scikit-fem"]
SOLVER_KEY = Key("choice", "Solver", "auto takes the tuned kernels for a shape with one arc", example="scikit-fem")


def solver_faults(shape: Shape, solver: str) -> list[Fault]:
    if solver not in get_args(Solver):
        return [Fault("solver", f"{solver!r} is not known", suggest(str(solver), get_args(Solver)))]
    if solver == "scikit-fem" and isinstance(shape.body(), Solid):
        return [Fault("solver", f"this {shape.name} is a swept solid, which has only its own kernel", "remove it")]
    return []


def default_tolerance(shape: Shape) -> float:
    return 5e-3 if isinstance(shape.body(), Solid) else 1e-3
