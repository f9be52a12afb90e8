"""Closes, openings and mass cancels that take many turns, with members served in between."""

from itertools import count
from random import Random

import pytest

from engine.rulebook.calendar import instant_of
from gateway import limits
from tests.fix_client import check, stamp
from tests.venues import ACME, many_instruments, rest_orders, vistula
from vistula import __version__
from vistula.settings.values import read_moment
from vistula.storage.inspection import replay_directory, stored_records
from vistula.venue.inputs import Started, Withdraw

MASS_CANCEL = f"35=q|11=ALL|530=7|60={stamp()}"


def begin_to_move(rig, moment):
    """After its first slice, the clock's move goes on only when the test lets it."""
    rig.works = False
    rig.sequencer.begin()
    rig.simulator.move_clock(instant_of(read_moment(moment)))
    rig.sequencer.commit()
    while not rig.sequencer.venue.has_unfinished_work:
        rig.simulator.work()


def cut_slices(rig, size):
    rig.sequencer.begin()
    rig.sequencer.take(Started(__version__, size))
    rig.sequencer.commit()


def finish(rig):
    rig.works = True
    rig.settle()


def ids(reports, execution_type):
    return [int(each[37]) for each in reports if each.has(f"150={execution_type}")]


def test_members_are_answered_during_the_close(rig):
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    for price in ("9.98", "10", "9.99"):
        rest_orders(one, 500, price=price)
    two.buy(1, "9", "59=1", id="STAYS")
    two.buy(1, "9", "59=1", id="GOES")
    begin_to_move(rig, "2027-01-05T18:00:00")
    assert len(one.take()) <= limits.SLICE_SIZE
    check(two.sell(1, "10"), "150=8|58=MARKET_CLOSED: ACME is closed until 2027-01-07T08:30*")
    check(two.cancel("GOES", "C"), "150=4")
    assert rig.simulator.has_work and rig.get("/api/clock")["time"] == "2027-01-05T17:05:00"
    finish(rig)
    assert ids(one.ask("35=2|7=1|16=0"), "C")[-1500:] == list(range(1, 1501))
    assert rig.book() == [[("9.00", 1)], []]
    assert rig.get("/api/clock")["time"] == "2027-01-05T18:00:00"
    assert "the same output" in replay_directory(rig.data)


def test_what_a_move_of_the_clock_sends_is_logged_at_the_time_of_its_step(rig):
    rig.log_on("BRK1").buy(1, "10")
    rig.at("2027-01-07T12:00:00")
    assert rig.get("/api/messages")[-1]["time"] == "2027-01-05T17:05:00"
    rig.start()
    assert rig.get("/api/clock")["time"] == "2027-01-07T12:00:00"


def test_a_close_that_is_interrupted_is_completed(rig, how):
    client = rig.log_on("BRK1")
    rest_orders(client, 1000)
    begin_to_move(rig, "2027-01-05T18:00:00")
    rig.simulator.work()
    rig.sequencer.stop()
    rig.works = True
    rig.start() if how == "crash" else rig.restart()
    again = rig.connect("BRK1", number=client.number).log_on()
    assert ids(again.ask("35=2|7=1|16=0"), "C") == list(range(1, 1001))
    rig.sequencer.recorder.finish()
    assert (rig.data / "records/2027-01-05/orders.csv").read_text().count(",expired,") == 1000
    assert "the same output" in replay_directory(rig.data)


@pytest.mark.parametrize("turns", [0, 2])
def test_no_order_trades_once_a_mass_cancel_has_come(rig, turns):
    one, two, sibling = rig.log_on("BRK1"), rig.log_on("BRK2"), rig.log_on("BRK1B")
    cut_slices(rig, 20)
    rest_orders(one, 1000)
    rig.works = False
    one.send(MASS_CANCEL)
    for _ in range(turns):
        rig.simulator.work()
    check(two.sell(1, "10.01"), "150=0")
    assert two.sell(1, "10") == []
    sibling.buy(3, "9")
    finish(rig)
    report, *cancels = one.take()
    assert report.has("35=r|531=7|533=1000") and ids(cancels, "4") == list(range(1, 1001))
    check(two.take(), "150=0")
    assert rig.book() == [[("9.00", 3)], [("10.00", 1), ("10.01", 1)]]
    assert "the same output" in replay_directory(rig.data)


def test_no_order_trades_after_a_cancel_on_disconnect(make_rig):
    rig = make_rig(brk1="cancel_on_disconnect = true")
    one, two = rig.log_on("BRK1"), rig.log_on("BRK2")
    rest_orders(one, 1500)
    rig.works = False
    one.wire.hang_up()
    assert two.sell(1, None, "59=3") == []
    finish(rig)
    check(two.take(), "150=0", "150=4|14=0")


def test_a_decision_on_many_orders_is_answered_when_all_are_gone(rig):
    client = rig.log_on("BRK1")
    rest_orders(client, 1200)
    assert rig.post("/api/members/BRK1/suspend") == {"cancelled": list(range(1, 1201))}
    assert ids(client.take(), "4") == list(range(1, 1201))


@pytest.mark.parametrize("cause", ["split", "reference price"])
def test_orders_that_outlast_the_day_also_lapse_in_slices(make_rig, cause):
    rig = make_rig(instruments=ACME.replace("globalconnect", "newconnect"))
    client = rig.log_on("BRK1")
    rest_orders(client, 1000, extra="59=1")
    if cause == "split":
        split = {"kind": "split", "old_shares": 1, "new_shares": 2, "last_day": "2027-01-05"}
        rig.post("/api/instruments/ACME/corporate-actions", split)
    rig.at("18:00")
    if cause != "split":
        rig.post("/api/instruments/ACME/reference-price", {"price": "5"})
    assert ids(client.take(), "4") == list(range(1, 1001))
    sent = [each.data for _, record in stored_records(rig.data) for each in record.sent]
    assert max(data.count(b"\x01150=4\x01") for data in sent) <= limits.SLICE_SIZE


