import pytest
from msgspec.structs import replace

from engine.model import decisions
from engine.model.commands import CancelMany, Modify
from engine.model.events import MadeLocal
from engine.model.order_details import OrderData, Trigger
from engine.rulebook.vocabulary import Side, TriggerKind
from tests.engine.market import (
    KILLED,
    Book,
    accepted,
    buy,
    cancelled,
    continuous,
    expired,
    listing,
    order,
    phase,
    refused,
    replaced,
    restated,
    scaled,
    sell,
    text,
    trade,
)

MAY, NOVEMBER = "F-OZE_05-27", "F-OZE_11-27"
SERIES = {"market": "tge-rtpm", "symbol": MAY, "reference": "100", "tick": None}


def series(start="10:00", **keys):
    """Static collars 90-110, dynamic 95-105; and November's series at 200."""
    book = Book(start, **{**SERIES, **keys})
    book.exchange.list_instruments([listing(**{**SERIES, "symbol": NOVEMBER, "reference": "200"})])
    return book


def cross(book, price, symbol=MAY):
    book.enter(sell(1, at=price, symbol=symbol, by="S"))
    return book.enter(buy(1, at=price, symbol=symbol, by="B"))


def halted(*orders, **keys):
    book = series(**keys)
    assert cross(book, "106")[-1] == phase("halted")
    book.cancel(1)
    book.cancel(2)
    for each in orders:
        assert book.enter(each)[0][0] == "accepted"
    return book


def settlement(book, symbol=MAY):
    book.at("14:00")
    statistics = book.exchange.instruments[symbol].prices.statistics
    return text(statistics.settlement), statistics.settlement_method


def test_sessions_are_on_tuesdays_and_thursdays():
    """TGE §28, §30"""
    book = Book("07:59", **SERIES)
    assert (book.at("08:00"), book.at("13:59"), book.at("14:00")) == (
        [phase("continuous")],
        [],
        [phase("closed")],
    )
    assert (book.at("2027-01-07 07:59"), book.at("08:00")) == ([], [phase("continuous")])
    book.at("14:00")
    assert (book.at("2027-01-12 07:59"), book.at("08:00")) == ([], [phase("continuous")])


def test_expired_series_is_replaced_by_the_next():
    """TGE §1, §36.1(a)"""
    book = series(orders=[buy(1, at="100", valid="GTC")])
    assert expired(1) not in book.at("2027-05-20 13:59")
    assert expired(1) in book.at("14:00")
    listed = {each.symbol: str(each.listing.series.expiry) for each in book.exchange.listed()}
    assert listed == {NOVEMBER: "2027-11-18", "F-OZE_05-28": "2028-05-18"}
    book.at("2027-05-25 08:00")
    assert book.enter(buy(1, at="200", symbol="F-OZE_05-28")) == [accepted(2)]
    assert book.enter(buy(1, at="100")) == refused("MARKET_CLOSED")


@pytest.mark.parametrize(
    ("keys", "within", "over", "reason"),
    [
        ({}, buy(100, at="100"), buy(101, at="100"), "VOLUME_OVER_MAXIMUM"),
        ({"max_order_volume": 20}, buy(20, at="100"), buy(21, at="100"), "VOLUME_OVER_MAXIMUM"),
        ({}, buy(1, at="99.99"), buy(1, at="99.995"), "PRICE_OFF_TICK"),
        ({}, buy(1, at="90"), buy(1, at="89.99"), "PRICE_OUTSIDE_COLLARS"),
        ({}, sell(1, at="110"), sell(1, at="110.01"), "PRICE_OUTSIDE_COLLARS"),
        ({}, buy(1, at="99"), buy(1), "COMBINATION_NOT_ALLOWED"),
    ],
)
def test_order_limits_cannot_be_confirmed(keys, within, over, reason):
    """TGE §29, §35, §41, §47, §48, §54"""
    book, over.confirmed = series(**keys), True
    assert (book.enter(within), book.enter(over)) == ([accepted(1)], refused(reason))


def test_trades_are_at_the_resting_limit_and_build_positions_by_account():
    """TGE §33, §42, §55"""
    book = series(
        orders=[sell(2, "101", by="S"), sell(3, "100", by="S", data=OrderData(account=b"X"))]
    )
    assert book.enter(buy(4, valid="FaK"))[1:] == [
        trade(3, "100.00", 3, 2),
        trade(1, "101.00", 3, 1),
    ]
    assert book.instrument.forwards.positions == {"A": {b"A": 4}, "S": {b"X": -3, b"S": -1}}


