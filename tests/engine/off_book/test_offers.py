import pytest

from tests.fix_client import check
from tests.floor import block_outcome, outcome

OFFERS = "/api/instruments/X/offers"
OFFER = {
    "kind": "tender-offer",
    "intermediary": "BRK1",
    "price": "15.00",
    "opens": "2027-01-08T10:00",
    "closes": "2027-01-08T12:00",
    "settlement_date": "2027-01-13",
    "sellers": [{"member": "BRK2", "quantity": 100}, {"member": "BRK3", "quantity": 40}],
}


@pytest.mark.parametrize("kind", ["tender-offer", "buy-back"])
def test_offer_buys_what_is_on_the_intermediarys_list(make_floor, how, kind):
    """NC §141, §142, §143, §144, §145, §146, §146a, §146b, §146e, §146f, §146g, §146h, §146i,
    §146j"""
    floor = make_floor("NC")

    def sell(client, quantity, price="15", side=2):
        return outcome(floor.block(quantity, price, "|820=1", client, side))

    assert floor.post(OFFERS, {**OFFER, "kind": kind})["id"] == 1
    assert f"{kind} 1 at 15.00, through BRK1" in floor.news()
    floor.at("2027-01-08T09:59:59")
    assert sell(floor.two, 100) == "MARKET_CLOSED"
    floor.at("10:00")
    for wrong in [
        (floor.two, 40),
        (floor.four, 100),
        (floor.two, 100, "15.01"),
        (floor.two, 100, "15", 1),
    ]:
        assert sell(*wrong) == "NOT_ON_THE_LIST"
    assert sell(floor.two, 100) == "traded"
    check(floor.one.take(), "150=0|54=1", "150=F|32=100|31=15.00")
    check(floor.drop.take(), f"35=AE|828=3|830={kind}|64=20270113|381=1500.00")
    floor.reopen(how)
    assert sell(floor.two, 100) == "NOT_ON_THE_LIST"
    floor.at("11:59:59")
    assert sell(floor.three, 40) == "traded"
    floor.at("12:00")
    assert f"{kind} 1 has bought 140 shares" in floor.news()
    assert (floor.get(OFFERS), floor.view("last_price")) == ([], None)


def test_offer_needs_two_days_notice_and_can_be_objected_to_for_one(make_floor):
    """NC §139, §140, §146c, §146d"""
    floor = make_floor("NC")
    hasty = {"opens": "2027-01-07T10:00", "closes": "2027-01-07T12:00"}
    assert [floor.status(OFFERS, OFFER | each) for each in (hasty, {}, {})] == [409, 200, 200]
    floor.at("2027-01-07T23:59:59")
    assert [each["id"] for each in floor.post(f"{OFFERS}/1/object")] == [2]
    assert "called off" in floor.news()
    floor.at("2027-01-08T00:00")
    assert [floor.status(f"{OFFERS}/{id}/object") for id in (1, 2, 10**30)] == [409] * 3


def test_faulty_offer_is_refused(make_floor):
    floor = make_floor("NC")
    for change, status in [
        ({"price": "15.001"}, 422),
        ({"price": "1e30"}, 422),
        ({"intermediary": "MD"}, 404),
        ({"intermediary": "\ud800"}, 422),
        ({"sellers": []}, 422),
        ({"closes": "2027-01-11T12:00"}, 422),
        ({"opens": "2027-01-08T08:29:59"}, 409),
        ({"closes": "2027-01-08T17:05:01"}, 409),
        ({"opens": "2027-01-09T10:00", "closes": "2027-01-09T12:00"}, 409),
        ({"opens": "2026-01-08T10:00", "closes": "2026-01-08T12:00"}, 409),
        ({"settlement_date": "2027-01-07"}, 409),
        ({"settlement_date": "2027-01-09"}, 409),
        ({"opens": "2027-01-08T08:30", "closes": "2027-01-08T17:05"}, 200),
    ]:
        assert floor.status(OFFERS, OFFER | change) == status, change
    floor.post(f"{floor.path}/cancel-day", {"day": "2027-01-08"})
    floor.at("2027-01-08T10:00")
    assert outcome(floor.block(100, "15", "|820=1", floor.two, 2)) == "MARKET_CLOSED"


@pytest.mark.parametrize("kind", ["GC", "CAT"])
def test_offers_are_for_newconnect_shares(make_floor, kind):
    assert make_floor(kind).status(OFFERS, OFFER) == 409


def test_offer_needs_a_day_that_trades(make_floor):
    """NC §139.1"""
    floor = make_floor("NC")
    floor.decide("cancel-day", day="2027-01-08")
    assert floor.status(f"{floor.path}/offers", OFFER) == 409


def test_offer_needs_a_day_before_the_delisting(make_floor):
    """NC §139.1"""
    floor = make_floor("NC")
    floor.schedule("delisting", last_day="2027-01-07")
    assert floor.status(f"{floor.path}/offers", OFFER) == 409


def test_offer_keeps_to_changed_hours(make_floor):
    """NC §139.1"""
    floor = make_floor("NC")
    floor.decide("hours", day="2027-01-08", times=["12:30", "13:00", "16:50", "17:00", "17:05"])
    assert floor.status(f"{floor.path}/offers", OFFER) == 409


def test_suspended_intermediary_buys_nothing(make_floor, how):
    """NC §21.1"""
    floor = make_floor("NC")
    link = floor.post(f"{floor.path}/offers", OFFER)["id"]
    floor.at("2027-01-08T10:30:00")
    floor.post("/api/members/BRK1/suspend")
    floor.reopen(how)
    floor.block(100, "15.00", f"|820={link}", by=floor.two, side=2)
    assert floor.traded() == []


def test_undone_sale_returns_to_the_offers_list(make_floor, how):
    """NC §8.3, §143"""
    floor = make_floor("NC")
    link = floor.post(f"{floor.path}/offers", OFFER)["id"]
    floor.at("2027-01-08T10:30:00")
    floor.block(100, "15.00", f"|820={link}", by=floor.two, side=2)
    floor.decide("invalidate")
    floor.reopen(how)
    assert block_outcome(floor.block(100, "15.00", f"|820={link}", by=floor.two, side=2)) == "taken"
