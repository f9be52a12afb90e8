"""One instrument: its listing, its state, and the places where its live orders stand."""

from heapq import heappush

from msgspec.structs import replace

from engine.book import BookSide
from engine.calendar import NEVER
from engine.combinations import permitted
from engine.events import MadeLocal, Removed, Trade, Traded
from engine.orders import BUY, FILLED, INCOMING, RESTING, SELL, Order, Side, Status, copy_of
from engine.rules import Listing
from engine.state import State
from engine.stops import Stops
from engine.tape import Tape


class Instrument:
    __slots__ = (
        "asks",
        "awaiting_auction",
        "bids",
        "entry_table",
        "listing",
        "local",
        "modification_table",
        "state",
        "stops",
        "symbol",
        "tape",
        "timed",
        "trades",
    )

    def __init__(self, listing: Listing, state: State, tape: Tape) -> None:
        self.symbol = listing.symbol
        self.state = state
        self.tape = tape
        self.bids = BookSide(BUY)
        self.asks = BookSide(SELL)
        self.stops = Stops()
        self.awaiting_auction: dict[int, Order] = {}
        self.local: dict[int, Order] = {}
        self.trades: list[Trade] = []  # of the latest trading day
        # GTT orders by expiry. An entry outlives a change to its order, and is then passed over.
        self.timed: list[tuple[int, int, Order]] = []
        self.relist(listing)

    def relist(self, listing: Listing) -> None:
        self.listing = listing
        self.entry_table = permitted(listing.market.entry)
        self.modification_table = permitted(listing.market.modification)

    def side(self, side: Side) -> BookSide:
        return self.bids if side is BUY else self.asks

    def opposite(self, side: Side) -> BookSide:
        return self.asks if side is BUY else self.bids

    def live_orders(self) -> list[Order]:
        """Oldest first."""
        conditional = (
            each for each in self.tape.conditional.values() if each.symbol == self.symbol
        )
        waiting = [*self.stops, *self.awaiting_auction.values(), *self.local.values(), *conditional]
        orders = [*self.bids.orders(), *self.asks.orders(), *waiting]
        return sorted(orders, key=lambda order: order.id)

    def next_due(self) -> int:
        state = self.state
        return min(
            state.steps[0].time if state.steps else NEVER,
            state.halt.review if state.halt else NEVER,
            self.timed[0][0] if self.timed else NEVER,
        )

    def watch_expiry(self, order: Order) -> None:
        expiry = order.terms.expire_time
        if expiry is not None:
            if not self.timed or expiry < self.timed[0][0]:
                self.tape.wake(expiry, self.symbol)
            heappush(self.timed, (expiry, order.id, order))

    def withdraw(self, order: Order) -> None:
        """Takes a live order from wherever it stands."""
        status = order.status
        if status is RESTING:
            (self.bids if order.side is BUY else self.asks).remove(order)
        elif status is Status.AWAITING_AUCTION:
            del self.awaiting_auction[order.id]
        elif status is Status.LOCAL:
            del self.local[order.id]
        elif status is Status.AWAITING_CONDITION or status is Status.CONDITION_MET:
            del self.tape.conditional[order.id]
        elif status is not INCOMING:
            self.stops.remove(order)
        order.status = INCOMING

    def make_local(self, order: Order, cause: str) -> None:
        """TGE §38"""
        self.withdraw(order)
        order.terms = replace(order.terms, local=True)
        order.status = Status.LOCAL
        self.local[order.id] = order
        self.tape.events.append(MadeLocal(copy_of(order), cause))

    def remove(self, order: Order, status: Status, cause: str) -> None:
        """Ends a live order."""
        self.withdraw(order)
        order.status = status
        order.remaining = order.visible = 0
        self.tape.events.append(Removed(copy_of(order), cause))

    def cancel(self, order: Order, explanation: str, rule: str) -> None:
        self.remove(order, Status.CANCELLED, f"{explanation} {self.listing.market.cite(rule)}")

    def expire(self, order: Order) -> None:
        validity = order.terms.validity
        cause = f"EXPIRED: its {validity} validity ran out {self.listing.market.cite(validity)}"
        self.remove(order, Status.EXPIRED, cause)

    def trade(
        self, buy: Order, sell: Order, price: int, quantity: int, aggressor: Side | None
    ) -> None:
        """Records a trade whose quantity has been taken from both orders."""
        value = price * quantity
        buy.filled += quantity
        buy.filled_value += value
        if not buy.remaining:
            buy.status = FILLED
        sell.filled += quantity
        sell.filled_value += value
        if not sell.remaining:
            sell.status = FILLED

        statistics = self.state.statistics
        if price != statistics.last:
            statistics.opening = statistics.opening or price  # GC §60.8
            statistics.high = max(statistics.high or price, price)
            statistics.low = min(statistics.low or price, price)
            statistics.last = price
        statistics.last_quantity = quantity
        statistics.volume += quantity

        tape = self.tape
        tape.last_trade_id += 1
        trade = Trade(
            tape.last_trade_id, self.symbol, tape.now, price, quantity, buy.id, sell.id, aggressor
        )
        self.trades.append(trade)
        tape.events.append(Traded(trade, copy_of(buy), copy_of(sell)))
        if not self.stops.highest_sell < price < self.stops.lowest_buy:
            self.stops.test(price)
