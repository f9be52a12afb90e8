"""The ClOrdIDs that each session has used, and the orders that they name."""

from collections import defaultdict
from collections.abc import Mapping

from engine.exchange import Exchange
from engine.orders import Order
from engine.refusals import Reason, Refusal
from gateway import limits, tags
from gateway.session import Session
from gateway.values import quoted

NO_ORDER = 0


class ClientOrders:
    def __init__(self, exchange: Exchange, sessions: Mapping[str, Session]) -> None:
        self._exchange = exchange
        self._sessions = sessions
        # A refused request's ClOrdID maps to NO_ORDER.
        self.used: defaultdict[str, dict[bytes, int]] = defaultdict(dict)

    def forget_finished(self, comp_id: str) -> None:
        orders = self._exchange.orders
        self.used[comp_id] = {
            client_id: order_id
            for client_id, order_id in self.used[comp_id].items()
            if order_id in orders and orders[order_id].remaining
        }

    def find(self, session: Session, client_id: bytes, order_id: bytes | None) -> Order:
        """One of the member's orders: by this session's ClOrdID, by OrderID, or by the ClOrdID
        of just one of the member's other sessions."""
        member = session.settings.member
        by_client_id = self._own(member, self.used[session.comp_id].get(client_id))
        is_number = order_id and order_id.isdigit() and len(order_id) <= limits.COUNTER_DIGITS
        by_order_id = self._own(member, int(order_id)) if order_id and is_number else None
        differ = by_client_id not in (None, by_order_id)
        if by_order_id is not None and differ and by_order_id.client_id != client_id:
            text = f"OrderID(37) and ClOrdID {quoted(client_id)} name different orders"
            raise Refusal(Reason.UNKNOWN_ORDER, text)
        if order := by_order_id or by_client_id:
            return order
        siblings = (each for each in self._sessions.values() if each.settings.member == member)
        ids = {self.used[each.comp_id].get(client_id) for each in siblings}
        found = [order for each in ids if (order := self._own(member, each))]
        if len(found) == 1:
            return found[0]
        if found:
            text = f"several of {member}'s sessions used {quoted(client_id)}; give OrderID(37)"
            raise Refusal(Reason.UNKNOWN_ORDER, text)
        raise Refusal(Reason.UNKNOWN_ORDER, f"{member} has no order {quoted(client_id)}")

    def find_original(self, session: Session, fields: Mapping[int, bytes]) -> Order:
        """The order that a cancel or a replace is about."""
        return self.find(session, fields[tags.ORIG_CL_ORD_ID], fields.get(tags.ORDER_ID))

    def _own(self, member: str, order_id: int | None) -> Order | None:
        order = self._exchange.orders.get(order_id or NO_ORDER)
        return order if order is not None and order.origin.member == member else None


def claim(
    used: dict[bytes, int], client_id: bytes, fields: Mapping[int, bytes], refusal: Refusal | None
) -> bool:
    """Uses up a ClOrdID, whatever becomes of its request. False for a resend seen before."""
    if client_id in used:
        if fields.get(tags.POSS_RESEND) == b"Y":
            return False
        text = f"{quoted(client_id)} has been used today, or names a live order"
        raise Refusal(Reason.DUPLICATE_CLORDID, text)
    used[client_id] = NO_ORDER
    if refusal is not None:
        raise refusal
    return True