def test_halt_ends_phase_orders_and_suspends_timed_ones():
    """TGE §36"""
    lasting = [{"valid": "Phase"}, {"until": "12:00"}, {}, {"until": "2027-01-07"}]
    book = series(orders=[buy(1, at="99", **keys) for keys in lasting])
    assert cross(book, "106") == [accepted(6), phase("halted"), expired(1)]
    assert (type(book.events[-1]), book.ids("buy")) == (MadeLocal, [6, 3, 4])
    for keys in ({"until": "12:00"}, {"valid": "FaK"}, {"valid": "FoK"}):
        assert book.enter(buy(1, at="99", **keys)) == refused("COMBINATION_NOT_ALLOWED")
    assert book.enter(buy(1, at="99", valid="Phase")) == [accepted(7)]
    moments = ("10:02", "12:00", "14:00", "2027-01-07 14:00")
    assert [[each[1] for each in book.at(at) if each[0] == "expired"] for at in moments] == [
        [7],
        [2],
        [3],
        [4],
    ]


@pytest.mark.parametrize(
    ("kind", "side", "idle", "meeting"),
    [
        ("trade-at-most", None, "199.01", "199"),
        ("trade-at-least", None, "198.99", "199"),
        ("order-at-most", "sell", "199.01", "199"),
        ("order-at-least", "buy", "198.99", "199"),
    ],
)
def test_conditional_order_watches_another_series(kind, side, idle, meeting):
    """TGE §37.2"""
    book = series(orders=[sell(1, at="100")])
    trigger = Trigger(TriggerKind(kind), NOVEMBER, side and Side(side))
    assert book.enter(buy(1, at="100", stop="199", trigger=trigger)) == [accepted(2)]

    def happen(price):
        if side is None:
            return cross(book, price, NOVEMBER)
        return book.enter(order(side, 1, at=price, symbol=NOVEMBER))

    assert restated(2, "100.00") not in happen(idle)
    assert happen(meeting)[-2:] == [restated(2, "100.00"), trade(1, "100.00", buy=2, sell=1)]


def test_order_that_trades_at_once_does_not_appear():
    """TGE §37.2(c)"""
    book = series(orders=[sell(1, at="101")])
    book.enter(
        sell(1, at="99", stop="101", trigger=Trigger(TriggerKind.ORDER_AT_LEAST, side=Side.BUY))
    )
    assert book.enter(buy(1, at="101")) == [accepted(3), trade(1, "101.00", buy=3, sell=1)]


def test_conditional_orders_enter_by_acceptance_are_checked_then_and_last_one_session():
    """TGE §37.3-5"""
    waiting = [buy(1, "99", stop="102"), buy(1, "111", stop="101"), buy(1, "98", stop="101")]
    book = series(orders=[*waiting, buy(1, at="99", stop="104", valid="GTC")])
    assert book.modify(1, 1, at="99", stop="103") == refused("MODIFICATION_NOT_ALLOWED")
    entered = [restated(1, "99.00"), cancelled(2, "PRICE_OUTSIDE_COLLARS"), restated(3, "98.00")]
    assert cross(book, "102")[2:] == entered
    assert expired(4) in book.at("14:00")


def test_local_order_is_checked_and_timed_when_activated():
    """TGE §38"""
    book = series(orders=[buy(1, at="120", local=True), buy(1, at="99"), buy(1, at="99")])
    assert book.modify(1, 1, at="120") == refused("PRICE_OUTSIDE_COLLARS")
    book.modify(2, 1, at="99", local=True)
    assert book.ids("buy") == [3]
    assert book.modify(2, 1, at="99") == [replaced(2)]
    assert book.ids("buy") == [3, 2]
    assert expired(1) in book.at("14:00")


def test_only_quantity_and_limit_change():
    """TGE §39, §40"""
    book = series(orders=[buy(5, at="99"), buy(5, at="99")])
    assert book.modify(1, 5, at="99", valid="GTC") == refused("MODIFICATION_NOT_ALLOWED")
    book.modify(1, 4, at="99")
    assert book.ids("buy") == [1, 2]
    book.modify(1, 5, at="99")
    assert book.ids("buy") == [2, 1]
    assert book.cancel(1) == [cancelled(1, "CANCELLED")]


