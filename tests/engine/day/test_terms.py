"""An instrument's terms follow what they come from."""

import pytest

from tests.fix_client import check
from tests.floor import outcome

ACTIONS = "/api/instruments/X/corporate-actions"
TODAY = {"last_day": "2027-01-05"}
THURSDAY = "2027-01-07T10:00"
LIQUID = 'tick = "0.1"\nliquid = true\nmin_block_value = "400000"\nreference_price = "100.00"'
WEEKLY = 'trading_system = "single-price-weekly"'


def test_maximum_volume_follows_the_issue_through_a_split(make_floor, how):
    """NC §71.1: 2% of 1,000,000,000."""
    floor = make_floor("NC", 'reference_price = "0.20"\nissued = 100000000')
    floor.post(ACTIONS, {"kind": "split", "old_shares": 1, "new_shares": 10, **TODAY})
    floor.at(THURSDAY)
    floor.reopen(how)
    assert floor.place(1, 3_000_000, "0.02") == "waits"
    floor.decide("lift-collars")
    floor.post(
        ACTIONS,
        {"kind": "reverse-split", "old_shares": 10, "new_shares": 1, "last_day": "2027-01-07"},
    )
    floor.at("2027-01-08T10:00")
    floor.decide("lift-collars")
    assert floor.place(1, 2_000_001, "0.01") == "VOLUME_OVER_MAXIMUM"


def test_bonus_shares_join_the_issue_on_their_first_day(make_floor):
    """NC §71.1"""
    floor = make_floor("NC", 'reference_price = "0.04"\nissued = 100000000')
    bonus = {"kind": "bonus-shares", "old_shares": 1, "new_shares": 1, "resumes": "2027-01-08"}
    floor.post(ACTIONS, {**bonus, **TODAY})
    floor.at(THURSDAY)
    assert floor.place(1, 4_000_000, "0.02") == "VOLUME_OVER_MAXIMUM"
    floor.at("2027-01-08T10:00")
    assert floor.place(1, 4_000_000, "0.02") == "waits"


def test_bonds_maximums_follow_its_nominal(make_floor):
    """NC §74.1: 500 bonds from a nominal of 100, and 1,000 below it."""
    floor = make_floor("CAT", 'instalments = { 2027-01-15 = "25" }')
    assert floor.place(1, 501, "100") == "VOLUME_OVER_MAXIMUM"
    floor.at("2027-01-18T10:00")
    assert [floor.place(1, each, "100") for each in (1000, 1001)] == [
        "waits",
        "VOLUME_OVER_MAXIMUM",
    ]


def list_right(floor, **keys):
    """At (100 - 20) / 1. The floor then trades the right."""
    issue = {"symbol": "X", "issue_price": "20", "old_shares": 1, "new_shares": 1}
    right = {"symbol": "R", "market": "newconnect", "class": "subscription-right"}
    floor.symbol, floor.path = "R", "/api/instruments/R"
    return floor.post("/api/instruments", {**right, "rights_of": issue, **keys})


def test_right_has_its_shares_tick_and_minimums(make_floor, how):
    """NC §49e.1, §70b.2, §128c.2"""
    floor = make_floor("NC", LIQUID)
    assert list_right(floor)["tick"] == "0.10"
    floor.reopen(how)
    floor.trade(1, "80")
    assert [outcome(floor.block(each, "80")) for each in (4999, 5000)] == [
        "VALUE_BELOW_MINIMUM",
        "traded",
    ]
    assert [outcome(floor.cross(each, "80")) for each in (4999, 5000)] == [
        "VALUE_BELOW_MINIMUM",
        "traded",
    ]


def test_right_follows_its_share_into_another_system_and_tick(make_floor, how):
    """NC §2.2, §70b.2"""
    floor = make_floor("NC", f'{LIQUID}\ntrading_system = "single-price-twice"')
    assert list_right(floor)["phase"] == "opening-call"
    floor.post(ACTIONS, {"kind": "trading-system", "trading_system": "continuous", **TODAY})
    floor.post(ACTIONS, {"kind": "tick-change", "tick": "0.5", **TODAY})
    floor.reopen(how)
    floor.at(THURSDAY)
    assert floor.view("phase", "tick") == ("continuous", "0.50")


