import pytest

from tests.engine.market import (
    buy,
    call,
    continuous,
    on_both,
    refused,
    replaced,
    sell,
    trade,
)
from tests.fix_client import check

ICEBERG = {"quantity": 6000, "at": "10", "disclosed": 100}
PLAIN = {"quantity": 6000, "at": "10"}


@on_both
@pytest.mark.parametrize(
    ("old", "change", "keeps_priority"),
    [
        (PLAIN, {"quantity": 5999}, True),
        (PLAIN, {"valid": "GTC"}, True),
        (PLAIN, {"disclosed": 100}, True),
        (PLAIN, {"quantity": 6001}, False),
        (ICEBERG, {"quantity": 7000}, True),
        (ICEBERG, {"disclosed": 99}, True),
        (ICEBERG, {"disclosed": 101}, False),
        (ICEBERG, {"disclosed": None}, False),
        (PLAIN, {"valid": "VFA"}, True),
        ({**PLAIN, "valid": "VFA"}, {"valid": "Day"}, False),
        ({**PLAIN, "at": "9.99"}, {"at": "10"}, False),
        ({"quantity": 6000}, {"at": "10"}, False),
        ({**PLAIN, "at": "11", "stop": "11"}, {"at": "10", "stop": None}, False),
    ],
)
def test_which_changes_keep_time_priority(market, old, change, keeps_priority):
    """GC §51.3-4; NC §50.3-4"""
    book = call(market=market, orders=[buy(**old), buy(5, at="10")])
    assert book.modify(1, **{**old, **change}) == [replaced(1)]
    assert book.ids("buy") == ([1, 2] if keeps_priority else [2, 1])


@pytest.mark.parametrize(("old", "new"), [("MO", "MTL"), ("MTL", "MO")])
def test_change_between_mo_and_mtl_keeps_priority(old, new):
    """GC §27.7, §28.8"""
    book = call(orders=[buy(5, kind=old), buy(5)])
    book.modify(1, 5, kind=new)
    assert book.ids("buy") == [1, 2]


@pytest.mark.parametrize(("disclosed", "queue"), [(60, [(1, 60), (2, 5)]), (61, [(2, 5), (1, 61)])])
def test_partly_filled_peak_keeps_priority_unless_more_is_shown(disclosed, queue):
    """GC §51.3(g)"""
    book = continuous(orders=[buy(**ICEBERG), buy(5, at="10"), sell(40, at="10")])
    book.modify(1, **{**ICEBERG, "disclosed": disclosed})
    assert [entry[:2] for entry in book.queue("buy")] == queue


@pytest.mark.parametrize(
    ("old", "new", "order"),
    [(None, "10.50", [1, 2, 3]), ("10.50", "10.00", [1, 2, 3]), ("9.50", "10.50", [1, 3, 2])],
)
def test_peg_loses_priority_only_where_its_additional_limit_binds(old, new, order):
    """GC §30.8, §51.3(f)"""
    book = continuous(orders=[buy(5, at="10"), buy(5, at=old, kind="peg"), buy(5, at="10")])
    assert book.modify(2, 5, at=new, kind="peg") == [replaced(2)]
    assert book.ids("buy") == order


def test_modified_order_trades_as_a_new_one_would():
    """GC §51.3(c)"""
    book = continuous(orders=[buy(10, at="9.90"), sell(4, at="10.10")])
    assert book.modify(1, 10, at="10.20") == [replaced(1), trade(4, at="10.10", buy=1, sell=2)]


def test_quantity_must_stay_above_what_is_filled():
    book = continuous(orders=[buy(100, at="10"), sell(40, at="10")])
    assert book.modify(1, 40, at="10") == refused("INVALID_QUANTITY")
    assert book.modify(1, 70, at="10") == [replaced(1)]
    assert book.queue("buy") == [(1, 30, "10.00")]


def test_refused_modification_leaves_the_order_as_it_was():
    """GC §24, §51.5"""
    book = continuous(orders=[buy(10, at="10"), buy(10, at="10")])
    assert book.modify(1, 10, at="10.005") == refused("PRICE_OFF_TICK")
    assert book.modify(1, 10, at="12.01") == refused("PRICE_OUTSIDE_COLLARS")
    assert book.queue("buy") == [(1, 10, "10.00"), (2, 10, "10.00")]


def test_confirmed_order_can_be_reduced_without_confirming_again():
    book = continuous(orders=[buy(20_000, at="10", confirmed=True)])
    assert book.modify(1, 15_000, at="10") == [replaced(1)]
    assert book.modify(1, 16_000, at="10") == refused("VALUE_OVER_MAXIMUM")


def test_finished_order_can_be_neither_cancelled_nor_modified():
    book = continuous(orders=[buy(10, at="10"), sell(10, at="10")])
    assert book.cancel(1) == book.modify(1, 20, at="10") == refused("TOO_LATE")


def test_partly_filled_order_cannot_become_a_small_iceberg():
    """GC §40.10, §40.12"""
    book = continuous(orders=[sell(5000, at="10"), buy(4000, at="10")])
    assert book.modify(1, 5000, at="10", disclosed=10) == refused("INVALID_ICEBERG")


def test_iceberg_that_leaves_the_book_for_an_auction_keeps_its_partly_filled_peak():
    """GC §40.2, §51.4"""
    book = continuous(market="newconnect", orders=[buy(**ICEBERG), sell(40, at="10")])
    book.modify(1, **ICEBERG, valid="VFC")
    book.at("16:50")
    assert book.queue("buy") == [(1, 60, "10.00")]


def test_peak_smaller_than_the_disclosed_size_counts_as_partly_filled_only_once_it_trades():
    """GC §51.3(g)"""
    bond = {"market": "newconnect", "class": "bond", "nominal": "10000", "reference": "100"}
    book = continuous(**bond, orders=[sell(15, at="100", disclosed=30), sell(1, at="100")])
    book.modify(1, 16, at="100", disclosed=30)
    book.modify(1, 16, at="100", disclosed=25)
    assert book.ids("sell") == [1, 2]
    book.enter(buy(5, at="100"))
    book.modify(1, 16, at="100", disclosed=20)
    assert book.ids("sell") == [2, 1]


def test_rest_of_a_minimum_quantity_order_has_no_minimum(make_floor):
    """GC §39.4; NC §42.4"""
    floor = make_floor("GC")
    floor.order(floor.two, 2, 10, "10")
    order = floor.order(floor.one, 1, 50, "10", "110=10")
    floor.post(f"/api/orders/{order}/modify", {"quantity": 40})
    check(floor.one.take(), "150=5|38=40|110=")


def test_triggered_stop_stays_triggered_when_its_quantity_is_raised(make_floor, how):
    """BS §60.4, §60.6. The buy trades at 101, and then meets the dynamic collar."""
    floor = make_floor("BS")
    stop = floor.order(floor.three, 1, 1, "101", "40=4|99=101")
    floor.order(floor.two, 2, 1, "101")
    beyond = floor.order(floor.two, 2, 1, "104")
    buy_id = floor.order(floor.one, 1, 2, "104")
    floor.post(f"/api/orders/{stop}/modify", {"quantity": 5})
    floor.post("/api/orders/cancel", {"order_ids": [beyond, buy_id]})
    floor.reopen(how)
    floor.at("10:01")
    assert floor.book("X") == [[("101.00", 5)], []]
