import pytest

from engine.model import decisions
from engine.model.order_details import OrderData
from engine.rulebook.calendar import format_instant
from marketdata.entries import Kind
from marketdata.views import levels
from tests.engine.market import (
    Book,
    accepted,
    buy,
    cancelled,
    expired,
    phase,
    refused,
    replaced,
    restated,
    scaled,
    sell,
    text,
    trade,
)

BOND = {"market": "bondspot", "nominal": "1000", "reference": "100", "tick": None}


def bond(start="10:00", **keys):
    return Book(start, **{**BOND, **keys})


def dynamic(book):
    return text(book.instrument.prices.dynamic_lower), text(book.instrument.prices.dynamic_upper)


def cross(book, price):
    """Two orders at a price. Gives what the second caused."""
    book.enter(sell(1, at=price))
    return book.enter(buy(1, at=price))


def test_auctions_have_a_random_period_that_follows_the_seed():
    """BS §49"""
    days = [
        [format_instant(step.time)[11:] for step in bond("07:00", seed=n).instrument.schedule.steps]
        for n in range(200)
    ]
    assert {(day[0], day[2], day[4]) for day in days} == {("08:30:00", "16:50:00", "17:05:00")}
    assert (min(day[1] for day in days), max(day[1] for day in days)) == ("09:00:00", "09:00:30")
    assert (
        "16:59:30"
        <= min(day[3] for day in days)
        < "17:00"
        < max(day[3] for day in days)
        <= "17:00:30"
    )
    assert (
        bond("07:00", seed=7).instrument.schedule.steps
        == bond("07:00", seed=7).instrument.schedule.steps
    )


def test_call_publishes_hidden_quantity_in_tov_or_else_at_the_best_limits():
    """BS §50, §71.7"""
    book = bond("08:30", orders=[buy(500, "99.5", disclosed=1), buy(400, "99", disclosed=1)])
    assert [each.size for each in levels(book.instrument, Kind.BID).values()] == [500, 1]
    book.enter(sell(300, at="99.5"))
    assert book.top == ("99.50", 300)
    assert [each.size for each in levels(book.instrument, Kind.BID).values()] == [1, 1]


def test_opening_auction_sets_both_references():
    """BS §51, §75, §78, §79, §80, §81, §82, §83"""
    book = bond("08:30", orders=[buy(9, at="101.50"), sell(5, valid="VFA"), sell(9, at="101.50")])
    assert (book.collars, dynamic(book)) == (("95.00", "105.00"), ("98.00", "102.00"))
    assert book.at("09:01") == [
        trade(5, "101.50", 1, 2),
        trade(4, "101.50", 1, 3),
        phase("continuous"),
    ]
    assert (book.collars, dynamic(book)) == (("96.50", "106.50"), ("99.50", "103.50"))
    cross(book, "101")
    assert (book.collars, dynamic(book)) == (("96.50", "106.50"), ("99.00", "103.00"))


@pytest.mark.parametrize(
    ("reference", "static", "narrow"),
    [
        ("74.99", ("59.99", "89.99"), ("68.99", "80.99")),
        ("75", ("65.00", "85.00"), ("71.00", "79.00")),
    ],
)
def test_collars_of_annex_o(reference, static, narrow):
    """BS §85, §87, §89"""
    book = bond(reference=reference)
    assert (book.collars, dynamic(book)) == (static, narrow)


@pytest.mark.parametrize("kind", ["MO", "MTL"])
def test_order_without_a_limit_lapses_where_it_finds_nothing(kind):
    """BS §51.8, §58, §59"""
    book = bond("08:30", orders=[buy(5, kind=kind, valid="VFA")])
    assert book.at("09:01") == [expired(1), phase("continuous")]
    assert book.enter(buy(5, kind=kind, valid="FaK")) == [
        accepted(2),
        cancelled(2, "FAK_REMAINDER"),
    ]


