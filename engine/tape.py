"""What the instruments of one exchange share: the time, the numbering and the event list."""

from heapq import heappush
from itertools import count

from engine.calendar import NEVER, Calendar
from engine.events import Event
from engine.orders import Order, Side


class Tape:
    __slots__ = (
        "alarms",
        "appeared",
        "auto_chairman",
        "calendar",
        "conditional",
        "events",
        "last_trade_id",
        "now",
        "ranks",
        "seed",
    )

    def __init__(self, calendar: Calendar, now: int) -> None:
        self.calendar = calendar
        self.now = now
        self.auto_chairman = True
        self.seed = 0
        self.events: list[Event] = []
        self.last_trade_id = 0
        self.ranks = count(1)  # time priority: only the order of these numbers matters
        self.conditional: dict[int, Order] = {}
        # The orders that came to rest in this command, noted only while a conditional one waits.
        self.appeared: list[tuple[str, Side, int]] = []
        self.alarms: list[tuple[int, str]] = []

    def wake(self, time: int, symbol: str) -> None:
        """Asks for an instrument to be looked at then. A needless call does no harm."""
        if time < NEVER:
            heappush(self.alarms, (time, symbol))
