"""A study's charts of Kt: one for each family of shapes and each load."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from notchwise.core.charts import Chart
from notchwise.geometries import Shape
from notchwise.geometries.catalogue import SHAPES
from notchwise.pipeline.inputs.ratios import RATIOS, handbook_ratios
from notchwise.studies.curves import Plot

FAMILIES = 8  # the most that are drawn
# The dimensions that a chart of Kt has its own words for. Any other one goes into the title.
_CHARTED = ("radius", "depth", "thickness", "angle", "sides", "model")

Row = Mapping[str, Any]


@dataclass(frozen=True)
class _Subject:
    """What the cases of one chart share."""

    shape: str
    family: str
    load: str
    section: str
    axes: tuple[str, ...]  # the ratio of the radius, and that of the depth


def has_handbook_chart(row: Row) -> bool:
    """Whether the case is of a shape with one arc, whose Kt follows from its radius and its depth."""
    shape = SHAPES.get(row["geometry.shape"])
    return shape is not None and shape.section is not Shape.section


class KtCharts:
    """Kt against the radius ratio, with a curve per depth ratio; or the other way round if only the depth varies.

    A study that gives its shapes by the handbooks' ratios gets their axes and their net section.
    """

    def __init__(self) -> None:
        self.plots: dict[_Subject, tuple[Plot, Plot]] = {}

    def add(self, row: Row) -> None:
        shape = SHAPES[row["geometry.shape"]]
        family, families = _family(shape, row), {subject.family for subject in self.plots}
        if family not in families and len(families) == FAMILIES:
            return
        if by_ratios := any(f"geometry.{key}" in row for key in RATIOS):
            ratios = handbook_ratios({key.removeprefix("geometry."): value for key, value in row.items()})
        else:
            ratios = {f"{key}/{shape.size_key}": _over_size(shape, row, key) for key in ("radius", "depth")}
        (radius_name, radius), (depth_name, depth) = [*ratios.items(), ("", 0.0)][:2]
        equals = " = {:.6g}".format
        for load in shape.loads:
            section = "net" if by_ratios else row.get("load.section", "net")
            section = "gross" if row.get(f"kt.{load}.net") is None else section
            subject = _Subject(shape.name, family, load, section, (radius_name, depth_name))
            by_radius, by_depth = self.plots.setdefault(subject, (Plot(), Plot()))
            by_radius.add(depth_name + equals(depth) if depth else "", radius, row[f"kt.{load}.{section}"])
            by_depth.add(radius_name + equals(radius), depth, row[f"kt.{load}.{section}"])

    def charts(self) -> Iterator[Chart]:
        names: list[str] = []
        for subject, plots in self.plots.items():
            along = 0 if plots[0].longest > 1 else 1
            if plots[along].longest < 2:
                continue
            names.append(name := f"kt-{subject.shape}-{subject.load}")
            name += f"-{names.count(name)}" if names.count(name) > 1 else ""
            title, axis = f"Kt in {subject.load}: {subject.family}", subject.axes[along]
            chart = plots[along].chart(name, title, axis.replace("/", " / "), f"Kt, on the {subject.section} section")
            yield replace(chart, x_label=axis, log_x=False) if axis in RATIOS else chart


def _over_size(shape: type[Shape], row: Row, key: str) -> float:
    return float(f"{row.get(f'geometry.{key}', 0) / row[f'geometry.{shape.size_key}']:.9g}")


def _family(shape: type[Shape], row: Row) -> str:
    """All that sets a shape's Kt, other than its radius and its depth."""
    size, thickness = shape.size_key, _over_size(shape, row, "thickness")
    traits = {
        "U": row.get("geometry.angle") == 0,
        f"{row.get('geometry.angle', 0):g}° V": row.get("geometry.angle"),
        "both edges": row.get("geometry.sides") == 2,
        "plane strain": row.get("geometry.model") == "plane-strain",
        f"thickness/{size} = {thickness:.6g}": row.get("geometry.model") == "solid",
        f"bent at {row.get('load.bending.angle', 0):g}°": row.get("load.bending.angle"),
        "rotating": row.get("load.bending.rotating"),
        f"ν = {row.get('material.poisson_ratio', 0):g}": row.get("material.poisson_ratio", 0.3) != 0.3,
    }
    for name, key in shape.dimensions().items():
        value = row.get(f"geometry.{name}", key.default)
        if name not in (size, shape.narrow_key, *_CHARTED) and value is not None:
            scaled = key.kind == "length"
            traits[f"{name}/{size} = {value / row[f'geometry.{size}']:.6g}" if scaled else f"{name} = {value}"] = True
    return ", ".join([shape.name, *(text for text, holds in traits.items() if holds)])
