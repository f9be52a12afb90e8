"""Unmodified QuickFIX with a file store, across each kind of reset, and across a failover."""

import shutil
import signal
import socket
from datetime import UTC, datetime

import pytest

from tests.fix_client import check
from tests.quickfix_clients import QuickFix
from tests.venues import venue_file, vistula
from vistula import ApiError, Venue

SESSIONS = """
[[session]]
comp_id = "DAILY"
reset_daily = true
[[session]]
comp_id = "LOGON"
reset_on_logon = true
[[session]]
comp_id = "FLAG"
[[session]]
comp_id = "CLOCK"
[[session]]
comp_id = "OPERATOR"
"""
SENDERS = ("DAILY", "LOGON", "FLAG", "CLOCK", "OPERATOR")
MISSED = "11=RESTS|150=F|32=7"
STALE = "35=j|379=RESTS|58=SENT_BEFORE_RESET*"


def until(client, wanted):
    """All that QuickFIX has accepted, up to such a message."""
    accepted = []
    while not (accepted and accepted[-1].has(wanted)):
        what, message = client.happenings.get(timeout=60)
        accepted += [message] * (what == "in")
    return accepted


def sell(venue, quantity, price):
    order = {"symbol": "ACME", "side": "sell", "quantity": quantity, "price": price}
    venue.post("/api/orders", order)


def test_no_order_trades_again_after_any_reset_and_no_fill_is_lost(serve, tmp_path):
    venue = serve(venue_file(more=SESSIONS))
    with QuickFix(tmp_path, venue.fix_port, *SENDERS, own={"FLAG": "ResetOnLogon=Y"}) as quickfix:
        clients = quickfix.clients
        for client in quickfix.await_logons():
            sell(venue, 5, "10")
            client.send(client.order_text(1, 5, "10", id="TRADED"))
            client.send(client.order_text(1, 7, "9.90", id="RESTS"))
            until(client, "11=RESTS|150=0")
        venue.post("/api/ports/primary/faults/down")
        sell(venue, 7 * len(SENDERS), "9.90")
        venue.at("2027-01-07T10:00")
        venue.post("/api/sessions/OPERATOR/faults/sequence", {"next_in": 1})
        venue.post("/api/sessions/CLOCK/settings", {"reset_at": str(datetime.now(UTC).time())})
        sell(venue, 100, "9.90")
        venue.post("/api/ports/primary/faults/up")

        for name in ("DAILY", "CLOCK", "OPERATOR"):  # each tries until it gets in
            accepted = until(clients[name], STALE)
            if not any(each.has(MISSED) for each in accepted):
                until(clients[name], MISSED)
            if name != "OPERATOR":
                assert accepted[0].has("35=5|58=the sequence numbers have been reset*")
        until(clients["FLAG"], MISSED)
        assert venue.get("/api/trades") == []
        check(clients["DAILY"].buy(1, "10", id="NEW")[-2:], "11=NEW|150=0", "11=NEW|150=F")

        venue.post("/api/sessions/LOGON/settings", {"reset_on_logon": False})
        skip_ahead(venue, "LOGON", 100)
        accepted = until(clients["LOGON"], MISSED)
        assert any(each.has(STALE) for each in accepted)
        assert len(venue.get("/api/trades")) == 1

        venue.post("/api/reset")
        skip_ahead(venue, "OPERATOR", 100)
        until(clients["OPERATOR"], STALE)
        assert venue.get("/api/orders") == []

        venue.stop(signal.SIGKILL)
        shutil.rmtree(venue.data)
        venue.start()
        skip_ahead(venue, "OPERATOR", 200)
        until(clients["OPERATOR"], STALE)
        assert (venue.get("/api/orders"), quickfix.rejects) == ([], [])


def skip_ahead(venue, name, count):
    """To beyond the number that QuickFIX expects, which its attempts would take long to reach."""
    venue.post(f"/api/sessions/{name}/faults/skip", {"count": count})


def test_failover_to_the_backup_port_and_back(serve, tmp_path):
    venue = serve(venue_file(venue="backup_fix_port = 0"))
    url, backup = f"http://127.0.0.1:{venue.http_port}", venue.get("/api/venue")["backup_fix_port"]
    assert venue.ready == f"ready fix=127.0.0.1:{venue.fix_port} http={url[7:]}\n"
    handle = Venue(url)
    own = {"BRK1": f"SocketConnectHost1=127.0.0.1\nSocketConnectPort1={backup}"}
    with QuickFix(tmp_path, venue.fix_port, "BRK1", own=own) as quickfix:
        [client] = quickfix.await_logons()
        check(client.buy(5, "10", id="A"), "150=0")
        handle.port_faults("primary").take_down()
        assert not handle.session("BRK1").online
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", venue.fix_port))
        sell(venue, 2, "10")
        until(client, "11=A|150=F|32=2|43=Y")
        handle.port_faults("primary").bring_up()
        assert vistula("ctl", "--url", url, "port", "backup", "down").returncode == 0
        assert [each["up"] for each in venue.get("/api/ports")] == [True, False]
        sell(venue, 3, "10")
        until(client, "11=A|150=F|32=3")
        assert quickfix.rejects == []
    handle.reset()
    assert [each["up"] for each in venue.get("/api/ports")] == [True, True]
    with pytest.raises(ApiError, match="use primary or backup"):
        handle.port_faults("third").take_down()
