import pytest

from tests.fix_client import check
from tests.floor import outcome

ACTIONS = "/api/instruments/X/corporate-actions"
TODAY = {"last_day": "2027-01-05"}
RECORD = {"record_date": "2027-01-08"}  # today's trades settle then
NEW = {"symbol": "NEW", "market": "newconnect", "reference_price": "5", "tick": "0.01"}


def shares(kind, old, new, **keys):
    return {"kind": kind, "old_shares": old, "new_shares": new, **keys}


@pytest.mark.parametrize(
    ("action", "reference", "marker"),
    [
        (shares("rights", 4, 1, issue_price="7", **RECORD), "11.00", "bp"),  # 12 - 5 / (1 + 4)
        (shares("rights", 4, 1, issue_price="12", **RECORD), "12.00", "bp"),
        (shares("rights", 4, 1, **RECORD), "12.00", "bp"),
        (shares("split", 1, 7, effective_date="2027-01-07"), "1.71", "pw"),
        (shares("split", 1, 1200, **TODAY), "0.01", "pw"),
        (shares("reverse-split", 10, 1, **RECORD), "120.00", "pw"),
        ({"kind": "cash-dividend", "dividend": "0.455", **RECORD}, "11.55", "bd"),
        ({"kind": "cash-dividend", "dividend": "13", "interim": True, **RECORD}, "0.01", "bzd"),
        ({"kind": "cash-dividend", "record_date": "2027-01-10"}, "12.00", "bd"),  # a Sunday
        (shares("stock-dividend", 5, 1, **RECORD), "10.00", "bd"),  # 12 - 12 / (1 + 5)
        (shares("stock-dividend", 5, 1, interim=True, **RECORD), "10.00", "bzd"),
        ({"kind": "spin-off", "factor": "0.65", **RECORD}, "7.80", "bs"),
        (shares("bonus-shares", 1, 1, **RECORD), "6.00", None),
    ],
)
def test_action_lapses_the_orders_and_adjusts_the_reference(make_floor, action, reference, marker):
    """NC §92a, §93, §94, §95, §96, §97, §99, §100, §101, §102, §105, §106, §108, §109, §110, §111,
    §113, §114, §115, §116, §117, §117c, §117d, §117e, §117h, §117i, §117j, §117ł"""
    floor = make_floor("NC")
    floor.trade(1, "12")
    floor.order(floor.one, 1, 5, "9", "59=1")
    assert floor.post(ACTIONS, action)["last_day"] == "2027-01-05"
    floor.at("2027-01-07T10:00")
    check(floor.one.take(), "150=4|58=CORPORATE_ACTION*")
    status = floor.published("f")[-1]
    assert status[58] == f"reference_price={reference}" + f" marker={marker}" * bool(marker)
    assert floor.view("phase", "reference_price", "marker") == ("continuous", reference, marker)
    floor.at("2027-01-08T10:00")
    assert floor.view("marker") is None


def test_action_waits_for_its_last_day(make_floor, how):
    """GC §54.3-6"""
    floor = make_floor("GC")
    floor.order(floor.one, 1, 5, "9", "59=1")
    floor.post(ACTIONS, {"kind": "cash-dividend", "dividend": "1", "record_date": "2027-01-11"})
    assert "2027-01-07 is the last trading day" in floor.news()
    floor.at("2027-01-07T17:04:59")
    floor.reopen(how)
    assert (len(floor.get(ACTIONS)), floor.view("reference_price")) == (1, "10.00")
    floor.at("17:05")
    check(floor.one.take(), "150=4")
    assert "the reference price is 9.00, marked bd" in floor.news()
    floor.reopen(how)
    assert (floor.get(ACTIONS), floor.view("lower_collar", "upper_collar")) == (
        [],
        ("7.20", "10.80"),
    )


def test_split_below_a_grosz_suspends_until_a_reverse_split(make_floor, how):
    """NC §101.2-4, §104, §105.2: 10 / 1001 x 2002"""
    floor = make_floor("NC")
    floor.post(ACTIONS, shares("split", 1, 1001, **TODAY))
    floor.post(ACTIONS, {"kind": "cash-dividend", "last_day": "2027-01-07"})
    floor.at("2027-01-07T10:00")
    assert floor.view("phase", "reference_price", "marker", "designations") == (
        "suspended",
        "10.00",
        None,
        [23],
    )
    floor.at("2027-01-08T10:00")
    floor.reopen(how)
    assert floor.view("phase", "reference_price") == ("suspended", "10.00")
    floor.post(
        ACTIONS, shares("reverse-split", 2002, 1, last_day="2027-01-08", resumes="2027-01-12")
    )
    floor.at("2027-01-11T10:00")
    assert floor.view("phase", "marker") == ("suspended", None)
    floor.at("2027-01-12T10:00")
    assert floor.view("phase", "reference_price", "marker", "designations") == (
        "continuous",
        "20.00",
        "pw",
        [],
    )


