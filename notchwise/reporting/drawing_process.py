"""Figures drawn by a second process, while the first computes the fields.

That process only returns bytes, so it never touches a result folder. Whatever it fails to draw is drawn by the first.
"""

import gc
import os
import pickle
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from notchwise.core.errors import SetupError
from notchwise.core.helper_process import Helpers, serve
from notchwise.core.memory import reuse_freed_memory
from notchwise.core.threads import usable_threads

if TYPE_CHECKING:
    from notchwise.reporting.plots import Draw

DEADLINE = 120  # seconds for a batch of figures, after which the helper counts as hung

_helpers = Helpers(__name__)


@dataclass(frozen=True)
class PngFile:
    """One that is yet to be made."""

    plan: Callable[[], "Draw"]  # works out what it shows, and gives a way to draw that which can be pickled


def worth_a_process() -> bool:
    """A program that has loaded matplotlib draws for itself, with the fonts and the style that it has chosen."""
    return "matplotlib" not in sys.modules and usable_threads() > 1


def start_drawing_process() -> None:
    """Call this early, so that it loads matplotlib during the solve. It is kept until this process ends."""
    if worth_a_process():
        with suppress(SetupError):
            _helpers.start()


class PngFiles:
    """The PNG files of one run. Leaving the block by an error or by Ctrl-C stops the helper."""

    def __init__(self) -> None:
        self._apart = worth_a_process()
        self._asking = ThreadPoolExecutor(1)
        self._begun: dict[str, Future[dict[str, bytes]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._asking.shutdown(wait=False, cancel_futures=True)
        while unfinished := [batch for batch in self._begun.values() if not batch.done()]:
            _helpers.stop()  # perhaps twice, if the batch was only just taken up and has started another
            wait(unfinished, timeout=0.1)

    def begin(self, pngs: Mapping[str, PngFile]) -> None:
        """Hand these figures to the helper, by name. An error here is met again by `save`."""
        if pngs and self._apart:
            with suppress(Exception):
                figures = {name: png.plan() for name, png in pngs.items()}
                self._begun |= dict.fromkeys(figures, self._asking.submit(_helpers.ask, figures, DEADLINE))

    def save(self, name: str, png: PngFile, path: Path) -> None:
        """Write the helper's picture once it is ready, or else draw it here."""
        from notchwise.reporting.plots import png_of

        batch = self._begun.get(name)
        drawn = {} if batch is None or batch.exception() else batch.result()
        path.write_bytes(drawn.get(name) or png_of(png.plan()))


def _answer(figures: Mapping[str, "Draw"]) -> bytes:
    from notchwise.reporting.plots import png_of

    drawn = {}
    for name, draw in figures.items():
        with suppress(Exception):
            drawn[name] = png_of(draw)
    return pickle.dumps(drawn)


def _warm_up() -> None:
    """The first figure loads the libraries, the fonts and the parser of subscripts."""
    import notchwise.reporting.pictures.life_figure
    import notchwise.reporting.pictures.stress_figure  # noqa: F401
    from notchwise.core.charts import Chart
    from notchwise.reporting.plots import draw_chart, png_of

    png_of(partial(draw_chart, Chart("", "", "K_t", "", ())))


if __name__ == "__main__":
    gc.set_threshold(100_000)  # importing matplotlib makes many objects and no garbage
    reuse_freed_memory()
    _warm_up()
    gc.freeze()
    os.chdir(sys.prefix)  # Windows cannot delete a folder that a process stands in
    serve(_answer)
