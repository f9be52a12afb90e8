"""Members and direct-access clients whose orders are not being accepted (GC §17)."""

from engine.calendar import format_instant
from engine.checks import refusal
from engine.decisions import SuspendMember
from engine.instrument import Instrument
from engine.orders import OrderData, Origin
from engine.refusals import Reason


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
        lapsed = suspension.until is not None and suspension.until <= instrument.tape.now
        if not lapsed and covers(suspension, instrument.symbol, origin, data):
            who = origin.member if suspension.client is None else "this direct-access client"
            until = "" if suspension.until is None else f" until {format_instant(suspension.until)}"
            explanation = f"orders from {who} are not accepted{until}"
            raise refusal(instrument, Reason.MEMBER_SUSPENDED, explanation, "member_suspension")
