"""Looking up the present day's trades."""

from bisect import bisect_left

from engine.book.instrument import Instrument
from engine.model.orders import Order
from engine.model.trades import Trade
from engine.rulebook.calendar import date_of


def todays_trades(instrument: Instrument) -> list[Trade]:
    is_today = instrument.schedule.session_record.day == date_of(instrument.clock.now)
    return instrument.trades if is_today else []


def standing_trades(instrument: Instrument) -> list[Trade]:
    return [each for each in todays_trades(instrument) if not each.cancelled]


def find_trade(instrument: Instrument, trade_id: int) -> Trade | None:
    trades = todays_trades(instrument)
    place = bisect_left(trades, trade_id, key=lambda trade: trade.id)
    return trades[place] if place < len(trades) and trades[place].id == trade_id else None


def standing_trade(instrument: Instrument, trade_id: int) -> Trade:
    """The one that a decision names."""
    if (trade := find_trade(instrument, trade_id)) is None:
        raise instrument.cannot(f"has no trade {trade_id} today")
    if trade.cancelled:
        raise instrument.cannot(f"has had trade {trade_id} cancelled already")
    return trade


def parties(instrument: Instrument, trade: Trade) -> tuple[Order, Order]:
    return instrument.orders[trade.buy_id], instrument.orders[trade.sell_id]


def settles_same_day(trade: Trade) -> bool:
    return trade.settlement.day == date_of(trade.time)


def is_after_hours(instrument: Instrument, trade: Trade) -> bool:
    return 0 < instrument.schedule.session_record.closed_at <= trade.time
