"""What holds for every request: a known host, no writes from other sites, a bounded size, strict headers."""

import re
from collections.abc import Collection

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from labdb.importer import limits
from labdb.lab.pictures import MAX_BYTES as MAX_PHOTO_BYTES
from labdb.web.refusals import refusal
from labdb.web.replies import STRICT_HEADERS

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
MAX_BYTES = 4_000_000
# The routes that take more: a spreadsheet, or a photo with room for its form's other fields.
_MAX_UPLOAD = {
    **dict.fromkeys(("/import", "/api/import"), limits.MAX_BYTES),
    **dict.fromkeys(("/photo", "/scan/photo", "/api/photo/add"), MAX_PHOTO_BYTES + 100_000),
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::[0-9]{1,5})?")


def host_name(header: str) -> str:
    """A Host header without its port; empty if it is malformed."""
    found = _HOST.fullmatch(header.lower())
    return found[1] or found[2] if found else ""


class Guards:
    """Middleware that refuses a request before any route sees it, and adds the headers to each reply."""

    def __init__(self, app: ASGIApp, hosts: Collection[str]) -> None:
        self.app, self.hosts = app, LOOPBACK_NAMES | set(hosts)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        most, received = _MAX_UPLOAD.get(scope["path"], MAX_BYTES), 0

        async def receive_bounded() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most:
                raise _too_large(most)
            return message

        async def send_strict(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in STRICT_HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if objection := self._objection(scope, most):
            await refusal(Request(scope), objection)(scope, receive, send_strict)
        else:
            await self.app(scope, receive_bounded, send_strict)

    def _objection(self, scope: Scope, most: int) -> HTTPException | None:
        headers = Headers(scope=scope)
        host, own_address = headers.get("host", "").lower(), (scope.get("server") or [None])[0]
        # Another site can point its own name at this machine, and would then count as the same origin.
        if host_name(host) not in {*self.hosts, own_address}:
            return HTTPException(
                400, "labdb does not answer to that host name. To add it, give --allow-host."
            )
        if scope["method"] not in ("GET", "HEAD"):
            # Browsers send one of these headers with every write; scripts send neither.
            origin, site = headers.get("origin"), headers.get("sec-fetch-site", "none")
            own = (None, f"http://{host}", f"https://{host}")
            if site not in ("same-origin", "none") or (origin and origin.lower()) not in own:
                return HTTPException(
                    403, "That was sent from another site, so it was refused. Use labdb's own page."
                )
        length = headers.get("content-length", "")
        return _too_large(most) if length.isdecimal() and int(length) > most else None


def _too_large(most: int) -> HTTPException:
    return HTTPException(
        413, f"That is over {most // 10**6} MB, more than labdb takes here. Send less at once."
    )
