"""The HTTP port: uvicorn's connections, each with a time limit wherever it waits for its client."""

import asyncio
import socket
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

import uvicorn
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from vistula.server.accepting import Acceptor
from vistula.server.tls import TlsLayer

_HEAD_SECONDS = 10.0
_BODY_SECONDS = 60.0
_UNREAD_SECONDS = 30.0
_BUSY = b'{"detail":"too many HTTP connections are open"}'
_REFUSAL = (
    b"HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\ncontent-type: application/json\r\n"
    b"content-length: %d\r\n\r\n%b" % (len(_BUSY), _BUSY)
)


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the venue handles them


class _Connection(H11Protocol):
    def __init__(self, server: uvicorn.Server) -> None:
        super().__init__(server.config, server.server_state, {"connection": self})
        self.request_due: float | None = monotonic() + _HEAD_SECONDS  # none while it is answered
        self._unread, self._unread_since = 0, 0.0

    def check(self, now: float) -> None:
        unread = self.transport.get_write_buffer_size()
        if unread != self._unread or not unread:
            self._unread, self._unread_since = unread, now
        is_late = self.request_due is not None and now >= self.request_due and not unread
        if is_late or now - self._unread_since >= _UNREAD_SECONDS:
            self.transport.abort()


class HttpPort:
    def __init__(
        self, app: ASGIApp, listener: socket.socket, most: int, tls: ssl.SSLContext | None
    ) -> None:
        async def connect(make: Callable[[], _Connection], accepted: socket.socket) -> None:
            protocol = TlsLayer(make(), tls) if tls else make()
            await asyncio.get_running_loop().connect_accepted_socket(lambda: protocol, accepted)

        self._app = app
        config = uvicorn.Config(
            self._serve_request,
            interface="asgi3",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        config.load()
        self._server = _Server(config)
        self._serving = asyncio.create_task(self._server.serve([]))
        self._acceptor = Acceptor(
            "HTTP",
            listener,
            most,
            lambda: _Connection(self._server),
            connect,
            _is_idle,
            b"" if tls else _REFUSAL,
        )

    def tick(self, now: float) -> None:
        for connection in list(self._server.server_state.connections):
            if isinstance(connection, _Connection):
                connection.check(now)

    def begin_to_stop(self) -> None:
        self._acceptor.close()
        self._server.should_exit = True

    async def stopped(self) -> None:
        await self._serving

    async def _serve_request(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection = scope["state"]["connection"]
        connection.request_due = monotonic() + _BODY_SECONDS

        async def receive_in_time() -> Message:
            message = await receive()
            if not message.get("more_body"):
                connection.request_due = None
            return message

        async def send_and_await_the_next(message: Message) -> None:
            await send(message)
            if message["type"] == "http.response.body" and not message.get("more_body"):
                connection.request_due = monotonic() + _HEAD_SECONDS

        await self._app(scope, receive_in_time, send_and_await_the_next)


async def warm_up(app: ASGIApp) -> None:
    """FastAPI prepares its routes at the first request, which takes a few tenths of a second."""

    async def receive() -> Message:
        return {"type": "http.request"}

    async def send(message: Message) -> None:
        pass

    request = {"type": "http", "method": "GET", "path": "/api/health", "query_string": b""}
    await app({**request, "headers": [(b"host", b"localhost")]}, receive, send)


def _is_idle(connection: _Connection) -> bool:
    """It waits for a request, or the rest of one, and has nothing left to write."""
    transport: asyncio.Transport | None = connection.transport
    has_output = transport is not None and transport.get_write_buffer_size()
    return connection.request_due is not None and not has_output
