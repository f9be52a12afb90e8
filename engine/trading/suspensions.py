"""Suspending trading in an instrument, and resuming it (GC §6.2, §21.12)."""

from engine.book.instrument import Instrument
from engine.model.state import Suspension
from engine.rulebook.vocabulary import Auction, Phase
from engine.trading.auctions import hold_auction
from engine.trading.halts import drop_halt
from engine.trading.phases import update_phase
from engine.trading.placing import run_stops_and_pegs


def suspend(instrument: Instrument, *, order_entry: bool) -> Suspension:
    trading = instrument.trading
    owed = trading.halt.auction if trading.halt else Auction.INTRADAY
    if trading.suspension is not None:
        owed = trading.suspension.owed_auction
    suspension = trading.suspension = Suspension(order_entry, owed)
    drop_halt(instrument)
    update_phase(instrument)
    run_stops_and_pegs(instrument)
    return suspension


def resume(instrument: Instrument) -> None:
    suspension, instrument.trading.suspension = instrument.trading.suspension, None
    if suspension is not None and instrument.schedule.scheduled in (
        Phase.CONTINUOUS,
        Phase.TRADE_AT_LAST,
    ):
        hold_auction(instrument, suspension.owed_auction)  # the book may have crossed meanwhile
    update_phase(instrument)
    run_stops_and_pegs(instrument)
