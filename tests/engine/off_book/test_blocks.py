import pytest

from tests.fix_client import check, stamp
from tests.floor import outcome

EURO = 'currency = "EUR"'
RANGE = ["PRICE_OUT_OF_RANGE", "traded", "traded", "PRICE_OUT_OF_RANGE"]


def withdraw(client, report, id="W"):
    return client.ask(
        f"35=AE|571={id}|487=1|572={report}|570=N|55=X|32=1|31=1|75=20270105|60={stamp()}"
        "|552=1|54=1|37=NONE"
    )


def indicate(client, id, side=1, extra=""):
    client.take()
    return client.ask(f"35=6|23={id}|28=N|55=X|54={side}|27=L{extra}")


def test_block_waits_for_its_addressee_and_sets_no_price(make_floor, how):
    """GC §91, §98, §100.1-2, §104; NC §118, §124, §126, §130; BS §90.4-5, §93"""
    floor = make_floor("GC")
    check(floor.block(8000, "11", "|64=20270115", side=1, to="BRK2"), "35=AR|939=0", "150=0")
    check(floor.two.take(), "35=AE|571=P1|54=2|32=8000|31=11.00|64=20270115|448=BRK1")
    assert floor.three.take() == floor.feed.take() == []
    floor.reopen(how)
    for by, quantity, price, day in [
        (floor.three, 8000, "11", 15),
        (floor.two, 8001, "11", 15),
        (floor.two, 8000, "11.01", 15),
        (floor.two, 8000, "11", 14),
    ]:
        replies = floor.block(quantity, price, f"|64=202701{day}", by=by, side=2, to="BRK1")
        assert outcome(replies) == "waits"
    floor.quiet()
    replies = floor.block(8000, "11", "|64=20270115", by=floor.two, side=2, to="BRK1")
    check(replies, "35=AR|939=0", "150=0", "150=F|39=2|32=8000|31=11.00")
    check(floor.one.take(), "37=1|150=F|39=2")
    check(floor.drop.take(), "35=AE|571=1B|828=1|64=20270115|381=88000.00")
    check(floor.ccp.take(), "571=1B|448=BRK1", "571=1S|448=BRK2")
    check(floor.published("X"), "269=2|270=11.00|271=8000|625=block")
    assert floor.view("last_price", "volume") == (None, 0)


@pytest.mark.parametrize(
    ("kind", "keys", "price", "least"),
    [
        ("GC", "", "10", 7500),
        ("GC", 'average_daily_turnover_eur = "49999"', "10", 6450),  # EUR 15,000 at 4.30
        ("NC", 'average_daily_turnover_eur = "50000"', "10", 12_900),
        ("ETF", "", "10", 500_000),
        ("NC", "", "10", 7500),
        ("NC", 'class = "right-to-shares"', "10", 7500),
        ("CAT", "", "100", 750),
        ("CAT", EURO, "100", 150),
        ("CAT", "liquid = true", "100", 50_000),
        ("BS", "", "100", 750),
        ("BS", EURO, "100", 150),
        ("BS", 'liquid = true\nmin_block_value = "2000000"', "100", 20_000),
    ],
)
def test_block_has_a_minimum_value(make_floor, kind, keys, price, least):
    """GC §103, §103a; NC §128a, §128c, §129a, §129c, §129d; BS §91.11, §92"""
    floor = make_floor(kind, keys)
    check(floor.block(least - 1, price), "35=AR|939=1|58=VALUE_BELOW_MINIMUM*")
    assert outcome(floor.block(least, price)) == "traded"


@pytest.mark.parametrize(
    ("kind", "last", "prices"),
    [
        ("GC", "11", "8.79 8.80 13.20 13.21"),
        ("ETF", "11", "10.77 10.78 11.22 11.23"),
        ("NC", None, "7.99 8.00 12.00 12.01"),
        ("CAT", "101", "97.99 98.00 104.00 104.01"),
        ("BS", "101", "90.89 90.90 111.10 111.11"),
    ],
)
def test_block_lies_near_the_last_price(make_floor, kind, last, prices):
    """GC §102.1, §103a.1; NC §128.1, §129.1; BS §91.1"""
    floor = make_floor(kind)
    if last:
        floor.trade(1, last)
    assert [outcome(floor.block(10**6, price)) for price in prices.split()] == RANGE


