"""Filling a lone tester's orders."""

from engine.orders import Order
from engine.vocabulary import CALLS, CONTINUOUS, DAY, RESTING, TRADE_AT_LAST, Validity
from vistula.bots.desk import Desk

_MOST_ORDERS = 100  # where a maximum forces it to split


def fill(desk: Desk, order: Order) -> None:
    """Takes the other side of the order and of all that stands ahead of it."""
    instrument = desk.instrument
    phase, price = instrument.state.phase, order.price or desk.last_price()
    if order.status is not RESTING or phase not in (CONTINUOUS, TRADE_AT_LAST, *CALLS):
        return
    if not desk.allows(price):
        return
    own, other = instrument.side(order.side), instrument.opposite(order.side)
    key = own.key_of(order)
    needed = sum(level.quantity for level in own if level.key <= key)
    if phase in CALLS:
        needed -= sum(level.quantity for level in other if level.key <= other.sign * price)
    elif order.terms.disclosed is None:
        behind = (each for each in own.levels[key].orders() if each.priority > order.priority)
        needed -= sum(each.remaining for each in behind)
    for _ in range(_MOST_ORDERS):
        if needed <= 0 or not order.remaining:
            return
        quantity = desk.fitted(needed, price)
        validity = DAY if phase in CALLS else Validity.FAK
        if not desk.place(order.side.opposite, quantity, price, validity):
            return
        needed -= quantity
