"""All that the clock sets off on one instrument, in the order in which it happens."""

from heapq import heappop

from engine.book.instrument import Instrument
from engine.day.schedule import take_step
from engine.model.work import INSTRUMENT_COST, Steps
from engine.off_book.block_corrections import run_correction_deadlines
from engine.off_book.indications import lapse_indications
from engine.off_book.offers import close_offers
from engine.post_trade.cancellation import run_cancellation_deadlines
from engine.trading.auctions import review_halt, uncross_at_last
from engine.trading.placing import run_stops_and_pegs
from engine.trading.suspensions import lift_where


def wake_up(instrument: Instrument) -> None:
    """A needless alarm is in no snapshot, so it must change nothing and cost nothing."""
    steps, now = instrument.schedule.steps, instrument.clock.now
    if (
        (steps and steps[0].time <= now)
        or _has_expiry_due(instrument)
        or instrument.next_due() <= now
    ):
        instrument.do_in_slices(_due_steps(instrument))
    else:
        instrument.clock.wake(instrument.next_due(), instrument.symbol)


def _due_steps(instrument: Instrument) -> Steps:
    while _has_expiry_due(instrument):
        instrument.expire(heappop(instrument.timed)[2])
        yield 1
    run_due(instrument)
    yield INSTRUMENT_COST


def run_due(instrument: Instrument) -> None:
    schedule, trading, now = instrument.schedule, instrument.trading, instrument.clock.now
    while _has_expiry_due(instrument):
        instrument.expire(heappop(instrument.timed)[2])
    run_stops_and_pegs(instrument)
    lapse_indications(instrument)
    close_offers(instrument)
    run_cancellation_deadlines(instrument)
    run_correction_deadlines(instrument)
    uncross_at_last(instrument)
    if trading.suspension is not None and trading.suspension.until <= now:
        lift_where(instrument, lambda ground: ground.until <= now)
        if instrument.trading.suspension is None:
            instrument.announce("the suspension has ended")
    if trading.halt is not None and trading.halt.review <= now:
        review_halt(instrument, trading.halt)
    while schedule.steps and schedule.steps[0].time <= now:
        take_step(instrument, schedule.steps.pop(0))
    instrument.clock.wake(instrument.next_due(), instrument.symbol)


def _has_expiry_due(instrument: Instrument) -> bool:
    """GC §35, §100.6. Drops the entries that have outlived their orders' terms on the way."""
    timed = instrument.timed
    while timed and timed[0][0] <= instrument.clock.now:
        expiry, _, order = timed[0]
        if order.remaining and order.terms.expire_time == expiry:
            return True
        heappop(timed)
    return False
