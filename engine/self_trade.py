"""A market maker may not trade with its own orders (TGE §21.3)."""

from engine.collars import breach_at
from engine.instrument import Instrument
from engine.order_details import MARKET_MAKERS, OrderData, Origin
from engine.orders import Terms
from engine.refusals import Reason, Refusal
from engine.vocabulary import (
    CONTINUOUS,
    IMMEDIATE,
    Side,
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
    state, other = instrument.state, instrument.opposite(side)
    halted = state.phase is not CONTINUOUS
    for resting in () if instrument.listing.market.market_makers_may_self_trade else other.orders():
        beyond_limit = terms.limit and other.sign * resting.price > other.sign * terms.limit
        if beyond_limit or quantity <= 0:
            break
        makes_market = not MARKET_MAKERS.isdisjoint(
            (data.activity_type, resting.data.activity_type)
        )
        if resting.origin.member == origin.member and makes_market:
            explanation = f"a market maker may not trade with its own order {resting.id}"
            return instrument.refusal(Reason.SELF_TRADE, explanation, "market_maker_self_trade")
        halted |= terms.validity not in IMMEDIATE and breach_at(state, resting.price) is not None
        if not halted:
            quantity -= resting.remaining
    return None
