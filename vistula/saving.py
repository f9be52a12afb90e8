"""What a snapshot stores of the venue, by field name."""

from msgspec import Struct

from engine.saving import SavedExchange
from gateway.saving import SavedApplication
from gateway.session_state import Numbers, SessionSettings
from vistula.inputs import (
    BotKind,
    Setup,
)


class SavedVenue(Struct):
    release: str
    setup: Setup
    sessions: list[SessionSettings]
    numbers: dict[str, Numbers]
    online: list[str]
    exchange: SavedExchange
    application: SavedApplication
    members: dict[str, str]
    long_codes: dict[str, dict[str, str]]
    password_digests: dict[str, bytes]
    bot_switches: dict[str, dict[BotKind, bool]]
