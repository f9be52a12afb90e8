"""Everything that changes the venue, as the journal stores it.

Stored data must open in every later release. A struct stored by position takes new fields only
at its end, and every new field has a default. An input's tag is its name on disk.
"""

from enum import StrEnum

from msgspec import Struct

from engine.model.commands import Enter, Modify
from engine.model.decisions import Decision
from engine.rulebook.rules import Listing
from gateway.session.state import SessionSettings


class Setup(Struct, tag=True):
    """The venue file, less its secrets and what does not bear on trading."""

    comp_id: str
    seed: int
    auto_chairman: bool
    sessions: list[SessionSettings]
    listings: list[Listing]


class Started(Struct, tag=True):
    release: str
    slice_size: int = 0  # of long work from here on; 0 for no slices


class Received(Struct, tag=True, gc=False):
    """Application messages, accepted in sequence."""

    session: str
    messages: list[bytes]


class SessionMessage(Struct, tag="Overheard"):
    """A message that the session layer dealt with, kept for `vistula log`."""

    session: str
    message: bytes


class ThrottledMessage(Struct, tag="OverLimit"):
    """An application message that the session's throttle stopped."""

    session: str
    message: bytes


class StaleMessage(Struct, tag=True):
    """An application message that was first sent before its session's numbers were reset."""

    session: str
    message: bytes


class ContinueAnswer(Struct, tag=True, gc=False):
    """The next slice of a long answer."""

    session: str


class ContinueWork(Struct, tag=True, gc=False):
    """The next slice of the exchange's unfinished work: one instrument's, or any."""

    symbol: str | None = None


class Connected(Struct, tag=True):
    session: str
    reset: bool


class Disconnected(Struct, tag=True):
    session: str


class ResetOnSchedule(Struct, tag=True):
    """By `reset_at`. The session is not connected, and nothing is queued for it."""

    session: str
    wall_time: int


class AddInstrument(Struct, tag=True):
    """One that the venue file does not list."""

    listing: Listing


class SupplyLongCodes(Struct, tag=True):
    """GC §23"""

    member: str
    codes: dict[str, str]  # by short code


class AddSession(Struct, tag=True):
    """One that the venue file does not list; or new settings for any."""

    settings: SessionSettings
    password_digest: bytes | None


class ChangePassword(Struct, tag=True):
    session: str
    digest: bytes
    replaces: bytes  # a digest of the venue file's password at that time, if it had one


class CancelSessionOrders(Struct, tag=True):
    session: str


class RemoveSession(Struct, tag=True):
    """It is not connected, and nothing is queued for it."""

    session: str


class UserRole(StrEnum):
    ADMIN = "admin"
    MEMBER = "member"
    VIEWER = "viewer"


class User(Struct, frozen=True):
    name: str
    role: UserRole
    member: str | None = None


class ChangeUser(Struct, tag=True):
    name: str
    user: User | None  # none once it is removed
    token_digest: bytes
    replaces: bytes  # a digest of the venue file's entry at that time, if it had one


class Place(Struct, tag=True, gc=False):
    """An order from a bot or over HTTP."""

    command: Enter


class Amend(Struct, tag=True, gc=False):
    command: Modify


class Withdraw(Struct, tag=True, gc=False):
    order_id: int


class RejectOrders(Struct, tag=True):
    """A fault: so many of the session's next orders are refused."""

    session: str
    count: int


class BotKind(StrEnum):
    MARKET_MAKER = "market-maker"
    FLOW = "flow"
    COUNTERPARTY = "counterparty"
    REPLAY = "replay"


class SwitchBot(Struct, tag=True):
    symbol: str
    kind: BotKind
    on: bool


class Reset(Struct, tag=True):
    """The market is forgotten, and the time is set. It comes first in its record."""

    time: int
    keep_sessions: bool = False
    keep_instruments: bool = False


Input = (
    Setup
    | Started
    | Received
    | SessionMessage
    | ThrottledMessage
    | StaleMessage
    | ContinueAnswer
    | ContinueWork
    | Connected
    | Disconnected
    | ResetOnSchedule
    | AddInstrument
    | SupplyLongCodes
    | AddSession
    | ChangePassword
    | CancelSessionOrders
    | RemoveSession
    | ChangeUser
    | Place
    | Amend
    | Withdraw
    | RejectOrders
    | SwitchBot
    | Reset
    | Decision
)
