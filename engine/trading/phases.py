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

from engine.book.instrument import Instrument
from engine.book.side import peak_of
from engine.model.causes import Reason
from engine.model.events import PhaseChanged
from engine.model.orders import Order
from engine.rulebook.vocabulary import CALLS, Auction, Phase, Side, Status, Validity


def update_phase(instrument: Instrument) -> None:
    trading = instrument.trading
    phase = instrument.schedule.scheduled
    if phase is not Phase.CLOSED:
        phase = Phase.SUSPENDED if trading.suspension else Phase.HALTED if trading.halt else phase
    if phase is trading.phase:
        return
    left, trading.phase = trading.phase, phase
    instrument.events.append(PhaseChanged(instrument.symbol, phase))
    if phase not in (Phase.CONTINUOUS, Phase.CLOSED):
        pegs = {**instrument.bids.pegs, **instrument.asks.pegs}
        for _, order in sorted(pegs.items()):  # GC §30.6
            instrument.cancel(
                order, Reason.PEG_VOID, f"pegs lapse in the {phase} phase", "peg_void"
            )
    market = instrument.listing.market
    if market.local_orders or any(Validity.PHASE in row.validities for row in market.entry):
        _leave_phase(instrument)
    if market.trade_at_last_by_time and Phase.TRADE_AT_LAST in (left, phase):
        reprice_for_trade_at_last(instrument)
    admit_to_auction(instrument, validities_in_call(instrument))


def validities_in_call(instrument: Instrument) -> Collection[Validity]:
    """Which auction-only orders belong in the book now (GC §36.2, NC §39.2)."""
    trading = instrument.trading
    if trading.phase is Phase.CLOSING_CALL:
        return validities_of(Auction.CLOSING)
    if trading.phase in CALLS:
        return validities_of(trading.halt.auction if trading.halt else Auction.OPENING)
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


def book_price(instrument: Instrument, order: Order) -> int:
    """In BS §53.5's trade at last, a better limit stands at the closing price."""
    limit = order.terms.limit or 0
    last = instrument.prices.statistics.last
    if limit and last and instrument.trading.phase is Phase.TRADE_AT_LAST:
        return min(limit, last) if order.side is Side.BUY else max(limit, last)
    return limit


def reprice_for_trade_at_last(instrument: Instrument) -> None:
    """BS §53.6: at the closing price, time alone then gives the priority."""
    for side in (instrument.bids, instrument.asks):
        moved = [order for order in side.orders() if order.price != book_price(instrument, order)]
        for order in moved:
            side.remove(order)
            order.price = book_price(instrument, order)
        side.merge(moved)


def _leave_phase(instrument: Instrument) -> None:
    """TGE §36.1(d-e)"""
    suspends = instrument.trading.halt and instrument.listing.market.local_orders
    for order in instrument.live_orders():
        validity = order.terms.validity
        if validity is Validity.PHASE and order.terms.trigger is None:
            instrument.expire(order)
        elif validity is Validity.GTT and suspends and order.status is Status.RESTING:
            cause = instrument.cause(Reason.TIMED_ORDER_SUSPENDED, "a halt has begun", validity)
            instrument.make_local(order, cause)
