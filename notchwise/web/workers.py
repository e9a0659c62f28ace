"""The worker processes, as the server sees them. Native code cannot be interrupted, but a process can be ended.

A job is a folder with its request in it. A worker gets that path as a line, and an empty line asks it to stop. It sends
lines of JSON, and an empty one when it is free.
"""

import asyncio
import json
import tempfile
import threading
from collections.abc import AsyncIterator, Coroutine
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from notchwise.core.helper_process import send_now
from notchwise.core.interpreter import start_module
from notchwise.web import limits
from notchwise.web.request import JobRequest

REQUEST_FILE, FREE = "request.json", b"\n"
GRACE = 1.0  # seconds for an unwanted job to stop by itself, which saves starting a new worker
_STANDARD_ERROR = 2


class _Worker:
    def __init__(self) -> None:
        self._process = start_module("notchwise.web.worker", _STANDARD_ERROR)
        self.lines: asyncio.Queue[bytes] = asyncio.Queue()  # b"" once the process has ended
        threading.Thread(target=self._relay, args=(asyncio.get_running_loop(),), daemon=True).start()

    def _relay(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError, OSError), self._process:  # the loop closes as the server stops
            for line in cast(IO[bytes], self._process.stdout):
                if line.endswith(b"\n"):  # or else it was ended in the middle of one
                    loop.call_soon_threadsafe(self.lines.put_nowait, line)
            loop.call_soon_threadsafe(self.lines.put_nowait, b"")

    def tell(self, line: str) -> None:
        with suppress(OSError, ValueError):  # its end is reported through `lines`
            send_now(cast(IO[bytes], self._process.stdin), f"{line}\n".encode())

    def end(self) -> None:
        self._process.kill()
        self._process.wait()


class Job:
    """One request's work, from the page's side."""

    def __init__(self, request: JobRequest) -> None:
        self.request = request
        self.wanted = True
        self._replies: asyncio.Queue[bytes] = asyncio.Queue()
        self._running: tuple[_Worker, asyncio.Timeout] | None = None

    async def replies(self) -> AsyncIterator[bytes]:
        while (line := await self._replies.get()) != FREE:
            yield line

    def abandon(self) -> None:
        self.wanted = False
        if self._running and not self._running[1].expired():
            worker, deadline = self._running
            worker.tell("")
            deadline.reschedule(asyncio.get_running_loop().time() + GRACE)

    async def run_on(self, worker: _Worker, folder: Path) -> bool:
        """Whether the worker is fit for another job."""
        line, cause = b"", "the solver stopped without an answer; it may have run out of memory"
        try:
            async with asyncio.timeout(limits.JOB_SECONDS) as deadline:
                self._running = worker, deadline
                worker.tell(json.dumps(str(folder)))
                while (line := await worker.lines.get()) not in (FREE, b""):
                    self._replies.put_nowait(line)
        except TimeoutError:
            cause = f"this takes over the page's limit of {limits.JOB_SECONDS:g} s; use `notchwise run`"
        finally:
            self._running = None
        self.close(None if line == FREE else cause)
        return line == FREE

    def close(self, fault: str | None) -> None:
        if fault:
            self._replies.put_nowait(json.dumps({"faults": [{"key": None, "text": fault}]}).encode() + b"\n")
        self._replies.put_nowait(FREE)


class Workers:
    """A few processes that are kept warm. One that is lost or ended is replaced."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._all: set[_Worker] = set()
        self._free: asyncio.LifoQueue[_Worker] = asyncio.LifoQueue()  # the last one used has the last solves in memory
        self._tasks: dict[asyncio.Task[None], Job | None] = {}
        self._fill()

    @property
    def are_swamped(self) -> bool:
        return sum(job.wanted for job in self._tasks.values() if job) >= limits.OPEN_JOBS

    def submit(self, request: JobRequest) -> Job:
        self._fill()
        job = Job(request)
        self._start(self._run(job), job)
        return job

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        for worker in self._all:
            worker.end()

    def _start(self, work: Coroutine[None, None, None], job: Job | None = None) -> None:
        task = asyncio.create_task(work)
        self._tasks[task] = job
        task.add_done_callback(self._tasks.pop)

    def _fill(self) -> None:
        while len(self._all) < limits.WORKERS:
            self._all.add(worker := _Worker())
            self._start(self._admit(worker))

    async def _admit(self, worker: _Worker) -> None:
        if not await worker.lines.get():
            worker.lines.put_nowait(b"")  # for the job that meets it to report
        self._free.put_nowait(worker)

    async def _run(self, job: Job) -> None:
        worker, is_fit = await self._free.get(), True
        try:
            if job.wanted:
                with tempfile.TemporaryDirectory(dir=self._folder, ignore_cleanup_errors=True) as folder:
                    Path(folder, REQUEST_FILE).write_text(job.request.model_dump_json(), encoding="utf-8")
                    is_fit = await job.run_on(worker, Path(folder))
                    if not is_fit:
                        worker.end()  # before its folder goes
        except OSError as error:
            job.close(f"the folder for temporary files cannot be written ({error.strerror}); make room there")
        if is_fit:
            self._free.put_nowait(worker)
        else:
            self._all.remove(worker)
            self._fill()
