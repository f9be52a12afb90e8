import pytest

from tests.fix_client import check

CASES = "/api/cancellations"
MANUAL = 'chairman = "manual"'


def apply(floor, order_id, **keys):
    return floor.status(CASES, {"member": "BRK1", "order_id": order_id, **keys})


def answer(floor, member, consent=True):
    return floor.post(f"{CASES}/1/answers", {"member": member, "consent": consent})["stage"]


def stage(floor):
    return floor.get(f"{CASES}/1")["stage"]


def test_cancellation_from_application_to_corrected_notes_and_figures(make_floor, how):
    """GC §75, §76, §79, §82; NC §82, §83, §86, §89; BS §104, §106, §108"""
    floor = make_floor("GC", 'isin = "US0378331005"')
    floor.trade(10, "10.00")
    floor.order(floor.two, 2, 100, "11.50")
    wrong = floor.order(floor.one, 1, 150, "11.50")
    floor.order(floor.three, 2, 20, "11.50")
    floor.block(8000, "11")
    floor.quiet()
    assert apply(floor, wrong) == 200
    news = floor.news()
    assert "trades 2 to 3" in news and "9.00 to 11.00" in news and "10:30:00" in news
    assert "BRK1" not in news
    assert apply(floor, wrong) == 409
    floor.reopen(how)
    assert answer(floor, "BRK2") == "done"  # 2 of 3 members, with 220 of 240
    check(
        floor.one.take(),
        "150=H|19=2B|32=100|38=50|14=20|151=30|39=1",
        "150=H|19=3B|32=20|38=30|14=0|151=30|39=0|6=0",
    )
    check(floor.three.take(), "150=H|38=0|14=0|151=0|39=4")
    check(floor.drop.take(), "35=AE|571=2B-1|572=2B|487=1|150=H", "571=3B-1|572=3B")
    assert len(floor.ccp.take()) == 4
    replies = floor.feed.take()
    check(
        replies,
        "35=X|279=2|278=2|278=3",
        "35=B|58=X: application 1 (ISIN US0378331005): trades 2 to 3*",
    )
    for _ in range(2):
        assert floor.view("last_price", "high_price", "volume") == ("10.00", "10.00", 10)
        assert floor.book("X") == [[("11.50", 30)], []]
        floor.reopen(how)
    floor.at("17:05")
    assert "cancelled today: 2, 3" in floor.news()
    assert floor.view("closing_price", "reference_price") == ("10.00", "10.00")


@pytest.mark.parametrize(
    ("kind", "inside", "outside"),
    [
        ("GC", "11.00", "11.01"),
        ("NC", "9.00", "8.99"),
        ("CAT", "110.00", "110.01"),
        ("BS", "103.00", "103.01"),
        ("BS", "97.00", "96.99"),
    ],
)
def test_trade_inside_the_no_cancellation_range_stands(make_floor, kind, inside, outside):
    """GC §83; NC §90; BS §103: 1.5 x the 2 points of the dynamic collars."""
    floor = make_floor(kind)
    floor.post(f"{floor.path}/lift-collars", {"dynamic": kind == "BS"})
    assert apply(floor, floor.trade(5, inside)) == 409
    floor.post("/api/trades/1/cancel")
    assert apply(floor, floor.trade(5, outside)) == 200


def test_stop_that_the_order_set_off_may_leave_the_range(make_floor):
    """GC §77.1(2); NC §84.1(2)"""
    floor = make_floor("NC")
    floor.order(floor.three, 1, 5, "11.50", "40=4|99=10.50")
    floor.order(floor.four, 2, 5, "11.50")
    assert apply(floor, floor.trade(5, "10.50")) == 200
    assert floor.get(CASES)[0]["trade_ids"] == [1, 2]


def test_order_that_was_put_right_can_still_have_its_trades_cancelled(make_floor):
    """GC §75.1"""
    floor = make_floor("GC")
    floor.order(floor.two, 2, 5, "11.50")
    wrong = floor.order(floor.one, 1, 50, "11.50", id="W")
    check(floor.one.replace("W", "R", "38=50|40=2|44=10", symbol="X"), "150=5")
    assert apply(floor, wrong) == 200


