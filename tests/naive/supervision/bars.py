"""Kinds of order, and members, from which the exchange takes nothing for a time."""

from datetime import date, datetime
from typing import NamedTuple

from ..admission import require


class Restriction(NamedTuple):
    """GC §21.10"""

    types: tuple = ()
    validities: tuple = ()
    conditions: tuple = ()
    until: date = date.min

    def bars(self, day, terms):
        conditions = {"MinQty": terms.minimum, "iceberg": terms.disclosed}
        return day <= self.until and (
            terms.type in self.types
            or terms.validity in self.validities
            or any(conditions[name] for name in self.conditions)
        )


class SuspendedMembers:
    """GC §17"""

    def __init__(self):
        self.until = {}  # by (member, client or None), the latest end of its suspensions

    def check(self, now, member, client):
        for who in {(member, None), (member, client)} & self.until.keys():
            require(self.until[who] <= now, "a member that is not suspended")

    def suspend(self, market, member, client=None, until=None, cancel_orders=True):
        self.until[member, client] = max(
            until or datetime.max, self.until.get((member, client), datetime.min)
        )
        for order in list(market.orders) if cancel_orders else ():
            if order.member == member and client in (None, order.client):
                market.remove(order, "cancelled")

    def reinstate(self, member, client=None):
        require((member, client) in self.until, "a suspended member")
        del self.until[member, client]


def cancel_orders(market, member=None, order_ids=None):
    """GC §21.11, TGE §62"""
    for order_id in order_ids or ():
        market.find(order_id)
    for order in list(market.orders):
        if member in (None, order.member) and (order_ids is None or order.id in order_ids):
            market.remove(order, "cancelled")
