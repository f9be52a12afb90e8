"""What a request must get past before any route sees it."""

from collections.abc import Callable
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from vistula.api.access import Access
from vistula.api.permissions import ADMIN, Caller, may_ask
from vistula.runtime.users import Users
from vistula.venue.inputs import User

_MOST_BYTES = 1024 * 1024
_MOST_CSV_BYTES = 16 * _MOST_BYTES
_CSV_ROUTES = ("/long-codes", "/interest-table")
_SAFETY_HEADERS = [
    (b"content-security-policy", b"default-src 'self'; frame-ancestors 'none'; base-uri 'none'"),
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]


class Guard:
    def __init__(self, app: ASGIApp, access: Access, users: Callable[[], Users]) -> None:
        self._app = app
        self._access = access
        self._users = users

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_SAFETY_HEADERS]
            await send(message)

        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        most = _MOST_CSV_BYTES if scope["path"].endswith(_CSV_ROUTES) else _MOST_BYTES
        refusal = self._refusal(scope, scope["path"], Headers(scope=scope))
        body = [] if refusal else await _read_body(receive, most)

        async def receive_again() -> Message:
            return body.pop() if body else await receive()

        if refusal is None and not body:
            refusal = error_response(413, f"a request to this route may hold {most} bytes")
        elif refusal is None and body[0].get("body") and most == _MOST_BYTES:
            refusal = _unless_json(Headers(scope=scope))
        await (refusal or self._app)(scope, receive_again, send_safely)

    def _refusal(self, scope: Scope, path: str, headers: Headers) -> JSONResponse | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_served(host):
            return error_response(
                403, "this Host is not served; list it in allowed_hosts under [http]"
            )
        if origin is not None and origin.lower().partition("://")[2] != host:
            return error_response(403, "a page from another origin may not use this venue")
        if path in ("/", "/api/health") or path.startswith("/console/"):
            return None
        scheme, _, given = headers.get("authorization", "").partition(" ")
        token = given.encode("latin-1") if scheme.lower() == "bearer" else b""
        if (user := self._identify(token)) is None:
            refusal = error_response(
                401, "send the venue's token in the header 'Authorization: Bearer ...'"
            )
            refusal.headers["WWW-Authenticate"] = "Bearer"
            return refusal
        if not may_ask(user, scope["method"], path):
            return error_response(403, f"a {user.role}'s token does not allow this request")
        scope["caller"] = Caller(user, lambda: self._identify(token) == user)
        return None

    def _identify(self, token: bytes) -> User | None:
        admins = self._access.token
        if admins is not None and compare_digest(token, admins.encode()):
            return ADMIN
        user = self._users().holding(token) if token else None
        return user or (ADMIN if admins is None else None)

    def _is_served(self, host: str) -> bool:
        """Another name may be a stranger's, pointed at loopback to get a page past the browser."""
        if self._access.hosts is None:
            return True
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in ("localhost", *self._access.hosts) or ip_address(name).is_loopback
        except ValueError:
            return False


async def _read_body(receive: Receive, most: int) -> list[Message]:
    """The whole of it as one message, or nothing if it is too long."""
    body = bytearray()
    while (message := await receive())["type"] == "http.request":
        body += message.get("body", b"")
        if len(body) > most:
            return []
        if not message.get("more_body"):
            return [{"type": "http.request", "body": bytes(body)}]
    return [message]


def _unless_json(headers: Headers) -> JSONResponse | None:
    if "json" in headers.get("content-type", ""):
        return None
    return error_response(415, "send the header 'Content-Type: application/json' with a body")


def error_response(status: int, detail: str) -> JSONResponse:
    return JSONResponse({"detail": detail.encode(errors="backslashreplace").decode()}, status)
