"""The part around a case's notch: its stressed area, its limit load and the shape of its crack."""

from dataclasses import replace

from notchwise.geometries import Shape
from notchwise.life.part import Part
from notchwise.life.problem import Problem
from notchwise.life.stress.effective import stress_factor
from notchwise.pipeline.elastic import Elastic
from notchwise.pipeline.inputs.case import Case
from notchwise.pipeline.inputs.sources import KnownKt
from notchwise.pipeline.models import parts


def part_of_case(case: Case, elastic: Elastic, problem: Problem, area: float | None) -> Part:
    """`area` is the highly stressed one, as the field gives it."""
    geometry = case.geometry
    if isinstance(geometry, Shape):
        turned = case.load.rotating or bool(case.load.bending_angle % 180)
        assert elastic.root is not None
        return parts.part_of_shape(geometry, elastic.root, case.loads, case.section, area, turned, elastic.walls)
    if isinstance(geometry, KnownKt):
        part = parts.part_of_known_kt(float(stress_factor(problem, "mises")))
    else:
        part = parts.part_of_import(area, is_solid=elastic.field is not None and not elastic.plane)
    if isinstance(geometry, KnownKt) or (case.load.section and case.has_nominal_stress):  # else of any unit
        part = replace(part, collapse_factors=parts.least_limit_factors(case.loads))
    return replace(part, stressed_area=geometry.stressed_area, assumed="") if geometry.stressed_area else part
