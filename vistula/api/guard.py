"""What a request must get past before any route sees it."""

from hmac import compare_digest

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

_OPEN_PATHS = frozenset({"/api/health"})


class Guard:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (refusal := self._refusal(scope)) is not None:
            await refusal(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        if self._token is None or scope["path"] in _OPEN_PATHS:
            return None
        scheme, _, given = Headers(scope=scope).get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and compare_digest(
            given.encode("latin-1"), self._token.encode()
        ):
            return None
        detail = "send the venue's token in the header 'Authorization: Bearer ...'"
        return JSONResponse({"detail": detail}, 401, {"WWW-Authenticate": "Bearer"})
