import json
import subprocess
import sys
import threading
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tests.fix_client import Client, Socket
from tests.vistula.conformance.runs import faulty, run
from vistula import Venue, VenueError
from vistula.cli.commands import app
from vistula.conformance.choice import Choice, choose_cases
from vistula.conformance.member import read_member
from vistula.errors import ConfigError

OWN = """
[[case]]
id = "own.sell"
title = "Sells <b>at once</b>"
rule = "Our own"
steps = [
    { stage = "order", side = "buy", quantity = 5, price = 100.10 },
    { do = "order", name = "S", side = "sell", quantity = 8, price = 100.10 },
    { ask = "filled", name = "S", answer = 5 },
    { ask = "average-price", name = "S", answer = 100.10 },
]
"""


def test_no_one_connects(tmp_path):
    done, cases, _ = run(tmp_path, "--timeout", 0.2)
    assert done.returncode == 1 and "0 passed, 0 failed" in done.stdout
    assert {each["outcome"] for each in cases.values()} == {"not-attempted"}
    required = sum(each["required"] for each in cases.values())
    assert ElementTree.parse(tmp_path / "junit.xml").find("testsuite").get("errors") == str(
        required
    )


def test_an_adapter_that_exits_passes_nothing(tmp_path):
    done, cases, _ = run(tmp_path, "--adapter", f"{sys.executable} -c pass", "--case", "order.*")
    assert done.returncode == 1
    assert {each["detail"] for each in cases.values()} == {"the adapter has exited"}


def test_a_member_that_answers_no_test_request_can_still_be_judged(tmp_path):
    chosen = ("--case", "session.test-request", "--case", "trade.*", "--timeout", 1)
    _, cases, _ = run(tmp_path, *faulty("ignores-test-requests"), *chosen)
    assert [each["outcome"] for each in cases.values()] == ["failed", "passed", "passed"]


def test_a_person_follows_a_case_of_their_own_and_skips_another(tmp_path):
    (tmp_path / "own.toml").write_text(OWN)
    options = "--fix-port 0 --http-port 0 --cases own.toml --case own.* --case change.status"
    command = [
        sys.executable,
        "-m",
        "vistula",
        "conformance",
        "run",
        *options.split(),
        "--timeout=30",
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as suite:
        fix, http = (each.split("=")[1] for each in suite.stdout.readline().split()[1:])
        console = Venue(http)

        def told(words):
            while words not in (line := suite.stdout.readline()):
                assert line

        def answer_pings():
            while (message := client.next()) is not None:
                with sending:
                    if message[35] in "15":
                        client.send(f"35=0|112={message[112]}" if 112 in message else "35=5")

        told("Log on to 127.0.0.1")
        Client(Socket(int(fix.split(":")[1])), "BRK9").send("35=A|98=0|108=0")
        told("was refused: SenderCompID(49) 'BRK9' is not a session")
        assert "BRK9" in console.get("/api/conformance")["warning"]
        client = Client(Socket(int(fix.split(":")[1])), "BRK1").log_on()
        sending = threading.Lock()
        threading.Thread(target=answer_pings, daemon=True).start()
        told("Enter order A: buy 100 ACME")
        suite.stdin.write("skip\n")
        told("Enter order S: sell 8 ACME, limit, Day, price 100.10.")
        with sending:
            client.send(client.order_text(2, 8, "100.1"))
        told("How much of order S is filled?")
        suite.stdin.write("5 szt\n")
        told("! '5 szt' cannot be read. Type a whole number")
        assert "cannot be read" in console.get("/api/conformance")["warning"]
        told("How much of order S is filled?")
        suite.stdin.write("5\n")
        told("At what average price")
        assert console.get("/api/conformance")["instruction"].startswith("At what average price")
        console.post("/api/conformance/answer", text="100,10")
        told("1 passed, 0 failed, 1 not attempted")
        told("Report:")
    assert suite.returncode == 0  # the skipped case is optional
    out = tmp_path / "conformance-results"
    assert json.loads((out / "results.json").read_text())["passed"]
    assert "Sells &lt;b&gt;at once" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('do = "order"', 'do = "ordre"', "did you mean 'order'"),
        ("quantity = 8", "quantity = 8, prize = 1", "did you mean 'price'"),
        ("quantity = 5", "qty = 5", "qty: is not a known key"),
        (
            'ask = "filled", name = "S"',
            'ask = "filled", name = "X"',
            "no earlier step makes an order X",
        ),
        ('stage = "order", side = "buy"', 'stage = "fault", name = "skp"', "did you mean 'skip'"),
        ('rule = "Our own"', 'rule = "Ours"\ncovers = ["order"]', "did you mean 'orders'"),
        ("answer = 5", 'answer = 5, fix_versions = ["4.3"]', "fix_versions: '4.3' is not known"),
        (", answer = 5", "", "answer: is missing"),
        ('"own.sell"', '"order.limit"', "there is a case order.limit already"),
    ],
)
def test_faulty_case_file_is_refused_by_place(tmp_path, old, new, message):
    (tmp_path / "own.toml").write_text(OWN.replace(old, new))
    with pytest.raises(ConfigError, match=f"own.toml, line .*{message}"):
        choose_cases(Choice(paths=[tmp_path]), read_member(None))


def test_cases_are_chosen_by_market_and_profile():
    results = choose_cases(Choice("tge-rtpm", ["market-data"]), read_member(None))
    chosen = [(each.case, each.market) for each in results if each.is_chosen]
    assert {(case.profile, market) for case, market in chosen} == {("market-data", "tge-rtpm")}
    assert "book.top" not in [case.id for case, _ in chosen]  # TGE has no opening call
    with pytest.raises(ConfigError, match="did you mean 'bondspot'"):
        choose_cases(Choice("bondspt"), read_member(None))


def test_without_quickfix_the_command_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "quickfix", None)
    monkeypatch.setattr("vistula.logs.configure_logs", lambda: None)
    with pytest.raises(VenueError, match="pip install quickfix"):
        CliRunner().invoke(
            app, ["conformance", "run", "--reference-client"], catch_exceptions=False
        )
