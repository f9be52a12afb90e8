import pytest

from tests.fix_client import check, stamp
from tests.venues import ACME
from vistula.storage.inspection import replay_directory, stored_records


@pytest.fixture
def one(rig):
    return rig.log_on("BRK1")


@pytest.fixture
def two(rig):
    return rig.log_on("BRK2")


def test_order_is_acknowledged_before_it_fills_and_each_side_hears(one, two):
    two.sell(30, "10.01", id="S1")
    two.sell(30, "10.02", id="S2")
    replies = one.buy(100, "10.02", id="B")
    common = "55=ACME|48=US0378331005|22=4|54=1|38=100|40=2|44=10.02|59=0"
    assert [reply.body for reply in replies] == [
        f"35=8|34={number}|37=3|11=B|17={execution}|{state}|{common}|{figures}|60=20270105-09:00:00.000"
        for number, execution, state, figures in (
            (2, 3, "150=0|39=0", "151=100|14=0|6=0"),
            (3, "1B", "150=F|39=1", "527=1|32=30|31=10.01|151=70|14=30|6=10.01"),
            (4, "2B", "150=F|39=1", "527=2|32=30|31=10.02|151=40|14=60|6=10.015"),
        )
    ]
    check(two.take(), "11=S1|150=F|39=2|151=0|14=30", "11=S2|150=F|39=2|31=10.02")


def test_average_price_is_given_to_six_decimals(one, two):
    two.sell(1, "10.00")
    two.sell(2, "10.01")
    assert one.buy(3)[-1][6] == "10.006667"


@pytest.mark.parametrize("price", ["8.20", "8.2", "008.200000", "8.2" + "0" * 30])
def test_spellings_of_one_number_are_one_number(rig, one, price):
    check(one.buy("10.0", price), "150=0|38=10|44=8.20")
    assert rig.book() == [[("8.20", 10)], []]


@pytest.mark.parametrize(
    ("quantity", "price", "extra", "answer"),
    [
        (10, "8.199999999999999", "", "103=99|58=PRICE_OFF_TICK*"),
        (10, "8.205", "", "58=PRICE_OFF_TICK: 8.205 is not a multiple of the tick 0.01*"),
        ("1.02", "10", "", "103=13|58=INVALID_QUANTITY*"),
        (0, "10", "", "103=13"),
        (-5, "10", "", "103=13"),
        ("9" * 30, "10", "20001=Y", "103=13"),
        (10, "9" * 30, "20001=Y", "58=INVALID_PRICE*"),
        (10, "-.5", "", "58=INVALID_PRICE*"),
        (10, "12.01", "20001=N", "103=3|58=PRICE_OUTSIDE_COLLARS*"),
        (10, None, "40=2", "58=MISSING_FIELD*"),
        (10, "10", "40=6", "103=11|58=UNSUPPORTED*"),
        (10, "10", "59=5", "103=11|58=COMBINATION_NOT_ALLOWED*"),
        (10, "10", "18=G", "103=11"),
        (10, None, "40=P", "58=CONFLICTING_FIELDS*"),
        (10, None, "40=P|18=R|211=1", "103=11"),
        (10, "10", "59=6", "58=MISSING_FIELD*"),
        (10, "10", "432=20270107", "58=CONFLICTING_FIELDS*"),
        (10, "10", "59=6|432=99991231", "58=INVALID_EXPIRY*"),
        (10, "10", "59=6|126=00010101-00:00:00", "58=INVALID_EXPIRY*"),
        (10, "10", "48=PL0000000001|22=4", "103=1"),
        (10, "10", "453=1|448=0|447=D|452=35", "58=INVALID_ORDER_DATA*"),
    ],
)
def test_refused_order_gets_one_report_that_says_why(rig, one, quantity, price, extra, answer):
    check(one.buy(quantity, price, extra, id="A"), f"35=8|37=NONE|11=A|150=8|39=8|151=0|{answer}")
    assert rig.book() == [[], []]


def test_instrument_is_named_by_symbol_or_isin(rig, one):
    by_isin = one.order_text(1, 5, "10").replace("55=ACME", "48=US0378331005|22=4")
    check(one.ask(by_isin), "150=0|55=ACME")
    check(one.buy(5, "10", symbol="NOPE"), "150=8|103=1|55=NOPE")
    check(one.ask(one.order_text(5, 5, "10")), "150=8|103=11|54=5")
    rig.at("18:00")
    check(one.buy(5, "10"), "150=C|39=C|151=0", "150=8|103=2|58=MARKET_CLOSED*")


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-2"])
def test_members_text_comes_back_as_it_was_sent(one, encoding):
    text = "zażółć".encode(encoding)
    [report] = one.ask(one.order_text(1, 5, "10", "1=?|58=?", id="?").encode().replace(b"?", text))
    assert b"\x0111=%b\x01" % text in report.raw
    assert b"\x011=%b\x01" % text in report.raw


