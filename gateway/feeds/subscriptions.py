"""What a session has subscribed to. Snapshots store these structs by field name."""

from typing import Final

from msgspec import Struct

from marketdata.entries import Kind

# SubscriptionRequestType(263)
SUBSCRIBE: Final = b"1"
UNSUBSCRIBE: Final = b"2"


class Subscription(Struct, frozen=True):
    session: str
    request_id: bytes
    route: bytes
    symbols: tuple[str, ...]
    depth: int
    kinds: tuple[Kind, ...]
    full_refresh: bool
    by_order: bool = False


class StatusSubscription(Struct, frozen=True):
    """To one instrument; or else to one market, or all, with the announcements."""

    session: str
    request_id: bytes
    route: bytes
    symbol: str | None = None
    market: str | None = None
