import pytest

from tests.engine.market import (
    accepted,
    buy,
    call,
    continuous,
    expired,
    on_both,
    opening,
    phase,
    refused,
    sell,
    trade,
)


@on_both
def test_day_order_expires_at_the_close(market):
    """GC §31, §32; NC §33, §34"""
    book = continuous(market=market, orders=[buy(5, at="10"), buy(5, stop="11")])
    assert expired(1) not in book.at("17:04:59")
    assert book.at("17:05") == [phase("closed"), expired(1), expired(2)]


@on_both
@pytest.mark.parametrize(
    ("until", "last_close"), [("2027-01-07", "2027-01-07"), ("2027-01-10", "2027-01-08")]
)
def test_gtd_order_expires_at_the_last_close_within_its_date(market, until, last_close):
    """GC §12.7, §33; NC §35"""
    book = continuous(market=market, orders=[buy(5, at="10", until=until)])
    assert expired(1) not in book.at(f"{last_close} 17:04")
    assert book.at("17:05") == [phase("closed"), expired(1)]


def test_gtd_date_lies_within_365_days():
    """GC §33.2"""
    book = continuous()
    assert book.enter(buy(5, at="10", until="2027-01-04")) == refused("INVALID_EXPIRY")
    assert book.enter(buy(5, at="10", until="2028-01-06")) == refused("INVALID_EXPIRY")
    assert book.enter(buy(5, at="10", until="2028-01-05")) == [accepted(1)]


@on_both
def test_gtc_order_lasts_365_days(market):
    """GC §34; NC §36"""
    book = continuous(market=market, orders=[buy(5, at="10", valid="GTC")])
    assert expired(1) not in book.at("2028-01-05 17:04")
    assert expired(1) in book.at("17:05")


@on_both
def test_gtt_order_expires_at_its_second_or_at_the_close(market):
    """GC §35; NC §37"""
    book = continuous(
        market=market, orders=[buy(5, "10", until="11:00:05"), buy(5, "10", until="20:00")]
    )
    assert book.at("11:00:04.999") == []
    assert book.at("11:00:05") == [expired(1)]
    assert book.enter(buy(5, at="10", until="11:00:05")) == refused("INVALID_EXPIRY")
    assert book.enter(buy(5, at="10", until="2027-01-07 10:00")) == refused("INVALID_EXPIRY")
    assert book.at("17:05")[-1] == expired(2)


def test_modified_gtt_order_keeps_only_its_new_time():
    """GC §35"""
    book = continuous(orders=[buy(5, at="10", until="11:00")])
    book.modify(1, 5, at="10", until="12:00")
    assert (book.at("11:59"), book.at("12:00")) == ([], [expired(1)])


@on_both
def test_vfa_order_ends_with_the_opening_auction(market):
    """GC §36.1; NC §38.1"""
    book = call(market=market, orders=[buy(8, at="10", valid="VFA"), sell(5, at="10")])
    assert opening(book) == [trade(5, at="10.00", buy=1, sell=2), expired(1), phase("continuous")]


def test_vfa_order_waits_for_a_halt_and_joins_it_by_its_time_of_acceptance():
    """GC §36.2"""
    orders = [buy(5, at="10"), buy(5, at="10", valid="VFA"), buy(5, at="10")]
    book = continuous(orders=[*orders, sell(5, at="13", confirmed=True)])
    assert book.ids("buy") == [1, 3]
    book.enter(buy(1))
    assert book.ids("buy") == [1, 2, 3]
    assert book.at("10:05") == [expired(2), phase("continuous")]


def test_vfc_order_is_a_day_order_on_globalconnect():
    """GC §31.3"""
    book = continuous(orders=[sell(5, at="10")])
    assert book.enter(buy(5, "10", valid="VFC")) == [accepted(2), trade(5, "10.00", buy=2, sell=1)]


def test_vfc_order_passes_over_the_opening_and_ends_with_the_closing_auction():
    """NC §39"""
    book = call(market="newconnect", orders=[buy(8, at="10", valid="VFC"), sell(5, at="10")])
    assert book.at("16:50") == [phase("continuous"), phase("closing-call")]
    assert book.top == ("10.00", 5)
    assert book.at("17:00") == [
        trade(5, "10.00", buy=1, sell=2),
        expired(1),
        phase("trade-at-last"),
    ]
