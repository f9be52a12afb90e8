"""The routes with which an operator or a test runs a venue."""

import json
import re
import urllib.request
from itertools import product

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.fix_client import check
from tests.venues import Wire, venue_file, vistula
from vistula.errors import ConfigError
from vistula.settings import bundled

BUY = {"symbol": "ACME", "side": "buy", "quantity": 10, "price": "10.00"}


def test_order_for_a_member_is_its_sessions_own(rig):
    client = rig.log_on("BRK1")
    order = rig.post("/api/orders", {**BUY, "member": "BRK1", "client_order_id": "A"})
    rig.post(f"/api/orders/{order['id']}/modify", {"price": "9.99"})
    rig.post("/api/orders", {**BUY, "side": "sell", "quantity": 4, "price": None})
    check(client.take(), "11=A|150=0", "150=5|44=9.99", "150=F|32=4")
    assert (
        rig.http("POST", "/api/orders", {**BUY, "session": "BRK1", "client_order_id": "A"})[0]
        == 409
    )
    check(client.cancel("A", "B"), "150=4|14=4")
    rig.start()
    [trade] = rig.get("/api/trades?member=COUNTERPARTY")
    assert (trade["buyer"], trade["price"]) == ("BRK1", "9.99")
    assert [each["status"] for each in rig.get("/api/orders")] == ["cancelled", "filled"]


def test_refused_order_gives_the_reason_and_the_rule(rig):
    status, answer = rig.http("POST", "/api/orders", {**BUY, "price": "12.01"})
    assert status == 409
    assert re.match(
        r"PRICE_OUTSIDE_COLLARS: 12.01 is above 12.00.*GlobalConnect par", answer["detail"]
    )


def test_added_session_lasts_and_its_password_is_not_stored(rig):
    rig.post("/api/sessions", {"comp_id": "NEW", "password": "sezam-123"})
    assert rig.http("POST", "/api/sessions", {"comp_id": "NEW"})[0] == 409
    rig.restart()
    assert rig.connect("NEW").ask("35=A|98=0|108=30|554=sezam-124") == []
    assert rig.get("/api/sessions/NEW")["last_refusal"]["cause"] == "Password(554) is wrong"
    check(rig.log_on("NEW", "554=sezam-123").buy(1, "10"), "150=0")
    shown = [rig.get(f"/api/{path}") for path in ("sessions", "messages", "refused-logons")]
    stored = b"".join(path.read_bytes() for path in rig.data.rglob("*") if path.is_file())
    assert b"sezam" not in stored + json.dumps(shown).encode()


def test_next_phase_stops_at_each_step_and_at_a_halts_review(make_rig):
    rig = make_rig(start="08:00")
    step = lambda: rig.post("/api/clock/next-phase")["time"][11:16]  # noqa: E731
    assert [step(), step()] == ["08:30", "09:05"]
    rig.post("/api/instruments/ACME/halt")
    assert rig.get("/api/instruments/ACME/schedule")["halt_review"] == "2027-01-05T09:10:00"
    assert [step(), step()] == ["09:10", "17:05"]


def test_clock_runs_at_a_speed_and_pauses(rig, monkeypatch):
    steady = [0.0]
    monkeypatch.setattr("vistula.venue.clock.time.monotonic", lambda: steady[0])
    rig.post("/api/clock/speed", {"speed": 60})
    steady[0] += 2
    assert rig.post("/api/clock/pause")["time"] == "2027-01-05T10:02:00"
    steady[0] += 100
    rig.post("/api/clock/resume")
    steady[0] += 1
    assert rig.get("/api/clock")["time"] == "2027-01-05T10:03:00"