@pytest.mark.parametrize(("kind", "price"), [("GC", "11.50"), ("NC", "11.50"), ("BS", "104")])
def test_only_the_orders_member_applies_and_within_15_minutes(make_floor, kind, price):
    """GC §78; NC §85; BS §102"""
    floor = make_floor(kind)
    floor.post(f"{floor.path}/lift-collars", {"dynamic": kind == "BS"})
    wrong = floor.trade(5, price)
    assert [apply(floor, wrong, member=each) for each in ("BRK2", "NOBODY", "\ud800")] == [
        409,
        409,
        422,
    ]
    assert [apply(floor, each) for each in (-1, 10**30)] == [404, 404]
    floor.at("10:15")
    assert apply(floor, wrong) == 200
    assert floor.post(f"{CASES}/1/withdraw")["stage"] == "withdrawn"
    assert floor.status(f"{CASES}/1/decision", {"cancel": True, "by_board": True}) == 409
    floor.at("10:15:00.001")
    assert apply(floor, wrong) == 409


@pytest.mark.parametrize(
    ("sales", "stages"),
    [
        ((80, 20), ["done"]),  # 180 of 200 is 90%
        ((79, 21), ["open", "done"]),
        ((98, 1, 1), ["open", "done"]),  # 2 of 4 members are not more than half
    ],
)
def test_consent_is_counted_by_members_and_by_volume(make_floor, sales, stages):
    """GC §77.1(3); NC §84.1(3); BS §105"""
    floor = make_floor("GC")
    for client, quantity in zip(floor.clients[1:], sales, strict=False):
        floor.order(client, 2, quantity, "11.50")
    apply(floor, floor.order(floor.one, 1, 100, "11.50"))
    for member in ("BRK1", "MD"):
        assert floor.status(f"{CASES}/1/answers", {"member": member, "consent": True}) == 409
    assert [answer(floor, f"BRK{2 + n}") for n in range(len(stages))] == stages


def test_auction_trades_need_every_consent_and_take_their_price_with_them(make_floor):
    """GC §76.4, §77.2; NC §83.4"""
    floor = make_floor("GC", start="09:00")
    floor.order(floor.two, 2, 99, "11.50")
    floor.order(floor.three, 2, 1, "11.50")
    wrong = floor.order(floor.one, 1, 100, "11.50")
    floor.at("09:05")
    apply(floor, wrong)
    assert [answer(floor, "BRK2"), answer(floor, "BRK3")] == ["open", "done"]
    check(floor.published("f")[-1:], "333=8.00|332=12.00")
    assert floor.view("opening_price", "reference_price") == (None, "10.00")
    floor.post(f"{floor.path}/reference-price", {"price": "10.50"})
    floor.trade(1, "10.50")
    floor.post("/api/trades/3/cancel")
    assert floor.view("reference_price") == "10.50"


def test_consent_has_30_minutes_and_the_board_60(make_floor, how):
    """GC §77.5, §80, §81; NC §87, §88"""
    floor = make_floor("NC")
    apply(floor, floor.trade(5, "11.50"))
    assert answer(floor, "BRK2", consent=False) == "open"
    assert floor.status(f"{CASES}/1/decision", {"cancel": True}) == 409
    floor.at("10:29:59")
    assert floor.post(f"{CASES}/1/extend", {"seconds": 60})["due"] == "2027-01-05T10:31:00"
    floor.reopen(how)
    floor.at("10:30:59")
    assert stage(floor) == "open"
    floor.at("10:31")
    assert stage(floor) == "lapsed" and "the trades stand" in floor.news()
    floor.at("11:00" if how == "clean" else "11:00:01")
    status = floor.status(f"{CASES}/1/decision", {"cancel": True, "by_board": True})
    assert (status, floor.view("volume")) == ((200, 0) if how == "clean" else (409, 5))


