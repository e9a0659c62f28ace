"""A study's charts: the handbooks' Kt, gradient factors, S-N curves, and Kf, life and safety against a swept key."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from notchwise.core.charts import Chart, Series, Verbatim
from notchwise.geometries.catalogue import SHAPES
from notchwise.pipeline.inputs.case_keys import case_keys
from notchwise.pipeline.inputs.load_table import SHAPE_LOADS, STRAINS
from notchwise.pipeline.inputs.ratios import RATIOS
from notchwise.studies.curves import Plot
from notchwise.studies.journal import Journal
from notchwise.studies.kt_charts import KtCharts, has_handbook_chart
from notchwise.studies.table import Survey

_INPUTS = ("geometry.", "material.", "load.", "analysis.", "search.", "surface.", "safety.")
_RADII = ("geometry.radius", "geometry.r/d")

Row = Mapping[str, Any]


def study_charts(journal: Journal, survey: Survey) -> list[Chart]:
    swept = [key for key in survey.columns if key in survey.inputs and key.startswith(_INPUTS)]
    kt, trends, gradients = KtCharts(), _Trends(survey, swept), []
    for entry in journal:
        if (row := entry["row"])["status"] == "ok":
            if has_handbook_chart(row):
                kt.add(row)
            else:
                trends.add_kt(row)
            trends.add(row)
            if entry["curve"]:
                gradients.append((row, entry["curve"]))
    return [*kt.charts(), *_gradient_chart(gradients, swept), *trends.charts()]


class _Trends:
    """Lives against the load's level, and Kf and lives against another swept number: the radius, if it is one."""

    def __init__(self, survey: Survey, swept: list[str]) -> None:
        self.unit = "blocks" if "answer.blocks" in survey.columns else "cycles"
        paths = [key.split(".") for key in survey.columns]
        self.factors = [(path[1], ".".join(path)) for path in paths if path[0] == "kf" and path[2:] == ["value"]]
        self.lives = [(path[1], ".".join(path)) for path in paths if path[0] == "life" and path[2:] == [self.unit]]
        if len(self.lives) > 1:
            self.lives.insert(0, ("answer", f"answer.{self.unit}"))
        loads = dict.fromkeys(path[1] for path in paths if path[0] == "load" and path[2:] and path[1] not in STRAINS)
        levels = [
            "load.scale",
            *(f"load.{load}.{key}" for load in (*SHAPE_LOADS, *loads) for key in ("amplitude", "scale")),
        ]
        self.one_ratio = len(loads) == 1 and not any(
            path[-1] in ("mean", "offset") for path in paths if path[0] == "load"
        )
        numbers = [key for key in swept if key in survey.numeric]
        self.level = next((key for key in levels if key in numbers), "")
        self.along = next((key for key in (*_RADII, *numbers) if key in numbers and key not in levels), "")
        self.swept, self.load_units = swept, set[str]()
        self.plots: dict[tuple[str, str], Plot] = defaultdict(Plot)

    def add(self, row: Row) -> None:
        load = self.level.rpartition(".")[0]
        self.load_units.add(row.get(f"{load}.unit", "MPa" if load.removeprefix("load.") in SHAPE_LOADS else "as given"))
        for method, column in self.lives:
            keys = [*self.swept, "answer.method"] if method == "answer" else self.swept
            self.plots["sn", method].add(_label(row, keys, self.level), row.get(self.level), row.get(column))
            self._add_trend("life", method, row, column, keys)
        if along := self.along or self.level:
            for check in ("fatigue", "static"):
                label = _label(row, self.swept, along)
                self.plots["safety", check].add(label, row.get(along), row.get(f"safety.{check}.factor"))
        # Kf changes with the level of a load only if that changes its ratio or the mix of loads.
        keeps_kf = self.level == "load.scale" or self.one_ratio
        for method, column in self.factors:
            self._add_trend("kf", method, row, column, [key for key in self.swept if key != self.level or not keeps_kf])

    def add_kt(self, row: Row) -> None:
        """Against the swept dimension, for a shape that the handbooks have no axes for."""
        dimensions = [key for key in self.swept if key.startswith("geometry.")]
        for load in SHAPE_LOADS if self.along in dimensions and row["geometry.shape"] in SHAPES else ():
            section = "gross" if row.get(f"kt.{load}.net") is None else row.get("load.section", "net")
            if (kt := row.get(f"kt.{load}.{section}")) is not None:
                self.plots[f"kt-{section}", load].add(_label(row, dimensions, self.along), row.get(self.along), kt)

    def _add_trend(self, kind: str, method: str, row: Row, column: str, keys: Sequence[str]) -> None:
        """A curve's label holds every one of `keys` but that on the axis. With no other, the methods share a chart."""
        if len(self.swept) > 1:
            self.plots[kind, method].add(_label(row, keys, self.along), row.get(self.along), row.get(column))
        elif method != "answer":
            self.plots[kind, ""].add(method, row.get(self.along), row.get(column))

    def charts(self) -> Iterator[Chart]:
        life = f"{self.unit.capitalize()} to failure"
        key = case_keys().get(self.along)
        along = Verbatim(_words(self.along) + (" (mm)" if key and key.kind == "length" else ""))
        for (kind, method), plot in sorted(self.plots.items(), key=lambda item: (item[0][1] != "answer", item[0])):
            name, by = (f"{kind}-{method}".replace("_", "-"), f" by {method}") if method else (kind, "")
            by = " by the answer's method" if method == "answer" else by
            if plot.longest < 2:
                continue
            if kind == "kf" and method in ("peterson", "neuber"):  # these only echo the chart of Kt
                continue
            if kind.startswith("kt-"):
                yield plot.chart(name, f"Kt in {method}", along, f"Kt, on the {kind.removeprefix('kt-')} section")
            elif kind == "safety":
                x_label = along if self.along else Verbatim(_words(self.level))
                yield plot.chart(name, f"{method.capitalize()} safety factor, after FKM", x_label, "Safety factor")
            elif kind == "kf":
                yield plot.chart(name, f"Fatigue notch factor{by}", along, "Kf, on the load's section")
            elif kind == "life":
                yield plot.chart(name, f"Life{by}, without run-outs", along, life, "y")
            elif len(self.load_units) == 1:
                level = _words(self.level) + (f" ({min(self.load_units)})" if self.level.endswith("amplitude") else "")
                yield plot.chart(name, f"S-N curves{by}, without run-outs", Verbatim(level), life, "x")


