import time

import pytest

from tests.engine.market import instant, listing
from tests.fix_client import check
from tests.venues import Rig, venue_file
from vistula.venue.clock import default_start


def test_instrument(make_rig):
    rig = make_rig(start="08:30")
    broker = rig.log_on("BRK1")
    broker.buy(3)
    broker.buy(4, None, "40=K")
    broker.buy(6000, "9.90", "111=10")
    broker.sell(5, "10.10")
    view = rig.get("/api/instruments/ACME")
    assert (
        view.items()
        >= {
            "phase": "opening-call",
            "reference_price": "10.00",
            "lower_collar": "8.00",
            "upper_collar": "12.00",
            "dynamic_lower_collar": None,
            "top": "10.10",
            "tov": 5,
            "last_price": None,
            "opening_price": None,
            "closing_price": None,
        }.items()
    )
    assert view["bids"] == [
        {"price": None, "quantity": 7, "orders": 2},
        {"price": "9.90", "quantity": 10, "orders": 1},
    ]
    assert rig.http("GET", "/api/instruments/NOPE")[0] == 404


@pytest.mark.parametrize(
    ("moment", "status", "shown"),
    [
        ("2027-01-05T10:00:00", 200, "2027-01-05T10:00:00"),
        ("2027-07-05T10:00:00.250Z", 200, "2027-07-05T12:00:00.250"),
        ("2027-01-05T09:59:59", 409, "2027-01-05T10:00:00"),
        ("2090-01-01T00:00:00", 422, "2027-01-05T10:00:00"),
        ("9999-12-31T23:59:59", 422, "2027-01-05T10:00:00"),
        ("noon", 422, "2027-01-05T10:00:00"),
        (17, 422, "2027-01-05T10:00:00"),
    ],
)
def test_clock_moves_only_forward(rig, moment, status, shown):
    assert rig.http("POST", "/api/clock", {"time": moment})[0] == status
    assert rig.get("/api/clock").items() >= {"time": shown, "mode": "manual"}.items()


def test_scaled_clock_drives_the_phases(tmp_path, monkeypatch):
    steady = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: steady[0])
    rig = Rig(tmp_path, venue_file(start="09:00").replace('"manual"', '"scaled"\nspeed = 60'))
    assert rig.get("/api/instruments/ACME")["phase"] == "opening-call"
    steady[0] += 5.0001
    assert rig.get("/api/instruments/ACME")["phase"] == "continuous"
    assert rig.get("/api/clock")["time"].startswith("2027-01-05T09:05:00")


def test_real_clock_follows_the_wall_and_cannot_be_moved(tmp_path, monkeypatch):
    wall = [instant("2027-07-05 09:04")]
    monkeypatch.setattr(time, "time_ns", lambda: wall[0] * 1_000_000)
    rig = Rig(tmp_path, venue_file().replace('"manual"', '"real"'))
    assert rig.get("/api/instruments/ACME")["phase"] == "opening-call"
    wall[0] += 60_000
    assert rig.get("/api/instruments/ACME")["phase"] == "continuous"
    assert rig.http("POST", "/api/clock", {"time": "2027-07-06T10:00"})[0] == 409


@pytest.mark.parametrize(
    ("wall", "start"), [("2027-01-10 03:00", "2027-01-08"), ("2027-01-06 23:00", "2027-01-05")]
)
def test_clock_with_no_start_begins_in_trading_hours(wall, start):
    assert default_start([listing()], instant(wall)) == instant(f"{start} 10:00")


def test_closed_hours_can_be_skipped(rig):
    rig.at("17:05")
    rig.sequencer.skip_closed_hours()
    assert rig.get("/api/clock")["time"] == "2027-01-07T08:30:00"


def test_token_guards_all_but_the_health_check(make_rig):
    rig = make_rig(more='[http]\ntoken = "secret"')
    assert rig.http("GET", "/api/health")[0] == 200
    for given, status in (
        ("", 401),
        ("Bearer wrong", 401),
        ("Bearer ż", 401),
        ("Bearer secret", 200),
    ):
        assert rig.http("GET", "/api/clock", headers={"authorization": given})[0] == status


