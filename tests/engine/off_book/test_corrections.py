import pytest

from tests.fix_client import check

CORRECTION = "/api/trades/1/correction"


def both_apply(floor, path=CORRECTION, **terms):
    return [floor.status(path, {"member": each, **terms}) for each in ("BRK1", "BRK2")]


def test_tester_reprices_and_cancels_a_trade(make_floor, how):
    floor = make_floor("GC")
    floor.trade(10, "10.00")
    floor.trade(5, "10.40")
    floor.quiet()
    assert floor.post("/api/trades/2/reprice", {"price": "10.20"})["price"] == "10.20"
    check(floor.one.take(), "150=G|17=2B-1|19=2B|31=10.20|6=10.20|14=5")
    check(floor.drop.take(), "571=2B-1|572=2B|487=2|150=G|381=51.00")
    check(floor.published("X"), "279=1|269=2|278=2|270=10.20")
    assert floor.picture.figure("7") == ("10.20",)
    floor.reopen(how)
    floor.post("/api/trades/2/cancel")
    check(floor.two.take(), "150=H|17=2S-2|19=2S-1")
    floor.published()
    assert (floor.picture.figure("7"), floor.picture.figure("B")) == (("10.00",), ("10",))
    for path, body, status in [
        ("2/cancel", None, 409),
        ("2/reprice", {"price": "10"}, 409),
        ("1/reprice", {"price": "10.001"}, 422),
        ("1/reprice", {"price": "-1"}, 422),
        ("1/correction", {"member": "BRK1", "price": "10.10"}, 409),
        (f"{10**30}/cancel", None, 404),
    ]:
        assert floor.status(f"/api/trades/{path}", body) == status, path
    floor.at("2027-01-06T00:00")
    assert floor.status("/api/trades/1/cancel") == 404


def test_trade_cancelled_after_the_close_moves_an_adjusted_reference(make_floor, how):
    """NC §110.1"""
    floor = make_floor("NC")
    action = {"kind": "cash-dividend", "last_day": "2027-01-05", "dividend": "1"}
    floor.post(f"{floor.path}/corporate-actions", action)
    floor.trade(5, "10.20")
    floor.trade(5, "11.50")
    floor.at("17:06")
    floor.reopen(how)
    floor.post("/api/trades/2/cancel")
    assert floor.view("closing_price", "reference_price") == ("10.20", "9.20")
    floor.post("/api/trades/1/cancel")
    assert floor.view("closing_price", "reference_price") == (None, "9.00")


def test_cancellation_leaves_the_collars_that_the_chairman_set(make_floor):
    floor = make_floor("GC")
    floor.trade(5, "10")
    floor.post(f"{floor.path}/collars", {"upper": "15"})
    floor.post("/api/trades/1/cancel")
    assert floor.view("upper_collar") == "15.00"


def test_trade_at_last_follows_the_price_that_a_cancellation_leaves(make_floor):
    """BS §53.5"""
    floor = make_floor("BS")
    floor.trade(5, "100")
    floor.trade(5, "101")
    floor.order(floor.three, 1, 5, "101.50")
    floor.at("17:01")
    floor.post("/api/trades/2/cancel")
    assert floor.book("X") == [[("100.00", 5)], []]
    floor.order(floor.two, 2, 5, "99")
    check(floor.three.take(), "150=F|31=100.00")


