"""Cancelling, repricing and invalidating trades."""

from datetime import datetime, timedelta

from ..admission import require
from ..timetables import CLOSED

INVALIDATION_MINUTES = {"globalconnect": 15, "newconnect": 30, "tge-rtpm": 30}  # §8.2, TGE §56.3


def of_today(trades, now):
    return [trade for trade in trades if trade.time.date() == now.date()]


def find(trades, trade_id):
    found = [trade for trade in trades if trade.id == trade_id]
    require(found, "a trade of today that stands")
    return found[0]


def cancel(trade):
    """GC §75.2: the parts of the orders that made it go with it."""
    trade.cancelled = True
    for order in trade.orders:
        order.terms = order.terms._replace(quantity=order.terms.quantity - trade.quantity)
        order.filled -= trade.quantity
    return "trade cancelled", trade.id


def reprice(trade, price):
    trade.price = price
    return "trade repriced", trade.id, price


def to_invalidate(market_name, trades, schedule, now, start, end):
    """GC §8.2-4, TGE §56.3-5"""
    require(market_name in INVALIDATION_MINUTES, "a rulebook with invalidation")
    allowed = timedelta(minutes=INVALIDATION_MINUTES[market_name])
    if start is None and end is None:
        closed_at = schedule.closed_at if schedule.phase == CLOSED else now
        require(closed_at and now <= closed_at + allowed, "a decision in time")
        return trades
    chosen = [each for each in trades if (start or datetime.min) <= each.time <= (end or now)]
    require(chosen and now <= trades[-1].time + allowed, "a decision in time")
    return chosen
