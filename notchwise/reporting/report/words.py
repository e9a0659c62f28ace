"""The keys of a case and of its result in words, with their units, and their values as text."""

import math
from collections.abc import Iterator, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from notchwise.core.charts import Verbatim
from notchwise.pipeline.inputs.case_keys import case_keys
from notchwise.pipeline.inputs.load_table import SHAPE_LOADS, STRAINS
from notchwise.reporting.report.page import Block, Table

Labels = Mapping[str, tuple[str, str]]
NOTHING = "–"
_BY_LOAD = ("fields", "file", "nominal_stress", "unit_load")  # tables whose keys are the names of loads
LISTED = 20  # the most values of a list that are written out

MATERIAL: Labels = {
    "youngs_modulus": ("Young's modulus E", "MPa"),
    "poisson_ratio": ("Poisson's ratio ν", ""),
    "yield_strength": ("Yield strength", "MPa"),
    "tensile_strength": ("Tensile strength", "MPa"),
    "cyclic.coefficient": ("Cyclic strength coefficient K′", "MPa"),
    "cyclic.exponent": ("Cyclic hardening exponent n′", ""),
    "strain_life.strength_coefficient": ("Fatigue strength coefficient σ_f′", "MPa"),
    "strain_life.strength_exponent": ("Fatigue strength exponent b", ""),
    "strain_life.ductility_coefficient": ("Fatigue ductility coefficient ε_f′", ""),
    "strain_life.ductility_exponent": ("Fatigue ductility exponent c", ""),
    "master_curve.coefficient": ("Master curve, coefficient k", "MJ/m³"),
    "master_curve.exponent": ("Master curve, exponent α", ""),
    "master_curve.limit": ("Master curve, limit ΔW_0", "MJ/m³"),
    "cyclic_plasticity.yield_stress": ("Armstrong-Frederick yield stress Y_0", "MPa"),
    "cyclic_plasticity.rate": ("Armstrong-Frederick rate C", ""),
    "cyclic_plasticity.saturation_stress": ("Armstrong-Frederick saturation stress X_sat", "MPa"),
    "critical_distance": ("Critical distance L", "mm"),
    "critical_distance.coefficient": ("Critical distance at one cycle", "mm"),
    "critical_distance.exponent": ("Exponent of the critical distance", ""),
    "limit_range": ("Fatigue limit, range", "MPa"),
    "threshold_range": ("Long-crack threshold, range", "MPa√m"),
    "knee_cycles": ("Life at the fatigue limit", "cycles"),
    "coefficient": ("Amplitude at one cycle", "MPa"),
    "scatter": ("Standard deviation of log10 of life", ""),
    "cycles_range": ("Lives that the tests covered", "cycles"),
    "fatemi_socie": ("Fatemi and Socie's k", ""),
    "extra_hardening": ("Extra hardening out of phase α", ""),
    "hardness": ("Hardness (a bare number is HB)", ""),
    "elongation": ("Elongation at fracture A", "%"),
    "effective_diameter": ("Effective diameter d_eff", "mm"),
    "fracture_toughness": ("Fracture toughness K_c", "MPa√m"),
    "crack_growth.coefficient": ("Paris's coefficient C, for MPa√m", "m/cycle"),
    "crack_growth.exponent": ("Paris's exponent n", ""),
    "crack_growth.ratio": ("Load ratio of those constants", ""),
    "total_life.strength_factor": ("Calibrated factor on the P_RAM curve", ""),
    "total_life.growth_factor": ("Calibrated factor on the rate of growth", ""),
    "critical_plane": ("Critical plane", ""),
    "endurance": ("Endurance", ""),
    "sn_curves": ("S-N curve", ""),
}


def _declared(table: str) -> Labels:
    """The labels of one table of a case. All the loads share theirs."""
    paths = {name: [part for part in name.split(".") if part not in SHAPE_LOADS] for name in case_keys()}
    return {
        ".".join(paths[name][1:]): (_label(paths[name], key.label), key.unit)
        for name, key in case_keys().items()
        if paths[name][0] == table
    }


def _label(path: list[str], label: str) -> str:
    """A strain has units of its own, and so labels that name it."""
    return f"{path[1].replace('_', ' ').capitalize()}, {label[:1].lower()}{label[1:]}" if path[1] in STRAINS else label


ANALYSIS = _declared("analysis")
INPUTS = {"geometry": _declared("geometry"), "material": MATERIAL, "load": _declared("load"), "analysis": ANALYSIS}
INPUTS |= {table: _declared(table) for table in ("surface", "safety", "report")}


def spelled(key: str) -> str:
    words = key.replace("_", " ")
    return words[:1].upper() + words[1:]


