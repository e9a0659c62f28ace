"""The report of a study."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from notchwise.core.charts import Chart
from notchwise.core.errors import InputError
from notchwise.geometries import shape_from
from notchwise.life.methods import METHODS
from notchwise.life.problem import Options
from notchwise.materials.constants import Material
from notchwise.materials.material_file import material_keys
from notchwise.pipeline.inputs.ratios import RATIOS
from notchwise.reporting.report.inputs import input_table, material_blocks, warning_blocks
from notchwise.reporting.report.page import Beside, Block, Card, Cards, Items, Table, Text, chart_pictures, write_page
from notchwise.reporting.report.sketch import sketch
from notchwise.reporting.report.study_table import StudyTable, is_number


def write_study_report(
    path: Path,
    *,
    title: str | None,
    notes: str | None,
    inputs: Mapping[str, Any],
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    total: int,
    failed: Sequence[tuple[int, str]],
    failed_count: int,
    warnings: Mapping[str, int],
    charts: Sequence[Chart],
    geometry: Mapping[str, Any] | None,
    materials: Sequence[Material],
    methods: Sequence[str],
    dangers: Sequence[str] = (),
    headline: str | None = None,
) -> None:
    """Write the page to `path`. `rows` and `failed` may be only the first of `total` and of `failed_count`."""
    table = StudyTable(columns, rows, total)
    cards = [
        Card("Cases", f"{total:,}", f"{total - failed_count:,} gave a result"),
        Card("Failed", f"{failed_count:,}", "listed below" if failed_count else ""),
        Card(
            "Different warnings",
            f"{len(warnings):,}",
            f"{len(dangers):,} of them dangers" if dangers else "listed below" if warnings else "",
        ),
    ]
    counted = {text: _counted(text, cases) for text, cases in warnings.items()}
    cautions = [line for text, line in counted.items() if text not in dangers]
    lead: list[Block] = [Items([counted[text] for text in dangers], "dangers")] if dangers else []
    lead += [Text(headline, "lead")] if headline else []
    cited = [[name, METHODS[name].citation] for name in methods if name in METHODS]
    sections: dict[str, list[Block]] = {
        "Answer": [*lead, Cards(cards), *table.extremes()],
        "Warnings": warning_blocks(cautions, bool(dangers)),
        "Failed cases": _failures(failed, failed_count),
        "Charts": chart_pictures(charts, Path(path).parent),
        "The notch, in the first case that ran": _sketch(geometry, inputs.get("load")),
        "Inputs": _inputs(inputs, materials, bool(methods)),
        "Methods": [Table(("Method", "Source"), cited, "ul")] if cited else [],
        "Results": table.pieces(),
    }
    write_page(path, title or "Study", "", notes, sections)


def _counted(warning: str, cases: int) -> str:
    """A warning about a file has no cases."""
    return f"{warning} ({cases:,} {'case' if cases == 1 else 'cases'})" if cases else warning


def _failures(failed: Sequence[tuple[int, str]], failed_count: int) -> list[Block]:
    if not failed:
        return []
    caption = f"The first {len(failed):,} of {failed_count:,}" if len(failed) < failed_count else ""
    cases: dict[str, list[str]] = {}
    for case, reason in failed:
        cases.setdefault(reason, []).append(str(case))
    return [
        Table(("Cases", "Reason"), [[", ".join(listed), reason] for reason, listed in cases.items()], "ll", caption)
    ]


def _sketch(geometry: Mapping[str, Any] | None, load: Any) -> list[Block]:
    try:
        shape = shape_from({key: value for key, value in (geometry or {}).items() if key not in RATIOS})
    except InputError:  # an impossible shape, or stresses from elsewhere
        return []
    load = load if isinstance(load, Mapping) else {}
    angle: Any = load["bending"].get("angle", 0.0) if isinstance(load.get("bending"), Mapping) else 0.0
    angle = angle[0] if isinstance(angle, list | tuple) and angle else angle
    loads = [name for name in shape.loads if name in load]
    return sketch(shape, loads, angle if is_number(angle) else None)


def _inputs(inputs: Mapping[str, Any], materials: Sequence[Material], with_life: bool) -> list[Block]:
    rest = {k: v for k, v in inputs.items() if not isinstance(v, Mapping) and k not in ("format", "name", "notes")}
    tables = {name: table for name, table in inputs.items() if isinstance(table, Mapping)} | {"other": rest}
    if with_life:
        given = tables.get("analysis", {})
        tables["analysis"] = {**given, **Options().model_dump(exclude_none=True, exclude=set(given))}
    blocks = [block for name, table in tables.items() for block in input_table(name, table)]
    constants = [block for material in materials for block in material_blocks(material_keys(material))]
    return [Beside(blocks, constants)] if constants else blocks
