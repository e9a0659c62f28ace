"""Loops from the `points` and `holes` of a case."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from notchwise.core.errors import MISSING, Fault, Faults, InputError, suggest
from notchwise.geometries.outlines.checks import MOST_EDGES
from notchwise.geometries.outlines.corners import rounded_loop
from notchwise.geometries.outlines.expressions import Parameters
from notchwise.geometries.outlines.pieces import Loop, whole_ellipse

_HOLE_KEYS = ("centre", "radius", "semi_axes", "pin")


def typed_loops(points: Sequence[Any], holes: Sequence[Any], table: Mapping[str, Any]) -> list[Loop]:
    """The outer loop, and then the holes. `table` holds the parameters."""
    if len(points) + len(holes) > MOST_EDGES:
        raise InputError(Fault("points", f"the outline has over {MOST_EDGES:,} edges, which is the limit"))
    parameters, faults = Parameters.read(table), Faults()
    corners = [faults.attempt(_corner, point, f"points.{n}", parameters) for n, point in enumerate(points, 1)]
    inner = [faults.attempt(_hole, hole, f"holes.{n}", parameters) for n, hole in enumerate(holes, 1)]
    unused = [] if faults else [name for name in table if name not in parameters.used]
    faults += [Fault(f"parameters.{name}", "is in no point and no hole", "use it, or remove it") for name in unused]
    if faults:
        raise InputError(faults)
    return [rounded_loop(list(filter(None, corners))), *filter(None, inner)]


def hole_loop(centre: complex, along_x: float, along_y: float, pin: bool = False) -> Loop:
    """An elliptical hole with these semi-axes."""
    return tuple(replace(piece, tag="pin" if pin else "free") for piece in whole_ellipse(centre, along_x, 1j * along_y))


def _numbers(given: object, counts: Sequence[int], key: str, form: str, parameters: Parameters) -> list[float]:
    if not isinstance(given, list) or len(given) not in counts:
        raise InputError(Fault(key, f"{str(given)[:40]} is not of the right form", f"write {form}"))
    return [parameters.number(each, key) for each in given]


def _corner(point: object, key: str, parameters: Parameters) -> list[float]:
    form = "[x, y]; [x, y, radius] for a rounded corner; or [x, y, a, b] for an elliptical one"
    numbers = _numbers(point, (2, 3, 4), key, form, parameters)
    if min(numbers[2:], default=0) < 0:
        raise InputError(Fault(key, f"has a radius of {min(numbers[2:]):g}", "give 0 or more, whichever way it turns"))
    return numbers


def _hole(hole: object, key: str, parameters: Parameters) -> Loop:
    if not isinstance(hole, Mapping):
        raise InputError(Fault(key, "must be a table", "write { centre = [0, 0], radius = 5 }"))
    faults = [Fault(f"{key}.{n}", "unknown key", suggest(str(n), _HOLE_KEYS)) for n in hole if n not in _HOLE_KEYS]
    faults += [Fault(f"{key}.centre", MISSING, "give it as [x, y]")] * ("centre" not in hole)
    faults += [Fault(key, "needs one of radius and semi_axes")] * (("radius" in hole) == ("semi_axes" in hole))
    faults += [Fault(f"{key}.pin", "must be true or false")] * (not isinstance(hole.get("pin", False), bool))
    if faults:
        raise InputError(faults)
    centre = _numbers(hole["centre"], (2,), f"{key}.centre", "[x, y]", parameters)
    if "radius" in hole:
        semi_axes = [parameters.number(hole["radius"], f"{key}.radius")] * 2
    else:
        semi_axes = _numbers(hole["semi_axes"], (2,), f"{key}.semi_axes", "[along x, along y]", parameters)
    if min(semi_axes) <= 0:
        raise InputError(Fault(key, f"its size must be greater than 0, in mm, not {min(semi_axes):g}"))
    return hole_loop(complex(*centre), semi_axes[0], semi_axes[1], hole.get("pin", False))
