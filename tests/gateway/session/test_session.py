"""FIX 4.4's session-level test cases, against a whole venue."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gateway import limits
from tests.fix_client import check, stamp, wrap

LOGON = "35=A|98=0|108=30"
DUPLICATE = f"43=Y|122={stamp(-30)}"


@pytest.fixture
def client(rig):
    return rig.log_on("BRK1")


def bodies(replies):
    return [reply.body for reply in replies]


def test_logon_test_request_and_logout(rig):
    client = rig.connect("BRK1")
    assert bodies(client.ask(LOGON)) == ["35=A|34=1|98=0|108=30"]
    assert bodies(client.ask("35=1|112=HELLO")) == ["35=0|34=2|112=HELLO"]
    assert client.ask("35=0") == client.ask("35=3|45=1") == []
    assert bodies(client.ask("35=5")) == ["35=5|34=3"]
    assert client.closed
    assert bodies(rig.connect("BRK1", number=6).ask(LOGON)) == ["35=A|34=4|98=0|108=30"]


@pytest.mark.parametrize(
    ("text", "header", "cause"),
    [
        (LOGON + "|554=secret", {"sender": "NOBODY"}, "'NOBODY' is not a session"),
        (LOGON + "|554=secret", {"target": "OTHER"}, "TargetCompID(56) is 'OTHER'"),
        (LOGON + "|554=secret", {"begin": "FIX.4.2"}, "BeginString(8) is 'FIX.4.2'"),
        (LOGON + "|554=secret", {"at": "20010101-00:00:00"}, "behind the wall clock"),
        (LOGON + "|141=Y|554=guess", {}, "Password(554) is wrong"),
        (LOGON + "|141=Y", {}, "Password(554) is missing"),
        ("35=A|98=0|554=secret", {}, "HeartBtInt(108) is missing"),
        ("35=A|98=0|108=-1|554=secret", {}, "HeartBtInt(108) is negative"),
        ("35=A|98=1|108=30|554=secret", {}, "EncryptMethod(98) must be 0"),
        ("35=0", {}, "not a Logon"),
    ],
)
def test_refused_logon_changes_nothing_and_the_log_says_why(make_rig, logs, text, header, cause):
    rig = make_rig(brk1='password = "secret"')
    rig.log_on("BRK1", "554=secret").ask("35=5")
    stranger, before = rig.connect("BRK1", number=3), rig.sequencer.store.journal.end
    assert (stranger.ask(text, **header), stranger.closed) == ([], True)
    assert cause in logs[-1]["cause"]
    assert rig.sequencer.store.journal.end == before
    check(rig.connect("BRK1", number=3).ask(LOGON + "|554=secret"), "35=A|34=3")


def test_passwords_reach_neither_journal_nor_log(make_rig, logs):
    rig = make_rig(brk1='password = "hunter2"')
    rig.connect("BRK1").ask(LOGON + "|554=hunter2x")
    client = rig.log_on("BRK1", "95=7|96=hunter2|554=hunter2")
    for _ in range(20):
        check(client.ask("35=BE|923=1|924=3|553=me|554=hunter2|925=hunter2new"), "35=j|380=3")
    check(client.ask("35=0|554=hunter2"), "35=3|373=2")
    rig.start()
    rig.restart()
    stored = b"".join(path.read_bytes() for path in rig.data.rglob("*") if path.is_file())
    assert b"554=***" in stored
    assert b"hunter2" not in stored + repr(logs).encode()


def test_garbled_first_message_and_silence_both_end_the_connection(rig):
    garbled, silent = rig.connect("BRK1"), rig.connect("BRK2")
    garbled.wire.write(b"GET / HTTP/1.1\r\n")
    rig.wait(9.875)
    assert (garbled.take(), garbled.closed, silent.take(), silent.closed) == ([], True, [], False)
    rig.wait(0.125)
    assert (silent.take(), silent.closed) == ([], True)


def test_oldest_connection_awaiting_a_logon_makes_room(rig):
    waiting = [rig.connect("BRK1") for _ in range(limits.CONNECTIONS_AWAITING_LOGON + 1)]
    assert [(each.take(), each.closed) for each in waiting[:2]] == [([], True), ([], False)]
    check(waiting[-1].ask(LOGON), "35=A")
    assert [each["cause"] for each in rig.get("/api/refused-logons")] == [
        "512 newer connections also await a Logon"
    ]


def test_second_logon_is_dropped_and_leaves_the_first_alone(rig, client):
    second = rig.connect("BRK1")
    second.send(LOGON + "|141=Y")
    rig.wait(1)
    assert (second.take(), second.closed) == ([], True)
    check(client.ask("35=1|112=X"), "35=0|34=2")


def test_logon_that_overtakes_the_end_of_the_last_connection_is_answered(rig, client):
    second = rig.connect("BRK1")
    second.send(LOGON + "|141=Y")
    second.send("35=1|112=X")
    client.wire.hang_up()
    assert bodies(second.take()) == ["35=A|34=1|98=0|108=30|141=Y", "35=0|34=2|112=X"]


def test_logon_with_too_low_a_number_is_told_so(rig, client):
    client.ask("35=5")
    again = rig.connect("BRK1")
    check(again.ask(LOGON), "35=5|58=MsgSeqNum too low, expecting 3 but received 1")
    assert again.closed


def test_logon_with_too_high_a_number_is_answered_before_the_resend_request(rig):
    client = rig.connect("BRK1", number=5)
    assert bodies(client.ask(LOGON)) == ["35=A|34=1|98=0|108=30", "35=2|34=2|7=1|16=0"]
    assert client.ask("35=4|43=Y|123=Y|36=5", 1) == []
    check(client.ask("35=1|112=X"), "35=0|112=X")


def test_reset_in_mid_session(client):
    client.ask("35=1|112=X")
    client.number = 1
    check(client.ask(LOGON + "|141=Y"), "35=A|34=1|141=Y")
    check(client.ask("35=1|112=Y"), "35=0|34=2")
    check(client.ask(LOGON), "35=3|45=3|373=99")


def test_next_expected_number_brings_what_was_missed(rig, client):
    client.buy(1, "10")
    client.wire.hang_up()
    again = rig.connect("BRK1", number=3)
    check(again.ask(LOGON + "|789=2"), "35=A|34=3|789=4", "35=8|34=2|43=Y", "35=4|34=3|36=4")
    again.wire.hang_up()
    check(rig.connect("BRK1", number=4).ask(LOGON + "|789=9"), "35=5|58=NextExpectedMsgSeqNum*")


def test_logon_ahead_of_its_turn_with_next_expected_number_asks_only_through_that(rig):
    check(rig.connect("BRK1", number=4).ask(LOGON + "|789=1"), "35=A|34=1|789=1")


def test_daily_reset_logs_out_and_starts_again_at_1(make_rig):
    rig = make_rig(brk1="reset_daily = true")
    rig.log_on("BRK1").wire.hang_up()
    client = rig.log_on("BRK1", number=2)
    rig.at("2027-01-07T07:00")
    rig.wait(0.125)
    check(client.take(), "35=5|34=3|58=a new trading day*")
    client.ask("35=5")
    check(rig.connect("BRK1").ask(LOGON), "35=A|34=1")


def test_heartbeats_test_request_and_timeout(rig):
    client = rig.connect("BRK1").log_on(heartbeat=10)
    for seconds, due in (
        (9.875, []),
        (0.125, ["35=0|34=2"]),
        (1.875, []),
        (0.125, ["35=1|34=3|112=TEST"]),
    ):
        rig.wait(seconds)
        assert bodies(client.take()) == due
    client.send("35=0|112=TEST")
    rig.wait(12)
    assert bodies(client.take()) == ["35=0|34=4", "35=1|34=5|112=TEST"]
    rig.wait(12)
    assert (client.take(), client.closed) == ([], True)


def test_interval_of_0_means_no_heartbeats(rig):
    client = rig.connect("BRK1").log_on(heartbeat=0)
    rig.wait(600)
    assert (client.take(), client.closed) == ([], False)


def test_gap_is_asked_for_once_and_what_waited_follows_in_order(client):
    assert bodies(client.ask("35=1|112=FOUR", 4)) == ["35=2|34=2|7=2|16=0"]
    assert client.ask("35=1|112=FIVE", 5) == []
    check(client.ask(f"35=1|{DUPLICATE}|112=TWO", 2), "112=TWO")
    check(client.ask("35=4|43=Y|123=Y|36=4", 3), "112=FOUR", "112=FIVE")
    assert client.ask(f"35=1|{DUPLICATE}|112=FOUR", 4) == []


def test_resend_that_stalls_is_asked_for_again(rig, client):
    client.ask("35=0", 4)
    rig.wait(10)
    check(client.take(), "35=2|7=2|16=0")


def test_gaps_on_both_sides_do_not_loop(client):
    client.buy(1, "10")
    check(client.ask("35=2|7=2|16=0", 9), "35=8|34=2|43=Y", "35=2|34=3|7=3|16=0")
    check(client.ask("35=2|7=3|16=0", 10), "35=4|34=3|36=4")
    assert client.ask("35=4|43=Y|123=Y|36=9", 3) == []
    check(client.ask("35=1|112=X", 11), "35=0|34=4")


def test_too_much_behind_a_gap_ends_the_session(client):
    last = 4 + limits.GAP_MESSAGES
    client.wire.write(b"".join(client.frame("35=0", number) for number in range(5, last + 1)))
    check(client.take(), "35=2")
    check(client.ask("35=0", last + 1), "35=5|58=more than 50000 messages*")


@pytest.mark.parametrize("text", ["35=0", "35=4|123=Y|36=9"])
def test_number_too_low_ends_the_session_unless_it_is_a_duplicate(client, text):
    assert (
        client.ask(
            text.replace("|", f"|{DUPLICATE}|", 1) if "|" in text else f"{text}|{DUPLICATE}", 1
        )
        == []
    )
    check(client.ask(text, 1), "35=5|58=MsgSeqNum too low, expecting 2 but received 1")
    assert client.closed


@pytest.mark.parametrize("number", [1, 2])
def test_duplicate_needs_an_original_time_no_later_than_its_own(client, number):
    check(client.ask("35=0|43=Y", number), f"35=3|45={number}|371=122|373=1")
    check(client.ask(f"35=0|43=Y|122={stamp(20)}", 1), "35=3|373=10", "35=5")


def test_sequence_reset_may_raise_the_number_but_not_lower_it(client):
    assert client.ask("35=4|36=20", 0) == client.ask("35=4|123=N|36=20", 0) == []
    check(client.ask("35=4|36=19", 0), "35=3|45=0|371=36|373=5")
    check(client.ask("35=4|123=Y|36=20", 20), "35=3|45=20|373=5")
    check(client.ask("35=1|112=X", 21), "35=0|112=X")


@pytest.mark.parametrize(
    ("header", "replies"),
    [
        ({"sender": "BRK2"}, ["35=3|45=2|373=9", "35=5"]),
        ({"target": "OTHER"}, ["35=3|45=2|373=9", "35=5"]),
        ({"begin": "FIX.4.1"}, ["35=5|58=BeginString*"]),
        ({"at": -125}, ["35=3|45=2|373=10", "35=5"]),
        ({"at": 125}, ["35=3|45=2|373=10", "35=5"]),
    ],
)
@pytest.mark.parametrize("answers", [True, False])
def test_wrong_party_version_or_time_ends_the_session(rig, client, header, replies, answers):
    header = {key: stamp(value) if key == "at" else value for key, value in header.items()}
    check(client.ask(client.order_text(1, 5, "10"), **header), *replies)
    assert not client.closed
    client.send("35=5", **header) if answers else rig.wait(2)
    assert (client.take(), client.closed, rig.book()) == ([], True, [[], []])


def test_message_without_a_number_ends_the_session(client):
    client.wire.write(wrap(f"35=0|49=BRK1|56=VISTULA|52={stamp()}|"))
    check(client.take(), "35=5|58=MsgSeqNum(34) is missing*")


def test_garbled_message_is_ignored_and_uses_no_number(client):
    client.wire.write(client.frame("35=1|112=LOST", 2)[:-4] + b"256\x01")
    client.wire.write(wrap(f"34=2|35=1|49=BRK1|56=VISTULA|52={stamp()}|112=LOST|"))
    assert bodies(client.ask("35=1|112=X")) == ["35=0|34=2|112=X"]


def test_message_over_the_size_limit_is_refused_from_its_first_bytes(client):
    check(client.ask("35=1|112=" + "x" * 130_000), "35=3|371=112")
    client.wire.write(b"8=FIX.4.4\x019=131073\x01")
    check(client.take(), "35=5|58=a message is too long*")


def test_invalid_message_is_rejected_and_uses_its_number(client):
    assert bodies(client.ask("35=0|55=ACME")) == [
        "35=3|34=2|45=2|371=55|372=0|373=2|58=Symbol(55) is not a field of Heartbeat"
    ]
    check(client.ask("35=1|112=X"), "35=0")


def test_valid_message_that_is_not_served_gets_a_business_reject(client):
    check(client.ask("35=R|131=Q|146=1|55=ACME"), "35=j|45=2|372=R|380=3")
    assert client.ask("35=j|372=8|380=0") == []


@pytest.mark.parametrize(
    ("sent", "returned"),
    [
        ("115=A|116=B|144=C", "128=A|129=B|145=C"),
        ("128=A|129=B|145=C", "115=A|116=B|144=C"),
        ("50=DESK|57=GATE|142=X", "57=DESK|50=GATE|143=X"),
    ],
)
def test_replies_go_back_the_way_the_message_came(rig, client, sent, returned):
    order = client.order_text(1, 5, "10").replace("35=D", f"35=D|{sent}")
    check(client.ask(order + "|21=9"), f"35=3|{returned}")
    check(client.ask(order), f"150=0|{returned}")
    check(client.ask(order), f"150=8|{returned}")
    rig.log_on("BRK2").sell(5, "10")
    check(client.take(), f"150=F|{returned}")
    check(client.ask("35=0|115=A|116="), "35=3|373=4|128=A|129=")


def test_resend_request_straight_after_logon_gives_one_gap_fill(client):
    assert bodies(client.ask("35=2|7=1|16=0")) == ["35=4|34=1|43=Y|123=Y|36=2"]


def test_resend_keeps_bodies_fills_gaps_and_clamps_its_range(client):
    client.ask("35=1|112=X")
    [first] = client.ask(client.order_text(1, 5, "10").encode() + b"|1=\xbf\xf3\xb3w")
    client.ask("35=V|262=M|263=0|264=0|267=1|269=0|146=1|55=ACME")
    [reject] = client.ask("35=0|999=x")
    client.ask("35=1|112=X")
    replies = client.ask("35=2|7=2|16=999999")
    check(replies, "35=4|34=2|36=3", "34=3|43=Y", "35=4|34=4|36=5", "34=5|43=Y", "35=4|34=6|36=7")
    for original, again in ((first, replies[1]), (reject, replies[3])):
        assert again[122] == original[52]
        assert again.raw[:-7].split(b"\x01", 9)[9] == original.raw[:-7].split(b"\x01", 7)[7]
    check(client.ask("35=2|7=3|16=3"), "35=8|34=3")
    assert client.ask("35=2|7=50|16=0") == []
    check(client.ask("35=2|7=0|16=0"), "35=3|371=7|373=5")
    check(client.ask("35=2|7=5|16=4"), "35=3|371=16|373=5")


def test_throttle_refuses_what_comes_too_fast(make_rig):
    rig = make_rig(brk1="throttle = 2")
    client = rig.log_on("BRK1")
    check(client.buy(1, "10", id="A") + client.buy(1, "10"), "150=0", "150=0")
    check(client.buy(1, "10"), "150=8|58=THROTTLED: the session may send 2 messages a second")
    check(client.cancel("A", "C"), "35=9|39=0|58=THROTTLED*")
    check(client.ask("35=x|320=L|559=4"), "35=j|58=THROTTLED*")
    check(client.ask("35=1|112=X"), "35=0")
    rig.wait(1)
    check(client.buy(1, "10"), "150=0")
    rig.start()
    assert rig.book() == [[("10.00", 3)], []]


def test_user_defined_tags_are_tolerated_where_the_session_says_so(make_rig):
    rig = make_rig(brk1="tolerate_user_tags = true")
    check(rig.log_on("BRK1", "9000=x").buy(1, "10", "9001=x"), "150=0")
    check(rig.log_on("BRK2").buy(1, "10", "9001=x"), "35=3|371=9001|373=0")


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.sampled_from(["send", "lose", "garble", "repeat", "ask"]), max_size=25),
    st.integers(1, 90),
)
def test_every_order_is_taken_once_and_in_order_whatever_the_line_does(rig, mishaps, step):
    client = rig.log_on("BRK1", "141=Y")
    prefix, sent, replies, began = rig.sequencer.store.journal.end, {}, [], stamp()

    def resend(number):
        client.send(sent[number].replace("|", f"|43=Y|122={began}|", 1), number)

    for mishap in [*mishaps, "send"]:
        number = client.number
        sent[number] = client.order_text(1, 1, "10", id=f"{prefix}-{number}")
        data = client.frame(sent[number])
        if mishap == "garble":
            data = data.replace(b"ACME", b"ACMF")
        for start in range(0, len(data) * (mishap != "lose"), step):
            client.wire.write(data[start : start + step])
        if mishap == "repeat":
            resend(number)
        if mishap == "ask":
            sent[client.number] = "35=2|7=1|16=0"
            client.send("35=2|7=1|16=0")
        while fresh := [each for each in client.take() if 43 not in each]:
            replies += fresh
            for request in (each for each in fresh if each[35] == "2"):
                for missing in range(int(request[7]), client.number):
                    resend(missing)
    client.wire.hang_up()
    orders = [f"{prefix}-{number}" for number, text in sent.items() if text.startswith("35=D")]
    assert [(each[11], each[150]) for each in replies if each[35] == "8"] == [
        (id, "0") for id in orders
    ]
    assert [int(each[34]) for each in replies] == list(range(2, len(replies) + 2))


def test_a_business_reject_is_not_answered_even_when_throttled(make_rig):
    client = make_rig(brk1="throttle = 1").log_on("BRK1")
    client.buy(1, "10")
    assert client.ask("35=j|372=8|380=0") == []