def test_mtl_takes_one_price_and_an_mo_all_inside_the_collars():
    """BS §52, §57, §58.7, §59.6, §68, §69, §74, §76"""
    book = bond(orders=[sell(2, at="100"), sell(2, at="101"), sell(2, at="101"), sell(2, "102.01")])
    assert book.enter(buy(9, valid="FoK")) == [accepted(5), cancelled(5, "NOT_ENOUGH_TO_FILL")]
    mtl = book.enter(buy(3, kind="MTL", valid="FaK"))
    assert mtl[1:] == [trade(2, "100.00", 6, 1), cancelled(6, "FAK_REMAINDER")]
    mo = book.enter(buy(9, valid="FaK"))
    assert mo[1:] == [
        trade(2, "101.00", 7, 2),
        trade(2, "101.00", 7, 3),
        cancelled(7, "FAK_REMAINDER"),
    ]


def test_trade_at_last_is_by_time_alone_and_takes_any_limit():
    """BS §53"""
    book = bond(
        orders=[buy(1, at="100"), sell(1, at="100"), buy(2, "100"), buy(2, "101", valid="GTC")]
    )
    book.at("17:01")
    assert book.queue("buy") == [(3, 2, "100.00"), (4, 2, "100.00")]
    assert book.enter(sell(1, at="100.01")) == [accepted(5)]
    assert book.enter(sell(1, valid="FaK")) == [accepted(6), trade(1, "100.00", 3, 6)]
    assert book.enter(sell(2, at="99")) == [
        accepted(7),
        trade(1, "100.00", 3, 7),
        trade(1, "100.00", 4, 7),
    ]
    book.at("17:05")
    assert book.queue("buy") == [(4, 1, "101.00")]
    assert bond("17:01").enter(buy(1, at="100")) == refused("MARKET_CLOSED")


@pytest.mark.parametrize(
    ("start", "within", "over", "reason"),
    [
        ("10:00", buy(1, at="70"), buy(1, at="69.99"), "PRICE_OUTSIDE_COLLARS"),
        ("08:30", sell(1, at="160"), sell(1, at="160.01"), "PRICE_OUTSIDE_COLLARS"),
        ("10:00", buy(50_000, at="100"), buy(50_000, at="100.01"), "VALUE_OVER_MAXIMUM"),
        ("10:00", buy(60_000, at="70"), buy(60_001, at="70"), "VOLUME_OVER_MAXIMUM"),
    ],
)
def test_maximums_cannot_be_confirmed(start, within, over, reason):
    """BS §56"""
    book, over.confirmed = bond(start, issued=600_000), True
    assert (book.enter(within), book.enter(over)) == ([accepted(1)], refused(reason))


def test_chairman_widens_the_limits_on_order_prices():
    """BS §56.4a"""
    book = bond()
    book.decide(decisions.WidenPriceLimits(3))
    assert book.enter(sell(1, at="190")) == [accepted(1)]


def test_order_data_is_kept():
    """BS §54"""
    book = bond(orders=[buy(1, at="100", data=OrderData(6, client=b"7"))])
    assert book.events[0].order.data == OrderData(6, client=b"7")


def test_stop_loss_enters_as_a_fak_market_order_and_waits_out_a_halt():
    """BS §60"""
    book = bond(orders=[sell(1, at="101"), sell(3, at="103"), buy(5, stop="101")])
    assert book.enter(buy(2, at="103")) == [accepted(4), trade(1, "101.00", 4, 1), phase("halted")]
    assert book.at("10:01") == [
        trade(1, at="103.00", buy=4, sell=2),
        phase("continuous"),
        restated(3),
        trade(2, at="103.00", buy=3, sell=2),
        cancelled(3, "FAK_REMAINDER"),
    ]


def test_validities():
    """BS §61, §62, §63, §64, §65, §66, §67, §70"""
    lasting = [{"until": "12:00"}, {"valid": "VFA"}, {"valid": "VFC"}, {}, {"until": "2027-01-07"}]
    book = bond(orders=[buy(1, at="99", **keys) for keys in (*lasting, {"valid": "GTC"})])
    moments = ("12:00", "17:01", "17:05", "2027-01-07 17:05", "2028-01-05 17:04", "17:05")
    ended = [[each[1] for each in book.at(moment) if each[0] == "expired"] for moment in moments]
    assert ended == [[1], [2, 3], [4], [5], [], [6]]