def test_action_does_not_end_the_boards_suspension(make_floor):
    floor = make_floor("NC")
    floor.post(f"{floor.path}/suspend")
    floor.post(ACTIONS, shares("reverse-split", 2, 1, resumes="2027-01-08", **TODAY))
    floor.at("2027-01-08T10:00")
    assert floor.view("phase") == "suspended"


@pytest.mark.parametrize(
    ("new", "reference", "meanwhile"), [(101, "4.98", "opening-call"), (10**6, "0.01", "suspended")]
)
def test_large_bonus_issue_holds_trading_back_until_its_shares_trade(
    make_floor, new, reference, meanwhile
):
    """NC §117j.2-5, §117la"""
    floor = make_floor("NC")
    floor.post(ACTIONS, shares("bonus-shares", 100, new, resumes="2027-01-08", **TODAY))
    floor.at("2027-01-07T10:00")
    assert floor.view("phase", "reference_price") == (meanwhile, reference)
    floor.at("2027-01-08T10:00")
    assert floor.view("phase") == ("continuous" if meanwhile == "suspended" else meanwhile)
    floor.at("2027-01-11T10:00")
    assert floor.view("phase") == "continuous"


@pytest.mark.parametrize(
    ("second", "phases"),
    [
        (shares("bonus-shares", 1, 2, resumes="2027-01-12"), ["opening-call", "continuous"]),
        (shares("bonus-shares", 1, 2), ["opening-call", "opening-call"]),
        ({"kind": "trading-system", "trading_system": "single-price-twice"}, ["opening-call"] * 2),
    ],
)
def test_end_of_one_weekly_period_overrides_nothing_later(make_floor, second, phases):
    floor = make_floor("NC")
    floor.post(ACTIONS, shares("bonus-shares", 1, 2, resumes="2027-01-08", **TODAY))
    floor.post(ACTIONS, {**second, "last_day": "2027-01-07"})
    for day, phase in zip(("2027-01-11", "2027-01-14"), phases, strict=True):
        floor.at(f"{day}T10:00")
        assert floor.view("phase") == phase
        assert len(floor.get(ACTIONS)) <= 1


def test_tick_and_trading_system_change_between_days(make_floor, how):
    """GC §66, §67; NC §55, §66, §70e"""
    floor = make_floor("NC")
    floor.trade(1, "10.13")
    floor.order(floor.one, 1, 5, "9", "59=1")
    floor.post(ACTIONS, {"kind": "trading-system", "trading_system": "single-price-twice", **TODAY})
    floor.post(ACTIONS, {"kind": "tick-change", "tick": "0.05", "effective_date": "2027-01-08"})
    floor.at("2027-01-07T10:00")
    assert floor.view("phase", "reference_price") == ("opening-call", "10.13")
    assert floor.one.take() == []
    floor.at("2027-01-08T10:00")
    check(floor.one.take(), "150=4")
    floor.reopen(how)
    assert floor.view("phase", "reference_price") == ("opening-call", "10.15")
    assert outcome(floor.one.buy(1, "10.01", symbol="X")) == "PRICE_OFF_TICK"


@pytest.mark.parametrize("kind", ["CAT", "BS"])
def test_early_redemption_suspends_two_days_before_its_record_date(make_floor, how, kind):
    """NC §76, §77, §77a"""
    floor = make_floor(kind, "issued = 1000")
    part = {"kind": "early-redemption", "record_date": "2027-01-11", "resumes": "2027-01-12"}
    statuses = [floor.status(ACTIONS, part | {"redeemed": each}) for each in (1000, 600, 400)]
    assert statuses == [409, 200, 409]
    floor.at("2027-01-07T10:00")
    assert floor.view("phase") == "suspended" and "leaving 400" in floor.news()
    floor.reopen(how)
    floor.at("2027-01-12T10:00")
    assert floor.view("phase") == "continuous"
    floor.post(ACTIONS, {"kind": "early-redemption", "record_date": "2027-01-15"})
    floor.at("2027-01-13T10:00")
    assert floor.view("phase") == "closed" and "ended for good" in floor.news()


