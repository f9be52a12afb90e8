"""What was first sent before a reset of the numbers never trades, and no report is lost to one."""

import shutil
import time
from datetime import UTC, datetime

import pytest

from tests.fix_client import check
from vistula.storage.inspection import replay_directory

LOGON = "35=A|98=0|108=30"
TOO_LOW = "35=5|58=MsgSeqNum too low, expecting 5 but received 1"
STALE = "35=j|380=0|58=SENT_BEFORE_RESET*"
HOUR = 3600


class WallClock:
    """It starts at 04:00 UTC, and the venue and the clients share it."""

    def __init__(self):
        self.now = datetime(2027, 1, 5, 4, tzinfo=UTC).timestamp()

    def stamp(self):
        return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(self.now))


@pytest.fixture
def wall(monkeypatch):
    clock = WallClock()
    monkeypatch.setattr(time, "time", lambda: clock.now)
    monkeypatch.setattr(time, "time_ns", lambda: round(clock.now * 1e9))
    return clock


def again(text, first_sent):
    return text.replace("|", f"|43=Y|122={first_sent}|", 1)


def next_day(rig):
    rig.at("2027-01-07T10:00")


def new_directory(rig):
    shutil.rmtree(rig.data)
    rig.start()


def by_operator(rig):
    rig.post("/api/sessions/BRK1/faults/sequence", {"next_in": 1})


WAYS = {
    "reset_daily": ("reset_daily = true", lambda rig: None),
    "reset_on_logon": ("reset_on_logon = true", lambda rig: None),
    "reset_at": ("reset_at = 05:00:00", lambda rig: None),
    "the operator": ("", by_operator),
    "the venue's reset": ("", lambda rig: rig.post("/api/reset")),
    "a new data directory": ("", new_directory),
}


def log_on_regardless(rig, number):
    """As an engine does, which tries again with its next number."""
    client = rig.connect("BRK1", number=number)
    if (replies := client.ask(LOGON))[0][35] == "5":
        assert "ResetSeqNumFlag(141)=Y" in replies[0][58]
        client = rig.connect("BRK1", number=number + 1)
        replies = client.ask(LOGON)
    check(replies, "35=A", "35=2|7=1")
    return client


@pytest.mark.parametrize("way", WAYS)
def test_only_what_was_first_sent_after_the_reset_is_carried_out(make_rig, wall, way, how):
    setting, reset = WAYS[way]
    rig = make_rig(brk1=setting)
    client, then = rig.log_on("BRK1"), wall.stamp()
    order = client.order_text(1, 5, "10", id="OLD")
    client.ask(order)
    client.wire.hang_up()
    next_day(rig)
    wall.now += 2 * HOUR
    reset(rig)
    rig.start() if how == "crash" else rig.restart()
    client = log_on_regardless(rig, 5)
    logon = client.number - 1
    wall.now += 2
    later, client.number = wall.stamp(), client.number + 1  # this one is lost on its way
    assert client.ask("35=4|43=Y|123=Y|36=2", 1) == []
    check(client.ask(again(order, then), 2), STALE + "|379=OLD|45=2")
    check(client.ask(again(f"35=q|11=ALL|530=7|60={then}", then), 3), STALE + "|372=q")
    client.ask(f"35=4|43=Y|123=Y|36={logon}", 4)
    check(client.ask("35=0"), f"35=2|7={logon + 1}")
    new = client.order_text(1, 7, "9", id="NEW")
    check(client.ask(again(new, later), logon + 1), "11=NEW|150=0")
    assert rig.book() == [[("9.00", 7)], []]
    assert "the same output" in replay_directory(rig.data)


@pytest.mark.parametrize("flags", ["43=Y|122={}", "97=Y"])
def test_old_order_under_a_new_number_is_refused(rig, wall, flags):
    client, then = rig.log_on("BRK1"), wall.stamp()
    order = client.order_text(1, 5, "10")
    wall.now += 1
    client.number = 1
    client.ask(LOGON + "|141=Y")
    check(client.ask(order.replace("|", f"|{flags.format(then)}|", 1)), STALE)
    new = client.order_text(1, 7, "9").replace("|", f"|{flags.format(wall.stamp())}|", 1)
    check(client.ask(new), "150=0")


def test_old_order_that_is_still_known_is_a_duplicate(rig, wall):
    client, then = rig.log_on("BRK1"), wall.stamp()
    client.ask(order := client.order_text(1, 5, "10"))
    rig.post("/api/sessions/BRK1/faults/sequence", {"next_in": 2})
    check(client.ask(again(order, then), 2), "150=8|39=0|58=DUPLICATE_CLORDID*")


@pytest.mark.parametrize("lead", [-90, 0, 90])
def test_client_whose_clock_is_off_is_judged_by_it(rig, wall, lead):
    def stamp():
        return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(wall.now + lead))

    before = stamp()
    wall.now += 1
    rig.post("/api/reset")
    wall.now += 5
    client = rig.connect("BRK1", number=2)
    client.ask(LOGON, at=stamp())
    check(client.ask(again(client.order_text(1, 5, "10"), before), 1, at=stamp()), STALE)
    check(client.ask(again(client.order_text(1, 5, "10"), stamp()), at=stamp()), "150=0")


