"""What the generators of the manual share. Each has a `pages()` that gives the text of its files."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from notchwise.core.keys import Key
from notchwise.core.toml_values import toml_text

DOCS = Path(__file__).resolve().parents[1] / "docs"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells):
        return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|" + "---|" * len(headings), *map(line, rows)])


def as_toml(value: object) -> str:
    """A value as a case file has it, in backticks."""
    return f"`{toml_text(value)}`"


KEY_HEADINGS = ("Key", "Meaning", "Unit or values", "Default")


def meaning(name: str, key: Key) -> str:
    """Its label and its help, without a label that only repeats the name or the help."""
    label, first_word = key.label.lower(), key.help.partition(" ")[0]
    if first_word == "of":
        return f"{key.label} {key.help}"
    keeps_its_case = first_word in key.choices or re.match(r"[b-z]\d?\b", first_word)  # a value, or a symbol
    if keeps_its_case or (label != name.replace("_", " ") and label not in key.help):
        return f"{key.label}: {key.help}"
    return key.help[:1].upper() + key.help[1:]


def key_row(name: str, key: Key) -> list[str]:
    """The cells under `KEY_HEADINGS`."""
    unit = "" if key.kind == "share" else key.unit  # a report shows it in per cent, but a case gives the fraction
    choices = (True, False) if key.kind == "flag" else key.choices
    default = "required" if key.required else "" if key.default is None else as_toml(key.default)
    values = key.rule[1] if key.rule else ", ".join(map(as_toml, choices)) or unit
    return [f"`{name}`", meaning(name, key), values, default]


def write(pages: Mapping[Path, str]) -> None:
    for path, text in pages.items():
        path.write_text(text, encoding="utf-8", newline="\n")


def with_tables(page: Path, command: str, tables: Mapping[str, str]) -> str:
    """The page's text, with each table between its own mark and the next end mark."""
    text, end = page.read_text(encoding="utf-8"), "<!-- end -->"
    for title, body in tables.items():
        mark = f"<!-- `{command}` writes {title} here. -->"
        before, start, rest = text.partition(mark)
        if not start or end not in rest:
            raise SystemExit(f"{page} has lost a mark; it needs {mark} and then {end}")
        text = f"{before}{start}\n\n{body.strip()}\n\n{rest[rest.index(end) :]}"
    return text
