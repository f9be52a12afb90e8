"""The most that an order may ask for, in price, value and volume (GC §24)."""

from engine.collars import price_limits
from engine.instrument import Instrument
from engine.money import order_value
from engine.orders import Terms
from engine.prices import UNBOUNDED, format_price
from engine.refusals import Reason, Refusal
from engine.vocabulary import (
    PEG,
    Side,
)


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
        most_value, most_volume = listing.max_order_value, listing.max_order_volume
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
    state = instrument.state
    if terms.type is PEG:
        return instrument.side(side).best_limit()
    return terms.stop or (
        state.reference if state.upper_collar == UNBOUNDED else state.upper_collar
    )