def test_market_maker_cannot_trade_with_itself():
    """TGE §21.3"""
    maker = OrderData(activity_type=6)
    book = series(orders=[sell(1, at="100", by="B"), sell(1, at="101", data=maker)])
    assert book.enter(buy(2, at="101", data=maker)) == refused("SELF_TRADE")
    assert book.enter(buy(1, at="101", data=maker))[-1] == trade(1, "100.00", buy=3, sell=1)


@pytest.mark.parametrize(
    ("valid", "quantity", "outcome"),
    [
        ("Day", 2, [phase("halted")]),
        ("FaK", 3, [cancelled(3, "COLLAR_REACHED"), phase("halted")]),
        ("FoK", 2, [cancelled(3, "COLLAR_REACHED"), phase("halted")]),
        ("FoK", 3, [cancelled(3, "NOT_ENOUGH_TO_FILL")]),
        ("Day", 1, [trade(1, "105.00", buy=3, sell=1)]),
    ],
)
def test_order_that_would_breach_a_dynamic_collar_trades_nothing(valid, quantity, outcome):
    """TGE §49"""
    book = series(orders=[sell(1, at="105"), sell(1, at="105.01")])
    assert book.enter(buy(quantity, at="106", valid=valid))[1:] == outcome


def test_halt_is_reviewed_after_two_minutes_and_its_wider_collars_end_with_it():
    """TGE §43.2, §50, §51, §52, §53"""
    book = series()
    cross(book, "108")
    assert (book.at("10:01:59"), book.at("10:02")) == (
        [],
        [trade(1, "108.00", 2, 1), phase("continuous")],
    )
    assert (book.reference, book.collars) == ("100.00", ("90.00", "110.00"))
    assert (
        text(book.instrument.prices.dynamic_lower),
        text(book.instrument.prices.dynamic_upper),
    ) == ("102.60", "113.40")
    assert halted().at("10:02") == [phase("continuous")]


def test_halting_price_leans_to_the_side_with_more_or_is_drawn_from_the_extremes():
    """TGE §43.4-8"""
    assert halted(buy(9, at="103"), sell(5, at="101")).top == ("103.00", 5)
    assert halted(buy(5, at="103"), sell(9, at="101")).top == ("101.00", 5)
    drawn = [halted(buy(5, at="103"), sell(5, at="101"), seed=seed).top for seed in (*range(12), 0)]
    assert (set(drawn), drawn[0]) == ({("101.00", 5), ("103.00", 5)}, drawn[-1])


def test_settlement_price_is_the_mean_of_the_last_trades_in_the_window():
    """TGE §45.5, §46"""
    book = series()
    cross(book, "96")
    book.at("13:30")
    for price in ("97", "100", "100.01", "100.01", "100.01", "100"):
        cross(book, price)
    assert settlement(book) == ("100.01", 1)  # 100.006
    assert (book.reference, book.collars) == ("100.01", ("90.01", "110.01"))


def test_a_halts_auction_counts_as_one_trade():
    """TGE §45.2"""
    book = series("13:30")
    cross(book, "100")
    for each in (sell(1, at="106"), sell(1, at="106"), buy(2, at="106")):
        book.enter(each)
    assert settlement(book) == ("103.00", 1)


@pytest.mark.parametrize(
    ("trades", "pair", "stays_until", "price"),
    [
        (["101", "102"], None, None, "101.50"),
        ([], ("99.50", "100.50"), "13:40", "100.00"),
        # The spread is 1% of the 2% allowed, so the trades and the pair weigh half each.
        (["103", "104"], ("99.50", "100.50"), "13:40", "101.75"),
        (["103", "104"], ("98.90", "101.10"), "13:40", "103.50"),
        (["103", "104"], ("99.50", "100.50"), "13:32", "103.50"),
    ],
)
def test_method_2_weighs_earlier_trades_and_the_best_pair(trades, pair, stays_until, price):
    """TGE §45.6, §45.9(d)"""
    book = series()
    for each in trades:
        cross(book, each)
    if pair:
        book.at("13:28")
        ids = [book.enter(each)[0][1] for each in (buy(1, at=pair[0]), sell(1, at=pair[1]))]
        book.at(stays_until)
        for order_id in ids:
            book.cancel(order_id)
    assert settlement(book) == (price, 2)


def test_method_3_follows_the_other_series():
    """TGE §45.7"""
    book = series()
    cross(book, "102")
    assert settlement(book, NOVEMBER) == ("204.00", 3)
    assert settlement(series()) == ("100.00", 3)


