"""Where the session layers of FIX 4.2 and FIXT.1.1 differ from that of FIX 4.4."""

import pytest

from tests.fix_client import FIX42, FIXT, Reply, check, stamp

LOGON = "35=A|98=0|108=30"
SESSIONS = """
[[session]]
comp_id = "OLD"
fix_version = "4.2"
password = "secret"
[[session]]
comp_id = "NEW"
fix_version = "5.0SP2"
"""


@pytest.fixture
def rig(make_rig):
    return make_rig(more=SESSIONS)


@pytest.fixture
def old(rig):
    return rig.log_on("OLD", "95=6|96=secret", begin=FIX42)


@pytest.fixture
def new(rig):
    return rig.log_on("NEW", begin=FIXT)


def test_fixt_logon_and_logout(rig):
    client = rig.connect("NEW", begin=FIXT)
    [logon], [logout] = client.ask(LOGON + "|1137=9"), client.ask("35=5")
    assert (logon[8], logon.body) == (FIXT, "35=A|34=1|98=0|108=30|1409=0|1137=9")
    assert logout.body == "35=5|34=2|1409=4"


@pytest.mark.parametrize(
    ("sender", "begin", "extra", "cause"),
    [
        ("NEW", FIXT, "", "DefaultApplVerID(1137) is missing"),
        ("NEW", FIXT, "|1137=7", "DefaultApplVerID(1137) is '7', not 9 for FIX 5.0 SP2"),
        ("NEW", "FIX.4.4", "", "BeginString(8) is 'FIX.4.4', not FIXT.1.1"),
        ("OLD", FIX42, "", "the password in RawData(96) is missing"),
        ("OLD", FIX42, "|95=5|96=guess", "the password in RawData(96) is wrong"),
        ("OLD", FIX42, "|554=guess", "Password(554) is wrong"),
    ],
)
def test_refused_logon_is_disconnected(rig, sender, begin, extra, cause):
    client = rig.connect(sender, begin=begin)
    assert (client.ask(LOGON + extra), client.closed) == ([], True)
    assert rig.get("/api/refused-logons")[-1]["cause"] == cause


@pytest.mark.parametrize("extra", ["95=6|96=secret", "553=me|554=secret"])
def test_fix_42_password_is_in_either_field_and_is_not_stored(rig, extra):
    check(rig.connect("OLD", begin=FIX42).ask(f"{LOGON}|{extra}"), "8=FIX.4.2|35=A|1137=|1409=")
    assert not any(b"secret" in path.read_bytes() for path in rig.data.rglob("*.log"))


def test_fix_42_leaves_out_the_reject_reasons_that_it_lacks(old):
    check(old.ask("35=1|112=A|112=B"), "35=3|371=112|373=|58=TestReqID(112) appears twice")
    check(old.ask(LOGON), "35=3|373=")
    check(old.ask("35=*"), "35=3|373=11")


def test_fixt_reject_reasons(new):
    order = new.order_text(1, 5, "10")
    check(new.ask(order.replace("35=D", "35=D|1128=6")), "35=3|371=1128|373=18")
    check(new.ask(order.replace("35=D", "35=D|1128=9")), "35=8|150=0")
    check(new.ask("35=0|999=X"), "35=3|371=999|373=0")
    check(new.ask("35=0|58=X"), "35=3|371=58|373=2")
    new.wire.write(new.frame("35=8|37=A|17=B|150=0|39=0|55=ACME|54=1|151=1|14=0"))
    assert Reply(new.wire.read()).has("35=j|372=8|380=3|1137=9")


@pytest.mark.parametrize("version", ["old", "new"])
def test_resends_and_gap_fills_keep_to_the_version(request, version):
    client = request.getfixturevalue(version)
    [report] = client.buy(5, "10")
    replies = check(client.ask("35=2|7=1|16=999999"), "35=4|34=1|123=Y|36=2", "35=8|34=2|43=Y")
    assert {each[8] for each in replies} == {client.begin}
    assert replies[1].body == report.body.replace("34=2", "34=2|43=Y")
    check(client.ask("35=1|112=X", 5), "35=2|7=4|16=0")
    check(client.ask(f"35=4|43=Y|122={stamp()}|123=Y|36=5", 4), "35=0|112=X")
