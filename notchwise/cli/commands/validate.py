"""`notchwise validate`: the reference cases, on this machine."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from notchwise.cli.commands.common import PATH, json_option, warn
from notchwise.core.errors import Fault, InputError, suggest
from notchwise.core.formats import FORMAT
from notchwise.core.progress import stage
from notchwise.core.version import __version__

if TYPE_CHECKING:
    from notchwise.validation.check import Check


@click.command()
@click.option("--only", default="", help="Run the groups whose name holds this text.")
@click.option("--markdown", is_flag=True, help="Print Markdown tables.")
@click.option("--lives", is_flag=True, help="Score every life method on the measured lives of MIL-HDBK-5J instead.")
@click.option("--out", type=PATH, help="The folder for the table and plots of --lives: lives-results.")
@json_option
@stage("comparing with the references")
def validate(only: str, markdown: bool, lives: bool, out: Path | None, as_json: bool) -> None:
    """Compare notchwise with its reference values on this machine. Exits with 1 on a miss."""
    from notchwise.validation import GROUPS
    from notchwise.validation.tables import table_text

    if (lives and only) or (out and not lives):
        raise InputError(Fault("--only" if only else "--out", "--only is for the reference values, --out for --lives"))
    if lives:
        return _scoreboard(out or Path("lives-results"), markdown, as_json)
    chosen = [name for name in GROUPS if only.lower() in name.lower()]
    if not chosen:
        raise InputError(Fault("--only", f"no group is named {only!r}", suggest(only, GROUPS)))
    checks: list[tuple[str, Check]] = []
    for name in chosen:
        with stage(f"checking: {name}"):
            group = list(GROUPS[name]())
        checks += [(name, check) for check in group]
        if not as_json:
            click.echo(table_text(name, _rows(group), markdown))
    missed = len([check for _, check in checks if not check.passed])
    if as_json:
        rows = [{"group": name, **asdict(check), "passed": check.passed} for name, check in checks]
        click.echo(json.dumps({"format": FORMAT, "version": __version__, "missed": missed, "checks": rows}, indent=2))
    else:
        click.echo(f"{len(checks) - missed} of {len(checks)} values are within their tolerance.")
    raise SystemExit(1 if missed else 0)


def _rows(checks: "list[Check]") -> list[tuple[str, ...]]:
    from notchwise.validation.check import HEADINGS

    return [(*HEADINGS, ""), *((*check.cells(), "ok" if check.passed else "MISS") for check in checks)]


@stage("scoring the methods on measured lives")
def _scoreboard(folder: Path, markdown: bool, as_json: bool) -> None:
    from notchwise.files.output import OutputFolder
    from notchwise.validation.lives import handbook_scores
    from notchwise.validation.tables import score_table, write_scores

    output = OutputFolder(folder)
    scores = list(handbook_scores())
    made = write_scores(scores, output)
    files = [name for name, warning in made.items() if warning is None]
    if as_json:
        rows = [score.figures() for score in scores]
        click.echo(json.dumps({"format": FORMAT, "version": __version__, "scores": rows, "files": files}, indent=2))
    else:
        click.echo(score_table("Notched lives of MIL-HDBK-5J", scores, markdown))
        click.echo(f"Wrote {len(files)} files to {folder}", err=markdown)
    warn(filter(None, made.values()))
