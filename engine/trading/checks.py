"""Every check that an order must pass, on entry and on modification.

They stand in the order in which they run: whether the member may act on the instrument now, the
order's terms, the maximums of GC §24, and a market maker's trade with itself.
"""

from datetime import timedelta
from typing import Final

from engine.book.instrument import Instrument
from engine.model.causes import Reason, Refusal
from engine.model.order_details import MARKET_MAKERS, OrderData, Origin, Trigger
from engine.model.orders import Terms
from engine.model.state import ScheduleState
from engine.pricing.collars import breach_at, price_limits
from engine.pricing.money import order_value
from engine.rulebook.calendar import SECOND, date_of, format_instant
from engine.rulebook.combinations import Table
from engine.rulebook.prices import MINIMUM_PRICE, UNBOUNDED, format_price
from engine.rulebook.vocabulary import (
    AUCTION_ONLY,
    BUY,
    CONTINUOUS,
    DAY,
    IMMEDIATE,
    LIMIT,
    MTL,
    PEG,
    STOP_TYPES,
    TRADE_AT_LAST,
    Condition,
    OrderType,
    Phase,
    Side,
    TriggerKind,
    Validity,
)


def check_access(instrument: Instrument, origin: Origin, data: OrderData) -> None:
    trading, listing = instrument.trading, instrument.listing
    if trading.phase is not CONTINUOUS:
        if trading.phase is Phase.CLOSED:
            explanation = f"{listing.symbol} is closed {_until_when(instrument.schedule)}"
            raise instrument.refusal(Reason.MARKET_CLOSED, explanation, "schedule")
        if trading.suspension is not None and not trading.suspension.order_entry:
            explanation = f"{listing.symbol} is suspended and takes only cancels"
            raise instrument.refusal(Reason.INSTRUMENT_SUSPENDED, explanation, "suspension")
    check_eligibility(instrument, origin, data)


def _until_when(schedule: ScheduleState) -> str:
    if schedule.scheduled is not Phase.CLOSED:
        return "for the day, as trade at last needs a closing price"
    return f"until {format_instant(schedule.steps[0].time)}" if schedule.steps else "for good"


def check_eligibility(instrument: Instrument, origin: Origin, data: OrderData) -> None:
    rules = instrument.routine
    if rules.is_capital_bond and not origin.capital_bonds:
        explanation = f"{origin.member} is not admitted to trade capital bonds"
        raise instrument.refusal(Reason.NOT_ELIGIBLE, explanation, "capital_bonds")
    if (indicator := data.activity_type) is not None and indicator not in rules.activity_types:
        explanation = f"activity type {data.activity_type} is not one of this market's"
        raise instrument.refusal(Reason.INVALID_ORDER_DATA, explanation, "activity_type")


def no_waiver(instrument: Instrument) -> Refusal:
    explanation = "stop, iceberg, cross and block orders await the transparency waiver"
    return instrument.refusal(Reason.ORDER_RESTRICTED, explanation, "waiver")


_STANDARD: Final = (Condition.STANDARD,)
_WITH_LIMIT: Final = frozenset({LIMIT, OrderType.STOP_LIMIT})


def effective_terms(instrument: Instrument, side: Side, terms: Terms) -> Terms:
    """The terms as the market reads them."""
    market = instrument.listing.market
    if terms.validity in market.void_validities:  # GC §31.3
        terms = terms.but(validity=DAY)
    if terms.expire_time is not None:  # GC §35: to the second
        terms = terms.but(expire_time=terms.expire_time - terms.expire_time % SECOND)
    if terms.local and (not market.local_orders or terms.validity in IMMEDIATE or terms.stop):
        explanation = "this cannot be a local order"
        raise instrument.refusal(Reason.UNSUPPORTED, explanation, "local")
    if market.conditional_orders and terms.stop is not None:
        return terms.but(trigger=_full_trigger(instrument, side, terms.trigger or Trigger()))
    if terms.trigger is not None:
        explanation = "this cannot be a conditional order"
        raise instrument.refusal(Reason.UNSUPPORTED, explanation, "stop_activation")
    return terms


def _full_trigger(instrument: Instrument, side: Side, trigger: Trigger) -> Trigger:
    """TGE §37.2"""
    usual = TriggerKind.TRADE_AT_LEAST if side is BUY else TriggerKind.TRADE_AT_MOST
    kind = trigger.kind or usual
    if (kind in (TriggerKind.ORDER_AT_MOST, TriggerKind.ORDER_AT_LEAST)) != (
        trigger.side is not None
    ):
        explanation = "a condition on an order, and no other, names that order's side"
        raise instrument.refusal(Reason.CONFLICTING_FIELDS, explanation, "stop_activation")
    return Trigger(kind, trigger.symbol or instrument.symbol, trigger.side)


