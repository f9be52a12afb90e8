import os
import shutil
from pathlib import Path

import pytest

from engine.serialization import encode
from gateway.codec.framing import own_frames
from tests.fix_client import check, wrap
from tests.subscriber import subscription
from tests.venues import ACME, Rig, venue_file, vistula
from vistula.errors import ConfigError, StorageError
from vistula.storage import replay, sent_index, store
from vistula.storage.frames import framed
from vistula.storage.inspection import replay_directory, stored_records

BETA = ACME.replace("ACME", "BETA").replace("isin", "#")


def trade_a_little(rig):
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    rig.log_on("MD").ask(subscription())
    seen = one.buy(10, "10", "59=1", id="A")
    two.sell(4, "10")
    return seen + one.take()


def files_in(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def last_segment(rig):
    return sorted((rig.data / "journal").glob("*.log"))[-1]


@pytest.mark.parametrize("how", ["start", "restart"])
def test_venue_carries_on_after_a_crash_and_after_a_clean_stop(rig, how):
    seen = trade_a_little(rig)
    rig.at("11:00")
    getattr(rig, how)()
    assert rig.get("/api/clock")["time"] == "2027-01-05T11:00:00"
    assert rig.book() == [[("10.00", 6)], []]
    one = rig.connect("BRK1", number=3)
    check(one.ask("35=A|98=0|108=30"), "35=A|34=4")
    resent = one.ask("35=2|7=2|16=3")
    assert [each.body.replace("|43=Y", "") for each in resent] == [each.body for each in seen]
    check(one.buy(1, "10", id="A"), "103=6")
    check(one.sell(6, "10"), "37=3|17=4|150=0", "37=3|527=2", "37=1|11=A|14=10")
    assert "the same output" in replay_directory(rig.data)


@pytest.mark.parametrize("how", ["start", "restart"])
def test_waiting_orders_and_timers_outlast_a_restart(rig, how):
    one = rig.log_on("BRK1")
    one.buy(1, "9", "59=6|126=20270105-09:02:00", id="GTT")
    one.buy(1, "9", "59=6|432=20270107", id="GTD")
    one.buy(1, "13", "40=4|99=13|20001=Y", id="STOP")
    one.sell(2, "13", "20001=Y")
    one.buy(1, "13", "20001=Y")
    getattr(rig, how)()
    one = rig.log_on("BRK1", number=one.number)
    check(one.buy(1, "13"), "150=0")
    rig.at("2027-01-07T17:05")
    check(
        one.take(),
        "150=C|11=GTT|60=20270105-09:02:00.000",
        "150=F|60=20270105-09:05:00.000",
        "150=F",
        "150=D|11=STOP",
        "150=F|11=STOP",
        "150=F",
        "150=C|11=GTD|60=20270107-16:05:00.000",
    )


def subscribe_at_two_depths(rig):
    rig.log_on("MD").ask(subscription(depth=5))
    one = rig.log_on("BRK1")
    one.ask(subscription("TOP", depth=1))
    one.ask(subscription("DEEP", depth=5))
    return one


def test_crash_after_a_snapshot_replays_market_data_whoever_subscribed_first(rig):
    one = subscribe_at_two_depths(rig)
    rig.at("2027-01-07T10:00")
    one.take()
    check(one.buy(1, "10"), "150=0", "35=X|262=TOP", "35=X|262=DEEP")
    rig.start()
    assert rig.book() == [[("10.00", 1)], []]


def test_crash_counts_as_a_disconnect(make_rig):
    rig = make_rig(brk1="cancel_on_disconnect = true")
    trade_a_little(rig)
    rig.start()
    assert rig.book() == [[], []]


def test_snapshot_is_written_at_the_days_end_and_as_the_journal_grows(rig, monkeypatch):
    trade_a_little(rig)
    rig.at("17:05")
    assert len(list(rig.data.glob("snapshots/*.snapshot"))) == 1
    monkeypatch.setattr(store, "_BYTES_BETWEEN_SNAPSHOTS", 1)
    monkeypatch.setattr(store, "_WORK_SECONDS_BETWEEN_SNAPSHOTS", 0)
    rig.at("18:00")
    rig.sequencer.store.writer.check(wait=True)
    assert replay_directory(rig.data).endswith("the same state in 2 snapshots.")


def test_resend_finds_any_range_across_stretches_and_segments(rig, monkeypatch):
    monkeypatch.setattr(sent_index, "_STRETCH", 2000)
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    for number in range(2, 62):
        one.buy(1, "9", id=f"N{number}")
        for _ in range(number % 7):
            two.buy(1, "9")
        if number % 25 == 0:
            rig.sequencer.store.snapshot(rig.sequencer.venue)
    for first, last in ((2, 61), (2, 2), (24, 27), (61, 61), (30, 55)):
        resent = one.ask(f"35=2|7={first}|16={last}")
        assert [each[11] for each in resent] == [f"N{n}" for n in range(first, last + 1)]


@pytest.mark.parametrize("tail", [b"\xf5VR", b"\xf5VR\n\xff\0\0\0\0\0\0\0partial", b"\0" * 99])
def test_torn_last_record_is_dropped_with_a_log_line(rig, logs, tail):
    trade_a_little(rig)
    with last_segment(rig).open("ab") as file:
        file.write(tail)
    rig.start()
    assert [each["bytes"] for each in logs if "torn" in each["event"]] == [len(tail)]
    rig.start()
    assert rig.book() == [[("10.00", 6)], []]


def flip(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 0x40
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda data: flip(min(data.glob("journal/*")), 300), "is damaged at byte"),
        (lambda data: flip(max(data.glob("journal/*")), 6), "is damaged at byte 0"),
        (lambda data: flip(max(data.glob("snapshots/*")), -9), "snapshot is damaged"),
        (lambda data: os.truncate(min(data.glob("journal/*")), 0), "missing or has been cut short"),
        (lambda data: [each.unlink() for each in data.glob("journal/*")], "the journal ends at"),
        (lambda data: (data / "format.json").write_text('{"format": 2}'), "has format 2"),
    ],
)
def test_damage_stops_the_venue_and_destroys_nothing(rig, harm, message):
    trade_a_little(rig)
    rig.restart()
    rig.log_on("BRK1B")
    harm(rig.data)
    before = files_in(rig.data)
    with pytest.raises(StorageError, match=message):
        rig.start()
    assert files_in(rig.data) == before


