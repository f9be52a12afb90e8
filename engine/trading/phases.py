"""Which phase an instrument is in, and what a change of phase does to its orders.

The first row that applies gives the phase:

| The timetable says | Suspended | Halted | Phase                    |
|--------------------|-----------|--------|--------------------------|
| closed             |           |        | closed                   |
|                    | yes       |        | suspended                |
|                    |           | yes    | halted                   |
| any other phase    |           |        | what the timetable says  |

Where trade at last needs a closing price and there is none, the instrument is closed (BS §53.1).
"""

from collections.abc import Collection

from engine.book.instrument import Instrument
from engine.book.side import peak_of
from engine.model.causes import Reason
from engine.model.events import PhaseChanged
from engine.model.orders import Order
from engine.rulebook.vocabulary import Auction, Phase, Side, Status, Validity


def update_phase(instrument: Instrument) -> None:
    trading, market, phase = instrument.trading, instrument.listing.market, _phase_due(instrument)
    if phase is not trading.phase:
        left, trading.phase = trading.phase, phase
        instrument.events.append(PhaseChanged(instrument.symbol, phase))
        if phase not in (Phase.CONTINUOUS, Phase.CLOSED):
            explanation = f"pegs lapse in the {phase} phase"  # GC §30.6
            for _, order in sorted({**instrument.bids.pegs, **instrument.asks.pegs}.items()):
                instrument.cancel(order, Reason.PEG_VOID, explanation, "peg_void")
        if market.local_orders or any(Validity.PHASE in row.validities for row in market.entry):
            _leave_phase(instrument)
        if left in (Phase.TRADE_AT_LAST, Phase.SUSPENDED) or phase is Phase.TRADE_AT_LAST:
            reprice_for_trade_at_last(instrument)
    admit_to_auction(instrument, validities_in_call(instrument))


def _phase_due(instrument: Instrument) -> Phase:
    trading, scheduled = instrument.trading, instrument.schedule.scheduled
    needs_close = instrument.listing.market.trade_at_last_needs_close
    if scheduled is Phase.CLOSED or (
        needs_close and instrument.trades_at_last() and instrument.prices.statistics.last is None
    ):
        return Phase.CLOSED
    return Phase.SUSPENDED if trading.suspension else Phase.HALTED if trading.halt else scheduled


def coming_auction(instrument: Instrument) -> Auction | None:
    """The one that the book is gathering orders for, if any."""
    trading, scheduled = instrument.trading, instrument.schedule.scheduled
    if trading.phase is Phase.CLOSED:
        return None
    if trading.halt is not None:
        return trading.halt.auction
    if scheduled is Phase.CLOSING_CALL:
        return Auction.CLOSING
    if scheduled is Phase.OPENING_CALL:
        return Auction.OPENING
    return None if trading.suspension is None else trading.suspension.owed_auction


def validities_in_call(instrument: Instrument) -> Collection[Validity]:
    """Which auction-only orders belong in the book now (GC §36.2, NC §39.2)."""
    auction, suspension = coming_auction(instrument), instrument.trading.suspension
    if auction is None or (
        auction is Auction.INTRADAY and suspension and not suspension.interrupts_halt
    ):
        return ()
    return validities_of(auction)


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
    if limit and last and instrument.trades_at_last():
        return min(limit, last) if order.side is Side.BUY else max(limit, last)
    return limit


def reprice_for_trade_at_last(instrument: Instrument) -> None:
    """BS §53.6: at the closing price, time alone then gives the priority."""
    if not instrument.listing.market.trade_at_last_by_time:
        return
    for side in (instrument.bids, instrument.asks):
        moved = [order for order in side.orders() if order.price != book_price(instrument, order)]
        for order in moved:
            side.remove(order)
            order.price = book_price(instrument, order)
        side.merge(moved)


def _leave_phase(instrument: Instrument) -> None:
    """TGE §36.1(d-e)"""
    phase = instrument.trading.phase
    suspends = phase in (Phase.HALTED, Phase.SUSPENDED) and instrument.listing.market.local_orders
    explanation = "a halt has begun" if phase is Phase.HALTED else "trading is suspended"
    for order in instrument.live_orders():
        validity = order.terms.validity
        if validity is Validity.PHASE and order.terms.trigger is None:
            instrument.expire(order)
        elif validity is Validity.GTT and suspends and order.status is Status.RESTING:
            cause = instrument.cause(Reason.TIMED_ORDER_SUSPENDED, explanation, validity)
            instrument.make_local(order, cause)
