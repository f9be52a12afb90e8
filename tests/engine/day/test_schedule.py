from datetime import UTC, datetime

import pytest

from engine.model.events import PhaseChanged
from engine.rulebook.calendar import format_instant, in_utc
from tests.engine.market import (
    TUESDAY,
    Book,
    accepted,
    buy,
    call,
    cancelled,
    continuous,
    expired,
    instant,
    listing,
    on_both,
    phase,
    refused,
    replaced,
    sell,
    text,
    trade,
)

NC = {"market": "newconnect"}
BOND = {**NC, "class": "bond", "nominal": "100"}
TWICE = {**NC, "trading_system": "single-price-twice"}
WEEKLY = {**NC, "trading_system": "single-price-weekly"}


def day(book, until="23:59"):
    changes, exchange = [], book.exchange
    end = instant(until, format_instant(exchange.clock.now)[:10])
    while exchange.next_due() <= end:
        for event in exchange.run_next_due():
            if isinstance(event, PhaseChanged):
                changes.append(f"{format_instant(exchange.clock.now)[11:16]} {event.phase}")
    return ", ".join(changes)


@pytest.mark.parametrize(
    ("keys", "phases"),
    [
        ({}, "09:05 continuous"),
        (NC, "09:00 continuous, 16:50 closing-call, 17:00 trade-at-last"),
        (BOND, "09:00 continuous, 16:50 closing-call, 17:00 opening-call"),
        (TWICE, "11:00 trade-at-last, 11:30 opening-call, 15:00 trade-at-last, 15:30 opening-call"),
        ({**NC, "debut": TUESDAY}, "11:00 continuous, 16:50 closing-call, 17:00 trade-at-last"),
        ({**BOND, "debut": TUESDAY}, "09:00 continuous, 16:50 closing-call, 17:00 opening-call"),
        (
            {**TWICE, "debut": TUESDAY},
            "11:00 trade-at-last, 12:00 opening-call, 15:00 trade-at-last, 15:30 opening-call",
        ),
    ],
)
def test_timetables(keys, phases):
    """GC §2, §3; NC §2, §3.1-2, §17.1"""
    assert day(Book("07:00", **keys)) == f"08:30 opening-call, {phases}, 17:05 closed"


@pytest.mark.parametrize(
    ("monday", "auction_day"),
    [
        ("2027-01-11", "2027-01-13"),
        ("2027-01-04", "2027-01-07"),  # Wednesday is Epiphany
        ("2025-12-22", None),  # Wednesday to Friday are holidays
    ],
)
def test_weekly_single_price_is_on_wednesday_or_the_next_trading_day_that_week(monday, auction_day):
    """NC §3.1(3), §3.7"""
    book, auctions = Book(f"{monday} 07:00", **WEEKLY), []
    for days in range(7):
        book.at(format_instant(instant(f"{monday} 07:00") + days * 86_400_000))
        if "11:00 trade-at-last, 13:00 opening-call" in day(book):
            auctions.append(format_instant(book.exchange.clock.now)[:10])
    assert auctions == ([auction_day] if auction_day else [])


@pytest.mark.parametrize(
    ("evening", "next_opening"),
    [
        ("2027-01-05 18:00", datetime(2027, 1, 7, 7, 30, tzinfo=UTC)),  # Epiphany
        ("2027-01-08 18:00", datetime(2027, 1, 11, 7, 30, tzinfo=UTC)),
        ("2027-03-25 18:00", datetime(2027, 3, 30, 6, 30, tzinfo=UTC)),  # Easter, and summer time
        ("2027-10-29 18:00", datetime(2027, 11, 2, 7, 30, tzinfo=UTC)),  # All Saints, winter time
        ("2026-12-23 18:00", datetime(2026, 12, 28, 7, 30, tzinfo=UTC)),
    ],
)
def test_next_day_follows_holidays_and_daylight_saving(evening, next_opening):
    """GC §3"""
    assert in_utc(Book(evening).instrument.schedule.steps[0].time) == next_opening


@pytest.mark.parametrize(
    ("start", "name"),
    [("08:29", "closed"), ("08:30", "opening-call"), ("09:05", "continuous"), ("17:05", "closed")],
)
def test_venue_started_in_mid_day_is_in_the_scheduled_phase(start, name):
    assert Book(start).instrument.trading.phase == name


def test_closed_market_takes_only_cancels():
    book = continuous(orders=[buy(5, at="10", valid="GTC")])
    book.at("18:00")
    assert book.enter(buy(5, at="10")) == refused("MARKET_CLOSED")
    assert book.modify(1, 4, at="10", valid="GTC") == refused("MARKET_CLOSED")
    assert book.cancel(1) == [cancelled(1, "CANCELLED")]


