"""The exchange's whole state as plain data, and back."""

from datetime import date
from operator import attrgetter

from msgspec import Raw, Struct
from msgspec.structs import asdict, fields

from engine import migrations
from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model.decisions import SuspendMember
from engine.model.orders import Order
from engine.model.state import InstrumentState, MarketState
from engine.model.trades import Trade
from engine.rulebook.calendar import Calendar
from engine.rulebook.rules import Listing
from engine.rulebook.vocabulary import RESTING, Status
from engine.serialization import (
    Columns,
    StoredOrder,
    StoredTrade,
    decoder,
    encode,
    from_columns,
    to_columns,
)

_GROUP_DECODERS = [decoder(group.type) for group in fields(InstrumentState)]


class SavedInstrument(Struct):
    listing: Listing
    state: Raw  # one map, with the fields of all its groups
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
    markets: dict[str, MarketState] = {}


def save(exchange: Exchange) -> SavedExchange:
    """The result shares objects with the exchange: encode it before the next command."""
    ids = exchange.ids
    return SavedExchange(
        exchange.clock.now,
        exchange.day,
        exchange.settings.auto_chairman,
        exchange.settings.seed,
        ids.last_order_id,
        ids.last_trade_id,
        ids.last_reference,
        ids.last_rank + 1,
        [
            SavedInstrument(
                each.listing,
                _save_state(each),
                [order.id for order in each.stops.triggered],
                to_columns(each.trades, StoredTrade),
            )
            for each in exchange.instruments.values()
        ],
        to_columns(list(exchange.orders), StoredOrder),
        exchange.member_suspensions,
        exchange.markets,
    )


def restore(saved: SavedExchange, calendar: Calendar) -> Exchange:
    exchange = Exchange(calendar, saved.now)
    exchange.start_day(saved.day)
    exchange.member_suspensions = saved.member_suspensions
    exchange.markets.update(saved.markets)
    orders = from_columns(saved.orders, StoredOrder, Order)
    exchange.orders.keep_only(orders)
    ids = exchange.ids
    exchange.settings.auto_chairman, exchange.settings.seed = saved.auto_chairman, saved.seed
    ids.last_order_id, ids.last_trade_id = saved.last_order_id, saved.last_trade_id
    ids.last_reference = saved.last_reference
    ids.last_rank = saved.next_rank - 1
    for each in saved.instruments:
        _restore_instrument(exchange, each)
    if "first_trade" not in saved.orders:
        for order in orders:
            migrations.migrate_order(order)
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
            exchange.conditional.orders[order.id] = order
        if order.terms.expire_time is not None:
            instrument.watch_expiry(order)
    return exchange


def _restore_instrument(exchange: Exchange, saved: SavedInstrument) -> None:
    earlier = migrations.earlier_state(saved.state)
    state = saved.state if earlier is None else migrations.with_day_start(saved.state, earlier)
    instrument = exchange.restore_instrument(saved.listing, _restore_state(state))
    instrument.stops.triggered.extend(exchange.orders[id] for id in saved.triggered)
    if earlier is not None:
        migrations.add_note_columns(saved.trades, instrument)
    instrument.trades = from_columns(saved.trades, StoredTrade, Trade)
    if earlier is not None:
        migrations.migrate_instrument(instrument, earlier)
    exchange.clock.wake(instrument.next_due(), instrument.symbol)


def _save_state(instrument: Instrument) -> Raw:
    groups = (getattr(instrument, name) for name in InstrumentState.__struct_fields__)
    return Raw(encode({name: value for group in groups for name, value in asdict(group).items()}))


def _restore_state(stored: Raw) -> InstrumentState:
    """Each group takes its own fields from the map, and passes over the rest."""
    return InstrumentState(*(each.decode(stored) for each in _GROUP_DECODERS))
