"""The range over which each dimension can be dragged."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from notchwise.core.errors import InputError
from notchwise.core.quantities import in_base_unit
from notchwise.geometries import Shape
from notchwise.pipeline.inputs.geometry_table import geometry_from
from notchwise.studies.sweep import with_value
from notchwise.web.request import Hand

REACH = 5.0  # a length goes from this many times less to this many times more, as far as the shape allows
WIDEST_ANGLE = 150.0
_HALVINGS = 7  # in the search for the edge of what the shape allows
_SHORT_OF_EDGE = 0.9  # of the way there, since Kt grows without limit as a ligament vanishes


@dataclass(frozen=True)
class Slider:
    key: str  # dotted
    label: str
    unit: str
    value: float
    low: float
    high: float

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0 and self.unit != "°"


def sliders(table: Mapping[str, Any], shape: Shape, hand: Hand | None) -> list[Slider]:
    """For each length, angle and parameter that `table` gives. The one in `hand` keeps its range if it can."""
    found = []
    for slider in _at_their_values(table, shape):
        kept = (hand.low, hand.high) if hand and hand.key == slider.key else (None, None)
        if kept[0] is not None and kept[1] is not None and kept[0] <= slider.value <= kept[1]:
            wanted = kept[0], kept[1]
        else:
            wanted = _full_range(slider, shape)
        low, high = (_as_far_as_possible(table, slider, end) for end in wanted)
        if high - low > 0.02 * abs(slider.value):
            found.append(replace(slider, low=low, high=high))
    return found


def _at_their_values(table: Mapping[str, Any], shape: Shape) -> Iterator[Slider]:
    for name, key in shape.dimensions().items():
        if name in table and key.kind in ("length", "angle"):
            value = float(getattr(shape, name))
            yield Slider(f"geometry.{name}", key.label, key.unit, value, value, value)
        for inner, given in table[name].items() if name in table and key.kind == "table" else ():
            with suppress(InputError, ValueError, TypeError):  # one that is worked out from others
                value = float(in_base_unit(given, "length"))
                yield Slider(f"geometry.{name}.{inner}", inner, "", value, value, value)


def _full_range(slider: Slider, shape: Shape) -> tuple[float, float]:
    if slider.unit == "°":
        return 0.0, max(WIDEST_ANGLE, slider.value)
    if slider.value > 0:
        return rounded(slider.value / REACH), rounded(slider.value * REACH)
    reach = max(-slider.value, shape.size / 2)
    return rounded(slider.value - reach), rounded(slider.value + reach)


def _as_far_as_possible(table: Mapping[str, Any], slider: Slider, end: float) -> float:
    if shape_at(table, slider, end):
        return end
    sound = slider.value
    for _ in range(_HALVINGS):
        middle = (sound + end) / 2
        sound, end = (middle, end) if shape_at(table, slider, middle) else (sound, middle)
    end = rounded(slider.value + _SHORT_OF_EDGE * (sound - slider.value))
    return end if min(slider.value, sound) <= end <= max(slider.value, sound) else slider.value


def shape_at(table: Mapping[str, Any], slider: Slider, value: float) -> Shape | None:
    with suppress(InputError):
        shape = geometry_from(with_value(table, slider.key.removeprefix("geometry."), value))
        return shape if isinstance(shape, Shape) else None
    return None


def rounded(value: float) -> float:
    return float(f"{value:.3g}")
