"""The ClOrdIDs that one session has used."""

from typing import Final, final

from engine.refusals import Reason, Refusal
from gateway import tags
from gateway.values import YES, quoted

NO_ORDER: Final = 0  # what a refused request's ClOrdID names
_PARTS: Final = 64


@final
class UsedIds:
    """Each with its order's id. They are spread over many dictionaries, as trading would stand
    still while a single one grew."""

    def __init__(self, named: dict[bytes, int] | None = None) -> None:
        self._parts: list[dict[bytes, int]] = [{} for _ in range(_PARTS)]
        for client_id, order_id in (named or {}).items():
            self.name(client_id, order_id)

    def get(self, client_id: bytes) -> int | None:
        return self._parts[hash(client_id) % _PARTS].get(client_id)

    def name(self, client_id: bytes, order_id: int) -> None:
        self._parts[hash(client_id) % _PARTS][client_id] = order_id

    def claim(self, client_id: bytes, fields: dict[int, bytes], refusal: Refusal | None) -> bool:
        """Uses up a ClOrdID, whatever becomes of its request. False for a resend seen before."""
        part = self._parts[hash(client_id) % _PARTS]
        if client_id in part:
            if fields.get(tags.POSS_RESEND) == YES:
                return False
            text = f"{quoted(client_id)} has been used today, or names a live order"
            raise Refusal(Reason.DUPLICATE_CLORDID, text)
        part[client_id] = NO_ORDER
        if refusal is not None:
            raise refusal
        return True

    def all(self) -> dict[bytes, int]:
        named: dict[bytes, int] = {}
        for part in self._parts:
            named.update(part)
        return named
