"""No text is too long to echo, and no answer so long that others wait for it."""

import pytest

from gateway import limits
from gateway.codec.versions import default_version
from tests.fix_client import check, stamp
from tests.venues import many_instruments, rest_orders, venue_file
from vistula.storage.inspection import replay_directory
from vistula.venue.inputs import Started

ORDER = f"55=ACME|54=1|60={stamp()}|38=1|40=2|44=10"
MANY = many_instruments(250)


@pytest.mark.parametrize(
    ("name", "tag", "message"),
    [
        ("MassStatusReqID", 584, "35=AF|584={}|585=7"),
        ("ClOrdID", 11, "35=D|11={}|" + ORDER),
        ("Account", 1, "35=D|11=A|1={}|" + ORDER),
        ("PartyID", 448, "35=D|11=A|453=2|448=B|447=D|452=12|448={}|447=D|452=3|" + ORDER),
        ("SenderSubID", 50, "35=D|50={}|11=A|" + ORDER),
        ("TestReqID", 112, "35=1|112={}"),
        ("MDReqID", 262, "35=V|262={}|263=1|264=0|267=1|269=0|146=1|55=ACME"),
        ("TradeRequestID", 568, "35=AD|568={}|569=0"),
        ("Symbol", 55, "35=e|324=A|55={}|263=0"),
    ],
)
def test_a_text_may_have_512_bytes(rig, name, tag, message):
    client = rig.log_on("BRK1")
    for length in (513, 120_000):
        text = f"{name}({tag}) is longer than the limit of 512 bytes"
        [reject] = check(
            client.ask(message.format("x" * length)), f"35=3|371={tag}|373=5|58={text}"
        )
        assert len(reject.raw) < 250
    [answer] = client.ask(message.format("x" * 512))
    assert answer[35] != "3" and b"x" * 512 in answer.raw


def test_free_text_may_have_16_kib(rig):
    client = rig.log_on("BRK1")
    check(client.buy(1, "10", "58=" + "x" * 16_384), "150=0")
    text = "Text(58) is longer than the limit of 16384 bytes"
    check(client.buy(1, "10", "58=" + "x" * 16_385), f"35=3|58={text}")


def test_no_path_lets_a_long_text_through(rig):
    client, long = rig.log_on("BRK1"), "x" * 600
    check(client.ask(f"35={long}"), "35=3|373=11|372=")
    check(client.ask(f"35=1|115={long}|50=DESK"), "35=3|373=1|128=|57=DESK")
    check(client.ask(f"35=1|112={long}", client.number + 1), "35=2")
    check(client.ask("35=0"), "35=3|371=112")
    assert rig.connect("BRK2").ask(f"35=A|50={long}|98=0|108=30") == []
    assert "SenderSubID(50) is longer" in rig.get("/api/refused-logons")[-1]["cause"]


def test_a_journal_from_before_the_limits_opens(rig):
    client, long = rig.log_on("BRK1"), "x" * 5000
    parties = f"453=1|448={long}|447=D|452=3"
    texts = [client.order_text(1, 1, "10", parties, f"{long}{n}") for n in range(limits.SLICE_SIZE)]
    rig.sequencer.begin()
    rig.sequencer.take(Started("0.1.1"))
    for text in (*texts, f"35=AF|584={long}|585=7"):
        message = default_version().parser(False).parse(client.frame(text))
        rig.sequencer.batch.take_message(rig.sequencer.venue.sessions["BRK1"], message)
    rig.sequencer.commit()
    assert not rig.simulator.has_work
    for restart in (rig.start, rig.restart):
        restart()
        assert rig.get("/api/orders/1")["client_order_id"] == f"{long}0"
    assert "the same output" in replay_directory(rig.data)


def test_others_trade_during_a_mass_status_and_its_own_session_waits(rig):
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    rest_orders(one, 999, price="9.99")
    one.buy(5, "10", id="LAST")
    rig.works = False
    one.wire.write(one.frame("35=AF|584=ALL|585=7") + one.frame("35=1|112=AFTER"))
    first = one.take()
    assert 0 < len(first) <= limits.SLICE_SIZE
    check(two.sell(2, "10"), "150=0", "150=F")
    rig.works = True
    rig.settle()
    fill, *rest, heartbeat = one.take()
    check([fill, rest[-1], heartbeat], "150=F|11=LAST", "11=LAST|14=2|151=3|912=Y", "112=AFTER")
    assert [each[37] for each in first + rest] == [str(number) for number in range(1, 1001)]
    assert all(each.has("584=ALL|911=1000|912=N") for each in first + rest[:-1])
    assert "the same output" in replay_directory(rig.data)