def test_last_trade_is_the_close_and_the_next_days_reference():
    """GC §54.1, §58"""
    book = continuous(orders=[buy(1, "10.50"), sell(1, "10.50"), buy(1, "11"), sell(1, "11")])
    book.at("17:05")
    assert text(book.instrument.prices.statistics.closing) == "11.00"
    book.at("2027-01-07 08:30")
    assert (book.reference, book.collars) == ("11.00", ("8.80", "13.20"))
    assert book.instrument.prices.statistics.last is None


def test_reference_holds_over_a_day_without_trades():
    """GC §56"""
    book = continuous()
    book.at("17:05")
    assert book.instrument.prices.statistics.closing is None
    book.at("2027-01-07 10:00")
    assert book.reference == "10.00"


def test_closing_auction_sets_the_price_for_trade_at_last():
    """NC §15, §17"""
    book = Book("16:55", **NC, orders=[buy(9, at="10.40"), sell(5, at="10.40")])
    assert book.at("17:00") == [trade(5, at="10.40", buy=1, sell=2), phase("trade-at-last")]
    assert (text(book.instrument.prices.statistics.closing), book.reference) == ("10.40", "10.00")
    assert book.enter(sell(1, at="10.39")) == refused("NOT_AT_LAST_PRICE")
    assert book.enter(sell(1)) == refused("COMBINATION_NOT_ALLOWED")
    assert book.enter(sell(1, "10.40", valid="FoK")) == [accepted(3), trade(1, "10.40", 1, 3)]


def test_better_limits_trade_at_the_last_price_by_price_and_then_time():
    """NC §17.3-4"""
    traded = [buy(1, at="10"), sell(1, at="10")]
    book = continuous(**NC, orders=[*traded, buy(2, "10"), buy(2, "10.20"), sell(9, "10.50")])
    book.at("17:00")
    assert book.modify(5, 9, at="10") == [
        replaced(5),
        trade(2, "10.00", 4, 5),
        trade(2, "10.00", 3, 5),
    ]


def test_trade_at_last_takes_no_orders_on_a_day_without_trades():
    """NC §17.2"""
    assert Book("17:01", **NC).enter(buy(1, at="10")) == refused("NOT_AT_LAST_PRICE")


def test_each_single_price_is_the_reference_for_the_next():
    """NC §11, §12, §13, §64, §67, §68, §69"""
    book = call(**TWICE, orders=[buy(8, at="11"), sell(5, at="11")])
    assert book.at("10:59") == []
    assert book.top == ("11.00", 5)
    assert book.at("11:00") == [trade(5, at="11.00", buy=1, sell=2), phase("trade-at-last")]
    assert book.enter(sell(1, at="11")) == [accepted(3), trade(1, at="11.00", buy=1, sell=3)]
    book.at("11:30")
    assert (book.reference, book.collars) == ("11.00", ("8.80", "13.20"))


def test_single_price_halt_lasts_until_the_next_auction():
    """NC §68.4-6"""
    book = call(**TWICE, orders=[buy(5, "13", confirmed=True), sell(5, "13", confirmed=True)])
    assert book.at("12:00") == [phase("halted")]
    book.modify(2, 5, at="12")
    assert book.at("14:59") == []
    assert book.at("15:00") == [trade(5, at="12.00", buy=1, sell=2), phase("trade-at-last")]


@pytest.mark.parametrize("keys", [NC, TWICE])
def test_debut_has_wide_collars_until_its_first_close(keys):
    """NC §54, §65, §71.2, §72.2"""
    book = Book("10:00", **keys, debut="2027-01-07")
    assert book.enter(buy(1, at="10")) == refused("MARKET_CLOSED")
    book.at("2027-01-08 08:30")
    assert book.collars == ("5.00", "15.00")
    book.enter(buy(1, at="14"))
    book.enter(sell(1, at="14"))
    book.at("2027-01-11 08:30")
    assert book.collars == ("11.20", "16.80")


@on_both
def test_new_tick_waits_for_the_close_cancels_the_orders_and_rounds_the_reference(market):
    """GC §66, §67; NC §70e, §70f"""
    book = continuous(market=market, orders=[buy(5, "10.25", valid="GTC"), sell(1, at="10.25")])
    assert book.run(book.exchange.list_instruments, [listing(market, tick="0.10")]) == []
    assert book.enter(buy(1, at="10.01")) == [accepted(3)]
    assert book.at("17:05")[-2:] == [expired(3), cancelled(1, "TERMS_CHANGED")]
    assert book.reference == "10.30"


def test_weekly_instrument_has_no_auction_just_for_its_debut():
    """NC §3.2, §3.7"""
    assert day(Book("07:00", **WEEKLY, debut=TUESDAY)) == "08:30 opening-call, 17:05 closed"


def test_debut_collars_end_with_a_first_single_price_after_the_debut_day():
    """NC §72.2"""
    book = Book("10:00", **TWICE, debut=TUESDAY)
    book.at("2027-01-07 10:00")
    book.enter(buy(1, at="10"))
    book.enter(sell(1, at="10"))
    book.at("11:00")
    assert book.collars == ("8.00", "12.00")
