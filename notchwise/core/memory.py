"""Running out of memory, in the several forms that it takes, as one error that says what to do."""

import errno
import mmap
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import wraps
from typing import ParamSpec, TypeVar

from notchwise.core.errors import OutOfMemoryError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_REMEDY = "close other programs, or ask for less: a looser tolerance, a shorter history, or fewer --jobs"
# What the loaders of libraries and the threading module say, where they raise no MemoryError.
_SYMPTOMS = (
    "failed to map segment from shared object",
    "cannot map zero-fill pages",
    "cannot allocate memory",
    "paging file is too small",
    "can't start new thread",
    "std::bad_alloc",
)


def causes(error: BaseException, earlier: BaseException | None = None) -> Iterator[BaseException]:
    """An error, and each one that led to it, short of an `earlier` one that the caller was handling already."""
    seen = {id(earlier)}
    link: BaseException | None = error
    while link is not None and id(link) not in seen:
        seen.add(id(link))
        yield link
        link = link.__cause__ or link.__context__


def lacks_memory(error: BaseException, earlier: BaseException | None = None) -> bool:
    """Whether an error comes down to a lack of memory, whatever a library has made of it since."""
    return any(map(_is_shortage, causes(error, earlier)))


def _is_shortage(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    if isinstance(error, ImportError | OSError | RuntimeError):
        return any(symptom in str(error).lower() for symptom in _SYMPTOMS)
    return False


def out_of_memory(error: BaseException) -> OutOfMemoryError:
    """The error for the user. It keeps numpy's word on how much was asked for."""
    if isinstance(error, OutOfMemoryError):
        return error
    request = str(error).partition(" for an array")[0]
    detail = f" ({request.replace('Unable', 'unable')})" if request.startswith("Unable to allocate") else ""
    return OutOfMemoryError(f"out of memory{detail}; {_REMEDY}")


def require_memory(megabytes: int) -> None:
    """Raise unless this much more can be mapped. Call it before a native library that would hang or abort instead."""
    try:
        mmap.mmap(-1, megabytes * 2**20).close()
    except OSError as error:
        if lacks_memory(error):
            raise out_of_memory(error) from error


def reuse_freed_memory() -> None:
    """For a process of our own: glibc keeps freed blocks up to the largest that it has seen freed, so show it one.

    Otherwise each large array is paged in afresh. Other allocators take no notice.
    """
    with suppress(MemoryError):
        bytes(30_000_000)


def error_text(error: BaseException) -> str:
    """A line about an error that notchwise did not raise on purpose."""
    return str(out_of_memory(error)) if lacks_memory(error) else f"{type(error).__name__}: {error}"


def explains_memory(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a function raise `OutOfMemoryError` when memory runs out."""

    @wraps(function)
    def explained(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        earlier = sys.exception()  # the caller may be trying a smaller case after a MemoryError
        try:
            return function(*arguments, **keywords)
        except OutOfMemoryError:
            raise
        except Exception as error:
            if lacks_memory(error, earlier):
                raise out_of_memory(error) from error
            raise

    return explained
