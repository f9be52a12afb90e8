"""One of the ports on which FIX connections come in, with or without TLS."""

import asyncio
import socket
import ssl
from collections.abc import Callable
from contextlib import suppress

from gateway import limits
from gateway.session.acceptor import Link, LinkListener
from gateway.session.refusals import OPENING_BYTES
from vistula.runtime.fix_port import FixPort
from vistula.server.accepting import Acceptor, listen

_TLS_HANDSHAKE = b"\x16"
_LINGER_SECONDS = 1.0


class FixListener:
    def __init__(
        self,
        listener: socket.socket,
        most: int,
        port: FixPort,
        make_link: Callable[[LinkListener], Link],
        tls: ssl.SSLContext | None,
    ) -> None:
        self._host: str = listener.getsockname()[0]
        self.number: int = listener.getsockname()[1]
        self._most, self._port, self._make_link, self._tls = most, port, make_link, tls
        self._loop = asyncio.get_running_loop()
        self._acceptor: Acceptor[Link] | None = self._accept_on(listener)

    @property
    def is_up(self) -> bool:
        return self._acceptor is not None

    def take_down(self) -> None:
        if (acceptor := self._acceptor) is not None:
            self.close()
            self._port.cut(acceptor.protocols(), "the operator took the port down")
            acceptor.shut_connections()  # those that are not links yet

    def bring_up(self) -> None:
        if self._acceptor is None:
            self._acceptor = self._accept_on(listen(self._host, self.number))

    def close(self) -> None:
        """Its connections stay."""
        if self._acceptor is not None:
            self._acceptor.close()
            self._acceptor = None

    def _accept_on(self, listener: socket.socket) -> Acceptor[Link]:
        return Acceptor(
            "FIX",
            listener,
            self._most,
            lambda: self._make_link(self._port),
            self._connect_over_tls if self._tls else self._loop.connect_accepted_socket,
            self._port.has_no_session,
        )

    async def _connect_over_tls(self, make: Callable[[], Link], accepted: socket.socket) -> None:
        address = "{}:{}".format(*accepted.getpeername())
        accepted.setblocking(False)
        try:
            async with asyncio.timeout(limits.LOGON_SECONDS):
                first = await self._peek(accepted)
                if first == _TLS_HANDSHAKE:
                    await self._loop.connect_accepted_socket(make, accepted, ssl=self._tls)
                    return
            if first:  # or it only looked whether the port is open
                await self._refuse_plain(accepted, address)
        except OSError as error:
            self._port.refuse_early(address, f"the TLS handshake failed: {_describe(error)}")
        accepted.close()

    async def _peek(self, accepted: socket.socket) -> bytes:
        readable, descriptor = asyncio.Event(), accepted.fileno()
        self._loop.add_reader(descriptor, readable.set)
        try:
            await readable.wait()
        finally:
            self._loop.remove_reader(descriptor)
        with suppress(ConnectionResetError):
            return accepted.recv(1, socket.MSG_PEEK)
        return b""

    async def _refuse_plain(self, accepted: socket.socket, address: str) -> None:
        cause = "the port takes only TLS, and the client began without it"
        with suppress(OSError):
            accepted.send(self._port.refuse_early(address, cause, accepted.recv(OPENING_BYTES)))
            accepted.shutdown(socket.SHUT_WR)
            async with asyncio.timeout(_LINGER_SECONDS):  # unread input could destroy the Logout
                while await self._peek(accepted):
                    accepted.recv(OPENING_BYTES)


def _describe(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"the client's certificate is not accepted: {error.verify_message}"
    if isinstance(error, ssl.SSLError) and getattr(error, "reason", None):
        return error.reason.lower().replace("_", " ")
    if isinstance(error, TimeoutError):
        return f"it was not complete within {limits.LOGON_SECONDS:.0f} s"
    return "the client closed the connection"
