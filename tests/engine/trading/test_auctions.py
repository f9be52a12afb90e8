import random

import pytest

from tests.engine.market import (
    accepted,
    buy,
    call,
    on_both,
    opening,
    phase,
    restated,
    sell,
    text,
    trade,
)


@on_both
@pytest.mark.parametrize(
    ("orders", "top"),
    [
        ([buy(70, at="10.40"), sell(70, at="9.70")], ("10.00", 70)),
        ([buy(90, at="10.40"), sell(70, at="9.70")], ("10.40", 70)),
        ([buy(70), sell(90, at="9.70")], ("9.70", 70)),
        ([buy(50, "10.60"), buy(30, "10.20"), sell(50, "10.10"), sell(20, "10.50")], ("10.21", 50)),
        ([buy(70), sell(90, kind="MTL")], ("10.00", 70)),
        ([buy(70, at="9.90"), sell(70, at="10.10")], None),
        # Euronext's examples
        ([buy(40), sell(40, at="9.98")], ("10.00", 40)),
        ([buy(40), sell(41, at="9.98")], ("9.98", 40)),
        ([buy(40), sell(40, at="10.02")], ("10.02", 40)),
    ],
)
def test_theoretical_price_and_volume(market, orders, top):
    """GC §11, §59, §60.1-2, §60.5; NC §14, §56, §57"""
    assert call(market=market, orders=orders).top == top


def count_tick_by_tick(orders, ticks, reference):
    """The rule itself: orders as (is a buy, limit or None, quantity)."""
    best = None
    for price in ticks:

        def total(buying, test):
            return sum(q for is_buy, limit, q in orders if is_buy == buying and test(limit))

        demand = total(True, lambda limit, p=price: limit is None or limit >= p)
        supply = total(False, lambda limit, p=price: limit is None or limit <= p)
        volume = min(demand, supply)
        better_buys = total(True, lambda limit, p=price: limit is not None and limit > p)
        better_sells = total(False, lambda limit, p=price: limit is not None and limit < p)
        if better_buys and better_buys + total(True, lambda limit: limit is None) > volume:
            continue
        if better_sells and better_sells + total(False, lambda limit: limit is None) > volume:
            continue
        rank = (-volume, abs(demand - supply), abs(price - reference))
        if volume and (best is None or rank < best[0]):
            best = rank, price, volume
    return best and (text(best[1]), best[2])


@pytest.mark.parametrize(
    ("keys", "ticks"),
    [
        ({"tick": "0.01"}, range(98_000, 102_100, 100)),
        # Band 3 has a tick of 0.01 below 10 and 0.02 from there.
        ({"liquidity_band": 3}, [*range(98_000, 100_000, 100), *range(100_000, 104_200, 200)]),
        ({"tick": "0.01", "reference": "0.03"}, range(100, 4200, 100)),
    ],
)
def test_auction_agrees_with_a_tick_by_tick_count_as_orders_come_and_go(keys, ticks):
    """GC §60"""
    chance, ticks = random.Random(60), list(ticks)
    limits = ticks[:12] if "reference" in keys else ticks[12:-12]
    for _ in range(150):
        book, live = call(**keys), {}
        for _ in range(chance.randint(1, 14)):
            if live and chance.random() < 0.2:
                book.cancel(order_id := chance.choice(list(live)))
                del live[order_id]
            else:
                is_buy, quantity = chance.random() < 0.5, 10 * chance.randint(1, 5)
                limit = None if chance.random() < 0.15 else chance.choice(limits)
                entered = book.enter(
                    (buy if is_buy else sell)(quantity, text(limit), confirmed=True)
                )
                live[entered[0][1]] = (is_buy, limit, quantity)
            expected = count_tick_by_tick(
                list(live.values()), ticks, book.instrument.prices.reference
            )
            assert book.top == expected, live
        trades = [event for event in opening(book) if event[0] == "trade"]
        if book.instrument.trading.phase == "continuous":
            assert sum(each[1] for each in trades) == (expected[1] if expected else 0)
            assert {each[2] for each in trades} == ({expected[0]} if expected else set())


