"""What is stored of a FIX session: its settings and its sequence numbers."""

from datetime import date, time
from enum import StrEnum

from msgspec import Struct

from engine.rulebook.vocabulary import SelfTradePrevention


class Role(StrEnum):
    TRADING = "trading"
    DROP_COPY = "drop-copy"
    MARKET_DATA = "market-data"
    CLEARING = "clearing"  # a drop copy of every member's contract notes

    @property
    def can_trade(self) -> bool:
        """The clearing house can, on its own BISO IOIs."""
        return self in (Role.TRADING, Role.CLEARING)


class SessionSettings(Struct, frozen=True):
    """These are stored, so the password is not among them."""

    comp_id: str
    member: str
    role: Role = Role.TRADING
    reset_on_logon: bool = False
    reset_daily: bool = False
    cancel_on_disconnect: bool = False
    throttle: int | None = None
    tolerate_user_tags: bool = False
    require_short_codes: bool = False
    self_trade_prevention: SelfTradePrevention | None = None
    capital_bonds: bool = False
    fix_version: str = "4.4"
    lenient: bool = False
    pending_states: bool = False
    execution_reports: bool = False
    reset_at: time | None = None  # of the wall clock, in UTC


class MissedReports(Struct, array_like=True, gc=False):
    """Those from before a reset that have yet to be sent again. Stored by position."""

    resets: int
    first: int
    last: int
    position: int  # in the journal, at or before the first


class SequenceNumbers(Struct, array_like=True, gc=False):
    """A session's place in its two streams. Stored by position: a new field goes last."""

    next_in: int = 1
    next_out: int = 1
    resets: int = 0
    # The messages made while the client was away and not yet resent, or 0 and 0.
    first_missed: int = 0
    last_missed: int = 0
    logon_day: date | None = None
    carried_over: list[MissedReports] = []  # oldest first
