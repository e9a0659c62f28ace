"""Views of a surface on matplotlib's axes, and the marks on them."""

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.reporting.pictures.camera import Camera
from notchwise.reporting.pictures.raster import Raster, rasterise
from notchwise.reporting.pictures.surface import Surface
from notchwise.reporting.plots import FAINT, INK, blank_figure, find_fonts
from notchwise.reporting.units import shown_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colorbar import Colorbar
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

Box = tuple[float, float, float, float]  # left, bottom, width and height, in inches

WIDTH = 9.0  # of a picture, in inches
OVERSAMPLING = 1.25
_MARGIN = 3  # pixels around the part, which its outline needs
_ARROW = 0.05  # of the length of a colour bar
_LIGHT = np.array([-0.25, 0.4, 0.88], dtype=np.float32)


class Paint(Protocol):
    """A palette (colours, 3), and the place in it of each value."""

    colours: Array

    def index(self, values: Array) -> Indices: ...


def new_figure(height: float, title: str, subtitle: str) -> "Figure":
    figure = blank_figure(WIDTH, height)
    place: dict[str, Any] = {"transform": figure.dpi_scale_trans, "va": "top", "parse_math": False}
    figure.text(0.15, height - 0.1, title, fontsize=12.5, color=INK, **place)
    figure.text(0.15, height - 0.36, subtitle, fontsize=10, color=FAINT, **place)
    find_fonts(figure.texts)
    return figure


def panel(figure: "Figure", box: Box, title: str = "") -> "Axes":
    left, bottom, width, height = np.array(box) / np.tile(figure.get_size_inches(), 2)
    axes = figure.add_axes((left, bottom, width, height))
    set_title(axes, title, pad=4)
    axes.spines[:].set_color("#B5B5B5")
    axes.tick_params(color=FAINT, labelcolor=INK, labelsize=9)
    return axes


def set_title(axes: "Axes", title: str, pad: float, y: float = 1) -> None:
    """At a stated height, which spares matplotlib from measuring the ticks to find one."""
    axes.set_title(title, loc="left", y=y, fontsize=10, color=INK, pad=pad)


def colour_bar(figure: "Figure", box: Box, scale: "ScalarMappable", unit: str, beyond: str, **look: Any) -> "Colorbar":
    """`beyond` is the end with an arrow, for values past the scale: "min", "max" or "neither"."""
    bar = figure.colorbar(scale, cax=panel(figure, box), extend=beyond, extendfrac=_ARROW, **look)
    set_title(bar.ax, unit, pad=7, y=1 + _ARROW if beyond == "max" else 1)
    return bar


def draw_surface(axes: "Axes", surface: Surface, camera: Camera, values: Array, paint: Paint) -> None:
    """The surface with the `values` at its points. The axes are in mm from the centre of the view."""
    columns, rows = (round(OVERSAMPLING * side) for side in axes.bbox.size)
    pitch = 2 * camera.half[1] / rows
    screen = camera.project(surface.points) / pitch + [columns / 2 - 0.5, rows / 2 - 0.5, 0]
    left, bottom = np.clip(screen[:, :2].min(axis=0) - _MARGIN, 0, None).astype(int)
    right, top = np.clip(screen[:, :2].max(axis=0) + _MARGIN, None, [columns, rows]).astype(int)
    nodal = np.column_stack([surface.normals @ camera.axes.T, values])
    raster = rasterise(screen - [left, bottom, 0], surface.facing(screen), nodal, right - left, top - bottom)
    image = np.ones((3, rows, columns), dtype=np.float32)
    image[:, bottom:top, left:right] = _shaded(raster, paint, lit=not surface.plane)
    show(axes, image, -camera.half, camera.half)
    axes.set(xticks=[], yticks=[])


def _shaded(raster: Raster, paint: Paint, lit: bool) -> np.ndarray:
    """From a raster of the normal and the value."""
    normal, value, covered = raster.values[:3], raster.values[3], np.isfinite(raster.depth)
    image = painted(value, covered, paint)
    if lit:
        light = 0.66 + 0.34 * np.abs(np.tensordot(_LIGHT, normal, 1))
        np.multiply(image, light, out=image, where=covered)
    return np.multiply(image, 0.3, out=image, where=_edges(raster))


