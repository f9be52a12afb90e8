from datetime import date

import pytest

from engine.model.order_details import Origin
from engine.pricing.money import cash_for
from engine.rulebook.settlement import settlement_terms
from engine.rulebook.vocabulary import SelfTradePrevention
from tests.engine.market import (
    accepted,
    buy,
    cancelled,
    continuous,
    listing,
    on_both,
    refused,
    restated,
    scaled,
    sell,
    trade,
)
from vistula.venue.clock import warsaw_calendar


def cash_amount(terms, price, quantity):
    return cash_for(
        settlement_terms(terms, warsaw_calendar(), date(2027, 1, 8)), price, quantity
    ).amount


@on_both
def test_better_price_trades_first_then_earlier_order(market):
    """GC §13, §19, §26, §42, §45; NC §16, §28, §45, §48"""
    orders = [sell(10, at="10.10"), sell(10, at="10.00"), sell(10, at="10.00"), sell(5, at="10.30")]
    book = continuous(market=market, orders=orders)
    assert book.enter(buy(35, at="10.20")) == [
        accepted(5),
        trade(10, at="10.00", buy=5, sell=2),
        trade(10, at="10.00", buy=5, sell=3),
        trade(10, at="10.10", buy=5, sell=1),
    ]
    assert book.queue("buy") == [(5, 5, "10.20")]


@on_both
def test_market_order_takes_each_price_and_its_remainder_rests(market):
    """GC §27.3; NC §29.3. Euronext's example."""
    book = continuous(market=market, orders=[sell(100, at="10.20"), sell(60, at="10.30")])
    assert book.enter(buy(200)) == [
        accepted(3),
        trade(100, at="10.20", buy=3, sell=1),
        trade(60, at="10.30", buy=3, sell=2),
    ]
    assert book.queue("buy") == [(3, 40, None)]


@pytest.mark.parametrize(
    ("resting_limit", "incoming_limit", "price"),
    [("10.10", "9.90", "10.10"), ("9.80", "9.90", "10.00"), ("10.10", "10.30", "10.30")],
)
def test_resting_market_order_trades_at_the_price_best_for_the_incoming_sell(
    resting_limit, incoming_limit, price
):
    """GC §45.6-7"""
    book = continuous(reference="10.00", orders=[buy(90), buy(10, at=resting_limit)])
    assert book.enter(sell(50, at=incoming_limit)) == [accepted(3), trade(50, price, buy=1, sell=3)]


@pytest.mark.parametrize(
    ("resting_limit", "incoming_limit", "price"),
    [("9.90", "10.10", "9.90"), ("10.20", "10.10", "10.00"), ("9.90", "9.70", "9.70")],
)
def test_resting_market_order_trades_at_the_price_best_for_the_incoming_buy(
    resting_limit, incoming_limit, price
):
    """GC §45.6-7"""
    book = continuous(reference="10.00", orders=[sell(90), sell(10, at=resting_limit)])
    assert book.enter(buy(50, at=incoming_limit)) == [accepted(3), trade(50, price, buy=3, sell=1)]


@pytest.mark.parametrize("kind", ["MO", "MTL"])
def test_two_orders_without_limits_trade_at_the_last_price(kind):
    """GC §27.4, §28.4"""
    book = continuous(orders=[buy(5, at="10.40"), sell(5, at="10.40"), buy(20)])
    assert book.enter(sell(20, kind=kind)) == [accepted(4), trade(20, at="10.40", buy=3, sell=4)]


@on_both
def test_mtl_takes_one_price_and_becomes_a_limit_order_there(market):
    """GC §28.3; NC §30.3. Euronext's example."""
    book = continuous(market=market, reference="15", orders=[buy(10, at="15"), buy(10, at="12")])
    assert book.enter(sell(25, kind="MTL")) == [
        accepted(3),
        trade(10, at="15.00", buy=1, sell=3),
        restated(3, at="15.00"),
    ]
    assert book.queue("sell") == [(3, 15, "15.00")]


@on_both
def test_mtl_needs_an_opposite_order(market):
    """GC §28.7; NC §30.7"""
    assert continuous(market=market).enter(buy(5, kind="MTL")) == refused("NO_OPPOSITE_ORDER")


@on_both
def test_fak_trades_what_it_can_inside_the_collars_and_starts_no_halt(market):
    """GC §37; NC §40"""
    book = continuous(market=market, orders=[sell(10, at="12"), sell(10, "12.01", confirmed=True)])
    assert book.enter(buy(30, valid="FaK")) == [
        accepted(3),
        trade(10, at="12.00", buy=3, sell=1),
        cancelled(3, "FAK_REMAINDER"),
    ]


