"""References and collars follow from the trades that stand and the decisions in force."""

import pytest

from tests.fix_client import check

AT_100 = 'reference_price = "100.00"'
AT_150 = 'reference_price = "150.00"'
THURSDAY = "2027-01-07T08:40"


def cancel_all_trades(floor):
    for trade in floor.get("/api/trades"):
        floor.post(f"/api/trades/{trade['id']}/cancel")


def test_decided_reference_outlasts_the_invalidation_of_the_day(make_floor, how):
    """GC §54.5"""
    floor = make_floor("GC", AT_100, start="08:40")
    floor.decide("reference-price", price="50")
    floor.at("10:00")
    floor.trade(1, "51")
    floor.at("17:10")
    floor.reopen(how)
    floor.decide("invalidate")
    floor.at(THURSDAY)
    assert floor.prices() == ("50.00", "40.00", "60.00")


def test_reference_set_in_the_opening_call_voids_the_orders_of_earlier_days(make_floor):
    """GC §54.6"""
    floor = make_floor("GC", AT_100)
    floor.order(floor.one, 1, 5, "99", "59=1", id="OLD")
    floor.at(THURSDAY)
    floor.order(floor.one, 1, 5, "81", id="TODAY")
    floor.decide("reference-price", price="50")
    check(floor.one.take(), "150=4|11=OLD|58=TERMS_CHANGED*")
    assert floor.book("X") == [[("81.00", 5)], []]


@pytest.mark.parametrize(
    ("kind", "keys", "traded", "decided"),
    [
        ("CAT", "", "10:00", "17:01"),
        ("NC", 'trading_system = "single-price-twice"', "10:00", "12:00"),
    ],
)
def test_reference_set_for_the_next_opening_outlasts_the_close(
    make_floor, kind, keys, traded, decided
):
    """GC §54.5; NC §52, §64"""
    floor = make_floor(kind, f"{AT_100}\n{keys}", start=traded)
    floor.trade(1, "101")
    floor.at(decided)
    floor.decide("reference-price", price="95")
    floor.at(THURSDAY)
    assert floor.view("reference_price") == "95.00"


def test_bonds_close_is_undone_in_the_call_that_follows_it(make_floor, how):
    """NC §83.4"""
    floor = make_floor("CAT", 'reference_price = "60.00"', start="16:55")
    floor.trade(1, "72")
    floor.at("17:01")
    assert floor.prices() == ("72.00", "57.00", "87.00")
    floor.reopen(how)
    floor.post("/api/trades/1/cancel")
    assert floor.prices() == ("60.00", "45.00", "75.00")


def test_debut_collars_return_when_the_first_close_is_undone(make_floor):
    """NC §71.2. The debut day had no trade."""
    floor = make_floor("NC", f"{AT_100}\ndebut = 2027-01-05")
    floor.at("2027-01-07T10:00")
    floor.trade(1, "100")
    floor.at("17:10")
    assert floor.prices() == ("100.00", "80.00", "120.00")
    floor.decide("invalidate")
    assert floor.prices() == ("100.00", "50.00", "150.00")


def test_reference_that_a_halt_moved_returns_when_its_trades_are_undone(make_floor):
    """GC §64.4(a), §76.4"""
    floor = make_floor("GC", AT_100)
    floor.decide("halt")
    floor.trade(1, "130")
    floor.at("10:05")
    assert floor.prices() == ("120.00", "96.00", "144.00")
    cancel_all_trades(floor)
    assert floor.prices() == ("100.00", "80.00", "120.00")


def test_undoing_the_opening_leaves_a_later_decision_in_force(make_floor):
    """GC §52.4, §76.4"""
    floor = make_floor("GC", AT_100, start="08:40")
    floor.trade(1, "105")
    floor.at("10:00")
    floor.decide("reference-price", price="110")
    floor.decide("collars", lower="108", upper="112")
    cancel_all_trades(floor)
    assert floor.prices() == ("110.00", "108.00", "112.00")


