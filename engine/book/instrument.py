"""One instrument: its listing, its state, and the places where its live orders stand."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from heapq import heappush, merge
from itertools import chain, islice
from operator import attrgetter
from typing import Final

from engine.book.routine_rules import RoutineRules
from engine.book.side import BookSide
from engine.book.stops import Stops
from engine.model.causes import Cause, Reason, Refusal
from engine.model.commands import Leg
from engine.model.events import Accepted, Announced, MadeLocal, Proposed, Removed, Traded
from engine.model.order_details import OrderData, Origin
from engine.model.orders import Order, Tally, Terms
from engine.model.shared import Shared
from engine.model.state import InstrumentState
from engine.model.trades import Trade
from engine.model.work import Steps
from engine.rulebook.calendar import NEVER
from engine.rulebook.combinations import permitted
from engine.rulebook.rules import Listing, Step
from engine.rulebook.settlement import SettlementTerms, settlement_date, settlement_terms
from engine.rulebook.timetable import steps_on
from engine.rulebook.vocabulary import (
    BUY,
    INCOMING,
    RESTING,
    SELL,
    TRADE_AT_LAST,
    Auction,
    Side,
    Status,
    TradeKind,
)

_RUN: Final = 512
_PIECE: Final = 16_384
_id_of: Final = attrgetter("id")


def _one_by_one(pieces: deque[Sequence[Order | None]]) -> Iterator[Sequence[Order | None]]:
    """Lets go of each in its turn, as to free a list of a million takes its time."""
    while pieces:
        yield pieces.popleft()


class Instrument:
    __slots__ = (
        "_band", "asks", "awaiting_auction", "bids", "clock", "conditional", "entry_table",
        "events", "forwards", "ids", "is_followed", "issuer", "listing", "local", "max_value",
        "max_volume", "modification_table", "nominal", "off_book", "orders", "post_trade", "prices",
        "proposals", "routine", "schedule", "settings", "settlement", "stops", "supervision",
        "symbol", "timed", "trades", "trading", "work",
    )  # fmt: skip

    def __init__(self, listing: Listing, state: InstrumentState, shared: Shared) -> None:
        self.symbol = listing.symbol

        self.clock: Final = shared.clock
        self.ids: Final = shared.ids
        self.orders: Final = shared.orders
        self.conditional: Final = shared.conditional
        self.settings: Final = shared.settings
        self.events: Final = shared.events
        self.work: Final = shared.work

        self.prices: Final = state.prices
        self.schedule: Final = state.schedule
        self.trading: Final = state.trading
        self.issuer: Final = state.issuer
        self.forwards: Final = state.forwards
        self.off_book: Final = state.off_book
        self.post_trade: Final = state.post_trade
        self.supervision: Final = state.supervision

        self.bids = BookSide(BUY)
        self.asks = BookSide(SELL)
        self.stops = Stops()
        self.awaiting_auction: dict[int, Order] = {}
        self.local: dict[int, Order] = {}
        self.proposals: dict[int, Order] = {}
        self.trades: list[Trade] = []  # of the latest trading day
        # GTT orders by expiry. An entry outlives a change to its order, and is then passed over.
        self.timed: list[tuple[int, int, Order]] = []
        self.relist(listing)

    def relist(self, listing: Listing) -> None:
        """Works out the terms that follow from the listing and the trading day."""
        self.listing = listing
        self.routine = RoutineRules(listing)
        self._band = (0, 0, 0)  # of the price last asked about
        self.is_followed = listing.is_linked or bool(listing.makers or self.days_listing().makers)
        self.entry_table = permitted(listing.market.entry)
        self.modification_table = permitted(listing.market.modification)
        calendar = self.clock.calendar
        settles = settlement_date(listing, calendar, self.schedule.day)
        self.settlement = settlement_terms(listing, calendar, settles)  # of that day's trades
        self.nominal = 0 if self.settlement.bond is None else self.settlement.bond.nominal
        self.max_value, self.max_volume = listing.maximums_for(self.nominal)

    def days_listing(self) -> Listing:
        """The terms of the latest trading day. From the close on, `listing` has the next day's."""
        return self.schedule.session_record.listing or self.listing

    def steps_on(self, day: date) -> tuple[Step, ...]:
        return steps_on(self.listing, self.clock.calendar, self.schedule.changed_hours, day)

    def trades_at_last(self) -> bool:
        """Whether only the last price can trade: in trade at last, and in its suspension."""
        trading = self.trading
        if self.schedule.scheduled is not TRADE_AT_LAST or trading.halt is not None:
            return False
        return trading.suspension is None or trading.suspension.owed_auction is Auction.INTRADAY

    def tick_at(self, price: int) -> int:
        if not self._band[1] <= price < self._band[2]:
            self._band = self.listing.ticks.band_at(price)
        return self._band[0]

    def side(self, side: Side) -> BookSide:
        return self.bids if side is BUY else self.asks

    def opposite(self, side: Side) -> BookSide:
        return self.asks if side is BUY else self.bids

    def live_orders(self) -> list[Order]:
        """Oldest first."""
        orders = [*self.bids.orders(), *self.asks.orders(), *self.orders_outside_book()]
        return sorted(orders, key=_id_of)

    def orders_outside_book(self) -> list[Order]:
        """The live ones."""
        return [
            *self.stops,
            *self.awaiting_auction.values(),
            *self.local.values(),
            *self.proposals.values(),
            *[each for each in self.conditional.orders.values() if each.symbol == self.symbol],
        ]

    def live_orders_in_runs(self) -> Iterator[list[Order]]:
        """Those that were live at the first step, a few hundred at a time and in no order."""
        pieces: deque[Sequence[Order | None]] = deque([self.orders_outside_book()])
        for level in (*self.bids, *self.asks):
            places = level.places()
            pieces += [places[start : start + _PIECE] for start in range(0, len(places), _PIECE)]
        # The gaps are not stored, so they must count for nothing.
        orders = filter(None, chain.from_iterable(_one_by_one(pieces)))
        while run := list(islice(orders, _RUN)):
            yield run

    def visit_live_orders(self, visit: Callable[[Order], bool]) -> Steps:
        """Oldest first, unless it has ended by its turn. `visit` says whether it did anything."""
        runs = []
        for run in self.live_orders_in_runs():
            runs.append(iter(sorted(run, key=_id_of)))  # which lets go of it at its end
            yield len(run) // 32
        for count, order in enumerate(merge(*runs, key=_id_of), 1):
            if (order.remaining and visit(order)) or not count % 4:
                yield 1

    def do_in_slices(self, steps: Steps) -> None:
        """Instruments that bear on one another must change together, so their work is never cut."""
        if self.listing.is_linked:
            self.work.do_whole(self.symbol, steps)
        else:
            self.work.do(self.symbol, steps)

    def next_due(self) -> int:
        trading, off_book = self.trading, self.off_book
        return min(
            self.schedule.steps[0].time if self.schedule.steps else NEVER,
            trading.halt.review if trading.halt else NEVER,
            self.timed[0][0] if self.timed else NEVER,
            trading.suspension.until if trading.suspension else NEVER,
            *(each.until for each in off_book.indications),
            *(each.closes for each in off_book.offers),
            *(each.due for each in self.post_trade.cancellations),
            *(each.due for each in off_book.corrections),
        )

    def announce(self, text: str) -> None:
        self.events.append(Announced(self.symbol, text))

    def cause(self, reason: Reason, explanation: str, rule: str) -> Cause:
        """Citing the rule."""
        return Cause(reason, f"{explanation} {self.listing.market.cite(rule)}")

    def refusal(self, reason: Reason, explanation: str, rule: str) -> Refusal:
        """Of a member's request, citing the rule."""
        return Refusal(reason, f"{explanation} {self.listing.market.cite(rule)}")

    def cannot(self, explanation: str) -> Refusal:
        """The refusal of a decision."""
        return Refusal(Reason.DECISION_NOT_POSSIBLE, f"{self.symbol} {explanation}")

    def new_order(
        self, origin: Origin, client_id: bytes, side: Side, terms: Terms, data: OrderData
    ) -> Order:
        ids = self.ids
        ids.last_order_id += 1
        rank = ids.next_rank()
        order = Order(
            ids.last_order_id, self.symbol, side, terms, origin, client_id, data, self.clock.now,
            terms.quantity, rank, rank,
        )  # fmt: skip
        order.trades_before = ids.last_trade_id
        self.orders.add(order)
        return order

    def accept_leg(self, origin: Origin, leg: Leg, terms: Terms) -> Order:
        order = self.new_order(origin, leg.client_id, leg.side, terms, leg.data)
        self.events.append(Accepted(order))
        return order

    def hold_proposal(self, order: Order) -> None:
        order.status = Status.PROPOSED
        self.proposals[order.id] = order
        self.watch_expiry(order)
        self.events.append(Proposed(order.copy()))

    def count_message(self, order: Order, number: int, volume: int) -> None:
        """Toward the member's order-to-trade ratio (GC §25)."""
        if order.terms.block is None:
            messages, member = self.supervision.messages, order.origin.member
            if (tally := messages.get(member)) is None:
                tally = messages[member] = Tally()
            tally.number += number
            tally.volume += volume

    def watch_expiry(self, order: Order) -> None:
        expiry = order.terms.expire_time
        if expiry is not None:
            if not self.timed or expiry < self.timed[0][0]:
                self.clock.wake(expiry, self.symbol)
            heappush(self.timed, (expiry, order.id, order))

    def withdraw(self, order: Order) -> None:
        """Takes a live order from wherever it stands."""
        status = order.status
        if status is RESTING:
            (self.bids if order.side is BUY else self.asks).remove(order)
        elif status is Status.AWAITING_AUCTION:
            del self.awaiting_auction[order.id]
        elif status is Status.PROPOSED:
            del self.proposals[order.id]
        elif status is Status.LOCAL:
            del self.local[order.id]
        elif status is Status.AWAITING_CONDITION or status is Status.CONDITION_MET:
            del self.conditional.orders[order.id]
        elif status is not INCOMING:
            self.stops.remove(order)
        order.status = INCOMING

    def make_local(self, order: Order, cause: Cause) -> None:
        """TGE §38"""
        self.withdraw(order)
        order.terms = order.terms.but(local=True)
        order.status = Status.LOCAL
        self.local[order.id] = order
        self.events.append(MadeLocal(order, cause))

    def remove(self, order: Order, status: Status, cause: Cause | None) -> None:
        """Ends a live order."""
        self.withdraw(order)
        order.status = status
        order.remaining = order.visible = 0
        self.events.append(Removed(order, cause))

    def cancel(self, order: Order, reason: Reason, explanation: str, rule: str) -> None:
        self.remove(order, Status.CANCELLED, self.cause(reason, explanation, rule))

    def cancel_all(
        self,
        reason: Reason,
        explanation: str,
        rule: str,
        chosen: Callable[[Order], bool] | None = None,
    ) -> None:
        """While nothing can trade, as the last of many may go only in a later slice."""
        cause, last_id = self.cause(reason, explanation, rule), self.ids.last_order_id

        def cancel(order: Order) -> bool:
            goes = order.id <= last_id and (chosen is None or chosen(order))
            if goes:
                self.remove(order, Status.CANCELLED, cause)
            return goes

        self.do_in_slices(self.visit_live_orders(cancel))

    def expire(self, order: Order) -> None:
        validity = order.terms.validity
        if order.terms.block is None:
            cause = self.cause(Reason.EXPIRED, f"its {validity} validity ran out", validity)
        else:
            cause = self.cause(Reason.EXPIRED, "it was not taken up in time", "block_lapse")
        self.remove(order, Status.EXPIRED, cause)

    def trade(
        self,
        buy: Order,
        sell: Order,
        price: int,
        quantity: int,
        aggressor: Side | None,
        auction: Auction | None = None,
    ) -> None:
        """Records a trade in the book, whose quantity has been taken from both orders."""
        self._record(buy, sell, price, quantity, aggressor, self.settlement).auction = auction
        self._set_price(price, quantity)
        if not self.stops.highest_sell < price < self.stops.lowest_buy:
            self.trigger_stops(price)

    def trigger_stops(self, price: int) -> None:
        """By the trade just made."""
        for order in self.stops.test(price):
            self.post_trade.triggers[order.id] = self.ids.last_trade_id

    def trade_whole(
        self,
        buy: Order,
        sell: Order,
        kind: TradeKind,
        settles: date | None = None,
        replaces: int = 0,
    ) -> None:
        """Two like orders trade with each other, outside the book."""
        price, quantity = buy.terms.limit or 0, buy.remaining
        buy.remaining = sell.remaining = 0
        day = settles or self.settlement.day
        terms = settlement_terms(self.days_listing(), self.clock.calendar, day)
        self.ids.begin_match()
        trade = self._record(buy, sell, price, quantity, None, terms)
        trade.kind, trade.replaces = kind, replaces
        if trade.sets_price:
            self._set_price(price, quantity)

    def _set_price(self, price: int, quantity: int) -> None:
        statistics = self.prices.statistics
        if price != statistics.last:
            statistics.opening = statistics.opening or price  # GC §60.8
            if price > (statistics.high or 0):
                statistics.high = price
            if statistics.low is None or price < statistics.low:
                statistics.low = price
            statistics.last = price
        statistics.last_quantity = quantity
        statistics.volume += quantity

    def _record(
        self,
        buy: Order,
        sell: Order,
        price: int,
        quantity: int,
        aggressor: Side | None,
        terms: SettlementTerms,
    ) -> Trade:
        ids = self.ids
        ids.last_trade_id += 1
        trade = Trade(
            ids.last_trade_id, self.symbol, self.clock.now, price, quantity, buy.id, sell.id,
            aggressor, ids.match, terms, buy.client_id, buy.data, sell.client_id, sell.data,
        )  # fmt: skip
        buy.fill(trade.id, price, quantity)
        sell.fill(trade.id, price, quantity)
        self.trades.append(trade)
        self.events.append(Traded(trade, buy, sell))
        return trade