@pytest.mark.parametrize(("ruling", "end"), [(True, "done"), (False, "refused"), (None, "done")])
def test_chairman_decides_within_10_minutes(make_floor, ruling, end):
    """GC §77.4, §81.1"""
    floor = make_floor("GC", venue=MANUAL)
    apply(floor, floor.trade(5, "11.50"))
    assert answer(floor, "BRK2") == "agreed"
    floor.at("10:09:59")
    assert stage(floor) == "agreed"
    if ruling is not None:
        floor.post(f"{CASES}/1/decision", {"cancel": ruling})
    floor.at("10:10")
    assert (stage(floor), floor.view("volume")) == (end, 5 * (end == "refused"))


def test_suspension_for_an_application_ends_30_minutes_after_the_decision(make_floor, how):
    """GC §84; NC §91; BS §107"""
    floor = make_floor("GC")
    apply(floor, floor.trade(5, "11.50"), suspend=True)
    floor.trade(7, "10.20")
    floor.at("10:10")
    answer(floor, "BRK2")
    assert "trading resumes at 2027-01-05T10:40:00" in floor.news()
    floor.reopen(how)
    floor.at("10:39:59")
    assert (floor.status(f"{floor.path}/resume"), floor.view("phase")) == (409, "suspended")
    floor.at("10:40")
    assert floor.view("phase", "last_price", "volume") == ("continuous", "10.20", 7)


def test_block_is_cancelled_alone_with_the_other_partys_consent(make_floor):
    """GC §75.3, §76.2-3, §77.3; NC §82.3"""
    floor = make_floor("NC")
    assert apply(floor, floor.block_between(8000, "10", "|64=20270105")) == 409
    wrong = floor.block_between(8000, "10")
    floor.trade(5, "10")
    apply(floor, wrong)
    assert (stage(floor), answer(floor, "BRK2")) == ("open", "done")
    assert [each["cancelled"] for each in floor.get("/api/trades")] == [False, True, False]


def test_tge_has_no_cancellation_procedure(make_floor):
    floor = make_floor("TGE")
    assert apply(floor, floor.trade(5, "104")) == 409


AT_100 = 'reference_price = "100.00"'


def test_range_lies_around_the_price_before_the_auction(make_floor):
    """GC §76.4, §83. The auction's first trade is another member's."""
    floor = make_floor("GC", AT_100, start="08:40")
    floor.order(floor.three, 1, 10)
    wrong = floor.trade(500, "118")
    floor.order(floor.two, 2, 10, "118")
    floor.at("09:05")
    assert apply(floor, wrong) == 200
    assert "the no-cancellation range is 90.00 to 110.00" in floor.news()


def test_range_lies_around_the_price_before_the_incoming_order(make_floor, how):
    """GC §83. One sell takes a bid at 95, and then the erroneous one at 88."""
    floor = make_floor("GC", AT_100)
    floor.order(floor.three, 1, 1, "95")
    wrong = floor.order(floor.one, 1, 1, "88")
    floor.order(floor.two, 2, 2, "88")
    floor.reopen(how)
    assert apply(floor, wrong) == 200


@pytest.mark.parametrize("bid_comes", ["first", "last"])
def test_stop_that_a_resting_erroneous_order_triggered_counts(make_floor, how, bid_comes):
    """GC §77.1(2)"""
    floor = make_floor("GC", AT_100)
    floor.order(floor.three, 2, 1, "85", "40=4|99=93")
    if bid_comes == "first":
        floor.order(floor.four, 1, 1, "85")
    wrong = floor.order(floor.one, 2, 1, "92")
    floor.order(floor.two, 1, 1, "92")
    if bid_comes == "last":
        floor.order(floor.four, 1, 1, "85")
    floor.reopen(how)
    assert apply(floor, wrong) == 200