def check_terms(
    instrument: Instrument, side: Side, terms: Terms, table: Table, rule: str, submitted: int
) -> None:
    _check_combination(instrument, instrument.trading.phase, terms, table, rule)
    check_quantity(instrument, "quantity", terms.quantity)
    if terms.type is not LIMIT or terms.limit is None or terms.stop is not None:
        _check_price_fields(instrument, terms)
    if terms.limit is not None:
        check_price(instrument, terms.limit)
    if terms.validity is not DAY:
        _check_expiry(instrument, terms, submitted)
    if terms.minimum is not None:
        _check_minimum(instrument, terms.minimum, terms.quantity)
    if terms.disclosed is not None:
        _check_disclosed(instrument, terms.disclosed)
    if terms.type is not LIMIT:
        _check_type(instrument, side, terms)
    if instrument.schedule.scheduled is TRADE_AT_LAST and instrument.trades_at_last():
        if instrument.trading.phase is not TRADE_AT_LAST:  # it is suspended
            _check_combination(instrument, TRADE_AT_LAST, terms, table, rule)
        _check_last_price(instrument, terms)


def conditions_of(terms: Terms) -> tuple[Condition, ...]:
    if terms.minimum is None:
        return _STANDARD if terms.disclosed is None else (Condition.ICEBERG,)
    return (
        (Condition.MINIMUM,) if terms.disclosed is None else (Condition.MINIMUM, Condition.ICEBERG)
    )


def _check_combination(
    instrument: Instrument, phase: Phase, terms: Terms, table: Table, rule: str
) -> None:
    conditions = conditions_of(terms)
    column = CONTINUOUS if terms.local else phase  # TGE §38.1: it takes no part in a halt
    for condition in conditions:
        if (column, terms.type, terms.validity, condition) not in table:
            described = (
                "" if condition is Condition.STANDARD else f" with the {condition} condition"
            )
            explanation = (
                f"a {terms.validity} {terms.type} order{described} is not allowed "
                f"in the {phase} phase"
            )
            raise instrument.refusal(Reason.COMBINATION_NOT_ALLOWED, explanation, rule)
    if (terms.stop or terms.disclosed) and not instrument.listing.pre_trade_waiver:
        raise no_waiver(instrument)
    if instrument.trading.restriction is not None:
        check_not_restricted(instrument, (terms.type, terms.validity, *conditions))


def check_not_restricted(instrument: Instrument, features: tuple[str, ...]) -> None:
    """GC §21.10. The features are an order's type, validity and conditions."""
    if (restriction := instrument.trading.restriction) is not None:
        barred = (*restriction.types, *restriction.validities, *restriction.conditions)
        for feature in features:
            if feature in barred:
                explanation = f"{feature} orders are not taken through {restriction.until}"
                raise instrument.refusal(Reason.ORDER_RESTRICTED, explanation, "restriction")


def check_quantity(instrument: Instrument, name: str, quantity: int) -> None:
    unit = instrument.routine.trading_unit
    if quantity <= 0 or quantity % unit:
        explanation = f"{name} {quantity} is not a positive multiple of the trading unit {unit}"
        raise instrument.refusal(Reason.INVALID_QUANTITY, explanation, "trading_unit")


def _check_price_fields(instrument: Instrument, terms: Terms) -> None:
    for name, value, needed, optional in (
        ("limit price", terms.limit, terms.type in _WITH_LIMIT, terms.type is PEG),
        ("stop price", terms.stop, terms.type in STOP_TYPES, False),
    ):
        if value is None and needed:
            explanation = f"a {terms.type} order needs a {name}"
            raise instrument.refusal(Reason.MISSING_FIELD, explanation, "order_types")
        if value is not None and not needed and not optional:
            explanation = f"a {terms.type} order takes no {name}, but has {format_price(value)}"
            raise instrument.refusal(Reason.CONFLICTING_FIELDS, explanation, "order_types")


