import pytest

from engine.model.order_details import OrderData, Origin
from tests.engine.market import accepted, buy, continuous, on_both, refused, sell

BOND = {"market": "newconnect", "class": "bond", "nominal": "1000"}


@pytest.mark.parametrize(
    ("keys", "collars"),
    [
        ({"reference": "33.33"}, ("26.67", "39.99")),
        ({"reference": "0.0999", "liquidity_band": 6}, ("0.07", "0.1298")),
        ({"reference": "0.10", "liquidity_band": 6}, ("0.08", "0.12")),
        ({"reference": "0.01", "liquidity_band": 6}, ("0.01", "0.013")),
        # 73.368 is rounded up on the tick of 0.01, and 110.052 down on the tick of 0.02.
        ({"reference": "91.71", "liquidity_band": 6, "class": "etf"}, ("73.37", "110.04")),
    ],
)
def test_globalconnect_collars(keys, collars):
    """GC §52, §53, §57, §69, §69a"""
    assert continuous(**keys).collars == collars


@pytest.mark.parametrize(
    ("keys", "reference", "collars"),
    [
        ({"class": "share"}, "0.05", ("0.035", "0.065")),
        ({"class": "right-to-shares"}, "10", ("8.00", "12.00")),
        ({"trading_system": "single-price-twice"}, "10", ("8.00", "12.00")),
        ({"class": "subscription-right"}, "0.09", ("0.063", "0.117")),
        ({"class": "subscription-right"}, "0.10", ("0.085", "0.115")),
        ({"class": "subscription-right"}, "0.20", ("0.18", "0.22")),
        ({"class": "subscription-right"}, "0.30", ("0.01", "0.60")),
        (BOND, "74.99", ("59.99", "89.99")),
        (BOND, "75", ("65.00", "85.00")),
        (BOND, "89.99", ("79.99", "99.99")),
        (BOND, "90", ("85.00", "95.00")),
    ],
)
def test_newconnect_collars(keys, reference, collars):
    """NC §51, §51a, §63, §63a, §70b, §71, §72, §73, §74"""
    book = continuous(**{"market": "newconnect", "tick": None, **keys}, reference=reference)
    assert book.collars == collars


@on_both
@pytest.mark.parametrize(
    ("band", "reference", "good", "bad"),
    [
        (1, "10", "10.10", "10.05"),
        (1, "10", "9.95", "9.99"),
        (3, "50", "50.10", "50.05"),
        (3, "50", "49.95", "49.99"),
        (6, "100", "100.02", "100.01"),
        (6, "100", "99.99", "99.995"),
        (6, "1", "0.9999", "1.0001"),
    ],
)
def test_tick_follows_the_liquidity_band_and_the_orders_price(market, band, reference, good, bad):
    """GC §24.7, §65; NC §70. The ticks are those of Regulation (EU) 2017/588."""
    book = continuous(market=market, liquidity_band=band, reference=reference)
    assert book.enter(buy(1, at=good)) == [accepted(1)]
    assert book.enter(buy(1, at=bad)) == refused("PRICE_OFF_TICK")


def test_etf_has_the_ticks_of_the_highest_band():
    """GC §65a"""
    book = continuous(liquidity_band=1, **{"class": "etf"})
    assert book.enter(buy(1, at="10.002")) == [accepted(1)]


def test_debt_is_quoted_to_a_hundredth_of_a_point():
    """NC §70c"""
    book = continuous(**BOND, tick=None, reference="100")
    assert book.enter(buy(1, at="100.01")) == [accepted(1)]
    assert book.enter(buy(1, at="99.995")) == refused("PRICE_OFF_TICK")