def test_used_clordid_does_not_trade(rig, one, two):
    one.buy(5, "9", id="A")
    one.buy(0, "9", id="REFUSED")
    two.sell(5, "10", id="A")
    for used in ("A", "REFUSED"):
        check(one.buy(5, "10", id=used), "150=8|103=6")
        assert one.ask(one.order_text(1, 5, "10", id=used).replace("35=D", "35=D|97=Y")) == []
    check(one.cancel("A", "A"), "35=9|102=6")
    assert rig.book() == [[("9.00", 5)], [("10.00", 5)]]
    check(one.ask(one.order_text(1, 5, "9").replace("35=D", "35=D|97=Y")), "150=0")


def test_clordid_is_free_again_next_day_unless_its_order_lives(rig, one):
    one.buy(5, "10", id="DAY")
    one.buy(5, "10", "59=1", id="GTC")
    rig.at("2027-01-07T10:00")
    check(one.buy(5, "10", id="DAY"), "150=C", "150=0")
    check(one.buy(5, "10", id="GTC"), "103=6")


def test_reset_on_logon_forgets_only_finished_orders(make_rig):
    rig = make_rig(brk1="reset_on_logon = true")
    first = rig.log_on("BRK1")
    first.buy(5, "10", "59=3", id="DONE")
    first.buy(5, "10", id="LIVE")
    first.ask("35=5")
    second = rig.log_on("BRK1")
    check(second.buy(5, "10", id="DONE") + second.buy(5, "10", id="LIVE"), "150=0", "103=6")


def test_cancel(rig, one):
    one.buy(5, "10", id="A")
    check(one.cancel("A", "C1", side=2), "35=9|102=99|39=0|58=MODIFICATION_NOT_ALLOWED*")
    check(one.cancel("A", "C2"), "150=4|39=4|11=C2|41=A|151=0|14=0")
    check(one.cancel("A", "C3"), "35=9|37=1|39=4|434=1|102=0")
    check(one.cancel("NOPE", "C4"), "35=9|37=NONE|39=8|102=1")
    assert rig.book() == [[], []]


def test_cancel_that_loses_to_a_fill(one, two):
    one.buy(5, "10", id="A")
    two.sell(5, "10")
    check(one.cancel("A", "C"), "150=F|11=A|39=2", "35=9|11=C|41=A|39=2|102=0")


def test_replace_counts_what_is_filled(one, two):
    one.buy(100, "10", id="A")
    two.sell(40, "10")
    check(
        one.replace("A", "B", "38=40|40=2|44=10"), "150=F", "35=9|434=2|39=1|58=INVALID_QUANTITY*"
    )
    check(one.replace("A", "C", "38=70|40=2|44=10"), "150=5|39=1|11=C|41=A|38=70|14=40|151=30")
    check(one.cancel("A", "D"), "35=9|102=1|58=UNKNOWN_ORDER: 'A' has been replaced by 'C'")
    two.sell(50, "10")
    check(one.take(), "150=F|11=C|32=30|39=2|14=70")


def test_status(one, two):
    one.buy(10, "10", id="A")
    two.sell(4, "10")
    one.take()
    check(one.ask("35=H|11=A|790=Q|55=ACME|54=1"), "150=I|17=0|790=Q|39=1|14=4|151=6")
    check(one.ask("35=H|11=NOPE|55=ACME|54=1"), "150=I|39=8|103=5")


def test_another_members_order_is_unknown(rig, one, two):
    one.buy(5, "10", id="A")
    check(two.cancel("A", "C", extra="37=1|55=ACME"), "35=9|37=NONE|102=1")
    check(two.replace("A", "R", "37=1|38=1|40=2|44=10"), "35=9|102=1")
    check(two.ask("35=H|37=1|11=A|55=ACME|54=1"), "39=8|103=5")
    check(two.ask(f"35=q|11=Q|530=7|60={stamp()}"), "35=r|533=0")
    assert (one.take(), rig.book()) == ([], [[("10.00", 5)], []])


def test_members_other_session_may_cancel_and_both_hear(rig, one):
    one.buy(5, "10", id="A")
    check(rig.log_on("BRK1B").cancel("A", "C"), "150=4|11=C|41=A")
    check(one.take(), "150=4|11=A|58=CHANGED_ELSEWHERE*")