def test_journal_alone_rebuilds_the_venue(rig):
    trade_a_little(rig)
    rig.restart()
    shutil.rmtree(rig.data / "snapshots")
    rig.start()
    assert rig.book() == [[("10.00", 6)], []]


def rewrite_what_was_sent(rig, old=b"", new=b"", order=None):
    """As if a release that sends something else had written the journal."""
    records = [record for _, record in stored_records(rig.data)]
    for sent in (sent for record in records for sent in record.sent):
        contents = [raw[raw.index(b"35=") : -7] for raw in own_frames(sent.data)]
        contents.sort(key=order or (lambda content: 0))
        sent.data = b"".join(wrap(content.replace(old, new)) for content in contents)
    last_segment(rig).write_bytes(b"".join(framed(encode(record)) for record in records))


def test_replay_that_gives_other_output_stops_the_venue(rig):
    trade_a_little(rig)
    rewrite_what_was_sent(rig, b"31=10.00", b"31=9.99")
    before = files_in(rig.data)
    with pytest.raises(StorageError, match=r"(?s)does not give its recorded output.*31=9\.99"):
        rig.start()
    assert files_in(rig.data) == before


def test_later_release_may_add_a_field_but_not_change_one(rig, monkeypatch):
    trade_a_little(rig)
    monkeypatch.setattr(replay, "__version__", "99")
    rewrite_what_was_sent(rig, b"40=2\x01", b"")
    assert "the same output" in replay_directory(rig.data)
    rewrite_what_was_sent(rig, b"38=10\x01", b"38=1\x01")
    with pytest.raises(StorageError, match="does not give its recorded output"):
        replay_directory(rig.data)


def test_later_release_may_order_subscriptions_and_name_a_rejected_request_otherwise(
    rig, monkeypatch
):
    one = subscribe_at_two_depths(rig)
    one.buy(1, "10")
    orders = "|".join(f"11={name}|67={n}|55=ACME|54=1" for n, name in enumerate("AB", 1))
    for _ in range(20):
        check(one.ask(f"35=E|66=LIST|394=3|68=2|73=2|{orders}"), "35=j|379=A")
    rewrite_what_was_sent(rig, b"379=A", b"379=B", order=lambda content: b"262=TOP" in content)
    with pytest.raises(StorageError, match="does not give its recorded output"):
        replay_directory(rig.data)
    monkeypatch.setattr(replay, "__version__", "99")
    assert "the same output" in replay_directory(rig.data)


