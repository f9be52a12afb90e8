"""An edit of the venue file undoes no decision, and changes no record of the day."""

from tests.floor import MAKER_K, SECOND_SERIES
from tests.vistula.records.test_records import quote
from vistula.storage.inspection import replay_directory


def test_makers_record_keeps_the_days_terms(make_floor):
    """BS §39"""
    floor = make_floor("BS", "maturity = 2029-06-01", more=MAKER_K, start="08:00")
    floor.at("08:31:00")
    floor.order(floor.two, 1, 1, "98.00")
    floor.at("11:00:00")
    quote(floor, 200, "99.50", "100.50")
    floor.edit('programme = "K"', 'programme = "J"')
    floor.at("18:00:00")
    assert floor.record("market-makers", "required_percent") == ["80.00"]


def test_makers_record_outlasts_its_removal(make_floor):
    """BS §39"""
    floor = make_floor("BS", "maturity = 2029-06-01", more=MAKER_K)
    quote(floor, 200, "99.50", "100.50")
    floor.at("12:00:00")
    floor.edit(MAKER_K, "")
    assert floor.record("market-makers", "member") == ["BRK1"]
    floor.at("18:00:00")
    assert floor.record("market-makers", "member") == ["BRK1"]


def test_official_prices_keep_the_days_isin(make_floor):
    """GC §71.8"""
    floor = make_floor("NC", 'isin = "US0378331005"')
    floor.trade(1, "10.00")
    floor.at("18:00:00")
    floor.edit("US0378331005", "US5949181045")
    assert floor.record("official-prices", "isin") == ["US0378331005"]


def test_day_closed_by_decision_stays_closed_after_an_edit(make_floor):
    """NC §6.2"""
    floor = make_floor("NC")
    floor.decide("close")
    floor.edit('tick = "0.01"', 'tick = "0.05"')
    assert floor.view("phase") == "closed"


def test_delay_outlasts_an_edit(make_floor):
    """NC §6.2"""
    floor = make_floor("NC", start="08:40")
    floor.decide("delay", seconds=3600)
    floor.edit('tick = "0.01"', 'tick = "0.05"')
    floor.at("09:30:00")
    assert floor.view("phase") == "opening-call"


def test_days_ratio_outlasts_an_edit(make_floor):
    """NC §27a"""
    floor = make_floor("NC")
    floor.post(f"/api/orders/{floor.order(floor.one, 1, 5, '10.00')}/cancel")
    floor.edit('tick = "0.01"', 'tick = "0.05"')
    assert floor.record("order-to-trade", "member orders") == ["BRK1 2"]


def test_after_hours_block_uses_the_days_terms(make_floor):
    """BS §90.13, §100"""
    floor = make_floor("BS")
    floor.order(floor.one, 1, 1, "99.00", "59=1")
    floor.edit('nominal = "100"', 'nominal = "1000"')
    floor.at("17:10:00")
    floor.block(1000, 100)
    assert floor.record("contract-notes", "amount")[0] == "100000.00"


def test_evening_edit_keeps_the_days_ratio_and_close_time(make_floor):
    """NC §27a"""
    floor = make_floor("NC")
    floor.order(floor.one, 1, 5, "10.00")
    floor.at("18:00:00")
    floor.edit('tick = "0.01"', 'tick = "0.05"')
    assert floor.record("order-to-trade", "member orders") == ["BRK1 1"]


def test_evening_edit_keeps_a_makers_breach(make_floor):
    """BS §39"""
    floor = make_floor("BS", "maturity = 2029-06-01", more=MAKER_K, start="08:30")
    floor.at("18:00:00")
    assert floor.record("market-makers", "meets_terms") == ["no"]
    floor.edit("maturity = 2029-06-01", "maturity = 2029-06-02")
    assert floor.record("market-makers", "meets_terms") == ["no"]


def test_evening_edit_keeps_the_official_prices(make_floor):
    """NC §110"""
    floor = make_floor("NC")
    floor.schedule("cash-dividend", last_day="2027-01-05", dividend="1")
    floor.at("18:00:00")
    floor.edit('tick = "0.01"', 'tick = "0.05"')
    assert floor.record("official-prices", "previous_price") == ["10.00"]


def test_evening_edit_keeps_collars_set_for_tomorrow(make_floor):
    """NC §51"""
    floor = make_floor("NC")
    floor.at("18:00:00")
    floor.decide("collars", lower="9.00", upper="11.00")
    floor.edit('tick = "0.01"', 'tick = "0.01"\ntrading_unit = 2')
    floor.at("2027-01-07T08:40:00")
    assert floor.prices() == ("10.00", "9.00", "11.00")


def test_expired_series_stays_expired_after_an_edit(make_floor):
    """TGE §1"""
    floor = make_floor("TGE", more=SECOND_SERIES, start="2027-05-20T12:00")
    floor.decide("close")
    floor.edit('class = "future"', 'class = "future"\ntrading_unit = 2')
    assert floor.view("phase") == "closed"


def test_orders_entered_while_a_new_market_waits_lapse_at_the_close(make_floor):
    """GC §66"""
    floor = make_floor("NC")
    floor.trade(1, "10.00")
    floor.edit('"newconnect"', '"globalconnect"')
    order = floor.order(floor.one, 1, 1, "10.00", "59=1")
    floor.reopen("clean")
    floor.at("17:06")
    assert floor.get(f"/api/orders/{order}")["status"] == "cancelled"


def test_step_that_was_planned_and_dropped_leaves_a_replay_the_same(make_floor):
    floor = make_floor("BS", more=MAKER_K, start="18:00")
    floor.schedule("delisting", last_day="2027-01-05")
    floor.reopen("clean")
    floor.at("2027-01-07T10:00")
    floor.reopen("clean")
    assert "snapshot" in replay_directory(floor.data)