@pytest.mark.parametrize(
    ("sender", "text"),
    [
        ("DROP1", f"35=D|11=A|55=ACME|54=1|60={stamp()}|38=1|40=1"),
        ("DROP1", "35=x|320=L|559=4"),
        ("MD", f"35=q|11=Q|530=7|60={stamp()}"),
        ("MD", "35=AD|568=T|569=0|263=1"),
        ("MD", "35=AF|584=S|585=7"),
    ],
)
def test_session_acts_only_within_its_role(rig, sender, text):
    check(rig.log_on(sender).ask(text), "35=j|380=6|58=NOT_AUTHORISED*")


def test_mass_status_and_mass_cancel(make_rig):
    other = ACME.replace("ACME", "BETA").replace('isin = "US0378331005"', "")
    rig = make_rig(instruments=ACME + other)
    one = rig.log_on("BRK1")
    one.buy(1, "9", id="A")
    one.sell(1, "11", id="B")
    one.buy(1, None, "40=3|99=11", id="C", symbol="BETA")
    check(one.ask("35=AF|584=S|585=7"), "11=A|584=S|911=3|912=N", "11=B", "11=C|912=Y")
    check(one.ask(f"35=q|11=Q1|530=1|55=ACME|54=2|60={stamp()}"), "35=r|531=1|533=1", "150=4|11=B")
    check(one.ask(f"35=q|11=Q2|530=1|55=NOPE|60={stamp()}"), "35=r|531=0|532=1")
    check(one.ask(f"35=q|11=Q3|530=3|60={stamp()}"), "35=r|531=0|532=0")
    check(one.ask(f"35=q|11=Q4|530=7|60={stamp()}"), "35=r|531=7|533=2", "11=A", "11=C")
    check(one.ask("35=AF|584=S|585=7"), "150=I|911=0|912=Y")


def test_cancel_on_disconnect_takes_that_sessions_orders_only(make_rig):
    """GC §51.1"""
    rig = make_rig(brk1="cancel_on_disconnect = true")
    one = rig.log_on("BRK1")
    one.buy(5, "10", id="A")
    rig.log_on("BRK1B").buy(7, "9")
    one.wire.hang_up()
    assert rig.book() == [[("9.00", 7)], []]
    again = rig.log_on("BRK1", number=3)
    check(again.ask("35=2|7=3|16=3"), "150=4|11=A|43=Y|58=CANCEL_ON_DISCONNECT*")


def test_reports_made_while_away_follow_a_logon_that_resets(rig, one, two):
    one.buy(5, "10", id="A")
    one.ask("35=5")
    two.sell(2, "10")
    two.sell(3, "10")
    again = rig.log_on("BRK1", "141=Y")
    check(again.take(), "34=2|97=Y|150=F|32=2", "34=3|97=Y|150=F|32=3")
    again.ask("35=5")
    assert rig.log_on("BRK1", "141=Y").take() == []


def test_reports_already_resent_do_not_follow_a_later_reset(rig, one, two):
    one.buy(5, "10")
    one.wire.hang_up()
    two.sell(5, "10")
    again = rig.log_on("BRK1", number=3)
    check(again.ask("35=2|7=3|16=0"), "150=F|43=Y", "35=4")
    again.wire.hang_up()
    assert rig.log_on("BRK1", "141=Y").take() == []


def test_each_order_type_and_validity_on_the_wire(rig, one, two):
    two.sell(5, "10.10")
    check(one.buy(6000, "9.90", "111=100|59=1"), "150=0|111=100|59=1")
    check(
        one.buy(5, "9.95", "40=P|18=R|59=6|432=20270107"), "40=P|18=R|44=9.95|839=9.90|432=20270107"
    )
    check(one.buy(5, "10.20", "40=4|99=10.10", id="STOP"), "40=4|99=10.10|44=10.20")
    check(one.buy(5, "9", "59=6|126=20270105-09:30:00", id="GTT"), "59=6|126=20270105-09:30:00.000")
    check(one.buy(5, "9", "59=7") + one.buy(5, "9", "59=2"), "59=0", "59=2")
    check(one.buy(9, "10.10", "110=6"), "150=0|110=6", "150=4|58=NOT_ENOUGH_TO_FILL*")
    check(one.buy(9, "10.10", "59=4"), "150=0|59=4", "150=4|14=0")
    check(
        one.buy(8, None, "40=K"),
        "150=0|40=K|44=",
        "150=F|40=K|32=5",
        "150=D|40=2|44=10.10|151=3|378=3",
        "150=D|40=P|839=9.95",
        "150=D|11=STOP|40=2|44=10.20|99=",
    )
    rig.at("10:30")
    check(one.take(), "150=C|11=GTT|60=20270105-09:30:00.000")


