"""Which orders and modifications are refused, and which modifications lose priority."""

from datetime import timedelta

from . import book
from .orders import (
    AUCTION_ONLY,
    IMMEDIATE,
    LIMIT,
    MO,
    MTL,
    OPPOSITE,
    PEG,
    STOP_LIMIT,
    STOP_LOSS,
    STOPS,
    better,
)
from .timetables import AT_LAST, CALLS, CLOSED, CONTINUOUS, SUSPENDED, TRADE_AT_LAST

LONGEST_VALIDITY = timedelta(days=365)


class Refused(Exception):
    pass


def require(condition, what):
    if not condition:
        raise Refused(what)


def check_terms(market, side, terms, submitted):
    check_numbers(market.rules, terms)
    check_combination(terms)
    check_expiry(market.now, terms, submitted)
    check_phase(market, side, terms)


def check_numbers(rules, terms):
    for quantity in (terms.quantity, terms.disclosed, terms.minimum):
        if quantity is not None:
            require(quantity > 0 and quantity % rules.trading_unit == 0, "whole trading units")
    for price in (terms.limit, terms.stop):
        require(price is None or rules.is_price(price), "a price on the tick")  # GC §24.7
    if terms.disclosed is not None:
        least = rules.least_disclosed_units * rules.trading_unit
        require(terms.disclosed >= least, "enough units disclosed")
    require((terms.minimum or 0) <= terms.quantity, "a minimum within the quantity")


def check_combination(terms):
    """Appendix 1"""
    if terms.type != PEG:
        require((terms.limit is not None) == (terms.type in (LIMIT, STOP_LIMIT)), "limit by type")
    require((terms.stop is not None) == (terms.type in STOPS), "stop price by type")
    if terms.type in (*STOPS, PEG):
        require(terms.validity not in IMMEDIATE + AUCTION_ONLY, "a lasting validity")
    if terms.disclosed is not None:
        require(terms.type == LIMIT and terms.validity not in IMMEDIATE, "a resting limit iceberg")
    if terms.minimum is not None:
        require(terms.type in (LIMIT, MTL), "MinQty on a limit or MTL")
        require(terms.validity not in ("FoK", *AUCTION_ONLY), "a validity that suits MinQty")


def check_expiry(now, terms, submitted):
    if terms.validity == "GTD":  # GC §33
        require(terms.expire_date is not None, "a date")
        require(now.date() <= terms.expire_date <= submitted + LONGEST_VALIDITY, "a date in range")
    if terms.validity == "GTT":  # GC §35
        require(terms.expire_time is not None, "a time")
        require(terms.expire_time > now and terms.expire_time.date() == now.date(), "later today")


def check_open(market, terms):
    require(market.phase != CLOSED, "an open market")
    require(market.phase != SUSPENDED or market.suspensions.take_orders(), "order entry")
    require(not market.restriction.bars(market.now.date(), terms), "terms that are not barred")


def check_phase(market, side, terms):
    check_open(market, terms)
    if market.phase in CALLS:  # Appendix 1
        require(terms.validity not in IMMEDIATE and terms.minimum is None, "no immediate terms")
        require(terms.type != PEG, "no peg in a call")
    if market.phase == TRADE_AT_LAST or market.next_auction == AT_LAST:  # NC §13.2, §17.2
        require(terms.type == LIMIT and terms.limit == market.last, "a limit at the last price")
    if market.phase == CONTINUOUS:
        if terms.type == MTL and terms.validity not in AUCTION_ONLY:  # GC §28.7
            require(book.queue(market.orders, OPPOSITE[side]), "an opposite order")
        if terms.type == PEG:  # GC §30.6a
            require(book.best_limit(market.orders, side) is not None, "a limit to follow")


def check_stop(market, side, terms):
    """GC §29.6-7"""
    if terms.type in STOPS:
        last = market.last or market.prices.now.previous_close
        require(better(side, terms.stop, last), "a stop price beyond the last trade")
        require(terms.limit is None or not better(side, terms.stop, terms.limit), "limit past stop")


def check_maximums(market, side, terms):
    """GC §24"""
    if terms.type in (MO, MTL):
        price = market.price_without_limit
    elif terms.type == STOP_LOSS:
        price = terms.stop
    else:
        price = terms.limit or book.best_limit(market.orders, side)
    rules = market.rules
    require(terms.limit is None or market.inside_collars(terms.limit), "the maximum price")
    require(rules.value(terms.quantity, price) <= rules.maximum_value, "the maximum value")
    require(terms.quantity <= rules.maximum_volume, "the maximum volume")


def check_iceberg_value(rules, terms, quantity):
    """GC §40.10"""
    if terms.disclosed is not None:
        value = rules.value(quantity, terms.limit)
        require(value >= rules.iceberg_minimum_value, "an iceberg's minimum value")


def check_cross(market, terms):
    """GC §46-47, NC §49-49a, BS §94-95"""
    rules, price = market.rules, terms.limit
    check_open(market, terms)
    check_numbers(rules, terms)
    require(rules.system_on(market.now.date()) == "continuous", "the continuous system")
    require(rules.value(terms.quantity, price) >= rules.cross_minimum_value, "the least value")
    if market.phase == TRADE_AT_LAST:
        require(price == market.last, "the price of trade at last")
        return
    require(market.phase == CONTINUOUS, "continuous trading")
    require(market.allows_limit(price), "a price inside the limits")
    last = market.last or market.reference
    for side in OPPOSITE:
        for order in book.queue(market.orders, side):
            require(not better(side, order.price or last, price), "a price inside the spread")


def check_modification(market, order, new, confirmed):
    old = order.terms
    check_terms(market, order.side, new, order.submitted)
    require((old.type == PEG) == (new.type == PEG), "a peg stays a peg")  # GC §51.8
    require(new.minimum is None, "no MinQty in a modification")  # Appendix 2
    require(new.quantity > order.filled, "more than is filled")
    if (new.stop, new.limit) != (old.stop, old.limit):  # GC §29.11
        check_stop(market, order.side, new)
    # GC §40.12
    if old.disclosed is not None and (new.quantity, new.limit) == (old.quantity, old.limit):
        check_iceberg_value(market.rules, new, new.quantity)
    else:
        check_iceberg_value(market.rules, new, new.quantity - order.filled)
    grows = new.quantity > old.quantity or new.limit != old.limit
    if not confirmed and (grows or loses_priority(market.orders, order, new)):
        check_maximums(market, order.side, new)


def loses_priority(orders, order, new):
    """GC §51.3, by letter"""
    old = order.terms
    if old.disclosed is None:
        if new.quantity > old.quantity:  # b
            return True
    elif new.disclosed is None or new.disclosed > old.disclosed:  # h, a
        return True
    if order.peak_touched and order.shown < (new.disclosed or 0) < (old.disclosed or 0):  # g
        return True
    if new.limit != old.limit:
        if old.type != PEG:  # c, d
            return True
        best = book.best_limit(orders, order.side)
        if any(limit and better(order.side, best, limit) for limit in (old.limit, new.limit)):  # f
            return True
    if new.stop != old.stop:  # e
        return True
    return old.validity in AUCTION_ONLY and new.validity != old.validity  # i
