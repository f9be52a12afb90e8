"""Suspending trading in an instrument, and resuming it (GC §6.2, §21.12).

A suspension may have several grounds at once. Each begins and ends on its own.
"""

from collections.abc import Callable
from typing import Final

from engine.book.instrument import Instrument
from engine.model.state import Ground, GroundKind, Suspension
from engine.rulebook.vocabulary import Phase
from engine.trading.auctions import hold_auction, uncross_at_last
from engine.trading.halts import drop_halt
from engine.trading.phases import update_phase
from engine.trading.placing import run_stops_and_pegs

# These begin and end between trading days: once an instrument has closed, they are the next day's.
_FOR_WHOLE_DAYS: Final = (
    GroundKind.INSTALMENT,
    GroundKind.CORPORATE_ACTION,
    GroundKind.BONUS_SHARES,
    GroundKind.UNPRICED_SPLIT,
)


def suspend(instrument: Instrument, ground: Ground) -> None:
    """It takes the place of an earlier ground of the same kind and id."""
    trading = instrument.trading
    begun = Suspension([], trading.halt.auction, True) if trading.halt else Suspension()
    suspension = trading.suspension = trading.suspension or begun
    others = [
        each for each in suspension.grounds if (each.kind, each.id) != (ground.kind, ground.id)
    ]
    suspension.grounds = [*others, ground]
    drop_halt(instrument)
    update_phase(instrument)
    run_stops_and_pegs(instrument)


def is_suspended_for_day(instrument: Instrument) -> bool:
    return any(each.kind in _FOR_WHOLE_DAYS for each in _grounds(instrument))


def is_suspended_today(instrument: Instrument) -> bool:
    """On the latest trading day, whose hours for blocks may outlast its close."""
    record = instrument.schedule.session_record
    if record.closed_in_suspension if record.closed_at else is_suspended_for_day(instrument):
        return True
    return any(each.kind not in _FOR_WHOLE_DAYS for each in _grounds(instrument))


def find_ground(instrument: Instrument, kind: GroundKind, ground_id: int = 0) -> Ground | None:
    grounds = _grounds(instrument)
    return next((each for each in grounds if (each.kind, each.id) == (kind, ground_id)), None)


def lift(instrument: Instrument, kind: GroundKind, ground_id: int = 0) -> None:
    lift_where(instrument, lambda each: (each.kind, each.id) == (kind, ground_id))


def lift_where(instrument: Instrument, chosen: Callable[[Ground], bool]) -> None:
    """Trading resumes if that leaves no ground."""
    trading = instrument.trading
    if (suspension := trading.suspension) is None:
        return
    suspension.grounds = [each for each in suspension.grounds if not chosen(each)]
    if suspension.grounds:
        return
    at_last, trading.suspension = instrument.trades_at_last(), None
    if at_last:
        update_phase(instrument)
        uncross_at_last(instrument)
        return
    if instrument.schedule.scheduled in (Phase.CONTINUOUS, Phase.TRADE_AT_LAST):
        hold_auction(instrument, suspension.owed_auction)  # the book may have crossed meanwhile
    update_phase(instrument)
    run_stops_and_pegs(instrument)


def _grounds(instrument: Instrument) -> list[Ground]:
    suspension = instrument.trading.suspension
    return [] if suspension is None else suspension.grounds
