"""`explain_refused_logons`"""

import tomllib

import pytest

from tests.fix_client import Reply, check, wrap
from vistula.settings import bundled

LOGON = "35=A|98=0|108=30"
GOOD = LOGON + "|554=secret"
CREDENTIALS = "SenderCompID(49) or the password is wrong"


@pytest.fixture
def rig(make_rig):
    return make_rig(venue="explain_refused_logons = true", brk1='password = "secret"')


def answer(client, data):
    """The one message that it gets, in whatever version."""
    client.wire.write(data)
    reply = Reply(client.wire.read())
    content = reply.raw[reply.raw.index(b"35=") : -7]
    assert (wrap(content, reply[8]), client.wire.read()) == (reply.raw, None)
    return reply


@pytest.mark.parametrize(
    ("text", "header", "wanted"),
    [
        (GOOD, {"sender": "NOBODY"}, f"56=NOBODY|34=1|58={CREDENTIALS}"),
        (LOGON + "|554=guess", {}, f"56=BRK1|34=1|58={CREDENTIALS}"),
        (GOOD, {"target": "GPW"}, "49=GPW|58=TargetCompID(56) is 'GPW', not 'VISTULA'"),
        (GOOD, {"begin": "FIX.4.2"}, "8=FIX.4.2|58=BeginString(8) is 'FIX.4.2', not FIX.4.4"),
        (GOOD + "|1137=9", {"begin": "FIXT.1.1"}, "8=FIXT.1.1|58=BeginString(8) is 'FIXT*"),
        (LOGON + "|1137=9", {"begin": "FIXT.1.1"}, f"1409=5|58={CREDENTIALS}"),
        (LOGON, {"begin": "FIX.4.1"}, "8=FIX.4.1|58=BeginString(8) is 'FIX.4.1'; the venue*"),
        (GOOD, {"at": "20010101-00:00:00"}, "58=SendingTime(52) is*"),
        ("35=A|50=DESK|98=0|554=secret", {}, "57=DESK|58=HeartBtInt(108) is missing"),
        (GOOD, {"number": 1}, "34=3|58=MsgSeqNum too low, expecting 3 but received 1"),
        ("35=0", {}, "58=the first message is '0', not a Logon"),
    ],
)
def test_refused_logon_gets_its_cause_and_uses_no_number(rig, text, header, wanted):
    rig.log_on("BRK1", "554=secret").ask("35=5")
    client, before = rig.connect("BRK1", number=3), rig.sequencer.store.journal.end
    check([answer(client, client.frame(text, **header))], f"35=5|{wanted}")
    assert rig.sequencer.store.journal.end == before
    check(rig.connect("BRK1", number=3).ask(GOOD), "35=A|34=3")


@pytest.mark.parametrize(
    ("text", "header"),
    [
        (LOGON, {"begin": "FIX.4.2"}),
        (LOGON, {"target": "GPW"}),
        (LOGON, {"at": "20010101-00:00:00"}),
        (LOGON + "|141=Y", {"number": 7}),
        ("35=A|98=1|9999=x", {}),
    ],
)
def test_stranger_cannot_tell_whether_a_session_exists(rig, text, header):
    rig.log_on("BRK1", "554=secret")
    clients = rig.connect("BRK1"), rig.connect("BRK9")
    known, unknown = (answer(each, each.frame(text + "|554=guess", **header)) for each in clients)
    assert known.body == unknown.body


def test_garbled_logon_is_explained_and_another_protocol_is_not(rig):
    client, browser = rig.connect("BRK2"), rig.connect("BRK2")
    reply = answer(client, client.frame(LOGON)[:-4] + b"999\x01")
    assert reply.has("56=BRK2|58=the first message is garbled: its CheckSum(10) is wrong")
    browser.wire.write(b"\x16\x03\x01\x02\x00")
    assert browser.wire.read() is None
    assert "began a TLS handshake" in rig.get("/api/refused-logons")[-1]["cause"]


def test_second_connection_is_told_of_the_first(rig):
    first, second = rig.log_on("BRK2"), rig.connect("BRK2")
    second.send(LOGON)
    rig.wait(1)
    check(second.take(), "35=5|58=the session is logged on from another connection")
    check(first.ask("35=1|112=X"), "35=0|34=2")


def test_report_is_not_lost_to_an_engine_that_counts_the_logout(rig):
    client = rig.log_on("BRK1", "554=secret")
    client.buy(5, "10")
    client.wire.hang_up()
    other = rig.log_on("BRK2")
    other.sell(2, "10")
    other.sell(3, "10")
    check(rig.connect("BRK1", number=3).ask(LOGON), "35=5")
    client = rig.log_on("BRK1", "554=secret", number=3)
    check(client.ask("35=2|7=4|16=0"), "34=4|43=Y|32=3", "35=4", "34=6|97=Y|32=2")


def test_every_bundled_venue_explains():
    folder = bundled.SANDBOX.parent
    files = [tomllib.loads(path.read_text("utf-8")) for path in folder.rglob("*.toml")]
    settings = [each["venue"]["explain_refused_logons"] for each in files if "session" in each]
    assert settings == [True] * 3