def check_price(instrument: Instrument, price: int, tick: int = 0) -> None:
    """GC §24.7. With no tick given, the present one applies."""
    if price < MINIMUM_PRICE:
        explanation = f"{format_price(price)} is below the lowest price 0.01"
        raise instrument.refusal(Reason.INVALID_PRICE, explanation, "tick")
    tick = tick or instrument.tick_at(price)
    if price % tick:
        explanation = f"{format_price(price)} is not a multiple of the tick {format_price(tick)}"
        raise instrument.refusal(Reason.PRICE_OFF_TICK, explanation, "tick")


def check_precision(instrument: Instrument, price: int) -> None:
    """GC §93.7"""
    if price <= 0 or price % MINIMUM_PRICE:
        explanation = f"{format_price(price)} is not a positive multiple of 0.01"
        raise instrument.refusal(Reason.PRICE_OFF_TICK, explanation, "block_precision")


def _check_expiry(instrument: Instrument, terms: Terms, submitted: int) -> None:
    """GC §33, §35"""
    today, now = instrument.schedule.day, instrument.clock.now
    if terms.validity is Validity.GTD:
        last = date_of(submitted) + timedelta(days=instrument.listing.market.longest_validity_days)
        if terms.expire_date is None or not today <= terms.expire_date <= last:
            explanation = f"the expiry date {terms.expire_date} is not from {today} to {last}"
            raise instrument.refusal(Reason.INVALID_EXPIRY, explanation, terms.validity)
    elif terms.validity is Validity.GTT and (
        terms.expire_time is None or terms.expire_time <= now or date_of(terms.expire_time) != today
    ):
        explanation = (
            f"the expiry time {format_instant(terms.expire_time or 0)} is not later today; "
            f"the venue's clock shows {format_instant(now)}, both in Warsaw time"
        )
        raise instrument.refusal(Reason.INVALID_EXPIRY, explanation, terms.validity)


def _check_minimum(instrument: Instrument, minimum: int, quantity: int) -> None:
    check_quantity(instrument, "minimum quantity", minimum)
    if minimum > quantity:
        explanation = f"minimum quantity {minimum} is above the order's quantity {quantity}"
        raise instrument.refusal(Reason.INVALID_QUANTITY, explanation, "minimum")


def _check_disclosed(instrument: Instrument, disclosed: int) -> None:
    """GC §40.6"""
    listing = instrument.listing
    least = listing.market.minimum_disclosed_units * listing.trading_unit
    if disclosed < least:
        explanation = f"the disclosed quantity {disclosed} is below {least}"
        raise instrument.refusal(Reason.INVALID_ICEBERG, explanation, "iceberg_size")
    check_quantity(instrument, "disclosed quantity", disclosed)


def _check_type(instrument: Instrument, side: Side, terms: Terms) -> None:
    if terms.stop is not None:
        check_price(instrument, terms.stop)
        if (
            terms.limit is not None
            and terms.trigger is None
            and (terms.limit < terms.stop if side is BUY else terms.limit > terms.stop)
        ):  # GC §29.7
            explanation = (
                f"a {side} stop's limit {format_price(terms.limit)} must not be "
                f"{'below' if side is BUY else 'above'} its stop price {format_price(terms.stop)}"
            )
            raise instrument.refusal(Reason.INVALID_STOP_PRICE, explanation, "stop_limit")
    elif terms.type is PEG:
        if not instrument.side(side).best_limit():  # GC §30.6(a)
            explanation = f"there is no {side} limit order to follow"
            raise instrument.refusal(Reason.NO_PEG_PRICE, explanation, "peg_void")
    elif (
        terms.type is MTL
        and instrument.listing.market.mtl_needs_opposite
        and instrument.trading.phase is CONTINUOUS
        and terms.validity not in AUCTION_ONLY
        and instrument.opposite(side).best is None
    ):  # GC §28.7
        explanation = "an MTL order needs an order on the other side of the book"
        raise instrument.refusal(Reason.NO_OPPOSITE_ORDER, explanation, "mtl_needs_opposite")


def _check_last_price(instrument: Instrument, terms: Terms) -> None:
    """NC §13.2, §17.2"""
    last = instrument.prices.statistics.last
    if last is None:
        explanation = "there has been no trade today, so trade at last has no price"
    elif terms.limit != last and not instrument.listing.market.trade_at_last_by_time:
        explanation = f"trade at last takes only limit orders at {format_price(last)}"
    else:
        return
    raise instrument.refusal(Reason.NOT_AT_LAST_PRICE, explanation, "trade_at_last")


