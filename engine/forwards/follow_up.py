"""What follows a command on forward series, which bear on one another."""

from engine.book.instrument import Instrument
from engine.forwards.conditional import activate_conditional_orders
from engine.forwards.series import move_position
from engine.forwards.settlement_price import record_activity, settle_series
from engine.model.events import Event, TradeAmended, Traded
from engine.model.shared import ConditionalOrders
from engine.pricing.collars import move_reference
from engine.rulebook.prices import format_price


def follow_up(
    conditional: ConditionalOrders,
    events: list[Event],
    instruments: dict[str, Instrument],
    touched: list[Instrument],
) -> None:
    """Adds to `touched` whatever else it changes."""
    for instrument in activate_conditional_orders(conditional, events, instruments):
        if instrument not in touched:
            touched.append(instrument)
    for event in events:
        if (
            isinstance(event, Traded | TradeAmended)
            and instruments[event.trade.symbol].listing.series
        ):
            trade = event.trade
            bought = (
                trade.quantity if isinstance(event, Traded) else -trade.quantity * trade.cancelled
            )
            move_position(instruments[trade.symbol], event.buy, bought)
            move_position(instruments[trade.symbol], event.sell, -bought)
    priced = [each for each in touched if each.listing.market.settlement_price is not None]
    for instrument in priced:
        record_activity(instrument, events)
    closed = [each for each in priced if each.schedule.session_record.awaits_price]
    if closed and any(isinstance(event, TradeAmended) for event in events):
        day = closed[0].schedule.session_record.day
        for other in instruments.values():  # TGE §45.7: these took their prices from the others
            if (
                other.schedule.session_record.day == day
                and other.prices.statistics.settlement_method == 3
            ):
                closed.append(other)
                touched += [other] * (other not in touched)
    for symbol, (price, method) in settle_series(closed, instruments.values()).items():
        set_settlement_price(instruments[symbol], price, method)
        instruments[symbol].announce(
            f"the daily settlement price is {format_price(price)}, by method {method}"
        )


def set_settlement_price(instrument: Instrument, price: int, method: int | None) -> None:
    """TGE §51: it is the next session's reference."""
    prices = instrument.prices
    instrument.schedule.session_record.awaits_price = False
    prices.statistics.settlement, prices.statistics.settlement_method = price, method
    prices.last_close = price
    move_reference(instrument, price)
