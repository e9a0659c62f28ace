"""The top of a report, and its Kt, for the page that shows them as the user types."""

from collections.abc import Mapping
from typing import Any

from notchwise.pipeline.inputs.case import Case
from notchwise.reporting.report.answer import answer
from notchwise.reporting.report.case import kt_blocks
from notchwise.reporting.report.inches import in_inches
from notchwise.reporting.report.lives import left_out
from notchwise.reporting.report.page import Block, Items, Text
from notchwise.reporting.summary import case_lines, split_warnings


def headline(case: Case, result: Mapping[str, Any]) -> list[Block]:
    """The dangers, the verdict, the life, Kt and the other warnings."""
    blocks = answer(result, case.loads, case.section)
    if warnings := split_warnings(result)[1]:
        blocks.append(Items(warnings, "warnings"))
    inputs = [*case_lines(result), *["these lengths are in mm"] * (case.report.units == "inch")]
    return _in_units(case, [*blocks, Text(" · ".join(inputs), "note")])


def details(case: Case, result: Mapping[str, Any]) -> list[Block]:
    """Kt on both sections and at each notch, and the methods that did not run."""
    skipped: list[Block] = [Text("Left out", "heading"), *left_out(result)] if result["skipped"] else []
    return _in_units(case, [*kt_blocks(result), *skipped])


def _in_units(case: Case, blocks: list[Block]) -> list[Block]:
    return [in_inches(block) for block in blocks] if case.report.units == "inch" else blocks
