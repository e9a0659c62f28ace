"""The `[search]` table of a case: what to vary, and what to reach."""

import re
from typing import Annotated, Literal, Self

from pydantic import model_validator

from notchwise.core.errors import MISSING, Fault, InputError, suggest
from notchwise.core.keys import keys_of
from notchwise.core.schema import Number, Positive, Schema, within
from notchwise.geometries.catalogue import all_dimensions
from notchwise.life.cycles.loading import ConstantAmplitude
from notchwise.life.methods import METHODS
from notchwise.pipeline.inputs.case import Case
from notchwise.pipeline.inputs.case_keys import case_keys
from notchwise.pipeline.inputs.load_table import Load
from notchwise.pipeline.inputs.sources import StandardLoad

VARIABLES = (
    *(f"geometry.{name}" for name, key in all_dimensions().items() if key.is_numeric),
    "geometry.kt",
    *(f"load.{name}" for name, key in keys_of(Load).items() if key.is_numeric),
    *(name for name, key in case_keys().items() if key.kind == "load"),
    "surface.roughness",
    "surface.treatment_factor",
    "safety.temperature",
)
_USERS_OWN = re.compile(r"load\.[^.]+\.(amplitude|mean)|geometry\.parameters\.\w+")  # with a name of the user's
TARGETS = ("kt", "cycles", "blocks", "safety_factor", "utilisation")


class Search(Schema):
    """The `[search]` table."""

    vary: str
    bounds: tuple[Number, ...]
    cycles: Positive | None = None
    blocks: Positive | None = None
    method: str | None = None
    kt: Positive | None = None
    load: StandardLoad | None = None
    section: Literal["gross", "net"] | None = None
    safety_factor: Positive | None = None  # of the fatigue check
    utilisation: Annotated[Number, within(0.01, 5, "give a fraction: 1 is 100 %")] | None = None  # of both checks

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        faults = []
        if self.vary not in VARIABLES and not _USERS_OWN.fullmatch(self.vary):
            faults.append(Fault("vary", f"{self.vary!r} cannot be searched", suggest(self.vary, VARIABLES)))
        if len(self.bounds) != 2 or self.bounds[0] >= self.bounds[1]:
            faults.append(Fault("bounds", "give the lowest and the highest value, such as [0.5, 5]"))
        if sum(getattr(self, key) is not None for key in TARGETS) != 1:
            faults.append(Fault(None, "give one target: cycles, blocks or kt; or safety_factor or utilisation"))
        if self.method is not None and self.method not in METHODS:
            faults.append(Fault("method", f"{self.method!r} is not known", suggest(self.method, METHODS)))
        if self.method and (self.kt or self.on_safety):
            faults.append(Fault(None, f"method goes with a life, not with {self.quantity}", "remove it"))
        if not self.kt and (self.load or self.section):
            faults.append(Fault(None, "load and section go with kt", "remove them"))
        if self.kt and not self.vary.startswith("geometry"):
            faults.append(Fault(None, f"Kt does not depend on the {self.vary.partition('.')[0]}", "vary a dimension"))
        if faults:
            raise InputError(faults)
        return self

    @property
    def target(self) -> float:
        return float(getattr(self, self.quantity))

    @property
    def quantity(self) -> str:
        return next(key for key in TARGETS if getattr(self, key))

    @property
    def on_life(self) -> bool:
        return bool(self.cycles or self.blocks)

    @property
    def on_safety(self) -> bool:
        return bool(self.safety_factor or self.utilisation)


def completed(goal: Search, case: Case) -> Search:
    """The search with the load and section of its Kt filled in, if it fits the case."""
    if goal.on_safety:
        if case.safety is None:
            raise InputError(Fault(f"search.{goal.quantity}", "needs a [safety] table", "add one; it may be empty"))
        return goal
    if goal.on_life:
        if case.loading is None or case.analysis.methods == ():
            raise InputError(Fault("search", "a target life needs a [load] and a method", "add them"))
        if goal.blocks and isinstance(case.loading, ConstantAmplitude):
            raise InputError(Fault("search.blocks", "the load has a constant amplitude", "give cycles"))
        return goal
    load, section = goal.load or case.loads[0], goal.section or case.load.section
    if case.shape is None:
        raise InputError(Fault("search.kt", "needs a built-in shape, whose Kt changes with its dimensions"))
    if load not in case.shape.loads or (goal.load is None and len(case.loads) > 1):
        raise InputError(Fault("search.load", f"say whose Kt is meant: {' or '.join(case.shape.loads)}"))
    if case.shape.net_factor(load) is None:
        if section == "net":
            raise InputError(Fault("search.section", f"a {case.shape.name} has no net Kt", 'use "gross"'))
    elif section is None:
        raise InputError(Fault("search.section", MISSING, 'say whether the Kt is on the "gross" or "net" section'))
    return goal.model_copy(update={"load": load, "section": section or "gross"})
