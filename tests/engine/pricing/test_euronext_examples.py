"""Euronext's worked examples, from whose system Warsaw's descends.

The figures are as collected in github.com/mattdavey/EuronextClone. Those with one step are in the
tests of their rules.
"""

import pytest

from tests.engine.market import (
    accepted,
    buy,
    call,
    cancelled,
    continuous,
    on_both,
    opening,
    refused,
    restated,
    sell,
    trade,
)


def trades(happened):
    return [event[1:] for event in happened if event[0] == "trade"]


@pytest.mark.parametrize(
    ("orders", "made", "bids"),
    [
        ([buy(50, kind="MTL"), sell(40, kind="MTL")], [(40, "10.00", 1, 2)], [(1, 10, "10.00")]),
        (
            [buy(10, kind="MTL"), buy(10), buy(10, kind="MTL"), sell(10, at="10")],
            [(10, "10.00", 1, 4)],
            [(2, 10, None), (3, 10, "10.00")],
        ),
        (
            [buy(40, kind="MTL"), sell(45), buy(20)],
            [(40, "10.00", 1, 2), (5, "10.00", 3, 2)],
            [(3, 15, None)],
        ),
    ],
)
def test_auctions_of_orders_without_limits(orders, made, bids):
    book = call(orders=orders)
    assert book.top[0] == "10.00"
    assert trades(opening(book)) == made
    assert (book.queue("buy"), book.queue("sell")) == (bids, [])


def test_mtl_against_several_limits():
    bids = [buy(10, at="15"), buy(10, at="12"), buy(10, at="10", confirmed=True)]
    book = continuous(reference="15", orders=bids)
    assert trades(book.enter(sell(25, kind="MTL"))) == [(10, "15.00", 1, 4)]
    assert book.queue("buy") == [(2, 10, "12.00"), (3, 10, "10.00")]
    assert book.queue("sell") == [(4, 15, "15.00")]


def test_mtl_against_a_market_order_and_a_limit():
    bids = [buy(10), buy(10, at="12"), buy(10, at="9", confirmed=True)]
    book = continuous(reference="12", orders=[*bids, sell(25, kind="MTL")])
    assert (book.queue("buy"), book.queue("sell")) == ([(3, 10, "9.00")], [(4, 5, "12.00")])


def test_market_order_against_two_limits():
    book = continuous(orders=[sell(100, at="10.2"), sell(60, at="10.3")])
    assert trades(book.enter(buy(110))) == [(100, "10.20", 3, 1), (10, "10.30", 3, 2)]
    assert (book.queue("buy"), book.queue("sell")) == ([], [(2, 50, "10.30")])


def test_market_order_against_market_orders():
    book = continuous(orders=[buy(90), buy(10)])
    assert trades(book.enter(sell(170))) == [(90, "10.00", 1, 3), (10, "10.00", 2, 3)]


def test_limit_order_against_a_market_order_and_limits():
    book = continuous(orders=[buy(90), buy(10, at="10.1"), buy(20, at="10.08")])
    made = [(90, "10.10", 1, 4), (10, "10.10", 2, 4), (20, "10.08", 3, 4)]
    assert trades(book.enter(sell(120, at="10"))) == made
    assert book.queue("buy") == book.queue("sell") == []


def test_pegs_follow_the_best_bid_up_and_down():
    """GC §30.1, §30.7"""
    bids = [buy(200, "10.5"), buy(150, kind="peg"), buy(70, kind="peg"), buy(125, "10.5")]
    book = continuous(orders=[*bids, sell(130, "10.9"), sell(350, "10.9"), sell(275, "11")])
    assert book.ids("buy") == [1, 2, 3, 4]
    assert book.enter(buy(200, "10.8")) == [accepted(8), restated(2, "10.80"), restated(3, "10.80")]
    assert book.ids("buy") == [8, 2, 3, 1, 4]
    assert book.enter(buy(100, "10.9")) == [accepted(9), trade(100, "10.90", buy=9, sell=5)]
    assert trades(book.enter(sell(250, "10.8"))) == [(200, "10.80", 8, 10), (50, "10.80", 2, 10)]
    bids = [(1, 200, "10.50"), (4, 125, "10.50"), (2, 100, "10.50"), (3, 70, "10.50")]
    assert book.queue("buy") == bids
    assert book.queue("sell") == [(5, 30, "10.90"), (6, 350, "10.90"), (7, 275, "11.00")]


def test_peg_stops_at_its_additional_limit_and_follows_again():
    """GC §30.2-4"""
    bids = [buy(200, "11.5"), buy(150, "11.6", kind="peg"), buy(70, kind="peg"), buy(125, "10.5")]
    book = continuous(orders=[*bids, sell(130, "11.8"), sell(350, "11.9"), sell(275, "12")])
    book.enter(buy(200, "11.7"))
    assert book.queue("buy")[:3] == [(8, 200, "11.70"), (3, 70, "11.70"), (2, 150, "11.60")]
    assert trades(book.enter(sell(270, "11.7"))) == [(200, "11.70", 8, 9), (70, "11.70", 3, 9)]
    assert book.queue("buy") == [(1, 200, "11.50"), (2, 150, "11.50"), (4, 125, "10.50")]


@on_both
def test_peg_lapses_when_no_limit_order_is_left(market):
    """GC §30.6(a); NC §32.6(a)"""
    book = continuous(market=market, orders=[buy(200, "11.5"), buy(150, "11.6", kind="peg")])
    gone = [accepted(3), trade(200, "11.50", buy=1, sell=3), cancelled(2, "PEG_VOID")]
    assert book.enter(sell(200, "11.5")) == gone
    assert book.enter(buy(150, kind="peg")) == refused("NO_PEG_PRICE")