def number(value: float, figures: int = 4) -> str:
    if not math.isfinite(value):
        return NOTHING if math.isnan(value) else "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{figures}g}") + 0.0
    if 1e4 <= abs(rounded) < 1e9:
        return f"{rounded:,.9g}".replace("-", "−")
    digits, _, power = f"{rounded:.{figures}g}".partition("e")
    return (f"{digits}e{int(power)}" if power else digits).replace("-", "−")


def aligned(value: float | None) -> str:
    """Four figures, with the zeros that keep a column's points in line."""
    return f"{value:#.4g}".replace("-", "−") if value and 1e-3 <= abs(value) < 999.9 else text(value)


def percent(share: float | None) -> str:
    return NOTHING if share is None else f"{number(100 * share, 2)}\N{NO-BREAK SPACE}%"


def text(value: Any, figures: int = 4) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return {None: NOTHING, True: "yes", False: "no"}[value]
    if isinstance(value, Integral):
        return number(int(value), 9)
    if isinstance(value, Real):
        return number(float(value), figures)
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {text(inner, figures)}" for key, inner in value.items())
    if isinstance(value, list | tuple):
        joint = "; " if any(isinstance(inner, Mapping | list | tuple) for inner in value[:LISTED]) else ", "
        if len(value) > LISTED:
            return f"{joint.join(text(x, figures) for x in value[:3])}{joint}… ({len(value):,} values)"
        return joint.join(text(inner, figures) for inner in value) or "none"
    return str(value)


def vector(values: Any, decimals: int = 3) -> str:
    return "(" + ", ".join(number(round(x, decimals), 7) for x in values) + ")"


def labelled(values: Mapping[str, Any], labels: Labels, figures: int = 4) -> list[list[str]]:
    """Rows of a label, a value and its unit. A key with no label is spelled out, so that nothing is ever dropped."""
    return list(_rows(values, labels, figures, "", "", ""))


def _rows(
    values: Mapping[str, Any], labels: Labels, figures: int, parent: str, prefix: str, inherited: str
) -> Iterator[list[str]]:
    for key, value in values.items():
        own = labels.get(f"{parent}.{key}")
        label, unit = own or labels.get(key, (spelled(key), inherited))
        if prefix and not (own and parent == prefix.lower().replace(" ", "_")):
            label = f"{prefix}, {label[:1].lower()}{label[1:]}"
        if key in ("amplitude", "mean") and "unit" in values:
            unit = text(values["unit"])
        if labels is INPUTS["geometry"] and key in _BY_LOAD and isinstance(value, Mapping) and not _is_range(value):
            yield from ([Verbatim(f"{label}, {name}"), text(inner, figures), unit] for name, inner in value.items())
        elif labels is INPUTS["load"] and not parent and isinstance(value, Mapping) and _is_own_load(key, value):
            yield from _channel_rows(key, value, figures)
        elif isinstance(value, Mapping) and not _is_range(value):
            here = (prefix or spelled(key)) if any(name.startswith(f"{key}.") for name in labels) else label
            yield from _rows(value, labels, figures, key, here, unit)
        elif isinstance(value, list | tuple) and value and all(_is_curve(row) for row in value):
            for row in value:
                rest = {name: inner for name, inner in row.items() if name != "ratio"}
                yield from _rows(rest, labels, figures, key, f"{label} at R = {text(row['ratio'])}", "")
        elif unit == "%" and "unit" not in values:
            yield [label, text(100 * value, figures), unit] if isinstance(value, Real) else [label, text(value), ""]
        elif value is not None:
            yield [label, text(value, figures), unit]


def _is_own_load(name: str, table: Mapping[str, Any]) -> bool:
    """Whether a key of `[load]` is a name of the user's."""
    return name not in (*SHAPE_LOADS, *STRAINS) and not _is_range(table)


def _channel_rows(name: str, channel: Mapping[str, Any], figures: int) -> Iterator[list[str]]:
    """Its numbers are in its own unit, or in none."""
    for label, value, unit in _rows(channel, INPUTS["load"], figures, "channel", "", ""):
        own_unit = text(channel.get("unit", "")) if unit == "MPa" else unit
        yield [Verbatim(f"{name}, {label[:1].lower()}{label[1:]}"), value, own_unit]


def _is_range(value: Mapping[str, Any]) -> bool:
    return bool({"from", "to"} <= value.keys() or {"start", "stop"} <= value.keys())


def _is_curve(row: Any) -> bool:
    return isinstance(row, Mapping) and "ratio" in row and bool({"limit_range", "coefficient"} & row.keys())


def value_table(rows: list[list[str]], caption: str = "") -> list[Block]:
    return [Table((), rows, "lru", caption, "values")] if rows else []
