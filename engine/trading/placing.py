"""Where an accepted order goes, and the stops and pegs that move in its wake."""

from typing import Final

from engine.book.instrument import Instrument
from engine.book.side import BookSide, peak_of
from engine.model.causes import Reason
from engine.model.events import Restated
from engine.model.orders import Order, Terms
from engine.model.state import Remainder
from engine.pricing.collars import Breach, update_dynamic_collars
from engine.rulebook.calendar import SECOND
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import (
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
from engine.trading.halts import begin_halt
from engine.trading.matching import OwnOrder, can_fill, cancel_self_trade, foreseen_breach, match
from engine.trading.pegs import peg_price, reprice_pegs
from engine.trading.phases import book_price, validities_in_call

_FOK: Final = Validity.FOK


def place(instrument: Instrument, order: Order) -> None:
    terms = order.terms
    if order.side is BUY:
        own, other = instrument.bids, instrument.asks
    else:
        own, other = instrument.asks, instrument.bids
    if terms.type is PEG:
        order.price = peg_price(own, own.best_limit(), terms.limit)
    elif instrument.schedule.scheduled is TRADE_AT_LAST:
        order.price = book_price(instrument, order)
    else:
        order.price = terms.limit or 0
    if (terms.stop is not None or terms.validity is not DAY or terms.local) and _waits(
        instrument, order
    ):
        return
    phase = instrument.trading.phase
    if phase is CONTINUOUS or phase is TRADE_AT_LAST:
        _execute(instrument, order, own, other)
    else:
        _rest(instrument, order, own)


def _waits(instrument: Instrument, order: Order) -> bool:
    """Sets aside an order that is not for the book yet."""
    terms = order.terms
    if terms.local:
        instrument.make_local(
            order, instrument.cause(Reason.LOCAL_ORDER, "at the member's request", "local")
        )
    elif terms.trigger is not None:
        order.status = Status.AWAITING_CONDITION
        instrument.conditional.orders[order.id] = order
    elif terms.stop is not None:
        instrument.stops.add(order)
    elif terms.validity in AUCTION_ONLY and terms.validity not in validities_in_call(instrument):
        order.status = Status.AWAITING_AUCTION
        instrument.awaiting_auction[order.id] = order
    else:
        return False
    return True


def _execute(instrument: Instrument, order: Order, own: BookSide, other: BookSide) -> None:
    terms, rules = order.terms, instrument.routine
    if rules.holds_order_at_collar and (breach := foreseen_breach(instrument, order, other)):
        _halt_at_collar(instrument, order, own, breach)
        return
    wanted = order.remaining if terms.validity is _FOK else terms.minimum
    if wanted is not None and not can_fill(instrument, order, other, wanted):
        explanation = f"{wanted} cannot trade at once inside the collars"
        rule = _FOK if terms.validity is _FOK else "minimum"
        instrument.cancel(order, Reason.NOT_ENOUGH_TO_FILL, explanation, rule)
        return
    last = instrument.prices.statistics.last if (is_dynamic := rules.has_dynamic_collars) else None
    obstacle = match(instrument, order, other)
    if is_dynamic and instrument.prices.statistics.last != last:
        update_dynamic_collars(instrument)  # they stand still while an order trades
    if not order.remaining:
        return
    if terms.minimum is not None:  # GC §39.4
        order.terms = terms.but(minimum=None)
    if isinstance(obstacle, OwnOrder):
        cancel_self_trade(instrument, order)
    elif (
        terms.validity is not DAY and terms.validity in IMMEDIATE
    ):  # GC §37: it never starts a halt
        explanation = "nothing more can trade at once inside the collars"
        instrument.cancel(order, Reason.FAK_REMAINDER, explanation, terms.validity)
    elif obstacle is not None:
        _halt_at_collar(instrument, order, own, obstacle)
    elif terms.type is not MTL:
        _rest(instrument, order, own)
    elif order.price:
        convert_mtl(instrument, order, order.price)
        _rest(instrument, order, own)
    else:  # self-trade prevention cancelled all that it could have met
        explanation = "nothing is left to give the MTL a price"
        instrument.cancel(order, Reason.NO_OPPOSITE_ORDER, explanation, "mtl_needs_opposite")


def _rest(instrument: Instrument, order: Order, own: BookSide) -> None:
    order.visible = peak_of(order)
    own.add(order)
    if instrument.conditional.orders:
        instrument.conditional.appeared.append((order.symbol, order.side, order.price))


def run_stops_and_pegs(instrument: Instrument) -> None:
    """Reprices the pegs and enters the triggered stops, one by one (GC §29.4)."""
    stops = instrument.stops
    while True:
        stops.queue_fired()
        if instrument.bids.pegs:
            reprice_pegs(instrument, instrument.bids)
        if instrument.asks.pegs:
            reprice_pegs(instrument, instrument.asks)
        if not stops.triggered or _stops_wait(instrument):
            return
        activate(instrument, stops.triggered.popleft())


def _stops_wait(instrument: Instrument) -> bool:
    """NC §31.5, BS §60.14"""
    phases = instrument.listing.market.stops_wait_in
    return instrument.trading.phase in phases or (
        TRADE_AT_LAST in phases and instrument.trades_at_last()
    )


def convert_mtl(instrument: Instrument, order: Order, price: int) -> None:
    """GC §28.3, §28.9. The order must be out of the book."""
    order.terms = order.terms.but(type=LIMIT, limit=price)
    order.price = price
    explanation = f"now a limit order at {format_price(price)}"
    cause = instrument.cause(Reason.MTL_CONVERTED, explanation, "mtl_conversion")
    instrument.events.append(Restated(order, cause))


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
    order.status = INCOMING
    order.reenter(instrument.ids.last_trade_id)
    order.accepted = order.priority = instrument.ids.next_rank()
    explanation = f"the market reached {format_price(terms.stop or 0)}"
    cause = instrument.cause(Reason.STOP_TRIGGERED, explanation, "stop_activation")
    instrument.events.append(Restated(order, cause))
    place(instrument, order)


def _halt_at_collar(instrument: Instrument, order: Order, own: BookSide, breach: Breach) -> None:
    """GC §63-64, NC §60-62, BS §86.2, TGE §49.6"""
    trading, listing, now = instrument.trading, instrument.listing, instrument.clock.now
    explanation = (
        f"{order.remaining} would trade beyond the "
        f"{'upper' if breach.upward else 'lower'} collar {format_price(breach.collar)}"
    )
    if listing.halting_method is HaltingMethod.REJECT_REMAINDER:
        seconds = listing.market.confirmation_seconds
        terms = confirming_terms(order.terms, order.remaining)
        trading.remainders = [
            remainder for remainder in trading.remainders if remainder.until >= now
        ]
        trading.remainders.append(
            Remainder(order.origin.member, order.side, terms, now + seconds * SECOND)
        )
        explanation += f"; to confirm, send the same order for {order.remaining} within {seconds} s"
        instrument.cancel(order, Reason.COLLAR_REACHED, explanation, "remainder")
    elif order.terms.validity in IMMEDIATE:
        instrument.cancel(order, Reason.COLLAR_REACHED, explanation, "remainder")
    else:
        _rest(instrument, order, own)
    begin_halt(instrument, Auction.INTRADAY, breach)
