"""The sockets. A link moves bytes for one connection, and knows nothing of FIX."""

import asyncio
from collections import deque
from collections.abc import Iterator
from typing import Final, Protocol, cast

from gateway import limits

# What a resend that has not begun counts for in the backlog, so that they cannot pile up.
_RESEND_WEIGHT: Final = 64 * 1024
_PACED_BYTES_KEPT: Final = 4 * 1024 * 1024


class LinkListener(Protocol):
    def opened(self, link: "Link") -> None: ...
    def received(self, link: "Link", data: bytes) -> bool:
        """Whether to call `answer`, once the other sockets that are ready have been read."""

    def answer(self) -> None: ...
    def lost(self, link: "Link", cause: str) -> None: ...


class Link(asyncio.Protocol):
    """Writes in order: whatever follows a resend waits for it, and only on this link."""

    _transport: asyncio.Transport
    _loop: asyncio.AbstractEventLoop

    def __init__(self, listener: LinkListener) -> None:
        self.peer = ""
        self._listener = listener
        self._queue: deque[tuple[bytes | Iterator[bytes], int]] = deque()  # with weights
        self._queued_bytes = 0
        self._paused = False
        self._pumping = False
        self._closing = False
        self._finished = False
        self._cause = "the connection was lost"
        self._watched_backlog = 0
        self._watched_since: float | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._loop = asyncio.get_running_loop()
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self.peer = f"{host}:{port}"
        self._listener.opened(self)

    def data_received(self, data: bytes) -> None:
        if not self._closing and self._listener.received(self, data):
            self._loop.call_soon(self._listener.answer)

    def eof_received(self) -> None:
        self._listener.answer()  # while it can still be written

    def connection_lost(self, exc: Exception | None) -> None:
        self._closing = self._finished = True
        self._queue.clear()
        self._listener.lost(self, self._cause)

    def pause_writing(self) -> None:
        self._paused = True

    def resume_writing(self) -> None:
        self._paused = False
        self._pump_soon()

    def write(self, data: bytes) -> None:
        if self._queue or self._paused:
            self._enqueue(data, len(data))
        elif not self._transport.is_closing():
            self._transport.write(data)

    def stream(self, pieces: Iterator[bytes]) -> None:
        """Writes one piece in each turn of the event loop, as fast as the client reads."""
        self._enqueue(pieces, _RESEND_WEIGHT)

    def write_paced(self, data: bytes, stored: Iterator[bytes]) -> None:
        """Output that comes at the venue's pace: a client need not keep up, only keep reading.

        If much waits already, it is not kept in memory. `stored` gives the same bytes later.
        """
        self._watched_backlog += len(data)
        if self._queued_bytes < _PACED_BYTES_KEPT:
            self.write(data)
        else:
            self._enqueue(stored, len(data))

    def pause_reading(self) -> None:
        if not self._transport.is_closing():
            self._transport.pause_reading()

    def resume_reading(self) -> None:
        if not self._transport.is_closing():
            self._transport.resume_reading()

    def close(self) -> None:
        """Once everything queued has been written."""
        self._closing = True
        self._pump_soon()

    def abort(self) -> None:
        self._transport.abort()

    def check_backlog(self, now: float) -> None:
        """Cuts off a client that has stopped reading. To be called several times a second."""
        backlog = self._queued_bytes + self._transport.get_write_buffer_size()
        if not self._closing and backlog <= limits.BACKLOG_BYTES:
            self._watched_since = None
        elif self._watched_since is None or backlog < self._watched_backlog:
            self._watched_backlog, self._watched_since = backlog, now
        elif now - self._watched_since >= limits.BACKLOG_SECONDS:
            self._cause = f"the client is not reading: {backlog} bytes wait for it"
            self.abort()

    def _enqueue(self, item: bytes | Iterator[bytes], weight: int) -> None:
        self._queue.append((item, weight))
        self._queued_bytes += weight
        self._pump_soon()

    def _pump_soon(self) -> None:
        if not self._pumping and not self._paused:
            self._pumping = True
            self._loop.call_soon(self._pump)

    def _pump(self) -> None:
        self._pumping = False
        transport, queue = self._transport, self._queue
        while queue and not self._paused and not transport.is_closing():
            head, weight = queue[0]
            if isinstance(head, bytes):
                queue.popleft()
                self._queued_bytes -= weight
                transport.write(head)
            elif (piece := next(head, None)) is None:
                queue.popleft()
                self._queued_bytes -= weight
            else:
                transport.write(piece)
                self._watched_backlog += len(piece)  # a resend under way is progress
                self._pump_soon()
                return
        if self._closing and not queue and not self._finished and not transport.is_closing():
            self._finished = True
            # Closing outright, with input unread, would reset the connection and could destroy
            # a Logout on its way. The client closes its end, or `check_backlog` does.
            if transport.can_write_eof():
                transport.write_eof()
            else:
                transport.close()
