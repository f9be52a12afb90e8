"""All that the clock sets off on one instrument, in the order in which it happens."""

from heapq import heappop

from engine.auctions import review_halt
from engine.block_corrections import run_correction_deadlines
from engine.cancellation import run_cancellation_deadlines
from engine.indications import lapse_indications
from engine.instrument import Instrument
from engine.offers import close_offers
from engine.placing import settle
from engine.schedule import take_step
from engine.suspensions import resume


def run_due(instrument: Instrument) -> None:
    state, now = instrument.state, instrument.tape.now
    while instrument.timed and instrument.timed[0][0] <= now:
        expiry, _, order = heappop(instrument.timed)
        if order.remaining and order.terms.expire_time == expiry:  # GC §35, §100.6
            instrument.expire(order)
    settle(instrument)
    lapse_indications(instrument)
    close_offers(instrument)
    run_cancellation_deadlines(instrument)
    run_correction_deadlines(instrument)
    if state.suspension is not None and state.suspension.until <= now:
        resume(instrument)
        instrument.announce("the suspension has ended")
    if state.halt is not None and state.halt.review <= now:
        review_halt(instrument, state.halt)
    while state.steps and state.steps[0].time <= now:
        take_step(instrument, state.steps.pop(0))
    instrument.tape.wake(instrument.next_due(), instrument.symbol)
