"""Charts as PNG or SVG files. Each is drawn on a figure of its own, with no pyplot and no global settings."""

import math
import os
import re
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from notchwise.core.charts import Chart, Series, Verbatim
from notchwise.core.errors import Fault, InputError
from notchwise.core.tensors import Array
from notchwise.reporting.png import encode_png

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.text import Text

# Okabe and Ito's palette, which stays distinct with colour blindness. Past it, markers and dashes change.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
_MARKERS = "os^Dv"
_DASHES = ("-", (0, (6, 1.5, 1, 1.5)), (0, (1, 1.5)))
INK, FAINT = "#222222", "#707070"
DPI = 160
# The subscript of a one-letter symbol, as in σ_max, ΔK_th or K_f,p, and never part of a key such as yield_strength
SUBSCRIPT = re.compile(r"(?<![A-Za-z_])([A-Za-zα-ω])_([A-Za-z0-9]+(?:,[a-z]+)?)(?![A-Za-z0-9_])")
_LEGEND_BELOW = 8  # the most entries of a legend below the axes; a longer one stands beside them
_DRAWING = threading.Lock()  # matplotlib shares its fonts and its parser of tick labels between threads


Draw = Callable[[], "Figure"]


def save_chart(chart: Chart, path: str | os.PathLike[str]) -> None:
    """Write `chart` as PNG or SVG, by the suffix of `path`. Points that its axes cannot show are left out."""
    save_figure(lambda: draw_chart(chart), path)


def save_figure(draw: Draw, path: str | os.PathLike[str]) -> None:
    kind = Path(path).suffix.lower()
    if kind == ".png":
        Path(path).write_bytes(png_of(draw))
    elif kind == ".svg":
        with _drawn(draw) as figure:
            figure.savefig(path, format="svg", dpi=DPI, metadata={"Date": None})
    else:
        raise InputError(Fault(None, "a chart's file must end in .png or .svg"), path)


def png_of(draw: Draw) -> bytes:
    with _drawn(draw) as figure:
        canvas = cast("FigureCanvasAgg", figure.canvas)
        canvas.draw()
    return encode_png(np.asarray(canvas.buffer_rgba()), DPI)


@contextmanager
def _drawn(draw: Draw) -> Iterator["Figure"]:
    with _DRAWING, np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield draw()


