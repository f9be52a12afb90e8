"""Where an accepted order goes, and the stops and pegs that move in its wake."""

from typing import Final

from engine.book import BookSide, peak_of
from engine.calendar import SECOND
from engine.collars import Breach, reset_dynamic_collars
from engine.events import Restated
from engine.halts import begin_halt
from engine.instrument import Instrument
from engine.matching import OwnOrder, can_fill, cancel_self_trade, foreseen_breach, match
from engine.orders import Order, Terms
from engine.pegs import peg_price, reprice_pegs
from engine.phases import seated_price, validities_in_call
from engine.prices import format_price
from engine.state import Remainder
from engine.vocabulary import (
    AUCTION_ONLY,
    BUY,
    CONTINUOUS,
    DAY,
    IMMEDIATE,
    INCOMING,
    LIMIT,
    MTL,
    PEG,
    TRADE_AT_LAST,
    Auction,
    HaltingMethod,
    OrderType,
    Status,
    Validity,
)

_FOK: Final = Validity.FOK
_HOLD_ORDER: Final = HaltingMethod.HOLD_ORDER


def place(instrument: Instrument, order: Order) -> None:
    terms = order.terms
    if order.side is BUY:
        own, other = instrument.bids, instrument.asks
    else:
        own, other = instrument.asks, instrument.bids
    if terms.type is PEG:
        order.price = peg_price(own, own.best_limit(), terms.limit)
    elif instrument.state.phase is TRADE_AT_LAST:
        order.price = seated_price(instrument, order)
    else:
        order.price = terms.limit or 0
    if (terms.stop is not None or terms.validity is not DAY or terms.local) and _waits(
        instrument, order
    ):
        return
    phase = instrument.state.phase
    if phase is CONTINUOUS or phase is TRADE_AT_LAST:
        _execute(instrument, order, own, other)
    else:
        _rest(instrument, order, own)


def _waits(instrument: Instrument, order: Order) -> bool:
    """Sets aside an order that is not for the book yet."""
    terms = order.terms
    if terms.local:
        instrument.make_local(
            order, f"LOCAL_ORDER: at the member's request {instrument.listing.market.cite('local')}"
        )
    elif terms.trigger is not None:
        order.status = Status.AWAITING_CONDITION
        instrument.tape.conditional[order.id] = order
    elif terms.stop is not None:
        instrument.stops.add(order)
    elif terms.validity in AUCTION_ONLY and terms.validity not in validities_in_call(instrument):
        order.status = Status.AWAITING_AUCTION
        instrument.awaiting_auction[order.id] = order
    else:
        return False
    return True


def _execute(instrument: Instrument, order: Order, own: BookSide, other: BookSide) -> None:
    terms, listing = order.terms, instrument.listing
    if listing.halting_method is _HOLD_ORDER and (
        breach := foreseen_breach(instrument, order, other)
    ):
        _halt_at_collar(instrument, order, own, breach)
        return
    wanted = order.remaining if terms.validity is _FOK else terms.minimum
    if wanted is not None and not can_fill(instrument, order, other, wanted):
        explanation = f"NOT_ENOUGH_TO_FILL: {wanted} cannot trade at once inside the collars"
        instrument.cancel(order, explanation, _FOK if terms.validity is _FOK else "minimum")
        return
    last = instrument.state.statistics.last if (is_dynamic := listing.dynamic_collars) else None
    obstacle = match(instrument, order, other)
    if is_dynamic and instrument.state.statistics.last != last:
        reset_dynamic_collars(instrument)  # they stand still while an order trades
    if not order.remaining:
        return
    if isinstance(obstacle, OwnOrder):
        cancel_self_trade(instrument, order)
    elif terms.validity in IMMEDIATE:  # GC §37: it never starts a halt
        explanation = "FAK_REMAINDER: nothing more can trade at once inside the collars"
        instrument.cancel(order, explanation, terms.validity)
    elif obstacle is not None:
        _halt_at_collar(instrument, order, own, obstacle)
    elif terms.type is not MTL:
        _rest(instrument, order, own)
    elif order.price:
        convert_mtl(instrument, order, order.price)
        _rest(instrument, order, own)
    else:  # self-trade prevention cancelled all that it could have met
        explanation = "NO_OPPOSITE_ORDER: nothing is left to give the MTL a price"
        instrument.cancel(order, explanation, "mtl_needs_opposite")


