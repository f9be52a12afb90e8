"""Undoing or repricing a trade of the present day, and all that followed from it."""

from engine.book.instrument import Instrument
from engine.day.corporate_actions import reconsider
from engine.day.schedule import plan_day
from engine.model import decisions
from engine.model.causes import Cause, Reason
from engine.model.events import TradeAmended
from engine.model.procedures import Objection
from engine.model.trades import Trade
from engine.post_trade.todays_trades import (
    is_after_hours,
    parties,
    settles_same_day,
    standing_trade,
    standing_trades,
)
from engine.pricing.references import Adjustment, adjustments, recount
from engine.rulebook.calendar import MINUTE, date_of, format_instant
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import Status, TradeKind
from engine.trading.checks import check_precision, check_price
from engine.trading.phases import reprice_for_trade_at_last, update_phase
from engine.trading.placing import run_stops_and_pegs

_OBJECTION_MINUTES = 30  # GC §71.4


def cancel_trades(instrument: Instrument, trades: list[Trade], cause: Cause) -> None:
    """GC §75.2: what is left of each order stays as it is."""
    before = adjustments(instrument)
    for trade in trades:
        trade.cancelled = True
        _return_to_offer(instrument, trade)
        for order in parties(instrument, trade):
            order.terms = order.terms.but(quantity=order.terms.quantity - trade.quantity)
            order.filled -= trade.quantity
            order.filled_value -= trade.price * trade.quantity
            if not order.terms.quantity:
                order.status = Status.CANCELLED
        _report(instrument, trade, cause)
    _recount(instrument, before)


def cancel_directly(decision: decisions.CancelTrade, instrument: Instrument) -> str:
    trade = standing_trade(instrument, decision.trade_id)
    cancel_trades(instrument, [trade], Cause(Reason.TRADE_CANCELLED, "by the exchange's decision"))
    return f"trade {trade.id} is cancelled"


def reprice_directly(decision: decisions.RepriceTrade, instrument: Instrument) -> str:
    trade = standing_trade(instrument, decision.trade_id)
    if trade.sets_price:
        tick = instrument.days_listing().ticks.tick_at(decision.price)
        check_price(instrument, decision.price, tick)
    else:
        check_precision(instrument, decision.price)
    before = adjustments(instrument)
    for order in parties(instrument, trade):
        order.filled_value += (decision.price - trade.price) * trade.quantity
    trade.price = decision.price
    trade.revision += 1
    _report(instrument, trade, Cause(Reason.TRADE_CORRECTED, "by the exchange's decision"))
    _recount(instrument, before)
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
    record = instrument.schedule.session_record
    is_today = record.day == date_of(now)
    if not trades and not (whole_day and is_today and decision.cancel_orders):
        raise instrument.cannot("has no such trade to invalidate")
    closed_at = max(record.closed_at or now, decision.day_ended)
    since = closed_at if whole_day else standing[-1].time
    deadline = since + market.invalidation_minutes * MINUTE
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
    if decision.member not in (order.origin.member for order in parties(instrument, trade)):
        raise instrument.cannot(f"has no trade {trade.id} of {decision.member}")
    if trade.kind is TradeKind.BLOCK and (
        settles_same_day(trade) or is_after_hours(instrument, trade)
    ):
        raise instrument.cannot("takes no objection to a block settled today or made after hours")
    if now > trade.time + _OBJECTION_MINUTES * MINUTE:
        raise instrument.cannot(f"takes an objection only within {_OBJECTION_MINUTES} minutes")
    instrument.post_trade.objections.append(
        Objection(trade.id, decision.member, decision.text, now)
    )
    return ""


def _return_to_offer(instrument: Instrument, trade: Trade) -> None:
    sell = instrument.orders[trade.sell_id]
    for offer in instrument.off_book.offers:
        if sell.terms.block is not None and sell.terms.block.link == offer.id:
            offer.bought -= trade.quantity
            offer.listed.append((sell.origin.member, trade.quantity))


def _report(instrument: Instrument, trade: Trade, cause: Cause) -> None:
    buy, sell = parties(instrument, trade)
    instrument.events.append(TradeAmended(trade.copy(), buy.copy(), sell.copy(), cause))


def _recount(instrument: Instrument, before: list[Adjustment]) -> None:
    """All that follows from the trades, as if they had always been as they now are."""
    recount(instrument)
    is_computed = instrument.prices.statistics.settlement_method is not None
    instrument.schedule.session_record.awaits_price |= is_computed  # TGE §45: it is worked out anew
    if reconsider(instrument, before):
        plan_day(instrument, instrument.schedule.day)
    if instrument.trades_at_last():
        reprice_for_trade_at_last(instrument)
        update_phase(instrument)
