from datetime import date

import pytest

from engine.pricing.money import cash_for
from engine.rulebook.settlement import settlement_terms
from tests.engine.market import buy, continuous, expired, listing, phase, refused, scaled
from vistula.venue.clock import warsaw_calendar

BOND = {"market": "bondspot", "nominal": "1000", "reference": "100", "tick": None}


def cash(day, price="100", quantity=1, **keys):
    bond = listing(**{**BOND, **keys})
    terms = settlement_terms(bond, warsaw_calendar(), date.fromisoformat(day))
    due = cash_for(terms, scaled(price), quantity)
    return due.amount, due.accrued_interest


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "interest.csv"
    path.write_text(
        "date;accrued_interest;nominal;index_ratio\n"
        "07.01.2027;12,34;1000;1,23456\n"
        "08.01.2027;12,40;800;\n"
    )
    return str(path)


@pytest.mark.parametrize(
    ("keys", "interest"),
    [
        ({"coupon_percent": "1.75", "interest_from": "2023-04-25"}, 818),
        ({"coupon_percent": "6.0", "interest_from": "2022-10-25"}, 5803),
        ({"coupon_percent": "6.95", "interest_from": "2023-05-25", "coupons_per_year": 2}, 2663),
        ({"coupon_percent": "1.75", "maturity": "2032-04-25"}, 818),
        ({"coupon_percent": "6.0", "interest_from": "2019-10-25"}, 5803),
        ({}, 0),
    ],
)
def test_accrued_interest_from_coupon_terms_matches_the_published_values(keys, interest):
    """BS §100.1; NC §75a.1"""
    assert cash("2023-10-13", "98.76", 3, **keys) == (3 * 98_760, 3 * interest)


def test_no_interest_accrues_between_a_record_date_and_its_payment():
    """BS §98.5. 357 of 365 days of 60.00 are 58.68."""
    keys = {"coupon_percent": "6", "interest_from": "2022-10-25", "record_days": 6}
    days = ("2023-10-17", "2023-10-18", "2023-10-25", "2023-10-26")
    assert [cash(day, **keys)[1] for day in days] == [5868, 0, 0, 16]


def test_nominal_falls_after_an_instalments_record_date():
    """BS §99"""
    keys = {"instalments": {"2027-01-15": "250"}, "record_days": 2}
    assert [cash(day, "99", **keys)[0] for day in ("2027-01-13", "2027-01-14")] == [
        99_000,
        74_250,
    ]


def test_issuers_table_gives_interest_nominal_and_index_ratio(table):
    """BS §100.2-3; NC §75a.2. 99.5% x 1000 x 1.23456 is 1228.3872, and of 800, 982.70976."""
    days = ("2027-01-07", "2027-01-08", "2027-01-11")
    assert [cash(day, "99.5", 10, interest_table=table) for day in days] == [
        (1_228_387, 12_340),
        (982_710, 12_400),
        (982_710, 0),
    ]


def test_catalyst_bond_is_suspended_when_its_table_runs_out(table):
    """NC §75.4"""
    book = continuous(**{**BOND, "market": "newconnect", "class": "bond"}, interest_table=table)
    assert book.instrument.trading.phase == "continuous"
    assert book.at("2027-01-07 10:00")[-1] == phase("suspended")


def test_last_trading_day_settles_on_the_record_date_of_redemption():
    """BS §98.4. The record date is Wednesday the 13th, so Monday is the last day."""
    book = continuous(
        **BOND, maturity="2027-01-15", record_days=2, orders=[buy(1, "99", valid="GTC")]
    )
    assert expired(1) not in book.at("2027-01-11 17:04")
    assert book.at("2027-02-01 10:00") == [expired(1)]
    assert book.enter(buy(1, at="99")) == refused("MARKET_CLOSED")


def test_trade_that_settles_on_the_record_date_has_the_instalment_and_the_last_coupon():
    """BS §98.5, §99. With no record days, the payment's own day is its record date."""
    instalment = {"instalments": {"2027-01-14": "250"}}
    assert [cash(day, **instalment)[0] for day in ("2027-01-14", "2027-01-15")] == [100_000, 75_000]
    assert cash("2027-01-15", coupon_percent="6", maturity="2027-01-15") == (100_000, 6_000)


def test_bondspot_rounds_the_whole_amount_and_catalyst_each_bond():
    """BS §100.1; NC §75a.1. One bond costs 749.925."""
    keys = {"price": "99.99", "quantity": 10_000, "nominal": "750"}
    assert cash("2027-01-08", **keys)[0] == 749_925_000
    assert cash("2027-01-08", **keys, **{"market": "newconnect", "class": "bond"})[0] == 749_930_000


def test_instalment_after_a_table_with_a_nominal(make_floor):
    """BS §99"""
    floor = make_floor("BS", 'instalments = { 2027-01-15 = "20" }\nmaturity = 2030-01-15')
    floor.supply_table(5, 12, 100)
    floor.at("2027-01-19T10:00:00")
    floor.trade(1, "100.00")
    assert floor.record("contract-notes", "amount", "2027-01-19")[0] == "80.00"
