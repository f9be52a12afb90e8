"""Playing an order file at the times that it gives."""

from bisect import bisect_right
from collections.abc import Callable, Iterator

import structlog

from engine.exchange import Exchange
from engine.model.causes import Reason, Refusal
from engine.model.commands import Modify
from engine.model.order_details import Origin
from engine.rulebook.calendar import NEVER, ONE_DAY, date_of, instant_on
from vistula.settings.orders import OrderFile, OrderRow
from vistula.venue.inputs import Amend, Input, Place, Withdraw

_log = structlog.get_logger()


class Replay:
    def __init__(self, file: OrderFile, exchange: Exchange, after: int) -> None:
        self._rows = file.rows
        self._exchange = exchange
        self._day = date_of(after)
        self._names = {
            (order.origin.member, order.client_id): order
            for order in exchange.orders
            if order.remaining and not order.origin.session
        }
        self._next = bisect_right(self._rows, after, key=lambda placed: self._time_of(placed[1]))
        self._find_due()

    def play(self, take: Callable[[Input], None], is_on: Callable[[str], bool]) -> Iterator[None]:
        """All the rows that are due, one in each step."""
        while self.due <= self._exchange.clock.now:
            place, row = self._rows[self._next]
            try:
                if is_on(row.symbol):
                    self._play(take, row)
            except Refusal as refusal:
                _log.warning("replayed order refused", place=place, cause=str(refusal))
            self._next += 1
            self._find_due()
            yield None

    def _play(self, take: Callable[[Input], None], row: OrderRow) -> None:
        command = row.command(Origin(row.member, ""), b"ROW-%d" % (self._next + 1))
        name = (row.member, command.client_id)
        if row.action == "new":
            take(Place(command))
            self._names[name] = self._exchange.orders[self._exchange.ids.last_order_id]
        elif (order := self._names.get(name)) is None:
            raise Refusal(Reason.UNKNOWN_ORDER, f"there is no order {row.client_order_id!r}")
        elif row.action == "cancel":
            take(Withdraw(order.id))
        else:
            terms, data = command.terms, command.data.over(order.data)
            take(Amend(Modify(order.origin, order.client_id, order.id, terms, data, row.confirmed)))

    def _time_of(self, row: OrderRow) -> int:
        return instant_on(row.date or self._day, row.time)

    def _find_due(self) -> None:
        if self._next == len(self._rows) and self._rows[0][1].date is None:
            calendar = self._exchange.clock.calendar
            day = max(self._day, date_of(self._exchange.clock.now) - ONE_DAY)
            self._next, self._day = 0, calendar.add_business_days(day, 1)
        is_over = self._next == len(self._rows)
        self.due = NEVER if is_over else self._time_of(self._rows[self._next][1])