def _rest(instrument: Instrument, order: Order, own: BookSide) -> None:
    order.visible = peak_of(order)
    own.add(order)
    if instrument.tape.conditional:
        instrument.tape.appeared.append((order.symbol, order.side, order.price))


def settle(instrument: Instrument) -> None:
    """Reprices the pegs and enters the triggered stops, one by one (GC §29.4)."""
    stops = instrument.stops
    while True:
        stops.queue_fired()
        if instrument.bids.pegs:
            reprice_pegs(instrument, instrument.bids)
        if instrument.asks.pegs:
            reprice_pegs(instrument, instrument.asks)
        # NC §31.5, BS §60.14
        if not stops.triggered or instrument.state.phase in instrument.listing.market.stops_wait_in:
            return
        activate(instrument, stops.triggered.popleft())


def convert_mtl(instrument: Instrument, order: Order, price: int) -> None:
    """GC §28.3, §28.9. The order must be out of the book."""
    order.terms = order.terms.but(type=LIMIT, limit=price)
    order.price = price
    rule = instrument.listing.market.cite("mtl_conversion")
    cause = f"MTL_CONVERTED: now a limit order at {format_price(price)} {rule}"
    instrument.tape.events.append(Restated(order, cause))


def confirming_terms(terms: Terms, quantity: int) -> Terms:
    """The terms of the order that confirms a rejected remainder. MinQty is spent (GC §39.4)."""
    return terms.but(quantity=quantity, minimum=None)


def activate(instrument: Instrument, order: Order) -> None:
    """GC §29.5, §29.9; BS §60.10; TGE §37.3"""
    terms, market = order.terms, instrument.listing.market
    order.terms = terms.but(type=LIMIT, stop=None, trigger=None)
    if terms.limit is None:
        order.terms = order.terms.but(type=OrderType.MO)
        if (validity := market.stop_loss_validity) is not None:
            order.terms = order.terms.but(validity=validity, expire_date=None, expire_time=None)
    order.status, order.trades_before = INCOMING, instrument.tape.last_trade_id
    order.accepted = order.priority = instrument.tape.next_rank()
    cause = f"STOP_TRIGGERED: the market reached {format_price(terms.stop or 0)}"
    cause += f" {market.cite('stop_activation')}"
    instrument.tape.events.append(Restated(order, cause))
    place(instrument, order)


def _halt_at_collar(instrument: Instrument, order: Order, own: BookSide, breach: Breach) -> None:
    """GC §63-64, NC §60-62, BS §86.2, TGE §49.6"""
    state, listing, now = instrument.state, instrument.listing, instrument.tape.now
    explanation = (
        f"COLLAR_REACHED: {order.remaining} would trade beyond the "
        f"{'upper' if breach.upward else 'lower'} collar {format_price(breach.collar)}"
    )
    if listing.halting_method is HaltingMethod.REJECT_REMAINDER:
        seconds = listing.market.confirmation_seconds
        terms = confirming_terms(order.terms, order.remaining)
        state.remainders = [remainder for remainder in state.remainders if remainder.until >= now]
        state.remainders.append(
            Remainder(order.origin.member, order.side, terms, now + seconds * SECOND)
        )
        explanation += f"; to confirm, send the same order for {order.remaining} within {seconds} s"
        instrument.cancel(order, explanation, "remainder")
    elif order.terms.validity in IMMEDIATE:
        instrument.cancel(order, explanation, "remainder")
    else:
        _rest(instrument, order, own)
    begin_halt(instrument, Auction.INTRADAY, breach)
