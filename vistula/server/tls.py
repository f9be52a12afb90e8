"""TLS between a socket's transport and a protocol, with no buffer or timer of its own.

The event loop's TLS transport does not count what it has encrypted and not yet sent. Through it,
a client that is still reading a long answer would look idle, and be cut off.
"""

import asyncio
import ssl
from contextlib import suppress
from typing import Any

_RECORD_BYTES = 16 * 1024


class TlsLayer(asyncio.Protocol, asyncio.Transport):
    """The socket's protocol, and the given protocol's transport from before the handshake on."""

    _socket: asyncio.Transport

    def __init__(self, protocol: asyncio.Protocol, context: ssl.SSLContext) -> None:
        super().__init__()
        self._protocol = protocol
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=True)

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._socket = transport
        self._protocol.connection_made(self)

    def connection_lost(self, error: Exception | None) -> None:
        self._protocol.connection_lost(error)

    def data_received(self, data: bytes) -> None:
        self._incoming.write(data)
        pieces, has_ended = [], True
        try:
            while piece := self._tls.read(_RECORD_BYTES):  # it also carries the handshake on
                pieces.append(piece)
        except ssl.SSLError as error:
            has_ended = not isinstance(error, ssl.SSLWantReadError)
        self._flush()
        if pieces:
            self._protocol.data_received(b"".join(pieces))
        if has_ended:
            self.close()

    def pause_writing(self) -> None:
        self._protocol.pause_writing()

    def resume_writing(self) -> None:
        self._protocol.resume_writing()

    def write(self, data: bytes | bytearray | memoryview) -> None:
        rest = memoryview(data)
        try:
            while rest and not self.is_closing():
                rest = rest[self._tls.write(rest) :]
        except ssl.SSLError:
            self.abort()
        self._flush()

    def close(self) -> None:
        with suppress(ssl.SSLError):  # the client's own close is not waited for
            self._tls.unwrap()
        self._flush()
        self._socket.close()

    def abort(self) -> None:
        self._socket.abort()

    def is_closing(self) -> bool:
        return self._socket.is_closing()

    def pause_reading(self) -> None:
        self._socket.pause_reading()

    def resume_reading(self) -> None:
        self._socket.resume_reading()

    def get_write_buffer_size(self) -> int:
        return self._socket.get_write_buffer_size()

    def get_extra_info(self, name: str, default: Any = None) -> Any:
        if name == "sslcontext":
            return self._tls.context
        return self._socket.get_extra_info(name, default)

    def _flush(self) -> None:
        if self._outgoing.pending and not self.is_closing():
            self._socket.write(self._outgoing.read())