@pytest.mark.parametrize("kind", ["GC", "NC"])
def test_block_is_corrected_by_making_it_anew(make_floor, how, kind):
    """GC §85, §86, §87; NC §91a, §91b, §91c"""
    floor = make_floor(kind)
    floor.block_between(8000, "10")
    for terms, status in [
        ({}, 409),
        ({"price": "10.001"}, 422),
        ({"price": "12.01"}, 409),
        ({"quantity": 10}, 409),
        ({"settlement_date": "2027-01-06"}, 409),
        ({"member": "BRK3", "price": "10.50"}, 409),
        ({"price": "10.50"}, 200),
        ({"price": "10.50"}, 409),
        ({"member": "BRK2", "price": "10.60"}, 409),
    ]:
        assert floor.status(CORRECTION, {"member": "BRK1", **terms}) == status, terms
    floor.reopen(how)
    assert floor.post(CORRECTION, {"member": "BRK2", "price": "10.50"})["stage"] == "approved"
    floor.reopen(how)
    floor.block_between(8000, "10.50")
    check(floor.two.take(), "150=F|31=10.50", "150=H|19=1S|58=TRADE_CORRECTED*")
    check(floor.drop.take(), "35=AE|571=2B|572=1B|487=2|150=G|381=84000.00")
    assert "block trade 1 is corrected by trade 2" in floor.news()
    assert floor.record("contract-notes", "note status", query="?member=BRK1") == [
        "1B-1 cancelled",
        "2B corrected",
    ]


@pytest.mark.parametrize(
    ("kind", "made", "extra", "applied", "status"),
    [
        ("GC", "10:00", "", "10:15", 200),
        ("GC", "10:00", "", "10:15:01", 409),
        ("NC", "16:30", "", "16:45", 200),
        ("NC", "16:30:01", "", "16:31", 409),
        ("GC", "10:00", "|64=20270105", "10:01", 409),
        ("BS", "10:00", "", "10:01", 409),
    ],
)
def test_which_blocks_can_be_corrected(make_floor, kind, made, extra, applied, status):
    """GC §85.2, §88; NC §91a.2, §91d"""
    floor = make_floor(kind)
    floor.at(made)
    floor.block_between(8000, "100" if kind == "BS" else "10", extra)
    floor.at(applied)
    assert both_apply(floor, quantity=9000) == [status] * 2


@pytest.mark.parametrize(
    ("ruling", "entered", "end"),
    [
        (None, "10:20", "done"),
        (None, "10:20:01", "lapsed"),
        (True, "10:19:59", "done"),
        (False, "10:06", "refused"),
    ],
)
def test_correction_is_decided_in_5_minutes_and_entered_in_15(make_floor, ruling, entered, end):
    """GC §89; NC §91e"""
    floor = make_floor("GC", venue='chairman = "manual"')
    floor.block_between(8000, "10")
    both_apply(floor, quantity=9000)
    floor.at("10:04:59")
    assert floor.get(CORRECTION)["stage"] == "agreed"
    if ruling is not None:
        floor.post(f"{CORRECTION}/decision", {"approve": ruling})
    floor.at(entered)
    floor.block_between(9000, "10")
    assert floor.get(CORRECTION)["stage"] == end
    assert floor.get("/api/trades")[0]["cancelled"] == (end == "done")


@pytest.mark.parametrize(("kind", "price", "left"), [("NC", "10", 0), ("TGE", "100", 1)])
def test_invalidation_voids_a_periods_trades(make_floor, how, kind, price, left):
    """GC §8.4-5; NC §8.4; TGE §56.5"""
    floor = make_floor(kind)
    floor.trade(1, price)
    floor.at("10:10")
    floor.order(floor.two, 2, 9, price)
    floor.order(floor.one, 1, 2, price)
    floor.order(floor.three, 2, 4, f"{price}.50")
    floor.reopen(how)
    backwards = {"start": "2027-01-05T10:10", "end": "2027-01-05T10:00"}
    assert floor.status(f"{floor.path}/invalidate", backwards) == 409
    view = floor.post(f"{floor.path}/invalidate", {"start": "2027-01-05T10:10"})
    assert (view["volume"], len(view["asks"])) == (1, 1 + left)
    check(floor.two.take(), "150=H|38=7|151=7|58=INVALIDATED*", *["150=4"] * (1 - left))
    check(floor.ccp.take(), "571=2B-1|150=H", "571=2S-1|150=H")
    assert "invalidated" in floor.news()