def test_right_keeps_a_term_that_it_was_given(make_floor):
    assert list_right(make_floor("NC", LIQUID), tick="0.05")["tick"] == "0.05"


@pytest.mark.parametrize("keys", [{}, {"debut": "2027-01-05"}])
def test_rights_first_day_is_ordinary_but_has_no_block_before_a_trade(make_floor, keys):
    """NC §3.2, §125.2a"""
    floor = make_floor("NC", LIQUID)
    assert list_right(floor, **keys)["phase"] == "continuous"
    assert outcome(floor.block(5000, "80")) == "NOT_ELIGIBLE"
    floor.trade(1, "80")
    assert outcome(floor.block(5000, "80")) == "traded"


def test_weekly_auction_moves_from_a_cancelled_day_to_the_next(make_floor, how):
    """NC §3.7"""
    floor = make_floor("NC", WEEKLY, start="2027-01-12T10:00")
    floor.decide("cancel-day", day="2027-01-13")
    floor.at("2027-01-14T10:00")
    floor.reopen(how)
    floor.trade(1, "10")
    floor.at("11:00")
    assert floor.traded() == [(1, "10.00")]
    floor.at("2027-01-15T11:00")
    assert floor.view("phase") == "opening-call"


@pytest.mark.parametrize(
    ("debut", "day"), [("2027-01-06", "2027-01-07"), ("2027-01-07", "2027-01-08")]
)
def test_debut_timetable_is_that_of_the_first_day_that_trades(make_floor, debut, day):
    """NC §3.2: the 6th is a holiday, and here the 7th is cancelled."""
    floor = make_floor("NC", f"debut = {debut}")
    if debut == "2027-01-07":
        floor.decide("cancel-day", day=debut)
    floor.at(f"{day}T10:59")
    assert floor.view("phase") == "opening-call"
    floor.at("2027-01-11T10:00")
    assert floor.view("phase") == "continuous"


def test_dividend_and_rights_of_one_day_both_show(make_floor):
    """NC §92a.2, §108.2"""
    floor = make_floor("NC")
    floor.post(ACTIONS, {"kind": "cash-dividend", "dividend": "1", **TODAY})
    floor.post(ACTIONS, {"kind": "rights", "old_shares": 1, "new_shares": 1, **TODAY})
    floor.at(THURSDAY)
    assert floor.view("marker") == "bd,bp"
    check(floor.published("f")[-1:], "292=A C|58=reference_price=9.00 marker=bd,bp")


def test_dividend_in_a_foreign_currency_is_converted(make_floor):
    """NC §110.3: EUR 0.25 at 4.3217 is PLN 1.080425."""
    floor = make_floor("NC")
    dividend = {"kind": "cash-dividend", "dividend": "0.25", "currency": "EUR", **TODAY}
    assert floor.status(ACTIONS, dividend) == 422
    assert floor.status(ACTIONS, {**dividend, "currency": "PLN", "exchange_rate": "2"}) == 422
    floor.post(ACTIONS, {**dividend, "exchange_rate": "4.3217"})
    floor.at(THURSDAY)
    assert floor.view("reference_price") == "8.92"


def test_scheduled_action_can_be_withdrawn_until_it_takes_effect(make_floor, how):
    floor = make_floor("NC")
    split = floor.post(ACTIONS, {"kind": "split", "old_shares": 1, "new_shares": 2, **TODAY})
    dividend = floor.post(ACTIONS, {"kind": "cash-dividend", "dividend": "1", **TODAY})
    floor.reopen(how)
    assert floor.post(f"{ACTIONS}/{split['id']}/withdraw") == [dividend]
    assert "is withdrawn" in floor.news()
    floor.at("17:05")
    assert floor.status(f"{ACTIONS}/{dividend['id']}/withdraw") == 409
    assert floor.view("reference_price") == "9.00"


@pytest.mark.parametrize("moment", ["10:00", THURSDAY])
def test_trading_system_that_the_edited_market_lacks_is_given_up(make_floor, moment):
    floor = make_floor("NC")
    floor.post(ACTIONS, {"kind": "trading-system", "trading_system": "single-price-twice", **TODAY})
    floor.at(moment)
    floor.restart(
        (floor.directory / "venue.toml").read_text().replace("newconnect", "globalconnect")
    )
    floor.at("2027-01-08T10:00")
    assert floor.view("market", "phase") == ("globalconnect", "continuous")


