import re

import pytest

from tests.venues import ACME
from tests.vistula.settings.extremes import Life
from vistula.errors import ConfigError
from vistula.settings import bundled
from vistula.storage.inspection import replay_directory


@pytest.mark.parametrize("seed", range(6))
def test_whatever_is_allowed_can_be_run_and_stored(tmp_path, seed):
    life = Life(seed, tmp_path)
    try:
        assert "the same output" in life.live(20)
    finally:
        print(*life.story, sep="\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('static_collar_percent = "99999999999999"', "must be at most 1000000000"),
        ('nominal = "1000000000001"', "nominal: must be at most 1000000000000"),
        ('coupon_percent = "10001"', "coupon_percent: must be at most 10000"),
        ("trading_unit = 1000000001", "less than or equal to 1000000000"),
        ("max_order_value = 1e999999999", "a number has at most 14 whole digits"),
        (f"issued = {'9' * 5000}", "holds a number too long to read"),
        (f"name = {'[' * 5000}{']' * 5000}", "is nested too deeply"),
        ('debut = "1 99999999999999999999 2027"', "is not a date"),
        (f'interest_table = "{"x" * 300}"', "is not a file's name"),
    ],
    ids=lambda value: value[:20],
)
def test_a_venue_file_beyond_the_bounds_is_refused(make_rig, line, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        make_rig(instruments=ACME + line)


@pytest.mark.parametrize(
    ("market", "old", "new", "message"),
    [
        ("globalconnect", 'per_euro = "4.30"', 'per_euro = "1000001"', "to 1000000"),
        ("globalconnect", "at = 08:30:00", 'at = "08:30:00+01:00"', "takes no offset"),
        ("newconnect", 'points = "15"', 'points = "1000000001"', "at most 1000000000"),
        ("tge-rtpm", "steps = [", 'auction_day = "friday"\nsteps = [', "nothing would trade"),
        ("bondspot", "\nwidening = ", "\nwidening = 10", "less than or equal to 100"),
    ],
)
def test_a_rulebook_beyond_the_bounds_is_refused(tmp_path, make_rig, market, old, new, message):
    text = bundled.markets()[market].read_text("utf-8")
    (tmp_path / "own.toml").write_text(text.replace(old, new, 1), "utf-8")
    with pytest.raises(ConfigError, match=message):
        make_rig(instruments=ACME.replace("globalconnect", "own.toml"))


@pytest.mark.parametrize(
    ("path", "body", "message"),
    [
        ("/api/clock", {"time": "1 99999999999999999999 2027"}, "time: "),
        ("/api/orders/cancel", {"order_ids": [1] * 100_001}, "more than 100000 entries"),
    ],
    ids=["date", "list"],
)
def test_a_request_beyond_the_bounds_is_refused(rig, path, body, message):
    status, answer = rig.http("POST", path, body)
    assert status == 422
    assert message in answer["detail"]


def test_the_widest_collars_around_the_highest_price_are_stored(make_rig):
    widest = ACME.replace('"10.00"', '"1000000"') + 'static_collar_percent = "1000000000"'
    rig = make_rig(instruments=widest)
    order = {"symbol": "ACME", "quantity": 10**9, "price": "1000000", "confirmed": True}
    for side in ("buy", "sell"):
        rig.post("/api/orders", {**order, "side": side})
    rig.at("2027-01-07T10:00")
    rig.restart()
    assert rig.get("/api/instruments/ACME")["upper_collar"] == "10000001000000.00"
    assert "the same output" in replay_directory(rig.data)


def test_the_most_interest_on_the_largest_bond_is_stored(tmp_path, make_rig):
    (tmp_path / "index.csv").write_text("date,index_ratio\n2027-01-04,999.99999999")
    rig = make_rig(
        instruments='[[instrument]]\nsymbol = "A"\nmarket = "newconnect"\nclass = "bond"\n'
        "reference_price = 100\nnominal = 1e12\ncoupon_percent = 10000\n"
        'interest_from = 2026-01-12\ninterest_table = "index.csv"'
    )
    order = {"symbol": "A", "quantity": 10**9, "price": "100", "confirmed": True}
    for side in ("buy", "sell"):
        rig.post("/api/orders", {**order, "side": side})
    rig.restart()
    assert [each["quantity"] for each in rig.get("/api/trades")] == [10**9]


@pytest.mark.parametrize(
    ("terms", "size"),
    [
        ('reference_price = "0.01"\nclass = "bond"\nnominal = "0.01"', ""),
        (
            'reference_price = "1000000"\nmax_order_volume = 9999999999\nmax_order_value = 1e13',
            "size = 1000000000",
        ),
    ],
    ids=["worthless", "dearest"],
)
def test_bots_keep_within_the_bounds_of_an_order(make_rig, terms, size):
    bots = "".join(f'[[bot]]\nkind = "{kind}"\n{size}\n' for kind in ("market-maker", "flow"))
    instrument = f'[[instrument]]\nsymbol = "A"\nmarket = "newconnect"\n{terms}'
    rig = make_rig(more=bots, instruments=instrument)
    rig.at("10:01")
    orders = rig.get("/api/orders")
    assert orders
    assert all(float(each["price"]) <= 10**6 and each["quantity"] <= 10**9 for each in orders)
