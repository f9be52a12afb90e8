"""Suspending trading in an instrument, and resuming it (GC §6.2, §21.12)."""

from engine.auctions import hold_auction
from engine.halts import drop_halt
from engine.instrument import Instrument
from engine.phases import update_phase
from engine.placing import settle
from engine.state import Suspension
from engine.vocabulary import Auction, Phase


def suspend(instrument: Instrument, *, order_entry: bool) -> Suspension:
    state = instrument.state
    owed = state.halt.auction if state.halt else Auction.INTRADAY
    if state.suspension is not None:
        owed = state.suspension.owed_auction
    suspension = state.suspension = Suspension(order_entry, owed)
    drop_halt(instrument)
    update_phase(instrument)
    settle(instrument)
    return suspension


def resume(instrument: Instrument) -> None:
    state = instrument.state
    suspension, state.suspension = state.suspension, None
    if suspension is not None and state.scheduled in (Phase.CONTINUOUS, Phase.TRADE_AT_LAST):
        hold_auction(instrument, suspension.owed_auction)  # the book may have crossed meanwhile
    update_phase(instrument)
    settle(instrument)