@pytest.mark.parametrize("how", ["start", "restart"])
def test_reset_gives_a_fresh_venue_that_survives_a_restart(rig, how):
    fresh = rig.get("/api/instruments"), rig.get("/api/sessions"), rig.get("/api/records")
    client = rig.log_on("BRK1")
    client.buy(5, "10", "59=1", id="A")
    rig.post("/api/sessions", {"comp_id": "NEW"})
    rig.post("/api/sessions/BRK1/faults/reject")
    rig.at("2027-01-08T09:00")
    assert rig.post("/api/reset")["time"] == "2027-01-05T10:00:00"
    check(client.take(), "35=5|58=the venue is being reset")
    assert (rig.get("/api/instruments"), rig.get("/api/sessions"), rig.get("/api/records")) == fresh
    client = rig.log_on("BRK1")
    check(client.buy(7, "10", id="A"), "34=2|37=1|150=0")
    getattr(rig, how)()
    client.wire = Wire(rig)
    check(client.log_on().ask("35=2|7=2|16=2"), "38=7")
    assert "the same output" in vistula("replay", rig.data).stdout


def test_fix_log_names_fields_and_reasons(rig):
    client = rig.log_on("BRK1")
    after = rig.get("/api/messages")[-1]["id"]
    rig.log_on("BRK2")
    client.buy(1, "10.001")
    order, report = rig.get(f"/api/messages?session=BRK1&after={after}")
    assert (order["direction"], order["name"], order["reason"]) == ("in", "NewOrderSingle", None)
    assert {"tag": 44, "name": "Price", "value": "10.001"} in order["fields"]
    assert report["reason"].startswith("PRICE_OFF_TICK")


def test_metrics(rig):
    client = rig.log_on("BRK1")
    client.buy(1, "10")
    client.buy(1, "10.001")
    families = text_string_to_metric_families(rig.get("/metrics").decode())
    samples = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert samples[("vistula_orders_total",)] == samples["vistula_resting_orders", "ACME"] == 1
    assert samples["vistula_refusals_total", "PRICE_OFF_TICK"] == 1
    assert (samples["vistula_session_online", "BRK1"], samples["vistula_session_online", "MD"]) == (
        1,
        0,
    )


def test_stream_carries_books_trades_and_news_and_ends_with_the_venue(serve):
    venue = serve(venue_file())
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(
        f"http://127.0.0.1:{venue.http_port}/api/stream?symbols=ACME", timeout=30
    ) as lines:

        def wait_for(name):
            while (line := lines.readline()) != f"event: {name}\n".encode():
                assert line
            return json.loads(lines.readline().removeprefix(b"data: "))

        assert wait_for("instrument")["bids"] == []
        venue.post("/api/orders", BUY)
        assert wait_for("instrument")["bids"] == [{"price": "10.00", "quantity": 10, "orders": 1}]
        venue.post("/api/orders", {**BUY, "side": "sell"})
        assert wait_for("trade")["price"] == "10.00"
        venue.post("/api/trades/1/cancel")
        assert wait_for("trade-amended")["cancelled"]
        assert wait_for("news")["text"] == "trade 1 is cancelled"
        assert venue.stop() == 0
    assert "Traceback" not in venue.log


def test_openapi_document_has_no_trace_of_the_compiler(rig):
    assert "mypyc" not in str(rig.get("/openapi.json"))


ODD = [None, "", "\ud800", "=1", "\x01", -1, 0, 10**30, 1e308, True, [], [10**30], {}, "2098-12-31"]


def test_no_odd_value_in_any_route_stops_the_venue(tmp_path, make_rig):
    """Each key of each route's body takes each value in turn, the others being plausible."""
    rig = make_rig()
    rig.post("/api/orders", {**BUY, "member": "BRK1"})
    rig.post("/api/orders", {**BUY, "side": "sell", "quantity": 1})
    document = rig.get("/openapi.json")
    plausible = {
        "symbol": "ACME",
        "member": "BRK1",
        "comp_id": "BRK1",
        "market": "globalconnect",
        "side": "buy",
        "price": "10",
        "reference_price": "10",
        "day": "2027-01-07",
        "text": "x",
        "name": "orders",
        "time": "2027-01-05T10:00",
        "kind": "cash-dividend",
    }
    tried = 0
    for path, methods in document["paths"].items():
        if "{market}" in path or path == "/api/stream":
            continue
        for method, operation in methods.items():
            named = re.findall(r"schemas/(\w+)", json.dumps(operation.get("requestBody")))
            schema = document["components"]["schemas"][named[0]] if named else {}
            usual = {key: plausible.get(key, 1) for key in schema.get("required", ())}
            bodies = [
                {**usual, key: odd} for key, odd in product(schema.get("properties", ()), ODD)
            ]
            address = re.sub(r"{(\w+)}", lambda found: str(plausible.get(found[1], 1)), path)
            for body in (usual, {"\ud800": 1}, *bodies):
                status, answer = rig.http(method.upper(), address, body)
                assert status < 500, (path, body, answer)
                tried += 1
            assert rig.http(method.upper(), re.sub(r"{\w+}", "9" * 30, path), usual)[0] < 500
    assert tried > 2000
    rig.at("2027-01-12T10:00")
    rig.start()


