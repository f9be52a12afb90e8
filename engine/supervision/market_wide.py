"""Decisions on a whole market: which day they are for, and what they leave in force."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.model import decisions
from engine.model.state import (
    CollarDecision,
    Ground,
    GroundKind,
    MarketState,
    Restriction,
    Suspension,
)
from engine.trading.suspensions import find_ground


def for_present_day(command: decisions.Decide, named: list[Instrument]) -> decisions.Decide:
    """The market's day may be over for one of its instruments, or not yet have come."""
    decision, day = command.decision, _present_day(named)
    if isinstance(decision, decisions.SetCollarWidth | decisions.RestrictOrders):
        return replace(command, decision=replace(decision, until=decision.until or day))
    if isinstance(decision, decisions.DelayPhase | decisions.WidenPriceLimits):  # NC §6.2
        symbols = tuple(each.symbol for each in named if each.schedule.day == day)
        return replace(command, symbols=symbols)
    if isinstance(decision, decisions.Suspend | decisions.Resume):
        return replace(command, decision=replace(decision, market_wide=True))
    if isinstance(decision, decisions.Invalidate):  # NC §8.2
        records = (each.schedule.session_record for each in named)
        ends = [each.closed_at or named[0].clock.now for each in records if each.day != date.min]
        return replace(command, decision=replace(decision, day_ended=max(ends, default=0)))
    return command


def note_decision(
    markets: dict[str, MarketState], command: decisions.Decide, listed: Iterable[Instrument]
) -> None:
    """Once it has been carried out."""
    decision = command.decision
    if command.market:
        _keep(markets.setdefault(command.market, MarketState()), decision)
    elif isinstance(decision, decisions.Resume):  # perhaps on the last of a suspended market
        suspended = {
            each.listing.market.id
            for each in listed
            if not each.schedule.ended and find_ground(each, GroundKind.MARKET)
        }
        for market in markets.keys() - suspended:
            markets[market].suspension = None


def inherit(instrument: Instrument, market: MarketState) -> None:
    """For an instrument that is being listed, before its first day is planned."""
    prices, trading = instrument.prices, instrument.trading
    if market.suspension is not None:
        trading.suspension = Suspension([replace(market.suspension)])
    trading.restriction, prices.collar_decision = market.restriction, market.collar_decision
    if instrument.listing.dynamic_collars:
        prices.dynamic_decision = market.dynamic_decision
    for day, times in market.changed_hours.items():
        if len(times) in (0, len(instrument.steps_on(day))):
            instrument.schedule.changed_hours[day] = times


def _present_day(instruments: list[Instrument]) -> date:
    return min(each.schedule.day for each in instruments)


def _keep(market: MarketState, decision: decisions.InstrumentDecision) -> None:
    if isinstance(decision, decisions.Suspend):
        market.suspension = Ground(GroundKind.MARKET, decision.order_entry)
    elif isinstance(decision, decisions.Resume):
        market.suspension = None
    elif isinstance(decision, decisions.ChangeHours):
        market.changed_hours[decision.day] = decision.times
    elif isinstance(decision, decisions.SetCollarWidth) and decision.until is not None:
        if decision.dynamic:
            market.dynamic_decision = CollarDecision(decision.until, decision.percent)
        else:
            market.collar_decision = CollarDecision(decision.until, decision.percent)
    elif isinstance(decision, decisions.RestoreCollars):
        market.collar_decision = market.dynamic_decision = None
    elif isinstance(decision, decisions.RestrictOrders) and decision.until is not None:
        barred = decision.types, decision.validities, decision.conditions
        market.restriction = Restriction(decision.until, *barred) if any(barred) else None
