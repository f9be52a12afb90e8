import pytest

from tests.fix_client import check
from tests.venues import Wire, vistula


@pytest.fixture
def client(rig):
    return rig.log_on("BRK1")


def fault(rig, name, **body):
    return rig.post(f"/api/sessions/BRK1/faults/{name}", body or None)


def test_dropped_connection_gets_no_logout(rig, client):
    assert not fault(rig, "drop")["online"]
    assert (client.take(), client.closed) == ([], True)
    assert rig.http("POST", "/api/sessions/BRK1/faults/drop")[0] == 409


def test_logout(rig, client):
    fault(rig, "logout")
    check(client.take(), "35=5")


def test_skipped_numbers_show_at_once_and_are_gap_filled(rig, client):
    fault(rig, "skip", count=3)
    check(client.take(), "35=0|34=5")
    check(client.buy(1, "10"), "34=6")
    check(client.ask("35=2|7=2|16=0"), "35=4|34=2|36=6", "35=8|34=6|43=Y")
    assert "the same output" in vistula("replay", rig.data).stdout


def test_numbers_can_be_set_and_survive_a_crash(rig, client):
    client.buy(1, "10", id="OLD")
    fault(rig, "sequence", next_in=2, next_out=2)
    client.number = 2
    check(client.buy(1, "10", id="NEW"), "34=2")
    rig.start()
    client.wire = Wire(rig)
    check(client.log_on().ask("35=2|7=2|16=2"), "34=2|11=NEW")


def test_number_is_not_lowered_under_reports_that_wait(rig):
    rig.post("/api/orders", {"member": "BRK1", "symbol": "ACME", "side": "buy", "quantity": 1})
    assert rig.http("POST", "/api/sessions/BRK1/faults/sequence", {"next_out": 1})[0] == 409


def test_duplicates(rig, client):
    [report] = client.buy(1, "10")
    fault(rig, "duplicate")
    check(client.take(), f"34=2|43=Y|17={report[17]}")
    fault(rig, "duplicate", poss_resend=True)
    check(client.take(), f"34=3|43=|97=Y|17={report[17]}")
    rig.start()


def test_lost_message_comes_when_asked_for(rig, client):
    fault(rig, "lose")
    assert client.buy(1, "10", id="A") == []
    check(client.buy(1, "10", id="B"), "34=3")
    check(client.ask("35=2|7=2|16=2"), "11=A|43=Y")


def test_garbled_message_has_a_wrong_checksum_only_once(rig, client):
    fault(rig, "garble")
    client.send(client.order_text(1, 1, "10"))
    raw = client.wire.read()
    assert int(raw[-4:-1]) != sum(raw[:-7]) % 256
    check(client.ask("35=2|7=2|16=0"), "34=2|150=0")


def test_delay_keeps_the_order_of_messages(rig, client):
    fault(rig, "delay", milliseconds=500)
    assert client.buy(1, "10", id="A") == []
    fault(rig, "clear")
    assert client.buy(1, "10", id="B") == []
    rig.wait(0.375)
    assert client.take() == []
    rig.wait(0.125)
    check(client.take(), "11=A", "11=B")


def test_heartbeats_are_withheld_across_connections(rig):
    fault(rig, "withhold-heartbeats")
    client = rig.connect("BRK1").log_on(heartbeat=1)
    rig.wait(1)
    assert client.ask("35=1|112=A") == []
    fault(rig, "withhold-heartbeats", on=False)
    check(client.ask("35=1|112=B"), "35=0|112=B")


def test_next_orders_are_rejected_also_after_a_restart(rig, client):
    fault(rig, "reject", count=2)
    check(client.buy(1, "10"), "150=8|58=FORCED_REJECT*")
    rig.restart()
    client.wire = Wire(rig)
    check(client.log_on().buy(1, "10"), "150=8")
    check(client.buy(1, "10"), "150=0")
