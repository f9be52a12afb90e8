"""Where an accepted order goes, and the stops and pegs that move in its wake."""

from msgspec.structs import replace

from engine.book import peak_of
from engine.calendar import SECOND
from engine.events import Restated
from engine.instrument import Instrument
from engine.matching import Obstacle, can_fill, cancel_self_trade, match
from engine.orders import (
    AUCTION_ONLY,
    BUY,
    IMMEDIATE,
    INCOMING,
    LIMIT,
    MTL,
    PEG,
    Order,
    OrderType,
    Status,
    Terms,
    Validity,
    copy_of,
)
from engine.pegs import peg_price, reprice_pegs
from engine.phases import begin_halt, validities_in_call
from engine.prices import format_price
from engine.rules import CONTINUOUS, TRADE_AT_LAST, Auction, HaltingMethod
from engine.state import Remainder


def place(instrument: Instrument, order: Order) -> None:
    terms = order.terms
    if order.side is BUY:
        own, other = instrument.bids, instrument.asks
    else:
        own, other = instrument.asks, instrument.bids
    if terms.stop is not None:
        instrument.stops.add(order)
        return
    if terms.type is PEG:
        order.price = peg_price(own, own.best_limit(), terms.limit)
    else:
        order.price = terms.limit or 0
    if terms.validity in AUCTION_ONLY and terms.validity not in validities_in_call(instrument):
        order.status = Status.AWAITING_AUCTION
        instrument.awaiting_auction[order.id] = order
        return

    phase = instrument.state.phase
    if phase is CONTINUOUS or phase is TRADE_AT_LAST:
        wanted = order.remaining if terms.validity is _FOK else terms.minimum
        if wanted is not None and not can_fill(instrument, order, other, wanted):
            explanation = f"NOT_ENOUGH_TO_FILL: {wanted} cannot trade at once inside the collars"
            instrument.cancel(order, explanation, _FOK if terms.validity is _FOK else "minimum")
            return
        obstacle = match(instrument, order, other)
        if not order.remaining:
            return
        if obstacle is Obstacle.OWN_ORDER:
            cancel_self_trade(instrument, order)
            return
        if terms.validity in IMMEDIATE:  # GC §37: it never starts a halt
            explanation = "FAK_REMAINDER: nothing more can trade at once inside the collars"
            instrument.cancel(order, explanation, terms.validity)
            return
        if obstacle is not None:
            _halt_at_collar(instrument, order, obstacle)
            return
        if terms.type is MTL:
            _rest_mtl(instrument, order)
            return
    order.visible = peak_of(order)
    own.add(order)


def settle(instrument: Instrument) -> None:
    """Reprices the pegs and enters the triggered stops, one by one (GC §29.4)."""
    stops = instrument.stops
    while True:
        stops.queue_fired()
        if instrument.bids.pegs:
            reprice_pegs(instrument, instrument.bids)
        if instrument.asks.pegs:
            reprice_pegs(instrument, instrument.asks)
        if not stops.triggered or instrument.state.phase is TRADE_AT_LAST:  # NC §31.5
            return
        _activate(instrument, stops.triggered.popleft())


def convert_mtl(instrument: Instrument, order: Order, price: int) -> None:
    """GC §28.3, §28.9. The order must be out of the book."""
    order.terms = replace(order.terms, type=LIMIT, limit=price)
    order.price = price
    rule = instrument.listing.market.cite("mtl_conversion")
    cause = f"MTL_CONVERTED: now a limit order at {format_price(price)} {rule}"
    instrument.tape.events.append(Restated(copy_of(order), cause))


def confirming_terms(terms: Terms, quantity: int) -> Terms:
    """The terms of the order that confirms a rejected remainder. MinQty is spent (GC §39.4)."""
    return replace(terms, quantity=quantity, minimum=None)


_FOK = Validity.FOK


def _rest_mtl(instrument: Instrument, order: Order) -> None:
    if not order.price:  # self-trade prevention cancelled all that it could have met
        explanation = "NO_OPPOSITE_ORDER: nothing is left to give the MTL a price"
        instrument.cancel(order, explanation, "mtl_needs_opposite")
        return
    convert_mtl(instrument, order, order.price)
    order.visible = order.remaining
    instrument.side(order.side).add(order)


def _activate(instrument: Instrument, order: Order) -> None:
    """GC §29.5, §29.9"""
    terms = order.terms
    order.terms = replace(terms, type=OrderType.MO if terms.limit is None else LIMIT, stop=None)
    order.status = INCOMING
    order.accepted = order.priority = next(instrument.tape.ranks)
    rule = instrument.listing.market.cite("stop_activation")
    cause = f"STOP_TRIGGERED: a trade reached {format_price(terms.stop or 0)} {rule}"
    instrument.tape.events.append(Restated(copy_of(order), cause))
    place(instrument, order)


def _halt_at_collar(instrument: Instrument, order: Order, obstacle: Obstacle) -> None:
    """GC §63-64, NC §60-62"""
    state, listing, now = instrument.state, instrument.listing, instrument.tape.now
    if listing.halting_method is HaltingMethod.ACCEPT_REMAINDER:
        order.visible = peak_of(order)
        instrument.side(order.side).add(order)
    else:
        seconds = listing.market.confirmation_seconds
        terms = confirming_terms(order.terms, order.remaining)
        state.remainders = [remainder for remainder in state.remainders if remainder.until >= now]
        state.remainders.append(
            Remainder(order.origin.member, order.side, terms, now + seconds * SECOND)
        )
        upper = obstacle is Obstacle.UPPER_COLLAR
        collar = format_price(state.upper_collar if upper else state.lower_collar)
        explanation = (
            f"COLLAR_REACHED: {order.remaining} would trade beyond the "
            f"{'upper' if upper else 'lower'} collar {collar}; to confirm, send the same order "
            f"for {order.remaining} within {seconds} s"
        )
        instrument.cancel(order, explanation, "remainder")
    begin_halt(instrument, Auction.INTRADAY)
