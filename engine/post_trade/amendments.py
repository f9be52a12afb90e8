"""Undoing or repricing a trade of the present day, and all that followed from it."""

from engine.book.instrument import Instrument
from engine.day.corporate_actions import reference_after
from engine.model import decisions
from engine.model.causes import Cause, Reason
from engine.model.events import TradeAmended
from engine.model.procedures import Objection
from engine.model.state import Statistics
from engine.model.trades import Trade
from engine.post_trade.todays_trades import (
    parties,
    settles_same_day,
    standing_trade,
    standing_trades,
)
from engine.pricing.collars import move_reference, reset_dynamic_collars
from engine.rulebook.calendar import MINUTE, date_of, format_instant
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import PRICE_SETTING, Auction, Phase, Status, TradeKind
from engine.trading.checks import check_precision, check_price
from engine.trading.phases import reprice_for_trade_at_last
from engine.trading.placing import run_stops_and_pegs

_OBJECTION_MINUTES = 30  # GC §71.4


def cancel_trades(instrument: Instrument, trades: list[Trade], cause: Cause) -> None:
    """GC §75.2: what is left of each order stays as it is."""
    for trade in trades:
        trade.cancelled = True
        for order in parties(instrument, trade):
            order.terms = order.terms.but(quantity=order.terms.quantity - trade.quantity)
            order.filled -= trade.quantity
            order.filled_value -= trade.price * trade.quantity
            if not order.terms.quantity:
                order.status = Status.CANCELLED
        _report(instrument, trade, cause)
    _recount(instrument, trades)


def cancel_directly(decision: decisions.CancelTrade, instrument: Instrument) -> str:
    trade = standing_trade(instrument, decision.trade_id)
    cancel_trades(instrument, [trade], Cause(Reason.TRADE_CANCELLED, "by the exchange's decision"))
    return f"trade {trade.id} is cancelled"


def reprice_directly(decision: decisions.RepriceTrade, instrument: Instrument) -> str:
    trade = standing_trade(instrument, decision.trade_id)
    (check_price if trade.sets_price else check_precision)(instrument, decision.price)
    for order in parties(instrument, trade):
        order.filled_value += (decision.price - trade.price) * trade.quantity
    trade.price = decision.price
    trade.revision += 1
    _report(instrument, trade, Cause(Reason.TRADE_CORRECTED, "by the exchange's decision"))
    _recount(instrument, [trade])
    return f"the price of trade {trade.id} is corrected to {format_price(trade.price)}"


def invalidate(decision: decisions.Invalidate, instrument: Instrument) -> str:
    """GC §8, NC §8, TGE §56"""
    market, now = instrument.listing.market, instrument.clock.now
    standing = standing_trades(instrument)
    whole_day = decision.start is None and decision.end is None
    trades = [
        each for each in standing if (decision.start or 0) <= each.time <= (decision.end or now)
    ]
    if market.invalidation_minutes is None:
        raise instrument.cannot("is on a market whose rulebook has no invalidation")
    is_today = instrument.schedule.session_record.day == date_of(now)
    if not trades and not (whole_day and is_today and decision.cancel_orders):
        raise instrument.cannot("has no such trade to invalidate")
    closed_at = (
        instrument.schedule.session_record.closed_at
        if instrument.trading.phase is Phase.CLOSED
        else now
    )
    deadline = (
        closed_at if whole_day else standing[-1].time
    ) + market.invalidation_minutes * MINUTE
    if now > deadline:
        raise instrument.cannot(f"could be invalidated only until {format_instant(deadline)}")
    cause = instrument.cause(Reason.INVALIDATED, "by the Board's decision", "invalidation")
    cancel_trades(instrument, trades, cause)
    involved = {order_id for each in trades for order_id in (each.buy_id, each.sell_id)}
    for order in instrument.live_orders():
        if decision.cancel_orders or (order.id in involved and market.invalidation_voids_orders):
            instrument.remove(order, Status.CANCELLED, cause)
    run_stops_and_pegs(instrument)
    if not trades:
        return "the day is invalidated, and its orders are cancelled"
    return f"{len(trades)} trade(s) from {trades[0].id} to {trades[-1].id} are invalidated"


def note_objection(decision: decisions.ObjectToNote, instrument: Instrument) -> str:
    """GC §71.4-7"""
    trade, now = standing_trade(instrument, decision.trade_id), instrument.clock.now
    closed_at = instrument.schedule.session_record.closed_at
    if decision.member not in (order.origin.member for order in parties(instrument, trade)):
        raise instrument.cannot(f"has no trade {trade.id} of {decision.member}")
    if trade.kind is TradeKind.BLOCK and (settles_same_day(trade) or 0 < closed_at <= trade.time):
        raise instrument.cannot("takes no objection to a block settled today or made after hours")
    if now > trade.time + _OBJECTION_MINUTES * MINUTE:
        raise instrument.cannot(f"takes an objection only within {_OBJECTION_MINUTES} minutes")
    instrument.post_trade.objections.append(
        Objection(trade.id, decision.member, decision.text, now)
    )
    return ""


def _report(instrument: Instrument, trade: Trade, cause: Cause) -> None:
    buy, sell = parties(instrument, trade)
    instrument.events.append(TradeAmended(trade.copy(), buy.copy(), sell.copy(), cause))


def _recount(instrument: Instrument, amended: list[Trade]) -> None:
    """The day's figures, and the references that they set, as if the trades had always been so."""
    if all(each.kind not in PRICE_SETTING for each in amended):
        return
    record = instrument.schedule.session_record
    before, trades = (
        instrument.prices.statistics,
        [each for each in instrument.trades if each.sets_price],
    )
    prices = [trade.price for trade in trades]
    instrument.prices.statistics = Statistics(
        opening=prices[0] if prices else None,
        high=max(prices, default=None),
        low=min(prices, default=None),
        last=prices[-1] if prices else None,
        last_quantity=trades[-1].quantity if trades else 0,
        closing=prices[-1] if prices and before.closing else None,
        volume=sum(trade.quantity for trade in trades),
        settlement=before.settlement,
    )
    record.awaits_price = before.settlement_method is not None  # TGE §45: it is worked out anew
    if before.closing is not None and before.settlement is None:
        _redo_close(instrument, before.closing)
    if (
        instrument.trading.phase is Phase.TRADE_AT_LAST
        and instrument.listing.market.trade_at_last_by_time
    ):
        reprice_for_trade_at_last(instrument)
    setting = (Auction.OPENING, Auction.SINGLE_PRICE)
    standing = [each.price for each in trades if each.auction in setting]
    if instrument.trading.phase is Phase.CLOSED:
        move_reference(instrument, instrument.prices.last_close)
    elif any(each.auction in setting for each in amended):  # GC §76.4
        move_reference(instrument, standing[-1] if standing else instrument.prices.last_close)
    elif instrument.prices.statistics.last != before.last:
        reset_dynamic_collars(instrument)


def _redo_close(instrument: Instrument, old_close: int) -> None:
    """The next reference follows the new close, unless a decision has set another since."""
    prices = instrument.prices
    if prices.last_close == reference_after(instrument, old_close):
        new_close = prices.statistics.closing or instrument.schedule.session_record.previous_price
        prices.last_close = reference_after(instrument, new_close)
        instrument.issuer.close_with_rights = instrument.issuer.close_with_rights and new_close
    if (
        prices.statistics.closing is None
        and instrument.listing.debut == instrument.schedule.session_record.day
    ):
        prices.debut = True  # NC §71.2
