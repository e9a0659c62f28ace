"""The files that the page sends. Each is kept under a name that the server makes, until the server stops."""

import hashlib
import secrets
from collections.abc import AsyncIterator
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request

from notchwise.web import limits


async def limited_body(request: Request, limit: int) -> AsyncIterator[bytes]:
    """The request's body in pieces, whatever length it claims."""
    too_large = HTTPException(413, f"is over the page's limit of {limit / limits.MEGABYTE:g} MB; use `notchwise run`")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    async for piece in request.stream():
        limit -= len(piece)
        if limit < 0:
            raise too_large
        yield piece


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._salt = secrets.token_bytes(16)  # so that no token can be guessed from a file
        self._sizes: dict[str, int] = {}  # by token, with the least recently used first

    async def add(self, request: Request) -> str:
        """Store a request's body, and give the token by which later requests refer to it. It is a digest."""
        path, digest = self._folder / secrets.token_hex(16), hashlib.sha256(self._salt)
        try:
            with path.open("wb") as file:
                async for piece in limited_body(request, limits.UPLOAD_BYTES):
                    file.write(piece)
                    digest.update(piece)
            token, size = digest.hexdigest(), path.stat().st_size
            if self._sizes.pop(token, None) is None:
                path.replace(self._folder / token)
        finally:
            path.unlink(missing_ok=True)
        self._sizes[token] = size
        while sum(self._sizes.values()) > limits.ALL_UPLOADS_BYTES or len(self._sizes) > limits.UPLOADS:
            oldest = next(iter(self._sizes))
            del self._sizes[oldest]
            (self._folder / oldest).unlink(missing_ok=True)
        return token

    def paths(self, tokens: dict[str, str]) -> dict[str, str]:
        """Where each named upload lies. An unknown token is left out, like a file that was never sent."""
        known = {name: token for name, token in tokens.items() if token in self._sizes}
        for token in known.values():
            self._sizes[token] = self._sizes.pop(token)
        return {name: str(self._folder / token) for name, token in known.items()}
