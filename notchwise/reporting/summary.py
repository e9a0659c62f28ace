"""Results in a few readable lines."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

_KF_NAMES = {"point": "point method", "line": "line method", "peterson": "Peterson", "neuber": "Neuber"}
_READINGS = {"peak": "at the root", "point": "point method", "line": "line method"}
SPECIMEN_ROWS = {
    "strain": ("Axial strain", ""),
    "shear_strain": ("Shear strain", ""),
    "stress": ("Axial stress", "MPa"),
    "shear_stress": ("Shear stress", "MPa"),
}
VERDICTS = {"passes": "passes", "fails": "FAILS", "incomplete": "passes in fatigue, with no static check"}
UNIT_LOAD_HEADINGS = ["Load", "Unit load", "Its largest stress", "Minimum", "Maximum", "At the peak"]
_PROVISOS = {"sharp-corner": "at the rounded notches only", "key-frets": "with no key fitted"}
IN_PLANE = "A plate bends in its own plane, about the axis through its thickness."


def count(value: float) -> str:
    """A life, to three figures: more would claim an accuracy that no fatigue life has."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= rounded < 1e9 else f"{rounded:.3g}"


def life_text(life: Mapping[str, Any]) -> str:
    if life["runout"]:
        return "run-out: no failure is predicted"
    if life.get("blocks") is not None:
        return f"{count(life['blocks'])} blocks" + (f" ({count(life['cycles'])} cycles)" if life["cycles"] else "")
    return "not known; see the warnings" if life["cycles"] is None else f"{count(life['cycles'])} cycles"


def span_text(answer: Mapping[str, Any]) -> str:
    """The life in hours or kilometres, if the case gives a rate."""
    return "".join(f"{count(answer[key])} {key}" for key in ("hours", "kilometres") if answer.get(key))


def finish_text(surface: Mapping[str, Any]) -> str:
    words = [surface["finish"], "as no finish is given" if surface["assumed"] else f"Rz {surface['roughness']:g} µm"]
    return ", ".join(filter(None, words))


def _surface_text(result: Mapping[str, Any]) -> str:
    words, given = [finish_text(result["surface"])], result["case"].get("surface", {})
    if (factor := given.get("treatment_factor", 1)) != 1:
        words.append(f"treatment factor {factor:g}")
    if "residual_stress" in given:
        words.append("with a residual stress against depth")
    return ", ".join(words)


def required_life(safety: Mapping[str, Any]) -> str:
    """Of a `[safety]` table."""
    return next((f"{safety[key]:,.10g} {key}" for key in ("cycles", "blocks") if key in safety), "unlimited life")


def factor_text(check: Mapping[str, Any]) -> str:
    from notchwise.safety.verdict import rounded_down

    if check["factor"] is None:
        return "-" if check["required"] is None else "no limit"
    return rounded_down(check["factor"])


def utilisation_text(check: Mapping[str, Any]) -> str:
    """Rounded up, so that one that just fails never reads as 100 %."""
    return "-" if check["utilisation"] is None else f"{math.ceil(100 * check['utilisation'] - 1e-9)} %"


def geometry_text(geometry: Mapping[str, Any]) -> str:
    keys = {
        key: value
        for key, value in geometry.items()
        if isinstance(value, int | float) or key in ("model", "form", "file")
    }
    if isinstance(geometry.get("file"), Mapping):
        keys["file"] = ", ".join(geometry["file"].values())
    if isinstance(geometry.get("kt"), Mapping):
        keys = {f"kt in {load}": kt for load, kt in geometry["kt"].items()} | keys
    keys |= {name: value for name, value in geometry.get("parameters", {}).items() if not isinstance(value, str)}
    words = (f"{key} {value:g}" if isinstance(value, int | float) else str(value) for key, value in keys.items())
    return f"{geometry['shape']}: {', '.join(words)}".removesuffix(": ")


def kt_lines(kt: Mapping[str, Mapping[str, float | None]]) -> Iterator[str]:
    yield f"{'Kt':14}{'gross':>9}{'net':>9}{'error':>10}"
    for load, entry in kt.items():
        gross, net = ("-" if entry[key] is None else f"{entry[key]:#.4g}".rstrip(".") for key in ("gross", "net"))
        error = "-" if entry["error"] is None else f"{100 * entry['error']:.2g} %"
        yield f"  {load:13}{gross:>8}{net:>9}{error:>10}"


def unit_load_rows(unit_loads: Mapping[str, Mapping[str, Any]]) -> list[list[str]]:
    """Under UNIT_LOAD_HEADINGS. A load with no unit is a multiple of its field as it was solved."""
    return [
        [
            name,
            f"{entry['size']:.10g} {entry['unit']}" if entry["unit"] else "as solved",
            f"{entry['peak_stress']:.4g} MPa",
            *(f"{entry[key]:.5g} {entry['unit'] or '×'}" for key in ("min", "max", "at_peak")),
        ]
        for name, entry in unit_loads.items()
    ]


