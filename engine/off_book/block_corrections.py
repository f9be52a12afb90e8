"""Correcting a block trade: both parties apply, and then make it anew (GC §85-89)."""

from datetime import date, time
from typing import Final

from engine.book.instrument import Instrument
from engine.model import decisions
from engine.model.causes import Reason
from engine.model.orders import Order
from engine.model.procedures import Correction, Stage
from engine.off_book.block_checks import check_size_and_range, checked_settlement
from engine.post_trade.amendments import cancel_trades
from engine.post_trade.todays_trades import (
    find_trade,
    is_after_hours,
    parties,
    settles_same_day,
    standing_trade,
)
from engine.rulebook.calendar import MINUTE, NEVER, date_of, format_instant, instant_on
from engine.rulebook.vocabulary import TradeKind
from engine.trading.checks import check_precision, check_quantity

_APPLY_MINUTES: Final = 15  # GC §88
_DECIDE_MINUTES: Final = 5  # GC §89.1
_ENTER_MINUTES: Final = 15  # GC §89.2
_LATEST_TRADE: Final = time(16, 30)  # GC §85.2
_LATEST_ENTRY: Final = time(17, 5)  # GC §89.2
_PENDING: Final = (Stage.OPEN, Stage.AGREED, Stage.APPROVED)


def apply(decision: decisions.ApplyToCorrect, instrument: Instrument) -> str:
    trade = standing_trade(instrument, decision.trade_id)
    members = sorted({order.origin.member for order in parties(instrument, trade)})
    if not instrument.listing.market.block_corrections or trade.kind is not TradeKind.BLOCK:
        raise instrument.cannot(
            f"has no block trade {trade.id} that its rulebook lets be corrected"
        )
    if settles_same_day(trade) or trade.time > instant_on(date_of(trade.time), _LATEST_TRADE):
        raise instrument.cannot(
            f"cannot correct a block settled today or made after {_LATEST_TRADE}"
        )
    if instrument.listing.market.corrections_in_hours_only and is_after_hours(instrument, trade):
        raise instrument.cannot("cannot correct a block made after its close")
    if instrument.clock.now > trade.time + _APPLY_MINUTES * MINUTE:
        raise instrument.cannot(f"takes an application only within {_APPLY_MINUTES} minutes")
    wanted = (
        decision.price or trade.price,
        decision.quantity or trade.quantity,
        decision.settlement_date or trade.settlement.day,
    )
    if wanted == (trade.price, trade.quantity, trade.settlement.day):
        raise instrument.cannot(f"has trade {trade.id} on these very terms")
    _check_terms(instrument, *wanted)
    correction = _pending(instrument, trade.id) or Correction(trade.id, *wanted, members)
    if decision.member not in correction.awaited:
        raise instrument.cannot(f"awaits no application on trade {trade.id} from {decision.member}")
    if (correction.price, correction.quantity, correction.settlement_date) != wanted:  # GC §87.1
        raise instrument.cannot("has the other party's application, and this one differs from it")
    if correction not in instrument.off_book.corrections:
        instrument.off_book.corrections.append(correction)
    correction.awaited.remove(decision.member)
    correction.due = trade.time + _APPLY_MINUTES * MINUTE + 1
    if not correction.awaited:
        correction.stage = Stage.AGREED
        correction.due = instrument.clock.now + _DECIDE_MINUTES * MINUTE
        if instrument.settings.auto_chairman:
            _approve(instrument, correction)
    return ""


def rule_on(decision: decisions.RuleOnCorrection, instrument: Instrument) -> str:
    correction = _pending(instrument, decision.trade_id)
    if correction is None or correction.stage is not Stage.AGREED:
        raise instrument.cannot(f"has no correction of trade {decision.trade_id} to decide on")
    if decision.approve:
        _approve(instrument, correction)
        return ""
    correction.stage, correction.due = Stage.REFUSED, NEVER
    return f"block trade {correction.trade_id} may not be corrected"


def correction_for(instrument: Instrument, buy: Order, sell: Order) -> Correction | None:
    """The approved correction that these two orders carry out."""
    assert buy.terms.block is not None
    made = (buy.terms.limit, buy.terms.quantity, buy.terms.block.settlement_date)
    members = [buy.origin.member, sell.origin.member]
    for each in instrument.off_book.corrections:
        wanted = (each.price, each.quantity, each.settlement_date)
        if each.stage is not Stage.APPROVED or wanted != made:
            continue
        trade = find_trade(instrument, each.trade_id)
        if trade is None or trade.cancelled:
            continue
        if [order.origin.member for order in parties(instrument, trade)] == members:
            return each
    return None


def complete_correction(instrument: Instrument, correction: Correction) -> None:
    """GC §86.1"""
    correction.stage, correction.due = Stage.DONE, NEVER
    old, new_id = standing_trade(instrument, correction.trade_id), instrument.ids.last_trade_id
    old.replaced_by = new_id
    cause = instrument.cause(
        Reason.TRADE_CORRECTED, f"trade {new_id} takes its place", "correction"
    )
    cancel_trades(instrument, [old], cause)
    instrument.announce(f"block trade {old.id} is corrected by trade {new_id}")


def run_correction_deadlines(instrument: Instrument) -> None:
    for correction in instrument.off_book.corrections:
        if correction.due <= instrument.clock.now:
            if correction.stage is Stage.AGREED:
                _approve(instrument, correction)
            else:
                correction.stage, correction.due = Stage.LAPSED, NEVER


def _check_terms(instrument: Instrument, price: int, quantity: int, settles: date) -> None:
    """Terms that the new orders could not have are refused before the other party is asked."""
    rules = instrument.days_listing().blocks
    if rules is None:
        raise instrument.cannot("has block trades no more")
    check_quantity(instrument, "quantity", quantity)
    check_precision(instrument, price)
    checked_settlement(instrument, rules, settles)
    check_size_and_range(instrument, rules, price, quantity)


def _pending(instrument: Instrument, trade_id: int) -> Correction | None:
    pending = (each for each in instrument.off_book.corrections if each.stage in _PENDING)
    return next((each for each in pending if each.trade_id == trade_id), None)


def _approve(instrument: Instrument, correction: Correction) -> None:
    now, trade = instrument.clock.now, find_trade(instrument, correction.trade_id)
    if trade is None or trade.cancelled:
        correction.stage, correction.due = Stage.LAPSED, NEVER
        return
    last = min(now + _ENTER_MINUTES * MINUTE, instant_on(date_of(now), _LATEST_ENTRY))
    correction.stage, correction.due = Stage.APPROVED, last + 1
    until = format_instant(last)
    instrument.announce(f"block trade {correction.trade_id} may be made anew until {until}")