def test_an_instrument_takes_its_step_before_an_order_that_comes_meanwhile(make_rig):
    rig = make_rig(start="09:00", instruments=many_instruments(100))
    one, two, subscriber = rig.log_on("BRK1"), rig.log_on("BRK2"), rig.log_on("MD")
    one.buy(5, "10", symbol="S99")
    two.sell(2, "10", symbol="S99")
    check(subscriber.ask("35=g|335=G|263=1"), "35=h|340=4")
    begin_to_move(rig, "2027-01-05T09:05:00")
    assert rig.get("/api/instruments/S99")["phase"] == "opening-call"
    check(two.sell(1, "10", "59=3", symbol="S99"), "150=F|32=2", "150=0", "150=F|32=1")
    assert subscriber.take() == []
    finish(rig)
    check(subscriber.take(), "35=h|340=2")
    assert "the same output" in replay_directory(rig.data)


def test_a_market_wide_decision_reaches_every_instrument(make_rig):
    rig = make_rig(instruments=many_instruments(100))
    views = rig.post("/api/markets/globalconnect/suspend")
    assert [each["phase"] for each in views] == ["suspended"] * 101
    assert rig.http("POST", "/api/markets/globalconnect/halt")[0] == 409


@pytest.mark.parametrize("interruption", ["none", "reset again", "crash"])
def test_many_missed_reports_follow_a_reset_in_turns(rig, monkeypatch, interruption):
    client = rig.log_on("BRK1")
    rest_orders(client, 2100)
    client.wire.hang_up()
    rig.at("18:00")
    rig.works = False
    monkeypatch.setattr("vistula.runtime.fix_port.monotonic", count(step=0.0001).__next__)
    client = rig.log_on("BRK1", "141=Y")
    client.send("35=1|112=AFTER")
    rig.simulator.work()
    first = client.take()
    assert 0 < len(first) < 2100
    if interruption != "none":
        client.wire.hang_up() if interruption == "reset again" else rig.start()
        client = rig.log_on("BRK1", "141=Y")
        client.send("35=1|112=AFTER")
    finish(rig)
    *rest, heartbeat = client.take()
    assert ids(first + rest, "C") == list(range(1, 2101)) and heartbeat.has("112=AFTER")
    assert all(each.has("97=Y") for each in first + rest)
    rig.restart()
    assert rig.log_on("BRK1", "141=Y").take() == []
    assert "the same output" in replay_directory(rig.data)


def test_midnight_forgets_in_slices_what_any_process_would(rig):
    client = rig.log_on("BRK1")
    rest_orders(client, 2100, extra="59=3")
    client.buy(1, "9", "59=1", id="LIVE")
    rig.at("23:00")
    cut_slices(rig, 7)
    begin_to_move(rig, "2027-01-07T00:00:00")
    for number in range(1, 2100, 7):
        client.buy(1, "9", id=f"BRK1-{number}")
        rig.simulator.work()
    finish(rig)
    rig.at("10:00")
    check(client.buy(1, "9", id="BRK1-2"), "150=0")
    check(client.buy(1, "9", id="LIVE"), "150=8|103=6")
    assert [each["id"] for each in rig.get("/api/orders")] == [2101, 2102]
    rig.restart()
    assert "the same output" in vistula("replay", rig.data).stdout


@pytest.mark.parametrize("seed", range(3))
def test_a_replay_from_a_snapshot_cuts_the_same_slices(make_rig, seed):
    """A snapshot lacks the gaps in the queues, the needless alarms and the stale expiries."""
    chance = Random(seed)
    rig = make_rig(instruments=many_instruments(5), brk1="reset_on_logon = true")
    symbols = ["ACME", *(f"S{number}" for number in range(5))]
    for day in ("2027-01-05", "2027-01-07"):
        rig.works = True
        rig.at(f"{day}T10:00:00")
        cut_slices(rig, chance.randint(3, 40))
        one, two = rig.log_on("BRK1"), rig.log_on("BRK2", "141=Y")
        rest_orders(one, 600, price="9.90")
        timed = f"59=6|126={day.replace('-', '')}-12:00:00"
        for number in range(60):
            extra = chance.choice(["59=0", "59=1", timed, timed])
            two.buy(1, "9.95", extra, f"{day}-{number}", chance.choice(symbols))
        for order in rig.get("/api/orders?live=true"):
            if chance.random() < (0.8 if order["member"] == "BRK2" else 0.2):
                rig.sequencer.begin()
                rig.sequencer.take(Withdraw(order["id"]))
                rig.sequencer.commit()
        rig.sequencer.finish()
        kept = set(rig.data.glob("snapshots/*"))
        if chance.random() < 0.5:
            one.send(MASS_CANCEL)
        begin_to_move(rig, f"{day}T18:00:00")
        while rig.sequencer.task is not None:
            rig.simulator.work()
            if chance.random() < 0.2:
                side, symbol = chance.randint(1, 2), chance.choice(symbols)
                two.send(two.order_text(side, 1, "9.95", symbol=symbol, id=f"{day}+{two.number}"))
        rig.sequencer.store.writer.stop()
        for path in set(rig.data.glob("snapshots/*")) - kept:
            path.unlink()
        rig.start()  # which compares all that it replays
    assert "the same output" in replay_directory(rig.data)
