"""What a snapshot stores of the application layer, by field name."""

from msgspec import Struct

from marketdata.entries import Kind


class Subscription(Struct, frozen=True):
    session: str
    request_id: bytes
    route: bytes
    symbols: tuple[str, ...]
    depth: int
    kinds: tuple[Kind, ...]
    full_refresh: bool


class StatusSubscription(Struct, frozen=True):
    """To one instrument; or else to one market, or all, with the announcements."""

    session: str
    request_id: bytes
    route: bytes
    symbol: str | None = None
    market: str | None = None


class SavedApplication(Struct):
    last_execution_id: int
    client_ids: dict[str, dict[bytes, int]]
    trade_subscriptions: dict[str, bytes]
    data_subscriptions: list[Subscription]
    status_subscriptions: list[StatusSubscription]
    to_reject: dict[str, int]