def test_after_hours_block_may_lie_near_the_days_truncated_mean(make_floor, how):
    """BS §91.2: (2 x 98 + 100) / 3 is cut to 98.66, and 10% below that is 88.794."""
    floor = make_floor("BS")
    floor.trade(2, "98")
    floor.trade(1, "99")
    floor.post("/api/trades/2/reprice", {"price": "100"})
    assert outcome(floor.block(1000, "88.80")) == "PRICE_OUT_OF_RANGE"
    floor.at("17:05")
    floor.reopen(how)
    prices = ("88.79", "88.80", "110.00", "110.01")
    assert [outcome(floor.block(1000, price)) for price in prices] == RANGE
    floor.at("2027-01-07T09:00")
    assert floor.record("official-prices", "volume off_book_volume") == ["3 2000"]


def test_after_hours_block_is_valued_at_that_days_nominal(make_floor):
    """BS §91.4"""
    floor = make_floor("BS", 'instalments = { "2027-01-11" = "50" }')
    floor.at("17:10")
    assert outcome(floor.block(750, "100")) == "traded"


@pytest.mark.parametrize(
    ("kind", "price", "moments"),
    [
        ("GC", "10", "08:29:59 08:30 17:04:59 17:05"),
        ("ETF", "10", "09:04:59 09:05 17:04:59 17:05"),
        ("NC", "10", "08:29:59 08:30 17:04:59 17:05"),
        ("CAT", "100", "08:29:59 08:30 17:04:59 17:05"),
        ("BS", "100", "08:29:59 08:30 17:19:59 17:20"),
    ],
)
def test_block_hours(make_floor, kind, price, moments):
    """GC §102.2, §103a.2; NC §128.2, §129.2; BS §90.13"""
    floor, found = make_floor(kind, start="08:00"), []
    for moment in (*moments.split(), "2027-01-06T12:00"):
        floor.at(moment)
        found.append(outcome(floor.block(10**6, price)))
    assert found == ["MARKET_CLOSED", "traded", "traded", "MARKET_CLOSED", "MARKET_CLOSED"]


@pytest.mark.parametrize(
    ("kind", "keys", "price", "good", "bad"),
    [
        ("GC", "", "10", "20270105 20270204", "20270104 20270106 20270109 20270205 99991231"),
        ("NC", "", "10", "20270105 20270204", "20270205 00010101"),
        ("CAT", "maturity = 2027-01-20", "100", "20270120", "20270121"),
        ("BS", "", "100", "20270105 20270204", "20270205"),
        ("BS", "maturity = 2027-01-20\nrecord_days = 2", "100", "20270118", "20270119"),
    ],
)
def test_block_settles_within_30_days(make_floor, kind, keys, price, good, bad):
    """GC §101; NC §127; BS §90.12, §98.2-4"""
    floor = make_floor(kind, keys, start="15:00")
    for days, wanted in ((good, "traded"), (bad, "INVALID_SETTLEMENT_DATE")):
        for day in days.split():
            assert outcome(floor.block(10**4, price, f"|64={day}")) == wanted, day
    floor.at("15:00:01")
    same_day = "INVALID_SETTLEMENT_DATE" if kind == "BS" else "traded"
    assert outcome(floor.block(10**4, price, "|64=20270105")) == same_day


@pytest.mark.parametrize(
    ("kind", "price", "before", "end"),
    [
        ("GC", "10", "10:59:59", "11:00"),
        ("NC", "10", "10:59:59", "11:00"),
        ("BS", "100", "17:04:59", "17:05"),
    ],
)
def test_block_order_lapses(make_floor, how, kind, price, before, end):
    """GC §100.6; NC §126.6; BS §90.10"""
    floor = make_floor(kind)
    floor.block(10**4, price, side=1, to="BRK2")
    floor.reopen(how)
    floor.at(before)
    assert floor.one.take() == []
    floor.at(end)
    check(floor.one.take(), "150=C|58=EXPIRED*")
    check(floor.two.take(), "35=AE|487=1|572=P1")


