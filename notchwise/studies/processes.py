"""Cases run in processes of their own, so that a crash or a hang costs one row.

Each is a new interpreter on a pair of pipes. It inherits nothing and never imports the caller's script, so
`multiprocessing`'s start method plays no part.
"""

import os
import pickle
import queue
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any

from notchwise.core.errors import SetupError
from notchwise.core.interpreter import start_module
from notchwise.studies.input_copies import InputCopies
from notchwise.studies.row import Outcome, Task
from notchwise.studies.worker import send

START_TIMEOUT = 300.0  # seconds

Batches = Iterator[Iterable[Task]]


class Worker:
    """One process at a time, started when needed and replaced when lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._lock, self._closed = threading.Lock(), False

    def run(self, task: Task, timeout: float) -> Outcome:
        for _ in range(2):  # a process may die of something other than its case
            process = self._process or self._start(tries=2)
            with suppress(OSError, ValueError):
                send(process.stdin, pickle.dumps((task, timeout)))
            try:
                if outcome := self._replies.get(timeout=timeout):
                    return outcome
            except queue.Empty:
                self._stop()
                reason = f"timed out: no answer in {timeout:g} s; if it is only slow, raise study.timeout"
                return Outcome(task.index, reason=reason, settled=False)
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            self._stop()
        reason = f"crashed twice ({_ending(process)}); the mesher or solver failed, or memory ran out"
        return Outcome(task.index, reason=reason, settled=False)

    def close(self) -> None:
        """Stop for good. Any thread may call this."""
        self._closed = True
        self._stop()

    def _start(self, tries: int) -> "subprocess.Popen[bytes]":
        with _log_file() as log:
            with self._lock:
                if self._closed:
                    raise SetupError("the study was stopped")
                process = self._process = start_module("notchwise.studies.worker", log)
                self._replies = queue.SimpleQueue()
            threading.Thread(target=_relay, args=(process.stdout, self._replies), daemon=True).start()
            with suppress(queue.Empty):
                if self._replies.get(timeout=START_TIMEOUT):
                    return process
            self._stop()
            if tries > 1:
                return self._start(tries - 1)
            log.seek(0)
            said = log.read().decode(errors="replace").strip()
        last_words = said.rpartition("\n")[2][:500] or _ending(process)
        raise SetupError(f"a worker process could not start: {last_words}")

    def _stop(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            process.wait()
            with suppress(OSError):
                process.stdin.close()


def _log_file() -> IO[bytes]:
    """A study can do without one."""
    try:
        return tempfile.TemporaryFile()
    except OSError:
        return open(os.devnull, "w+b")


def _ending(process: "subprocess.Popen[bytes]") -> str:
    code = process.returncode or 0
    return f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit code {code}"


def _relay(pipe: IO[bytes], replies: "queue.SimpleQueue[Any]") -> None:
    """Pass on each reply, and None once the process has gone."""
    with pipe, suppress(Exception):
        while True:
            replies.put(pickle.load(pipe))
    replies.put(None)


def run_locally(rounds: Iterable[Batches], jobs: int, inputs: InputCopies, timeout: float) -> Iterator[Outcome]:
    """Outcomes as they come. Closing the iterator ends the processes."""
    workers = [Worker() for _ in range(jobs)]
    finished: queue.SimpleQueue[Outcome | Exception | None] = queue.SimpleQueue()
    lock = threading.Lock()
    room = threading.Semaphore(64 * jobs)  # the workers cannot run far ahead of the table

    def serve(worker: Worker, batches: Batches) -> None:
        try:
            while True:
                with lock:
                    batch = next(batches, None)
                if batch is None:
                    break
                for task in batch:
                    room.acquire()
                    finished.put(inputs.run(task, partial(worker.run, timeout=timeout)))
            finished.put(None)
        except Exception as error:  # raised again below
            finished.put(error)

    try:
        for batches in rounds:
            for worker in workers:
                threading.Thread(target=serve, args=(worker, batches), daemon=True).start()
            busy = jobs
            while busy:
                with suppress(queue.Empty):
                    item = finished.get(timeout=0.5)  # an endless wait would not hear Ctrl-C on Windows
                    if isinstance(item, Exception):
                        raise item
                    if item is None:
                        busy -= 1
                    else:
                        room.release()
                        yield item
    finally:
        for worker in workers:
            worker.close()
        room.release(jobs)
