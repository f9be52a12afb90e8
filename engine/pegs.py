"""Peg orders follow the best limit on their side (GC §30)."""

from engine.book import BookSide
from engine.events import Restated
from engine.instrument import Instrument
from engine.prices import format_price


def peg_price(side: BookSide, best: int, additional_limit: int | None) -> int:
    """GC §30.2-4"""
    if additional_limit is not None and side.sign * best < side.sign * additional_limit:
        return additional_limit
    return best


def reprice_pegs(instrument: Instrument, side: BookSide) -> None:
    best = side.best_limit()
    if best == side.pegged_to:
        return
    side.pegged_to = best
    tape = instrument.tape
    for order in sorted(side.pegs.values(), key=lambda order: order.priority):
        if not best:  # GC §30.6(a)
            instrument.cancel(order, "PEG_VOID: no limit order is left to follow", "peg_void")
            continue
        price = peg_price(side, best, order.terms.limit)
        if price != order.price:
            side.remove(order)
            order.price = price
            order.priority = tape.next_rank()  # GC §30.7
            side.add(order)
            rule = instrument.listing.market.cite("peg_price")
            cause = f"PEG_REPRICED: now at {format_price(price)} {rule}"
            tape.events.append(Restated(order, cause))