def notch_rows(result: Mapping[str, Any]) -> list[list[str]]:
    """The headings, and then each notch with its Kt under the case's loads. The one that governs has a star."""
    load_table = result.get("case", {}).get("load", {})
    section, first = load_table.get("section", "gross"), result["notches"][0]
    loads = [load for load in first["kt"] if load in load_table] or list(first["kt"])
    axes = (
        "xyz" if any(abs(each["position"][2]) > 0.1 * abs(each["position"][1]) for each in result["notches"]) else "xy"
    )
    rows = [["Notch", *(f"{axis}, mm" for axis in axes), "Radius, mm", *(f"Kt, {load}" for load in loads), "Error"]]
    rows[0][0] += f" (Kt {section})"
    rows[0] += ["Safety factor"] * ("safety_factor" in first) + ["Life"] * ("cycles" in first)
    for notch in result["notches"]:
        row = [f"{notch['number']}{' *' * notch.get('governs', False)}"]
        row += [f"{round(length, 2) + 0.0:g}" for length in notch["position"][: len(axes)]] + [f"{notch['radius']:.3g}"]
        row += [f"{notch['kt'][load][section]:.3f}" for load in loads] + [f"{100 * notch['error']:.2g} %"]
        row += [factor_text({"factor": notch["safety_factor"], "required": 1})] if "safety_factor" in notch else []
        rows.append(row + ([life_text(notch).partition(":")[0].partition(" (")[0]] if "cycles" in notch else []))
    return rows


def table_lines(headings: list[str], *body: list[str]) -> Iterator[str]:
    rows = [headings, *([f"  {name}", *rest] for name, *rest in body)]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        yield name.ljust(first) + "".join(cell.rjust(width + 3) for cell, width in zip(cells, widths, strict=True))


def vector_text(vector: list[float], digits: int = 3) -> str:
    return "(" + ", ".join(f"{round(x, digits) + 0.0:g}" for x in vector) + ")"


def case_lines(result: Mapping[str, Any]) -> list[str]:
    """What was assessed."""
    case = result["case"]
    lines = [*filter(None, [case.get("name"), geometry_text(case["geometry"])])]
    if name := case["material"].get("name"):
        lines.append(f"material: {name}{_strengths_at_size(case['material'])}")
    if "surface" in result and (result["life"] or "safety" in result) and "specimen" not in result:
        lines.append(f"surface: {_surface_text(result)}")
    return lines


def summarise(result: Mapping[str, Any]) -> str:
    case, lines = result["case"], case_lines(result)
    lines += [f"units: {each['message']}" for each in result.get("notices", ()) if each["code"] == "unit-assumed"]
    if "safety" in result:
        lines += ["", *_safety_lines(result)]
    if result.get("answer"):
        lines += ["", *_answer_lines(result)]
    if "search" in result:
        lines += ["", *_search_lines(result["search"])]
    lines += ["", *kt_lines(result["kt"])] if result["kt"] else []
    lines += (
        ["", *table_lines(UNIT_LOAD_HEADINGS, *unit_load_rows(result["unit_loads"]))] if "unit_loads" in result else []
    )
    if bends_in_plane(case):
        lines.append(f"  {IN_PLANE}")
    lines += ["", *table_lines(*notch_rows(result))] if len(result.get("notches", ())) > 1 else []
    lines += ["", *(f"{label:18}{text}" for label, text in _facts(result))]
    if result["life"]:
        lines += ["", "Life", *(f"  {name:19}{_life_and_factor(life)}" for name, life in result["life"].items())]
    if result["skipped"]:
        lines += ["", "Left out", *(f"  {name:19}{reason}" for name, reason in result["skipped"].items())]
    return "\n".join(lines).rstrip()


def bends_in_plane(case: Mapping[str, Any]) -> bool:
    """Whether the case is a plate whose bending is shown or applied."""
    is_plate = case["geometry"].get("model") in ("plane-stress", "plane-strain", "solid")
    loads = case.get("load", {}).keys() & {"tension", "bending", "pin"}
    return is_plate and case["geometry"]["shape"] != "lug" and (not loads or "bending" in loads)


def proviso(result: Mapping[str, Any]) -> str:
    """What must follow a life or a verdict that leaves out a likely place of failure, with its comma."""
    return "".join(f", {_PROVISOS[each['code']]}" for each in result.get("notices", ()) if each["code"] in _PROVISOS)


