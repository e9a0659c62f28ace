"""The top of a case's report: the dangers, the verdict, the life to use, Kt, and the outcome of a design search."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from notchwise.pipeline.inputs.load_table import SHAPE_LOADS
from notchwise.reporting.report.page import Beside, Block, Card, Cards, Items, Table, Text
from notchwise.reporting.report.safety import verdict
from notchwise.reporting.report.words import INPUTS, labelled, percent, text, value_table
from notchwise.reporting.summary import life_text, proviso, span_text, split_warnings
from notchwise.reporting.units import shown_unit

Data = Mapping[str, Any]

_SEARCH = {
    "vary": ("Varied", ""),
    "value": ("Answer", ""),
    "reached": ("Target reached", ""),
    "run_at": ("The case below was run at", ""),
    "bounds": ("Bounds", ""),
    "safety_factor_load": ("Reserve on load", ""),
    "safety_factor_life": ("Reserve on life", ""),
    "given_value": ("Value as given", ""),
    "given_safety_factor_load": ("As given, reserve on load", ""),
    "given_safety_factor_life": ("As given, reserve on life", ""),
    "monotonic": ("Changes one way throughout", ""),
    "evaluations": ("Cases evaluated", ""),
}


def repeats(life: Data) -> float:
    """Cycles, or repetitions of a history. Infinite for a run-out, and NaN where the life is not known."""
    value = life.get("blocks", life["cycles"])
    return math.inf if life["runout"] else math.nan if value is None else float(value)


def answer(result: Data, loads: Sequence[str], section: str) -> list[Block]:
    cards = [replace(card, detail=card.detail + proviso(result)) for card in _life_card(result["answer"])]
    for load in loads if len(result["case"]["load"].keys() & set(loads)) else result["kt"]:
        if not (kt := result["kt"].get(load)):  # a unit load has none
            continue
        shown = section if kt[section] is not None else "gross"
        error = "error not known" if kt["error"] is None else f"estimated error {percent(kt['error'])}"
        cards.append(Card(f"Kt, {load}, {shown}", f"{kt[shown]:#.4g}".rstrip("."), error))
    if factor := (result["answer"] or {}).get("notch_factor"):
        cards.append(Card(f"Notch factor, {section}", f"{factor:.2f}", "as the life uses it"))
    elif factors := sorted({f"{kf['value']:.2f}" for kf in result["kf"].values() if kf["value"]}, key=float):
        spread = factors[0] if len(factors) == 1 else f"{factors[0]}–{factors[-1]}"
        ways = len(result["kf"])
        cards.append(Card(f"Kf, {section}", spread, f"by {ways} methods" if ways > 1 else "by one method"))
    dangers = split_warnings(result)[0]
    blocks: list[Block] = [Items(dangers, "dangers")] if dangers else []
    blocks += [*_search(result.get("search"), result["case"]), *verdict(result), Cards(cards)]
    if result["answer"]:
        blocks.append(Text(result["answer"]["reason"]))
    if len(result["life"]) > 1:
        rows = [[name, life_text(life)] for name, life in result["life"].items()]
        blocks.append(Table(("Method", "Life"), rows, "lr"))
    return blocks


def _life_card(answer: Data | None) -> list[Card]:
    if not answer:
        return []
    if not answer["method"]:
        return [Card("Life", "None", "no valid method gives one")]
    if answer["runout"]:
        return [Card("Life", "Run-out", f"no failure is predicted by {answer['method']}")]
    life, _, cycles = life_text(answer).partition(" (")
    detail = f"{cycles.rstrip(')')}, by {answer['method']}" if cycles else f"by {answer['method']}"
    return [Card("Life", life, f"{span}, {detail}" if (span := span_text(answer)) else detail)]


def _search(search: Data | None, case: Data) -> list[Block]:
    if not search:
        return []
    variable = search["vary"].split(".")
    unit = INPUTS[variable[0]].get(variable[-1], ("", ""))[1]
    if variable[-1] in ("amplitude", "mean"):
        unit = case["load"][variable[1]].get("unit", "MPa" if variable[1] in SHAPE_LOADS else "")
    message = search["message"]
    if shown_unit(unit, case.get("report", {}).get("units", "mm"))[0] != unit:  # the sentence is not converted
        message = message.replace(search["vary"], f"{search['vary']} (in {unit})", 1)
    target = search["quantity"] if search["quantity"] in ("cycles", "blocks") else ""
    labels = _SEARCH | {key: (_SEARCH[key][0], unit) for key in ("value", "run_at", "bounds", "given_value")}
    labels |= {"target": ("Target", target), "achieved": ("Achieved", target)}
    hidden = ("message", "outcome", "quantity", *["run_at"] * (search["run_at"] == search["value"]))
    values = {key: value for key, value in search.items() if key not in hidden}
    values |= {key: "no finite value" for key, value in values.items() if value is None and key != "value"}
    rows = labelled(values, labels)
    rows = [[label, text(search["value"], 10) if label == "Answer" else value, unit] for label, value, unit in rows]
    half = (len(rows) + 1) // 2
    blocks: list[Block] = [Text(message, "lead"), Beside(value_table(rows[:half]), value_table(rows[half:]))]
    note = "A reserve compares the predicted life with its target. It is not a safety factor, which [safety] gives."
    return [*blocks, Text(note, "note")] if target else blocks
