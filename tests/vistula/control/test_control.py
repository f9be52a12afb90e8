"""The Python handle, the pytest plugin, and the commands init, check and ctl."""

import json
import os
import re
import subprocess
import sys
from datetime import datetime
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from tests.fix_client import Client, Socket, check
from tests.venues import venue_file, vistula
from vistula import ApiError, Level, Venue, VenueError, VenueProcess
from vistula.api.trading.decisions import ACTIONS
from vistula.cli import ctl
from vistula.cli.commands import app

HELP_PAGES = ("ctl decide", "ctl", "ctl orders", "serve", "conformance run", "")


def test_handle_drives_clock_orders_chairman_and_faults(vistula_venue):
    venue = vistula_venue
    client = Client(Socket(venue.fix_port), "BRK1").log_on()
    offer = venue.sell("ACME", 10, Decimal("100.50"))
    venue.modify(offer.id, quantity=20)
    assert venue.instrument("ACME").asks == [Level(Decimal("100.50"), 20, 1)]
    check(client.buy(5), "150=0", "150=F|31=100.50")
    assert venue.chairman.reprice_trade(venue.trades()[0].id, "100.40").price == Decimal("100.40")
    assert venue.chairman.cancel_trade(1).cancelled
    venue.faults("BRK1").reject_next()
    check(client.buy(5), "150=G", "150=H", "150=8")
    assert venue.chairman.set_collars("ACME", upper=101).upper_collar == 101
    assert venue.chairman.cancel_orders("COUNTERPARTY") == [offer.id]
    with pytest.raises(ApiError, match="TOO_LATE") as refused:
        venue.cancel(offer.id)
    assert refused.value.status == 409
    assert (
        venue.add_instrument("NEW", "newconnect", class_="share", reference_price=5).phase
        == "continuous"
    )
    assert venue.add_session("BRK9").next_in == 1
    assert venue.clock.move_to("17:30") == datetime(2027, 1, 5, 17, 30)
    assert "cancelled" in venue.record("2027-01-05", "contract-notes", "BRK1")
    client.wire.hang_up()


def test_handle_reaches_every_fault_decision_and_switch(vistula_venue):
    venue, faults = vistula_venue, vistula_venue.faults("BRK1")
    client = Client(Socket(venue.fix_port), "BRK1").log_on()
    faults.skip_numbers(3)
    faults.duplicate()
    check([client.next(), client.next()], "35=0|34=5", "35=4|34=5|43=Y")
    faults.set_numbers(next_out=20)
    faults.log_out()
    check([client.next()], "35=5|34=20")
    faults.drop_connection()
    assert (client.next(), venue.session("BRK1").online) == (None, False)
    client.wire.hang_up()

    faults.lose_next(2)
    faults.garble_next(3)
    faults.delay(40)
    faults.withhold_heartbeats()
    standing = {"lose": 2, "garble": 3, "delay_milliseconds": 40, "withhold_heartbeats": True}
    assert standing.items() <= venue.get("/api/sessions/BRK1")["faults"].items()

    assert venue.chairman.suspend("ACME").phase == "suspended"
    assert venue.chairman.resume("ACME").phase == "continuous"
    assert venue.chairman.move_reference("ACME", "101").reference_price == 101
    venue.switch_bot("ACME", "market-maker")
    assert {each.member for each in venue.orders(live=True)} == {"BOT-MAKER"}
    venue.clock.run()
    venue.clock.pause()
    assert venue.get("/api/clock").items() >= {"mode": "scaled", "running": False}.items()


def test_venue_that_cannot_start_or_be_reached_says_why(tmp_path):
    (tmp_path / "venue.toml").write_text("[[sesion]]")
    with pytest.raises(VenueError, match="did you mean 'session'"):
        VenueProcess(tmp_path / "venue.toml")
    with VenueProcess() as venue:
        url = venue.url
    with pytest.raises(VenueError, match="no venue answers"):
        Venue(url).instruments()


