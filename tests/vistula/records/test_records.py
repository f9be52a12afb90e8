import pytest
from hypothesis import given, strategies

from tests.fix_client import check
from tests.floor import MAKER_K
from vistula.records.sheets import text

MAKING = "528=P|529=5"


def maker(symbol="X", terms='programme = "J"'):
    return f'[[market_maker]]\nmember = "BRK1"\nsymbol = "{symbol}"\n{terms}\n'


def quote(floor, quantity, bid, ask, extra=MAKING):
    floor.one.ask(f"35=q|11=Q{floor.one.number}|530=7|60=20270105-09:00:00")
    floor.order(floor.one, 1, quantity, bid, extra)
    floor.order(floor.one, 2, quantity, ask, extra)


def test_days_records_outlast_the_day(make_floor, how):
    """GC §71.2, §71.8; NC §78; BS §101"""
    floor = make_floor("GC")
    floor.trade(10, "10.10")
    floor.reopen(how)
    floor.trade(5, "9.90", seller=floor.three)
    floor.block_between(8000, "10")
    floor.trade(1, "11")
    floor.at("17:05")
    assert (floor.data / "records/2027-01-05/contract-notes.csv").exists()
    floor.post("/api/trades/4/cancel")
    floor.reopen(how)
    floor.at("2027-01-07T10:00")
    floor.reopen(how)
    assert floor.get("/api/records")["days"] == ["2027-01-05", "2027-01-07"]
    assert len(floor.record("contract-notes", "note")) == 8
    columns = "note status side quantity price amount settlement_date"
    assert floor.record("contract-notes", columns, query="?member=BRK2") == [
        "1S made sell 10 10.10 101.00 2027-01-08",
        "3S made sell 8000 10.00 80000.00 2027-01-08",
        "4S-1 cancelled sell 1 11.00 11.00 2027-01-08",
    ]
    columns = "opening_price high_price low_price closing_price volume turnover off_book_volume"
    assert floor.record("official-prices", columns) == ["10.10 10.10 9.90 9.90 15 150.50 8000"]
    for path, status in [
        ("2027-01-06/orders.csv", 404),
        ("2027-01-05/nothing.csv", 404),
        ("2027-01-05/orders.csv?member=NOBODY", 404),
        ("2027-02-30/orders.csv", 422),
    ]:
        assert floor.http("GET", f"/api/records/{path}")[0] == status, path


def test_notes_can_be_requested_again(make_floor, how):
    """GC §71.9"""
    floor = make_floor("GC")
    floor.trade(10, "10")
    floor.trade(5, "10", seller=floor.three)
    floor.at("18:00")
    floor.reopen(how)
    request = "35=AD|568=R|569=0|263=0"
    check(floor.drop.ask(request), "35=AQ|748=2", "571=1B|570=Y|912=N", "571=2B|912=Y")
    check(floor.three.ask(f"{request}|55=X"), "35=AQ|748=1", "571=2S")
    check(floor.four.ask(request), "35=AQ|748=0")
    check(floor.ccp.ask(request), "35=AQ|748=4", "571=1B", "571=1S", "571=2B", "571=2S")
    check(floor.one.ask(f"{request}|55=NOPE"), "35=AQ|750=2|749=1")
    check(floor.one.ask(f"{request}|580=1|75=20270104"), "35=AQ|750=2")


def test_long_codes_join_the_order_record(make_floor, how):
    """GC §23; NC §26a"""
    floor = make_floor("GC")
    for client, code in ((floor.one, "77"), (floor.one, "1"), (floor.two, "77")):
        floor.order(client, 1, 5, "9", f"453=2|448={code}|447=D|452=3|448=88|447=D|452=12")
    floor.at("2027-01-07T11:00")
    path = "/api/members/BRK1/long-codes"
    assert floor.post(path, b"short_code;long_code\n77;PL12345\n") == {"stored": 1}
    floor.reopen(how)
    for content in (
        b"short_code,long_code\n77,OTHER\n",
        b"short_code,long_code\n",
        b"\xff\x00",
        b"",
    ):
        assert floor.status(path, content) == 422
    assert floor.status("/api/members/NOBODY/long-codes", b"short_code,long_code\n5,A\n") == 404
    assert floor.record("orders", "client client_long_code") == ["77 PL12345", "1 AGGR", "77 -"]
    assert floor.record("missing-long-codes", "member short_code due") == [
        f"{each} 2027-01-07 12:00:00" for each in ("BRK1 88", "BRK2 77", "BRK2 88")
    ]


