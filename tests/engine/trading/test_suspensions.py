"""A suspension among the other things that happen to an instrument."""

import pytest

from tests.fix_client import check

AT_100 = 'reference_price = "100.00"'
ACTIONS = "/api/instruments/X/corporate-actions"
TABLE = b"date,accrued_interest\n" + b"".join(b"2027-01-%02d,1\n" % day for day in range(8, 20))


@pytest.mark.parametrize(
    ("kind", "start", "validity", "resumed"),
    [("GC", "08:40", "2", "09:10"), ("NC", "16:40", "7", "17:02")],
)
def test_last_top_of_a_suspension_is_the_auctions(make_floor, how, kind, start, validity, resumed):
    """GC §11.5, §60.3"""
    floor = make_floor(kind, AT_100, start=start)
    floor.decide("suspend")
    floor.trade(10, "100")
    floor.order(floor.two, 2, 90, "110")
    floor.order(floor.one, 1, 100, "110", f"59={validity}")
    floor.at(resumed)
    floor.reopen(how)
    assert floor.view("top", "tov") == ("110.00", 100)
    floor.decide("resume")
    assert floor.traded() == [(10, "110.00"), (90, "110.00")]


def erroneous_order(floor):
    return {"member": "BRK1", "order_id": floor.trade(1, "115"), "suspend": True}


@pytest.mark.parametrize("suspended", ["before", "after"])
def test_application_holds_a_suspension_that_has_another_ground(make_floor, how, suspended):
    """GC §84.2-3"""
    floor = make_floor("GC", AT_100)
    application = erroneous_order(floor)
    if suspended == "before":
        floor.decide("suspend")
    floor.post("/api/cancellations", application)
    floor.post("/api/cancellations/1/answers", {"member": "BRK2", "consent": True})
    if suspended == "after":
        floor.decide("suspend")
    floor.reopen(how)
    floor.at("10:29:59")
    assert floor.status(f"{floor.path}/resume") == 409
    floor.at("10:30")
    assert floor.view("phase") == "suspended"
    assert floor.decide("resume")["phase"] == "continuous"


def without_table(make_floor, tmp_path):
    (tmp_path / "table.csv").write_text("date,accrued_interest\n2027-01-07,1\n")
    return make_floor("CAT", 'interest_table = "table.csv"')


@pytest.mark.parametrize(
    ("supplied", "thursday"), [("16:30", "continuous"), ("16:45", "suspended")]
)
def test_late_interest_table_counts_from_the_day_after_its_delivery(
    make_floor, tmp_path, supplied, thursday
):
    """NC §75.4"""
    floor = without_table(make_floor, tmp_path)
    assert floor.status(f"{floor.path}/resume") == 409
    floor.at(supplied)
    assert floor.post(f"{floor.path}/interest-table", TABLE)["phase"] == "suspended"
    floor.at("2027-01-07T10:00")
    assert floor.view("phase") == thursday
    floor.at("2027-01-08T10:00")
    assert floor.view("phase") == "continuous"


def test_interest_table_does_not_end_a_decided_suspension(make_floor, tmp_path):
    """NC §6, §75.4"""
    floor = without_table(make_floor, tmp_path)
    floor.decide("suspend")
    floor.post(f"{floor.path}/interest-table", TABLE)
    floor.at("2027-01-07T10:00")
    assert floor.view("phase") == "suspended"


@pytest.mark.parametrize(("kind", "phase"), [("CAT", "suspended"), ("BS", "continuous")])
def test_catalyst_bond_is_suspended_before_an_instalment(make_floor, kind, phase):
    """NC §76.3; BS §99"""
    floor = make_floor(kind, 'instalments = { 2027-01-19 = "25" }\nrecord_days = 2')
    phases = []
    for day in (12, 13, 14, 15, 18):
        floor.at(f"2027-01-{day}T10:00")
        phases.append(floor.view("phase"))
    assert phases == ["continuous", phase, phase, phase, "continuous"]


