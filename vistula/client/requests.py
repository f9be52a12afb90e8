"""What the blocking client and the asyncio one have in common: each request, and its answer."""

import ssl
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from secrets import token_hex

from vistula.client.messages import Fields, FixMessage, Pairs, as_pairs
from vistula.client.session import ClientSession, Wanted, timestamp
from vistula.errors import VenueError

Price = str | int | float | Decimal
_TERMS = (38, 40, 44, 99, 59, 432, 126, 18, 110, 111)
_PENDING = ("A", "6", "E")
_REFUSALS = ("3", "j")


@dataclass(frozen=True)
class Awaited:
    name: str
    wanted: Wanted


@dataclass(frozen=True)
class Book:
    """Price levels as price and quantity, best first. That of market orders has no price."""

    bids: list[tuple[Decimal | None, int]]
    asks: list[tuple[Decimal | None, int]]


class BaseClient:
    def __init__(
        self,
        host: str = "127.0.0.1",
        port: int = 9878,
        sender: str = "BRK1",
        target: str = "VISTULA",
        *,
        password: str | None = None,
        fix_version: str = "4.4",
        tls: ssl.SSLContext | None = None,
        timeout: float = 10,
    ) -> None:
        self.timeout = timeout
        self._address, self._password, self._tls = (host, port), password, tls
        self._session = ClientSession(sender, target, fix_version)

    @property
    def messages(self) -> list[FixMessage]:
        """All that has been sent and received, in order."""
        return self._session.messages

    def _unreachable(self, error: OSError) -> VenueError:
        host, port = self._address
        return VenueError(f"no venue answers at {host}:{port}: {error or 'it timed out'}")

    def _log_on(self, reset: bool) -> Awaited:
        self._session.log_on(self._password, reset=reset)
        return Awaited("the answer to the Logon", lambda each: each.type == "A")

    def _log_out(self) -> Awaited:
        self._session.send("5", [])
        return Awaited("the answer to the Logout", lambda each: each.type == "5")

    def _order(
        self, side: int, symbol: str, quantity: int, price: Price | None, fields: Fields
    ) -> Awaited:
        terms = {55: symbol, 54: side, 38: quantity, 40: 1 if price is None else 2, 44: price}
        return self._request("D", as_pairs(terms), fields)

    def _replace(
        self, order: FixMessage, quantity: int | None, price: Price | None, fields: Fields
    ) -> Awaited:
        order = self._latest(order)
        terms = {tag: order.get(tag) for tag in _TERMS} | dict(as_pairs({38: quantity, 44: price}))
        return self._request("G", _naming(order) + as_pairs(terms), fields)

    def _cancel(self, order: FixMessage) -> Awaited:
        order = self._latest(order)
        return self._request("F", [*_naming(order), (38, order[38])], ())

    def _market_data(self, symbols: Sequence[str], depth: int, *, updates: bool) -> Awaited:
        name = token_hex(6)
        fields = as_pairs({262: name, 263: int(updates), 264: depth, 265: 1 if updates else None})
        fields += [(267, "3"), (269, "0"), (269, "1"), (269, "2"), (146, str(len(symbols)))]
        request = self._session.send("V", fields + [(55, each) for each in symbols])
        return _answer(request, lambda each: each.type in ("W", "Y") and each[262] == name)

    def _barrier(self) -> Awaited:
        name = token_hex(6)
        self._session.send("1", [(112, name)])
        return Awaited("the answer to a TestRequest", lambda each: each.get(112) == name)

    def _take_all(self) -> list[FixMessage]:
        unread, self._session.unread = self._session.unread, []
        return unread

    def _request(self, message_type: str, own: Pairs, fields: Fields) -> Awaited:
        given = as_pairs(fields)
        own = [(11, token_hex(8)), *own, (60, timestamp())]
        own += [(21, "1")] * (self._session.fix_version == "4.2" and message_type != "F")
        kept = [field for field in own if field[0] not in dict(given)]
        request = self._session.send(message_type, kept + given)
        seen = set(map(id, self._session.unread))

        def answers(message: FixMessage) -> bool:
            is_new = id(message) not in seen and message.get(150) not in _PENDING
            return is_new and message.type in ("8", "9") and message.get(11) == request[11]

        return _answer(request, answers)

    def _latest(self, order: FixMessage) -> FixMessage:
        """The last report of that order, which has its present ClOrdID and terms."""
        if order.get(37) in (None, "NONE"):
            raise ValueError(f"this is not a report of an order: {order}")
        reports = (each for each in reversed(self.messages) if each.received and each.type == "8")
        same = (each for each in reports if each[37] == order[37])
        return next((each for each in same if each[150] not in (*_PENDING, "8")), order)


def matching(fields: Fields) -> Awaited:
    pairs = as_pairs(fields)
    name = "a message with " + "|".join(f"{tag}={value}" for tag, value in pairs)
    return Awaited(name, lambda each: each.has(pairs))


def fill_of(order: FixMessage | None) -> Awaited:
    def is_fill(message: FixMessage) -> bool:
        is_trade = message.get(150) in ("F", "1", "2") and message.get(20) in (None, "0")
        return message.type == "8" and is_trade and (order is None or message[37] == order[37])

    return Awaited("a fill" if order is None else f"a fill of order {order[37]}", is_fill)


def book_from(answer: FixMessage) -> Book:
    if answer.type != "W":
        raise VenueError(f"the request for market data was refused: {answer.get(58)}")
    bids, asks = (
        [
            (Decimal(entry[270]) if 270 in entry else None, int(entry[271]))
            for entry in answer.entries(269)
            if entry[269] == side
        ]
        for side in "01"
    )
    return Book(bids, asks)


def _naming(order: FixMessage) -> Pairs:
    return [(41, order[11]), (37, order[37]), (55, order[55]), (54, order[54])]


def _answer(request: FixMessage, wanted: Wanted) -> Awaited:
    def answers(message: FixMessage) -> bool:
        return wanted(message) or (message.type in _REFUSALS and message.get(45) == request[34])

    return Awaited(f"the answer to message {request[34]}", answers)