def test_members_text_stays_text_in_a_spreadsheet(make_floor):
    floor = make_floor("GC")
    marked = ["=1+1", "+1", "-1", "@A", "007", "1E5", "1-2", "MAR-1", "TRUE", "123456789012"]
    plain = ['A,"B"', "Żółć", "42", "A\nB"]
    for id in (*marked, *plain, "A;=1"):
        floor.order(floor.one, 1, 1, "9", id=id)
    cells = floor.record("orders", "client_order_id")
    assert cells == [*(f"'{each}" for each in marked), *plain, "A;'=1"]
    assert floor.get("/api/records/2027-01-05/orders.csv").startswith(b"\xef\xbb\xbfmember,")


def test_a_long_text_from_an_old_journal_fits_a_cell():
    assert len(text(";=" * 55_000)) < 32_767
    assert text("\t" * 32_000) == "'" + "\t" * 32_000


@given(strategies.text(";\t\r\n \"'=-+@a", max_size=12))
def test_a_formula_is_marked_after_every_separator(value):
    marked = "".join(
        each + "'" * (each in ";\t\r\n" and _would_be_a_formula(value[place:]))
        for place, each in enumerate(value, 1)
    )
    assert text(f"a{value}") == f"a{marked}"


def _would_be_a_formula(rest):
    return rest.startswith("'") or rest.lstrip('\t\r\n "').startswith(tuple("-+=@"))


@pytest.mark.parametrize(
    ("number", "volume", "breach"), [(6, 14, "no"), (5, 14, "yes"), (6, 13, "yes")]
)
def test_order_to_trade_ratio(make_floor, number, volume, breach):
    """GC §25; NC §27a: entry 1, modification 2, cancel 1, unfilled FaK 2, entry 1."""
    limits = f"max_order_to_trade_by_number = {number}\nmax_order_to_trade_by_volume = {volume}"
    floor = make_floor("GC", venue=limits)
    floor.order(floor.one, 1, 20, "9", id="A")
    floor.one.replace("A", "B", "38=30|40=2|44=9", symbol="X")
    floor.one.cancel("B", "C", extra="55=X")
    floor.reopen("crash" if breach == "no" else "clean")
    floor.order(floor.one, 1, 20, "9", "59=3")
    floor.trade(10, "10")
    floor.order(floor.three, 1, 4, "9")
    floor.at("17:05")
    columns = "member orders order_volume ratio_by_number ratio_by_volume breach"
    assert floor.record("order-to-trade", columns) == [
        f"BRK1 7 150 6.00 14.00 {breach}",
        "BRK2 1 10 0.00 0.00 no",
        "BRK3 1 4 0.00 3.00 no",
    ]


@pytest.mark.parametrize(
    ("programme", "keys", "quantity", "bid", "ask"),
    [
        ("J", "maturity = 2027-12-01", 200, 100, 100.2),
        ("J", 'maturity = 2029-01-05\ncurrency = "EUR"', 40, 100, 100.4),
        ("J", "maturity = 2060-01-05", 200, 100, 103.5),
        ("K-treasury", "maturity = 2031-01-05", 300, 100, 100.8),
        ("K", "maturity = 2029-01-05", 100, 100, 101.5),
        ("K", "maturity = 2035-01-05", 125, 80, 90),
    ],
)
def test_market_makers_size_and_spread(make_floor, programme, keys, quantity, bid, ask):
    """BS §38, §39.3-4, §42; Annexes J and K"""
    floor = make_floor("BS", keys, more=maker(terms=f'programme = "{programme}"'))
    for minutes, terms in [
        (1, (quantity, bid, ask)),
        (2, (quantity - 1, bid, ask)),
        (4, (quantity, bid, f"{ask + 0.01:.2f}")),
        (8, (quantity, bid, ask, "528=P")),
    ]:
        quote(floor, *terms)
        floor.later(minutes=minutes)
    assert floor.record("market-makers", "obliged_seconds complying_seconds") == ["900 60"]


@pytest.mark.parametrize(
    ("first", "pause_ends", "row"),
    [
        ("08:55", "12:52:30", "15450 0 yes"),
        ("08:55", "12:52:31", "15449 0 no"),
        ("08:55:01", "12:00", "18599 1 no"),
    ],
)
def test_market_makers_presence(make_floor, how, first, pause_ends, row):
    """BS §39.2: half of 8:30 to 17:05 is 15,450 s."""
    floor = make_floor("BS", start="08:00", more=maker())
    floor.at(first)
    quote(floor, 200, "100", "100.20")
    floor.at("09:00")
    quote(floor, 1, "100", "100.20")
    floor.reopen(how)
    floor.at(pause_ends)
    quote(floor, 200, "100", "100.20")
    floor.at("2027-01-07T08:00")
    columns = "obliged_seconds mean_spread complying_seconds auctions_missed meets_terms"
    assert floor.record("market-makers", columns) == [f"30900 0.20 {row}"]


