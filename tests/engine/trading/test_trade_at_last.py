"""Trade at last has one price, and takes orders at it whenever it is shown as open."""

import pytest

from tests.fix_client import check

AT_100 = 'reference_price = "100.00"'


def closed_at(make_floor, kind, price, **file):
    floor = make_floor(kind, AT_100, start="16:55", **file)
    floor.trade(1, price)
    floor.at("17:01")
    return floor


def test_suspension_in_trade_at_last_keeps_its_one_price(make_floor, how):
    """NC §17.2, §17.4"""
    floor = closed_at(make_floor, "NC", "100")
    floor.decide("suspend")
    assert [floor.place(side, 5, "115") for side in (1, 2)] == ["NOT_AT_LAST_PRICE"] * 2
    assert [floor.place(1, 5, "100"), floor.place(2, 3, "100")] == ["waits"] * 2
    floor.reopen(how)
    assert floor.view("top", "tov") == ("100.00", 3)
    floor.decide("resume")
    floor.at("17:05")
    assert floor.traded() == [(1, "100.00"), (3, "100.00")]
    assert floor.view("closing_price") == "100.00"


def test_bond_resumes_trade_at_last_at_the_closing_price(make_floor):
    """BS §53.4-6: of these, only the buy would trade at 100."""
    floor = closed_at(make_floor, "BS", "100")
    floor.decide("suspend")
    floor.trade(5, "101")
    floor.order(floor.three, 2, 2, "99")
    floor.decide("resume")
    assert floor.traded() == [(1, "100.00"), (2, "100.00")]


@pytest.mark.parametrize("extra", ["", "20001=Y"])
def test_close_beyond_the_usual_collars_can_be_traded_at(make_floor, extra):
    """NC §17.2, §59.4(a)"""
    floor = closed_at(make_floor, "NC", "130", venue='chairman = "manual"')
    floor.decide("collars", upper="130")
    floor.decide("end-halt")
    assert [floor.place(side, 5, "130", extra) for side in (1, 2)] == ["waits", "traded"]


def test_close_that_the_automatic_chairman_widened_for_can_be_traded_at(make_floor):
    """NC §17.2"""
    floor = make_floor("NC", AT_100, start="16:55")
    floor.trade(1, "130")
    floor.at("17:00")
    floor.decide("delay", seconds=600)
    floor.at("17:06")
    assert floor.view("phase", "closing_price") == ("trade-at-last", "130.00")
    assert [floor.place(side, 5, "130", "20001=Y") for side in (1, 2)] == ["waits", "traded"]


def test_reference_moved_in_trade_at_last_starts_no_halt(make_floor):
    """NC §17.4"""
    floor = closed_at(make_floor, "NC", "100")
    floor.decide("reference-price", price="50")
    floor.trade(2, "100")
    assert (floor.view("phase"), floor.traded()[-1]) == ("trade-at-last", (2, "100.00"))


def test_bond_with_no_closing_price_has_no_trade_at_last(make_floor):
    """BS §53.1"""
    floor = make_floor("BS", start="16:55")
    floor.quiet()
    floor.at("17:01")
    check(floor.feed.take(), "35=f|625=closed|326=18", "35=h|340=3")
    assert floor.place(1, 1, "100") == "MARKET_CLOSED"


def test_bonds_trade_at_last_ends_when_its_only_trade_is_undone(make_floor):
    """BS §53.1"""
    floor = closed_at(make_floor, "BS", "101")
    floor.post("/api/trades/1/cancel")
    assert floor.view("phase", "closing_price", "reference_price") == ("closed", None, "100.00")


def test_share_with_no_trade_is_shown_as_not_available_in_trade_at_last(make_floor):
    """NC §17.1"""
    floor = make_floor("NC", start="16:55")
    floor.at("17:01")
    assert floor.published("f")[-1].has("625=trade-at-last|326=18")