def test_bundled_venue_files_are_valid():
    for path in (bundled.SANDBOX, bundled.STARTER, bundled.TEST_VENUE):
        assert vistula("check", path).stdout.endswith("is valid.\n")


def test_slips_in_a_request_are_named(rig):
    def detail(*request):
        return rig.http(*request)[1]["detail"]

    assert detail("POST", "/api/sessions/BRK1/faults/skp").endswith(
        "/api/sessions/BRK1/faults/skip?"
    )
    assert detail("GET", "/api/trades?symbl=ACME").endswith("did you mean 'symbol'?")
    assert "Content-Type" in detail("POST", "/api/orders", BUY, {"content-type": "text/plain"})


def test_what_falls_due_as_a_connection_is_lost_counts_as_missed(make_rig):
    rig = make_rig(start="09:00")
    client = rig.log_on("BRK1")
    client.buy(10, "10")
    rig.post("/api/orders", {**BUY, "side": "sell"})
    rig.sequencer.clock.set(rig.sequencer.clock.now() + 5 * 60_000)
    client.wire.hang_up()
    check(rig.log_on("BRK1", "141=Y").take(), "150=F|97=Y")


def test_journal_leads_to_a_snapshot_taken_on_a_running_clock(rig):
    client, clock = rig.log_on("BRK1"), rig.sequencer.clock
    clock.set(clock.now() + 8 * 3_600_000)
    client.ask("35=0")
    clock.set(clock.now() + 50)
    rig.wait(0.125)
    assert "the same state in 1 snapshots" in vistula("replay", rig.data).stdout


def test_edits_are_checked_against_what_was_added_or_has_gone(make_rig):
    gone = '[[session]]\ncomp_id = "OLD"\n'
    rig = make_rig(more=gone)
    rig.log_on("OLD").wire.hang_up()
    rig.restart(venue_file())
    rig.post("/api/sessions", {"comp_id": "NEW"})
    added = {
        "symbol": "ADDED",
        "market": "newconnect",
        "reference_price": "10",
        "isin": "XXVISTULA084",
    }
    rig.post("/api/instruments", added)
    rig.post("/api/orders", {**BUY, "symbol": "ADDED", "member": "NEW"})
    other = '[[instrument]]\nmarket = "globalconnect"\nreference_price = "10"\n'
    for more, message in [
        (gone + 'member = "BRK2"', "holds the reports of OLD"),
        ('[[session]]\ncomp_id = "NEW"\nmember = "BRK2"', "holds the reports of NEW"),
        (other + 'symbol = "ADDED"', "it has live orders on newconnect"),
        (other + 'symbol = "B"\nisin = "XXVISTULA084"', "ADDED was listed with it"),
    ]:
        with pytest.raises(ConfigError, match=message):
            rig.start(venue_file(more=more))
    rig.start(venue_file())
    rig.post("/api/reset")
    rig.restart(venue_file(more=gone + 'member = "BRK2"', brk1='member = "X"'))
    assert rig.get("/api/sessions/BRK1")["member"] == "X"


def test_a_resend_outlasts_the_deletion_of_what_it_reads(make_rig):
    rig = make_rig(venue="keep_days = 0")
    client = rig.log_on("BRK1")
    for day in ("07", "08"):
        client.buy(1, "10")
        rig.at(f"2027-01-{day}T10:00")
    reading = rig.sequencer.store.journal.read(0)
    next(reading)
    for day in ("11", "12", "13"):
        rig.at(f"2027-01-{day}T10:00")
    assert all(payload for _, payload in reading)
