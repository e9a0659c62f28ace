"""The picture of the life over a part's surface: the whole part, and where the life is shortest."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.postprocess.field import Skin
from notchwise.reporting.pictures import panels
from notchwise.reporting.pictures.camera import Camera, View, overview

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

RUNOUT, UNASSESSED = (0.68, 0.68, 0.68), (0.99, 0.955, 0.86)
DECADES = 4  # the most that the colours span, above the shortest life
SHADES = 256


@dataclass(frozen=True, eq=False)
class LifeScene:
    title: str
    subtitle: str
    view: View  # of the shortest life
    skin: Skin
    lives: Array  # at the skin's nodes
    on_surface: Array  # the lives at the surface's points
    unit: str
    endless: float  # the life from which a point counts as a run-out


class LifeColours:
    """A logarithmic scale, red at the shortest life. It paints log10 of the life."""

    def __init__(self, lives: Array, endless: float) -> None:
        from matplotlib import colormaps
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import ListedColormap, LogNorm

        finite = np.log10(np.maximum(lives[lives < endless], 1e-30))
        self.endless = endless
        self.low = float(finite.min()) if finite.size else 0.0
        self.high = self.low + float(np.clip(finite.max(initial=self.low) - self.low, 1, DECADES))
        self.beyond = "max" if (finite > self.high).any() else "neither"
        shades = colormaps["turbo"](np.linspace(0.93, 0.1, SHADES))[:, :3]
        self.colours = np.vstack([shades, RUNOUT, UNASSESSED])
        self.scale = ScalarMappable(LogNorm(10**self.low, 10**self.high), ListedColormap(shades))

    def values(self, lives: Array) -> Array:
        return np.log10(np.clip(lives, 1e-30, 1e4 * self.endless))

    def index(self, values: Array) -> Indices:
        share = np.clip((values - self.low) / (self.high - self.low), 0, 1)
        index = np.where(values >= math.log10(self.endless), SHADES, (SHADES - 1) * share)
        return np.where(np.isnan(values), SHADES + 1, index).astype(np.intp)


def draw_life(scene: LifeScene) -> "Figure":
    from matplotlib.patches import Patch

    view, surface = scene.view, scene.view.surface
    fails = (scene.lives < scene.endless).any()
    figure, colours = panels.new_figure(3.9, scene.title, scene.subtitle), LifeColours(scene.lives, scene.endless)
    values = colours.values(scene.on_surface)
    whole = panels.panel(figure, (0.15, 0.4, 4.85, 2.7))
    near = panels.panel(figure, (5.15, 0.4, 2.7, 2.7), "At the shortest life" if fails else "At the hot spot")
    camera = overview(view, 4.85 / 2.7)
    close = camera.close_up(view.point, min((1 if surface.plane else 1.6) * view.reach, camera.half[1] / 2))
    panels.whole_part(whole, surface, camera, values, colours, view.units)
    panels.draw_surface(near, surface, close, values, colours)
    panels.scale_bar(near, close, view.units)

    entries: dict[str, Any] = {}
    for axes, seen_by, width in ((whole, camera, 3.5), (near, close, 6.0)):
        if surface.plane:
            _draw_outline(axes, seen_by, scene.skin, colours, scene.lives, width)
        if fails:
            entries["Shortest life"] = panels.mark(axes, seen_by.project(view.point))
    if (scene.lives >= scene.endless).any():
        entries[f"Run-out, or over 10¹² {scene.unit}"] = Patch(facecolor=RUNOUT)
    if np.isnan(values).any():
        entries["Not assessed"] = Patch(facecolor=UNASSESSED, edgecolor="#B5B5B5")
    if fails:
        _draw_scale(figure, colours, scene.unit)
    panels.legend(figure, entries)
    return figure


def _draw_scale(figure: "Figure", colours: LifeColours, unit: str) -> None:
    from notchwise.reporting.log_ticks import PowersOfTen, draw_minor_ticks, take_minor_ticks

    bar = panels.colour_bar(figure, (8.05, 0.4, 0.16, 2.7), colours.scale, unit, colours.beyond, format=PowersOfTen())
    bar.minorformatter = PowersOfTen()
    bar.ax.tick_params(which="both", labelsize=9)
    if locator := take_minor_ticks(bar.ax.yaxis):
        draw_minor_ticks(bar.ax.yaxis, locator, "k")


def _draw_outline(axes: "Axes", camera: Camera, skin: Skin, colours: LifeColours, lives: Array, width: float) -> None:
    """Each half of a line takes the life of its node. The shortest lives are drawn last, so that none is hidden."""
    from matplotlib.collections import LineCollection

    ends = camera.project(skin.nodes.position)[skin.cells, :2]
    halves = np.stack([ends, ends.mean(axis=1, keepdims=True).repeat(2, axis=1)], axis=2).reshape(-1, 2, 2)
    nodal = lives[skin.cells].ravel()
    order = np.argsort(-nodal)
    paint = colours.colours[colours.index(colours.values(nodal[order]))]
    axes.add_collection(LineCollection(list(halves[order]), colors=paint, linewidths=width, capstyle="round", zorder=1))
