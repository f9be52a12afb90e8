"""What the chairman of the session and the Board may decide, and what members may ask of them.

The journal stores these structs under their class names, by field name.
"""

from datetime import date, time

from msgspec import Struct

from engine.model.procedures import CorporateAction, MarketConditions, Offer
from engine.rulebook.debt import InterestRow
from engine.rulebook.vocabulary import Condition, OrderType, Validity


class BeginHalt(Struct, tag=True):
    """For testers: a halt as if a collar had been reached."""


class EndHalt(Struct, tag=True):
    """GC §62.3, §64.4"""


class ExtendHalt(Struct, tag=True):
    """Puts off the next review; with no length, until a further decision."""

    seconds: int | None = None


class MoveReference(Struct, tag=True):
    """GC §54.2-6, §64.4(a)"""

    price: int


class SetCollars(Struct, tag=True):
    """GC §62.4(a), §64.4(b). They hold until the reference price next moves."""

    lower: int | None = None
    upper: int | None = None
    dynamic: bool = False


class SetCollarWidth(Struct, tag=True):
    """GC §52.3-4. With no percentage, the collars are lifted."""

    percent: int | None = None
    until: date | None = None
    dynamic: bool = False


class RestoreCollars(Struct, tag=True):
    pass


class WidenPriceLimits(Struct, tag=True):
    """BS §56.4a, for the rest of the day."""

    multiple: int


class SetSettlementPrice(Struct, tag=True):
    """TGE §45.10"""

    price: int


class CloseTrading(Struct, tag=True):
    """GC §6.2, §62.4(b), §64.4(c)"""


class Suspend(Struct, tag=True):
    """GC §6.2-3, §21.12, §69b"""

    order_entry: bool = True
    market_wide: bool = False


class Resume(Struct, tag=True):
    market_wide: bool = False


class DelayPhase(Struct, tag=True):
    """GC §6.2: the present phase lasts longer, so the next begins later."""

    seconds: int


class ChangeHours(Struct, tag=True):
    """GC §3.4: one time for each step of that day. GC §4: none cancels the day."""

    day: date
    times: tuple[time, ...] = ()


class RestrictOrders(Struct, tag=True):
    """GC §21.10. With nothing named, the restriction is lifted."""

    types: tuple[OrderType, ...] = ()
    validities: tuple[Validity, ...] = ()
    conditions: tuple[Condition, ...] = ()
    until: date | None = None


class ApplyToCancel(Struct, tag=True):
    """GC §77.1(1), §84"""

    member: str
    order_id: int
    suspend: bool = False


class AnswerCancellation(Struct, tag=True):
    id: int
    member: str
    consent: bool


class ExtendCancellation(Struct, tag=True):
    id: int
    seconds: int


class WithdrawCancellation(Struct, tag=True):
    id: int


class RuleOnCancellation(Struct, tag=True):
    id: int
    cancel: bool
    by_board: bool = False


class ApplyToCorrect(Struct, tag=True):
    """GC §87. What is left out stays as it was."""

    trade_id: int
    member: str
    price: int | None = None
    quantity: int | None = None
    settlement_date: date | None = None


class RuleOnCorrection(Struct, tag=True):
    trade_id: int
    approve: bool


class CancelTrade(Struct, tag=True):
    """With no procedure, for testers, and under TGE §64.1(d)."""

    trade_id: int


class RepriceTrade(Struct, tag=True):
    """With no procedure, for testers."""

    trade_id: int
    price: int


class Invalidate(Struct, tag=True):
    """GC §8: the whole day, or the prices of a period."""

    start: int | None = None
    end: int | None = None
    cancel_orders: bool = False
    day_ended: int = 0  # when the whole market closed, if that was after the instrument did


class ObjectToNote(Struct, tag=True):
    trade_id: int
    member: str
    text: str


class OpenOffer(Struct, tag=True):
    offer: Offer


class ObjectToOffer(Struct, tag=True):
    id: int


class ScheduleAction(Struct, tag=True):
    action: CorporateAction


class WithdrawAction(Struct, tag=True):
    id: int


class Designate(Struct, tag=True):
    numbers: tuple[int, ...]


class SupplyInterestTable(Struct, tag=True):
    rows: tuple[InterestRow, ...]


class DeclareConditions(Struct, tag=True):
    """With a member, they concern that market maker alone (BS §40.1(3), TGE §22.1(c))."""

    conditions: MarketConditions
    member: str | None = None


InstrumentDecision = (
    BeginHalt
    | EndHalt
    | ExtendHalt
    | MoveReference
    | SetCollars
    | SetCollarWidth
    | RestoreCollars
    | WidenPriceLimits
    | SetSettlementPrice
    | CloseTrading
    | Suspend
    | Resume
    | DelayPhase
    | ChangeHours
    | RestrictOrders
    | ApplyToCancel
    | AnswerCancellation
    | ExtendCancellation
    | WithdrawCancellation
    | RuleOnCancellation
    | ApplyToCorrect
    | RuleOnCorrection
    | CancelTrade
    | RepriceTrade
    | Invalidate
    | ObjectToNote
    | OpenOffer
    | ObjectToOffer
    | ScheduleAction
    | WithdrawAction
    | Designate
    | SupplyInterestTable
    | DeclareConditions
)


class Decide(Struct, tag=True):
    """A decision on several instruments passes over those to which it cannot apply."""

    symbols: tuple[str, ...]
    decision: InstrumentDecision
    market: str = ""  # where the symbols are all of this market's


class SuspendMember(Struct, tag=True):
    """GC §17. With a client's short code, only that client's direct access is suspended."""

    member: str
    client: bytes | None = None
    symbols: tuple[str, ...] | None = None
    until: int | None = None
    cancel_orders: bool = True


class ReinstateMember(Struct, tag=True):
    member: str
    client: bytes | None = None


class CancelOrders(Struct, tag=True):
    """GC §21.11, §51.1: the live orders that meet every criterion given."""

    member: str | None = None
    symbols: tuple[str, ...] | None = None
    order_ids: tuple[int, ...] | None = None
    make_local: bool = False  # TGE §61


Decision = Decide | SuspendMember | ReinstateMember | CancelOrders