def test_block_order_can_be_cancelled_but_not_modified(make_floor):
    """GC §100.5; NC §126.5; BS §90.9"""
    floor = make_floor("GC")
    floor.block(8000, "10", side=1, to="BRK2", id="P")
    check(floor.one.replace("P", "R", "38=9000|40=2|44=10", symbol="X"), "35=9")
    floor.order(floor.one, 1, 5, "9", id="BOOK")
    floor.quiet()
    check(withdraw(floor.two, "P"), "939=1|58=UNKNOWN_ORDER*")
    check(withdraw(floor.one, "BOOK", "W0"), "939=1|58=UNKNOWN_ORDER*")
    check(withdraw(floor.one, "P"), "35=AR|939=0|150=4", "35=8|150=4")
    check(floor.two.take(), "35=AE|487=1|572=P1")
    check(withdraw(floor.one, "P", "W2"), "939=1|58=TOO_LATE*")


def test_faulty_block_is_refused(make_floor):
    """GC §100.2-4"""
    floor = make_floor("GC")
    for quantity, price, keys, code in [
        (8000, "10.001", {}, "PRICE_OFF_TICK"),
        (8000, "0", {}, "PRICE_OFF_TICK"),
        (-8000, "10", {}, "INVALID_QUANTITY"),
        (10**20, "10", {}, "INVALID_QUANTITY"),
        (8000, "10", {"side": 1}, "MISSING_FIELD"),
        (8000, "10", {"side": 5, "to": "BRK2"}, "UNSUPPORTED"),
        (8000, "10", {"side": 1, "to": "MD", "id": "D"}, "UNKNOWN_MEMBER"),
        (8000, "10", {"id": "D"}, "DUPLICATE_CLORDID"),
        (8000, "10", {"extra": "|820=7"}, "CONFLICTING_FIELDS"),
        (8000, "10", {"extra": f"|820={'9' * 30}"}, "CONFLICTING_FIELDS"),
        (8000, "10", {"extra": "|487=2"}, "UNSUPPORTED"),
    ]:
        check(floor.block(quantity, price, **keys), f"35=AR|939=1|58={code}*")
    check(floor.block(8000, "10", "|64=20270231"), "35=3")
    head = f"35=AE|571=Z|820=1|570=N|55=X|32=8000|31=10|75=20270105|60={stamp()}"
    check(floor.one.ask(f"{head}|552=0"), "35=3")
    assert floor.record("orders", "order") == []


@pytest.mark.parametrize(
    ("kind", "price", "at_first"),
    [
        ("GC", "10", "NOT_ELIGIBLE"),
        ("NC", "10", "NOT_ELIGIBLE"),
        ("CAT", "100", "traded"),
        ("BS", "100", "traded"),
    ],
)
def test_block_needs_a_shares_first_trade_and_no_suspension(make_floor, kind, price, at_first):
    """GC §99; NC §125; BS §90.3"""
    floor = make_floor(kind, "debut = 2027-01-05", start="12:00")
    assert outcome(floor.block(10**4, price)) == at_first
    floor.trade(1, price)
    assert outcome(floor.block(10**4, price)) == "traded"
    floor.post(f"{floor.path}/suspend")
    assert outcome(floor.block(10**4, price)) == "INSTRUMENT_SUSPENDED"


