"""Serving under a path such as /team-1, whether or not a proxy has taken it off the request.

It is taken off here, before the guard, so that the guard and the routes judge the same path.
"""

from urllib.parse import urlsplit

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class RootPath:
    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app = app
        self._root_path = root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_under_the_root(message: Message) -> None:
            if message["type"] == "http.response.start" and 300 <= message["status"] < 400:
                message["headers"] = [
                    (name, self._location(value) if name == b"location" else value)
                    for name, value in message["headers"]
                ]
            await send(message)

        root, path = self._root_path, scope["path"]
        if root and path == root:  # the console's links are relative, so its page needs the slash
            await RedirectResponse(f"{root}/")(scope, receive, send)
            return
        if root and path.startswith(f"{root}/"):
            scope = {**scope, "path": path.removeprefix(root), "raw_path": None}
        await self._app(scope, receive, send_under_the_root)

    def _location(self, url: bytes) -> bytes:
        """It names no scheme or host, as only the client knows by which it reached the proxy."""
        parts = urlsplit(url)
        path = self._root_path.encode() + b"/" + parts.path.lstrip(b"/")
        return parts._replace(scheme=b"", netloc=b"", path=path).geturl()
