"""Native readers run in a helper process. On a bad file they may crash, hang, print, or take all the memory.

It also keeps Gmsh away from a session that the caller has open. On Linux the helper forks for each file, within limits
on time and memory, so that what one file did to a library never reaches the next.
"""

import atexit
import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from notchwise.core.errors import InputError, NotchwiseError
from notchwise.core.helper_process import PATIENCE, HelperLate, HelperLost, Helpers, serve, within_limits
from notchwise.core.memory import lacks_memory
from notchwise.core.progress import stage
from notchwise.files.fe.companions import companion_files
from notchwise.files.fe.formats import Format, format_of

_T = TypeVar("_T")
_Question = tuple[Callable[..., Any], Format, Path, tuple[Any, ...], float]

# What a reader may take: a fixed allowance, and more for each MB of the files. Compressed files may be very small.
_SECONDS, _SECONDS_PER_MB = 20, 20
_MEGABYTES, _MEGABYTES_PER_MB = 2000, 2000

_helpers = Helpers(__name__)
atexit.register(_helpers.stop)


@stage("reading a finite-element result")
def with_reader(job: Callable[..., _T], path: Path, *arguments: object) -> _T:
    """`job(format, path, *arguments)`, run where that format's library can do no harm. Errors name `path`."""
    try:
        found = format_of(path)
        if not found.apart:
            return job(found, path, *arguments)
        megabytes = sum((path.parent / name).stat().st_size for name in [path.name, *companion_files(path)]) / 1e6
        try:
            return _helpers.ask((job, found, path.absolute(), arguments, megabytes), PATIENCE * _seconds(megabytes))
        except HelperLate:
            raise found.unreadable("its reader did not finish") from None
        except HelperLost:
            raise found.unreadable("its reader crashed") from None
    except InputError as error:
        raise InputError(error.faults, path) from None


def _seconds(megabytes: float) -> float:
    return _SECONDS + _SECONDS_PER_MB * megabytes


def _answer(question: _Question) -> bytes:
    found, megabytes = question[1], question[-1]
    with suppress(Exception):  # the job reports it
        found.reader_class()  # so that its library is imported only once
    return within_limits(lambda: _outcome(question), _seconds(megabytes), _MEGABYTES + _MEGABYTES_PER_MB * megabytes)


def _outcome(question: _Question) -> bytes:
    job, found, path, arguments, megabytes = question
    try:
        with warnings.catch_warnings(action="ignore"):
            return pickle.dumps(job(found, path, *arguments), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        if lacks_memory(error):
            absurd = str(error).startswith("Unable to allocate") and any(f" {p}iB" in str(error) for p in "TPE")
            if absurd or (megabytes < 1 and " GiB" in str(error)):
                return pickle.dumps(found.unreadable("it states sizes far beyond its own"))
            return pickle.dumps(MemoryError(str(error)))
        return pickle.dumps(error if isinstance(error, NotchwiseError) else RuntimeError(repr(error)))


if __name__ == "__main__":
    serve(_answer)
