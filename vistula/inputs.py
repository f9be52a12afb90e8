"""Everything that changes the venue, as the journal stores it.

Stored data must open in every later release. A struct stored by position takes new fields only
at its end, and every new field has a default.
"""

from msgspec import Struct

from engine.decisions import Decision
from engine.rules import Listing
from gateway.session import SessionSettings


class Setup(Struct, tag=True):
    """The venue file, less its secrets and what does not bear on trading."""

    comp_id: str
    seed: int
    auto_chairman: bool
    sessions: list[SessionSettings]
    listings: list[Listing]


class Started(Struct, tag=True):
    release: str


class Received(Struct, tag=True, gc=False):
    """Application messages, accepted in sequence."""

    session: str
    messages: list[bytes]


class Overheard(Struct, tag=True):
    """A message that the session layer dealt with, kept for `vistula log`."""

    session: str
    message: bytes


class OverLimit(Struct, tag=True):
    """An application message that the session's throttle stopped."""

    session: str
    message: bytes


class Connected(Struct, tag=True):
    session: str
    reset: bool


class Disconnected(Struct, tag=True):
    session: str


class AddInstrument(Struct, tag=True):
    """One that the venue file does not list."""

    listing: Listing


class SupplyLongCodes(Struct, tag=True):
    """GC §23"""

    member: str
    codes: dict[str, str]  # by short code


Input = (
    Setup
    | Started
    | Received
    | Overheard
    | OverLimit
    | Connected
    | Disconnected
    | AddInstrument
    | SupplyLongCodes
    | Decision
)