def test_listing_and_delisting_while_running(make_floor, how):
    """NC §77b"""
    floor = make_floor("CAT")
    assert floor.post("/api/instruments", NEW)["phase"] == "continuous"
    assert "NEW: it is listed" in floor.news()
    check(floor.one.buy(5, "5", symbol="NEW"), "150=0")
    floor.order(floor.two, 1, 5, "99", "59=1")
    floor.post(ACTIONS, {"kind": "delisting", "effective_date": "2027-01-07"})
    floor.reopen(how)
    assert floor.book("NEW") == [[("5.00", 5)], []]
    floor.at("2027-01-07T10:00")
    check(floor.two.take(), "150=4")
    floor.reopen(how)
    assert [each["symbol"] for each in floor.get("/api/instruments")] == ["NEW"]
    assert outcome(floor.two.buy(5, "99", symbol="X")) == "MARKET_CLOSED"
    assert floor.status(ACTIONS, {"kind": "delisting", "last_day": "2027-01-08"}) == 409


def test_subscription_right_is_listed_at_its_theoretical_price(make_floor):
    """NC §73.3-4: (10 - 4) / (1 + 2), and once the share has closed without it, (9 - 4) / 2."""
    floor = make_floor("NC")

    def price(symbol, issue_price):
        issue = {"symbol": "X", "issue_price": issue_price, "old_shares": 2, "new_shares": 1}
        keys = {"market": "newconnect", "class": "subscription-right", "rights_of": issue}
        return floor.post("/api/instruments", {"symbol": symbol, **keys})["reference_price"]

    floor.post(ACTIONS, shares("rights", 2, 1, issue_price="4", **TODAY))
    assert [price("A", "4"), price("B", "10")] == ["2.00", "0.01"]
    floor.at("2027-01-07T10:00")
    floor.trade(1, "9")
    assert price("C", "4") == "2.00"
    floor.at("17:05")
    assert price("D", "4") == "2.50"


def test_special_designations_are_published(make_floor, how):
    """NC §148, §149, §150"""
    floor = make_floor("NC")
    floor.post(f"{floor.path}/designations", {"numbers": [7, 1]})
    check(floor.feed.take(), "35=f|58=reference_price=10.00 designations=1,7", "35=B")
    floor.reopen(how)
    assert floor.view("designations") == [1, 7]
    assert floor.post(f"{floor.path}/designations", {"numbers": []})["designations"] == []


def test_uploaded_interest_table_reaches_notes_and_bounds_a_blocks_settlement(make_floor, how):
    """NC §75, §129.3"""
    floor = make_floor("CAT")
    path = f"{floor.path}/interest-table"
    assert floor.status(path, b"date,accrued_interest\n2027-01-08,x\n") == 422
    floor.post(path, b"date,accrued_interest\n2027-01-08,1.25\n")
    floor.reopen(how)
    assert outcome(floor.block(800, "100", "|64=20270111")) == "INVALID_SETTLEMENT_DATE"
    floor.block(800, "100")
    check(floor.drop.take(), *["381=80000.00|159=1000.00|118=81000.00"] * 2)


def test_faulty_action_is_refused(make_floor):
    floor = make_floor("NC")
    for action, status in [
        ({"kind": "cash-dividend", "record_date": "2027-01-07"}, 409),
        ({"kind": "cash-dividend", "record_date": "2011-01-01"}, 409),
        ({"kind": "cash-dividend", "record_date": "9999-12-31"}, 422),
        ({"kind": "cash-dividend", "dividend": "-1", **TODAY}, 422),
        ({"kind": "cash-dividend"}, 422),
        (shares("split", 2, 1, **TODAY), 422),
        (shares("split", 0, 1, **TODAY), 422),
        (shares("reverse-split", 10**13, 1, **TODAY), 409),
        (shares("reverse-split", 2, 1, resumes="2027-01-05", **TODAY), 409),
        ({"kind": "spin-off", "factor": "1.1", **TODAY}, 422),
        ({"kind": "tick-change", "tick": "11", **TODAY}, 409),
        ({"kind": "trading-system", "trading_system": "none", **TODAY}, 409),
        ({"kind": "early-redemption", **TODAY}, 409),
    ]:
        assert floor.status(ACTIONS, action) == status, action


@pytest.mark.parametrize(
    ("kind", "old", "new"), [("split", 1, 10**13), ("reverse-split", 10**5, 1)]
)
def test_extreme_actions_in_a_row_can_be_stored(make_floor, kind, old, new):
    floor = make_floor("NC")
    for _ in range(5):
        floor.post(ACTIONS, shares(kind, old, new, **TODAY))
    floor.at("17:05")
    floor.reopen("clean")