def test_an_interrupted_answer_is_completed_and_held_input_is_asked_for_again(rig, how):
    client = rig.log_on("BRK1")
    rest_orders(client, 1000)
    rig.works = False
    client.wire.write(client.frame("35=AF|584=ALL|585=7") + client.frame(f"35=D|11=HELD|{ORDER}"))
    rig.simulator.work()
    seen = client.take()
    if how == "clean":
        client.wire.hang_up()
    rig.start() if how == "crash" else rig.restart()
    rig.works = True
    again = rig.connect("BRK1", number=client.number).log_on()
    check(again.take(), f"35=2|7={client.number - 1}")
    resent = [each for each in again.ask(f"35=2|7={int(seen[-1][34]) + 1}|16=0") if each[35] == "8"]
    assert [each[37] for each in seen + resent] == [str(number) for number in range(1, 1001)]
    assert resent[-1][912] == "Y"
    assert "the same output" in replay_directory(rig.data)


def test_a_new_request_waits_for_the_answer_from_the_last_connection(rig):
    client = rig.log_on("BRK1")
    rest_orders(client, 500)
    rig.works = False
    client.send("35=AF|584=OLD|585=7")
    client.wire.hang_up()
    again = rig.connect("BRK1", number=client.number).log_on()
    assert again.ask("35=AF|584=NEW|585=7") == []
    rig.works = True
    rig.settle()
    assert [each[584] for each in again.take() if each[912] == "Y"] == ["OLD", "NEW"]
    check(again.ask("35=1|112=NEXT"), "35=0|112=NEXT")


def test_contract_notes_come_in_slices_and_in_the_order_of_their_trades(make_rig):
    rig = make_rig(instruments=MANY)
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    for number in range(300):
        one.buy(1, "10", symbol=f"S{number % 7}")
        two.sell(1, "10", symbol=f"S{number % 7}")
    one.take()
    rig.works = False
    ack, *first = one.ask("35=AD|568=R|569=0")
    assert ack[748] == "300" and len(first) < 300
    rig.works = True
    rig.settle()
    notes = first + one.take()
    assert [each[880] for each in notes] == [str(number) for number in range(1, 301)]
    assert [each[912] for each in notes] == ["N"] * 299 + ["Y"]


def test_an_instruments_increments_begin_after_its_snapshot(make_rig):
    rig = make_rig(instruments=MANY)
    broker, subscriber = rig.log_on("BRK1"), rig.log_on("MD")
    rig.works = False
    first = subscriber.ask("35=V|262=ALL|263=1|264=0|267=1|269=0|146=0")
    assert 0 < len(first) < 251
    broker.buy(1, "10", symbol="S0")
    broker.buy(2, "10", symbol="S249")
    rig.works = True
    rig.settle()
    increment, *rest = subscriber.take()
    check([increment, rest[-1]], "35=X|55=S0|271=1", "35=W|55=S249|271=2")
    assert len(first + rest) == 251


def test_a_subscription_ends_with_its_connection_before_all_its_snapshots(make_rig):
    rig = make_rig(instruments=MANY)
    broker, subscriber = rig.log_on("BRK1"), rig.log_on("MD")
    rig.works = False
    subscriber.send("35=V|262=ALL|263=1|264=0|267=1|269=0|146=0")
    subscriber.wire.hang_up()
    before = rig.get("/api/sessions/MD")["next_out"]
    rig.works = True
    for symbol in ("S0", "S249"):
        broker.buy(1, "10", symbol=symbol)
    assert rig.get("/api/sessions/MD")["next_out"] == before


def test_a_client_that_reads_late_gets_a_long_answer_whole(serve):
    venue = serve(venue_file())
    one, two, route = venue.log_on("BRK1"), venue.log_on("BRK2"), "x" * 512
    for _ in range(4):
        header = f"35=D|50={route}|115={route}|116={route}|142={route}|144={route}|1={route}"
        texts = (one.order_text(1, 1, "10").replace("35=D", header) for _ in range(1000))
        one.wire.write(b"".join(map(one.frame, texts)))
        one.take()
    one.send(f"35=AF|584={route}|585=7")
    while venue.get("/api/sessions/BRK1")["next_out"] < 8000:
        check(two.ask("35=1|112=PING"), "35=0")
    assert [each[37] for each in one.take()] == [str(number) for number in range(1, 4001)]
