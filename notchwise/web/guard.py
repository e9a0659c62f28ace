"""Only notchwise's own page, opened on this machine, may use the server.

Any other site can make a browser send requests to the loopback address, and can point a name of its own at it. The
first shows in `Origin` or `Sec-Fetch-Site`, and the second in `Host`.
"""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")  # any port, since ssh may forward another
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def refusal(headers: Headers) -> str | None:
    """Why a request is not served, if it is not."""
    host = headers.get("host", "").lower()
    if not _OWN_HOST.fullmatch(host):
        return "This host name is refused. Open the page at 127.0.0.1 or localhost."
    follows_a_link = headers.get("sec-fetch-dest") == "document"
    from_elsewhere = headers.get("sec-fetch-site", "none") not in ("same-origin", "none") and not follows_a_link
    if from_elsewhere or headers.get("origin", f"http://{host}") != f"http://{host}":
        return "Requests from other origins are refused."
    return None


class OwnPageOnly:
    """Middleware that refuses the others, and tells the browser to load and run nothing from elsewhere."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        reason = refusal(Headers(scope=scope)) if scope["type"] == "http" else None
        await (PlainTextResponse(reason, 403) if reason else self.app)(scope, receive, send_with_headers)