def test_declared_conditions_ease_or_lift_a_makers_terms(make_floor):
    """BS §40, §41"""
    floor = make_floor("BS", "maturity = 2027-12-01", more=maker())
    quote(floor, 100, "100", "100.40")
    for minutes, conditions in ((1, "normal"), (2, "extreme"), (4, "exceptional")):
        floor.post("/api/markets/bondspot/conditions", {"conditions": conditions})
        floor.later(minutes=minutes)
    assert "market conditions are exceptional" in floor.news()
    assert floor.record("market-makers", "obliged_seconds complying_seconds") == ["180 120"]


def test_tge_maker_is_excused_while_the_collars_are_changed(make_floor):
    """TGE §21.2, §22, §23, §24"""
    terms = 'presence_percent = "60"\nmin_volume = 5\nmax_spread_percent = "2"'
    floor = make_floor("TGE", more=maker("F-OZE_05-27", terms))
    for minutes, step in [
        (1, (5, "100", "102")),
        (2, (4, "100", "102")),
        (4, (5, "100", "102.01")),
        (8, ("collar-width", {"percent": "20"})),
        (16, ("restore-collars", {})),
        (32, ("conditions", {"conditions": "exceptional"})),
    ]:
        if len(step) == 2:
            floor.post(f"{floor.path}/{step[0]}", step[1])
        else:
            quote(floor, *step)
        floor.later(minutes=minutes)
    assert floor.record("market-makers", "obliged_seconds complying_seconds") == ["1380 60"]


def test_makers_orders_lapse_with_its_agreement(make_floor):
    """BS §43"""
    floor = make_floor("BS", more=maker(terms='programme = "J"\nuntil = 2027-01-07'))
    floor.order(floor.one, 1, 5, "99", f"59=1|{MAKING}")
    floor.order(floor.one, 1, 5, "98", "59=1")
    floor.at("2027-01-07T17:04")
    assert floor.one.take() == []
    floor.at("17:05")
    check(floor.one.take(), "150=4|44=99.00|58=AGREEMENT_ENDED*")


def test_tge_maker_is_excused_while_a_collar_is_set_outright(make_floor):
    """TGE §23.1, §24.1(b)"""
    terms = 'presence_percent = "60"\nmax_spread_percent = "2"'
    floor = make_floor("TGE", start="08:00", more=maker("F-OZE_05-27", terms))
    floor.decide("collars", upper="120")
    floor.at("14:00")
    assert floor.record("market-makers", "obliged_seconds meets_terms") == ["0 yes"]


def test_one_maker_can_be_excused_alone(make_floor, how):
    """BS §40.1(3); TGE §22.1(c)"""
    floor = make_floor("BS", more=maker() + maker().replace("BRK1", "BRK2"))
    assert (
        floor.status(f"{floor.path}/conditions", {"conditions": "exceptional", "member": "BRK3"})
        == 409
    )
    floor.decide("conditions", conditions="exceptional", member="BRK1")
    floor.later(minutes=2)
    floor.reopen(how)
    floor.decide("conditions", conditions="normal", member="BRK1")
    floor.later(minutes=1)
    assert floor.record("market-makers", "member obliged_seconds") == ["BRK1 60", "BRK2 180"]


@pytest.mark.parametrize(
    ("maturity", "complying"), [("2030-01-04", "0"), ("2030-01-05", "0"), ("2030-01-06", "60")]
)
def test_makers_spread_goes_by_calendar_years_to_maturity(make_floor, maturity, complying):
    """BS §39, Annex K: 1.5 points up to three years, and 2.5 beyond."""
    floor = make_floor("BS", f"maturity = {maturity}", more=maker(terms='programme = "K"'))
    quote(floor, 200, "99", "101")
    floor.later(minutes=1)
    assert floor.record("market-makers", "complying_seconds") == [complying]


def test_makers_check_follows_changed_hours(make_floor, how):
    """BS §39.2"""
    floor = make_floor("BS", "maturity = 2029-06-01", more=MAKER_K, start="07:00")
    floor.decide("hours", day="2027-01-05", times=["10:00", "10:30", "13:50", "14:00", "14:05"])
    floor.at("10:28:00")
    floor.order(floor.one, 1, 200, "99.50", "528=P|529=5")
    floor.order(floor.one, 2, 200, "100.50", "528=P|529=5")
    floor.reopen(how)
    floor.at("18:00:00")
    assert floor.record("market-makers", "auctions_missed meets_terms") == ["1 no"]


def test_unconfirmed_fak_by_modification_counts_its_cancel(make_floor):
    """GC §25"""
    floor = make_floor("GC")
    floor.order(floor.one, 1, 10, "10.00", id="A")
    floor.one.replace("A", "B", "38=10|40=2|44=10.00|59=3", symbol="X")
    assert floor.record("order-to-trade", "orders") == ["4"]
