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
    """Those that have yet to be sent again under new numbers. Stored by position."""

    resets: int
    first: int
    last: int
    position: int  # in the journal, at or before the first


class LastReset(Struct, array_like=True, gc=False):
    """When the inbound numbers last began again, or first began. Stored by position."""

    wall_time: int
    is_by_logon: bool = False
    first_logon: int = 0  # the lowest number of a Logon since: any below may be from before
    former_next_in: int = 0  # after a reset by the clock, until the next Logon

    def note_logon(self, number: int) -> None:
        self.first_logon, self.former_next_in = min(self.first_logon or number, number), 0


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
    last_reset: LastReset | None = None
    # The latest of each, by the wall clock.
    logon_time: int = 0
    disconnection_time: int = 0

    @property
    def is_out_of_step(self) -> bool:
        """The client came with a high number after a reset, and has yet to fill that gap."""
        return self.last_reset is not None and self.next_in < self.last_reset.first_logon