ANNEX_P = {  # Day, GTT, GTD, GTC, VFA, VFC, FaK, FoK
    "limit": "YYYYYYYY",
    "MO": "----YYYY",
    "MTL": "----YYYY",
    "stop-limit": "YYYY----",
    "stop-loss": "YYYY----",
    "iceberg": "YYYY----",
    "peg": "--------",
}


@pytest.mark.parametrize("start", ["08:30", "10:00", "16:55", "17:01"])
def test_annexes_p_and_r(start):
    """BS §72, §73"""
    shapes = {
        "limit": {"at": "99"},
        "stop-limit": {"at": "101", "stop": "101"},
        "stop-loss": {"stop": "101"},
        "iceberg": {"at": "99", "disclosed": 1},
    }
    validities = [{}, {"until": "17:04"}, {"until": "2027-02-01"}]
    validities += [{"valid": name} for name in ("GTC", "VFA", "VFC", "FaK", "FoK")]
    for name, row in ANNEX_P.items():
        for column, (validity, allowed) in enumerate(zip(validities, row, strict=True)):
            book = bond("08:30", orders=[buy(1, at="100"), sell(1, at="100")])
            book.at(start)
            keys = {**shapes.get(name, {"kind": name}), **validity}
            is_immediate = column >= 6
            if allowed == "Y" and not (is_immediate and start in ("08:30", "16:55")):
                assert book.enter(buy(100, **keys))[0] == accepted(3), keys
                assert is_immediate or book.modify(3, 99, **keys) == [replaced(3)], keys
            else:
                assert book.enter(buy(100, **keys)) == refused("COMBINATION_NOT_ALLOWED"), keys


def test_modification():
    """BS §71.11, §77"""
    dated = {"at": "99", "until": "2027-02-01", "disclosed": 10}
    book = bond(orders=[buy(60, **dated), buy(1, at="99", until="12:00")])
    assert book.modify(2, 1, at="99", until="13:00") == refused("MODIFICATION_NOT_ALLOWED")
    assert book.modify(2, 1, at="99") == refused("MODIFICATION_NOT_ALLOWED")
    assert book.modify(2, 1, "101", stop="101", until="12:00") == refused(
        "MODIFICATION_NOT_ALLOWED"
    )
    book.modify(1, 70, **{**dated, "until": "2027-03-01"})
    assert book.ids("buy") == [1, 2]
    book.modify(1, 70, **{**dated, "disclosed": 9})
    assert book.ids("buy") == [2, 1]
    book.enter(sell(50, at="99"))
    assert book.modify(1, 70, **{**dated, "at": "98"}) == [replaced(1)]


def test_iceberg_in_euro():
    """BS §71.8, §84"""
    book = bond(currency="EUR")
    assert book.enter(buy(10, at="99.99", disclosed=1)) == refused("INVALID_ICEBERG")
    assert book.enter(buy(10, at="100", disclosed=1)) == [accepted(1)]


def test_stops_and_icebergs_await_the_waiver():
    """BS §117"""
    book = bond(pre_trade_waiver=False)
    orders = (buy(1, stop="101"), buy(99, at="99", disclosed=1))
    assert [book.enter(each) for each in orders] == [refused("ORDER_RESTRICTED")] * 2


def test_order_fills_up_to_the_dynamic_collar_that_stood_when_it_came():
    """BS §88.1-2, §88.6, §88.8(a)"""
    book = bond(orders=[sell(1, at="102"), sell(1, at="102.01")])
    assert book.enter(buy(2, at="103")) == [accepted(3), trade(1, "102.00", 3, 1), phase("halted")]
    assert dynamic(book) == ("98.00", "106.00")
    assert (book.at("10:00:59"), book.at("10:01")) == (
        [],
        [trade(1, "102.01", 3, 2), phase("continuous")],
    )
    assert dynamic(book) == ("100.01", "104.01")


def test_dynamic_collars_are_three_times_as_wide_in_an_opening_halt():
    """BS §88.6, §88.10"""
    book = bond("08:30", orders=[buy(1, at="104.50"), sell(1, at="104.50")])
    assert book.at("09:00:30") == [phase("halted")]
    assert dynamic(book) == ("94.00", "106.00")
    assert book.at("09:01:30") == [trade(1, "104.50", 1, 2), phase("continuous")]
    assert book.reference == "104.50"


