"""The main columns of a study's table, in pieces that fit across a page."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

from notchwise.pipeline.inputs.load_table import STRAINS
from notchwise.pipeline.inputs.sources import LOADS
from notchwise.reporting.report.page import Block, Table, Text
from notchwise.reporting.report.words import INPUTS, NOTHING, aligned, percent, text
from notchwise.reporting.summary import count

ACROSS = 10  # the most columns that fit across a printed page
REPEATED = 3  # the most inputs that lead every piece of the table

_ANSWERS = re.compile(
    r"safety\.(verdict|(fatigue|static)\.(factor|utilisation))|answer\.(hours|kilometres)|"
    r"answer\.(cycles|blocks|method)|kt\..*|hot_spot\.relative_gradient|effective_stress\.range|kf\.[^.]+\.value|life\.[^.]+\.(cycles|blocks)"
    r"|search\.(value|outcome|safety_factor_.*)|elastic_plastic\.model\.(stress|strain)"
)
_UNITS = {"hot_spot.relative_gradient": "1/mm", "effective_stress.range": "MPa", "elastic_plastic.model.stress": "MPa"}


def is_number(cell: Any) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool) and not math.isnan(cell)


class StudyTable:
    """The inputs that vary and the answers. A run-out is an infinite life."""

    def __init__(self, columns: Sequence[str], rows: Sequence[Sequence[Any]], total: int) -> None:
        self.cells = {name: [row[index] for row in rows] for index, name in enumerate(columns)}
        for name, cells in self.cells.items():
            if name.endswith((".cycles", ".blocks")) and (flags := self.cells.get(f"{name[:-7]}.runout")):
                cells[:] = [math.inf if flag is True else cell for cell, flag in zip(cells, flags, strict=True)]
        given = [name for name in columns if name.split(".")[0] in (*INPUTS, "name", "note", "search")]
        self.own_loads = {name.split(".")[1] for name in columns if re.match(r"load\..+\.", name)} - {*LOADS, *STRAINS}
        self.answers = [name for name in columns if _ANSWERS.fullmatch(name) and _has_values(self.cells[name], 1)]
        self.varied = [name for name in given if not _is_outcome(name) and _has_values(self.cells[name], 2)]
        self.cases = [str(case) for case in self.cells.get("case", range(1, len(rows) + 1))]
        self.scope = f"the first {len(rows):,} of {total:,} cases" if len(rows) < total else "all the cases"

    def extremes(self) -> list[Block]:
        rows = []
        for name in self.answers:
            if found := [
                (cell, case) for cell, case in zip(self.cells[name], self.cases, strict=True) if is_number(cell)
            ]:
                ends = (pick(found, key=lambda pair: pair[0]) for pick in (min, max))
                rows.append(
                    [", ".join(self._heading(name)), *(x for value, case in ends for x in (_cell(name, value), case))]
                )
        header = ("Result", "Least", "in case", "Greatest", "in case")
        return [Table(header, rows, "lrrrr", f"Over {self.scope}")] if rows else []

    def pieces(self) -> list[Block]:
        lead, rest = self.varied[:REPEATED], self.varied[REPEATED:] + self.answers
        if not lead + rest:
            return []
        parts = max(1, math.ceil(len(rest) / (ACROSS - 1 - len(lead))))
        size = math.ceil(len(rest) / parts)
        note = f"The main results of {self.scope}. The CSV file and the workbook hold every row and every column."
        blocks: list[Block] = [Text(note, "note")]
        for part in range(parts):
            names = lead + rest[part * size : (part + 1) * size]
            header = ["case", *("\n".join(self._heading(name)) for name in names)]
            rows = [[case, *(_cell(n, self.cells[n][row]) for n in names)] for row, case in enumerate(self.cases)]
            for row, status in zip(rows, self.cells.get("status", ()), strict=False):
                row[0] += ", failed" * (status == "failed")
            align = "u" + "".join("r" if any(map(is_number, self.cells[name])) else "l" for name in names)
            blocks.append(Table(header, rows, align, f"Part {part + 1} of {parts}" * (parts > 1), "dense"))
        return blocks

    def _heading(self, name: str) -> list[str]:
        first, *rest = name.split(".")
        if first == "note":
            return [name]
        if first == "search":  # its reserves are not the safety check's factors
            rest = [word.replace("safety_factor_", "reserve_on_") for word in rest]
        short = {"kt": ["Kt", *rest], "kf": ["Kf", *rest[:1]], "geometry": rest, "load": rest}
        labels = INPUTS.get(first, {})
        unit = _UNITS.get(name) or labels.get(rest[-1] if first == "load" else ".".join(rest), ("", ""))[1]
        if name.endswith((".amplitude", ".mean")) and (units := self.cells.get(f"load.{rest[0]}.unit")):
            unit = text(units[0] or unit) if len(set(units)) == 1 else ""
        elif first == "load" and rest[0] in self.own_loads and unit == "MPa":
            unit = ""
        words = [
            word if word in self.own_loads else word.replace("_", " ") for word in short.get(first, [first, *rest])
        ]
        return words + ([unit] if unit not in ("", "%") else [])


def _has_values(cells: Sequence[Any], least: int) -> bool:
    """Whether at least so many different values would be printed."""
    printed: set[str] = set()
    for cell in cells:
        printed |= {text(cell, 10)} - {NOTHING, ""}
        if len(printed) == least:
            return True
    return False


def _is_outcome(name: str) -> bool:
    block, _, key = name.partition(".")
    if block == "safety":
        return key.startswith(("verdict", "fatigue.", "static."))
    given = ("vary", "cycles", "blocks", "kt", "safety_factor", "utilisation", "method", "load", "section")
    return block == "search" and key not in given


def _cell(name: str, value: Any) -> str:
    if not is_number(value):
        return text(value) or NOTHING
    if name.startswith("note."):
        return f"{value:.10g}"
    if name.startswith("kt.") and name.endswith(".error"):
        return percent(value)
    if name.startswith(("life.", "answer.")):
        return count(value) if math.isfinite(value) else "run-out"
    return aligned(float(value)) if _ANSWERS.fullmatch(name) else text(value, 5)