@pytest.mark.parametrize(
    ("kind", "action"), [("TGE", "delisting"), ("TGE", "cash-dividend"), ("BS", "cash-dividend")]
)
def test_action_must_suit_the_instrument(make_floor, kind, action):
    floor = make_floor(kind)
    assert floor.status(f"{floor.path}/corporate-actions", {"kind": action, **TODAY}) == 409


def test_faulty_listing_is_refused(make_floor):
    floor = make_floor("NC")
    issue = {"symbol": "X", "issue_price": "1", "old_shares": 1, "new_shares": 10**13}
    for keys, status in [
        ({"symbol": "X"}, 409),
        ({"market": "venue.toml"}, 422),
        ({"class": "future"}, 422),
        ({"reference_price": "5.001"}, 422),
        ({"static_collar_percent": 10**13}, 422),
        ({"class": "bond", "nominal": "100", "maturity": "2027-01-07"}, 422),
        ({"class": "bond", "nominal": "100", "interest_table": "venue.toml"}, 422),
        ({"symbol": "F-OZE_05-12", "market": "tge-rtpm"}, 422),
        ({"rights_of": issue}, 422),
    ]:
        assert floor.status("/api/instruments", NEW | keys) == status, keys
    right = {"symbol": "R", "market": "newconnect", "rights_of": issue}
    assert floor.status("/api/instruments", right) == 422


def test_resume_waits_for_the_bonus_shares(make_floor, how):
    """NC §117j.4"""
    floor = make_floor("NC", 'reference_price = "0.02"')
    floor.schedule(
        "bonus-shares", last_day="2027-01-05", old_shares=1, new_shares=9, resumes="2027-01-20"
    )
    floor.at("2027-01-07T10:00:00")
    floor.reopen(how)
    assert floor.status(f"{floor.path}/resume") == 409


def test_adjusted_reference_is_announced_again_after_a_cancellation(make_floor):
    """NC §110"""
    floor = make_floor("NC")
    floor.schedule("cash-dividend", last_day="2027-01-05", dividend="1")
    floor.trade(1, "11.50")
    floor.at("17:06:00")
    assert "10.50" in floor.news()
    floor.post("/api/trades/1/cancel")
    assert "9.00" in floor.news()


def test_rounded_reference_is_announced(make_floor):
    """NC §70f.2"""
    floor = make_floor("NC")
    floor.schedule("tick-change", last_day="2027-01-05", tick="0.05")
    floor.trade(1, "10.03")
    floor.news()
    floor.at("17:06:00")
    assert "10.05" in floor.news()


def test_pw_shows_on_the_first_day_traded_after_a_reverse_split(make_floor):
    """NC §106.1"""
    floor = make_floor("NC")
    floor.schedule("reverse-split", last_day="2027-01-05", old_shares=2, new_shares=1)
    floor.at("18:00:00")
    floor.decide("suspend")
    floor.at("2027-01-11T18:00:00")
    floor.decide("resume")
    floor.at("2027-01-12T10:00:00")
    assert floor.view("marker") == "pw"


def test_reverse_split_resumed_early_shows_pw(make_floor):
    """NC §106.1"""
    floor = make_floor("NC")
    floor.schedule(
        "reverse-split", last_day="2027-01-05", old_shares=2, new_shares=1, resumes="2027-01-20"
    )
    floor.at("2027-01-11T18:00:00")
    floor.decide("resume")
    floor.at("2027-01-12T10:00:00")
    first = floor.view("marker")
    floor.at("2027-01-20T10:00:00")
    assert (first, floor.view("marker")) == ("pw", None)


def test_resume_before_an_early_redemptions_record_date(make_floor):
    """NC §76.2"""
    floor = make_floor("CAT", "issued = 1000")
    floor.schedule("early-redemption", record_date="2027-01-15", redeemed=10, resumes="2027-01-18")
    floor.at("2027-01-14T10:00:00")
    assert floor.status(f"{floor.path}/resume") == 409


def test_partial_redemption_resumes_after_its_record_date(make_floor):
    """NC §76.2"""
    floor = make_floor("CAT", "issued = 1000")
    action = {"kind": "early-redemption", "record_date": "2027-01-15", "redeemed": 10}
    assert floor.status(ACTIONS, {**action, "resumes": "2027-01-15"}) == 422
    assert floor.status(ACTIONS, {**action, "resumes": "2027-01-18"}) == 200


def test_reprice_after_a_tick_change(make_floor):
    """NC §70e"""
    floor = make_floor("NC")
    floor.schedule("tick-change", last_day="2027-01-05", tick="0.05")
    floor.trade(1, "10.02")
    floor.at("17:10:00")
    assert floor.status("/api/trades/1/reprice", {"price": "10.03"}) == 200
