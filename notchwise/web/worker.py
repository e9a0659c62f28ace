"""The program of a worker process. `workers.py` describes what passes through its pipes."""

import gc
import json
import os
import queue
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import chdir
from pathlib import Path
from typing import Any

from notchwise.core.helper_process import lower_limit, send_now
from notchwise.core.progress import progress_to
from notchwise.web import limits
from notchwise.web.request import JobRequest
from notchwise.web.workers import FREE, REQUEST_FILE

Send = Callable[[Mapping[str, Any]], None]
Inbox = queue.SimpleQueue[tuple[Path, threading.Event]]

REST = 0.3  # seconds that the user's hand must be still before the slower pictures are drawn


def _listen(inbox: Inbox) -> None:
    """The pipe closes when the server ends, however it does. That ends this process, even in the middle of a job."""
    unwanted = threading.Event()
    try:
        for line in sys.stdin.buffer:
            if line.strip():
                inbox.put((Path(json.loads(line)), unwanted := threading.Event()))
            else:
                unwanted.set()
    finally:
        os._exit(0)


def _do(folder: Path, unwanted: threading.Event, send: Send) -> None:
    """Send a job's messages for as long as they are wanted. Its files are in the working directory."""
    from notchwise.web.jobs import messages

    try:
        request = JobRequest.model_validate_json((folder / REQUEST_FILE).read_bytes())
        (folder / "case").mkdir()
        with chdir(folder / "case"):
            for message in messages(request):
                send(message)
                if unwanted.wait(REST if "settled" in message else 0):
                    return
    except Exception as error:
        traceback.print_exc()
        text = f"notchwise failed on this case ({error!r}). That is a defect, and its terminal has the details"
        send({"faults": [{"key": None, "text": text}]})


def main() -> None:
    gc.set_threshold(100_000)  # cases make many small objects, and few cycles
    if sys.platform == "linux":
        import resource

        lower_limit(resource.RLIMIT_DATA, limits.WORKER_BYTES)
    with os.fdopen(os.dup(1), "wb") as outbox:
        os.dup2(2, 1)  # what a library prints must not reach the pipe

        def send(message: Mapping[str, Any]) -> None:
            send_now(outbox, json.dumps(message, allow_nan=False).encode() + b"\n")

        # Before the listener starts: on Windows, a pending read of standard input blocks loading numpy.
        from notchwise.web.jobs import warm_up

        warm_up()
        inbox: Inbox = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
        with progress_to(lambda line: send({"progress": line})):
            while True:
                send_now(outbox, FREE)
                _do(*inbox.get(), send)


if __name__ == "__main__":
    main()
