"""Taking live orders off the market."""

from collections.abc import Callable, Iterable

from engine.book.instrument import Instrument
from engine.model.causes import Cause, Reason
from engine.model.orders import Order
from engine.rulebook.vocabulary import Phase, Status
from engine.trading.placing import run_stops_and_pegs


def cancel(instrument: Instrument, order: Order, cause: Cause | None) -> None:
    """At its member's request."""
    if order.terms.block is not None and order.terms.block.firm:  # GC §96.2
        explanation = "the order that takes up a response to an IOI cannot be cancelled"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "firm_block")
    instrument.count_message(order, 1, order.remaining)
    instrument.remove(order, Status.CANCELLED, cause)
    run_stops_and_pegs(instrument)


def remove_where(
    instruments: Iterable[Instrument],
    chosen: Callable[[Order], bool],
    cause: Cause,
    rule: str | None = None,
    *,
    make_local: bool = False,
    counted: bool = False,
) -> None:
    for instrument in instruments:
        cited = cause if rule is None else instrument.cause(cause.reason, cause.explanation, rule)
        is_open = instrument.trading.phase is not Phase.CLOSED  # TGE §38.4, §61
        can_make_local = instrument.listing.market.local_orders and is_open
        for order in filter(chosen, instrument.live_orders()):
            if counted and order.terms.block is not None and order.terms.block.firm:
                continue  # GC §96.2
            if not make_local:
                if counted:
                    instrument.count_message(order, 1, order.remaining)
                instrument.remove(order, Status.CANCELLED, cited)
            elif can_make_local and order.status is Status.RESTING:
                instrument.make_local(order, cited)
        run_stops_and_pegs(instrument)