@pytest.mark.parametrize(
    ("sent", "indicator", "echoed"),
    [
        ("528=A", 1, "528=A|529="),
        ("528=P", 2, "528=P"),
        ("528=R", 3, "528=R"),
        ("529=5", 6, "528=P|529=5"),
        ("528=P|529=5", 6, "528=P|529=5"),
        ("528=A|529=5", 7, "528=A|529=5"),
        ("453=1|448=4|447=D|452=35", 4, "528=A|529=5"),
    ],
)
def test_activity_type_is_echoed_and_reaches_the_contract_note(
    rig, one, two, sent, indicator, echoed
):
    """GC §22.5"""
    drop = rig.log_on("DROP1")
    check(one.buy(5, "10", sent), f"150=0|{echoed}")
    two.sell(5, "10")
    [note] = check(drop.take(), f"35=AE|{echoed}")
    assert {each[452]: each[448] for each in note.entries(448)} == {
        "1": "BRK1",
        "35": str(indicator),
    }


def test_short_codes_in_mifid_form_are_echoed_in_stock_fields_and_outlast_a_replace(one):
    """GC §22.1; NC §26.1"""
    parties = (
        "453=4|448=11|447=P|452=3|2376=24|448=22|447=P|452=122|448=33|447=P|452=12|448=44|452=13"
    )
    replies = one.buy(5, "10", f"{parties}|1724=5", id="A") + one.replace(
        "A", "B", "38=4|40=2|44=10"
    )
    for report in check(replies, "150=0|529=8|2376=", "150=5|529=8"):
        assert {each[452]: (each[448], each[447]) for each in report.entries(448)} == {
            "3": ("11", "D"),
            "11": ("22", "D"),
            "12": ("33", "D"),
            "13": ("44", "D"),
        }


def test_short_codes_can_be_required(make_rig):
    one = make_rig(brk1="require_short_codes = true").log_on("BRK1")
    check(one.buy(5, "10", "453=1|448=7|447=D|452=12"), "150=8|58=INVALID_ORDER_DATA*")
    check(one.buy(5, "10", "453=2|448=7|447=D|452=12|448=8|447=D|452=3"), "150=0")


def test_contract_note_has_every_item(make_rig):
    """GC §70, §71, §73; NC §78. Two business days after Tuesday pass over Epiphany."""
    rig = make_rig(start="2027-01-04T10:00", instruments=ACME.replace("0.01", "0.0001"))
    one, two, drop = rig.log_on("BRK1"), rig.log_on("BRK2"), rig.log_on("DROP1")
    one.buy(5, "10.001", "59=1|1=ACC", id="A")
    rig.at("2027-01-05T11:00")
    two.sell(5, "10.001")
    assert [note.body for note in drop.take()] == [
        "35=AE|34=2|571=1B|487=0|150=F|828=0|880=1|17=1B|527=1|570=N|55=ACME|48=US0378331005|22=4"
        "|32=5|31=10.001|75=20270105|60=20270105-10:00:00.000"
        "|768=1|769=20270104-09:00:00.000|770=2|64=20270108"
        "|552=1|54=1|37=1|11=A|453=2|448=BRK1|447=D|452=1|448=1|447=D|452=35"
        "|1=ACC|15=PLN|528=A|381=50.01"
    ]
    check(one.take(), "35=8")


def test_trading_session_gets_contract_notes_while_it_subscribes(one, two):
    check(two.ask("35=AD|568=T|569=0|263=1"), "35=AQ|568=T|749=0|750=0")
    one.buy(10, "10")
    check(two.sell(5, "10"), "150=0", "35=8|150=F", "35=AE|568=T|54=2|381=50.00")
    check(two.ask("35=AD|568=T|569=0|263=2"), "35=AQ|750=1")
    check(two.sell(5, "10"), "150=0", "35=8|150=F")


def test_reads_that_come_together_are_one_record_and_nothing_is_sent_before_it(rig):
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    before = len(list(stored_records(rig.data)))
    assert rig.port.received(one.wire.link, one.frame(one.order_text(1, 5, "10")))
    assert not rig.port.received(two.wire.link, two.frame(two.order_text(2, 5, "10")))
    assert (one.wire.read(), two.wire.read()) == (b"", b"")
    assert rig.get("/api/instruments/ACME")["volume"] == 5  # which ends the batch first
    assert len(list(stored_records(rig.data))) == before + 1
    check(one.take(), "150=0", "150=F")
    check(two.take(), "150=0", "150=F")
    assert "the same output" in replay_directory(rig.data)


def test_long_read_is_answered_whole_and_in_order(rig):
    one = rig.log_on("BRK1")
    one.wire.write(b"".join(one.frame(one.order_text(1, 1, "9", id=f"N{n}")) for n in range(300)))
    assert [each[11] for each in one.take()] == [f"N{n}" for n in range(300)]
