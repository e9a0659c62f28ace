"""Kt over the range of one slider."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from notchwise.core.charts import Chart, Series
from notchwise.core.errors import InputError, SolverError
from notchwise.pipeline.elastic import solve_elastic
from notchwise.pipeline.inputs.case import Case
from notchwise.web.sliders import Slider, rounded, shape_at


class KtCurves:
    """One for each load. It is solved a point at a time, so that its job can be dropped in between."""

    def __init__(self, case: Case, table: Mapping[str, Any], slider: Slider, points: int) -> None:
        self._case, self._table, self._slider = case, table, slider
        spaced = np.geomspace if slider.is_logarithmic else np.linspace
        between = map(rounded, spaced(slider.low, slider.high, points)[1:-1])
        self.values = sorted({slider.low, *between, slider.value, slider.high})
        self._loads = case.loads if case.loading else case.geometry.loads
        self._factors: dict[tuple[str, float], float | None] = {}

    def solve(self, value: float) -> None:
        """A point that fails, or misses the tolerance, leaves a gap."""
        with suppress(InputError, SolverError):
            shape = shape_at(self._table, self._slider, value)
            elastic = solve_elastic(replace(self._case, geometry=shape)) if shape else None
            if elastic and all(warning.code != "not-converged" for warning in elastic.warnings):
                self._factors |= {(load, value): elastic.kt[load][self._case.section] for load in self._loads}

    def chart(self) -> Chart:
        slider = self._slider
        series = []
        for load in self._loads:
            factors = [self._factors.get((load, value)) or math.nan for value in self.values]
            series.append(Series(load.replace("_", " "), self.values, factors, "line-points"))
        return Chart(
            "kt",
            f"Kt against {slider.label.lower() if slider.unit else slider.label}",
            ", ".join(filter(None, [slider.label, slider.unit])),
            f"Kt, {self._case.section} section",
            tuple(series),
            log_x=slider.is_logarithmic,
            marks=((f"{slider.value:.4g}", slider.value),),
        )
