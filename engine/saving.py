"""The exchange's whole state as plain data, and back."""

from datetime import date
from operator import attrgetter

from msgspec import Struct

from engine.calendar import Calendar
from engine.columns import Columns, from_columns, to_columns
from engine.decisions import SuspendMember
from engine.exchange import Exchange
from engine.instrument import Instrument
from engine.orders import Order
from engine.rules import Listing
from engine.state import State
from engine.stored import StoredOrder, StoredTrade
from engine.trades import Trade
from engine.vocabulary import RESTING, Status


class SavedInstrument(Struct):
    listing: Listing
    state: State
    triggered: list[int]  # stop orders, in the order in which they will enter
    trades: Columns


class SavedExchange(Struct):
    now: int
    day: date
    auto_chairman: bool
    seed: int
    last_order_id: int
    last_trade_id: int
    last_reference: int
    next_rank: int
    instruments: list[SavedInstrument]
    orders: Columns
    member_suspensions: list[SuspendMember]


def save(exchange: Exchange) -> SavedExchange:
    """The result shares objects with the exchange: encode it before the next command."""
    tape = exchange.tape
    return SavedExchange(
        tape.now,
        exchange.day,
        tape.auto_chairman,
        tape.seed,
        tape.last_order_id,
        tape.last_trade_id,
        tape.last_reference,
        tape.last_rank + 1,
        [
            SavedInstrument(
                each.listing,
                each.state,
                [order.id for order in each.stops.triggered],
                to_columns(each.trades, StoredTrade),
            )
            for each in exchange.instruments.values()
        ],
        to_columns(list(exchange.orders), StoredOrder),
        exchange.member_suspensions,
    )


def restore(saved: SavedExchange, calendar: Calendar) -> Exchange:
    exchange = Exchange(calendar, saved.now)
    exchange.start_day(saved.day)
    exchange.member_suspensions = saved.member_suspensions
    orders = from_columns(saved.orders, StoredOrder, Order)
    exchange.orders.keep_only(orders)
    tape = exchange.tape
    tape.auto_chairman, tape.seed = saved.auto_chairman, saved.seed
    tape.last_order_id, tape.last_trade_id = saved.last_order_id, saved.last_trade_id
    tape.last_reference = saved.last_reference
    tape.last_rank = saved.next_rank - 1
    for each in saved.instruments:
        instrument = Instrument(each.listing, each.state, tape)
        instrument.stops.triggered.extend(exchange.orders[id] for id in each.triggered)
        instrument.trades = from_columns(each.trades, StoredTrade, Trade)
        exchange.instruments[instrument.symbol] = instrument
        tape.wake(instrument.next_due(), instrument.symbol)
    for order in sorted(filter(attrgetter("remaining"), orders), key=attrgetter("priority")):
        instrument = exchange.instruments[order.symbol]
        if order.status is RESTING:
            instrument.side(order.side).add(order)
        elif order.status is Status.AWAITING_TRIGGER:
            instrument.stops.add(order)
        elif order.status is Status.AWAITING_AUCTION:
            instrument.awaiting_auction[order.id] = order
        elif order.status is Status.PROPOSED:
            instrument.proposals[order.id] = order
        elif order.status is Status.LOCAL:
            instrument.local[order.id] = order
        elif order.status in (Status.AWAITING_CONDITION, Status.CONDITION_MET):
            tape.conditional[order.id] = order
        if order.terms.expire_time is not None:
            instrument.watch_expiry(order)
    return exchange