def blank_figure(width: float, height: float) -> "Figure":
    """Of this size in inches."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    return FigureCanvasAgg(Figure(figsize=(width, height), dpi=DPI, facecolor="w", constrained_layout=False)).figure


def draw_chart(chart: Chart) -> "Figure":
    labelled = len([series for series in chart.series if series.label and series.shade is None])
    beside = labelled > _LEGEND_BELOW
    width = 8.2 if beside else 5.8  # inches
    height = max(4.2, 0.21 * labelled)
    figure = blank_figure(width, height)
    if chart.to_scale or any(series.shade is not None for series in chart.series):
        figure.set_layout_engine("constrained")  # which can also place a colour bar, and limits that follow the size
    axes = figure.add_subplot(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    slots: dict[object, int] = {}
    entries = []
    for index, series in enumerate(chart.series):
        slot = slots.setdefault(("own", index) if series.group is None else series.group, len(slots))
        x, y = _showable(series.x, chart.log_x), _showable(series.y, chart.log_y)
        shown = np.isfinite(x + y)
        if not shown.any():
            continue
        if series.shade is not None:
            _draw_shaded(figure, axes, series, x, y)
            continue
        (line,) = axes.plot(x, y, **_look(series.style, slot, int(np.count_nonzero(shown))))
        breaks = np.count_nonzero(shown[:-1] & ~shown[1:])
        if breaks > 5:
            line.set_linewidth(0.7)  # a bundle of loops would be a blot
        if series.label:
            entries.append((line, _wrapped(series.label)))
    if not axes.has_data():
        axes.set(xlim=(1, 10), ylim=(1, 10))
        axes.tick_params(which="both", labelbottom=False, labelleft=False)
        axes.text(0.5, 0.5, "no values to show", transform=axes.transAxes, ha="center", color=FAINT)
    if chart.to_scale:
        axes.set_aspect("equal", adjustable="datalim")
    _draw_marks(axes, chart)
    title = _dress(axes, chart)
    if entries:
        columns = 1 if beside else max(1, 76 // (8 + max(len(label) for _, label in entries)))
        columns = math.ceil(len(entries) / math.ceil(len(entries) / columns))  # rows of even length
        place: dict[str, Any] = {"loc": "outside right upper" if beside else "outside lower center", "ncols": columns}
        # matplotlib hides a label that starts with an underscore, so the words go in afterwards.
        legend = figure.legend([line for line, _ in entries], ["-"] * len(entries), fontsize=9, frameon=False, **place)
        for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
            text.set(**_typeset(label))
    colour_bars = [other.yaxis.label for other in figure.axes[1:]]
    legends = [text for legend in figure.legends for text in legend.get_texts()]
    find_fonts([title, axes.xaxis.label, axes.yaxis.label, *axes.texts, *colour_bars, *legends])
    if figure.get_layout_engine() is None:
        _lay_out(figure, axes, title, beside)
    return figure


def _lay_out(figure: "Figure", axes: "Axes", title: "Text", legend_beside: bool) -> None:
    from notchwise.reporting.chart_layout import fit_axes
    from notchwise.reporting.log_ticks import draw_minor_ticks, take_minor_ticks

    taken = {axis: take_minor_ticks(axis) for axis in (axes.xaxis, axes.yaxis) if axis.get_scale() == "log"}
    fit_axes(figure, axes, title, legend_beside)
    for axis, locator in taken.items():
        if locator:
            draw_minor_ticks(axis, locator, FAINT)


def _wrapped(label: str) -> str:
    lines = textwrap.fill(label if len(label) <= 130 else f"{label[:129]}…", 46)
    return Verbatim(lines) if isinstance(label, Verbatim) else lines


def find_fonts(texts: list["Text"]) -> None:
    """Give each text the installed fonts that hold what matplotlib's own lacks, such as Chinese."""
    for text in texts:
        if not text.get_text().isascii() and (others := list(filter(None, map(_other_font, set(text.get_text()))))):
            text.set_fontfamily([*text.get_fontfamily(), *sorted(set(others))])


@cache
def _other_font(character: str) -> str | None:
    """The family that has the character: "" if the usual one does, and None if none does."""
    from matplotlib import font_manager

    def has_it(path: str) -> bool:
        try:
            return bool(font_manager.get_font(path).get_char_index(ord(character)))
        except (OSError, RuntimeError):  # a font that was removed, or that FreeType cannot open
            return False

    if not character.isprintable() or has_it(font_manager.findfont(font_manager.FontProperties())):
        return ""
    fonts = sorted((font.name, font.fname) for font in font_manager.fontManager.ttflist if font.style == "normal")
    return next((name for name, path in fonts if "Last Resort" not in name and has_it(path)), None)


def missing_characters(chart: Chart) -> str:
    """Those of its labels that no installed font can draw."""
    labels = "".join([chart.title, chart.x_label, chart.y_label, *(series.label for series in chart.series)])
    with _DRAWING:
        return "".join(each for each in dict.fromkeys(labels) if not each.isascii() and _other_font(each) is None)


def _typeset(label: str) -> dict[str, Any]:
    """A text's settings, with true subscripts. A user's dollar signs never reach matplotlib's parser."""
    if isinstance(label, Verbatim) or "$" in label or "\\" in label:
        return {"text": label, "parse_math": False}
    return {"text": SUBSCRIPT.sub(r"\1$_\\mathregular{\2}$", label)}


def _showable(values: object, logarithmic: bool) -> Array:
    array = np.asarray(values, dtype=float).ravel()
    fits = np.abs(array) < 1e150
    if logarithmic:
        fits &= array > 1e-150
    return np.where(fits, array, np.nan)