def test_ioi_is_answered_and_the_response_taken_up(make_floor, how):
    """GC §92, §95, §96; NC §119, §122, §123"""
    floor = make_floor("NC")
    check(indicate(floor.one, "I", extra="|38=9000|44=10"), "35=6|23=1|28=N")
    check(floor.published("6"), "23=1|54=1|38=9000|27=L|44=10.00|115=|58=kind=block")
    floor.reopen(how)
    assert outcome(floor.block(8000, "10.1", "|820=1", floor.two, side=1)) == "CONFLICTING_FIELDS"
    assert outcome(floor.block(8000, "10.1", "|820=1", floor.two, side=2)) == "waits"
    check(floor.one.take(), "35=AE|820=1|54=1|32=8000|31=10.10|448=BRK2")
    assert outcome(floor.block(8000, "10.1", "|820=1", side=1)) == "MISSING_FIELD"
    assert outcome(floor.block(8000, "10.1", "|820=1", side=1, to="BRK3", id="FIRM")) == "waits"
    check(withdraw(floor.one, "FIRM"), "939=1|58=MODIFICATION_NOT_ALLOWED*")
    check(floor.one.ask(f"35=q|11=ALL|530=7|60={stamp()}"), "35=r|533=0")
    assert outcome(floor.block(8000, "10.1", "|820=1", side=1, to="BRK2")) == "traded"


def test_ioi_stands_alone_until_its_time_or_its_cancel(make_floor, how):
    """GC §93, §94; NC §120, §121"""
    floor = make_floor("GC")
    indicate(floor.one, "A", extra="|62=20270105-09:30:00|20007=Y|64=20270111")
    check(floor.published("6"), "115=BRK1|58=kind=block settlement_date=20270111")
    check(indicate(floor.one, "B", 2), "35=6|23=2")
    check(indicate(floor.one, "C", extra="|20006=2|44=10"), "35=6|23=3")
    floor.reopen(how)
    check(indicate(floor.one, "D"), "35=j|58=ORDER_RESTRICTED*")
    for extra in (
        "44=10.001",
        "38=0",
        "62=20270105-09:00:00",
        "62=00010101-00:00:00",
        "64=20270106",
        "20006=2",
    ):
        check(indicate(floor.two, "E", extra=f"|{extra}"), "35=j")
    check(indicate(floor.two, "F", 2, "|20006=2|44=10"), "35=j|58=CONFLICTING_FIELDS*")
    check(floor.one.ask("35=6|23=G|28=R|26=B|55=X|54=2|27=L"), "58=MODIFICATION_NOT_ALLOWED*")
    check(floor.two.ask("35=6|23=G|28=C|26=2|55=X|54=2|27=L"), "58=UNKNOWN_ORDER*")
    check(floor.one.ask("35=6|23=G|28=C|26=B|55=X|54=2|27=L"), "35=6|28=C|26=2")
    for moment, ended in (("10:29:59", [2]), ("10:30", [1]), ("17:04:59", []), ("17:05", [3])):
        floor.at(moment)
        check(floor.published("6"), *(f"28=C|26={each}" for each in ended))


def test_disclosed_ioi_reaches_a_subscriber_that_routes_its_messages(make_floor):
    floor = make_floor("GC")
    floor.two.ask("35=g|128=HUB|335=G|263=1")
    indicate(floor.one, "A", extra="|20007=Y")
    check(floor.two.take(), "35=6|115=BRK1")
    check(floor.three.ask("35=g|128=HUB|335=G|263=0"), "35=h|115=HUB", "35=6|115=BRK1")


def test_biso_has_no_minimum_or_range_and_stops_at_the_quantity_needed(make_floor, how):
    """GC §97, §105, §106, §108, §109, §110; NC §131, §132, §134, §135, §136"""
    floor = make_floor("GC")
    floor.post(f"{floor.path}/suspend")
    indicate(floor.one, "I", extra="|20006=2|38=10|44=15")
    assert outcome(floor.block(11, "15", "|820=1", floor.two, side=2)) == "CONFLICTING_FIELDS"
    assert outcome(floor.block(6, "15", "|820=1", floor.two, side=2)) == "waits"
    floor.reopen(how)
    assert outcome(floor.block(6, "15", "|820=1", side=1, to="BRK2")) == "traded"
    check(floor.drop.take(), "35=AE|828=3|830=BISO|381=90.00")
    assert "a BISO trade of 6" in floor.news()
    assert outcome(floor.block(5, "15", "|820=1", floor.two, side=2)) == "CONFLICTING_FIELDS"
    assert outcome(floor.block(4, "15", "|820=1", floor.two, side=2)) == "waits"
    sponsored = f"35=AE|571=S|820=1|570=N|55=X|32=4|31=15|75=20270105|60={stamp()}"
    check(floor.three.ask(f"{sponsored}|552=1|54=2|37=NONE|529=8"), "939=1")
    assert floor.status("/api/cancellations", {"member": "BRK2", "order_id": 1}) == 409


