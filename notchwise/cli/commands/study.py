"""`notchwise study`: many cases into one table."""

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from notchwise.cli.commands.common import PATH, folder_option, json_option, warn
from notchwise.core.formats import FORMAT

if TYPE_CHECKING:
    from notchwise.studies.runner import StudyResult


@click.command()
@click.argument("file", metavar="STUDY", type=PATH)
@folder_option
@click.option("--jobs", type=int, help="How many processes to use: one per core by default.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--timeout", type=float, help="The seconds that one case may take: 600 by default.")
@json_option
def study(
    file: Path, out: Path | None, jobs: int | None, scheduler: str | None, timeout: float | None, as_json: bool
) -> None:
    """A row of Kt, Kf and lives per case, with charts and a report.

    STUDY is a case file whose values may be lists or ranges. Run it again to resume after an interruption.
    """
    from notchwise.studies import runner

    folder = out or Path(f"{file.stem}-results")
    if scheduler:
        logging.disable(logging.CRITICAL)  # Dask logs tracebacks for what the study reports in a line
    try:
        with _progress_bar() as progress:
            result = runner.study(file, folder, jobs, scheduler, timeout=timeout, progress=progress)
    except KeyboardInterrupt:
        click.echo("Interrupted. The finished rows are kept; run the same command to resume.", err=True)
        raise SystemExit(130) from None
    warn((_counted(text, result.warnings[text]) for text in result.dangers), danger=True)
    if as_json:
        _print_json(result)
    else:
        click.echo(f"{result}\n\nWrote to {folder}: {', '.join(result.files)}")
    warn(_counted(text, cases) for text, cases in result.warnings.items() if text not in result.dangers)
    if result.failed == len(result.rows):
        click.echo("error: no case gave a result; the column 'reason' says why", err=True)
        raise SystemExit(1)


def _counted(warning: str, cases: int) -> str:
    """A warning about a file has no cases."""
    if not cases:
        return warning
    return f"in 1 case: {warning}" if cases == 1 else f"in {cases:,} cases: {warning}"


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and a line per tenth in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console, tenths = Console(stderr=True), set[int]()
    if not console.is_terminal:

        def log(done: int, total: int) -> None:
            if done and 10 * done // total not in tenths:
                tenths.add(10 * done // total)
                click.echo(f"{done}/{total} cases", err=True)

        yield log
        return
    columns = "Cases", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=4)
    task = bar.add_task("")

    def show(done: int, total: int) -> None:
        """Only while cases run, since the lines of progress before and after would land in it."""
        bar.update(task, completed=done, total=total)
        if done < total:
            bar.start()
        else:
            bar.stop()

    try:
        yield show
    finally:
        bar.stop()


def _print_json(result: "StudyResult") -> None:
    """The rows follow one by one, so that they are never all in memory."""
    head = {"format": FORMAT, "cases": len(result.rows), "failed": result.failed, "resumed": result.resumed}
    rest = {"warnings": result.warnings, "dangers": result.dangers, "files": result.files, "columns": result.columns}
    sys.stdout.write(json.dumps(head | rest)[:-1] + ', "rows": [')
    for index, row in enumerate(result.rows):
        as_typed = {key: getattr(value, "text", value) for key, value in row.items()}  # a note such as 1.10
        sys.stdout.write(("," if index else "") + "\n" + json.dumps(as_typed, allow_nan=False))
    sys.stdout.write("\n]}\n")
