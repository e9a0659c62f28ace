"""`notchwise inspect`: what notchwise sees in a file."""

import json
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from notchwise.cli.commands.common import PATH, json_option, warn
from notchwise.core.progress import stage

if TYPE_CHECKING:
    from notchwise.files.contents import Contents, Listing


@click.command()
@click.argument("file", type=PATH)
@click.option("--sheet", help="Only this sheet of a workbook.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, where the file leaves it open.")
@json_option
def inspect(file: Path, sheet: str | None, decimal: str | None, as_json: bool) -> None:
    """Show what a file holds, and how a case would use it.

    FILE is a table, a workbook, a signal, a stress path or a finite-element result.
    """
    contents = _contents(file, sheet, decimal)
    if as_json:
        click.echo(json.dumps(asdict(contents), indent=2))
        return
    lines = [_printable(f"{file}: {contents.kind}")]
    for listing in contents.listings:
        lines += ["", *_listing_lines(listing)]
    if contents.case_lines:
        lines += ["", "To use it:", "", *map(_printable, contents.case_lines.split("\n"))]
    click.echo("\n".join(lines))
    warn(map(_printable, contents.warnings))


@stage("reading the file")
def _contents(file: Path, sheet: str | None, decimal: str | None) -> "Contents":
    from notchwise.files.inspection import data_contents
    from notchwise.files.results import is_result_file, result_contents

    return result_contents(file) if is_result_file(file) else data_contents(file, sheet, decimal)


def _listing_lines(listing: "Listing") -> Iterator[str]:
    rows = [[_printable(cell) for cell in row] for row in (listing.header, *listing.rows)]
    widths = [min(60, max(map(_width, column))) for column in zip(*rows, strict=True)]
    yield _printable(listing.title)
    for row in rows:
        padded = (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        yield f"  {'  '.join(padded)}".rstrip()


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