@pytest.mark.parametrize(
    ("last", "entered", "price"),
    [
        (buy(1, "103"), "13:55", "103.00"),
        (buy(1, "103"), "13:55:01", "101.00"),
        (sell(1, "99"), "13:00", "99.00"),
    ],
)
def test_last_orders_correct_the_settlement_price(last, entered, price):
    """TGE §45.8"""
    book = series()
    cross(book, "101")
    book.at(entered)
    book.enter(last)
    assert settlement(book)[0] == price


def test_board_changes_the_settlement_price_and_orders_outside_the_new_limits_go():
    """TGE §45.10, §48.6"""
    book = series(orders=[buy(1, at="94.49", valid="GTC"), buy(1, at="94.50", valid="GTC")])
    assert book.decide(decisions.SetSettlementPrice(scaled("105"))) == refused(
        "DECISION_NOT_POSSIBLE"
    )
    book.at("14:00")
    book.decide(decisions.SetSettlementPrice(scaled("105")))
    assert book.at("2027-01-07 08:00")[0] == cancelled(1, "PRICE_OUTSIDE_COLLARS")
    assert (book.reference, book.ids("buy")) == ("105.00", [2])


def test_kill_function_makes_a_members_orders_local():
    """TGE §60, §61"""
    book = series(orders=[buy(1, at="99"), buy(1, at="99", by="B")])
    book.run(book.exchange.cancel_many, CancelMany(KILLED, "A", make_local=True))
    assert (book.ids("buy"), book.exchange.orders[1].status) == ([2], "local")


def test_exchange_suspends_trading_and_members():
    """TGE §57, §58, §59, §62, §63, §64"""
    book = series(orders=[buy(1, at="99"), buy(1, at="99", by="B")])
    assert book.decide(decisions.Suspend(order_entry=False)) == [phase("suspended")]
    assert book.decide(decisions.Resume()) == [phase("continuous")]
    removal, suspension = decisions.CancelOrders("A"), decisions.SuspendMember("B")
    assert book.run(book.exchange.decide, removal) == [cancelled(1, "CANCELLED_BY_EXCHANGE")]
    assert book.run(book.exchange.decide, suspension) == [cancelled(2, "MEMBER_SUSPENDED")]


def test_other_markets_have_no_local_or_conditional_orders():
    book, plain = continuous(), buy(1, at="11", stop="11")
    for change in ({"local": True}, {"trigger": Trigger(TriggerKind.TRADE_AT_MOST)}):
        assert book.enter(replace(plain, terms=plain.terms.but(**change))) == refused("UNSUPPORTED")


def test_market_maker_cannot_reach_its_own_order_through_a_halt():
    """TGE §21.3"""
    maker = OrderData(activity_type=4)
    book = series(orders=[sell(5, at="106", by="B"), sell(5, at="107", data=maker)])
    assert book.enter(buy(5, at="107", data=maker)) == refused("SELF_TRADE")


def test_an_orders_time_for_the_best_pair_adds_up_across_a_halt():
    """TGE §45.9(d)"""
    book = series("13:40", orders=[buy(1, at="100"), sell(1, at="101", by="B")])
    book.at("13:44")
    book.enter(sell(1, at="106", by="C"))
    assert book.enter(buy(2, at="106", by="C"))[-1] == phase("halted")
    book.cancel(4)
    book.at("13:50")
    book.cancel(1)
    assert settlement(book) == ("100.50", 2)


def test_orders_that_take_no_part_can_be_modified_in_a_halt():
    """TGE §37.3, §38, §39"""
    book = series(
        orders=[buy(1, at="100", stop="108"), buy(2, at="99", valid="GTT", until="13:00")]
    )
    assert cross(book, "106")[-1] != phase("continuous")
    assert book.modify(1, 2, at="100", stop="108") == [replaced(1)]
    waiting = book.exchange.orders[2]
    command = Modify(waiting.origin, b"NEW", 2, waiting.terms.but(quantity=1), waiting.data)
    assert book.run(book.exchange.modify, command) == [replaced(2)]


def test_kill_function_works_only_during_trading():
    """TGE §38, §61"""
    book = series(orders=[sell(1, at="101", valid="GTC")])
    book.at("14:00")
    assert book.run(book.exchange.cancel_many, CancelMany(KILLED, "A", make_local=True)) == []
