"""A second process that answers questions, for a native library that must not run in the caller's."""

import math
import os
import pickle
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, cast

from notchwise.core.interpreter import start_module

PATIENCE = 5  # time by the clock over processor time, which a busy machine or a slow disk may need


class HelperLost(Exception):
    """The helper ended before it answered."""


class HelperLate(HelperLost):
    """The helper was ended, because its time was up."""


class Helpers(dict[int, "subprocess.Popen[bytes]"]):
    """The processes that run `module`, by the id of their parent, since a fork must start its own."""

    def __init__(self, module: str) -> None:
        self._module, self._lock = module, threading.Lock()

    def ask(self, question: object, seconds: float | None = None) -> Any:
        """The helper's answer, which is raised if it is an error. The helper starts at the first call, and is kept.

        It is ended if it has not answered within `seconds` by the clock.
        """
        with self._lock:
            helper = self._running()
            try:
                with _deadline(helper, seconds) as late:
                    send_now(cast(IO[bytes], helper.stdin), pickle.dumps(question))
                    answer = pickle.load(cast(IO[bytes], helper.stdout))
            except (OSError, EOFError, pickle.UnpicklingError):
                self.stop()
                raise (HelperLate if late.is_set() else HelperLost) from None
            except BaseException:  # after Ctrl-C, its late answer would pass for that of the next question
                self.stop()
                raise
        if isinstance(answer, Exception):
            raise answer
        return answer

    def start(self) -> None:
        """Let it load its libraries before the first question. One that is being asked has started already."""
        if self._lock.acquire(blocking=False):
            try:
                self._running()
            finally:
                self._lock.release()

    def stop(self) -> None:
        if helper := self.pop(os.getpid(), None):
            with suppress(OSError), helper:  # closes the pipes, and waits
                helper.kill()

    def _running(self) -> "subprocess.Popen[bytes]":
        helper = self.get(os.getpid())
        if helper is None or helper.poll() is not None:
            self.stop()
            helper = self[os.getpid()] = start_module(self._module, subprocess.DEVNULL)
        return helper


@contextmanager
def _deadline(helper: "subprocess.Popen[bytes]", seconds: float | None) -> Iterator[threading.Event]:
    """Yield an event that is set if the helper had to be ended."""
    late = threading.Event()

    def end() -> None:
        late.set()
        helper.kill()

    timer = threading.Timer(min(seconds or 0, threading.TIMEOUT_MAX), end)
    if seconds is not None:
        timer.start()
    try:
        yield late
    finally:
        timer.cancel()


def within_limits(outcome: Callable[[], bytes], seconds: float, megabytes: float) -> bytes:
    """In a helper: the pickled `outcome()`, or the pickled `HelperLost`, `HelperLate` or `MemoryError` that ended it.

    On Linux it runs in a fork, within limits on processor time and memory, so that what one question did to a library
    never reaches the next.
    """
    if sys.platform != "linux":
        return outcome()
    source, sink = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.close(source)
            _limit(seconds, megabytes)
            with open(sink, "wb") as pipe:
                pipe.write(outcome())
            os._exit(0)
        finally:
            os._exit(1)
    os.close(sink)
    if source not in select.select([source, sys.stdin], [], [])[0]:  # the caller has gone, and so closed its pipe
        os.kill(child, signal.SIGKILL)
        os._exit(1)
    with open(source, "rb") as pipe:
        answer = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == -signal.SIGKILL:  # as the system does when it has no memory left
        return pickle.dumps(MemoryError())
    if status:
        return pickle.dumps(HelperLate() if status == -signal.SIGXCPU else HelperLost())
    return answer


def _limit(seconds: float, megabytes: float) -> None:
    import ctypes
    import resource

    ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: end with the helper, which Ctrl-C stops
    lower_limit(resource.RLIMIT_CORE, 0)
    lower_limit(resource.RLIMIT_CPU, math.ceil(seconds))
    lower_limit(resource.RLIMIT_DATA, int(1e6 * megabytes))


def lower_limit(kind: int, limit: int) -> None:
    """Set one of this process's `resource` limits, unless it is lower already."""
    import resource

    soft, hard = resource.getrlimit(kind)
    resource.setrlimit(kind, (limit if soft == resource.RLIM_INFINITY else min(soft, limit), hard))


def serve(answer: Callable[[Any], bytes]) -> None:
    """Send the pickled answer to each question on standard input, until the parent ends and so closes it."""
    with os.fdopen(os.dup(1), "wb") as answers, suppress(EOFError):
        os.dup2(2, 1)  # what a library prints must not reach the pipe
        while True:
            send_now(answers, answer(pickle.load(sys.stdin.buffer)))


def send_now(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(message)
    pipe.flush()