@pytest.mark.parametrize(
    ("action", "body", "expected"),
    [
        ("reference-price", {"price": "11"}, {"reference_price": "11.00", "upper_collar": "13.20"}),
        ("collars", {"upper": "15"}, {"lower_collar": "8.00", "upper_collar": "15.00"}),
        ("collar-width", {"percent": "5", "until": "2027-01-08"}, {"upper_collar": "10.50"}),
        ("lift-collars", None, {"lower_collar": None, "upper_collar": None}),
        ("restore-collars", None, {"upper_collar": "12.00"}),
        ("close", None, {"phase": "closed"}),
        ("suspend", {"order_entry": False}, {"phase": "suspended"}),
        ("delay", {"seconds": 60}, {"phase": "continuous"}),
        ("hours", {"day": "2027-01-07", "times": ["09:00", "10:00", "13:00"]}, {}),
        ("cancel-day", {"day": "2027-01-07"}, {}),
        ("restrict-orders", {"types": ["MO"]}, {}),
    ],
)
@pytest.mark.parametrize("scope", ["instruments/ACME", "markets/globalconnect"])
def test_decision_is_carried_out_announced_and_journalled(rig, scope, action, body, expected):
    watcher = rig.log_on("MD")
    watcher.ask("35=g|335=G|263=1")
    rig.post(f"/api/{scope}/{action}", body)
    check(watcher.take()[-1:], "35=B|55=ACME")
    rig.start()
    assert rig.get("/api/instruments/ACME").items() >= expected.items()


def test_manual_chairman_ends_a_halt(make_rig):
    rig = make_rig(venue='chairman = "manual"')
    broker = rig.log_on("BRK1")
    broker.sell(5, "13", "20001=Y")
    broker.buy(5)
    broker.buy(5)
    rig.post("/api/instruments/ACME/extend-halt")
    status, body = rig.http("POST", "/api/instruments/ACME/end-halt")
    assert (status, "13.00 is outside the collars" in body["detail"]) == (409, True)
    rig.post("/api/instruments/ACME/collars", {"upper": "13"})
    assert rig.post("/api/instruments/ACME/end-halt")["last_price"] == "13.00"
    check(broker.take(), "150=F|31=13.00", "150=F")


def test_members_are_suspended_and_orders_cancelled(rig):
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    one.buy(5, "10")
    two.buy(5, "10")
    assert rig.post("/api/members/BRK1/suspend") == {"cancelled": [1]}
    check(one.buy(5, "10"), "150=4|58=MEMBER_SUSPENDED*", "150=8|58=MEMBER_SUSPENDED*")
    rig.post("/api/members/BRK1/resume")
    check(one.buy(5, "10"), "150=0")
    assert rig.post("/api/orders/cancel", {"order_ids": [2]}) == {"cancelled": [2]}
    check(two.take(), "150=4|58=CANCELLED_BY_EXCHANGE*")


@pytest.mark.parametrize(
    ("path", "body", "status", "detail"),
    [
        ("instruments/NOPE/suspend", None, 404, "NOPE is not listed"),
        ("markets/nope/suspend", None, 404, "nope"),
        ("members/NOPE/suspend", None, 404, "NOPE is not a member"),
        ("instruments/ACME/resume", None, 409, "is not suspended"),
        ("instruments/ACME/reference-price", {"price": "10.005"}, 422, "tick"),
        ("instruments/ACME/reference-price", {"prize": "10"}, 422, "did you mean 'price'?"),
        ("instruments/ACME/collars", {}, 422, "give lower, upper or both"),
        ("instruments/ACME/delay", {"seconds": 10**30}, 422, "seconds"),
        ("instruments/ACME/delay", b"{not json", 422, "JSON"),
        ("orders/cancel", {"order_ids": [10**30]}, 404, "there is no order"),
    ],
)
def test_bad_decision_is_refused_with_its_cause(rig, path, body, status, detail):
    got, answer = rig.http("POST", f"/api/{path}", body)
    assert got == status
    assert detail in answer["detail"]
