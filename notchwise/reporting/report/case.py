"""The report of one case."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from notchwise.core.charts import Chart, Verbatim
from notchwise.core.tensors import COMPONENTS, first_principal, mises
from notchwise.life.cycles.loading import Blocks, History
from notchwise.pipeline.evaluation import Evaluation
from notchwise.pipeline.inputs.case import Case
from notchwise.reporting.report import lives, safety, signing, specimen
from notchwise.reporting.report.answer import answer
from notchwise.reporting.report.inches import in_inches
from notchwise.reporting.report.inputs import input_table, material_blocks, warning_blocks
from notchwise.reporting.report.page import Beside, Block, Pictures, Table, Text, chart_pictures, picture, write_page
from notchwise.reporting.report.sketch import sketch
from notchwise.reporting.report.words import (
    ANALYSIS,
    INPUTS,
    NOTHING,
    aligned,
    labelled,
    number,
    percent,
    text,
    value_table,
    vector,
)
from notchwise.reporting.summary import (
    IN_PLANE,
    UNIT_LOAD_HEADINGS,
    bends_in_plane,
    geometry_text,
    notch_rows,
    split_warnings,
    unit_load_rows,
)
from notchwise.reporting.units import shown_unit

Data = Mapping[str, Any]

_READINGS = {
    "peak": "the stress at the root",
    "point": "point method: the stress at L/2",
    "line": "line method: the mean over 2L",
}
_EFFECTIVE = {
    "method": ("Taken as", ""),
    "critical_distance": ("Critical distance L", "mm"),
    "range": ("Range", "MPa"),
    "max": ("Maximum", "MPa"),
    "mean": ("Mean", "MPa"),
    "ratio": ("Ratio R at the root", ""),
    "notch_factor": ("Over the nominal amplitude", ""),
}
_PLASTIC = {
    "nominal_stress": ("Nominal stress", "MPa"),
    "limit_load": ("Limit load, as a nominal stress", "MPa"),
    "elastic_stress": ("Elastic von Mises stress at the root", "MPa"),
    "net_plastic_strain": ("Mean plastic strain of the net section", ""),
    "error": ("Estimated error of the root strain", "%"),
    "closer_rule": ("Rule that is closer to the model", ""),
}
_ROOT = {
    "stress": "Von Mises stress, MPa",
    "strain": "Equivalent strain",
    "principal_stress": "First principal stress, MPa",
    "principal_strain": "First principal strain",
    "energy": "Strain energy density, MJ/m³",
}


def case_sketch(case: Case, governing: int = 0) -> list[Block]:
    """The part under its loads. Stresses from elsewhere have none."""
    angle = None if case.load.rotating else case.load.bending_angle
    return sketch(case.shape, list(case.load.given), angle, case.report.units, governing) if case.shape else []


def write_case_report(evaluation: Evaluation, result: Data, charts: Sequence[Chart], path: Path) -> None:
    """Write the page to `path`. It takes in the pictures that lie beside it."""
    case, folder = evaluation.case, Path(path).parent
    own = [chart for life in evaluation.assessment.lives.values() for chart in life.charts]
    plastic = evaluation.plastic.charts if evaluation.plastic else ()
    load, haigh = ([chart for chart in charts if chart.name == name] for name in ("load", "haigh"))
    others = [chart for chart in charts if chart.name not in {taken.name for taken in (*own, *plastic, *load, *haigh)}]
    units = case.report.units
    dangers, routine = split_warnings(result)
    sections = {
        "Answer": answer(result, case.loads, case.section),
        "Warnings": warning_blocks(routine, bool(dangers)),
        "What was allowed for": signing.scope(result),
        "The notch": case_sketch(case, evaluation.elastic.notch),
        "Inputs": specimen.inputs(result["case"])
        if evaluation.specimen
        else _inputs(evaluation, result["case"], chart_pictures(load, folder)),
        "Unit loads": _unit_loads(result),
        "Safety check": safety.working(result, chart_pictures(haigh, folder)),
        "Kt and mesh convergence" if "convergence" in result else "Kt": kt_blocks(result) + _convergence(result),
        "Stresses" if evaluation.specimen else "Elastic stresses": _stresses(evaluation, result, folder)
        + chart_pictures(others, folder),
        "Life by each method": lives.methods(evaluation, result, folder),
        "Fatigue notch factor Kf": lives.notch_factors(result, case.section),
        "The methods side by side" if len(result["life"]) > 1 else "Life over the surface": lives.side_by_side(
            result, folder
        ),
        "Left out": lives.left_out(result),
        "Elastic-plastic model": _plastic(result.get("elastic_plastic")) + chart_pictures(plastic, folder),
    }
    geometry = geometry_text(result["case"]["geometry"])
    if units == "inch":
        sections = {name: [in_inches(block) for block in blocks] for name, blocks in sections.items()}
        geometry = geometry_text(_geometry_in_inches(result["case"]["geometry"]))
    title = case.name or case.report.part
    subtitle = " · ".join(filter(None, [title and geometry, case.material.name]))
    head = signing.signatures(result["case"])
    write_page(path, title or geometry, subtitle, case.notes, sections, head=head, units=units)


def _geometry_in_inches(geometry: Data) -> Data:
    sizes = {key: shown_unit(unit, "inch")[1] for key, (_, unit) in INPUTS["geometry"].items()}
    return {
        key: float(f"{value / sizes[key]:.5g}") if isinstance(value, float) and key in sizes else value
        for key, value in geometry.items()
    }


def _inputs(evaluation: Evaluation, tables: Data, load_picture: list[Block]) -> list[Block]:
    case = evaluation.case
    origin = f"From {case.source.name}" if case.source else "As given"
    blocks = input_table("geometry", tables["geometry"])
    if not case.has_nominal_stress:
        blocks += input_table("load", tables["load"])
    elif case.loading is not None:
        samples = case.loading.samples()
        if isinstance(case.loading, History | Blocks):
            least, most = samples.min(axis=0), samples.max(axis=0)
        else:
            least, most = (case.loading.mean + sign * np.abs(case.loading.amplitude) for sign in (-1, 1))
        rows = [[load, number(a), number(b)] for load, a, b in zip(case.loads, least, most, strict=True)]
        caption = f"Nominal stress, {case.section} section"
        caption += f", {len(samples):,} samples" if isinstance(case.loading, History) else ""
        blocks += input_table("load", tables["load"])
        blocks.append(Table(("Load", "Minimum, MPa", "Maximum, MPa"), rows, "lrr", caption))
    settings = labelled(tables["analysis"], ANALYSIS)
    half = len(settings) // 2
    service = [*_surface(case), *input_table("safety", tables.get("safety", {}))]
    return [
        Text(f"{origin}, with every default filled in.", "note"),
        Beside([*blocks, *load_picture], [*material_blocks(tables["material"]), *service]),
        Beside(value_table(settings[:half], "Analysis"), value_table(settings[half:], "Analysis, continued")),
    ]


def _surface(case: Case) -> list[Block]:
    """A residual stress from a file is listed too."""
    if (table := case.surface_table) is None:
        return []
    keys = table.model_dump(exclude_none=True, exclude={"residual_stress"}) | {"roughness": table.rz}
    blocks = input_table("surface", keys)
    if layer := case.surface.residual:
        shown = np.unique(np.linspace(0, len(layer.depth) - 1, 20).round().astype(int))
        rows = [
            [number(depth), number(stress)]
            for depth, stress in zip(layer.depth[shown], layer.stress[shown], strict=True)
        ]
        origin = f", from {table.residual_stress}" if isinstance(table.residual_stress, str) else ""
        blocks.append(Table(("Depth, mm", "Stress, MPa"), rows, "rr", f"Residual stress{origin}", "dense"))
    return blocks


def _unit_loads(result: Data) -> list[Block]:
    if "unit_loads" not in result:
        return []
    note = (
        "Each field is multiplied by its channel over its unit load, and the tensors are added. These loads have no "
        "common nominal stress, so there is no notch factor and no check of the section."
    )
    return [Table(UNIT_LOAD_HEADINGS, unit_load_rows(result["unit_loads"]), "lrrrrr"), Text(note, "note")]


def kt_blocks(result: Data) -> list[Block]:
    if not result["kt"]:
        return []
    rows = [[load, aligned(kt["gross"]), aligned(kt["net"]), percent(kt["error"])] for load, kt in result["kt"].items()]
    note = "Kt is the largest first principal stress on the notch over the nominal stress (nominal shear for torsion)."
    if bends_in_plane(result["case"]):
        note += f" {IN_PLANE}"
    if "convergence" not in result:
        note += " These stresses were given, not solved here, so their error is not known."
    return [
        Table(("Load", "Kt, gross", "Kt, net", "Estimated error"), rows, "lrrr"),
        Text(note, "note"),
        *_notches(result),
    ]


def _notches(result: Data) -> list[Block]:
    if len(result.get("notches", ())) < 2:
        return []
    header, *rows = notch_rows(result)
    note = "The life and the safety factor are those of the worst notch, which need not have the highest stress."
    return [
        Table(header, rows, "l" + "r" * (len(header) - 1), "Each notch, as numbered in the sketch", "dense"),
        Text(note, "note"),
    ]


def _convergence(result: Data) -> list[Block]:
    if not (steps := result.get("convergence")):
        return []
    loads, tolerance = list(steps[0]["kt"]), result["case"]["analysis"]["tolerance"]
    header = ["Element order", "Elements", "Unknowns", *(f"Kt, {load}" for load in loads), "Estimated error"]
    rows = [
        [text(step[key]) for key in ("order", "elements", "unknowns")]
        + [f"{step['kt'][load]:.4f}" for load in loads]
        + [percent(step["error"])]
        for step in steps
    ]
    errors = [kt["error"] for kt in result["kt"].values()]
    verdict = "meets" if all(error is not None and error <= tolerance for error in errors) else "does not meet"
    note = (
        f"The estimated error {verdict} the tolerance of {percent(tolerance)}. Each row gives the gross Kt at fixed "
        "points of the notch; the final Kt is then sought between those points."
    )
    if angle := result["case"]["load"].get("bending", {}).get("angle"):
        note += f" Here bending is at 0°, and in the table above at {number(angle)}°."
    return [Table(header, rows, "r" * len(header), "The solves, in order", "dense"), Text(note, "note")]


def _stresses(evaluation: Evaluation, result: Data, folder: Path) -> list[Block]:
    if evaluation.specimen:
        return specimen.stresses(result["specimen"])
    blocks: list[Block] = []
    description = "Elastic stress, with the hot spot and the line along which the profile is read."
    if evaluation.elastic.field and (found := picture(folder / "field.png", description)):
        blocks.append(Pictures(found, wide=True))
    spot, rows = result["hot_spot"], []
    if spot["position"]:
        rows.append(["Position (x, y, z)", vector(spot["position"], 4), "mm"])
        rows.append(["Inward normal", vector(spot["normal"]), ""])
        rows.append(["Direction of the surface crack", vector(spot["crack_direction"]), ""])
        rows.append(["Its angle to the cross-section", text(round(spot["crack_angle"], 1)), "°"])
    if any(stress := spot["stress"]):
        rows += [
            [Verbatim(f"Nominal stress, {load}"), text(value), "MPa"] for load, value in spot["nominal_stress"].items()
        ]
        decimals = 3 - math.floor(math.log10(max(map(abs, stress))))
        for part in (slice(3), slice(3, 6)):
            rows.append([f"Stress ({', '.join(COMPONENTS[part])})", vector(stress[part], decimals), "MPa"])
        rows.append(["First principal stress", text(first_principal(np.array(stress)).round(decimals)), "MPa"])
        rows.append(["Von Mises stress", text(mises(np.array(stress))), "MPa"])
    if spot["relative_gradient"] is not None:
        rows.append(["Relative stress gradient", text(spot["relative_gradient"], 3), "1/mm"])
    table = value_table(rows, "The hot spot" + (", at the load's peak" if any(stress) else ""))
    effective = result["effective_stress"]
    if effective and (effective["range"] or effective["max"]):
        values = {key: effective[key] for key in _EFFECTIVE} | dict(effective)
        values["method"] = _READINGS[effective["method"]]
        caption = "Effective stress: elastic, with no residual stress"
        table = [Beside(table, value_table(labelled(values, _EFFECTIVE), caption))]
    return blocks + table


def _plastic(values: Data | None) -> list[Block]:
    if not values:
        return []
    roots = [values[name] for name in ("model", "neuber", "esed")]
    rows = [[label, *(text(root[key]) for root in roots)] for key, label in _ROOT.items()]
    rows.append(["Strain against the model's", NOTHING, *(percent(root["strain_deviation"]) for root in roots[1:])])
    facts = {key: value for key, value in values.items() if not isinstance(value, Mapping)}
    return [
        Text("Finite elements with von Mises yield, loaded once along the cyclic curve. No life above uses them."),
        *value_table(labelled(facts, _PLASTIC)),
        Table(("At the root", "Finite elements", "Neuber", "ESED"), rows, "lrrr"),
    ]
