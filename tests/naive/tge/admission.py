"""Which orders and modifications the forward market refuses."""

from ..admission import require
from ..book import accepts
from ..orders import IMMEDIATE, OPPOSITE
from ..timetables import CLOSED, CONTINUOUS
from .rules import TICK, VALIDITIES


def is_price(price):
    return price >= TICK and price % TICK == 0


def check_terms(series, terms, now):
    require(series.phase != CLOSED, "an open market")
    require(series.suspension is not False, "order entry")
    require(not series.restriction.bars(now.date(), terms), "terms that are not barred")
    require(1 <= terms.quantity <= series.most_contracts, "a volume in range")
    require(terms.validity in VALIDITIES, "a validity that the market has")
    if terms.limit is None:
        require(terms.validity in IMMEDIATE, "a limit on an order that can rest")
    else:
        require(is_price(terms.limit), "a price on the tick")  # TGE §35.1e
    require(not (terms.local and terms.validity in IMMEDIATE), "an order that can wait")  # §36.2
    if terms.validity == "GTD":
        require(terms.expire_date >= now.date(), "a date to come")
    if terms.validity == "GTT":  # TGE §36.1d
        require(terms.expire_time > now and terms.expire_time.date() == now.date(), "later today")


def check_condition(series, condition, symbols):
    require(series.phase == CONTINUOUS, "continuous trading")  # TGE §37.4
    require(condition.symbol in symbols and is_price(condition.price), "a condition to meet")


def check_modification(order, new):
    """TGE §37.3, §39.1"""
    old = order.terms
    allowed = old._replace(quantity=new.quantity, limit=new.limit, local=new.local)
    require(new == allowed, "a change of quantity or limit")
    require((new.limit is None) == (old.limit is None), "the same type")
    require(new.quantity > order.filled, "more than is filled")


def check_for_market(order):
    """TGE §37.5, §38.6"""
    series, terms = order.series, order.terms
    require(series.allows_limit(terms.limit), "a limit inside the static collars")  # TGE §48.4
    if terms.validity in ("GTT", *IMMEDIATE):  # TGE §36.1d, f, g
        require(series.phase == CONTINUOUS, "continuous trading")
    met = [resting for resting, _ in fills(order)]
    joins_halt = terms.validity not in IMMEDIATE and breaches_collars(order)
    for resting in crossed(order) if series.phase != CONTINUOUS or joins_halt else met:
        if resting.member == order.member:  # TGE §21.3
            require(
                not (order.market_maker or resting.market_maker), "no market maker's self-trade"
            )


def crossed(order):
    queue = order.series.queue(OPPOSITE[order.side])
    return [each for each in queue if accepts(order.side, order.terms.limit, each.terms.limit)]


def fills(order):
    """As (resting order, quantity), if there were no collars. TGE §42"""
    found, left = [], order.remaining
    for resting in crossed(order):
        if left:
            found.append((resting, min(left, resting.remaining)))
            left -= found[-1][1]
    return found


def breaches_collars(order):
    """TGE §49.4"""
    return any(not order.series.allows_trade(each.terms.limit) for each, _ in fills(order))
