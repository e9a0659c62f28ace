"""The parts of a page, and the page as a file. The template escapes all text, so a user's words stay words."""

import base64
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from markupsafe import Markup, escape

from notchwise.core.charts import Chart, Verbatim
from notchwise.core.version import __version__
from notchwise.reporting.plots import DPI, SUBSCRIPT, save_chart

if TYPE_CHECKING:
    from jinja2 import Template

_POWER = re.compile(r"\^(?:\(((?:[^()]|\([^()]*\))*)\)|([-−]?(?:\d+(?:\.\d+)?(?:e-?\d+)?|\w)))")


@dataclass(frozen=True)
class Text:
    text: str
    kind: str = "plain"  # or "heading", "note", "lead"


@dataclass(frozen=True)
class Items:
    items: Sequence[str]
    kind: str  # "dangers", "warnings" or "equations"


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    detail: str = ""
    kind: str = "plain"  # or a verdict


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


@dataclass(frozen=True)
class Bar:
    """A table's cell that shows a share, from 0 to 1, as a length."""

    share: float
    endless: bool = False


@dataclass(frozen=True)
class Table:
    """`align` has a letter per column: l for words, r for numbers, u for units."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | Bar]]
    align: str
    caption: str = ""
    kind: str = "plain"  # or "values", "dense", "formulas", "chain", "signatures"


@dataclass(frozen=True)
class Picture:
    png: str  # base64
    description: str
    broad: bool = False  # too wide to share its row


@dataclass(frozen=True)
class Pictures:
    pictures: Sequence[Picture]
    wide: bool = False


@dataclass(frozen=True)
class Drawings:
    views: Sequence[str]  # SVG that notchwise made: the one thing that the template does not escape
    caption: str


@dataclass(frozen=True)
class Beside:
    """Two columns, where the page is wide enough."""

    left: Sequence["Block"]
    right: Sequence["Block"]


Block = Text | Items | Cards | Table | Pictures | Drawings | Beside


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def picture(path: Path, description: str) -> list[Picture]:
    """The PNG at `path`, if there is one."""
    png = path.read_bytes() if path.is_file() else b""
    width = int.from_bytes(png[16:20])
    return [Picture(base64.b64encode(png).decode(), description, width > 7 * DPI)] if png else []


def chart_pictures(charts: Iterable[Chart], folder: Path) -> list[Block]:
    """Charts from their files in `folder`. One with no file is drawn, and one that cannot be drawn is left out."""
    pictures = []
    for chart in charts:
        found = picture(folder / f"{chart.name}.png", chart.title)
        if not found:
            with suppress(Exception), TemporaryDirectory() as scratch:
                save_chart(chart, Path(scratch) / "chart.png")
                found = picture(Path(scratch) / "chart.png", chart.title)
        pictures += found
    return [Pictures(pictures)] if pictures else []


def typeset(formula: str) -> Markup:
    """Escaped text with true subscripts and powers."""
    if isinstance(formula, Verbatim):
        return escape(formula)
    raised = _POWER.sub(
        lambda power: f"<sup>{(power[1] or power[2] or '').replace('-', '−')}</sup>", str(escape(formula))
    )
    return Markup(SUBSCRIPT.sub(r"\1<sub>\2</sub>", raised))


@cache
def template() -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"block_type": lambda block: type(block).__name__, "typeset": typeset}
    return environment.get_template("page.html")


def blocks_html(blocks: Sequence[Block]) -> str:
    """The blocks alone, for a page that has the rules of `page.css`."""
    macros = template().environment.get_template("blocks.html").module
    return str(vars(macros)["show"](blocks))


def write_page(
    path: Path,
    title: str,
    subtitle: str,
    notes: str | None,
    sections: Mapping[str, list[Block]],
    *,
    head: Sequence[Block] = (),
    units: str = "mm",
) -> None:
    """Write the sections that have anything in them. `head` stands under the title."""
    page = template().render(
        title=title,
        subtitle=subtitle,
        notes=notes,
        head=head,
        units=units,
        sections=[Section(name, blocks) for name, blocks in sections.items() if blocks],
        version=__version__,
    )
    Path(path).write_text(page, encoding="utf-8", errors="replace")