@pytest.mark.parametrize(("kind", "keys"), [("BS", ""), ("CAT", "liquid = true")])
def test_no_biso_on_bondspot_or_in_liquid_debt(make_floor, kind, keys):
    """NC §131.1"""
    floor = make_floor(kind, keys)
    check(indicate(floor.one, "I", extra="|20006=2|44=100"), "35=j|58=UNSUPPORTED*")


def test_biso_ioi_has_no_time_of_its_own(make_floor):
    """GC §106.1"""
    floor = make_floor("GC")
    replies = indicate(floor.one, "I", extra="|20006=2|44=10|62=20270105-12:00:00")
    check(replies, "35=j|58=CONFLICTING_FIELDS*")


def test_clearing_house_sells_on_its_own_biso_ioi(make_floor, how):
    """GC §105.4(3), §105.5; NC §131.4"""
    floor = make_floor("NC")
    check(indicate(floor.one, "I", side=2, extra="|20006=2|44=9"), "35=j|58=CONFLICTING_FIELDS*")
    check(indicate(floor.ccp, "BLOCK", side=2), "35=j|58=CONFLICTING_FIELDS*")
    assert outcome(floor.block(9000, "10", by=floor.ccp)) == "NOT_ELIGIBLE"
    check(indicate(floor.ccp, "I", side=2, extra="|20006=2|38=10|44=9"), "35=6|23=1|54=2")
    floor.reopen(how)
    assert outcome(floor.block(10, "9", "|820=1", side=1)) == "waits"
    check(floor.ccp.take(), "35=AE|856=1|830=BISO|54=2")
    assert outcome(floor.block(10, "9", "|820=1", floor.ccp, side=2, to="BRK1")) == "traded"
    check(floor.drop.take(), "35=AE|830=BISO|54=1|381=90.00")


@pytest.mark.parametrize(
    ("keys", "least"),
    [
        ('bond_type = "treasury"', 250_000),
        ('bond_type = "municipal"', 250_000),
        ('bond_type = "covered"\ncurrency = "EUR"', 50_000),
        ('bond_type = "convertible"', 50_000),
    ],
)
def test_liquid_bonds_least_block_follows_its_type(make_floor, keys, least):
    """NC §129d"""
    floor = make_floor("CAT", f"liquid = true\n{keys}")
    assert outcome(floor.block(least - 1, "100")) == "VALUE_BELOW_MINIMUM"
    assert outcome(floor.block(least, "100")) == "traded"


@pytest.mark.parametrize(("kind", "price"), [("GC", "10"), ("BS", "100")])
def test_makers_block_order_has_a_makers_activity_type(make_floor, kind, price):
    """GC §100.4a; BS §90.8"""
    terms = 'presence_percent = "50"\nmax_spread = "1"'
    floor = make_floor(kind, more=f'[[market_maker]]\nmember = "BRK1"\nsymbol = "X"\n{terms}\n')
    assert outcome(floor.block(9000, price, by=floor.two, side=2, to="BRK1")) == "waits"
    assert outcome(floor.block(9000, price, side=1, to="BRK2")) == "INVALID_ORDER_DATA"
    flagged = f"35=AE|571=M|570=N|55=X|32=9000|31={price}|75=20270105|60={stamp()}"
    side = "552=1|54=1|37=NONE|453=1|448=BRK2|447=D|452=17|528=P|529=5"
    assert outcome(floor.one.ask(f"{flagged}|{side}")) == "traded"
