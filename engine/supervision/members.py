"""Decisions on a member: suspending it, and cancelling its orders (GC §17, §21.11)."""

from engine.book.instrument import Instrument
from engine.model.causes import Cause, Reason, Refusal
from engine.model.decisions import CancelOrders, ReinstateMember, SuspendMember
from engine.model.order_details import OrderData, Origin
from engine.model.orders import Order
from engine.rulebook.calendar import format_instant
from engine.trading.removals import Removal


def covers(suspension: SuspendMember, symbol: str, origin: Origin, data: OrderData) -> bool:
    return (
        suspension.member == origin.member
        and (suspension.client is None or (data.direct_access and data.client == suspension.client))
        and (suspension.symbols is None or symbol in suspension.symbols)
    )


def check_not_suspended(
    suspensions: list[SuspendMember], instrument: Instrument, origin: Origin, data: OrderData
) -> None:
    for suspension in suspensions:
        lapsed = suspension.until is not None and suspension.until <= instrument.clock.now
        if not lapsed and covers(suspension, instrument.symbol, origin, data):
            who = origin.member if suspension.client is None else "this direct-access client"
            until = "" if suspension.until is None else f" until {format_instant(suspension.until)}"
            explanation = f"orders from {who} are not accepted{until}"
            raise instrument.refusal(Reason.MEMBER_SUSPENDED, explanation, "member_suspension")


def suspend(suspensions: list[SuspendMember], decision: SuspendMember) -> Removal | None:
    suspensions.append(decision)
    if not decision.cancel_orders:  # GC §17.3
        return None
    return Removal(
        lambda order: covers(decision, order.symbol, order.origin, order.data),
        Cause(Reason.MEMBER_SUSPENDED, "its orders lapse with the suspension"),
        "member_suspension",
    )


def reinstate(suspensions: list[SuspendMember], decision: ReinstateMember) -> None:
    others = [
        each
        for each in suspensions
        if (each.member, each.client) != (decision.member, decision.client)
    ]
    if len(others) == len(suspensions):
        raise Refusal(Reason.DECISION_NOT_POSSIBLE, "there is no such suspension")
    suspensions[:] = others


def cancel_orders(decision: CancelOrders) -> Removal:
    ids = set(decision.order_ids or ())

    def chosen(order: Order) -> bool:
        return decision.member in (None, order.origin.member) and (
            decision.order_ids is None or order.id in ids
        )

    if decision.make_local:
        reason, rule = Reason.KILLED, "kill"
    else:
        reason, rule = Reason.CANCELLED_BY_EXCHANGE, "cancel_orders"
    cause = Cause(reason, "by the exchange's decision")
    return Removal(chosen, cause, rule, make_local=decision.make_local)
