"""A series' last day, and the series that takes its place."""

import pytest

from tests.floor import SECOND_SERIES, SERIES

LAST_DAY = "2027-05-20T10:00"
NOVEMBER, SUCCESSOR = "F-OZE_11-27", "F-OZE_05-28"
ANOTHER = f'[[instrument]]\nsymbol = "{NOVEMBER}"\nmarket = "tge-rtpm"\nreference_price = "100"\n'
MAKER = f"""
[[market_maker]]
member = "BRK1"
symbol = "{SERIES}"
presence_percent = "60"
max_spread_percent = "2"
"""


def turn_to(floor, symbol):
    floor.symbol, floor.path = symbol, f"/api/instruments/{symbol}"


def test_invalidating_the_market_reaches_the_series_that_has_just_expired(make_floor, how):
    """TGE §56.4. Its successor starts from November's price, as that then is."""
    floor = make_floor("TGE", start=LAST_DAY, more=ANOTHER)
    floor.trade(5, "101")
    turn_to(floor, NOVEMBER)
    floor.trade(1, "104")
    floor.at("14:10")
    assert floor.get(f"/api/instruments/{SUCCESSOR}")["reference_price"] == "104.00"
    floor.reopen(how)
    floor.post("/api/markets/tge-rtpm/invalidate")
    assert [each["cancelled"] for each in floor.get("/api/trades")] == [True, True]
    assert floor.get(f"/api/instruments/{SERIES}/delivery") == []
    assert floor.get(f"/api/instruments/{SUCCESSOR}")["reference_price"] == "100.00"


def test_successor_has_the_standards_terms(make_floor, how):
    """TGE §21.2(a), §41.3"""
    floor = make_floor("TGE", "max_order_volume = 5\nstatic_collar_percent = 3", LAST_DAY, MAKER)
    floor.reopen(how)
    floor.at("2027-05-25T10:00")
    turn_to(floor, NOVEMBER)
    assert [floor.place(1, each, "91") for each in (100, 101)] == ["waits", "VOLUME_OVER_MAXIMUM"]
    assert floor.record("market-makers", "member", day="2027-05-25") == []


@pytest.mark.parametrize(("price", "traded"), [("104", [(1, "104.00")]), ("108", [])])
def test_halt_open_at_the_close_is_uncrossed_inside_the_collars(make_floor, price, traded):
    """TGE §43.3"""
    floor = make_floor("TGE", start="13:59")
    floor.decide("halt")
    floor.trade(1, price)
    floor.quiet()
    floor.at("14:00")
    assert floor.traded() == traded
    assert {each[625] for each in floor.published("f")} == {"closed"}
    assert floor.view("settlement_price") == ("104.00" if traded else "100.00")


def test_registered_maker_may_not_trade_with_itself_whatever_its_orders_say(make_floor):
    """TGE §21.3"""
    floor = make_floor("TGE", more=MAKER)
    outcomes = [
        floor.place(side, 1, "100", by=by) for by in (floor.two, floor.one) for side in (1, 2)
    ]
    assert outcomes == ["waits", "traded", "waits", "SELF_TRADE"]


def test_expired_series_takes_no_decision_on_its_trading(make_floor):
    """TGE §55"""
    floor = make_floor("TGE", start=LAST_DAY)
    floor.trade(1, "101")
    floor.at("14:10")
    assert floor.status(f"{floor.path}/reference-price", {"price": "50"}) == 409
    assert {each["settlement_price"] for each in floor.get(f"{floor.path}/delivery")} == {"101.00"}


def test_series_without_trades_follows_the_computed_price_of_the_others(make_floor):
    """TGE §45.7, §45.10. November closes first, 4% up, and the Board changes its price."""
    floor = make_floor("TGE", more=ANOTHER)
    floor.decide("delay", seconds=3600)
    turn_to(floor, NOVEMBER)
    floor.trade(1, "104")
    floor.at("14:00")
    floor.decide("settlement-price", price="90")
    floor.at("15:00")
    assert floor.get(f"/api/instruments/{SERIES}")["settlement_price"] == "104.00"
    floor.post("/api/trades/1/cancel")
    assert floor.get(f"/api/instruments/{SERIES}")["settlement_price"] == "100.00"


def test_two_auctions_at_one_instant_are_two_trades_for_the_settlement_price(make_floor):
    """TGE §45.2"""
    floor = make_floor("TGE")
    for price in ("102", "100"):
        floor.decide("halt")
        floor.trade(1, price)
        floor.decide("end-halt")
    floor.at("14:00")
    assert floor.view("settlement_price") == "101.00"


def test_series_closed_early_follows_one_that_closed_later(make_floor):
    """TGE §45.1, §45.7"""
    floor = make_floor("TGE", more=ANOTHER)
    floor.decide("close")
    turn_to(floor, NOVEMBER)
    floor.trade(1, "102")
    floor.trade(1, "104")
    floor.at("14:00")
    floor.post("/api/trades/1/cancel")
    assert floor.get(f"/api/instruments/{SERIES}")["settlement_price"] == "104.00"


def test_method_3_waits_for_the_sessions_end(make_floor):
    """TGE §45.1"""
    floor = make_floor("TGE", more=SECOND_SERIES)
    floor.post("/api/instruments/F-OZE_11-27/close")
    floor.at("13:50:00")
    floor.trade(1, "104.00")
    floor.at("14:01:00")
    assert floor.of("F-OZE_11-27", "settlement_price") == "104.00"


def test_delivery_list_is_final(make_floor):
    """TGE §55"""
    floor = make_floor("TGE", more=SECOND_SERIES, start="2027-05-20T13:50")
    floor.trade(1, "101.00")
    floor.at("2027-06-15T10:00:00")
    assert floor.status(f"{floor.path}/settlement-price", {"price": "50.00"}) == 409


def test_tge_close_in_a_halt_has_no_closing_price(make_floor):
    """TGE §43"""
    floor = make_floor("TGE")
    floor.decide("halt")
    floor.decide("close")
    assert floor.view("closing_price") is None


def test_conditional_cannot_watch_an_expired_series(make_floor):
    """TGE §37.2"""
    floor = make_floor("TGE", more=SECOND_SERIES, start="2027-05-20T13:50")
    floor.at("2027-05-25T10:00:00")
    floor.symbol = "F-OZE_11-27"
    assert floor.place(1, 1, "101.00", f"40=4|99=101.00|20004={SERIES}") == "CONFLICTING_FIELDS"