@on_both
def test_fok_fills_in_full_or_not_at_all(market):
    """GC §38; NC §41"""
    book = continuous(market=market, orders=[sell(10, at="12"), sell(10, "12.01", confirmed=True)])
    assert book.enter(buy(11, valid="FoK")) == [accepted(3), cancelled(3, "NOT_ENOUGH_TO_FILL")]
    assert book.enter(buy(10, valid="FoK")) == [accepted(4), trade(10, at="12.00", buy=4, sell=1)]


def test_fok_mtl_counts_the_best_price_only():
    """GC §28.3, §38"""
    book = continuous(orders=[sell(10, at="10.00"), sell(10, at="10.01")])
    order = buy(15, kind="MTL", valid="FoK")
    assert book.enter(order) == [accepted(3), cancelled(3, "NOT_ENOUGH_TO_FILL")]


@on_both
def test_minimum_quantity_binds_on_entry_only(market):
    """GC §39; NC §42"""
    book = continuous(market=market, orders=[sell(30, at="10")])
    assert book.enter(buy(100, "10", minimum=31)) == [
        accepted(2),
        cancelled(2, "NOT_ENOUGH_TO_FILL"),
    ]
    assert book.enter(buy(100, "10", minimum=30)) == [
        accepted(3),
        trade(30, "10.00", buy=3, sell=1),
    ]
    assert book.enter(sell(1, at="10")) == [accepted(4), trade(1, at="10.00", buy=3, sell=4)]
    assert book.enter(buy(10, at="10", minimum=11)) == refused("INVALID_QUANTITY")


@pytest.mark.parametrize(
    ("prevention", "outcome"),
    [
        ("cancel-incoming", [cancelled(4, "SELF_TRADE_PREVENTED")]),
        ("cancel-resting", [cancelled(2, "SELF_TRADE_PREVENTED"), trade(5, "10.00", 4, 3)]),
        (
            "cancel-both",
            [cancelled(2, "SELF_TRADE_PREVENTED"), cancelled(4, "SELF_TRADE_PREVENTED")],
        ),
    ],
)
def test_self_trade_prevention(prevention, outcome):
    book = continuous(orders=[sell(5, "10", by="B"), sell(5, "10", by="A"), sell(5, "10", by="B")])
    origin = Origin("A", "A2", SelfTradePrevention(prevention))
    assert book.enter(buy(10, at="10", by=origin)) == [
        accepted(4),
        trade(5, "10.00", 4, 1),
        *outcome,
    ]


def test_fok_does_not_count_on_orders_that_prevention_keeps_from_it():
    book = continuous(orders=[sell(5, "10", by="B"), sell(5, "10", by="A")])
    origin = Origin("A", "A", SelfTradePrevention.CANCEL_RESTING)
    order = buy(10, at="10", valid="FoK", by=origin)
    assert book.enter(order) == [accepted(3), cancelled(3, "NOT_ENOUGH_TO_FILL")]


@on_both
@pytest.mark.parametrize(
    ("price", "quantity", "hundredths"),
    [
        ("0.0149", 1, 1),
        ("0.0150", 1, 2),
        ("0.1235", 10, 124),
        ("1.0004", 11, 1100),
        ("8.2", 3, 2460),
    ],
)
def test_cash_is_rounded_half_up_to_a_hundredth(market, price, quantity, hundredths):
    """GC §70; NC §77d"""
    assert cash_amount(listing(market), scaled(price), quantity) == hundredths


def test_a_bonds_price_is_rounded_before_it_is_multiplied():
    """NC §75a. 99.99% of 50 is 49.995, which is 50.00 a bond."""
    bond = listing("newconnect", "100", **{"class": "bond", "nominal": "50"})
    assert cash_amount(bond, scaled("99.99"), 100) == 500_000


def test_time_priority_outlasts_many_cancels_in_one_queue():
    """GC §42"""
    book = continuous(orders=[buy(1, at="10.00")] * 100)
    for order_id in range(1, 101):
        if order_id % 25:
            book.cancel(order_id)
    book.enter(buy(1, at="10.00"))
    book.cancel(50)
    assert book.enter(sell(4, at="10.00"))[1:] == [
        trade(1, at="10.00", buy=order_id, sell=102) for order_id in (25, 75, 100, 101)
    ]
