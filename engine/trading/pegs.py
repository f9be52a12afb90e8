"""Peg orders follow the best limit on their side (GC §30)."""

from engine.book.instrument import Instrument
from engine.book.side import BookSide
from engine.model.causes import Reason
from engine.model.events import Restated
from engine.rulebook.prices import format_price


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
    for order in sorted(side.pegs.values(), key=lambda order: order.priority):
        if not best:  # GC §30.6(a)
            instrument.cancel(
                order, Reason.PEG_VOID, "no limit order is left to follow", "peg_void"
            )
            continue
        price = peg_price(side, best, order.terms.limit)
        if price != order.price:
            side.remove(order)
            order.price = price
            order.priority = instrument.ids.next_rank()  # GC §30.7
            side.add(order)
            cause = instrument.cause(
                Reason.PEG_REPRICED, f"now at {format_price(price)}", "peg_price"
            )
            instrument.events.append(Restated(order, cause))
