"""The picture of the stress: the whole part, its surface at the hot spot, and a section through that."""

import math
import os
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.tensors import Array, principal_extremes
from notchwise.geometries.bodies import Revolved
from notchwise.life.cycles.loading import peak_states
from notchwise.pipeline.evaluation import Evaluation
from notchwise.postprocess.hot_spot import HotSpot
from notchwise.postprocess.whole_part import AROUND
from notchwise.reporting.pictures import panels
from notchwise.reporting.pictures.camera import look_at, overview
from notchwise.reporting.pictures.cut import Cut, cut_through, sample
from notchwise.reporting.pictures.surface import surface_of
from notchwise.reporting.plots import INK, save_figure
from notchwise.reporting.units import shown_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BANDS = 16  # at most


@dataclass(frozen=True, eq=False)
class Shown:
    """The stress that is drawn: the first principal at the load's peak, or the third where the root is never pulled."""

    state: Array
    compressive: bool
    title: str
    unit: str

    def of(self, stress: Array) -> Array:
        return principal_extremes(self.state @ stress)[self.compressive]

    def in_units(self, units: str) -> "Shown":
        unit, size = shown_unit(self.unit, units)
        return replace(self, state=self.state / size, unit=unit)


def shown_stress(evaluation: Evaluation, spot: HotSpot) -> Shown:
    loads, loading = evaluation.problem.profile.loads, evaluation.problem.loading
    if not loading.samples().any():
        title = f"First principal stress per unit nominal {loads[0]} stress, {evaluation.case.section} section"
        if (peaks := evaluation.elastic.unit_peaks) is not None:
            return Shown(evaluation.state * peaks, False, f"First principal stress under {loads[0]}, as solved", "MPa")
        return Shown(evaluation.state, False, title, "")
    states = peak_states(loading)
    first, third = principal_extremes(states @ spot.stress)
    if first.max() < -0.02 * third.min():
        return Shown(states[np.argmin(third)], True, "Third principal stress at the greatest compression", "MPa")
    return Shown(evaluation.state, False, "First principal stress at the load's peak", "MPa")


class Bands:
    """Contours from blue to red, with the worst stress red whatever its sign."""

    def __init__(self, values: Array, at_hot_spot: float, sign: int) -> None:
        from matplotlib import colormaps
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import BoundaryNorm, ListedColormap
        from matplotlib.ticker import MaxNLocator

        peak, highest = sign * at_hot_spot, float(np.nanmax(sign * values))
        # A singular corner of an imported mesh must not take the colours from the notch.
        top = (peak if highest < 1.02 * peak else min(highest, 2 * peak) if peak > 0 else highest) or 1.0
        least = float(np.nanmin(sign * values))
        bottom = least if least < -0.15 * abs(top) else 0.0
        levels = MaxNLocator(BANDS, steps=[1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]).tick_values(bottom, max(top, 0.0))
        self.levels = np.sort(sign * np.asarray(levels)) + 0.0
        self.colours = colormaps["turbo"](np.linspace(0.1, 0.93, len(levels) - 1))[::sign, :3]
        self.scale = ScalarMappable(BoundaryNorm(self.levels, len(levels) - 1), ListedColormap(self.colours))
        self.beyond = ("max" if sign > 0 else "min") if highest > 1.02 * levels[-1] else "neither"

    def __call__(self, values: Array) -> Array:
        # A round nominal stress often lies on a level, where the least error would mottle the whole shank.
        edges = self.levels[1:-1] - 0.02 * (self.levels[1] - self.levels[0])
        return self.colours[np.searchsorted(edges, values[..., 0])]


def save_field_picture(evaluation: Evaluation, path: str | os.PathLike[str]) -> None:
    """Write the picture of the elastic stress as a PNG."""
    save_figure(partial(draw_field, evaluation), path)


