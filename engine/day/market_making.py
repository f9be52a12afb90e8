"""Measuring market makers against their terms (BS §38-43, Annexes J and K; TGE §21-24)."""

from datetime import date
from typing import Final

from engine.book.instrument import Instrument
from engine.model.events import OrderEvent
from engine.model.order_details import MARKET_MAKERS
from engine.model.orders import Order
from engine.model.procedures import MakerRecord, MarketConditions
from engine.pricing.money import order_value
from engine.rulebook.calendar import MINUTE, SECOND, instant_on
from engine.rulebook.prices import HUNDRED_PERCENT
from engine.rulebook.rules import MakerTerms, SpreadBand
from engine.rulebook.timetable import times_of
from engine.rulebook.vocabulary import BUY, RESTING, Phase

_BEFORE_AUCTION: Final = 5 * MINUTE  # BS §39.2(1)


def is_making(order: Order, terms: MakerTerms) -> bool:
    """BS §42"""
    return order.origin.member == terms.member and order.data.activity_type in MARKET_MAKERS


def open_records(instrument: Instrument) -> None:
    """For each maker that has none today."""
    schedule, listing = instrument.schedule, instrument.listing
    steps = instrument.steps_on(schedule.day)
    times = times_of(steps, schedule.changed_hours, schedule.day)
    checkpoints = [
        instant_on(schedule.day, at) + step.random_seconds[0] * SECOND - _BEFORE_AUCTION
        for step, at in zip(steps[1:], times[1:], strict=True)
        if step.auction is not None
    ]
    opened = {
        terms.member: MakerRecord(
            [order.id for order in instrument.live_orders() if is_making(order, terms)],
            instrument.clock.now,
            checkpoints=[each for each in checkpoints if each >= instrument.clock.now],
        )
        for terms in listing.makers
        if schedule.day <= (terms.until or date.max)
    }
    instrument.supervision.makers = opened | instrument.supervision.makers


def observe_makers(instrument: Instrument) -> None:
    """After each command: closes the stretch of time since the last, and looks at the quotes."""
    for terms in instrument.days_listing().makers:
        if (record := instrument.supervision.makers.get(terms.member)) is None:
            continue
        add_time(record, instrument.clock.now)
        changed = [each.order for each in instrument.events if isinstance(each, OrderEvent)]
        ids = dict.fromkeys(
            [*record.orders, *(each.id for each in changed if each.symbol == instrument.symbol)]
        )
        known = map(instrument.orders.get, ids)
        orders = [each for each in known if each and each.remaining and is_making(each, terms)]
        record.orders = [each.id for each in orders]
        record.obliged = _is_obliged(instrument, terms.member)
        _measure(
            instrument,
            terms,
            record,
            [each for each in orders if each.status is RESTING and each.price],
        )


def add_time(record: MakerRecord, now: int) -> None:
    elapsed, record.since = now - record.since, now
    while record.checkpoints and record.checkpoints[0] < now:
        record.checkpoints.pop(0)
        record.auctions_missed += record.obliged and not record.complies
    if record.obliged:
        record.obliged_time += elapsed
        record.complying_time += elapsed * record.complies
        if record.spread is not None:
            record.quoting_time += elapsed
            record.spread_sum += record.spread * elapsed // SECOND
            record.size_sum += record.size * elapsed // SECOND


def _is_obliged(instrument: Instrument, member: str) -> bool:
    prices, supervision = instrument.prices, instrument.supervision
    is_open = instrument.schedule.scheduled is not Phase.CLOSED
    if not is_open or instrument.trading.suspension or member in supervision.excused_makers:
        return False
    if instrument.listing.market.extreme_conditions_excuse_makers:  # TGE §23-24
        has_usual_collars = prices.collar_decision is None and prices.bounds is None
        return supervision.conditions is MarketConditions.NORMAL and has_usual_collars
    return supervision.conditions is not MarketConditions.EXCEPTIONAL


def _measure(
    instrument: Instrument, terms: MakerTerms, record: MakerRecord, orders: list[Order]
) -> None:
    bids = [each for each in orders if each.side is BUY]
    asks = [each for each in orders if each.side is not BUY]
    if not bids or not asks:
        record.spread, record.complies = None, False
        return
    bid, ask = max(each.price for each in bids), min(each.price for each in asks)
    relief = 2 if instrument.supervision.conditions is MarketConditions.EXTREME else 1  # BS Annex J
    widest = relief * _widest_spread(instrument, terms, bid)
    sides = (
        [each for each in bids if each.price == bid or ask - each.price <= widest],
        [each for each in asks if each.price == ask or each.price - bid <= widest],
    )
    value = min(
        sum(order_value(instrument, each.price, each.remaining) for each in side) for side in sides
    )
    record.spread = max(ask - bid, 0)
    record.size = min(sum(each.remaining for each in side) for side in sides)
    record.complies = (
        record.spread <= widest
        and relief * value >= terms.minimum_value
        and relief * record.size >= terms.minimum_volume
    )


def _widest_spread(instrument: Instrument, terms: MakerTerms, bid: int) -> int:
    """The first band that applies. Where none does, any spread will do."""
    day, maturity = instrument.schedule.session_record.day, instrument.listing.debt.maturity
    for band in terms.spreads:
        if bid >= band.start and _matures_within(band, day, maturity):
            return band.points + bid * band.percent // HUNDRED_PERCENT
    return HUNDRED_PERCENT * HUNDRED_PERCENT


def _matures_within(band: SpreadBand, day: date, maturity: date | None) -> bool:
    if band.years is None or maturity is None:
        return band.years is None
    left = (maturity.year - day.year, maturity.month, maturity.day)
    bound = (band.years, day.month, day.day)
    return left <= bound if band.or_exactly else left < bound
