"""The command line. Each command imports what it needs when it runs, so that `--help` and `kt` start quickly."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from notchwise.cli.commands import fit, inspect, kt, materials, new, run, search, serve, study, validate
from notchwise.cli.commands.common import warn
from notchwise.cli.failures import one_line_errors, unless_of_surroundings
from notchwise.core.notices import InputWarning
from notchwise.core.progress import progress_to
from notchwise.core.version import __version__

COMMANDS = (
    kt.kt,
    new.new,
    run.run,
    serve.serve,
    study.study,
    search.search,
    fit.fit,
    inspect.inspect,
    materials.materials,
    validate.validate,
)


@contextmanager
def _printing_input_warnings() -> Iterator[None]:
    """Each once, as a line like any other warning."""
    printed: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if not isinstance(message, InputWarning):
            show_other(message, *details, **more)
        elif str(message) not in printed:
            printed.add(str(message))
            warn([str(message)])

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def _print_progress(line: str) -> None:
    click.secho(f"... {line}", err=True, dim=True)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of use."""
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> object:
        try:
            with _printing_input_warnings(), progress_to(_print_progress):
                return super().invoke(ctx)
        except KeyboardInterrupt:
            raise SystemExit(130) from None


@click.group(
    cls=_Commands, commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, message="notchwise %(version)s")
def app() -> None:
    """Notch fatigue: from a notch's dimensions to Kt, its error and the part's life.

    Units are mm, MPa and degrees.

    Start with: notchwise new bar-shoulder > case.toml
    """


def main() -> None:
    """Exit with 2 on bad input, 1 on any other failure and 130 on Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page has no σ
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix here is large enough to repay a pool
    gc.set_threshold(100_000)  # importing scipy makes many objects and no garbage
    sys.unraisablehook = unless_of_surroundings
    try:
        with one_line_errors():
            app(prog_name="notchwise")
    finally:
        gc.freeze()  # spares the last collection, at exit
