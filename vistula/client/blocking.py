"""The client on a blocking socket."""

import socket
from contextlib import suppress
from time import monotonic
from typing import Self

from vistula.client.messages import Fields, FixMessage, as_pairs
from vistula.client.requests import Awaited, BaseClient, Book, Price, book_from, fill_of, matching
from vistula.errors import VenueError

_READ_BYTES = 65536


class Client(BaseClient):
    """A FIX client for tests. It has no thread, and reads only while one of its calls waits.

    A request gives its answer, which may be a refusal. Other messages stay until they are taken.
    """

    _socket: socket.socket | None = None

    def __enter__(self) -> Self:
        return self if self._socket is not None else self.log_on()

    def __exit__(self, *exception: object) -> None:
        self.log_out()

    def __del__(self) -> None:
        self.disconnect()

    def log_on(self, *, reset: bool = True) -> Self:
        """Without `reset` it carries on from its numbers, and asks for what it has missed."""
        self.disconnect()
        try:
            self._socket = socket.create_connection(self._address, self.timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._tls is not None:
                self._socket = self._tls.wrap_socket(self._socket, server_hostname=self._address[0])
        except OSError as error:
            self.disconnect()
            raise self._unreachable(error) from None
        self._wait(self._log_on(reset))
        return self

    def log_out(self) -> None:
        if self._socket is not None:
            with suppress(VenueError, TimeoutError):
                self._wait(self._log_out())
        self.disconnect()

    def disconnect(self) -> None:
        """With no Logout."""
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def buy(
        self, symbol: str, quantity: int, price: Price | None = None, fields: Fields = ()
    ) -> FixMessage:
        """With no price it is a market order. `fields` are added, or replace its own."""
        return self._wait(self._order(1, symbol, quantity, price, fields))

    def sell(
        self, symbol: str, quantity: int, price: Price | None = None, fields: Fields = ()
    ) -> FixMessage:
        return self._wait(self._order(2, symbol, quantity, price, fields))

    def replace(
        self,
        order: FixMessage,
        quantity: int | None = None,
        price: Price | None = None,
        fields: Fields = (),
    ) -> FixMessage:
        """`order` is any report of it. Its other terms stay."""
        return self._wait(self._replace(order, quantity, price, fields))

    def cancel(self, order: FixMessage) -> FixMessage:
        return self._wait(self._cancel(order))

    def send(self, message_type: str, fields: Fields = ()) -> FixMessage:
        """Any message, with its header and trailer added. Gives it as it was sent."""
        message = self._session.send(message_type, as_pairs(fields))
        self._write()
        return message

    def wait_for(self, fields: Fields, timeout: float | None = None) -> FixMessage:
        """Takes the oldest message that has these values, such as "35=8|39=2"."""
        return self._wait(matching(fields), timeout)

    def wait_for_fill(
        self, order: FixMessage | None = None, timeout: float | None = None
    ) -> FixMessage:
        return self._wait(fill_of(order), timeout)

    def take(self) -> list[FixMessage]:
        """All that the venue has sent so far and that has not been taken."""
        self._wait(self._barrier())
        return self._take_all()

    def book(self, symbol: str, depth: int = 0) -> Book:
        return book_from(self._wait(self._market_data([symbol], depth, updates=False)))

    def subscribe(self, symbol: str, depth: int = 0) -> Book:
        """Gives the book as it stands. Its changes and the trades then come as 35=X."""
        return book_from(self._wait(self._market_data([symbol], depth, updates=True)))

    def _wait(self, awaited: Awaited, timeout: float | None = None) -> FixMessage:
        seconds = self.timeout if timeout is None else timeout
        deadline = monotonic() + seconds
        self._write()
        while (found := self._session.take(awaited.wanted)) is None:
            if self._socket is None:
                raise self._session.closed()
            try:
                self._socket.settimeout(max(deadline - monotonic(), 0.001))
                data = self._socket.recv(_READ_BYTES)
            except TimeoutError:
                raise self._session.timed_out(awaited.name, seconds) from None
            except OSError:
                data = b""
            self._session.receive(data)
            self._write()
            if not data:
                self.disconnect()
            elif monotonic() > deadline and not any(map(awaited.wanted, self._session.unread)):
                raise self._session.timed_out(awaited.name, seconds)
        return found

    def _write(self) -> None:
        if output := self._session.take_output():
            if self._socket is None:
                raise self._session.closed()
            with suppress(OSError):  # reading will show that it is closed, and why
                self._socket.settimeout(self.timeout)
                self._socket.sendall(output)
