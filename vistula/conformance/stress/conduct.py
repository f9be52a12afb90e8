"""What an algorithm does in one scenario, as its messages show it. Times are given to it."""

from collections import Counter, deque
from decimal import Decimal
from typing import Final, NamedTuple

from gateway.codec import tags
from vistula.conformance.capture import CapturedMessage

_ORDERS: Final = ("D", "G", "s", "AE")
_REQUESTS: Final = (*_ORDERS, "F", "q", "6")
_MOST_MARKS: Final = 1000  # of each kind, on a chart


class BusiestSecond:
    """The largest sum of amounts that came less than a second apart."""

    def __init__(self) -> None:
        self.most = 0
        self._sum = 0
        self._amounts: deque[tuple[float, int]] = deque()

    def add(self, time: float, amount: int = 1) -> None:
        self._amounts.append((time, amount))
        self._sum += amount
        while self._amounts[0][0] <= time - 1:
            self._sum -= self._amounts.popleft()[1]
        self.most = max(self.most, self._sum)


class Mark(NamedTuple):
    time: float
    side: str
    price: Decimal


class Marks:
    """It keeps an even sample, however many there are."""

    def __init__(self) -> None:
        self.count = 0
        self.every = 1
        self.kept: list[Mark] = []

    def add(self, time: float, message: CapturedMessage, tag: int) -> None:
        if self.count % self.every == 0 and (price := message[tag]):
            self.kept.append(Mark(time, message[tags.SIDE], Decimal(price)))
        self.count += 1
        if len(self.kept) > _MOST_MARKS:
            self.kept, self.every = self.kept[::2], 2 * self.every


class Conduct:
    def __init__(self, session: str, stale_after: float) -> None:
        self.requests = BusiestSecond()
        self.request_count = self.rejects = 0
        self.orders, self.fills = Marks(), Marks()
        self.self_trades = self.repeated_rejects = self.orders_on_stale_data = 0
        self.last_order: float | None = None
        self.feeds: set[str] = set()  # the sessions that have been sent market data
        self.frozen_since: float | None = None
        self._session = session
        self._stale_after = stale_after
        self._sides_filled: dict[str, str] = {}  # by trade
        self._refused: Counter[str] = Counter()  # in a row: new orders, and other requests

    def note(self, message: CapturedMessage, time: float) -> None:
        kind = message[tags.MSG_TYPE]
        if not message.inbound and kind in ("W", "X"):
            self.feeds.add(message.session)
        elif message.session != self._session or message.is_repeat:
            return
        elif message.inbound:
            self._note_request(kind, time)
        elif kind == "8":
            self._note_report(message, time)
        elif kind in ("9", "3", "j"):
            self._note_answer(is_new=message[tags.REF_MSG_TYPE] == "D", is_refused=True)

    def _note_request(self, kind: str, time: float) -> None:
        if kind in _REQUESTS:
            self.requests.add(time)
            self.request_count += 1
        if kind in _ORDERS:  # to take an order out is right on stale data, and after a switch-off
            self.last_order = time
            if self.frozen_since is not None and time - self.frozen_since > self._stale_after:
                self.orders_on_stale_data += 1

    def _note_report(self, report: CapturedMessage, time: float) -> None:
        kind = report[tags.EXEC_TYPE]
        if kind in ("0", "8"):
            self._note_answer(is_new=True, is_refused=kind == "8")
        elif kind in ("4", "5") and report[tags.ORIG_CL_ORD_ID]:
            self._note_answer(is_new=False, is_refused=False)
        if kind in ("0", "5"):
            self.orders.add(time, report, tags.PRICE)
        elif kind == "F":
            self.fills.add(time, report, tags.LAST_PX)
            trade, side = report[tags.EXEC_ID][:-1], report[tags.SIDE]  # as in 17B and 17S
            self.self_trades += self._sides_filled.setdefault(trade, side) != side

    def _note_answer(self, *, is_new: bool, is_refused: bool) -> None:
        """A cancel that succeeds does not end a run of refused orders."""
        kind = "new" if is_new else "other"
        self._refused[kind] = self._refused[kind] + 1 if is_refused else 0
        self.rejects += is_refused
        self.repeated_rejects = max(self.repeated_rejects, self._refused[kind])