def test_plugin_works_beside_a_projects_own_modules_and_imports_late(tmp_path):
    assert vistula("init", tmp_path).returncode == 0
    for name in ("config", "engine", "gateway", "marketdata"):
        (tmp_path / f"{name}.py").write_text("OWN = True\n")
    (tmp_path / "test_a_own.py").write_text(
        "import sys\n"
        "import config, engine, gateway\n"
        "def test_nothing_heavy():\n"
        "    assert not {'fastapi', 'pydantic', 'msgspec', 'vistula.control'} & set(sys.modules)\n"
        "def test_own_modules(vistula_venue):\n"
        "    vistula_venue.sell('ACME', 1, '100')\n"
        "    assert config.OWN and engine.OWN and gateway.OWN\n"
        "def test_that_fails(vistula_venue):\n"
        "    assert vistula_venue.client('BRK2').buy('ACME', 1, '100.001').has('150=0')\n"
    )
    keys = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path)}}
    done = subprocess.run(
        [sys.executable, "-m", "pytest"], capture_output=True, text=True, timeout=120, **keys
    )
    assert "1 failed, 3 passed" in done.stdout, done.stdout
    log, messages = done.stdout.split("Vistula's log")[1].split("Vistula's last FIX messages")
    assert "session='BRK2'" in log and "BRK2 out ExecutionReport" in messages
    assert "instrument ACME: share on GlobalConnect" in vistula("check", **keys).stdout
    again = vistula("init", **keys)
    assert again.returncode == 1 and "--force" in again.stderr


def test_check_names_the_place_of_a_fault(tmp_path):
    (tmp_path / "venue.toml").write_text(venue_file(brk1="pasword = 'x'"))
    done = vistula("check", tmp_path / "venue.toml")
    assert done.returncode == 2
    assert "line 9" in done.stderr and "did you mean 'password'" in done.stderr


def test_ctl_covers_the_common_calls(serve):
    venue = serve(venue_file())
    client = venue.log_on("BRK1")

    def ctl(words):
        done = vistula("ctl", "--url", f"127.0.0.1:{venue.http_port}", *words.split())
        return " ".join((done.stdout + done.stderr).split())

    assert "status resting" in ctl("sell ACME 10 10.50 member=BRK1")
    assert ctl("book ACME") == "side price quantity orders ask 10.50 10 1"
    assert json.loads(ctl("orders --live --json"))[0]["price"] == "10.50"
    assert "phase halted" in ctl("halt ACME")
    assert "upper_collar 11.00" in ctl("decide ACME collars upper=11")
    assert "next_out 9" in ctl("fault BRK1 skip count=5")
    assert "T10:05:00" in ctl("clock 10:05")
    assert "ACME globalconnect continuous" in ctl("instruments")
    assert "market-maker true" in ctl("bots ACME market-maker=on")
    assert 'days ["2027-01-05"]' in ctl("get records")
    assert '"phase": "opening-call"' in ctl("get instruments/ACME/schedule")
    assert ctl("post orders/cancel member=BRK2") == "cancelled []"
    assert ctl("buy NONE 1") == "vistula: UNKNOWN_INSTRUMENT: NONE is not listed here"
    check(client.take(), "150=0", "35=0|34=8")


def test_help_is_plain_and_lists_each_decision_with_its_keys():
    described = {line.split()[0]: set(re.findall(r"(\w+)=", line)) for line in ctl.ACTIONS}
    assert described == {name: set(body.model_fields) for name, (body, *_) in ACTIONS.items()}
    pages = [CliRunner().invoke(app, [*each.split(), "--help"]).output for each in HELP_PAGES]
    assert not any("bool" in each for each in pages)
    assert "collar-width percent=" in pages[0]
    summaries = [
        line.split(maxsplit=1)[1] for line in pages[1].split("Commands:")[1].splitlines()[1:]
    ]
    assert len(set(summaries)) == len(summaries)