def check_stop_price(instrument: Instrument, side: Side, stop: int) -> None:
    """GC §29.6"""
    last = instrument.prices.statistics.last
    price = last or instrument.prices.last_close
    if stop <= price if side is BUY else stop >= price:
        explanation = (
            f"a {side} stop price must be {'above' if side is BUY else 'below'} the "
            f"{'last' if last else 'reference'} price {format_price(price)}, "
            f"not {format_price(stop)}"
        )
        raise instrument.refusal(Reason.INVALID_STOP_PRICE, explanation, "stop_price")


def check_iceberg_value(instrument: Instrument, price: int, quantity: int) -> None:
    """GC §40.10-13"""
    listing = instrument.listing
    value = order_value(instrument, price, quantity)
    if value < listing.minimum_iceberg_value:
        explanation = (
            f"an iceberg must be worth {format_price(listing.minimum_iceberg_value)} "
            f"{listing.currency}, not {format_price(value)}"
        )
        raise instrument.refusal(Reason.INVALID_ICEBERG, explanation, "iceberg_value")


def check_maximums(instrument: Instrument, side: Side, terms: Terms, confirmed: bool) -> None:
    if not (confirmed and instrument.listing.market.maximums_can_be_confirmed):
        # TGE §37.5 checks a conditional order's limit only when it is activated.
        checked = terms if terms.trigger is None else terms.but(local=True)
        if (excess := over_maximum(instrument, side, checked)) is not None:
            raise excess


def over_maximum(instrument: Instrument, side: Side, terms: Terms) -> Refusal | None:
    """GC §24: the refusal that the order gets unless it is confirmed."""
    listing, price = instrument.listing, terms.limit
    lower, upper = price_limits(instrument)
    if price is not None and not lower <= price <= upper and not terms.local:  # TGE §38
        above = price > upper
        collar = format_price(upper if above else lower)
        reason = Reason.PRICE_OUTSIDE_COLLARS
        explanation = f"{format_price(price)} is {'above' if above else 'below'} {collar}"
    else:
        value = order_value(
            instrument, price or _value_price(instrument, side, terms), terms.quantity
        )
        most_value, most_volume = instrument.max_value, instrument.max_volume
        if most_value is not None and value > most_value:
            reason = Reason.VALUE_OVER_MAXIMUM
            explanation = f"{format_price(value)} is above {format_price(most_value)}"
        elif most_volume is not None and terms.quantity > most_volume:
            reason = Reason.VOLUME_OVER_MAXIMUM
            explanation = f"{terms.quantity} is above {most_volume}"
        else:
            return None
    if listing.market.maximums_can_be_confirmed:
        explanation += "; confirm with 20001=Y"
    rule = "price_limits" if reason is Reason.PRICE_OUTSIDE_COLLARS else "maximums"
    return instrument.refusal(reason, explanation, rule)


def _value_price(instrument: Instrument, side: Side, terms: Terms) -> int:
    """GC §24.6: the price that values an order which has no limit."""
    prices = instrument.prices
    if terms.type is PEG:
        return instrument.side(side).best_limit()
    return terms.stop or (
        prices.reference if prices.upper_collar == UNBOUNDED else prices.upper_collar
    )


def check_self_trade(
    instrument: Instrument, side: Side, terms: Terms, quantity: int, origin: Origin, data: OrderData
) -> None:
    for_the_book = not terms.local and terms.trigger is None
    if for_the_book and (
        found := self_trade_refusal(instrument, side, terms, quantity, origin, data)
    ):
        raise found


def self_trade_refusal(
    instrument: Instrument, side: Side, terms: Terms, quantity: int, origin: Origin, data: OrderData
) -> Refusal | None:
    """TGE §21.3. In a halt, also one that it would begin, any own order that it crosses counts."""
    other = instrument.opposite(side)
    halted = instrument.trading.phase is not CONTINUOUS
    for resting in () if instrument.listing.market.market_makers_may_self_trade else other.orders():
        beyond_limit = terms.limit and other.sign * resting.price > other.sign * terms.limit
        if beyond_limit or quantity <= 0:
            break
        if resting.origin.member == origin.member and (
            instrument.listing.is_made_by(origin.member, instrument.schedule.day)
            or not MARKET_MAKERS.isdisjoint((data.activity_type, resting.data.activity_type))
        ):
            explanation = f"a market maker may not trade with its own order {resting.id}"
            return instrument.refusal(Reason.SELF_TRADE, explanation, "market_maker_self_trade")
        halted |= (
            terms.validity not in IMMEDIATE and breach_at(instrument, resting.price) is not None
        )
        if not halted:
            quantity -= resting.remaining
    return None
