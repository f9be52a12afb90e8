"""What a snapshot stores of the venue, by field name."""

from msgspec import Struct

from engine.rulebook.rules import Listing
from engine.snapshot import SavedExchange
from gateway.session.state import SequenceNumbers, SessionSettings
from gateway.snapshot import SavedApplication
from vistula.venue.inputs import BotKind, ChangeUser, Setup


class SavedVenue(Struct):
    release: str
    setup: Setup
    sessions: list[SessionSettings]
    numbers: dict[str, SequenceNumbers]
    online: list[str]
    exchange: SavedExchange
    application: SavedApplication
    members: dict[str, str]
    long_codes: dict[str, dict[str, str]]
    password_digests: dict[str, bytes]
    bot_switches: dict[str, dict[BotKind, bool]]
    slice_size: int = 0
    replaced_passwords: dict[str, bytes] = {}
    removed_sessions: list[str] = []
    user_changes: dict[str, ChangeUser] = {}
    added_listings: list[Listing] | None = None  # release 0.1.1 did not keep them