def test_only_a_reverse_split_ends_the_suspension_after_a_split_below_a_grosz(make_floor):
    """NC §101.4"""
    floor = make_floor("NC", 'reference_price = "0.05"')
    floor.post(
        ACTIONS, {"kind": "split", "old_shares": 1, "new_shares": 10, "last_day": "2027-01-05"}
    )
    floor.at("2027-01-07T10:00")
    assert floor.status(f"{floor.path}/resume") == 409
    floor.decide("suspend")
    reverse = {"kind": "reverse-split", "old_shares": 100, "new_shares": 1}
    floor.post(ACTIONS, {**reverse, "last_day": "2027-01-07"})
    floor.at("2027-01-08T10:00")
    assert floor.view("phase", "reference_price") == ("suspended", "0.50")
    assert floor.decide("resume")["phase"] == "continuous"


def test_timed_order_takes_no_part_in_the_auction_that_ends_a_suspension(make_floor):
    """TGE §36.1(d)"""
    floor = make_floor("TGE")
    floor.order(floor.one, 1, 5, "100", "59=6|126=20270105-12:00:00")
    floor.decide("suspend")
    check(floor.one.take(), "150=9|58=TIMED_ORDER_SUSPENDED*")
    floor.order(floor.two, 2, 5, "100")
    floor.decide("resume")
    assert floor.traded() == []


def test_auction_order_stays_in_the_book_when_its_halt_is_suspended(make_floor):
    """GC §36.1-2, §51.4"""
    floor = make_floor("GC")
    floor.decide("halt")
    order = floor.order(floor.one, 1, 5, "10", "59=2")
    floor.decide("suspend")
    floor.post(f"/api/orders/{order}/modify", {"quantity": 4})
    floor.order(floor.two, 2, 5, "10")
    floor.decide("resume")
    assert floor.traded() == [(4, "10.00")]


def test_extended_halt_moves_no_collar_under_a_manual_chairman(make_floor):
    """GC §64.4"""
    floor = make_floor("GC", venue='chairman = "manual"')
    floor.decide("halt")
    floor.trade(1, "13")
    floor.decide("extend-halt", seconds=60)
    floor.at("10:30")
    assert floor.view("phase", "reference_price") == ("halted", "10.00")


def test_table_after_the_deadline_but_before_the_suspension(make_floor, how):
    """NC §75.2, §75.4"""
    floor = make_floor("CAT")
    floor.supply_table(5, 11)  # Thursday the 7th settles on the 11th; Friday on the 12th
    floor.at("2027-01-07T16:45:00")
    floor.supply_table(12, 30)
    floor.reopen(how)
    floor.at("2027-01-08T10:00:00")
    assert floor.view("phase") == "suspended"


def test_table_on_the_morning_of_the_first_uncovered_day(make_floor):
    """NC §75.4"""
    floor = make_floor("CAT")
    floor.supply_table(5, 11)
    floor.at("2027-01-08T08:00:00")
    floor.supply_table(12, 30)
    floor.at("10:00:00")
    assert floor.view("phase") == "suspended"


def test_second_late_table_costs_a_day_of_its_own(make_floor):
    """NC §75.4"""
    floor = make_floor("CAT")
    floor.supply_table(5, 11)
    floor.at("2027-01-07T16:45:00")
    floor.supply_table(12, 12)  # enough for Friday the 8th; Monday settles on the 13th
    floor.at("2027-01-08T16:45:00")
    floor.supply_table(13, 30)
    floor.at("2027-01-11T10:00:00")
    assert floor.view("phase") == "suspended"
    floor.at("2027-01-12T10:00:00")
    assert floor.view("phase") == "continuous"


def test_table_for_one_day_on_its_morning_leaves_that_day_suspended(make_floor):
    """NC §75.4"""
    floor = make_floor("CAT")
    floor.supply_table(5, 11)
    floor.at("2027-01-11T08:00:00")  # it has been suspended since Friday
    floor.supply_table(12, 13)
    floor.at("10:00:00")
    assert floor.view("phase") == "suspended"
