"""Which loads a shape can carry."""

import math
from collections.abc import Sequence

from notchwise.core.errors import Fault
from notchwise.geometries import Shape


def bends_out_of_plane(shape: Shape) -> bool:
    """Whether it is a solid plate. That takes `cross_bending` too, which is solved only when it is asked for."""
    return getattr(shape, "model", None) == "solid"


def usual_section(shape: Shape) -> str:
    """The section that handbooks state its nominal stresses on."""
    return "net" if shape.net_factor(shape.loads[0]) else "gross"


def load_faults(shape: Shape, loads: Sequence[str], section: str | None, bending_angle: float) -> list[Fault]:
    """What is wrong with putting these loads on this shape."""
    faults = [
        Fault(
            load,
            f"{'an' if shape.name[0] in 'aeiou' else 'a'} {shape.name} takes only {' and '.join(shape.loads)}",
            _remedy(shape, load),
        )
        for load in loads
        if load not in shape.loads
        and not (load == "cross_bending" and ("torsion" in shape.loads or bends_out_of_plane(shape)))
    ]
    if section not in ("gross", "net", None):
        faults.append(Fault("section", f"{section!r} is not known", "use 'gross' or 'net'"))
    if section == "net" and shape.net_factor("tension") is None:
        faults.append(
            Fault(
                "section", f"a {shape.name} has no standard net stress", "give gross stresses, with section = 'gross'"
            )
        )
    if not math.isfinite(bending_angle):
        faults.append(Fault("bending.angle", f"must be a finite number, not {bending_angle}"))
    elif bending_angle % 180 and "torsion" not in shape.loads:
        faults.append(
            Fault(
                "bending.angle",
                "a plate bends in its plane",
                "use 0, or 180 to put the notch in compression; out of its plane, give cross_bending",
            )
        )
    return faults


def _remedy(shape: Shape, load: str) -> str:
    if load == "cross_bending" and shape.has_one_arc:
        return "a plate bends out of its plane as a solid: give its thickness, and no plane model"
    return "give a hole pin = true" if load == "pin" and shape.name == "outline" else ""
