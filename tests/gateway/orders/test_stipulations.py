"""A standard field that bears on a trade is honoured or refused, and never passed over."""

import pytest

from tests.fix_client import check
from tests.floor import block_outcome

CONFLICT, UNSUPPORTED = "CONFLICTING_FIELDS", "UNSUPPORTED"
# The day is Tuesday 2027-01-05 at 09:00 UTC, and the 6th is a holiday.
CONFLICTING = """
15=USD 120=EUR 63=1 63=6 64=20270107 100=XNYS 207=XLON 167=FUT 167=CORP 167=OPT 461=OCASPS 460=3
200=202712 541=20271217 231=100 423=1 423=9 386=1|336=bondspot 711=1|311=Y
"""
UNSERVED = """
168=20270105-09:00:01 168=99991231-00:00:00 210=9 210=0 152=100 516=5 218=1 236=4.5 388=1 389=0.01
847=1 849=10 65=WI 201=1 202=10 232=1|233=MINQTY 23=I 117=Q 114=Y 121=Y 192=5 640=10 193=20270201
916=20270105 386=1|336=newconnect|625=closing-call 18=A 18=K 18=Z 18=b 18=9 18=Q 835=1 837=1 840=3
"""
OF_A_SHARE = {
    "15=PLN|120=PLN|63=0|100=XWAR|207=WSE|167=CS|461=ESVUFR|460=5|423=2|854=0|21=1": "waits",
    "63=3|168=20270105-08:59:59|210=10|386=1|336=newconnect|18=1 B|152=0|114=N|121=N": "waits",
    "63=1|64=20270108|388=0|389=0|12=1.5|13=3|77=O|78=1|79=A|80=10": "waits",
    **dict.fromkeys(CONFLICTING.split(), CONFLICT),
    **dict.fromkeys(UNSERVED.split(), UNSUPPORTED),
}


def test_new_order_and_replace_are_taken_only_with_fields_that_agree(make_floor):
    floor = make_floor("NC")
    assert {
        extra: floor.place(1, 10, "10.00", f"40=2|{extra}") for extra in OF_A_SHARE
    } == OF_A_SHARE
    for number, (extra, expected) in enumerate(OF_A_SHARE.items()):
        if not extra.startswith(("23=", "117=", "232=")):  # not in a G
            floor.order(floor.one, 1, 10, "10.00", id=f"D{number}")
            terms = f"38=10|40=2|44=9.99|{extra}"
            [answer] = floor.one.replace(f"D{number}", f"G{number}", terms, symbol="X")
            assert answer.get(58, "waits").partition(":")[0] == expected, extra


@pytest.mark.parametrize(
    ("kind", "keys", "agreeing", "other"),
    [
        ("BS", "maturity = 2030-01-15", "423=1|167=TBOND|541=20300115|461=DBFTFB", "423=2"),
        ("BS", "maturity = 2030-01-15", "200=203001", "541=20300116"),
        ("TGE", "", "167=FUT|200=202705|854=1|63=0", "200=202711"),
        ("TGE", "", "461=FCEPSX", "63=3"),
        ("NC", 'currency = "EUR"', "15=EUR", "15=PLN"),
        ("GC", 'isin = "US0378331005"', "454=1|455=US0378331005|456=4", "454=1|455=PL0|456=4"),
    ],
)
def test_what_agrees_depends_on_the_instrument(make_floor, kind, keys, agreeing, other):
    floor = make_floor(kind, keys)
    price = floor.view("reference_price")
    assert [floor.place(1, 1, price, each) for each in (agreeing, other)] == ["waits", CONFLICT]


def test_refusal_names_the_field_and_what_it_disagrees_with(rig):
    [report] = rig.log_on("BRK1").buy(1, "10", "15=USD")
    assert report[58] == "CONFLICTING_FIELDS: Currency(15) is 'USD', but ACME trades in PLN"


def test_cancel_on_failure_is_taken_where_the_session_does_it(make_floor):
    floor = make_floor("NC", brk1="cancel_on_disconnect = true")
    assert floor.place(1, 1, "10.00", "18=Q") == "waits"


@pytest.mark.parametrize(
    ("extra", "side"), [("|15=USD", ""), ("|59=7", ""), ("|210=1", ""), ("", "|121=Y")]
)
def test_cross_is_held_to_the_same_fields(make_floor, extra, side):
    floor = make_floor("NC")
    check(floor.cross(10000, "10.00", extra, buy=side), "150=8", "150=8")
    check(floor.cross(10000, "10.00", "|15=PLN"), "150=0", "150=0", "150=F", "150=F")


def test_block_is_made_only_by_a_report_of_a_new_trade(make_floor):
    floor = make_floor("NC")
    expected = dict.fromkeys(("856=3", "856=6", "852=N", "797=Y", "828=2", "63=7"), UNSUPPORTED)
    expected |= {"150=4": UNSUPPORTED, "423=1": CONFLICT, "856=0|828=1|852=Y": "taken"}
    assert {
        extra: block_outcome(floor.block(10000, "10.00", f"|{extra}")) for extra in expected
    } == expected
    text = "35=AE|571=U|570=N|55=X|32=10000|31=10|75=20270105|60=20270105-09:00:00|552=2"
    assert block_outcome(floor.one.ask(f"{text}|54=1|37=N|15=USD|54=2|37=N")) == CONFLICT


def test_block_settles_as_its_settlement_type_says(make_floor):
    floor = make_floor("NC")
    floor.block(10000, "10.00", "|63=2")
    assert floor.record("contract-notes", "settlement_date") == ["2027-01-07"] * 2
