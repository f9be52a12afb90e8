"""Orders that wait for a trade or an order, in their own series or another (TGE §37)."""

from collections.abc import Iterator, Mapping

from engine.events import Event, Traded
from engine.instrument import Instrument
from engine.maximums import over_maximum
from engine.placing import activate, settle
from engine.self_trade import self_trade_refusal
from engine.tape import Tape
from engine.vocabulary import CONTINUOUS, Side, Status, TriggerKind


def activate_conditional_orders(
    tape: Tape, instruments: Mapping[str, Instrument]
) -> Iterator[Instrument]:
    """Enters each whose condition the command has met, and gives its instrument."""
    seen = 0
    while tape.conditional:
        _test(tape, tape.events[seen:])
        seen = len(tape.events)
        ready = [
            order
            for order in tape.conditional.values()
            if order.status is Status.CONDITION_MET
            and instruments[order.symbol].state.phase is CONTINUOUS  # TGE §37.4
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
            settle(instrument)
        else:
            instrument.remove(order, Status.CANCELLED, str(refusal))
        yield instrument
    tape.appeared.clear()


def _test(tape: Tape, events: list[Event]) -> None:
    trades = [
        (each.trade.symbol, None, each.trade.price) for each in events if type(each) is Traded
    ]
    happenings: list[tuple[str, Side | None, int]] = [*trades, *tape.appeared]
    tape.appeared.clear()
    for symbol, side, price in happenings:
        for order in tape.conditional.values():
            trigger, stop = order.terms.trigger, order.terms.stop or 0
            if trigger is not None and (trigger.symbol, trigger.side) == (symbol, side):
                at_most = trigger.kind in (TriggerKind.TRADE_AT_MOST, TriggerKind.ORDER_AT_MOST)
                if price <= stop if at_most else price >= stop:
                    order.status = Status.CONDITION_MET
