import sys

import pytest

from engine.model.decisions import Suspend
from tests.engine.market import (
    accepted,
    buy,
    call,
    cancelled,
    continuous,
    on_both,
    opening,
    phase,
    refused,
    replaced,
    restated,
    sell,
    text,
    trade,
)


@on_both
def test_stop_waits_unseen_and_enters_after_the_order_that_triggered_it(market):
    """GC §29.3-5; NC §31.3-6"""
    asks = [sell(5, at="10.10"), sell(5, at="10.20"), sell(5, at="10.30")]
    book = continuous(market=market, orders=[*asks, buy(5, stop="10.10")])
    assert book.queue("buy") == []
    assert book.enter(buy(10, at="10.20")) == [
        accepted(5),
        trade(5, at="10.10", buy=5, sell=1),
        trade(5, at="10.20", buy=5, sell=2),
        restated(4),
        trade(5, at="10.30", buy=4, sell=3),
    ]


def test_stops_enter_by_stop_price_then_acceptance_and_a_cascade_queues_behind():
    """GC §29.8-9"""
    stops = [buy(1, stop="10.30"), buy(1, stop="10.20"), buy(1, stop="10.10"), buy(1, stop="10.10")]
    book = continuous(orders=[*stops, sell(1, at="10.20"), sell(9, at="10.30")])
    happened = book.enter(buy(1, at="10.20"))
    assert [event[1] for event in happened if event[0] == "restated"] == [3, 4, 2, 1]


def test_one_sweep_triggers_buy_stops_before_sell_stops():
    """GC §29.8"""
    orders = [sell(1, at="9", stop="9.90"), buy(1, at="10.10", stop="10.10")]
    book = continuous(orders=[*orders, sell(1, at="9.90"), sell(1, at="10.10")])
    assert book.enter(buy(2, at="10.10"))[3:] == [
        restated(2, at="10.10"),
        restated(1, at="9.00"),
        trade(1, at="10.10", buy=2, sell=1),
    ]


@pytest.mark.parametrize(
    "order",
    [
        buy(1, stop="10"),
        sell(1, stop="10"),
        buy(1, "10.10", stop="10.11"),
        sell(1, "9.90", stop="9.89"),
    ],
)
def test_stop_price_must_lie_beyond_the_last_price_and_within_the_limit(order):
    """GC §29.6-7"""
    assert continuous().enter(order) == refused("INVALID_STOP_PRICE")


def test_stop_price_is_held_against_the_last_trade_also_when_modified():
    """GC §29.6, §29.11"""
    book = continuous(orders=[buy(1, at="11"), sell(1, at="11"), sell(1, stop="10.50")])
    assert book.enter(buy(1, stop="10.50")) == refused("INVALID_STOP_PRICE")
    assert book.modify(3, 1, stop="11") == refused("INVALID_STOP_PRICE")


def test_stops_stay_out_of_the_call_and_enter_after_its_auction():
    """GC §29.12-13"""
    book = call(orders=[buy(5, at="10.50"), sell(8, at="10.50"), buy(3, stop="10.50")])
    assert book.top == ("10.50", 5)
    assert opening(book) == [
        trade(5, at="10.50", buy=1, sell=2),
        phase("continuous"),
        restated(3),
        trade(3, at="10.50", buy=3, sell=2),
    ]


def test_stop_triggered_on_the_way_to_a_collar_enters_the_halted_book():
    """GC §64.5"""
    book = continuous(orders=[sell(5, "11"), sell(5, "13", confirmed=True), buy(2, stop="11")])
    assert book.enter(buy(10))[-2:] == [phase("halted"), restated(3)]
    assert book.top == ("13.00", 2)


def test_stop_triggered_by_a_single_price_waits_out_trade_at_last():
    """NC §31.5"""
    orders = [buy(5, at="10.50"), sell(8, at="10.50"), buy(3, stop="10.50")]
    book = call(market="newconnect", trading_system="single-price-twice", orders=orders)
    assert book.at("11:00") == [trade(5, at="10.50", buy=1, sell=2), phase("trade-at-last")]
    assert book.at("11:30") == [phase("opening-call"), restated(3)]


def test_cascade_of_ten_thousand_stops_runs_without_recursion():
    book = continuous(tick="0.0001")
    for step in range(1, 10_001):
        book.enter(buy(1, stop=text(100_000 + step)))
        book.enter(sell(1, at=text(100_001 + step)))
    book.enter(sell(1, at="10.0001"))
    happened = book.enter(buy(1))
    assert sum(event[0] == "restated" for event in happened) == 10_000
    assert (text(book.instrument.prices.statistics.last), book.queue("sell")) == ("11.0001", [])


