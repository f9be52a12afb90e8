"""What the instruments of one exchange share: the time, the numbering and the event list."""

from heapq import heappush

from engine.calendar import NEVER, Calendar
from engine.events import Event
from engine.order_table import OrderTable
from engine.orders import Order
from engine.vocabulary import Side


class Tape:
    __slots__ = (
        "alarms",
        "appeared",
        "auto_chairman",
        "calendar",
        "cause",
        "conditional",
        "events",
        "last_order_id",
        "last_rank",
        "last_reference",
        "last_trade_id",
        "now",
        "orders",
        "seed",
    )

    def __init__(self, calendar: Calendar, now: int) -> None:
        self.calendar = calendar
        self.now = now
        self.auto_chairman = True
        self.seed = 0
        self.events: list[Event] = []
        self.cause = 0  # the order that the present command entered
        self.orders = OrderTable()
        self.last_order_id = 0
        self.last_trade_id = 0
        self.last_reference = 0
        self.last_rank = 0
        self.conditional: dict[int, Order] = {}
        # The orders that came to rest in this command, noted only while a conditional one waits.
        self.appeared: list[tuple[str, Side, int]] = []
        self.alarms: list[tuple[int, str]] = []

    def next_rank(self) -> int:
        """A place in time priority. Only the order of these numbers matters."""
        self.last_rank += 1
        return self.last_rank

    def next_reference(self) -> int:
        """A number for an IOI, an offer or an application."""
        self.last_reference += 1
        return self.last_reference

    def wake(self, time: int, symbol: str) -> None:
        """Asks for an instrument to be looked at then. A needless call does no harm."""
        if time < NEVER:
            heappush(self.alarms, (time, symbol))