def test_order_queued_after_the_reset_and_before_the_first_logon_trades(make_rig, wall):
    rig = make_rig(brk1="reset_at = 05:00:00")
    client = rig.log_on("BRK1")
    client.buy(1, "9")
    client.wire.hang_up()
    wall.now += 2 * HOUR
    queued = wall.stamp()
    wall.now += 60
    client = rig.connect("BRK1", number=2)
    check(client.ask(LOGON), "35=A|34=1", "35=2|7=1")
    check(client.ask(again(client.order_text(1, 5, "10", id="Q"), queued), 1), "11=Q|150=0")


def miss_a_fill(rig):
    client = rig.log_on("BRK1")
    client.buy(5, "10", "59=1", id="A")
    client.ask("35=5")
    other = rig.log_on("BRK2")
    other.sell(2, "10")
    other.wire.hang_up()


def fills(replies):
    return [each[32] for each in replies if each.has("150=F|97=Y")]


@pytest.mark.parametrize("way", ["reset_daily", "reset_on_logon", "reset_at"])
@pytest.mark.parametrize("ending", ["141=Y", "gap fill"])
def test_missed_reports_outlast_failed_attempts_to_log_on(make_rig, wall, way, ending, how):
    rig = make_rig(brk1=WAYS[way][0])
    miss_a_fill(rig)
    next_day(rig)
    wall.now += 2 * HOUR
    for number in (4, 7):
        client = log_on_regardless(rig, number)
        check(client.ask(TOO_LOW), "35=5|58=the sequence numbers have been reset*")
    rig.log_on("BRK2", "141=Y").sell(3, "10")
    rig.start() if how == "crash" else rig.restart()
    if ending == "141=Y":
        client = rig.log_on("BRK1", "141=Y")
    else:
        client = log_on_regardless(rig, 10)
        client.send("35=4|43=Y|123=Y|36=11", 1)
    assert fills(client.take()) == ["2", "3"]
    client.ask("35=5")
    assert rig.log_on("BRK1", "141=Y").take() == []
    assert "the same output" in replay_directory(rig.data)


@pytest.mark.parametrize("ending", ["hangs up", "objects"])
def test_missed_reports_come_again_until_the_client_has_gone_on_from_its_logon(rig, ending):
    miss_a_fill(rig)
    client = rig.log_on("BRK1", "141=Y")
    client.wire.hang_up() if ending == "hangs up" else client.ask(TOO_LOW)
    client = rig.log_on("BRK1", "141=Y")
    assert fills(client.take()) == ["2"]
    client.ask("35=0")
    client.wire.hang_up()
    assert rig.log_on("BRK1", "141=Y").take() == []


@pytest.mark.parametrize("number", [0, 2, 7])
def test_logon_that_asks_for_a_reset_must_be_number_1(rig, number):
    miss_a_fill(rig)
    refusal = f"35=5|58=with ResetSeqNumFlag(141)=Y, MsgSeqNum(34) must be 1, not {number}"
    client, before = rig.connect("BRK1"), rig.sequencer.store.journal.end
    check(client.ask(LOGON + "|141=Y", number), refusal)
    assert (client.closed, rig.sequencer.store.journal.end) == (True, before)
    client = rig.connect("BRK1", number=4)
    check(client.ask(LOGON), "35=A|34=5")
    check(client.ask(LOGON + "|141=Y", number), refusal + "|34=6")
    check(rig.connect("BRK1", number=5).ask(LOGON), "35=A|34=7")


def numbers(rig):
    session = rig.get("/api/sessions/BRK1")
    return session["next_in"], session["next_out"]


def test_reset_at_logs_out_and_starts_again_once_a_day(make_rig, wall):
    rig = make_rig(brk1="reset_at = 05:00:00")
    wall.now += HOUR - 1
    for _ in range(2):
        client = rig.connect("BRK1")
        check(client.ask(LOGON), "35=A|34=1")
        rig.wait(0.125)
        assert (client.take(), numbers(rig)) == ([], (2, 2))
        wall.now += 1
        rig.wait(0.125)
        check(client.take(), "35=5|58=it is time for the daily reset*")
        client.ask("35=5")
        rig.wait(0.125)
        assert numbers(rig) == (1, 1)
        wall.now += 24 * HOUR - 1
    assert "the same output" in replay_directory(rig.data)


@pytest.mark.parametrize(("hours", "after"), [(0.9, (2, 2)), (1, (1, 1)), (72, (1, 1))])
def test_reset_at_is_made_up_for_after_a_stop(make_rig, wall, how, hours, after):
    rig = make_rig(brk1="reset_at = 05:00:00")
    rig.log_on("BRK1")
    if how == "clean":
        rig.sequencer.finish()
    wall.now += hours * HOUR
    rig.start()
    assert numbers(rig) == after
