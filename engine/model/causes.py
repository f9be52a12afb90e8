"""Why a command is refused, and why the venue changed or ended an order or a trade."""

from enum import StrEnum, auto
from typing import Final, final


class Reason(StrEnum):
    """Stable codes: each starts the text that the member reads."""

    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[str]) -> str:
        return name

    # Why a command is refused. A few of these also end an order that was accepted.
    UNKNOWN_INSTRUMENT = auto()
    UNKNOWN_ORDER = auto()
    DUPLICATE_CLORDID = auto()
    TOO_LATE = auto()
    THROTTLED = auto()
    FORCED_REJECT = auto()
    MARKET_CLOSED = auto()
    INSTRUMENT_SUSPENDED = auto()
    MEMBER_SUSPENDED = auto()
    NOT_ELIGIBLE = auto()
    UNSUPPORTED = auto()
    MISSING_FIELD = auto()
    CONFLICTING_FIELDS = auto()
    INVALID_ORDER_DATA = auto()
    COMBINATION_NOT_ALLOWED = auto()
    ORDER_RESTRICTED = auto()
    MODIFICATION_NOT_ALLOWED = auto()
    INVALID_QUANTITY = auto()
    INVALID_PRICE = auto()
    PRICE_OFF_TICK = auto()
    INVALID_EXPIRY = auto()
    INVALID_STOP_PRICE = auto()
    INVALID_ICEBERG = auto()
    NO_OPPOSITE_ORDER = auto()
    NO_PEG_PRICE = auto()
    NOT_AT_LAST_PRICE = auto()
    PRICE_OUTSIDE_COLLARS = auto()
    VALUE_OVER_MAXIMUM = auto()
    VOLUME_OVER_MAXIMUM = auto()
    SELF_TRADE = auto()
    PRICE_OUT_OF_RANGE = auto()
    VALUE_BELOW_MINIMUM = auto()
    INVALID_SETTLEMENT_DATE = auto()
    NOT_ON_THE_LIST = auto()
    UNKNOWN_MEMBER = auto()
    DECISION_NOT_POSSIBLE = auto()

    # What became of an order or a trade.
    EXPIRED = auto()
    CANCELLED = auto()
    MASS_CANCEL = auto()
    KILLED = auto()
    CANCEL_ON_DISCONNECT = auto()
    CANCELLED_BY_EXCHANGE = auto()
    CHANGED_ELSEWHERE = auto()
    TERMS_CHANGED = auto()
    CORPORATE_ACTION = auto()
    AGREEMENT_ENDED = auto()
    PEG_VOID = auto()
    PEG_REPRICED = auto()
    MTL_CONVERTED = auto()
    STOP_TRIGGERED = auto()
    LOCAL_ORDER = auto()
    TIMED_ORDER_SUSPENDED = auto()
    NOT_ENOUGH_TO_FILL = auto()
    FAK_REMAINDER = auto()
    COLLAR_REACHED = auto()
    SELF_TRADE_PREVENTED = auto()
    TRADE_CANCELLED = auto()
    TRADE_CORRECTED = auto()
    INVALIDATED = auto()


@final
class Cause:
    """Programs read its reason. People read the whole of it, as `str` gives it."""

    __slots__ = ("explanation", "reason")

    def __init__(self, reason: Reason, explanation: str) -> None:
        self.reason: Final = reason
        self.explanation: Final = explanation

    def __str__(self) -> str:
        return f"{self.reason}: {self.explanation}"


class Refusal(Exception):
    """A refused command changes nothing."""

    def __init__(self, reason: Reason, explanation: str) -> None:
        self.reason = reason
        self.cause = Cause(reason, explanation)
        super().__init__(str(self.cause))
