"""Cross trades: one member's buy against its own sell, outside the book (GC §46-47)."""

from engine.book.instrument import Instrument
from engine.book.side import MARKET_KEY
from engine.model.causes import Reason
from engine.model.commands import Cross
from engine.model.order_details import OWN_ACCOUNT
from engine.model.orders import Terms
from engine.pricing.collars import price_limits, update_dynamic_collars
from engine.pricing.money import order_value
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import BUY, CONTINUOUS, LIMIT, SELL, TRADE_AT_LAST, TradeKind
from engine.trading.checks import (
    check_access,
    check_not_restricted,
    check_price,
    check_quantity,
    no_waiver,
)
from engine.trading.placing import run_stops_and_pegs


def cross(instrument: Instrument, command: Cross) -> None:
    _check_form(instrument, command)
    terms = command.terms
    price = terms.limit or 0
    # NC §49.5, BS §94.6
    if instrument.trading.phase is TRADE_AT_LAST and price != instrument.prices.statistics.last:
        explanation = "a cross in trade at last must be at the last price"
        raise instrument.refusal(Reason.NOT_AT_LAST_PRICE, explanation, "cross_price")
    if instrument.trading.phase is CONTINUOUS:
        _check_price(instrument, price)
    _check_value(instrument, price, terms.quantity)

    plain = Terms(LIMIT, terms.quantity, price)
    orders = {leg.side: instrument.accept_leg(command.origin, leg, plain) for leg in command.legs}
    instrument.trade_whole(orders[BUY], orders[SELL], TradeKind.CROSS)
    update_dynamic_collars(instrument)
    if instrument.listing.market.crosses_trigger_stops:  # GC §46.6
        instrument.trigger_stops(price)
    run_stops_and_pegs(instrument)


def _check_form(instrument: Instrument, command: Cross) -> None:
    terms, listing = command.terms, instrument.listing
    if listing.minimum_cross_value is None:
        raise instrument.refusal(Reason.UNSUPPORTED, "this market has no cross trades", "cross")
    for leg in command.legs:
        check_access(instrument, command.origin, leg.data)
    if not listing.pre_trade_waiver:
        raise no_waiver(instrument)
    conditions = (terms.minimum, terms.disclosed, terms.stop, terms.trigger, terms.local or None)
    if all(step.phase is not CONTINUOUS for step in listing.timetable.steps):  # NC §49.1
        explanation = "a cross is not allowed in the single-price system"
    elif instrument.trading.phase not in (CONTINUOUS, TRADE_AT_LAST):  # GC §46.3
        explanation = f"a cross is not allowed in the {instrument.trading.phase} phase"
    elif terms.type is not LIMIT or terms.limit is None or set(conditions) != {None}:
        explanation = "a cross is of two limit orders with no further condition"  # GC §46.5
    elif all(leg.data.activity_type in OWN_ACCOUNT for leg in command.legs):  # GC §46.1
        explanation = "at least one side of a cross must be for a client"
    else:
        check_not_restricted(instrument, (LIMIT,))
        check_quantity(instrument, "quantity", terms.quantity)
        check_price(instrument, terms.limit)
        return
    raise instrument.refusal(Reason.COMBINATION_NOT_ALLOWED, explanation, "cross")


def _check_price(instrument: Instrument, price: int) -> None:
    """GC §46.4, BS §94.5"""
    prices = instrument.prices
    last = prices.statistics.last or prices.reference
    for side, limit in zip(
        (instrument.bids, instrument.asks), price_limits(instrument), strict=True
    ):
        bounds = {
            "the limit on prices": limit,
            "the best order in the book": side.best_limit(),
            "the last price, as an MO waits": last if MARKET_KEY in side.levels else 0,
        }
        for name, bound in bounds.items():
            if bound and side.sign * price > side.sign * bound:
                beyond = "above" if price > bound else "below"
                explanation = f"{format_price(price)} is {beyond} {format_price(bound)}, {name}"
                raise instrument.refusal(Reason.PRICE_OUT_OF_RANGE, explanation, "cross_price")


def _check_value(instrument: Instrument, price: int, quantity: int) -> None:
    value, least = order_value(instrument, price, quantity), instrument.listing.minimum_cross_value
    if least is not None and value < least:
        explanation = f"a cross must be worth {format_price(least)}, not {format_price(value)}"
        raise instrument.refusal(Reason.VALUE_BELOW_MINIMUM, explanation, "cross_value")
