"""Filling a lone tester's orders."""

from engine.model.orders import Order
from engine.rulebook.vocabulary import CALLS, CONTINUOUS, DAY, RESTING, TRADE_AT_LAST, Validity
from vistula.bots.trader import Trader

_MOST_ORDERS = 100  # where a maximum forces it to split


def fill(trader: Trader, order: Order) -> None:
    """Takes the other side of the order and of all that stands ahead of it."""
    instrument = trader.instrument
    phase, price = instrument.trading.phase, order.price or trader.last_price()
    if order.status is not RESTING or phase not in (CONTINUOUS, TRADE_AT_LAST, *CALLS):
        return
    if not trader.allows(price):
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
        quantity = trader.fitted(needed, price)
        validity = DAY if phase in CALLS else Validity.FAK
        if not trader.place(order.side.opposite, quantity, price, validity):
            return
        needed -= quantity
