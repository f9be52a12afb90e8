"""A rulebook as data, and the terms on which one instrument is listed under it.

Snapshots store these structs by field name, so a new field needs a default.
"""

from datetime import date, time
from enum import StrEnum
from typing import Final

from msgspec import Struct

from engine.orders import OrderType, Validity
from engine.prices import TickTable


class Phase(StrEnum):
    CLOSED = "closed"
    OPENING_CALL = "opening-call"
    CONTINUOUS = "continuous"
    HALTED = "halted"
    CLOSING_CALL = "closing-call"
    TRADE_AT_LAST = "trade-at-last"
    SUSPENDED = "suspended"


CONTINUOUS: Final = Phase.CONTINUOUS
TRADE_AT_LAST: Final = Phase.TRADE_AT_LAST
CALLS: Final = frozenset({Phase.OPENING_CALL, Phase.CLOSING_CALL, Phase.HALTED})


class Auction(StrEnum):
    OPENING = "opening"
    CLOSING = "closing"
    SINGLE_PRICE = "single-price"
    INTRADAY = "intraday"  # ends a halt or a suspension of continuous trading


class Condition(StrEnum):
    STANDARD = "standard"
    MINIMUM = "MinQty"
    ICEBERG = "iceberg"


class HaltingMethod(StrEnum):
    """What becomes of the part of an order that would trade beyond a collar (NC §60.1)."""

    REJECT_REMAINDER = "reject-remainder"
    ACCEPT_REMAINDER = "accept-remainder"


class Step(Struct, frozen=True):
    """At this time of day the auction is held, if there is one, and the phase begins."""

    at: time
    phase: Phase
    auction: Auction | None = None


class Timetable(Struct, frozen=True):
    steps: tuple[Step, ...]
    weekdays: tuple[int, ...] = (0, 1, 2, 3, 4)
    debut_steps: tuple[Step, ...] = ()
    # NC §3.7: `steps` apply once a week, and `other_steps` on the other days.
    auction_weekday: int | None = None
    other_steps: tuple[Step, ...] = ()


class CollarBand(Struct, frozen=True):
    """From this reference price up, collars lie a percentage or a number of points away."""

    start: int
    percent: int = 0
    points: int = 0


class Combination(Struct, frozen=True):
    """A row of a rulebook's appendix: the order types it allows in each kind of phase."""

    validities: tuple[Validity, ...]
    condition: Condition
    call: tuple[OrderType, ...] = ()
    continuous: tuple[OrderType, ...] = ()
    trade_at_last: tuple[OrderType, ...] = ()


class Market(Struct, frozen=True):
    id: str
    name: str
    paragraphs: dict[str, str]
    entry: tuple[Combination, ...]
    modification: tuple[Combination, ...]
    type_changes: dict[OrderType, tuple[OrderType, ...]]
    validity_changes: dict[Validity, tuple[Validity, ...]]
    activity_types: tuple[int, ...]
    mic: str = ""
    void_validities: tuple[Validity, ...] = ()  # GC §31.3
    longest_validity_days: int = 365
    minimum_disclosed_units: int = 10
    confirmation_seconds: int = 30
    review_seconds: int = 300
    settlement_days: int = 2

    def cite(self, rule: str) -> str:
        """The source of a rule, as it closes a refusal's text."""
        paragraph = self.paragraphs.get(rule)
        if paragraph is None:
            return f"({self.name})"
        return f"({self.name} {'par. ' if paragraph[:1].isdigit() else ''}{paragraph})"


class Listing(Struct, frozen=True):
    symbol: str
    market: Market
    instrument_class: str
    trading_system: str
    timetable: Timetable
    ticks: TickTable
    reference_price: int
    static_collars: tuple[CollarBand, ...]
    halting_method: HaltingMethod = HaltingMethod.REJECT_REMAINDER
    isin: str = ""
    name: str = ""
    security_type: str = ""
    currency: str = "PLN"
    trading_unit: int = 1
    nominal: int = 0  # where there is one, prices are percentages of it
    issued: int | None = None
    liquid: bool = False
    max_order_value: int | None = None
    max_order_volume: int | None = None
    minimum_iceberg_value: int = 0
    debut: date | None = None
    debut_collars: tuple[CollarBand, ...] = ()
    capital_bond: bool = False