@on_both
def test_auction_pairs_orders_in_priority_order_at_one_price(market):
    """GC §12, §43, §44, §61; NC §15, §46, §47, §58. Euronext's example."""
    orders = [buy(50, kind="MTL"), buy(90, at="10.10"), buy(10, at="9.90"), sell(40, kind="MTL")]
    book = call(market=market, orders=[*orders, sell(100, at="10.08"), sell(60, at="10.15")])
    assert book.top == ("10.08", 140)
    assert book.enter(buy(20)) == [accepted(7)]
    assert opening(book) == [
        trade(40, at="10.10", buy=1, sell=4),
        trade(10, at="10.10", buy=1, sell=5),
        trade(20, at="10.10", buy=7, sell=5),
        trade(70, at="10.10", buy=2, sell=5),
        phase("continuous"),
    ]
    assert book.queue("buy") == [(2, 20, "10.10"), (3, 10, "9.90")]
    assert book.top is None


def test_unfilled_mtl_becomes_a_limit_order_at_the_opening_price():
    """GC §28.9"""
    book = call(orders=[buy(20, kind="MTL"), buy(7), sell(10, at="10")])
    assert opening(book) == [trade(10, "10.00", 1, 3), restated(1, "10.00"), phase("continuous")]
    book.enter(buy(3, at="10"))
    assert book.queue("buy") == [(2, 7, None), (1, 10, "10.00"), (4, 3, "10.00")]


@on_both
def test_opening_price_becomes_the_reference(market):
    """GC §54.1, §55; NC §52, §53"""
    book = call(market=market, orders=[buy(5, at="11"), sell(5, at="11")])
    assert (book.reference, book.collars) == ("10.00", ("8.00", "12.00"))
    opening(book)
    assert (book.reference, book.collars) == ("11.00", ("8.80", "13.20"))


@on_both
def test_divergent_market_opens_with_its_first_trade_and_keeps_its_reference(market):
    """GC §12.5, §55, §60.8; NC §15.5, §57.9"""
    book = call(market=market, orders=[buy(5, at="9.90"), sell(5, at="10.10")])
    assert opening(book) == [phase("continuous")]
    assert book.instrument.prices.statistics.opening is None
    book.enter(buy(1, at="10.10"))
    assert (text(book.instrument.prices.statistics.opening), book.reference) == ("10.10", "10.00")


@on_both
def test_lone_mtl_starts_a_halt_and_lone_mo_does_not(market):
    """GC §60.6-7; NC §57.6-8"""
    assert opening(call(market=market, orders=[buy(5, kind="MTL")])) == [phase("halted")]
    assert opening(call(market=market, orders=[buy(5)])) == [phase("continuous")]


def test_far_apart_limits_cost_no_more_than_near_ones():
    """A count by ticks would take ten thousand million steps here."""
    orders = [buy(5, at="1000000", confirmed=True), sell(5, at="0.01", confirmed=True)]
    assert call(tick="0.0001", orders=orders).top == ("10.00", 5)


@pytest.mark.parametrize("market_share", [0, 0.1, 0.5])
def test_top_of_a_deep_book_follows_orders_that_come_and_go(market_share):
    """GC §60"""
    chance, ticks = random.Random(61), list(range(97_000, 103_100, 100))
    for _ in range(6):
        book, live, buys = call(), {}, chance.uniform(0.2, 0.8)
        for _ in range(150):
            if live and chance.random() < 0.3:
                book.cancel(order_id := chance.choice(list(live)))
                del live[order_id]
            else:
                is_buy, quantity = chance.random() < buys, chance.choice((10, 10, 10, 20, 300))
                limit = None if chance.random() < market_share else chance.choice(ticks[5:-5])
                entered = book.enter((buy if is_buy else sell)(quantity, text(limit)))
                live[entered[0][1]] = (is_buy, limit, quantity)
            assert book.top == count_tick_by_tick(
                list(live.values()), ticks, book.instrument.prices.reference
            )