@pytest.mark.parametrize(
    ("action", "traded", "after"),
    [
        ({"kind": "split", "old_shares": 1, "new_shares": 9}, "0.08", ("0.01", "pw")),
        ({"kind": "bonus-shares", "old_shares": 1, "new_shares": 8}, "0.08", ("0.01", None)),
    ],
)
def test_suspension_below_a_grosz_goes_with_the_close_that_caused_it(
    make_floor, action, traded, after
):
    """NC §101.2, §117j.2: 0.08 / 9 is below 0.01, and 0.10 / 9 is not."""
    floor = make_floor("NC", 'reference_price = "0.10"')
    floor.trade(1, traded)
    floor.post(f"{floor.path}/corporate-actions", {**action, "last_day": "2027-01-05"})
    floor.at("17:10")
    assert "trading is suspended" in floor.news()
    floor.decide("invalidate")
    floor.at(THURSDAY)
    assert floor.view("phase", "reference_price", "marker") == ("opening-call", *after)


def test_decided_static_collars_outlast_a_dynamic_halt(make_floor, how):
    """BS §88.8(a)"""
    floor = make_floor("BS")
    floor.decide("collars", lower="90", upper="110")
    for price in ("102", "104", "107"):
        floor.trade(1, price)
    assert floor.view("phase") == "halted"
    floor.reopen(how)
    floor.at("10:01")
    assert (floor.traded()[-1], floor.view("phase")) == ((1, "107.00"), "continuous")
    assert floor.prices() == ("100.00", "90.00", "110.00")


def test_reference_decided_in_a_basic_halt_outlasts_it(make_floor):
    """BS §86.9"""
    floor = make_floor("BS")
    floor.decide("lift-collars", dynamic=True)
    floor.trade(1, "106")
    floor.decide("reference-price", price="103")
    floor.post("/api/orders/cancel", {"member": "BRK1"})
    floor.at("10:05")
    assert (floor.view("phase"), floor.prices()) == ("continuous", ("103.00", "98.00", "108.00"))


def test_decisions_made_while_closed_outlast_a_new_plan_for_the_day(make_floor):
    """GC §6.2, §52.3"""
    floor = make_floor("GC", AT_100, start="07:00")
    floor.decide("collars", lower="95", upper="105")
    floor.decide("delay", seconds=600)
    floor.post(f"{floor.path}/corporate-actions", {"kind": "delisting", "last_day": "2027-02-01"})
    floor.at("08:39")
    assert floor.view("phase") == "closed"
    floor.at("08:40")
    assert (floor.view("phase"), floor.prices()) == ("opening-call", ("100.00", "95.00", "105.00"))


def test_testers_halt_on_tge_ends_only_inside_the_dynamic_collars(make_floor):
    """TGE §49.1, §49.5, §53"""
    floor = make_floor("TGE", AT_150, venue='chairman = "manual"')
    floor.decide("halt")
    floor.trade(1, "164")
    floor.at("10:02")
    assert floor.status(f"{floor.path}/end-halt") == 409
    floor.decide("collars", upper="164", dynamic=True)
    floor.decide("end-halt")
    assert floor.traded() == [(1, "164.00")]
    assert floor.view("dynamic_lower_collar", "dynamic_upper_collar") == ("155.80", "172.20")


def test_lone_cross_is_the_days_first_and_last_trade(make_floor):
    """NC §49.2, §57.9"""
    floor = make_floor("NC", AT_100)
    floor.cross(100, "104")
    assert floor.view("opening_price", "reference_price") == ("104.00", "100.00")
    floor.at("17:05")
    assert floor.view("closing_price", "reference_price") == ("104.00", "104.00")


def test_static_collars_on_tge_bound_new_limits_and_start_no_halt(make_floor):
    """TGE §48.3, §49.4"""
    floor = make_floor("TGE")
    floor.order(floor.two, 2, 1, "104")
    floor.decide("collars", upper="103")
    assert floor.place(1, 1, "104") == "PRICE_OUTSIDE_COLLARS"
    assert floor.place(1, 1, None, "59=3") == "traded"


def test_tick_change_ends_the_collars_that_were_set_on_the_old_tick(make_floor):
    """GC §53"""
    floor = make_floor("GC", start="17:10")
    floor.decide("collars", lower="9.01", upper="10.99")
    change = {"kind": "tick-change", "tick": "0.05", "last_day": "2027-01-05"}
    floor.post(f"{floor.path}/corporate-actions", change)
    assert floor.prices() == ("10.00", "8.00", "12.00")