def split_warnings(result: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The dangers, and the other warnings. A result of format 1 may have no severities."""
    dangers = [notice["message"] for notice in result.get("notices", ()) if notice["severity"] == "danger"]
    return dangers, [warning for warning in result["warnings"] if warning not in dangers]


def warning_lines(warnings: Iterable[str], danger: bool = False) -> list[str]:
    """Dangers end with an empty line, which sets them apart from the summary below."""
    lines = [f"warning: DANGER: {text}" if danger else f"warning: {text}" for text in warnings]
    return [*lines, ""] if danger and lines else lines


def _strengths_at_size(material: Mapping[str, Any]) -> str:
    if not material.keys() >= {"effective_diameter", "tensile_strength", "yield_strength"}:
        return ""
    from notchwise.materials.constants import Material
    from notchwise.materials.grades import grade_of

    strengths = f"Rm {material['tensile_strength']:.0f} and Rp {material['yield_strength']:.0f} MPa"
    grade = grade_of(Material.parse(material))
    condition = f", {grade.condition}" if grade else ""
    return f"{condition}; {strengths} at a size of {material['effective_diameter']:g} mm"


def _life_and_factor(life: Mapping[str, Any]) -> str:
    factor = life.get("notch_factor")
    text = f"{life_text(life):19}  notch factor {factor:.3f}" if factor else life_text(life)
    if life["cycles"] and life.get("growth"):
        text += f"; {count(life['initiation'])} cycles to a crack, {count(life['growth'])} of growth"
    return text


def _safety_lines(result: Mapping[str, Any]) -> Iterator[str]:
    safety = result["safety"]
    verdict = VERDICTS[
        "passes" if safety["verdict"] == "incomplete" and safety["static"]["required"] else safety["verdict"]
    ]
    yield f"{'Verdict':18}{verdict}, for {required_life(result['case']['safety'])}{proviso(result)}"
    yield f"{'Safety, after FKM':18}{'factor':>6}{'required':>10}{'utilisation':>13}"
    for name in ("fatigue", "static"):
        check = safety[name]
        required = "-" if check["required"] is None else f"{check['required']:.2f}"
        below = f"   {check['depth']:.2g} mm under the surface" if check.get("depth") else ""
        yield f"  {name:14}{factor_text(check):>8}{required:>10}{utilisation_text(check):>13}{below}"


def _answer_lines(result: Mapping[str, Any]) -> Iterator[str]:
    answer = result["answer"]
    headline = f"{life_text(answer)}, by {answer['method']}" if answer["method"] else "no life"
    headline += proviso(result) if answer["method"] else ""
    yield f"{'Answer':18}{headline}" + (f"; {span}" if (span := span_text(answer)) else "")
    yield from textwrap.wrap(
        answer["reason"], 110, initial_indent=" " * 18, subsequent_indent=" " * 18, break_on_hyphens=False
    )
    if codes := [notice["code"] for notice in result["notices"] if notice["severity"] == "danger"]:
        yield f"{'Dangers':18}{', '.join(dict.fromkeys(codes))}"


def _search_lines(search: Mapping[str, Any]) -> Iterator[str]:
    yield search["message"]
    for prefix, value, note in (("", search["run_at"], ""), ("given_", search.get("given_value"), ", as given")):
        if f"{prefix}safety_factor_life" in search:
            factors = (search[f"{prefix}safety_factor_{key}"] for key in ("load", "life"))
            load, life = ("no finite value" if factor is None else f"{factor:#.4g}".rstrip(".") for factor in factors)
            yield f"Reserve at {value:g}{note}: {load} on load, {life} on life (by the life; not a safety factor)"


def _specimen_facts(values: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    for key, (label, unit) in SPECIMEN_ROWS.items():
        if f"{key}_amplitude" in values:
            yield label, f"{values[f'{key}_mean']:.4g} ± {values[f'{key}_amplitude']:.4g} {unit}".rstrip()
    if factor := values.get("nonproportionality"):
        yield "Out of phase", f"F = {factor:.2f}"


def _facts(result: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    spot, effective = result["hot_spot"], result["effective_stress"]
    yield from _specimen_facts(result.get("specimen", {}))
    if spot["position"]:
        yield (
            "Hot spot",
            f"{vector_text(spot['position'], 2)} mm; crack along {vector_text(spot['crack_direction'], 2)}",
        )
    if spot["relative_gradient"] is not None:
        yield "Stress gradient", f"{spot['relative_gradient']:.3g} /mm, relative"
    if effective and (effective["range"] or effective["max"]):
        length = f", L = {effective['critical_distance']:.3g} mm" if effective["method"] != "peak" else ""
        reading = _READINGS[effective["method"]] + length
        yield "Effective stress", f"range {effective['range']:.4g} MPa, maximum {effective['max']:.4g} MPa ({reading})"
    if tested := result.get("keyed_joint"):
        yield (
            "With a key",
            f"notch factor {tested['bending']:.2f} in bending, {tested['torsion']:.2f} in torsion (DIN 743)",
        )
    if result["kf"]:
        named = (f"{_KF_NAMES.get(key, key.replace('_', ' '))} {kf['value']:.3f}" for key, kf in result["kf"].items())
        yield f"Kf, {result['case']['load'].get('section', 'gross')}", ", ".join(named)
