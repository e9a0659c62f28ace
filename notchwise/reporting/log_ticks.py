"""The ticks of a logarithmic axis, which as matplotlib makes them take longer than all the rest of a chart."""

import re

import numpy as np
from matplotlib.axis import Axis, XAxis
from matplotlib.lines import Line2D
from matplotlib.ticker import Locator, LogFormatterSciNotation, NullLocator

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWER = re.compile(r"\$\\mathdefault\{(?:([\d.]+)\\times)?10\^\{(-?\d+)\}\}\$")


class PowersOfTen(LogFormatterSciNotation):
    """The usual numbers, such as 2×10⁵, as plain text and not as formulas to be parsed."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        formula = super().__call__(x, pos)
        if not (found := _POWER.fullmatch(formula)):
            return formula
        factor, exponent = found.groups()
        return (f"{factor}×" if factor else "") + "10" + exponent.translate(_RAISED)


def take_minor_ticks(axis: Axis) -> Locator | None:
    """If they have no numbers, take them off the axis, for `draw_minor_ticks` to draw once its length is known."""
    if any(axis.get_minor_formatter().format_ticks(list(axis.get_minorticklocs()))):
        return None
    locator = axis.get_minor_locator()
    axis.set_minor_locator(NullLocator())
    return locator


def draw_minor_ticks(axis: Axis, locator: Locator, colour: str) -> None:
    """As the markers of one line. Each of matplotlib's own is five artists."""
    low, high = sorted(axis.get_view_interval())
    majors = axis.get_majorticklocs()
    places = np.array([at for at in locator() if low <= at <= high and not np.isclose(at, majors, atol=0).any()])
    major = axis.majorTicks[0]
    model = major.tick1line if major.tick1line.get_visible() else major.tick2line
    along_x = isinstance(axis, XAxis)
    across = np.full(len(places), model.get_ydata() if along_x else model.get_xdata())
    ticks = Line2D(*((places, across) if along_x else (across, places)), marker=model.get_marker(), linestyle="")
    ticks.set(transform=model.get_transform(), color=colour, markersize=2, markeredgewidth=0.6, zorder=-1)
    axis.figure.add_artist(ticks)
