"""What follows a command on forward series, which bear on one another."""

from engine.book.instrument import Instrument
from engine.forwards.conditional import activate_conditional_orders
from engine.forwards.series import move_position
from engine.forwards.settlement_price import record_activity, settle_series
from engine.model.events import Event, TradeAmended, Traded
from engine.model.shared import ConditionalOrders
from engine.model.state import PriceChange, PriceStep
from engine.pricing.references import note_price_change, update_prices
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import Phase


def follow_up(
    conditional: ConditionalOrders,
    events: list[Event],
    instruments: dict[str, Instrument],
    touched: list[Instrument],
) -> None:
    """Adds to `touched` whatever else it changes."""
    for instrument in activate_conditional_orders(conditional, events, instruments):
        _touch(touched, instrument)
    for event in events:
        if isinstance(event, Traded | TradeAmended):
            instrument, trade = instruments[event.trade.symbol], event.trade
            bought = (
                trade.quantity if isinstance(event, Traded) else -trade.quantity * trade.cancelled
            )
            if instrument.listing.series is not None:
                move_position(instrument, event.buy.origin.member, trade.buy_data.account, bought)
                move_position(
                    instrument, event.sell.origin.member, trade.sell_data.account, -bought
                )
    priced = [each for each in touched if each.listing.market.settlement_price is not None]
    for instrument in priced:
        record_activity(instrument, events)
    _settle(priced, events, instruments, touched)
    if any(each.trading.phase is Phase.CLOSED for each in priced):
        _reprice_successors(instruments, touched)


def _settle(
    priced: list[Instrument],
    events: list[Event],
    instruments: dict[str, Instrument],
    touched: list[Instrument],
) -> None:
    closed = [each for each in priced if each.schedule.session_record.awaits_price]
    is_amended = any(isinstance(event, TradeAmended) for event in events)
    if closed or (priced and is_amended):
        day = max(each.schedule.session_record.day for each in priced)
        for other in instruments.values():  # TGE §45.7: these took their prices from the others
            is_same_day = other.schedule.session_record.day == day
            if (
                is_same_day
                and other.prices.statistics.settlement_method == 3
                and other not in closed
            ):
                closed.append(other)
                _touch(touched, other)
    for symbol, (price, method) in settle_series(closed, instruments.values()).items():
        instrument = instruments[symbol]
        is_due = is_amended or instrument.schedule.session_record.awaits_price
        if is_due or price != instrument.prices.statistics.settlement:
            set_settlement_price(instrument, price, method)
            instrument.announce(
                f"the daily settlement price is {format_price(price)}, by method {method}"
            )


def _reprice_successors(instruments: dict[str, Instrument], touched: list[Instrument]) -> None:
    """A series that has yet to trade starts from the price of the one before it, as that now is."""
    for instrument in instruments.values():
        source = instruments.get(instrument.forwards.priced_from)
        start = instrument.prices.day_start
        if source is not None and start.reference != source.prices.last_close:
            start.reference = source.prices.last_close
            update_prices(instrument)
            _touch(touched, instrument)


def _touch(touched: list[Instrument], instrument: Instrument) -> None:
    if instrument not in touched:
        touched.append(instrument)


def set_settlement_price(instrument: Instrument, price: int, method: int | None) -> None:
    """TGE §51: it is the next session's reference. With no method, the Board has set it."""
    statistics = instrument.prices.statistics
    is_worked_out_anew = method is not None and statistics.settlement is not None
    instrument.schedule.session_record.awaits_price = False
    statistics.settlement, statistics.settlement_method = price, method
    if is_worked_out_anew:
        update_prices(instrument)
    else:
        note_price_change(instrument, PriceChange(PriceStep.SETTLEMENT))