@pytest.mark.parametrize(
    ("kind", "whole_day", "deadline"),
    [
        ("GC", True, "17:20"),
        ("GC", False, "10:15"),
        ("NC", True, "17:35"),
        ("NC", False, "10:30"),
        ("TGE", True, "14:30"),
        ("TGE", False, "10:30"),
    ],
)
@pytest.mark.parametrize("late", [0, 1])
def test_invalidation_has_a_deadline(make_floor, kind, whole_day, deadline, late):
    """GC §8.2; NC §8.2; TGE §56.3"""
    floor = make_floor(kind)
    floor.trade(1, "101" if kind == "TGE" else "10.10")
    floor.at(f"{deadline}:0{late}")
    body = {} if whole_day else {"end": "2027-01-05T10:00"}
    assert floor.status(f"{floor.path}/invalidate", body) == (409 if late else 200)
    if not late:
        assert floor.view("reference_price") == ("100.00" if kind == "TGE" else "10.00")


def test_invalidated_session_leaves_no_positions_and_no_new_settlement_prices(make_floor):
    """TGE §56.4"""
    floor = make_floor("TGE")
    floor.post(
        "/api/instruments",
        {"symbol": "F-OZE_11-27", "market": "tge-rtpm", "reference_price": "200"},
    )
    floor.trade(3, "101")
    floor.at("14:10")
    assert floor.record("official-prices", "settlement_price") == ["101.00", "202.00"]
    assert floor.get(f"{floor.path}/positions")
    floor.post("/api/markets/tge-rtpm/invalidate")
    assert floor.record("official-prices", "settlement_price") == ["100.00", "200.00"]
    assert not floor.get(f"{floor.path}/positions")


@pytest.mark.parametrize(("kind", "price", "status"), [("GC", "10", 200), ("BS", "100", 409)])
def test_invalidated_day_may_take_orders_that_never_traded(make_floor, kind, price, status):
    """GC §8.5"""
    floor = make_floor(kind)
    floor.order(floor.one, 1, 5, price)
    assert floor.status(f"{floor.path}/invalidate", {"cancel_orders": True}) == status
    check(floor.one.take(), *["150=4|58=INVALIDATED*"] * (status == 200))


def test_party_objects_to_a_note_within_30_minutes(make_floor, how):
    """GC §71.4-7; NC §78"""
    floor = make_floor("GC")
    floor.trade(5, "10")
    floor.block_between(8000, "10", "|64=20270105")

    def object_to(trade, member, text="=price"):
        return floor.status(f"/api/trades/{trade}/objections", {"member": member, "text": text})

    floor.at("10:30")
    assert [object_to(1, "BRK2"), object_to(1, "BRK3"), object_to(2, "BRK2")] == [200, 409, 409]
    assert object_to(1, "BRK1", "\ud800") == 422
    floor.reopen(how)
    floor.at("10:30:01")
    assert object_to(1, "BRK1") == 409
    assert floor.record("objections", "member trade text") == ["BRK2 1 '=price"]


@pytest.mark.parametrize("kind", ["NC"])
def test_block_made_outside_trading_hours_is_not_corrected(make_floor, kind):
    """NC §91a.2"""
    floor = make_floor(kind)
    floor.decide("close")
    floor.later(minutes=1)
    floor.block_between(10000, "10.00")
    assert floor.status("/api/trades/1/correction", {"member": "BRK1", "price": "10.10"}) == 409


def test_correction_of_a_cancelled_block_is_not_approved(make_floor):
    """GC §89"""
    floor = make_floor("NC", venue='chairman = "manual"')
    floor.block_between(10000, "10.00")
    both_apply(floor, price="10.10")
    floor.post("/api/trades/1/cancel")
    floor.news()
    floor.later(minutes=6)
    assert "may be made anew" not in floor.news()


def test_correction_in_a_suspension(make_floor):
    """GC §88"""
    floor = make_floor("NC")
    floor.block_between(10000, "10.00")
    floor.decide("suspend")
    assert floor.status("/api/trades/1/correction", {"member": "BRK1", "price": "10.10"}) == 200