def _words(key: str) -> str:
    table, _, rest = key.partition(".")
    name, dot, _ = rest.partition(".")
    if rest in RATIOS or (table == "load" and dot and name not in (*SHAPE_LOADS, *STRAINS)):
        return rest.replace(".", " ")  # as typed
    return rest.replace(".", " ").replace("_", " ").capitalize()


def _label(row: Row, keys: Sequence[str], skip: str = "") -> str:
    """The values of the keys, with the names of those that are numbers."""
    given = ((key.partition(".")[2], row[key]) for key in keys if key != skip and row.get(key) is not None)
    return ", ".join(_setting(name, value) for name, value in given)


def _setting(name: str, value: Any) -> str:
    """With all its figures, so that two values never share a label."""
    if isinstance(value, bool):
        return name if value else f"not {name}"
    return value if isinstance(value, str) else f"{name} {value:.10g}"


def _gradient_chart(curves: Sequence[tuple[Row, list[list[float]]]], swept: Sequence[str]) -> Iterator[Chart]:
    keys = [key for key in swept if key.startswith("geometry.") and len({row.get(key) for row, _ in curves}) > 1]
    if series := tuple(Series(Verbatim(_label(row, keys)), lengths, factors) for row, (lengths, factors) in curves):
        yield Chart("gradient-factors", "Stress gradient factor", "Crack length (mm)", "K_gr", series, log_x=True)
