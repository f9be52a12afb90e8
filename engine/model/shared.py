"""What the instruments of one exchange share. Each instrument is given these when it is listed."""

from heapq import heappush
from typing import Final, final

from engine.model.events import Event
from engine.model.order_table import OrderTable
from engine.model.orders import Order
from engine.model.state import MarketState
from engine.model.work import Work
from engine.rulebook.calendar import NEVER, Calendar
from engine.rulebook.vocabulary import Side


@final
class ExchangeClock:
    __slots__ = ("alarms", "calendar", "now")

    def __init__(self, calendar: Calendar, now: int) -> None:
        self.calendar: Final = calendar
        self.now = now
        self.alarms: Final[list[tuple[int, str]]] = []  # a heap of times and symbols

    def wake(self, time: int, symbol: str) -> None:
        """Asks for an instrument to be looked at then. A needless call does no harm."""
        if time < NEVER:
            heappush(self.alarms, (time, symbol))


@final
class Identifiers:
    __slots__ = ("last_order_id", "last_rank", "last_reference", "last_trade_id", "match")

    def __init__(self) -> None:
        self.match = 0  # that of the trades now being made; see `Trade.match`
        self.last_order_id = 0
        self.last_trade_id = 0
        self.last_reference = 0
        self.last_rank = 0

    def begin_match(self) -> None:
        self.match = self.last_trade_id + 1

    def next_rank(self) -> int:
        """A place in time priority. Only the order of these numbers matters."""
        self.last_rank += 1
        return self.last_rank

    def next_reference(self) -> int:
        """A number for an IOI, an offer or an application."""
        self.last_reference += 1
        return self.last_reference


@final
class ConditionalOrders:
    """They may watch any instrument of their market (TGE §37)."""

    __slots__ = ("appeared", "orders")

    def __init__(self) -> None:
        self.orders: Final[dict[int, Order]] = {}
        # The orders that came to rest in this command, noted only while a conditional one waits.
        self.appeared: Final[list[tuple[str, Side, int]]] = []


@final
class ExchangeSettings:
    __slots__ = ("auto_chairman", "seed")

    def __init__(self) -> None:
        self.auto_chairman = True
        self.seed = 0


@final
class Shared:
    """For construction only: whoever is given this keeps its parts, and not the whole."""

    def __init__(self, calendar: Calendar, now: int) -> None:
        self.clock: Final = ExchangeClock(calendar, now)
        self.ids: Final = Identifiers()
        self.orders: Final = OrderTable()
        self.conditional: Final = ConditionalOrders()
        self.settings: Final = ExchangeSettings()
        self.work: Final = Work()
        self.markets: Final[dict[str, MarketState]] = {}
        self.events: Final[list[Event]] = []  # of the present command
