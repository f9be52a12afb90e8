"""Blocks and IOIs among corporate actions, suspensions and disconnections."""

import pytest

from tests.floor import block_outcome


@pytest.mark.parametrize("kind", ["CAT", "BS"])
def test_block_settles_by_an_early_redemption(make_floor, how, kind):
    """NC §127.2"""
    floor = make_floor(kind)
    floor.schedule("early-redemption", record_date="2027-01-15")
    floor.reopen(how)
    assert block_outcome(floor.block(1000, 100, "|64=20270129")) == "INVALID_SETTLEMENT_DATE"


def test_after_hours_block_on_the_day_before_a_suspension(make_floor, how):
    """BS §90.3"""
    floor = make_floor("BS", "issued = 100000")
    floor.schedule("early-redemption", last_day="2027-01-05", redeemed=10, resumes="2027-01-14")
    floor.at("17:10:00")
    floor.reopen(how)
    assert block_outcome(floor.block(1000, 100)) == "taken"


def test_block_on_an_instalments_record_date_after_an_early_close(make_floor):
    """NC §125.3"""
    floor = make_floor("CAT", 'instalments = { 2027-01-15 = "20" }\nmaturity = 2030-01-15')
    floor.at("2027-01-15T10:00:00")
    floor.decide("close")
    assert block_outcome(floor.block(2000, 100)) == "INSTRUMENT_SUSPENDED"


def test_scheduling_an_action_leaves_a_waiting_block_order(make_floor):
    """BS §90.10"""
    floor = make_floor("BS", "issued = 100000", start="17:00")
    floor.at("17:10:00")
    floor.block(1000, 100, by=floor.two, side=2, to="BRK1")
    floor.schedule("delisting", last_day="2027-06-01")
    floor.block(1000, 100, side=1, to="BRK2")
    assert floor.traded() == [(1000, "100.00")]


def test_firm_order_outlasts_a_disconnection(make_floor):
    """GC §96.2"""
    floor = make_floor("GC", brk1="cancel_on_disconnect = true")
    link = floor.indicate(floor.one)[0][23]
    assert block_outcome(floor.block(10000, "10.00", f"|820={link}", side=1, to="BRK2")) == "taken"
    floor.one.wire.hang_up()
    floor.wait(1)
    floor.block(10000, "10.00", f"|820={link}", by=floor.two, side=2)
    assert floor.traded() == [(10000, "10.00")]


def test_capital_bond_ioi_needs_admission(make_floor):
    """NC §74.1c"""
    floor = make_floor(
        "CAT",
        more='[[instrument]]\nsymbol="B-K"\nmarket="newconnect"\nclass="capital-bond"\nreference_price="100"\nnominal="100"\n',
    )
    assert floor.one.ask("35=6|23=I|28=N|55=B-K|54=1|27=L")[0][35] == "j"


def test_biso_quantity_for_the_clearing_houses_second_ioi(make_floor):
    """GC §108"""
    floor = make_floor("GC")
    a = floor.indicate(floor.ccp, "A", 2, "|20006=2|44=10|38=100")[0][23]
    for by in (floor.one, floor.two):
        floor.block(100, "10.00", f"|820={a}", by=by, side=1)
    floor.ccp.ask("35=6|23=C|28=C|26=A|55=X|54=2|27=L")
    b = floor.indicate(floor.ccp, "B", 2, "|20006=2|44=10|38=100")[0][23]
    for to in ("BRK1", "BRK2"):
        floor.block(100, "10.00", f"|820={b}", by=floor.ccp, side=2, to=to)
    assert floor.traded() == [(100, "10.00")]
