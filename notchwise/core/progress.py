"""What a long job is doing. The command prints it; a program sees it by turning this logger on at INFO.

A job names its stages, and may report how far each has come. Every two seconds the latest report is logged, or else the
innermost stage unless it has been already, so a quick job is silent. A thread does the logging, since a stage may spend
all its time in one native call.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

PROGRESS = logging.getLogger("notchwise.progress")
INTERVAL = 2.0  # seconds


class _Job:
    """The stages that are open, on any thread, from the start of the first to the end of the last."""

    def __init__(self) -> None:
        self.stages: dict[object, str] = {}  # the innermost comes last
        self.reports: dict[object, str] = {}  # by stage, since the last word
        self.said: set[str] = set()
        self.ended = threading.Event()
        self.watcher = threading.Thread(target=self._watch, name="notchwise progress", daemon=True)
        with suppress(RuntimeError):  # with no room for a thread, the job goes on in silence
            self.watcher.start()

    def begin(self, key: object, phrase: str) -> None:
        self.stages[key] = phrase

    def end(self, key: object) -> None:
        del self.stages[key]
        self.reports.pop(key, None)
        if not self.stages:
            self.ended.set()

    def speak(self) -> None:
        phrases = list(self.stages.values())
        if self.reports:
            PROGRESS.info("; ".join(self.reports.values()))
            self.reports.clear()
        elif phrases and phrases[-1] not in self.said:
            self.said |= {phrases[-1], phrases[0]}  # the outermost would now say nothing new
            PROGRESS.info(phrases[-1])

    def _watch(self) -> None:
        while not self.ended.wait(INTERVAL):
            with _lock:
                self.speak()


_lock = threading.RLock()
_job: _Job | None = None


@contextmanager
def stage(phrase: str) -> Iterator[None]:
    """Name what a block or a function does, in a short plain phrase."""
    global _job
    if not PROGRESS.isEnabledFor(logging.INFO):
        yield
        return
    with _lock:
        job = _job = _job if _job and _job.stages else _Job()
        job.begin(key := object(), phrase)
    try:
        yield
    finally:
        with _lock:
            job.end(key)


def report(phrase: str) -> None:
    """Say how far the innermost stage has come. It costs next to nothing, so a loop may do so at every turn."""
    with _lock:
        if _job and _job.stages:
            _job.reports[next(reversed(_job.stages))] = phrase


@contextmanager
def progress_to(show: Callable[[str], None]) -> Iterator[None]:
    """For a front end: turn the progress on within the block, and hand each line of it to `show`."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            show(record.getMessage())

    handler, level = Handler(), PROGRESS.level
    PROGRESS.addHandler(handler)
    PROGRESS.setLevel(logging.INFO)
    try:
        yield
    finally:
        PROGRESS.setLevel(level)
        PROGRESS.removeHandler(handler)
