"""Which orders and modifications BondSpot refuses, and which modifications lose priority."""

from .. import admission
from ..admission import require
from ..orders import AUCTION_ONLY, IMMEDIATE, MO, MTL, PEG
from ..timetables import CALLS


def check_terms(market, terms, submitted):
    admission.check_numbers(market.rules, terms)
    admission.check_combination(terms)
    admission.check_expiry(market.now, terms, submitted)
    require(terms.type != PEG and terms.minimum is None, "terms that the market has")
    if terms.type in (MO, MTL):  # Annexes P and R
        require(terms.validity in IMMEDIATE + AUCTION_ONLY, "a validity that cannot rest")
    if terms.disclosed is not None:
        require(terms.validity not in AUCTION_ONLY, "a lasting iceberg")
    admission.check_open(market, terms)
    require(market.phase not in CALLS or terms.validity not in IMMEDIATE, "no immediate terms")
    admission.check_iceberg_value(market.rules, terms, terms.quantity)  # BS §71.8, §71.11
    check_maximums(market, terms)


def check_maximums(market, terms):
    """BS §56"""
    rules = market.rules
    require(terms.limit is None or market.allows_limit(terms.limit), "the maximum price")
    price = terms.limit or terms.stop or market.price_without_limit
    require(rules.value(terms.quantity, price) <= rules.maximum_value, "the maximum value")
    require(terms.quantity <= rules.maximum_volume, "the maximum volume")


def check_modification(market, order, new):
    old = order.terms
    require(new.type == old.type, "the same type")  # BS §77.2
    # BS §77.7
    require((new.validity, new.expire_time) == (old.validity, old.expire_time), "the same validity")
    require(new.quantity > order.filled, "more than is filled")
    check_terms(market, new, order.submitted)
    if (new.stop, new.limit) != (old.stop, old.limit):  # BS §60.13
        admission.check_stop(market, order.side, new)


def loses_priority(old, new):
    """BS §77.3"""
    if old.disclosed is None and new.quantity > old.quantity:
        return True
    return (new.disclosed, new.limit, new.stop) != (old.disclosed, old.limit, old.stop)
