from datetime import date, time

import pytest

from engine.model import decisions
from engine.model.order_details import OrderData
from engine.rulebook.vocabulary import OrderType
from tests.engine.market import (
    Book,
    accepted,
    buy,
    call,
    cancelled,
    continuous,
    expired,
    instant,
    on_both,
    phase,
    refused,
    scaled,
    sell,
    text,
    trade,
)

NOT_POSSIBLE = refused("DECISION_NOT_POSSIBLE")
CROSSED_ABOVE = [buy(5, at="13", confirmed=True), sell(5, at="13", confirmed=True)]


def halted(**keys):
    book = continuous(orders=[CROSSED_ABOVE[1], CROSSED_ABOVE[0], buy(5, at="13")], **keys)
    assert book.instrument.trading.phase == "halted"
    return book


@pytest.mark.parametrize(
    ("decision", "reference"),
    [
        (decisions.MoveReference(scaled("12")), "12.00"),
        (decisions.SetCollars(upper=scaled("13")), "10.00"),
        (decisions.SetCollarWidth(scaled("30")), "10.00"),
        (decisions.SetCollarWidth(), "10.00"),
    ],
)
def test_halt_can_be_ended_once_the_price_is_inside_the_collars(decision, reference):
    """GC §52.4, §64.4(a-b); NC §51.4, §61.4"""
    book = halted(chairman="manual")
    assert book.decide(decisions.EndHalt()) == NOT_POSSIBLE
    assert "13.00 is outside the collars 8.00-12.00" in book.refusal
    assert book.decide(decision) == []
    assert book.decide(decisions.EndHalt()) == [trade(5, "13.00", 3, 1), phase("continuous")]
    assert book.reference == reference
    assert book.decide(decisions.EndHalt()) == NOT_POSSIBLE


def test_extended_halt_is_reviewed_later_or_not_at_all():
    """GC §63.2"""
    book = halted()
    book.decide(decisions.ExtendHalt(60))
    assert book.at("10:05:59") == []
    assert book.at("10:06")[-1] == phase("continuous")
    book = halted()
    book.decide(decisions.ExtendHalt())
    assert book.at("17:00") == []


def test_changed_collars_hold_through_their_day():
    """GC §52.3"""
    book = continuous()
    book.decide(decisions.SetCollarWidth(scaled("5"), until=date(2027, 1, 7)))
    book.at("2027-01-07 10:00")
    assert book.collars == ("9.50", "10.50")
    book.at("2027-01-08 10:00")
    assert book.collars == ("8.00", "12.00")
    book.decide(decisions.SetCollarWidth())
    assert book.enter(buy(1, at="500")) == [accepted(1)]
    book.decide(decisions.RestoreCollars())
    assert book.collars == ("8.00", "12.00")


def test_chairman_closes_without_an_opening_price():
    """GC §62.4(b); NC §59.4(b)"""
    book = call(orders=CROSSED_ABOVE, chairman="manual")
    book.at("10:00")
    assert book.decide(decisions.CloseTrading()) == [phase("closed"), expired(1), expired(2)]
    assert (
        book.instrument.prices.statistics.opening
        is book.instrument.prices.statistics.closing
        is None
    )
    assert book.at("2027-01-07 08:30") == [phase("opening-call")]


def test_chairman_closes_a_halt_at_the_last_closing_price():
    """GC §64.4(c)"""
    book = halted()
    book.decide(decisions.CloseTrading())
    assert text(book.instrument.prices.statistics.closing) == "10.00"


def test_new_reference_price_between_days_voids_the_orders():
    """GC §54.2-6"""
    book = continuous(orders=[buy(5, at="10", valid="GTC")])
    book.at("18:00")
    assert book.decide(decisions.MoveReference(scaled("5"))) == [cancelled(1, "TERMS_CHANGED")]
    book.at("2027-01-08 08:30")
    assert (book.reference, book.collars) == ("5.00", ("4.00", "6.00"))


@pytest.mark.parametrize("keys", [{"class": "etf"}, {"market": "newconnect"}])
def test_suspension_with_order_entry_shows_top_and_resumes_with_an_auction(keys):
    """GC §6, §11.5, §21.12, §69b; NC §6, §25.11"""
    book = continuous(**keys, orders=[buy(5, at="10.50")])
    assert book.decide(decisions.Suspend()) == [phase("suspended")]
    assert book.enter(sell(5, at="10.20")) == [accepted(2)]
    assert book.top == ("10.20", 5)
    assert book.decide(decisions.Resume()) == [trade(5, "10.20", 1, 2), phase("continuous")]


