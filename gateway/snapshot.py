"""What a snapshot stores of the application layer, by field name."""

from msgspec import Struct

from gateway.feeds.subscriptions import StatusSubscription, Subscription


class SavedApplication(Struct):
    last_execution_id: int
    client_ids: dict[str, dict[bytes, int]]
    trade_subscriptions: dict[str, bytes]
    data_subscriptions: list[Subscription]
    status_subscriptions: list[StatusSubscription]
    to_reject: dict[str, int]
    last_mass_cancel_id: int = 0
