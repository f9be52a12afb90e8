"""Every cell of Appendices 1 and 2, and of the tables of modifications."""

import pytest

from tests.engine.market import Book, buy, continuous, on_both, refused, replaced, sell

TYPES = ("limit", "MTL", "MO", "stop-loss", "stop-limit", "peg")
# For each type in turn: in a call, then in continuous trading.
APPENDIX_1 = """
FaK              standard  -Y -Y -Y -- -- --
FaK              MinQty    -Y -Y -- -- -- --
FaK              iceberg   -- -- -- -- -- --
FoK              standard  -Y -Y -Y -- -- --
FoK              MinQty    -- -- -- -- -- --
FoK              iceberg   -- -- -- -- -- --
Day,GTD,GTC,GTT  standard  YY YY YY YY YY -Y
Day,GTD,GTC,GTT  MinQty    -Y -Y -- -- -- --
Day,GTD,GTC,GTT  iceberg   YY -- -- -- -- --
VFA,VFC          standard  YY YY YY -- -- --
VFA,VFC          MinQty    -- -- -- -- -- --
VFA,VFC          iceberg   YY -- -- -- -- --
"""
APPENDIX_2 = """
FaK,FoK          standard  -Y -Y -Y -- -- --
FaK,FoK          MinQty    -- -- -- -- -- --
FaK,FoK          iceberg   -- -- -- -- -- --
Day,GTD,GTC,GTT  standard  YY YY YY YY YY ?Y
Day,GTD,GTC,GTT  MinQty    -- -- -- -- -- ?-
Day,GTD,GTC,GTT  iceberg   YY -- -- -- -- ?-
VFA,VFC          standard  YY YY YY -- -- ?-
VFA,VFC          MinQty    -- -- -- -- -- ?-
VFA,VFC          iceberg   YY -- -- -- -- ?-
"""
PRICES = {
    "limit": {"at": "9.90"},
    "stop-loss": {"stop": "11"},
    "stop-limit": {"stop": "11", "at": "11"},
}
EXPIRIES = {"GTD": {"until": "2027-02-01"}, "GTT": {"until": "17:00"}}
CONDITIONS = {"standard": {}, "MinQty": {"minimum": 1}, "iceberg": {"disclosed": 100}}


def cells(table, market):
    for row in table.strip().splitlines():
        validities, condition, *columns = row.split()
        for validity in validities.split(","):
            if (market, validity) != ("globalconnect", "VFC"):
                for kind, (in_call, in_trading) in zip(TYPES, columns, strict=True):
                    keys = described(kind, validity) | CONDITIONS[condition]
                    yield keys, in_call, in_trading


def described(kind, validity="Day"):
    return {"kind": kind, "valid": validity, **PRICES.get(kind, {}), **EXPIRIES.get(validity, {})}


def book_in(name, market):
    start = {"opening-call": "08:30", "closing-call": "16:55"}.get(name, "10:00")
    orders = [buy(5, at="9.50"), sell(5, at="10.50")]
    if name == "halted":
        orders = [sell(5, at="13", confirmed=True), buy(5), *orders]
    book = Book(start, market=market, orders=orders)
    assert book.instrument.trading.phase == name
    return book


PHASES = [
    *(
        (market, name)
        for market in ("globalconnect", "newconnect")
        for name in ("opening-call", "halted", "continuous")
    ),
    ("newconnect", "closing-call"),
]


@pytest.mark.parametrize(("market", "name"), PHASES)
def test_appendix_1(market, name):
    """GC §41.1; NC §44.1"""
    for keys, in_call, in_trading in cells(APPENDIX_1, market):
        outcome = book_in(name, market).enter(buy(6000, **keys))
        if (in_trading if name == "continuous" else in_call) == "Y":
            assert outcome[0][0] == "accepted", keys
        else:
            assert outcome == refused("COMBINATION_NOT_ALLOWED"), keys


@pytest.mark.parametrize(("market", "name"), PHASES)
def test_appendix_2(market, name):
    """GC §41.2; NC §44.2"""
    for keys, in_call, in_trading in cells(APPENDIX_2, market):
        if keys["kind"] == "peg" and name != "continuous":
            continue  # there is no peg to modify
        book = book_in(name, market)
        first = book.enter(buy(6000, **described("peg" if keys["kind"] == "peg" else "limit")))
        outcome = book.modify(first[0][1], 6000, **keys)
        if (in_trading if name == "continuous" else in_call) == "Y":
            assert outcome[0][0] == "replaced", keys
        else:
            assert outcome == refused("COMBINATION_NOT_ALLOWED"), keys


@on_both
@pytest.mark.parametrize("old", TYPES)
def test_any_type_may_become_any_other_but_for_pegs(market, old):
    """GC §51.8; NC §50.8"""
    for new in TYPES:
        book = book_in("continuous" if "peg" in (old, new) else "opening-call", market)
        if old in ("MO", "MTL") and new == "peg":
            book.cancel(2)  # so that it rests; an MTL cannot, outside a call
            if old == "MTL":
                continue
        book.enter(buy(10, **described(old)))
        outcome = book.modify(3, 10, **described(new))
        if old != new and "peg" in (old, new):
            assert outcome == refused("MODIFICATION_NOT_ALLOWED"), new
        else:
            assert outcome[0] == replaced(3), new


@on_both
@pytest.mark.parametrize("old", ["Day", "GTT", "GTD", "GTC", "VFA", "VFC"])
def test_any_lasting_validity_may_become_any_other(market, old):
    """GC §51.9; NC §50.9"""
    for new in ("Day", "GTT", "GTD", "GTC", "FaK", "FoK", "VFA", "VFC"):
        book = continuous(market=market, orders=[buy(10, **described("limit", old))])
        assert book.modify(1, 10, **described("limit", new))[0] == replaced(1), new