def test_suspension_without_order_entry_takes_only_cancels():
    """GC §21.12, §51.7"""
    book = continuous(orders=[buy(5, at="10")])
    book.decide(decisions.Suspend(order_entry=False))
    assert book.enter(buy(5, at="10")) == book.modify(1, 4, "10") == refused("INSTRUMENT_SUSPENDED")
    assert book.cancel(1) == [cancelled(1, "CANCELLED")]
    assert book.at("2027-01-07 10:00") == [phase("closed"), phase("suspended")]


def test_opening_auction_missed_in_a_suspension_is_held_on_resumption():
    """GC §6.2, §55"""
    book = call(orders=[buy(5, at="11"), sell(5, at="11")])
    book.decide(decisions.Suspend())
    assert book.at("12:00") == []
    assert book.decide(decisions.Resume()) == [trade(5, "11.00", 1, 2), phase("continuous")]
    assert book.reference == "11.00"


def test_phase_can_be_extended():
    """GC §3.3, §6.2"""
    book = call()
    book.decide(decisions.DelayPhase(600))
    assert (book.at("09:14:59"), book.at("09:15")) == ([], [phase("continuous")])
    book.decide(decisions.DelayPhase(3600))
    assert (book.at("18:04"), book.at("18:05")) == ([], [phase("closed")])
    assert book.decide(decisions.DelayPhase(86_400)) == NOT_POSSIBLE


@on_both
def test_coming_day_can_be_cancelled(market):
    """GC §4; NC §4"""
    book = continuous(market=market)
    assert book.decide(decisions.ChangeHours(date(2027, 1, 5))) == NOT_POSSIBLE
    book.decide(decisions.ChangeHours(date(2027, 1, 7)))
    book.at("18:00")
    assert book.at("2027-01-08 08:30") == [phase("opening-call")]


def test_coming_days_hours_can_be_changed():
    """GC §3.4"""
    book, thursday = Book("18:00"), date(2027, 1, 7)
    assert book.decide(decisions.ChangeHours(thursday, (time(9), time(13)))) == NOT_POSSIBLE
    book.decide(decisions.ChangeHours(thursday, (time(9), time(10), time(13))))
    assert book.at("2027-01-07 08:59") == []
    assert book.at("13:00") == [phase("opening-call"), phase("continuous"), phase("closed")]


@on_both
def test_kinds_of_order_can_be_barred_for_a_time(market):
    """GC §21.10; NC §25.9"""
    book = continuous(market=market)
    book.decide(decisions.RestrictOrders(types=(OrderType.MO,)))
    assert book.enter(buy(1)) == refused("ORDER_RESTRICTED")
    book.at("2027-01-07 10:00")
    assert book.enter(buy(1)) == [accepted(1)]


@on_both
def test_suspended_member_loses_its_orders_and_can_enter_none(market):
    """GC §17; NC §21"""
    book = continuous(market=market, orders=[buy(1, "10", by="A"), buy(1, "10", by="B")])
    suspension = decisions.SuspendMember("A", until=instant("11:00"))
    assert book.run(book.exchange.decide, suspension) == [cancelled(1, "MEMBER_SUSPENDED")]
    assert book.enter(buy(1, at="10", by="A")) == refused("MEMBER_SUSPENDED")
    book.at("11:00")
    assert book.enter(buy(1, at="10", by="A")) == [accepted(3)]


def test_one_direct_access_client_can_be_suspended():
    """GC §17.1(2)"""
    direct, other = (OrderData(client=code, direct_access=True) for code in (b"77", b"78"))
    book = continuous(orders=[buy(1, at="10", data=direct), buy(1, at="10", data=other)])
    suspension = decisions.SuspendMember("A", b"77")
    assert book.run(book.exchange.decide, suspension) == [cancelled(1, "MEMBER_SUSPENDED")]
    assert book.enter(buy(1, at="10", data=direct)) == refused("MEMBER_SUSPENDED")
    assert book.enter(buy(1, at="10", data=other)) == [accepted(3)]
    book.run(book.exchange.decide, decisions.ReinstateMember("A", b"77"))
    assert book.enter(buy(1, at="10", data=direct)) == [accepted(4)]


def test_board_cancels_orders():
    """GC §21.11"""
    book = continuous(orders=[buy(1, at="10"), buy(1, stop="11"), buy(1, at="10", by="B")])
    assert book.run(book.exchange.decide, decisions.CancelOrders(member="A")) == [
        cancelled(1, "CANCELLED_BY_EXCHANGE"),
        cancelled(2, "CANCELLED_BY_EXCHANGE"),
    ]
