"""The client on asyncio."""

import asyncio
from contextlib import suppress
from typing import Self

from vistula.client.messages import Fields, FixMessage, as_pairs
from vistula.client.requests import Awaited, BaseClient, Book, Price, book_from, fill_of, matching
from vistula.errors import VenueError

_READ_BYTES = 65536


class AsyncClient(BaseClient):
    """As `Client`, with each call awaited. Several tasks may wait on it at once."""

    _writer: asyncio.StreamWriter | None = None
    _reading: asyncio.Task[None] | None = None
    _arrival: asyncio.Event
    _failure: VenueError | None = None

    async def __aenter__(self) -> Self:
        return self if self._writer is not None else await self.log_on()

    async def __aexit__(self, *exception: object) -> None:
        await self.log_out()

    async def log_on(self, *, reset: bool = True) -> Self:
        await self.disconnect()
        try:
            async with asyncio.timeout(self.timeout):
                reader, self._writer = await asyncio.open_connection(*self._address, ssl=self._tls)
        except OSError as error:
            raise self._unreachable(error) from None
        self._arrival, self._failure = asyncio.Event(), None
        self._reading = asyncio.create_task(self._read(reader, self._writer))
        await self._wait(self._log_on(reset))
        return self

    async def log_out(self) -> None:
        if self._writer is not None:
            with suppress(VenueError, TimeoutError):
                await self._wait(self._log_out())
        await self.disconnect()

    async def disconnect(self) -> None:
        if self._writer is not None:
            self._writer.transport.abort()
        if self._reading is not None:
            await self._reading
            self._reading = None

    async def buy(
        self, symbol: str, quantity: int, price: Price | None = None, fields: Fields = ()
    ) -> FixMessage:
        return await self._wait(self._order(1, symbol, quantity, price, fields))

    async def sell(
        self, symbol: str, quantity: int, price: Price | None = None, fields: Fields = ()
    ) -> FixMessage:
        return await self._wait(self._order(2, symbol, quantity, price, fields))

    async def replace(
        self,
        order: FixMessage,
        quantity: int | None = None,
        price: Price | None = None,
        fields: Fields = (),
    ) -> FixMessage:
        return await self._wait(self._replace(order, quantity, price, fields))

    async def cancel(self, order: FixMessage) -> FixMessage:
        return await self._wait(self._cancel(order))

    async def send(self, message_type: str, fields: Fields = ()) -> FixMessage:
        message = self._session.send(message_type, as_pairs(fields))
        self._write()
        return message

    async def wait_for(self, fields: Fields, timeout: float | None = None) -> FixMessage:
        return await self._wait(matching(fields), timeout)

    async def wait_for_fill(
        self, order: FixMessage | None = None, timeout: float | None = None
    ) -> FixMessage:
        return await self._wait(fill_of(order), timeout)

    async def take(self) -> list[FixMessage]:
        await self._wait(self._barrier())
        return self._take_all()

    async def book(self, symbol: str, depth: int = 0) -> Book:
        return book_from(await self._wait(self._market_data([symbol], depth, updates=False)))

    async def subscribe(self, symbol: str, depth: int = 0) -> Book:
        return book_from(await self._wait(self._market_data([symbol], depth, updates=True)))

    async def _wait(self, awaited: Awaited, timeout: float | None = None) -> FixMessage:
        seconds = self.timeout if timeout is None else timeout
        self._write()
        try:
            async with asyncio.timeout(seconds):
                while (found := self._session.take(awaited.wanted)) is None:
                    if self._writer is None:
                        raise self._failure or self._session.closed()
                    await self._arrival.wait()
        except TimeoutError:
            raise self._session.timed_out(awaited.name, seconds) from None
        return found

    async def _read(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(OSError):
                while data := await reader.read(_READ_BYTES):
                    self._session.receive(data)
                    self._write()
                    self._wake()
        except VenueError as error:
            self._failure = error
        finally:
            writer.close()
            self._writer = None
            self._wake()

    def _wake(self) -> None:
        self._arrival.set()
        self._arrival.clear()

    def _write(self) -> None:
        if output := self._session.take_output():
            if self._writer is None:
                raise self._session.closed()
            self._writer.write(output)
