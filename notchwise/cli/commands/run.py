"""`notchwise run`: one case, from its geometry to its lives."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from notchwise.cli.commands.common import PATH, folder_option, json_option, warn
from notchwise.core.progress import stage


@click.command()
@click.argument("case", type=PATH)
@folder_option
@json_option
@stage("running the case")
def run(case: Path, out: Path | None, as_json: bool) -> None:
    """Kt, Kf and lives of a case, with pictures and a report."""
    from notchwise.reporting.drawing_process import start_drawing_process

    start_drawing_process()  # before the imports below, which take as long as its own
    from notchwise.reporting.summary import split_warnings, summarise
    from notchwise.running import run_and_tell

    printed: list[str] = []

    def print_numbers(numbers: Mapping[str, Any]) -> None:
        dangers, others = split_warnings(numbers)
        with suppress(OSError):  # a pipe that was closed, as by `head`, must not cost the files
            warn(dangers, danger=True)
            if not as_json:
                click.echo(summarise(numbers))
            warn(others)
            printed.extend(numbers["warnings"])

    folder = out or Path(f"{case.stem}-results")
    result = run_and_tell(case, folder, print_numbers)
    main = "report.html" if "report.html" in result["files"] else "result.json"
    click.echo(result.to_json() if as_json else f"\nWrote {folder / main} and {len(result['files']) - 1} more files")
    warn(warning for warning in result["warnings"] if warning not in printed)
