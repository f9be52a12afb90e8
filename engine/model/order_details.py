"""Who enters an order, whom it is for, and the terms that only a few orders have.

These structs are stored by position, so a new field goes last and has a default.
"""

from datetime import date
from typing import Final

from msgspec import Struct
from msgspec.structs import asdict, replace

from engine.rulebook.vocabulary import SelfTradePrevention, Side, TradeKind, TriggerKind

MARKET_MAKERS: Final = frozenset({4, 5, 6, 7})  # activity types; GC §22.5
OWN_ACCOUNT: Final = frozenset({2, 6, 8})


class Origin(Struct, frozen=True, array_like=True, gc=False):
    """Who entered an order, and on what footing."""

    member: str
    session: str
    self_trade_prevention: SelfTradePrevention | None = None
    capital_bonds: bool = False  # NC §74.1c
    clearing_house: bool = False  # GC §105.4(3)


class OrderData(Struct, frozen=True, array_like=True, gc=False, cache_hash=True):
    """Whom an order is for (GC §22). A member's own text is kept as the bytes it sent."""

    activity_type: int | None = None  # absent means 1; GC §22.5
    account: bytes = b""
    client: bytes = b""
    execution_decision: bytes = b""
    investment_decision: bytes = b""
    non_executing_member: bytes = b""
    direct_access: bool = False
    reply_route: bytes = b""  # opaque: the gateway addresses the order's reports with it

    def over(self, old: "OrderData") -> "OrderData":
        """For a modification: what it leaves out stays as it was."""
        if self == NO_DATA:
            return old
        return replace(old, **{name: value for name, value in asdict(self).items() if value})

    def is_same_party(self, other: "OrderData") -> bool:
        """Whether they differ in nothing but the way in which reports are addressed."""
        plain = [
            replace(each, activity_type=each.activity_type or 1, reply_route=b"")
            for each in (self, other)
        ]
        return plain[0] == plain[1]


NO_DATA: Final = OrderData()


class Trigger(Struct, frozen=True, array_like=True, gc=False):
    """What a conditional order watches. Its stop price is the condition's limit."""

    kind: TriggerKind | None = None  # none: as a stop order of its side would
    symbol: str | None = None  # none: its own
    side: Side | None = None  # of the order that must appear


class Block(Struct, frozen=True, array_like=True, gc=False):
    """The terms of an order for a trade outside the book."""

    kind: TradeKind
    counterparty: str
    settlement_date: date
    link: int | None = None  # the IOI or the offer that it answers
    firm: bool = False  # GC §96.2
