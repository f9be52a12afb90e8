"""Orders that wait for a trade or an order, in their own series or another (TGE §37)."""

from collections.abc import Iterator, Mapping

from engine.book.instrument import Instrument
from engine.model.events import Event, Traded
from engine.model.shared import ConditionalOrders
from engine.rulebook.vocabulary import CONTINUOUS, Side, Status, TriggerKind
from engine.trading.checks import over_maximum, self_trade_refusal
from engine.trading.placing import activate, run_stops_and_pegs


def activate_conditional_orders(
    conditional: ConditionalOrders, events: list[Event], instruments: Mapping[str, Instrument]
) -> Iterator[Instrument]:
    """Enters each whose condition the command has met, and gives its instrument."""
    seen = 0
    while conditional.orders:
        _test(conditional, events[seen:])
        seen = len(events)
        ready = [
            order
            for order in conditional.orders.values()
            if order.status is Status.CONDITION_MET
            and instruments[order.symbol].trading.phase is CONTINUOUS  # TGE §37.4
        ]
        if not ready:
            break
        order = min(ready, key=lambda order: order.accepted)
        instrument = instruments[order.symbol]
        instrument.withdraw(order)
        refusal = over_maximum(instrument, order.side, order.terms) or self_trade_refusal(  # §37.5
            instrument, order.side, order.terms, order.remaining, order.origin, order.data
        )
        if refusal is None:
            activate(instrument, order)
            run_stops_and_pegs(instrument)
        else:
            instrument.remove(order, Status.CANCELLED, refusal.cause)
        yield instrument
    conditional.appeared.clear()


def _test(conditional: ConditionalOrders, events: list[Event]) -> None:
    trades = [
        (each.trade.symbol, None, each.trade.price) for each in events if type(each) is Traded
    ]
    happenings: list[tuple[str, Side | None, int]] = [*trades, *conditional.appeared]
    conditional.appeared.clear()
    for symbol, side, price in happenings:
        for order in conditional.orders.values():
            trigger, stop = order.terms.trigger, order.terms.stop or 0
            if trigger is not None and (trigger.symbol, trigger.side) == (symbol, side):
                at_most = trigger.kind in (TriggerKind.TRADE_AT_MOST, TriggerKind.ORDER_AT_MOST)
                if price <= stop if at_most else price >= stop:
                    order.status = Status.CONDITION_MET
