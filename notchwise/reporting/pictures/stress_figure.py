"""The picture of the stress: the whole part, its surface at the hot spot, and a section through that."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.reporting.pictures import panels
from notchwise.reporting.pictures.camera import View, overview
from notchwise.reporting.plots import INK
from notchwise.reporting.units import shown_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BANDS = 16  # at most


@dataclass(frozen=True)
class Span:
    """The stresses that the colours must cover, times `sign`, which makes the worst stress positive."""

    bottom: float
    top: float
    highest: float  # anywhere on the surface, which may be above the top
    sign: int


@dataclass(frozen=True, eq=False)
class Section:
    """A square of a cut through the hot spot. Lengths are in mm from there."""

    values: Array  # (rows, columns), NaN outside the part
    names: tuple[str, str]  # of its axes
    centre: Array
    inward: Array  # the direction of the profile
    depth: float  # of the profile
    critical_distance: float


@dataclass(frozen=True, eq=False)
class FieldScene:
    title: str
    subtitle: str
    view: View  # of the hot spot
    values: Array  # the stress at the surface's points
    unit: str
    span: Span
    crack: Array  # its direction on the surface
    section: Section


class Bands:
    """Contours from blue to red, with the worst stress red whatever its sign."""

    def __init__(self, span: Span) -> None:
        from matplotlib import colormaps
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import BoundaryNorm, ListedColormap
        from matplotlib.ticker import MaxNLocator

        levels = MaxNLocator(BANDS, steps=[1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]).tick_values(span.bottom, span.top)
        self.levels = np.sort(span.sign * np.asarray(levels)) + 0.0
        self.colours = colormaps["turbo"](np.linspace(0.1, 0.93, len(levels) - 1))[:: span.sign, :3]
        self.scale = ScalarMappable(BoundaryNorm(self.levels, len(levels) - 1), ListedColormap(self.colours))
        self.beyond = ("max" if span.sign > 0 else "min") if span.highest > 1.02 * levels[-1] else "neither"

    def index(self, values: Array) -> Indices:
        # A round nominal stress often lies on a level, where the least error would mottle the whole shank.
        edges = self.levels[1:-1] - 0.02 * (self.levels[1] - self.levels[0])
        return np.searchsorted(edges, values)


def draw_field(scene: FieldScene) -> "Figure":
    view, bands, plane = scene.view, Bands(scene.span), scene.view.surface.plane
    height = 4.2 if plane else 7.0
    figure = panels.new_figure(height, scene.title, scene.subtitle)

    box = (0.15, 0.8, 4.2, 2.6) if plane else (0.15, 3.85, 7.7, 2.55)
    whole = panels.panel(figure, box)
    camera = overview(view, box[2] / box[3])
    panels.whole_part(whole, view.surface, camera, scene.values, bands, view.units)
    entries = {"Hot spot": panels.mark(whole, camera.project(view.point))}
    if not plane:
        near = panels.panel(figure, (0.15, 0.8, 4.0, 2.7), "The surface at the hot spot")
        close = camera.close_up(view.point, min(1.6 * view.reach, 0.6 * camera.half[1]), 4.0 / 2.7)
        panels.draw_surface(near, view.surface, close, scene.values, bands)
        panels.scale_bar(near, close, view.units)
        panels.mark(near, np.zeros(2))
        along = camera.axes[:2] @ scene.crack
        along /= max(float(np.linalg.norm(along)), 1e-12)
        for axes, seen_by, share in ((whole, camera, 0.2), (near, close, 0.4)):
            ends = seen_by.project(view.point)[:2] + np.outer([-1, 1], along) * share * seen_by.half[1]
            entries["Direction of the surface crack"] = panels.stroke(axes, ends, linewidth=1.6)

    section = panels.panel(figure, (5.15, 0.8, 2.7, 2.7), "The root" if plane else "Section through the hot spot")
    entries |= _draw_section(section, scene.section, bands, view.reach, view.units)
    box = (8.05, 0.8, 0.16, height - 1.5)
    bar = panels.colour_bar(figure, box, bands.scale, scene.unit, bands.beyond, ticks=bands.levels, format="{x:g}")
    bar.minorticks_off()
    panels.legend(figure, entries)
    return figure


def _draw_section(axes: "Axes", section: Section, bands: Bands, reach: float, units: str) -> dict[str, Any]:
    inside = np.isfinite(section.values)
    outline = np.zeros_like(inside)
    outline[1:] |= inside[1:] != inside[:-1]
    outline[:, 1:] |= inside[:, 1:] != inside[:, :-1]
    image = panels.painted(section.values, inside, bands)
    image[:, outline] = 0.2
    unit, size = shown_unit("mm", units)
    panels.show(axes, image, (section.centre - reach) / size, (section.centre + reach) / size)
    axes.locator_params(nbins=4)
    axes.set_xlabel(f"{section.names[0]}, {unit} from the hot spot", fontsize=9.5, color=INK, labelpad=2)
    axes.set_ylabel(f"{section.names[1]}, {unit} from the hot spot", fontsize=9.5, color=INK, labelpad=2)
    ends = np.outer([0, min(section.depth, 3 * reach) / size], section.inward)
    entries = {"Line of the profile": panels.stroke(axes, ends, linewidth=1.1, linestyle=(0, (4, 3)))}
    averaged = 2 * section.critical_distance
    if 0.08 * reach < averaged < min(section.depth, reach):
        at = averaged / size * section.inward[None]
        entries["Depth 2L"] = panels.stroke(axes, at, marker="D", markersize=4, linestyle="")
    panels.mark(axes, np.zeros(2))
    return entries