@pytest.mark.parametrize(("repriced", "status"), [(False, 409), (True, 200)])
def test_time_to_apply_runs_from_the_first_trade_on_any_day(make_floor, how, repriced, status):
    """GC §78.1. A new price is a new error."""
    floor = make_floor("GC", AT_100)
    order = floor.order(floor.one, 1, 10, "88", "59=1")
    floor.order(floor.two, 2, 1, "88")
    floor.trade(1, "100", floor.three)
    if repriced:
        floor.post(f"/api/orders/{order}/modify", {"price": "89"})
    floor.at("2027-01-07T10:00")
    floor.reopen(how)
    floor.order(floor.two, 2, 1, "88")
    assert apply(floor, order) == status


def test_old_order_modified_in_error_and_put_right(make_floor, how):
    """GC §78.1"""
    floor = make_floor("GC")
    order = floor.order(floor.one, 1, 100, "10.00", "59=1")
    floor.order(floor.two, 2, 10, "10.00")
    floor.at("2027-01-07T10:00:00")
    floor.order(floor.two, 2, 10, "11.50")
    floor.post(f"/api/orders/{order}/modify", {"price": "11.50"})
    floor.post(f"/api/orders/{order}/modify", {"price": "10.00"})
    floor.reopen(how)
    assert floor.apply(order)[0] == 200


def test_error_stays_open_after_the_corrected_order_trades(make_floor):
    """GC §76.1"""
    floor = make_floor("GC")
    floor.order(floor.two, 2, 5, "11.50")
    order = floor.order(floor.one, 1, 20, "11.50")
    floor.post(f"/api/orders/{order}/modify", {"price": "10.50"})
    floor.order(floor.three, 2, 5, "10.50")
    assert floor.apply(order)[0] == 200


def test_lapse_does_not_say_that_undone_trades_stand(make_floor):
    """GC §82"""
    floor = make_floor("GC")
    floor.apply(floor.trade(10, "11.50"))
    floor.decide("invalidate")
    floor.news()
    floor.later(minutes=31)
    assert "the trades stand" not in floor.news()


def test_consents_are_counted_again_when_a_trade_goes(make_floor):
    """GC §77.1"""
    floor = make_floor("GC")
    floor.order(floor.two, 2, 10, "11.50")
    floor.order(floor.three, 2, 10, "11.60")
    floor.apply(floor.order(floor.one, 1, 20, "11.60"))[1]["id"]
    answer(floor, "BRK2")
    floor.post("/api/trades/2/cancel")
    floor.later(minutes=31)
    assert floor.traded() == []


def test_consents_are_counted_again_when_the_board_grants_an_earlier_application(make_floor):
    """GC §77.1, §77.5"""
    floor = make_floor("GC")
    floor.order(floor.three, 2, 10, "11.50")
    wrong = floor.order(floor.one, 1, 20, "11.60")
    floor.apply(wrong)
    floor.post(f"{CASES}/1/decision", {"cancel": False})
    floor.order(floor.two, 2, 10, "11.60")
    later = f"{CASES}/{floor.apply(wrong)[1]['id']}"
    consent = {"member": "BRK2", "consent": True}
    assert floor.post(f"{later}/answers", consent)["stage"] == "open"  # with 30 of 40
    floor.post(f"{CASES}/1/decision", {"cancel": True, "by_board": True})
    assert (floor.get(later)["stage"], floor.traded()) == ("done", [])


def test_boards_refusal_is_final(make_floor):
    """GC §81.1"""
    floor = make_floor("NC")
    case = floor.apply(floor.trade(10, "11.50"))[1]["id"]
    floor.post(f"/api/cancellations/{case}/decision", {"cancel": False, "by_board": True})
    assert (
        floor.status(f"/api/cancellations/{case}/decision", {"cancel": True, "by_board": True})
        == 409
    )


def test_range_follows_decided_dynamic_collars(make_floor):
    """BS §103"""
    floor = make_floor("BS")
    floor.decide("collar-width", percent="4", dynamic=True)
    order = floor.trade(10, "103.50")
    assert floor.apply(order)[0] == 409  # inside 1.5 x 4