@pytest.mark.parametrize(
    ("keys", "within", "over", "reason"),
    [
        ({}, buy(1, at="12.00"), buy(1, at="12.01"), "PRICE_OUTSIDE_COLLARS"),
        ({}, sell(1, at="12.00"), sell(1, at="12.01"), "PRICE_OUTSIDE_COLLARS"),
        ({}, buy(1, at="8.00"), buy(1, at="7.99"), "PRICE_OUTSIDE_COLLARS"),
        ({}, buy(10_000, at="10"), buy(10_001, at="10"), "VALUE_OVER_MAXIMUM"),
        ({}, sell(8333), sell(8334), "VALUE_OVER_MAXIMUM"),  # at the upper collar, 12.00
        ({}, sell(12_500, stop="8"), sell(12_501, stop="8"), "VALUE_OVER_MAXIMUM"),
        ({"reference": "0.5"}, buy(100_000, "0.5"), buy(100_001, "0.5"), "VOLUME_OVER_MAXIMUM"),
        (
            {"market": "newconnect", "reference": "0.05", "issued": 1000},
            buy(1_000_000, at="0.05"),
            buy(1_000_001, at="0.05"),
            "VOLUME_OVER_MAXIMUM",
        ),
        (
            {"market": "newconnect", "reference": "0.05", "issued": 60_000_000},
            buy(1_200_000, at="0.05"),
            buy(1_200_001, at="0.05"),
            "VOLUME_OVER_MAXIMUM",
        ),
        ({**BOND, "reference": "100"}, buy(250, "100"), buy(250, "100.01"), "VALUE_OVER_MAXIMUM"),
        *(
            (
                {**BOND, "nominal": nominal, "reference": "10", "issued": 10**7},
                buy(volume, at="10"),
                buy(volume + 1, at="10"),
                "VOLUME_OVER_MAXIMUM",
            )
            for nominal, volume in [("99.99", 1000), ("100", 500), ("10000", 250), ("100000", 50)]
        ),
    ],
)
def test_order_over_a_maximum_needs_confirming(keys, within, over, reason):
    """GC §24, §69; NC §27, §71, §74"""
    book = continuous(**keys)
    assert book.enter(within) == [accepted(1)]
    assert book.enter(over) == refused(reason)
    over.confirmed = True
    assert book.enter(over) == [accepted(2)]


def test_refusal_gives_the_figures_and_the_rule():
    book = continuous(reference="100")
    book.enter(buy(1, at="125"))
    assert book.refusal == (
        "PRICE_OUTSIDE_COLLARS: 125.00 is above 120.00; confirm with 20001=Y "
        "(GlobalConnect par. 24.3)"
    )


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        (buy(0, at="13.005", stop="9", valid="FaK"), "COMBINATION_NOT_ALLOWED"),
        (buy(0, at="13.005"), "INVALID_QUANTITY"),
        (buy(-10, at="10"), "INVALID_QUANTITY"),
        (buy(15, at="13.005"), "INVALID_QUANTITY"),
        (buy(10, kind="limit"), "MISSING_FIELD"),
        (buy(10, at="10", kind="MO"), "CONFLICTING_FIELDS"),
        (buy(10, at="10", stop="11", kind="limit"), "CONFLICTING_FIELDS"),
        (buy(10, at="0"), "INVALID_PRICE"),
        (buy(10, at="-10"), "INVALID_PRICE"),
        (buy(200_000, at="13.005", until="2026-01-01"), "PRICE_OFF_TICK"),
        (buy(200_000, at="13", until="2026-01-01"), "INVALID_EXPIRY"),
        (buy(200_000, at="13"), "PRICE_OUTSIDE_COLLARS"),
        (buy(200_000, at="10"), "VALUE_OVER_MAXIMUM"),
    ],
)
def test_the_first_fault_is_the_one_reported(order, reason):
    """GC §21, §69; NC §25"""
    assert continuous(trading_unit=10).enter(order) == refused(reason)


@pytest.mark.parametrize(("market", "highest"), [("globalconnect", 7), ("newconnect", 9)])
def test_each_market_has_its_own_activity_types(market, highest):
    """GC §22.5; NC §26.2"""
    book = continuous(market=market)
    outcomes = [book.enter(buy(1, "10", data=OrderData(n)))[0][0] for n in range(1, 10)]
    assert outcomes == ["accepted"] * highest + ["refused"] * (9 - highest)


def test_capital_bonds_are_for_admitted_members():
    """NC §74.1c"""
    book = continuous(**{**BOND, "class": "capital-bond"}, symbol="BANK-K", reference="100")
    assert book.enter(buy(1, at="100")) == refused("NOT_ELIGIBLE")
    assert book.enter(buy(1, at="100", by=Origin("A", "A", capital_bonds=True))) == [accepted(1)]
