"""What follows a command on forward series, which bear on one another."""

from engine.collars import move_reference
from engine.conditional import activate_conditional_orders
from engine.events import TradeAmended, Traded
from engine.instrument import Instrument
from engine.prices import format_price
from engine.series import move_position
from engine.settlement_price import record_activity, settle_series
from engine.tape import Tape


def follow_up(
    tape: Tape,
    instruments: dict[str, Instrument],
    touched: list[Instrument],
) -> None:
    """Adds to `touched` whatever else it changes."""
    for instrument in activate_conditional_orders(tape, instruments):
        if instrument not in touched:
            touched.append(instrument)
    for event in tape.events:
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
        record_activity(instrument, tape.events)
    closed = [each for each in priced if each.state.session_record.awaits_price]
    if closed and any(isinstance(event, TradeAmended) for event in tape.events):
        day = closed[0].state.session_record.day
        for other in instruments.values():  # TGE §45.7: these took their prices from the others
            state = other.state
            if state.session_record.day == day and state.statistics.settlement_method == 3:
                closed.append(other)
                touched += [other] * (other not in touched)
    for symbol, (price, method) in settle_series(closed, instruments.values()).items():
        set_settlement_price(instruments[symbol], price, method)
        instruments[symbol].announce(
            f"the daily settlement price is {format_price(price)}, by method {method}"
        )


def set_settlement_price(instrument: Instrument, price: int, method: int | None) -> None:
    """TGE §51: it is the next session's reference."""
    state = instrument.state
    state.session_record.awaits_price = False
    state.statistics.settlement, state.statistics.settlement_method = price, method
    state.last_close = price
    move_reference(instrument, price)