def test_added_instruments_and_sessions_just_work(rig):
    trade_a_little(rig)
    rig.start(venue_file(more='[[session]]\ncomp_id = "NEW"', instruments=BETA + ACME))
    check(rig.log_on("NEW").buy(1, "10", symbol="BETA"), "150=0")
    assert rig.book() == [[("10.00", 6)], []]
    assert "the same output" in replay_directory(rig.data)


def test_edit_applies_at_once_where_it_can_and_otherwise_from_the_close(make_rig, logs):
    rig = make_rig(instruments=ACME + BETA)
    trade_a_little(rig)
    rig.start(venue_file(instruments=(ACME + BETA).replace('"10.00"', '"20.00"')))
    assert [each["symbol"] for each in logs if "next close" in each["event"]] == ["ACME"]
    references = [each["reference_price"] for each in rig.get("/api/instruments")]
    assert (references, rig.book()) == (["10.00", "20.00"], [[("10.00", 6)], []])
    rig.at("2027-01-07T10:00")
    assert (rig.get("/api/instruments/ACME")["reference_price"], rig.book()) == ("20.00", [[], []])


def test_removed_session_carries_on_when_it_returns(rig):
    trade_a_little(rig)
    rig.restart(venue_file().replace('"BRK2"', '"OTHER"'))
    assert rig.connect("BRK2", number=3).ask("35=A|98=0|108=30") == []
    rig.restart(venue_file())
    check(rig.connect("BRK2", number=3).ask("35=A|98=0|108=30"), "35=A|34=4")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (venue_file(instruments=BETA), "instrument ACME is gone, but has 1 live order"),
        (venue_file().replace("globalconnect", "newconnect"), "instrument ACME, market"),
        (venue_file().replace('id = "BRK1"', 'id = "X"'), "session BRK1 is gone"),
        (venue_file(brk1='member = "BRK2"'), "session BRK1, member"),
        (venue_file(venue='comp_id = "OTHER"'), "venue, comp_id"),
    ],
)
def test_edit_that_contradicts_the_stored_venue_is_refused_by_name(rig, text, message):
    trade_a_little(rig)
    before = files_in(rig.data)
    with pytest.raises(ConfigError, match=message):
        rig.start(text)
    assert files_in(rig.data) == before


def test_log_prints_traffic_with_field_names_and_text_as_text(rig):
    trade_a_little(rig)
    rig.log_on("BRK1B").buy(1, "9", "58=two\nlines\x1b[31m", id="T")
    lines = vistula("log", "--data", rig.data, "--cl-ord-id", "A").stdout.splitlines()
    assert [line.split()[1:4] for line in lines] == [
        ["BRK1", "in", "NewOrderSingle"],
        ["BRK1", "out", "ExecutionReport"],
        ["BRK1", "out", "ExecutionReport"],
        ["DROP1", "out", "TradeCaptureReport"],
    ]
    assert "ClOrdID(11)=A Symbol(55)=ACME" in lines[0]
    lines = vistula("log", rig.data, "--session", "BRK1B").stdout.splitlines()
    assert len(lines) == 4
    assert r"Text(58)=two\nlines\x1b[31m" in lines[2]


def test_replay_command(rig):
    trade_a_little(rig)
    assert "the same output" in vistula("replay", "--data", rig.data).stdout
    flip(last_segment(rig), 300)
    result = vistula("replay", "--data", rig.data)
    assert (result.returncode, "is damaged" in result.stderr) == (1, True)


def test_directory_stored_in_format_1_opens_whole(tmp_path):
    """Never regenerate it. It has a snapshot, and a journal beyond that, as a crash leaves them."""
    shutil.copytree(Path(__file__).parents[1] / "format-1", tmp_path, dirs_exist_ok=True)
    rig = Rig(tmp_path, None)
    assert rig.get("/api/clock")["time"] == "2027-01-07T10:00:00"
    assert rig.book() == [[("10.00", 3), ("9.90", 100)], []]
    one = rig.log_on("BRK1", number=5)
    resent = [each for each in one.ask("35=2|7=1|16=0") if each[35] == "8"]
    check(resent, "11=A|150=0", "11=ICE", "11=STOP", "11=A|32=4|14=4", "11=A|32=3|14=7")
    check(one.ask("35=H|11=STOP|55=ACME|54=1"), "39=0|40=3|99=11.00")