def _look(style: str, slot: int, count: int) -> dict[str, Any]:
    lap, place = divmod(slot, len(_COLOURS))
    colour = _COLOURS[place]
    line = {"color": colour, "linewidth": 1.7, "linestyle": _DASHES[lap % len(_DASHES)]}
    few = count <= 60
    points = {"marker": _MARKERS[slot % len(_MARKERS)], "markersize": 6.5 if few else 3, "markeredgecolor": "white"}
    points["markeredgewidth"] = 0.6 if few else 0
    if style == "highlight":
        return line | points | {"linestyle": "", "marker": "o", "markersize": 9, "markeredgecolor": INK, "zorder": 4}
    if style == "points":
        return line | points | {"linestyle": "", "zorder": 3 if few else 1.9, "alpha": 1 if few else 0.55}
    if style == "line-points" or count == 1:
        return line | points
    return line | {"linestyle": (0, (4, 2.5)), "linewidth": 1.3} if style == "dashed" else line


def _draw_shaded(figure: "Figure", axes: "Axes", series: Series, x: Array, y: Array) -> None:
    shade = _showable(series.shade, logarithmic=True)
    plain = np.isnan(shade)
    axes.scatter(x[plain], y[plain], s=14, color="#C8C8C8", linewidths=0)
    order = np.argsort(shade)[: np.count_nonzero(~plain)]
    if order.size:
        dots = axes.scatter(x[order], y[order], c=shade[order], s=26, norm="log", cmap="viridis_r", linewidths=0)
        figure.colorbar(dots, ax=axes).set_label(series.label, parse_math=False)


def _draw_marks(axes: "Axes", chart: Chart) -> None:
    for row, (label, x) in enumerate(chart.marks):
        if math.isfinite(x) and (x > 0 or not chart.log_x):
            axes.axvline(x, color=FAINT, linewidth=0.9, linestyle=":")
            axes.autoscale_view()
            place: dict[str, Any] = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
            left = axes.transData.transform((x, 1))[0] > axes.bbox.x0 + 0.6 * axes.bbox.width
            place |= {"ha": "right" if left else "left", "va": "bottom", "fontsize": 9, "parse_math": False}
            # Each on a line of its own, so that close marks stay legible.
            axes.annotate(label, (x, 0), (-3 if left else 3, 4 + 12 * (row % 4)), **place)


def _dress(axes: "Axes", chart: Chart) -> "Text":
    """Style the axes, and return their title."""
    axes.xaxis.label.set(color=INK, **_typeset(chart.x_label))
    axes.yaxis.label.set(color=INK, **_typeset(chart.y_label))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
    axes.tick_params(which="both", color=FAINT, labelcolor=INK, labelsize=9)
    axes.grid(color="#E6E6E6", linewidth=0.7)
    axes.set_axisbelow(True)
    for axis, limits in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        if axis.get_scale() == "log":
            _plain_ticks(axis, *limits)
    if not chart.log_x:
        axes.locator_params(axis="x", nbins=7)
    above = 18 if _has_multiplier(axes.yaxis) else 6  # points
    style: dict[str, Any] = {"loc": "left", "fontsize": 11.5, "color": INK, "parse_math": False}
    return axes.set_title(textwrap.fill(chart.title, 56), y=1, pad=above, **style)


def _has_multiplier(axis: "Axis") -> bool:
    """Such as 1e6, at its end."""
    formatter = axis.get_major_formatter()
    formatter.set_locs(list(axis.get_majorticklocs()))
    return bool(formatter.get_offset())


def _plain_ticks(axis: "Axis", low: float, high: float) -> None:
    """On a short logarithmic axis, 200, 300, 500 read better than powers of ten."""
    from matplotlib import ticker

    from notchwise.reporting.log_ticks import PowersOfTen

    if high < 300 * low and low > 1e-4 and high < 1e5:
        steps = (1, 2, 5) if high > 12 * low else (1, 1.5, 2, 3, 4, 5, 7)
        axis.set_major_locator(ticker.LogLocator(subs=steps) if high > 3 * low else ticker.AutoLocator())
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        axis.set_major_formatter(PowersOfTen())
        axis.set_minor_formatter(PowersOfTen())
