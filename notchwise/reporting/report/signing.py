"""What someone who signs a report must see: whose it is, what it allows for, and where its constants come from."""

from collections.abc import Iterator, Mapping
from typing import Any

from notchwise.reporting.report.page import Block, Table
from notchwise.reporting.report.words import MATERIAL, spelled
from notchwise.reporting.summary import finish_text

Data = Mapping[str, Any]
YES, NO = "yes", "no"

_CONSTANTS = {key: label for key, (label, _) in MATERIAL.items()} | {
    "cyclic": "Cyclic curve",
    "strain_life": "Strain-life curve",
    "p_ram_curve": "P_RAM curve",
    "threshold_range": "Crack threshold",
    "endurance": "Fatigue limit of the lives",
    "hardness": "Hardness",
    "material_limit": "Fatigue limit of the safety check σ_W",
    "mean_sensitivity": "Mean-stress sensitivity M",
    "roughness": "Roughness Rz",
}
_ORIGINS = {
    "measured": "Measured: given in the case or its material file",
    "tabulated": "Tabulated: from a library or a standard",
    "estimated": "Estimated: from the strength or the group",
}


def signatures(case: Data) -> list[Block]:
    """For a case with `[safety]` or `[report]`. What it leaves blank can be filled in by hand."""
    if not case.keys() & {"safety", "report"}:
        return []
    part, revision, date, author, checker = (
        case.get("report", {}).get(key, "") for key in ("part", "revision", "date", "author", "checker")
    )
    rows = [["Part", part, "Revision", revision, "Date", date]]
    rows += [
        [role, name, "Signature", "", "Signed on", ""] for role, name in (("Author", author), ("Checker", checker))
    ]
    return [Table((), rows, "ululul", kind="signatures")]


def scope(result: Data) -> list[Block]:
    if not (result["life"] or "safety" in result) or "specimen" in result:
        return []
    columns = {"In the safety check": "safety" in result, "In the life": bool((result["answer"] or {}).get("method"))}
    rows = [
        [effect, *(cell for cell, shown in zip(cells, columns.values(), strict=True) if shown)]
        for effect, *cells in _effects(result)
    ]
    header = ("Allowed for", *(name for name, shown in columns.items() if shown))
    origins = [
        [_ORIGINS[origin], "; ".join(_CONSTANTS.get(key, spelled(key)) for key in keys) or "none"]
        for origin, keys in result["constants"].items()
    ]
    effects: list[Block] = [Table(header, rows, "l" * len(header), kind="dense")] if len(header) > 1 else []
    return [*effects, Table(("Constants", ""), origins, "ll", kind="formulas")]


def _effects(result: Data) -> Iterator[tuple[str, str, str]]:
    """Each with what the safety check and the answer make of it."""
    case, method = result["case"], (result["answer"] or {}).get("method")
    safety, surface, residual = case.get("safety", {}), case.get("surface", {}), case["load"].get("residual_stress")
    uses_surface = method not in result["surface"]["not_used_by"]
    notch = "yes, from the stresses solved here" if "convergence" in result else "yes, from the stresses given"
    yield "The notch", notch, notch
    if diameter := case["material"].get("effective_diameter"):
        size = f"yes, at an effective diameter of {diameter:g} mm"
    else:
        size = "no: the strengths are taken as the part's own"
    yield "Loss of strength with size", size, size
    finish = f"{NO if result['surface']['assumed'] else YES}: {finish_text(result['surface'])}"
    yield "Surface finish", finish, finish if uses_surface else "no: polished"
    if (treatment := surface.get("treatment_factor", 1)) != 1:
        treated = f"yes: a factor of {treatment:g}, as stated"
        yield "Surface treatment", treated, treated if uses_surface else NO
    if "residual_stress" in surface:
        yield "Residual stress, and a crack under the surface", YES, YES if uses_surface else NO
    elif residual:
        yield "Residual stress", YES if residual > 0 else "no: its depth is not known", "at the surface only"
    else:
        yield "Residual stress", "no: none is given", "no: none is given"
    overload = "the mean stays" if safety.get("overload") == "fixed-mean" else "the ratio stays"
    without_mean = method == "strain-life" and case["analysis"]["mean_stress"] == "none"
    yield "Mean stress", f"yes; in an overload {overload}", NO if without_mean else YES
    yield "Temperature", f"yes: {safety.get('temperature', 20):g} °C", "no: room temperature"
    survival = result["life"].get(method, {}).get("survival", 0.5)
    scatter = "no: half the parts fail sooner" if survival == 0.5 else f"yes: {100 * survival:g} % survive"
    yield "Scatter", "yes: cautious strengths, and the required factor", scatter
    static = "no: no yield strength" if "safety" in result and not result["safety"]["static"]["required"] else YES
    yield "Yield under the peak load", static, "with no margin"
    yield "Corrosion, fretting, wear, creep, welds, flaws, impact, buckling, deflection", NO, NO
