import pytest

from tests.fix_client import check
from tests.floor import Floor, outcome

EURO = 'currency = "EUR"'


def test_cross_trades_past_the_book_and_sets_the_last_price(make_floor, how):
    """GC §46.1-2, §50; NC §49h; BS §97"""
    floor = make_floor("GC")
    floor.order(floor.two, 2, 50, "10.50")
    floor.reopen(how)
    replies = floor.cross(1000, "10.50", buy="|528=P", sell="|529=8")
    check(replies, "150=0|54=1", "150=0|54=2", "150=F|54=1|39=2|31=10.50", "150=F|54=2|32=1000")
    for session in (floor.drop, floor.ccp):
        check(session.take(), "35=AE|571=1B|828=0|381=10500.00|64=20270108", "35=AE|571=1S")
    floor.published()
    assert floor.picture.trades == [("10.50", 1000)]
    floor.reopen(how)
    assert floor.view("last_price", "volume") == ("10.50", 1000)
    assert floor.book("X") == [[], [("10.50", 50)]]


@pytest.mark.parametrize(
    ("kind", "keys", "price", "least"),
    [
        ("GC", "", "10", 1000),
        ("GC", "liquid = true", "10", 7500),
        ("ETF", "liquid = true", "10", 500_000),
        ("NC", "", "10", 1000),
        ("NC", 'class = "subscription-right"', "10", 1000),
        ("NC", 'liquid = true\nmin_block_value = "200000"', "10", 20_000),
        ("CAT", "", "100", 100),
        ("CAT", EURO, "100", 20),
        ("CAT", "liquid = true", "100", 50_000),
        ("BS", "", "100", 300),
        ("BS", EURO, "100", 60),
        ("BS", "liquid = true", "100", 50_000),
    ],
)
def test_cross_has_a_minimum_value(make_floor, kind, keys, price, least):
    """GC §47, §48, §49; NC §49a, §49b, §49d, §49e; BS §95, §96"""
    floor = make_floor(kind, keys)
    assert outcome(floor.cross(least - 1, price)) == "VALUE_BELOW_MINIMUM"
    assert outcome(floor.cross(least, price)) == "traded"


@pytest.mark.parametrize(
    ("kind", "limits", "book"),
    [
        ("GC", "7.99 8.00 12.00 12.01", "9.89 9.90 10.10 10.11"),
        ("NC", "7.99 8.00 12.00 12.01", "9.89 9.90 10.10 10.11"),
        ("CAT", "94.99 95.00 105.00 105.01", "98.99 99.00 101.00 101.01"),
        ("BS", "69.99 70.00 130.00 130.01", "98.99 99.00 101.00 101.01"),
    ],
)
def test_cross_lies_within_the_limits_and_the_best_orders(make_floor, kind, limits, book):
    """GC §46.4(a-c); NC §49.4; BS §94.5"""
    floor = make_floor(kind)
    wanted = ["PRICE_OUT_OF_RANGE", "traded", "traded", "PRICE_OUT_OF_RANGE"]
    assert [outcome(floor.cross(2000, price)) for price in limits.split()] == wanted
    floor.order(floor.two, 1, 5, book.split()[1])
    floor.order(floor.two, 2, 5, book.split()[2])
    assert [outcome(floor.cross(2000, price)) for price in book.split()] == wanted


@pytest.mark.parametrize(("kind", "side", "beyond"), [("GC", 1, "10.19"), ("NC", 2, "10.21")])
def test_waiting_market_order_holds_a_cross_to_the_last_price(make_floor, kind, side, beyond):
    """GC §46.4(d-e); NC §49.4(d-e)"""
    floor = make_floor(kind)
    floor.trade(5, "10.20")
    floor.order(floor.two, side, 5)
    assert outcome(floor.cross(2000, beyond)) == "PRICE_OUT_OF_RANGE"
    assert outcome(floor.cross(2000, "10.20")) == "traded"


