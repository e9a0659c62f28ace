"""What the picture of the stress shows."""

import math
import os
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.tensors import Array, principal_extremes
from notchwise.geometries.bodies import Revolved
from notchwise.life.cycles.loading import peak_states
from notchwise.pipeline.evaluation import Evaluation
from notchwise.postprocess.hot_spot import HotSpot
from notchwise.postprocess.whole_part import AROUND
from notchwise.reporting.pictures.camera import View, look_at
from notchwise.reporting.pictures.cut import HALVINGS, Cut, cut_through, sample
from notchwise.reporting.pictures.framing import place, root_reach
from notchwise.reporting.pictures.stress_figure import BANDS, FieldScene, Section, Span, draw_field
from notchwise.reporting.pictures.surface import Surface, surface_of
from notchwise.reporting.plots import png_of, save_figure
from notchwise.reporting.units import shown_unit


@dataclass(frozen=True, eq=False)
class Shown:
    """The stress that is drawn: the first principal at the load's peak, or the third where the root is never pulled."""

    state: Array
    compressive: bool
    title: str
    unit: str

    def of(self, stress: Array) -> Array:
        return principal_extremes(self.state @ stress)[self.compressive]

    def crack(self, spot: HotSpot) -> Array:
        return spot.crack_direction(-self.state if self.compressive else self.state)

    def text(self, spot: HotSpot) -> str:
        """The stress there, with its unit."""
        return f"{float(f'{float(self.of(spot.stress)):.4g}'):g} {self.unit}".rstrip()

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


def save_field_picture(evaluation: Evaluation, path: str | os.PathLike[str]) -> None:
    """Write the picture of the elastic stress as a PNG."""
    save_figure(partial(draw_field, field_scene(evaluation)), path)


def field_png(evaluation: Evaluation) -> bytes:
    """The same picture, with no file."""
    return png_of(partial(draw_field, field_scene(evaluation)))


@np.errstate(all="ignore")
def field_scene(evaluation: Evaluation, surface: Surface | None = None) -> FieldScene:
    """`surface` saves finding that of the field's mesh when it is already known."""
    field, spot, shape = evaluation.elastic.field, evaluation.elastic.hot_spot, evaluation.case.shape
    if field is None or spot is None:
        raise InputError(Fault("geometry", "has no stress field to draw", "use a built-in shape or an fe-result"))
    mesh, units = field.mesh(), evaluation.case.report.units
    surface = surface or surface_of(mesh)
    shown = shown_stress(evaluation, spot).in_units(units)
    values = shown.of(mesh.stress[surface.nodes])
    span, crack, reach = colour_span(evaluation, shown, values), shown.crack(spot), root_reach(evaluation)
    cut, narrowest_band = cut_through(spot, crack, shape, surface.plane), (span.top - span.bottom) / BANDS
    on_facets = _on_facets(spot.position) if shape and isinstance(shape.body(), Revolved) else spot.position
    return FieldScene(
        title=shown.title,
        subtitle=f"Elastic: {shown.text(spot)} at the hot spot, {place(spot.position, reach, units)}",
        view=View(surface, look_at(surface, on_facets, spot.normal, shape), on_facets, reach, units),
        values=values,
        unit=shown.unit,
        span=span,
        crack=crack,
        section=section_along(cut, evaluation, shown, narrowest_band / 2, reach),
    )


def colour_span(evaluation: Evaluation, shown: Shown, values: Array) -> Span:
    assert evaluation.elastic.hot_spot is not None
    sign = -1 if shown.compressive else 1
    peak = sign * float(shown.of(evaluation.elastic.hot_spot.stress))
    if any(warning.code == "sharp-corner" for warning in evaluation.warnings):
        values = np.clip(values, -abs(peak), abs(peak))
    highest = float(np.nanmax(sign * values))
    # A singular corner of an imported mesh must not take the colours from the notch.
    top = (peak if highest < 1.02 * peak else min(highest, 2 * peak) if peak > 0 else highest) or 1.0
    least = float(np.nanmin(sign * values))
    bottom = least if least < -0.15 * abs(top) else 0.0
    return Span(bottom, max(top, 0.0), highest, sign)


def _on_facets(position: Array) -> Array:
    """A point of a turned bar, moved onto the polygon that stands for its circle."""
    half = math.pi / AROUND
    shrink = math.cos(half) / math.cos(math.atan2(position[2], position[1]) % (2 * half) - half)
    return position * [1, shrink, shrink]


def section_along(
    cut: Cut, evaluation: Evaluation, shown: Shown, step: float, reach: float, halvings: int = HALVINGS
) -> Section:
    """`step` and `halvings` say how finely to `sample` it."""
    field, spot = evaluation.elastic.field, evaluation.elastic.hot_spot
    assert field is not None and spot is not None
    inward = cut.axes @ spot.normal
    centre = 0.1 * reach * inward

    def value_at(points: Array) -> Array:
        return shown.of(field.stress_at(spot.position + (centre + reach * points) @ cut.axes))

    depth = float(evaluation.problem.profile.distance[-1])
    length = (evaluation.assessment.effective_stress or {}).get("critical_distance") or 0.0
    return Section(sample(value_at, step, halvings), cut.names, centre, inward, depth, length)
