"""Which phase an instrument is in, and what a change of phase does to its orders.

The first row that applies gives the phase:

| The timetable says | Suspended | Halted | Phase                    |
|--------------------|-----------|--------|--------------------------|
| closed             |           |        | closed                   |
|                    | yes       |        | suspended                |
|                    |           | yes    | halted                   |
| any other phase    |           |        | what the timetable says  |
"""

from collections.abc import Collection

from engine.book import peak_of
from engine.calendar import NEVER, SECOND
from engine.events import PhaseChanged
from engine.instrument import Instrument
from engine.orders import Side, Validity
from engine.rules import CALLS, Auction, Phase
from engine.state import Halt


def update_phase(instrument: Instrument) -> None:
    state = instrument.state
    phase = state.scheduled
    if phase is not Phase.CLOSED:
        phase = Phase.SUSPENDED if state.suspension else Phase.HALTED if state.halt else phase
    if phase is state.phase:
        return
    state.phase = phase
    instrument.tape.events.append(PhaseChanged(instrument.symbol, phase))
    if phase not in (Phase.CONTINUOUS, Phase.CLOSED):
        pegs = {**instrument.bids.pegs, **instrument.asks.pegs}
        for _, order in sorted(pegs.items()):  # GC §30.6
            instrument.cancel(order, f"PEG_VOID: pegs lapse in the {phase} phase", "peg_void")
    admit_to_auction(instrument, validities_in_call(instrument))


def validities_in_call(instrument: Instrument) -> Collection[Validity]:
    """Which auction-only orders belong in the book now (GC §36.2, NC §39.2)."""
    state = instrument.state
    if state.phase is Phase.CLOSING_CALL:
        return validities_of(Auction.CLOSING)
    if state.phase in CALLS:
        return validities_of(state.halt.auction if state.halt else Auction.OPENING)
    return ()


def validities_of(auction: Auction) -> Collection[Validity]:
    return (Validity.VFA, Validity.VFC) if auction is Auction.CLOSING else (Validity.VFA,)


def admit_to_auction(instrument: Instrument, validities: Collection[Validity]) -> None:
    """They take the priority of their acceptance by the venue."""
    waiting = instrument.awaiting_auction
    due = [order for order in waiting.values() if order.terms.validity in validities]
    for order in due:
        del waiting[order.id]
        if not order.peak_traded:  # GC §40.2
            order.visible = peak_of(order)
    for side in Side:
        instrument.side(side).merge(order for order in due if order.side is side)


def begin_halt(instrument: Instrument, auction: Auction) -> None:
    """GC §62.1, §63.1"""
    halt = instrument.state.halt = Halt(auction)
    schedule_review(instrument, halt)
    update_phase(instrument)


def schedule_review(instrument: Instrument, halt: Halt) -> None:
    tape = instrument.tape
    interval = instrument.listing.market.review_seconds * SECOND
    # NC §68.4 gives a single-price halt its length: until the next auction or the day's end.
    reviewed = tape.auto_chairman and halt.auction is not Auction.SINGLE_PRICE
    halt.review = tape.now + interval if reviewed else NEVER
    tape.wake(halt.review, instrument.symbol)
