"""Why a command is refused. A refused command changes nothing."""

from enum import StrEnum, auto


class Reason(StrEnum):
    """Stable codes: each starts the text that the member reads."""

    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[str]) -> str:
        return name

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


class Refusal(Exception):
    def __init__(self, reason: Reason, explanation: str) -> None:
        super().__init__(f"{reason}: {explanation}")
        self.reason = reason
