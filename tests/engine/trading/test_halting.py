import pytest

from tests.engine.market import (
    Book,
    accepted,
    buy,
    call,
    cancelled,
    continuous,
    expired,
    on_both,
    opening,
    phase,
    refused,
    restated,
    sell,
    text,
    trade,
)

BEYOND = [sell(10, at="11.90"), sell(30, at="12.50", confirmed=True)]


def halted_at_the_upper_collar(**keys):
    book = continuous(orders=BEYOND, **keys)
    book.enter(buy(40, at="12.50", confirmed=True))
    return book


@on_both
def test_order_trades_up_to_the_collar_and_its_remainder_is_rejected(market):
    """GC §63, §64.1; NC §60, §61"""
    book = continuous(market=market, orders=BEYOND)
    assert book.enter(buy(40)) == [
        accepted(3),
        trade(10, at="11.90", buy=3, sell=1),
        cancelled(3, "COLLAR_REACHED"),
        phase("halted"),
    ]
    assert "collar 12.00" in str(book.events[2].cause)
    assert "for 30 within 30 s" in str(book.events[2].cause)


def test_a_trade_at_the_collar_itself_starts_no_halt():
    """GC §45.5"""
    book = continuous(orders=[buy(10, at="8.00")])
    assert book.enter(sell(10)) == [accepted(2), trade(10, at="8.00", buy=1, sell=2)]


def test_remainder_joins_the_book_under_the_other_halting_method():
    """NC §60.1(b), §62"""
    book = continuous(market="newconnect", halting_method="accept-remainder", orders=BEYOND)
    assert book.enter(buy(40)) == [accepted(3), trade(10, "11.90", buy=3, sell=1), phase("halted")]
    assert book.top == ("12.50", 30)


@pytest.mark.parametrize(
    ("moment", "again", "outcome"),
    [
        ("10:00:30", buy(30, at="12.50"), [accepted(4)]),
        ("10:00:31", buy(30, at="12.50"), refused("PRICE_OUTSIDE_COLLARS")),
        ("10:00:10", buy(29, at="12.50"), refused("PRICE_OUTSIDE_COLLARS")),
        ("10:00:10", buy(30, at="12.51"), refused("PRICE_OUTSIDE_COLLARS")),
        ("10:00:10", buy(30, at="12.50", by="B"), refused("PRICE_OUTSIDE_COLLARS")),
    ],
)
def test_same_order_within_30_seconds_confirms_the_remainder(moment, again, outcome):
    """GC §64.2-3"""
    book = halted_at_the_upper_collar()
    book.at(moment)
    assert book.enter(again) == outcome


def test_a_remainder_confirms_one_order():
    """GC §64.2"""
    book = halted_at_the_upper_collar()
    assert book.enter(buy(30, at="12.50")) == [accepted(4)]
    assert book.enter(buy(30, at="12.50")) == refused("PRICE_OUTSIDE_COLLARS")


def test_halt_ends_at_its_review_when_the_book_does_not_cross():
    """GC §64"""
    book = halted_at_the_upper_collar()
    assert book.at("10:04:59") == []
    assert book.at("10:05") == [phase("continuous")]
    assert book.reference == "10.00"


def test_price_inside_the_collars_ends_the_halt_and_leaves_the_reference():
    """GC §43, §64"""
    book = halted_at_the_upper_collar()
    assert [book.enter(each) for each in (buy(5, "11"), sell(5, "11"))] == [
        [accepted(4)],
        [accepted(5)],
    ]
    assert book.at("10:05") == [trade(5, at="11.00", buy=4, sell=5), phase("continuous")]
    assert book.reference == "10.00"


@on_both
def test_reference_moves_to_the_breached_collar_until_the_price_is_inside(market):
    """GC §64.4(a); NC §61.4(a)"""
    book = continuous(market=market, orders=[buy(10, at="6", confirmed=True), sell(10), sell(10)])
    assert book.at("10:05") == []
    assert (book.reference, book.collars) == ("8.00", ("6.40", "9.60"))
    assert book.at("10:10") == [trade(10, at="6.00", buy=1, sell=3), phase("continuous")]
    assert (book.reference, book.collars) == ("6.40", ("5.12", "7.68"))


@on_both
def test_opening_halt_widens_the_collars_until_the_price_is_inside(market):
    """GC §60.4, §62; NC §59"""
    book = call(market=market, orders=[buy(5, "15", confirmed=True), sell(5, "15", confirmed=True)])
    assert opening(book) == [phase("halted")]
    first, second = ("09:10", "09:15") if market == "globalconnect" else ("09:05", "09:10")
    assert book.at(first) == []
    assert (book.reference, book.collars) == ("10.00", ("6.00", "14.00"))
    assert book.at(second) == [trade(5, at="15.00", buy=1, sell=2), phase("continuous")]
    assert (book.reference, book.collars) == ("15.00", ("12.00", "18.00"))


def test_halt_goes_on_while_an_mtl_faces_an_empty_side():
    """GC §28.10, §64.6"""
    book = call(orders=[buy(8, kind="MTL")])
    assert book.at("09:31") == [phase("halted")]
    book.enter(sell(5, at="10.20"))
    assert book.at("09:35") == [trade(5, "10.20", 1, 2), restated(1, "10.20"), phase("continuous")]


def test_halt_waits_for_a_manual_chairman_and_closes_with_no_auction():
    """GC §64.4(c)"""
    book = halted_at_the_upper_collar(chairman="manual")
    book.enter(buy(30, at="12.50"))
    assert book.at("17:05") == [phase("closed"), expired(2), expired(4)]
    assert text(book.instrument.prices.statistics.closing) == "11.90"


def test_halt_merges_into_the_closing_call():
    """NC §60"""
    book = halted_at_the_upper_collar(market="newconnect", chairman="manual")
    book.enter(buy(5, at="11"))
    book.enter(sell(5, at="11"))
    assert book.at("17:00") == [
        phase("closing-call"),
        trade(5, "11.00", 4, 5),
        phase("trade-at-last"),
    ]


def test_closing_price_outside_the_collars_starts_a_halt():
    """NC §57.4, §59"""
    orders = [buy(5, at="13", confirmed=True), sell(5, at="13", confirmed=True)]
    book = Book("16:55", market="newconnect", orders=orders)
    assert book.at("17:00") == [phase("halted")]
    assert book.at("17:05") == [trade(5, "13.00", 1, 2), phase("trade-at-last"), phase("closed")]
