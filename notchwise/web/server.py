"""The server: the page's own files, uploads and jobs. No request names a path."""

import asyncio
import errno
import signal
import socket
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from importlib.resources import files
from pathlib import Path
from typing import Any

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from notchwise.core.errors import Fault, InputError
from notchwise.web import limits
from notchwise.web.guard import OwnPageOnly
from notchwise.web.request import JobRequest
from notchwise.web.uploads import Uploads, limited_body
from notchwise.web.workers import Job, Workers

HOST, PORT = "127.0.0.1", 8642
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}  # Windows's registry may say otherwise


def listen(port: int | None) -> socket.socket:
    """A socket on the loopback address. With no `port`, the usual one or else any that is free."""
    try:
        listener = socket.create_server((HOST, PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error.strerror})"
        raise InputError(Fault("--port", f"{port} {cause}", "choose another, or leave it out")) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a short reply waits 40 ms for the next
    return listener


def serve_page(listener: socket.socket) -> None:
    """Until Ctrl-C. Stopping ends the jobs first, so that their replies do not hold the server up."""
    config = uvicorn.Config(application(), log_level="warning", ws="none", proxy_headers=False, lifespan="on")
    server = _Server(config)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, server.handle_exit)  # so that closing the terminal deletes the uploads too
    server.run([listener])


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        await super().shutdown(sockets)


def application() -> Starlette:
    static = {f"/{file.name}": file for file in (files(__package__) / "static").iterdir()}
    static |= {"/": static["/index.html"], "/report.css": files("notchwise") / "reporting" / "report" / "page.css"}

    async def own_file(request: Request) -> Response:
        file = static[request.scope["path"]]
        return Response(file.read_bytes(), media_type=_TYPES[Path(file.name).suffix])

    routes = [Route(path, own_file) for path in static]
    routes += [Route("/upload", _upload, methods=["POST"]), Route("/job", _job, methods=["POST"])]
    handlers = {ClientDisconnect: _gone, OSError: _no_room}
    return Starlette(routes=routes, middleware=[Middleware(OwnPageOnly)], lifespan=_life, exception_handlers=handlers)


@asynccontextmanager
async def _life(_app: Starlette) -> AsyncIterator[dict[str, Any]]:
    with (
        tempfile.TemporaryDirectory(prefix="notchwise-page-", ignore_cleanup_errors=True) as folder,
        closing(Workers(Path(folder))) as workers,
    ):
        yield {"workers": workers, "uploads": Uploads(Path(folder))}


async def _upload(request: Request) -> Response:
    return PlainTextResponse(await request.state.uploads.add(request))


async def _job(request: Request) -> Response:
    body = b"".join([piece async for piece in limited_body(request, limits.FORM_BYTES)])
    try:
        asked = JobRequest.model_validate_json(body)
    except ValidationError:
        raise HTTPException(400, "the server cannot read this request; reload the page") from None
    if request.state.workers.are_swamped:
        raise HTTPException(429, "the server has too many jobs waiting; try again when they are done")
    asked.files = request.state.uploads.paths(asked.files)
    return _Replies(request.state.workers.submit(asked))


class _Replies(StreamingResponse):
    """A job's messages, each a line of JSON. The page cancels the job by hanging up."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.replies(), media_type="application/x-ndjson")
        self._job = job

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """It always listens for the page's going: with some servers, Starlette would wait for a write to fail."""
        streaming = asyncio.create_task(self.stream_response(send))
        try:
            await self.listen_for_disconnect(receive)  # which also comes at the end of the reply
        finally:
            streaming.cancel()
            self._job.abandon()


def _gone(_request: Request, _error: Exception) -> Response:
    return Response(status_code=400)


def _no_room(_request: Request, error: Exception) -> Response:
    return PlainTextResponse(f"cannot be kept in the folder for temporary files ({error}); make room there", 507)
