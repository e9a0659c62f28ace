"""Views of a surface on matplotlib's axes, and the marks on them."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from notchwise.core.tensors import Array
from notchwise.pipeline.evaluation import Evaluation
from notchwise.reporting.pictures.camera import Camera
from notchwise.reporting.pictures.raster import Raster, rasterise
from notchwise.reporting.pictures.surface import Surface
from notchwise.reporting.plots import DPI, FAINT, INK
from notchwise.reporting.units import shown_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

Paint = Callable[[Array], Array]  # from values (pixels, values) to colours (pixels, 3)
Box = tuple[float, float, float, float]  # left, bottom, width and height, in inches

WIDTH = 9.0  # of a picture, in inches
OVERSAMPLING = 1.25
_LIGHT = np.array([-0.25, 0.4, 0.88])


def new_figure(height: float, title: str, subtitle: str) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(WIDTH, height), facecolor="w")
    place: dict[str, Any] = {"transform": figure.dpi_scale_trans, "va": "top", "parse_math": False}
    figure.text(0.15, height - 0.1, title, fontsize=12.5, color=INK, **place)
    figure.text(0.15, height - 0.36, subtitle, fontsize=10, color=FAINT, **place)
    return figure


def panel(figure: "Figure", box: Box, title: str = "") -> "Axes":
    left, bottom, width, height = np.array(box) / np.tile(figure.get_size_inches(), 2)
    axes = figure.add_axes((left, bottom, width, height))
    axes.set_title(title, loc="left", fontsize=10, color=INK, pad=4)
    axes.spines[:].set_color("#B5B5B5")
    axes.tick_params(color=FAINT, labelcolor=INK, labelsize=9)
    return axes


def pixels(axes: "Axes") -> tuple[int, int]:
    """The columns and rows of an image that fills the axes."""
    width, height = np.array(axes.bbox.size) / axes.figure.dpi * DPI * OVERSAMPLING
    return round(width), round(height)


def draw_surface(axes: "Axes", surface: Surface, camera: Camera, values: Array, paint: Paint) -> None:
    """The surface with its nodal `values` (points, values). The axes are in mm from the centre of the view."""
    columns, rows = pixels(axes)
    pitch = 2 * camera.half[1] / rows
    screen = camera.project(surface.points) / pitch + [columns / 2 - 0.5, rows / 2 - 0.5, 0]
    raster = rasterise(screen, surface.triangles, np.hstack([surface.normals @ camera.axes.T, values]), columns, rows)
    covered, image = np.isfinite(raster.depth), np.ones((rows, columns, 3), dtype=np.float32)
    found = raster.values[covered]
    light = 1.0 if surface.plane else 0.66 + 0.34 * np.abs(found[:, :3] @ _LIGHT)[:, None]
    image[covered] = paint(found[:, 3:].astype(float)) * light
    image[_edges(raster)] *= 0.3
    show(axes, image, -camera.half, camera.half)
    axes.set(xticks=[], yticks=[])


def show(axes: "Axes", image: np.ndarray, low: Array, high: Array) -> None:
    colours = (255 * np.clip(image, 0, 1)).astype(np.uint8)
    axes.imshow(colours, origin="lower", extent=(low[0], high[0], low[1], high[1]), aspect="auto")
    axes.set_autoscale_on(False)


def _edges(raster: Raster) -> np.ndarray:
    """The pixels on a silhouette, a crease or a step in depth."""
    edges, normals = np.zeros(raster.depth.shape, dtype=bool), raster.values[..., :3]
    for marks, depth, normal in ((edges, raster.depth, normals), (edges.T, raster.depth.T, normals.swapaxes(0, 1))):
        marks[1:] |= np.isnan(depth[1:]) != np.isnan(depth[:-1])
        marks[1:] |= np.abs(np.einsum("ijk,ijk->ij", normal[1:], normal[:-1])) < 0.75
        rise = np.abs(np.diff(depth, axis=0))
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


def root_reach(evaluation: Evaluation) -> float:
    """Half the side of a close-up that shows the root and the fall in stress below it, in mm."""
    field, hot_spot, profile = evaluation.elastic.field, evaluation.elastic.hot_spot, evaluation.problem.profile
    assert field is not None and hot_spot is not None
    resolution = field.resolution(hot_spot.position)
    if shape := evaluation.case.shape:
        return min(2 * resolution, 0.6 * shape.size, 4 * field.depth(hot_spot.position, hot_spot.normal))
    size = np.linalg.norm(profile.stress, axis=2).sum(axis=0)
    fallen = profile.distance[size < size[0] * 2 / 3]
    reach = max(8 * fallen[0] if len(fallen) else profile.distance[-1], 4 * resolution)
    return float(min(reach, 0.3 * np.ptp(field.mesh().points, axis=0).max()))


def place(point: Array, reach: float, units: str) -> str:
    """Coordinates with their unit, to as many decimals as the close-up can show."""
    unit, size = shown_unit("mm", units)
    decimals = max(2, 2 - math.floor(math.log10(reach / size)))
    return "(" + ", ".join(f"{round(float(x) / size, decimals) + 0.0:.9g}" for x in point) + f") {unit}"


def legend(figure: "Figure", entries: dict[str, Any]) -> None:
    style: dict[str, Any] = {"loc": "lower center", "frameon": False, "fontsize": 9.5, "borderaxespad": 0.1}
    figure.legend(list(entries.values()), list(entries), ncols=len(entries), **style)