@pytest.mark.parametrize(
    ("kind", "price", "triggers"), [("GC", "10.1", 1), ("NC", "10.1", 1), ("BS", "101", 0)]
)
def test_cross_triggers_stops_except_on_bondspot(make_floor, kind, price, triggers):
    """GC §46.6; NC §49.8; BS §94"""
    floor = make_floor(kind)
    floor.order(floor.two, 1, 5, price, f"40=4|99={price}")
    floor.cross(2000, price)
    check(floor.two.take(), *["150=D|58=STOP_TRIGGERED*"] * triggers)


@pytest.mark.parametrize(("kind", "last", "other"), [("NC", "10.1", "10"), ("BS", "101", "100")])
def test_cross_is_for_continuous_trading_and_trade_at_last(make_floor, kind, last, other):
    """GC §46.3; NC §49.3, §49.5; BS §94.3-6"""
    floor = make_floor(kind, start="08:45")
    assert outcome(floor.cross(2000, last)) == "COMBINATION_NOT_ALLOWED"
    for moment, price, wanted in [
        ("16:49:59", last, "traded"),
        ("16:50", last, "COMBINATION_NOT_ALLOWED"),
        ("17:01", other, "NOT_AT_LAST_PRICE"),
        ("17:04:59", last, "traded"),
        ("17:05", last, "MARKET_CLOSED"),
    ]:
        floor.at(moment)
        assert outcome(floor.cross(2000, price)) == wanted, moment


def test_single_price_system_has_no_crosses(make_floor):
    """NC §49.1"""
    floor = make_floor("NC", 'trading_system = "single-price-twice"')
    floor.trade(5, "10")
    floor.at("11:10")
    assert outcome(floor.cross(2000, "10")) == "COMBINATION_NOT_ALLOWED"


def test_each_side_of_a_faulty_cross_is_refused(make_floor):
    """GC §46.1, §46.5"""
    floor = make_floor("GC")
    for quantity, price, keys, code in [
        (2000, "10", {"buy": "|528=P", "sell": "|528=P"}, "COMBINATION_NOT_ALLOWED"),
        (2000, "10", {"extra": "|110=5"}, "COMBINATION_NOT_ALLOWED"),
        (2000, "10", {"extra": "|111=500"}, "COMBINATION_NOT_ALLOWED"),
        (2000, "10", {"extra": "|99=10"}, "COMBINATION_NOT_ALLOWED"),
        (2000, "10.001", {}, "PRICE_OFF_TICK"),
        (2000, "-10", {}, "INVALID_PRICE"),
        (0, "10", {}, "INVALID_QUANTITY"),
        (10**20, "10", {}, "INVALID_QUANTITY"),
    ]:
        check(floor.cross(quantity, price, **keys), *[f"150=8|58={code}*"] * 2)
    for sides in ("1|54=1|11=A|38=2000", "2|54=1|11=B|38=2000|54=2|11=C|38=2001"):
        text = f"35=s|548=C|549=1|550=0|552={sides}|55=X|60=20270105-09:00:00|40=2|44=10"
        assert outcome(floor.one.ask(text)) == "CONFLICTING_FIELDS"
    assert floor.get("/api/trades") == []


@pytest.mark.parametrize(
    ("kind", "keys", "code"),
    [("TGE", "", "UNSUPPORTED"), ("BS", "pre_trade_waiver = false", "ORDER_RESTRICTED")],
)
def test_no_trade_outside_the_book_on_tge_or_without_the_waiver(make_floor, kind, keys, code):
    """BS §117"""
    floor = make_floor(kind, keys)
    assert outcome(floor.cross(2000, "100")) == outcome(floor.block(2000, "100")) == code


def test_a_refused_cross_uses_up_both_its_clordids(tmp_path):
    floor = Floor(tmp_path, "GC")
    floor.order(floor.one, 1, 1, "9", id="CB1")
    check(floor.cross(100_000, "10"), "103=6", "103=6")
    check(floor.one.sell(1, "11", id="CS1", symbol="X"), "103=6")


def test_restriction_on_limit_orders_stops_a_cross(make_floor):
    """GC §21.10, §46.1"""
    floor = make_floor("GC")
    floor.decide("restrict-orders", types=["limit"])
    assert outcome(floor.cross(1000, "10")) == "ORDER_RESTRICTED"
