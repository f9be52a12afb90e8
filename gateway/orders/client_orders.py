"""The ClOrdIDs that each session has used, and the orders that they name."""

from itertools import islice
from typing import Final, final

from engine.exchange import Exchange
from engine.model.causes import Reason, Refusal
from engine.model.order_table import OrderTable
from engine.model.orders import Order
from engine.model.work import Steps
from gateway import limits
from gateway.codec import tags
from gateway.codec.values import YES, quoted
from gateway.codec.wire.tables import Fields
from gateway.session.session import Session

NO_ORDER: Final = 0  # what a refused request's ClOrdID names
_PARTS: Final = 64
_FORGOTTEN_AT_ONCE: Final = 2000
_IN_A_STEP: Final = 50


@final
class UsedIds:
    """Each with its order's id. They are spread over many dictionaries, as trading would stand
    still while a single one grew."""

    def __init__(self, named: dict[bytes, int] | None = None) -> None:
        self._parts: list[dict[bytes, int]] = [{} for _ in range(_PARTS)]
        self._former: list[dict[bytes, int]] | None = None  # while they are being forgotten
        for client_id, order_id in (named or {}).items():
            self.name(client_id, order_id)

    def get(self, client_id: bytes) -> int | None:
        found = self._parts[hash(client_id) % _PARTS].get(client_id)
        if found is None and self._former is not None:
            return self._former[hash(client_id) % _PARTS].get(client_id)
        return found

    def name(self, client_id: bytes, order_id: int) -> None:
        self._parts[hash(client_id) % _PARTS][client_id] = order_id

    def claim(self, client_id: bytes, fields: Fields, refusal: Refusal | None) -> bool:
        """Uses up a ClOrdID, whatever becomes of its request. False for a resend seen before."""
        part = self._parts[hash(client_id) % _PARTS]
        if client_id in part or (self._former is not None and self.get(client_id) is not None):
            if fields.get(tags.POSS_RESEND) == YES:
                return False
            text = f"{quoted(client_id)} has been used today, or names a live order"
            raise Refusal(Reason.DUPLICATE_CLORDID, text)
        part[client_id] = NO_ORDER
        if refusal is not None:
            raise refusal
        return True

    def forget_finished(self, orders: OrderTable) -> Steps:
        """An id's part differs from run to run, so nothing that can be seen may depend on it."""
        count = self.count()
        if self._former is not None:
            return
        former, self._parts = self._parts, [{} for _ in range(_PARTS)]
        self._former = former
        live: set[int] = set()
        if count <= _FORGOTTEN_AT_ONCE:
            named = [orders.get(order_id) for part in former for order_id in part.values()]
            live.update([order.id for order in named if order is not None and order.remaining])
        else:
            table = iter(orders)
            while some := list(islice(table, _IN_A_STEP)):
                live.update([order.id for order in some if order.remaining])
                yield 1
        seen = 0
        for earlier, part in zip(former, self._parts, strict=True):
            for client_id, order_id in earlier.items():
                if order_id in live:
                    part.setdefault(client_id, order_id)
                seen += 1
                if count > _FORGOTTEN_AT_ONCE and not seen % _IN_A_STEP:
                    yield 1
        self._former = None
        while former:
            former.pop()
            yield count // (_PARTS * _IN_A_STEP)
        yield min(count, _FORGOTTEN_AT_ONCE) // 20

    def count(self) -> int:
        return sum(map(len, self._parts))

    def all(self) -> dict[bytes, int]:
        named: dict[bytes, int] = {}
        for part in self._parts:
            named.update(part)
        return named


class ClientOrders:
    def __init__(self, exchange: Exchange, sessions: dict[str, Session]) -> None:
        self._exchange = exchange
        self._sessions = sessions
        self._used: dict[str, UsedIds] = {}

    def used_by(self, comp_id: str) -> UsedIds:
        used = self._used.get(comp_id)
        if used is None:
            used = self._used[comp_id] = UsedIds()
        return used

    def forget_finished(self, comp_id: str | None = None) -> Steps:
        """Of one session, or of all."""
        names = sorted([name for name, used in self._used.items() if used.count()])
        for name in names if comp_id is None else [comp_id]:
            yield from self.used_by(name).forget_finished(self._exchange.orders)

    def save(self) -> dict[str, dict[bytes, int]]:
        return {comp_id: named for comp_id, used in self._used.items() if (named := used.all())}

    def restore(self, saved: dict[str, dict[bytes, int]]) -> None:
        self._used = {comp_id: UsedIds(named) for comp_id, named in saved.items()}

    def find(self, session: Session, client_id: bytes, order_id: bytes | None) -> Order:
        """One of the member's orders: by this session's ClOrdID, by OrderID, or by the ClOrdID
        of just one of the member's other sessions."""
        member = session.settings.member
        by_client_id = self._own(member, self.used_by(session.comp_id).get(client_id))
        is_number = order_id and order_id.isdigit() and len(order_id) <= limits.COUNTER_DIGITS
        by_order_id = self._own(member, int(order_id)) if order_id and is_number else None
        differ = by_client_id is not None and by_client_id is not by_order_id
        if by_order_id is not None and differ and by_order_id.client_id != client_id:
            text = f"OrderID(37) and ClOrdID {quoted(client_id)} name different orders"
            raise Refusal(Reason.UNKNOWN_ORDER, text)
        if order := by_order_id or by_client_id:
            return order
        if not client_id:  # FIX 5.0 allows that
            named = "that the request names" if order_id is None else quoted(order_id)
            raise Refusal(Reason.UNKNOWN_ORDER, f"{member} has no order {named}")
        return self._find_elsewhere(member, client_id)

    def _find_elsewhere(self, member: str, client_id: bytes) -> Order:
        siblings = (each for each in self._sessions.values() if each.settings.member == member)
        ids = {self.used_by(each.comp_id).get(client_id) for each in siblings}
        found = [order for each in ids if (order := self._own(member, each))]
        if len(found) == 1:
            return found[0]
        if found:
            text = f"several of {member}'s sessions used {quoted(client_id)}; give OrderID(37)"
            raise Refusal(Reason.UNKNOWN_ORDER, text)
        raise Refusal(Reason.UNKNOWN_ORDER, f"{member} has no order {quoted(client_id)}")

    def find_original(self, session: Session, fields: Fields) -> Order:
        """The order that a cancel or a replace is about."""
        return self.find(session, fields.get(tags.ORIG_CL_ORD_ID, b""), fields.get(tags.ORDER_ID))

    def _own(self, member: str, order_id: int | None) -> Order | None:
        order = self._exchange.orders.get(order_id or NO_ORDER)
        return order if order is not None and order.origin.member == member else None
