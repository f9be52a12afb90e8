"""The daily settlement price of a forward series (TGE §45)."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from statistics import mean

from engine.book.instrument import Instrument
from engine.model.events import Event, OrderEvent, PhaseChanged, Replaced, Traded
from engine.model.state import Presence, SessionRecord
from engine.rulebook.calendar import SECOND
from engine.rulebook.prices import HUNDRED_PERCENT, UNBOUNDED
from engine.rulebook.rules import SettlementRules
from engine.rulebook.vocabulary import BUY, CONTINUOUS, RESTING, SELL, Side

_Spans = list[tuple[int, int]]


def record_activity(instrument: Instrument, events: list[Event]) -> None:
    """Notes, after a command, which orders have come to or left continuous trading."""
    record, now = instrument.schedule.session_record, instrument.clock.now
    concerned: set[int] = set()
    for event in events:
        if isinstance(event, Traded) and event.trade.symbol == instrument.symbol:
            concerned |= {event.buy.id, event.sell.id}
        elif isinstance(event, OrderEvent) and event.order.symbol == instrument.symbol:
            concerned.add(event.order.id)
            if isinstance(event, Replaced) and event.order.id in record.present:
                record.present[event.order.id].modified = now
        elif isinstance(event, PhaseChanged) and event.symbol == instrument.symbol:
            concerned |= {*record.present, *(order.id for order in instrument.live_orders())}
    for order_id in sorted(concerned):
        order, presence = instrument.orders.get(order_id), record.present.get(order_id)
        active = order and order.status is RESTING and instrument.trading.phase is CONTINUOUS
        if presence and not (order and active and order.priority == presence.priority):
            _leave(instrument, record.present.pop(order_id))
        if order and active and order_id not in record.present:
            record.present[order_id] = Presence(order.side, order.price, order.priority, now, now)


def close_record(instrument: Instrument) -> None:
    """At the close, before anything expires. Finds the last orders (TGE §45.9(e))."""
    rules, now = _rules(instrument), instrument.clock.now
    record = instrument.schedule.session_record
    record.awaits_price = True
    since = now - rules.closing_seconds * SECOND
    lasting = [each for each in record.present.values() if each.modified <= since]
    record.last_bid = max((each.price for each in lasting if each.side is BUY), default=None)
    record.last_ask = min((each.price for each in lasting if each.side is SELL), default=None)
    while record.present:
        _leave(instrument, record.present.popitem()[1])


def settle_series(
    closed: list[Instrument], others: Iterable[Instrument]
) -> dict[str, tuple[int, int]]:
    """Each closed series' price and its method. `others` lend their prices to method 3."""
    own_prices = cache(_own_price)
    results: dict[str, tuple[int, int]] = {}
    for instrument in closed:
        if (found := own_prices(instrument)) is not None:
            results[instrument.symbol] = found
    for instrument in closed:
        if instrument.symbol not in results:  # TGE §45.7
            moves = [
                Fraction(found[0], other.schedule.session_record.previous_price)
                for other in others
                if _closed_that_day(other, instrument) and (found := own_prices(other)) is not None
            ]
            moved = instrument.schedule.session_record.previous_price * mean(moves or [Fraction(1)])
            results[instrument.symbol] = (_corrected(instrument, moved), 3)
    return results


def _own_price(instrument: Instrument) -> tuple[int, int] | None:
    """By method 1 or 2, whatever the Board may have set in its place."""
    found = _from_own_trading(instrument)
    return found and (_corrected(instrument, found[0]), found[1])


def _closed_that_day(other: Instrument, instrument: Instrument) -> bool:
    record, own = other.schedule.session_record, instrument.schedule.session_record
    is_same_market = other.listing.market.id == instrument.listing.market.id
    return is_same_market and record.day == own.day and record.closed_at > 0


def _rules(instrument: Instrument) -> SettlementRules:
    rules = instrument.listing.market.settlement_price
    assert rules is not None
    return rules


def _leave(instrument: Instrument, presence: Presence) -> None:
    presence.until = instrument.clock.now
    if presence.until > presence.since:
        instrument.schedule.session_record.past.append(presence)


def _from_own_trading(instrument: Instrument) -> tuple[Fraction, int] | None:
    rules, record = _rules(instrument), instrument.schedule.session_record
    opens = record.closed_at - rules.window_seconds * SECOND
    # TGE §45.2: a halt's auction is one trade.
    trades = {
        trade.match if trade.auction else trade.id: trade
        for trade in instrument.trades
        if trade.sets_price
    }.values()
    inside = [Fraction(trade.price) for trade in trades if trade.time >= opens]
    before = [Fraction(trade.price) for trade in trades if trade.time < opens]
    if inside:  # TGE §45.5
        return mean(inside[-rules.trades_in_window :]), 1
    earlier = mean(before[-rules.trades_before_window :]) if before else None
    allowed = Fraction(rules.spread_percent, HUNDRED_PERCENT)
    pair = _best_pair(_lasting(record, rules), opens, allowed)
    if pair is None:
        return None if earlier is None else (earlier, 2)  # TGE §45.6(c)
    middle = Fraction(sum(pair), 2)
    weight = _spread(*pair) / allowed
    return middle if earlier is None else weight * earlier + (1 - weight) * middle, 2


def _spread(bid: int, ask: int) -> Fraction:
    return Fraction(2 * (ask - bid), ask + bid)


def _lasting(record: SessionRecord, rules: SettlementRules) -> list[Presence]:
    """TGE §45.9(d)(ii). An order's time adds up across halts."""
    times: Counter[int] = Counter()
    for each in record.past:
        times[each.priority] += each.until - each.since
    return [each for each in record.past if times[each.priority] >= rules.active_seconds * SECOND]


def _best_pair(lasting: list[Presence], opens: int, allowed: Fraction) -> tuple[int, int] | None:
    """TGE §45.9(d): the least spread, then the pair that stood together latest."""
    bids, asks = _spans(lasting, BUY, opens), _spans(lasting, SELL, opens)
    pairs = []
    for bid, bid_spans in bids.items():
        for ask, ask_spans in asks.items():
            if 0 <= (spread := _spread(bid, ask)) <= allowed:
                ends = [
                    min(bid_end, ask_end)
                    for bid_start, bid_end in bid_spans
                    for ask_start, ask_end in ask_spans
                    if max(bid_start, ask_start) < min(bid_end, ask_end)
                ]
                if ends:
                    pairs.append((spread, -max(ends), bid, ask))
    return min(pairs)[2:] if pairs else None


def _spans(lasting: list[Presence], side: Side, opens: int) -> dict[int, _Spans]:
    """For each price, when in the window some order that lasted long enough stood there."""
    spans: dict[int, _Spans] = defaultdict(list)
    for each in sorted(lasting, key=lambda each: each.since):
        if each.side is side and each.until > opens:
            at_price = spans[each.price]
            if at_price and each.since <= at_price[-1][1]:
                at_price[-1] = (at_price[-1][0], max(at_price[-1][1], each.until))
            else:
                at_price.append((max(each.since, opens), each.until))
    return spans


def _corrected(instrument: Instrument, price: Fraction) -> int:
    """TGE §45.1, §45.8"""
    record = instrument.schedule.session_record
    rounded = instrument.listing.ticks.round_nearest(price.numerator, price.denominator)
    return min(max(rounded, record.last_bid or rounded), record.last_ask or UNBOUNDED)