@pytest.mark.parametrize("waiting", [buy(1, stop="11"), sell(1, at="11", until="16:00")])
def test_an_order_takes_the_same_steps_however_many_others_wait(waiting):
    def lines_run(count):
        book = continuous(orders=[sell(9, at="10")])
        for _ in range(count):
            book.exchange.enter(waiting)
        lines = []

        def tracer(frame, event, argument):
            lines.append(event)
            return tracer

        order, before = buy(1, at="10"), sys.gettrace()
        sys.settrace(tracer)
        book.exchange.enter(order)
        book.exchange.next_due()
        sys.settrace(before)
        return len(lines)

    assert lines_run(100_000) == lines_run(1)


@on_both
def test_pegs_lapse_in_a_halt_and_in_a_suspension(market):
    """GC §30.6; NC §32.6"""
    orders = [buy(5, at="10"), buy(5, kind="peg"), sell(5, at="13", confirmed=True)]
    halting = continuous(market=market, orders=orders).enter(buy(1))
    assert halting[-2:] == [phase("halted"), cancelled(2, "PEG_VOID")]
    suspending = continuous(market=market, orders=orders).decide(Suspend())
    assert suspending == [phase("suspended"), cancelled(2, "PEG_VOID")]


def test_sell_peg_follows_a_cancelled_best_offer_up():
    """GC §30.1"""
    book = continuous(orders=[sell(5, at="10.10"), sell(5, at="10.20"), sell(5, kind="peg")])
    assert book.cancel(1) == [cancelled(1, "CANCELLED"), restated(3, at="10.20")]


@on_both
def test_peaks_trade_first_then_hidden_parts_by_acceptance(market):
    """GC §40.2-5; NC §43.2-5"""
    icebergs = [sell(5000, at="10", disclosed=100), sell(5000, at="10", disclosed=200)]
    book = continuous(market=market, orders=[*icebergs, sell(50, at="10")])
    assert book.enter(buy(100, at="10")) == [accepted(4), trade(100, "10.00", buy=4, sell=1)]
    assert book.ids("sell") == [2, 3, 1]
    assert book.enter(buy(5300, at="10")) == [
        accepted(5),
        trade(200, at="10.00", buy=5, sell=2),
        trade(50, at="10.00", buy=5, sell=3),
        trade(100, at="10.00", buy=5, sell=1),
        trade(4800, at="10.00", buy=5, sell=1),
        trade(150, at="10.00", buy=5, sell=2),
    ]
    assert book.queue("sell") == [(2, 200, "10.00")]


def test_last_part_of_an_iceberg_is_shown_as_it_is():
    """GC §40.2, §40.11"""
    book = continuous(orders=[sell(5000, at="10", disclosed=100), buy(4970, at="10")])
    assert book.queue("sell") == [(1, 30, "10.00")]


def test_hidden_quantity_sets_the_price_but_is_not_published():
    """GC §40.7-8"""
    book = call(orders=[buy(5000, at="10.20", disclosed=100), sell(300, at="9.80")])
    assert book.top == ("10.20", 100)
    assert opening(book)[:2] == [trade(100, "10.20", buy=1, sell=2), trade(200, "10.20", 1, 2)]


def test_fok_counts_hidden_quantity():
    """GC §38"""
    book = continuous(orders=[sell(5000, at="10", disclosed=100)])
    assert book.enter(buy(5000, valid="FoK"))[-1] == trade(4900, at="10.00", buy=2, sell=1)


@pytest.mark.parametrize(
    ("keys", "least_shown", "least"),
    [
        ({}, 10, 5000),
        ({"trading_unit": 5}, 50, 5000),
        ({"market": "newconnect"}, 10, 5000),
        ({"market": "newconnect", "currency": "EUR"}, 10, 1000),
    ],
)
def test_iceberg_has_a_minimum_size_and_value(keys, least_shown, least):
    """GC §40.6, §40.10; NC §43.6, §43.10, §70d"""
    book, unit = continuous(**keys), keys.get("trading_unit", 1)
    assert book.enter(buy(least, "10", disclosed=least_shown - unit)) == refused("INVALID_ICEBERG")
    assert book.enter(buy(least - unit, "10", disclosed=least_shown)) == refused("INVALID_ICEBERG")
    assert book.enter(buy(least, "10", disclosed=least_shown)) == [accepted(1)]


def test_iceberg_below_the_minimum_value_may_change_all_but_volume_and_limit():
    """GC §40.12"""
    book = continuous(orders=[buy(6000, at="10", disclosed=100), sell(2000, at="10")])
    assert book.modify(1, 6000, at="10.01", disclosed=100) == refused("INVALID_ICEBERG")
    assert book.modify(1, 6999, at="10", disclosed=100) == refused("INVALID_ICEBERG")
    assert book.modify(1, 6000, at="10", disclosed=50) == [replaced(1)]
    assert book.modify(1, 7000, at="10", disclosed=50) == [replaced(1)]
