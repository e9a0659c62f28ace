"""Threads over the cores, for work that releases the interpreter's lock."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import cache
from typing import TypeVar

from notchwise.core.cores import usable_cores

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_FAILURES: ContextVar[list[BaseException]] = ContextVar("failures")  # shared by a call and those nested in it


def usable_threads() -> int:
    """One for each usable core, and no more than NUMBA_NUM_THREADS, which is 1 in a study's workers."""
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(usable_cores(), int(limit))) if limit.isdecimal() else usable_cores()


def in_threads(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """The function of each item, in order.

    The caller works through the items, and idle threads join it, so calls may be nested. After an exception, such as
    Ctrl-C, no thread starts another item at any depth.
    """
    failures = _FAILURES.get([])
    waiting, outcomes = iter(range(len(items))), dict[int, Outcome]()

    def work() -> None:
        _FAILURES.set(failures)
        try:
            for index in waiting:
                if failures:
                    break
                outcomes[index] = function(items[index])
        except BaseException as failure:
            failures.append(failure)

    helpers: list[Future[None]] = []
    try:
        spare = usable_threads() - 1 if len(items) > 1 else 0
        with suppress(RuntimeError):  # the system has no thread to give, so the caller does it all
            for _ in range(min(spare, len(items) - 1)):
                helpers.append(_pool(spare, os.getpid()).submit(copy_context().run, work))
        copy_context().run(work)
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    except BaseException as failure:
        failures.append(failure)
    if failures:
        raise failures[0]
    return [outcomes[index] for index in range(len(items))]


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """A forked process needs a pool of its own, since it inherits no threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix="notchwise")