def painted(values: np.ndarray, covered: np.ndarray, paint: Paint) -> np.ndarray:
    """The red, green and blue (3, rows, columns) of an image of values, on white."""
    palette = np.vstack([paint.colours, np.ones(3)]).astype(np.float32)
    index = np.full(values.shape, len(paint.colours))
    index[covered] = paint.index(values[covered])
    return palette.T.take(index, axis=1)


def show(axes: "Axes", image: np.ndarray, low: Array, high: Array) -> None:
    """Fill the axes with an image (3, rows, columns)."""
    from notchwise.reporting.pictures.fitted_image import FittedImage

    axes.add_image(FittedImage(axes, image, (low[0], high[0], low[1], high[1])))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _edges(raster: Raster) -> np.ndarray:
    """The pixels on a silhouette, a crease or a step in depth."""
    edges, normals = np.zeros(raster.depth.shape, dtype=bool), raster.values[:3]
    for marks, depth, normal in ((edges, raster.depth, normals), (edges.T, raster.depth.T, normals.swapaxes(1, 2))):
        empty = np.isnan(depth)
        marks[1:] |= empty[1:] != empty[:-1]
        marks[1:] |= np.abs(sum(part[1:] * part[:-1] for part in normal)) < 0.75
        rise = np.abs(np.diff(depth, axis=0), dtype=np.float32)
        marks[2:-1] |= rise[1:-1] > 4 + 3 * np.maximum(rise[:-2], rise[2:])
    return edges


def mark(axes: "Axes", at: Array) -> "Line2D":
    """A ring, which leaves the point itself in view."""
    style: dict[str, Any] = {"marker": "o", "markersize": 10, "markerfacecolor": "none", "markeredgewidth": 1.4}
    return stroke(axes, at[None], linestyle="", **style)


def stroke(axes: "Axes", points: Array, **style: Any) -> "Line2D":
    """A black line with a white border, which shows on any colour."""
    from matplotlib.patheffects import withStroke

    style = {"color": "k", "linewidth": 1.4, **style}
    border = withStroke(linewidth=style["linewidth"] + 1.8, foreground="w")
    return axes.plot(points[:, 0], points[:, 1], path_effects=[border], **style)[0]


def scale_bar(axes: "Axes", camera: Camera, units: str) -> None:
    room, (unit, size) = 0.7 * camera.half.min(), shown_unit("mm", units)
    decade = size * 10 ** np.floor(np.log10(room / size))
    length, (right, bottom) = decade * max(n for n in (1, 2, 5) if n * decade <= room * 1.001), camera.half * [1, -1]
    right, bottom = right - 0.1 * room, bottom + 0.1 * room
    stroke(axes, np.array([[right - length, bottom], [right, bottom]]), linewidth=2, solid_capstyle="butt")
    label(axes, f"{length / size:g} {unit}", (right - length / 2, bottom), (0, 9))


def label(axes: "Axes", words: str, at: tuple[float, float], offset: tuple[float, float]) -> None:
    from matplotlib.patheffects import withStroke

    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 9, "color": INK}
    border = withStroke(linewidth=2.5, foreground="w")
    axes.annotate(words, at, offset, textcoords="offset points", path_effects=[border], **style)


def triad(axes: "Axes", camera: Camera) -> None:
    """The directions of x, y and z, in the lower left corner."""
    length = 0.23 * axes.figure.dpi / axes.bbox.height * 2 * camera.half[1]
    origin = -camera.half + length * (0.3 - 1.4 * camera.axes[:2].min(axis=1).clip(max=0))
    for name, direction in zip("xyz", camera.axes[:2].T, strict=True):
        if (size := np.linalg.norm(direction)) > 0.2:
            tip = origin + length * direction
            stroke(axes, np.array([origin, tip]), linewidth=1, color=FAINT)
            label(axes, name, tuple(tip), tuple(6 * direction / size))


def whole_part(axes: "Axes", surface: Surface, camera: Camera, values: Array, paint: Paint, units: str) -> None:
    draw_surface(axes, surface, camera, values, paint)
    axes.spines[:].set_visible(False)
    scale_bar(axes, camera, units)
    triad(axes, camera)


def legend(figure: "Figure", entries: dict[str, Any]) -> None:
    style: dict[str, Any] = {"loc": "lower center", "frameon": False, "fontsize": 9.5, "borderaxespad": 0.1}
    figure.legend(list(entries.values()), list(entries), ncols=len(entries), **style)