def test_failed_basic_halt_gives_way_to_the_chairman_for_the_rest_of_the_day():
    """BS §88.8(c), §88.9, §88.12"""
    book = bond(chairman="manual")
    assert cross(book, "104.50")[-1] == phase("halted")
    assert book.at("11:00") == []
    assert book.decide(decisions.EndHalt()) == refused("DECISION_NOT_POSSIBLE")
    book.decide(decisions.SetCollars(upper=scaled("104.50"), dynamic=True))
    assert book.decide(decisions.EndHalt()) == [trade(1, "104.50", 2, 1), phase("continuous")]
    assert cross(book, "102")[-1] == phase("halted")
    assert (dynamic(book), book.at("12:00")) == (("102.50", "106.50"), [])


def test_ten_net_changes_use_up_the_basic_dynamic_halts():
    """BS §88.11, §88.13"""
    book = bond(chairman="manual", static_collar_percent="90")
    prices = [102.5, 100, *(100 + 2.5 * step for step in range(1, 12))]
    for minute, price in enumerate(prices, 1):
        assert cross(book, str(price))[-1] == phase("halted")
        ended = book.at(f"10:{minute:02}")[-1:] == [phase("continuous")]
        assert ended == (minute <= 12)


@pytest.mark.parametrize(
    ("price", "reference"), [("106", "102.50"), ("104", "100.00"), (None, "100.00")]
)
def test_static_halt_shifts_the_reference_and_keeps_it_only_if_the_price_needs_it(price, reference):
    """BS §85.3, §86.7, §86.9"""
    book = bond(chairman="manual")
    assert cross(book, "106")[-1] == phase("halted")
    assert (book.reference, book.collars) == ("102.50", ("97.50", "107.50"))
    book.modify(1, 1, at=price) if price else book.cancel(1)
    if price:
        book.modify(2, 1, at=price)
    assert book.at("10:04:59") == []
    assert book.at("10:05") == [trade(1, f"{price}.00", 2, 1)] * bool(price) + [phase("continuous")]
    assert book.reference == reference


def test_reference_shifts_all_the_way_at_the_opening():
    """BS §86.1, §86.7"""
    book = bond("08:30", orders=[buy(1, at="94"), sell(1, at="94")])
    book.at("09:00:30")
    assert (book.reference, book.collars) == ("95.00", ("90.00", "100.00"))


def test_additional_halt_follows_a_basic_one_and_the_automatic_chairman_widens():
    """BS §86.5, §86.10"""
    book = bond()
    cross(book, "109")
    assert book.at("10:09:59") == []
    assert book.at("10:10") == [trade(1, "109.00", 2, 1), phase("continuous")]
    assert (book.reference, book.collars) == ("102.50", ("92.50", "112.50"))
    assert book.enter(sell(1, at="109")) == [accepted(3)]
    assert book.enter(buy(1, at="109")) == [accepted(4), trade(1, "109.00", 4, 3)]


def test_two_net_changes_use_up_the_basic_static_halts():
    """BS §86.4"""
    book = bond(chairman="manual", dynamic_collar_percent="50")
    for moment, price, reference in (("10:05", "106", "102.50"), ("10:10", "108", "105.00")):
        cross(book, price)
        assert (book.at(moment)[-1], book.reference) == (phase("continuous"), reference)
    cross(book, "111")
    assert (book.at("11:00"), book.reference) == ([], "105.00")


def test_basic_halt_at_the_closing_auction_lasts_a_minute():
    """BS §86.1"""
    book = bond("16:55", orders=[buy(1, at="106"), sell(1, at="106")])
    assert book.at("17:01:30") == [
        phase("halted"),
        trade(1, "106.00", 1, 2),
        phase("trade-at-last"),
    ]


def test_collars_in_trade_at_last_lie_around_the_closing_price():
    """BS §53"""
    book = bond(orders=[sell(1, at="109"), buy(1, at="109")])
    book.at("17:01")
    assert book.instrument.prices.statistics.last == scaled("109")
    assert book.enter(buy(1, at="109")) == [accepted(3)]
