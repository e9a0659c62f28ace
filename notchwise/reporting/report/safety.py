"""The safety check in a report: its verdict, and every factor of its chain."""

from collections.abc import Mapping, Sequence
from typing import Any

from notchwise.reporting.report.page import Beside, Block, Card, Cards, Items, Table, Text
from notchwise.reporting.report.words import aligned, labelled, number, value_table, vector
from notchwise.reporting.summary import factor_text, proviso, required_life, utilisation_text

Data = Mapping[str, Any]

NO_BREAK = "\N{NO-BREAK SPACE}"
_HEADINGS = {"normal": "Normal σ_x", "transverse": "Transverse σ_y", "shear": "Shear τ"}
_CHAIN = {
    "amplitude": ("Amplitude σ_a", "MPa"),
    "mean": ("Mean σ_m", "MPa"),
    "material_limit": ("Fatigue limit of the material σ_W", "MPa"),
    "temperature_factor": ("Temperature factor K_T", ""),
    "gradient": ("Relative stress gradient G", "1/mm"),
    "area_support": ("Support by the area n_st", ""),
    "yield_support": ("Support by yield n_vm", ""),
    "crack_support": ("Support by the arrest of cracks n_bm", ""),
    "support": ("Support factor n", ""),
    "roughness_factor": ("Roughness factor K_R", ""),
    "notch_factor": ("Notch factor in the roughness term K_f", ""),
    "treatment_factor": ("Treatment factor K_V", ""),
    "grey_iron_factor": ("Grey-iron factor K_NL", ""),
    "design_factor": ("Design factor K_WK", ""),
    "part_limit": ("Fatigue limit of the part σ_WK", "MPa"),
    "equivalent_mean": ("Equivalent mean σ_mv", "MPa"),
    "mean_sensitivity": ("Mean-stress sensitivity M", ""),
    "mean_stress_factor": ("Mean-stress factor K_AK", ""),
    "endurable_amplitude": ("Amplitude at the knee σ_AK", "MPa"),
    "slope": ("Slope k", ""),
    "life_multiple": ("Life multiple of the spectrum A", ""),
    "allowed_damage": ("Allowed damage D_m", ""),
    "life_factor": ("Life factor K_BK", ""),
    "yield_limit": ("Limit by yield, 0.75·Rp·n_pl", "MPa"),
    "bearable_amplitude": ("Bearable amplitude σ_BK", "MPa"),
    "share": ("Share used, σ_a/σ_BK", ""),
}
_UNLESS_ONE = ("grey_iron_factor", "life_multiple", "allowed_damage")
_MARGINS = {
    "factor": ("Safety factor", ""),
    "load_margin": ("Margin on the loads j_S", ""),
    "material_margin": ("Margin on the material j_F", ""),
    "casting_margin": ("Margin for a casting j_G", ""),
    "required": ("Required factor", ""),
    "utilisation": ("Utilisation", "%"),
}
_FATIGUE = {
    "position": ("Worst point (x, y, z)", "mm"),
    "depth": ("Depth under the surface", "mm"),
    "residual_stress": ("Residual stress left there", "MPa"),
    "tensile_strength": ("Tensile strength of the part Rm", "MPa"),
    "stressed_area": ("Highly stressed area", "mm²"),
    "combined_share": ("Combined share a_v", ""),
    "out_of_phase_share": ("Added for stresses out of phase", ""),
} | _MARGINS
_STATIC = {
    "position": ("Worst point (x, y, z)", "mm"),
    "stress": ("Elastic equivalent stress at the peak", "MPa"),
    "temperature_factor": ("Temperature factor", ""),
    "yield_strength": ("Yield strength in service Rp", "MPa"),
    "triaxiality": ("Triaxiality h", ""),
    "bearable_strain": ("Bearable strain ε_t", ""),
    "limit_load_factor": ("Limit load factor K_p", ""),
    "plastic_support": ("Plastic support n_pl", ""),
} | _MARGINS
_EQUATIONS = (
    "σ_WK = K_T·σ_W/K_WK, with K_WK = [1 + (1/K_R − 1)/K_f]/(n·K_V); σ_AK = K_AK·σ_WK; σ_BK = K_BK·σ_AK",
    "Safety factor = 1/max(a_x, a_y, a_xy, a_v), with a = σ_a/σ_BK; for steel a_v = √(a_x² + a_y² − a_x·a_y + a_xy²)",
    "Static: safety factor = n_pl·Rp/σ, with n_pl = min(√(E·ε_t/Rp), K_p). Utilisation = required/safety factor",
)
_VERDICTS = {"passes": "Passes", "fails": "Fails", "incomplete": "Incomplete"}


def verdict(result: Data) -> list[Block]:
    if not (safety := result.get("safety")):
        return []
    scope = "in fatigue and statically" if safety["static"]["required"] else "no static check was made"
    scope += proviso(result)
    if failed := [name for name in ("fatigue", "static") if (safety[name]["utilisation"] or 0) > 1]:
        scope = f"the {' and the '.join(failed)} check"
    detail = f"{scope}; for {required_life(result['case']['safety'])}, after FKM"
    cards = [Card("Verdict", _VERDICTS[safety["verdict"]], detail, safety["verdict"])]
    for name in ("fatigue", "static"):
        if (check := safety[name])["required"]:
            detail = f"{check['required']:.2f} required; utilisation {utilisation_text(check).replace(' ', NO_BREAK)}"
            cards.append(Card(f"Safety factor, {name}", factor_text(check), detail))
    return [Cards(cards)]


def working(result: Data, haigh: Sequence[Block]) -> list[Block]:
    if not (safety := result.get("safety")):
        return []
    note = "On local elastic stresses, after the FKM guideline (6th edition). No conformity with it is claimed."
    if "blocks" in (result["answer"] or {}):
        note += " Stresses are those of the cycle that is worst once its mean is allowed for."
    fatigue, static = _values(safety["fatigue"], _FATIGUE, "Fatigue"), _values(safety["static"], _STATIC, "Static")
    blocks: list[Block] = [Text(note, "note"), Items(_EQUATIONS, "equations")]
    return [*blocks, *_chain(safety["fatigue"]), Beside([*fatigue, *haigh], static)]


def _chain(fatigue: Data) -> list[Block]:
    columns = [(_HEADINGS[name], chain) for name, chain in fatigue["components"].items()]
    for part in fatigue["out_of_phase"]:
        columns += [(f"{_HEADINGS[name]}\nout of phase", chain) for name, chain in part.items()]
    rows = []
    for key, (label, unit) in _CHAIN.items():
        values = [chain.get(key) for _, chain in columns]
        if any(value is not None for value in values) and not (key in _UNLESS_ONE and set(values) == {1}):
            rows.append([label, *(number(value) if key == "slope" else aligned(value) for value in values), unit])
    header = ("Fatigue, by component", *(heading for heading, _ in columns), "")
    return [Table(header, rows, "l" + "r" * len(columns) + "u", kind="chain")] if rows else []


def _values(check: Data, labels: Mapping[str, tuple[str, str]], caption: str) -> list[Block]:
    values = {key: check[key] for key in labels if check.get(key) or (key == "utilisation" and check["required"])}
    if "position" in values:
        values["position"] = vector(values["position"])
    return value_table(labelled(values, labels), caption)
