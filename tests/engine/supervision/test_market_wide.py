"""A decision on a whole market, whose instruments may be closed, suspended or yet to be listed."""

from tests.floor import SECOND_SERIES, SECOND_SHARE


def test_market_resume_leaves_a_corporate_actions_suspension(make_floor, how):
    """NC §104.1"""
    floor = make_floor("NC", more=SECOND_SHARE)
    floor.schedule(
        "reverse-split", last_day="2027-01-05", old_shares=10, new_shares=1, resumes="2027-01-15"
    )
    floor.at("2027-01-07T10:00:00")
    floor.post("/api/markets/newconnect/suspend")
    floor.reopen(how)
    floor.post("/api/markets/newconnect/resume")
    assert (floor.of("Y", "phase"), floor.view("phase")) == ("continuous", "suspended")


def test_market_resume_ends_its_own_ground_everywhere(make_floor, how):
    """GC §6.2, §84.3"""
    floor = make_floor("NC", more=SECOND_SHARE)
    order = floor.trade(10, "11.50")
    case = floor.apply(order, suspend=True)[1]["id"]
    floor.post(f"/api/cancellations/{case}/answers", {"member": "BRK2", "consent": True})
    floor.post("/api/markets/newconnect/suspend")
    floor.later(minutes=5)
    floor.post("/api/markets/newconnect/resume")
    floor.reopen(how)
    floor.later(minutes=40)
    assert (floor.of("Y", "phase"), floor.view("phase")) == ("continuous", "continuous")


def test_market_suspension_keeps_a_stricter_one(make_floor):
    """GC §6.2"""
    floor = make_floor("NC", more=SECOND_SHARE)
    floor.decide("suspend", order_entry=False)
    floor.post("/api/markets/newconnect/suspend")
    floor.post("/api/markets/newconnect/resume")
    assert floor.view("phase") == "suspended"


def test_successor_keeps_a_later_cancelled_session(make_floor):
    """TGE §31.1"""
    floor = make_floor("TGE", more=SECOND_SERIES, start="2027-05-20T10:00")
    floor.post("/api/markets/tge-rtpm/cancel-day", {"day": "2027-06-01"})
    floor.at("2027-06-01T10:00:00")
    assert {each["symbol"]: each["phase"] for each in floor.get("/api/instruments")} == {
        "F-OZE_11-27": "closed",
        "F-OZE_05-28": "closed",
    }


def test_successor_keeps_the_markets_suspension(make_floor):
    """TGE §57"""
    floor = make_floor("TGE", more=SECOND_SERIES, start="2027-05-20T10:00")
    floor.post("/api/markets/tge-rtpm/suspend")
    floor.at("2027-05-25T10:00:00")
    assert {each["phase"] for each in floor.get("/api/instruments")} == {"suspended"}


def test_new_right_keeps_a_cancelled_day(make_floor):
    """NC §4"""
    floor = make_floor("NC")
    floor.post("/api/markets/newconnect/cancel-day", {"day": "2027-01-07"})
    floor.list_right(debut="2027-01-07")
    floor.at("2027-01-07T10:00:00")
    assert floor.of("R", "phase") == "closed"


def test_market_invalidation_reaches_a_share_closed_early(make_floor, how):
    """NC §8.2"""
    floor = make_floor("NC", more=SECOND_SHARE)
    floor.trade(10, "10.00")
    floor.decide("close")
    for side in ("buy", "sell"):
        floor.post("/api/orders", {"symbol": "Y", "side": side, "quantity": 1, "price": "10.00"})
    floor.at("17:10:00")
    floor.reopen(how)
    floor.post("/api/markets/newconnect/invalidate")
    assert floor.traded() == []


def test_todays_market_delay_leaves_tomorrow_alone(make_floor, how):
    """NC §6.2"""
    floor = make_floor("NC", more=SECOND_SHARE)
    floor.decide("close")
    floor.post("/api/markets/newconnect/delay", {"seconds": 3600})
    floor.reopen(how)
    floor.at("2027-01-07T09:10:00")
    assert (floor.of("Y", "phase"), floor.view("phase")) == ("continuous", "continuous")


def test_todays_market_collars_leave_a_later_debut_alone(make_floor):
    """NC §51.4"""
    floor = make_floor("NC", "debut = 2027-01-12", more=SECOND_SHARE)
    floor.post("/api/markets/newconnect/collar-width", {"percent": "5"})
    floor.at("2027-01-12T10:00:00")
    assert floor.prices() == ("10.00", "5.00", "15.00")
