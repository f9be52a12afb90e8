import time
from contextlib import closing
from pathlib import Path

from tests.compare import wire
from tests.compare.comparison import Comparison
from tests.compare.differences import differences
from tests.compare.masks import mask_fix, mask_http
from tests.compare.process import Process
from tests.compare.side import Side
from tests.compare.steps import Request, Send, Start
from tests.compare.tally import Tally

VENUE = """
clock = { mode = "manual", start = 2027-01-05T10:00:00 }
session = [{ comp_id = "BRK1" }]
instrument = [{ symbol = "ACME", market = "globalconnect", reference_price = "100", tick = "%s" }]
"""


class WithOwnVenueFile(Process):
    def __init__(self, folder, tick):
        super().__init__(Path(__file__).parents[2], folder)
        self._venue_file = folder / "venue.toml"
        self._venue_file.write_text(VENUE % tick)

    def start(self, venue_file):
        super().start(self._venue_file)


def order(name, price):
    body = f"11={name}|55=ACME|54=1|60=20270105-09:00:00|38=1|40=2|44={price}"
    return Send("BRK1", (wire.message("BRK1", "D", body.split("|")),))


def kinds(*answers):
    base, tree = ({"FIX BRK1": [mask_fix(raw)]} for raw in answers)
    return [each.kind for each in differences(None, base, tree)]


def report(body="60=<now>|58=a", ago=0, **envelope):
    fields = f"35=8|34=2|52=<now-{ago}>|43=Y|122=<now-{ago}>|{body}".split("|")
    return wire.Message(tuple(fields), **envelope).encode(2, time.time() // 3600 * 3600)


def test_two_served_venues_differ_only_where_a_difference_is_planted(tmp_path):
    base = Side("base", WithOwnVenueFile(tmp_path / "base", tick="0.01"))
    tree = Side("tree", WithOwnVenueFile(tmp_path / "tree", tick="0.05"))
    found = []
    comparison = Comparison(
        base, tree, Tally(), lambda number, _, new: found.extend((number, x.kind) for x in new)
    )
    with closing(base), closing(tree):
        for step in (
            Start(""),
            Send("BRK1", (wire.message("BRK1", "A", ["98=0", "108=0"]),)),
            order("ON-BOTH-TICKS", "100.05"),
            Request("GET", "/api/sessions"),
            Request("GET", "/api/venue"),
            Request("GET", "/api/messages", query="session=BRK1"),
            Request("GET", "/metrics"),
            order("ON-ONE-TICK", "100.01"),
            Request("GET", "/api/orders"),
        ):
            comparison.perform(step)
    assert found == [(8, "35=8 150=0 became 35=8 150=8"), (9, "GET /api/orders")]


def test_of_a_fix_message_only_the_sending_times_and_a_right_checksum_are_masked():
    assert kinds(report(), report(ago=7)) == []
    assert kinds(report(), report(ago=86400)) == ["35=8 differs in 52, 122"]
    assert kinds(report(), report("60=<now+1>|58=a")) == ["35=8 differs in 60"]
    assert kinds(report(), report("60=<now>|58=ab")) == ["35=8 differs in 58"]
    assert kinds(report(), report("58=a|60=<now>")) == ["35=8 differs in the order of its fields"]
    assert kinds(report(), report(checksum_error=1)) == ["35=8 differs in 10"]
    assert kinds(report(length_error=1), report(length_error=1)) == ["a bad envelope from both"]


def test_of_an_http_answer_the_venue_time_is_not_masked():
    body = '{"wall_time":"2026-01-01T01:02:03.456","peer":"127.0.0.1:5","time":"2027-01-05"}'
    masked = '{"wall_time":"*","peer":"127.0.0.1:*","time":"2027-01-05"}'
    headers = [("date", "today"), ("cache-control", "no-store")]
    answer = mask_http("/api/sessions", 200, headers, body)
    assert answer == ["200", "cache-control: no-store", masked]
    assert mask_http("/api/orders", 200, [], body)[2] == body