def test_rights_reference_follows_the_shares_last_close(make_floor, how):
    """NC §73.3"""
    floor = make_floor("NC")
    floor.schedule("rights", last_day="2027-01-05", old_shares=1, new_shares=1, issue_price="4.00")
    floor.list_right(debut="2027-01-07")
    floor.trade(10, "12.00")
    floor.reopen(how)
    floor.at("2027-01-07T08:40:00")
    assert floor.of("R", "reference_price") == "4.00"  # (12 - 4) / 2


def test_rights_reference_follows_a_cancelled_close(make_floor):
    """NC §73.3"""
    floor = make_floor("NC")
    floor.schedule("rights", last_day="2027-01-05", old_shares=1, new_shares=1, issue_price="4.00")
    floor.trade(10, "12.00")
    floor.at("17:06:00")
    floor.list_right(debut="2027-01-07")
    floor.post("/api/trades/1/cancel")
    floor.at("2027-01-07T08:40:00")
    assert floor.of("R", "reference_price") == "3.00"


@pytest.mark.parametrize("first", [0, 1])
def test_rights_price_with_a_dividend_that_day(make_floor, first):
    """NC §73.3"""
    floor = make_floor("NC")
    for kind, keys in [
        ("rights", {"old_shares": 1, "new_shares": 1, "issue_price": "4.00"}),
        ("cash-dividend", {"dividend": "1.00"}),
    ][:: 1 - 2 * first]:
        floor.schedule(kind, last_day="2027-01-05", **keys)
    floor.trade(10, "10.00")
    floor.at("17:06:00")
    assert floor.list_right()["reference_price"] == "3.00"


def test_right_to_shares_is_not_priced_as_a_subscription_right(make_floor):
    """NC §2.3, §54.1"""
    floor = make_floor("NC", 'tick = "0.05"')
    body = {
        "symbol": "R",
        "market": "newconnect",
        "class": "right-to-shares",
        "reference_price": "9.00",
        "rights_of": {"symbol": "X", "issue_price": "4.00", "old_shares": 1, "new_shares": 1},
    }
    status, view = floor.http("POST", "/api/instruments", body)
    assert (status, view.get("reference_price"), view.get("tick")) == (200, "9.00", "0.05")


def test_right_is_quoted_in_its_shares_currency(make_floor):
    """NC §73.3"""
    floor = make_floor("NC", 'currency = "EUR"')
    assert floor.list_right()["currency"] == "EUR"


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "tick-change", "tick": "0.05"},
        {"kind": "trading-system", "trading_system": "single-price-twice"},
    ],
)
def test_a_rights_own_change_is_kept(make_floor, keys):
    """NC §2.2"""
    floor = make_floor("NC")
    floor.list_right()
    status = floor.http(
        "POST", "/api/instruments/R/corporate-actions", {"last_day": "2027-01-05", **keys}
    )[0]
    floor.at("2027-01-07T10:00:00")
    assert status == 200 and (floor.of("R", "tick"), floor.of("R", "phase")) != (
        "0.01",
        "continuous",
    )


@pytest.mark.parametrize("kind", ["CAT", "BS", "ETF", "TGE"])
def test_a_fixed_tick_takes_no_liquidity_band(make_floor, kind):
    """NC §70c"""
    floor = make_floor(kind)
    assert (
        floor.status(
            f"{floor.path}/corporate-actions",
            {"kind": "tick-change", "last_day": "2027-01-05", "liquidity_band": 1},
        )
        == 409
    )


def test_changed_hours_that_fit_the_timetable_no_more_are_announced_as_dropped(make_floor):
    """NC §3.8"""
    floor = make_floor("NC")
    floor.decide("hours", day="2027-01-07", times=["12:30", "13:00", "16:50", "17:00", "17:05"])
    floor.schedule("trading-system", **TODAY, trading_system="single-price-twice")
    floor.at("17:06")
    assert "the hours on 2027-01-07 are the usual ones" in floor.news()