def draw_field(evaluation: Evaluation) -> "Figure":
    field, hot_spot, shape = evaluation.elastic.field, evaluation.elastic.hot_spot, evaluation.case.shape
    if field is None or hot_spot is None:
        raise InputError(Fault("geometry", "has no stress field to draw", "use a built-in shape or an fe-result"))
    spot, mesh = hot_spot, field.mesh()
    units = evaluation.case.report.units
    surface, shown = surface_of(mesh), shown_stress(evaluation, spot).in_units(units)
    values, peak = shown.of(mesh.stress[surface.nodes])[:, None], float(shown.of(spot.stress))
    singular = any(warning.code == "sharp-corner" for warning in evaluation.warnings)
    bands = Bands(np.clip(values, -abs(peak), abs(peak)) if singular else values, peak, -1 if shown.compressive else 1)
    crack = spot.crack_direction(-shown.state if shown.compressive else shown.state)
    reach = panels.root_reach(evaluation)
    stress = f"{float(f'{peak:.4g}'):g} {shown.unit}".rstrip()
    subtitle = f"Elastic: {stress} at the hot spot, {panels.place(spot.position, reach, units)}"
    height = 4.2 if surface.plane else 7.0
    figure = panels.new_figure(height, shown.title, subtitle)

    on_facets = _on_facets(spot.position) if shape and isinstance(shape.body(), Revolved) else spot.position
    box = (0.15, 0.8, 4.2, 2.6) if surface.plane else (0.15, 3.85, 7.7, 2.55)
    whole = panels.panel(figure, box)
    camera = overview(surface, look_at(surface, on_facets, spot.normal, shape), box[2] / box[3])
    panels.whole_part(whole, surface, camera, values, bands, units)
    entries = {"Hot spot": panels.mark(whole, camera.project(on_facets))}
    if not surface.plane:
        near = panels.panel(figure, (0.15, 0.8, 4.0, 2.7), "The surface at the hot spot")
        close = camera.close_up(on_facets, min(1.6 * reach, 0.6 * camera.half[1]), 4.0 / 2.7)
        panels.draw_surface(near, surface, close, values, bands)
        panels.scale_bar(near, close, units)
        panels.mark(near, np.zeros(2))
        along = camera.axes[:2] @ crack
        along /= max(float(np.linalg.norm(along)), 1e-12)
        for axes, view, share in ((whole, camera, 0.2), (near, close, 0.4)):
            ends = view.project(on_facets)[:2] + np.outer([-1, 1], along) * share * view.half[1]
            entries["Direction of the surface crack"] = panels.stroke(axes, ends, linewidth=1.6)

    section = panels.panel(
        figure, (5.15, 0.8, 2.7, 2.7), "The root" if surface.plane else "Section through the hot spot"
    )
    entries |= _draw_section(section, evaluation, cut_through(spot, crack, shape, surface.plane), shown, bands, reach)
    bar = panels.panel(figure, (8.05, 0.8, 0.16, height - 1.5))
    scale = figure.colorbar(bands.scale, cax=bar, ticks=bands.levels, extend=bands.beyond, format="{x:g}")
    scale.ax.set_title(shown.unit, loc="left", fontsize=10, color=INK)
    scale.minorticks_off()
    panels.legend(figure, entries)
    return figure


def _on_facets(position: Array) -> Array:
    """A point of a turned bar, moved onto the polygon that stands for its circle."""
    half = math.pi / AROUND
    shrink = math.cos(half) / math.cos(math.atan2(position[2], position[1]) % (2 * half) - half)
    return position * [1, shrink, shrink]


def _draw_section(
    axes: "Axes", evaluation: Evaluation, cut: Cut, shown: Shown, bands: Bands, reach: float
) -> dict[str, Any]:
    field, hot_spot = evaluation.elastic.field, evaluation.elastic.hot_spot
    assert field is not None and hot_spot is not None
    spot, inward = hot_spot, cut.axes @ hot_spot.normal
    centre = 0.1 * reach * inward

    def value_at(points: Array) -> Array:
        return shown.of(field.stress_at(spot.position + (centre + reach * points) @ cut.axes))

    values = sample(value_at, float(np.diff(bands.levels)[0]) / 2)
    inside = np.isfinite(values)
    image = np.where(inside[..., None], bands(values[..., None]), 1.0)
    image[1:][inside[1:] != inside[:-1]] = image[:, 1:][inside[:, 1:] != inside[:, :-1]] = 0.2
    unit, size = shown_unit("mm", evaluation.case.report.units)
    panels.show(axes, image, (centre - reach) / size, (centre + reach) / size)
    axes.locator_params(nbins=4)
    axes.set_xlabel(f"{cut.names[0]}, {unit} from the hot spot", fontsize=9.5, color=INK, labelpad=2)
    axes.set_ylabel(f"{cut.names[1]}, {unit} from the hot spot", fontsize=9.5, color=INK, labelpad=2)
    depth = float(evaluation.problem.profile.distance[-1])
    line = panels.stroke(
        axes, np.outer([0, min(depth, 3 * reach) / size], inward), linewidth=1.1, linestyle=(0, (4, 3))
    )
    entries = {"Line of the profile": line}
    length = (evaluation.assessment.effective_stress or {}).get("critical_distance") or 0.0
    if 0.08 * reach < 2 * length < min(depth, reach):
        entries["Depth 2L"] = panels.stroke(
            axes, 2 * length / size * inward[None], marker="D", markersize=4, linestyle=""
        )
    panels.mark(axes, np.zeros(2))
    return entries
