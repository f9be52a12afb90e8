"""Several runs in one folder."""

import json
import re
import signal
import subprocess

import pytest

from tests import CHECKOUT
from tests.forks import COMMAND, in_a_fork
from tests.vistula.conformance.runs import FREE_PORTS, IDENTITY, faulty, member_file, run
from vistula.conformance.choice import Choice, choose_cases
from vistula.conformance.member import read_member
from vistula.conformance.reports.report import as_page
from vistula.conformance.reports.results import Attempt, Outcome, Results
from vistula.conformance.reports.results_file import take_up
from vistula.errors import ConfigError

THREE = ("--case", "order.limit", "--case", "order.peg", "--case", "change.cancel")


def outcomes(cases):
    return {name: [one["outcome"] for one in each["attempts"]] for name, each in cases.items()}


def first_page(html):
    return re.sub(r"\s+", " ", html.partition('class="first"')[2].partition("</section>")[0])


def test_resuming_takes_what_has_not_passed_and_no_run_destroys_another(tmp_path):
    out, member = tmp_path / "out", ("--member", member_file(tmp_path))
    done, cases, _ = run(out, *member, *THREE, *faulty("ignores-restatements"), "--timeout", 2)
    assert (done.returncode, cases["order.peg"]["outcome"]) == (1, "failed")
    first = (out / "report.html").read_bytes()

    _, cases, _ = run(out, *member, "--case", "order.market", *faulty())
    assert list(cases) == ["order.market"]
    [kept] = (out / "earlier").iterdir()
    assert (kept / "report.html").read_bytes() == first

    done, cases, _ = run(out, *member, *THREE, *faulty(), "--resume")
    assert done.returncode == 0 and "2 have passed already, and 1 are left" in done.stdout
    assert outcomes(cases) == {
        "order.limit": ["passed"],
        "order.market": ["passed"],
        "order.peg": ["failed", "passed"],
        "change.cancel": ["passed"],
    }
    page = first_page((out / "report.html").read_text("utf-8"))
    assert 'headline not-attempted">Incomplete' in page and "<b>4 passed, 0 failed" in page
    assert "had failed at an earlier attempt: order.peg" in page

    before = {path: path.read_bytes() for path in out.rglob("*.*") if path.is_file()}
    member_file(tmp_path, identity=IDENTITY.replace("2.10", "2.11"))
    done, *_ = run(out, *member, *THREE, *faulty(), "--resume")
    assert done.returncode == 2 and "'2.10'" in done.stderr and "'2.11'" in done.stderr
    assert before == {path: path.read_bytes() for path in out.rglob("*.*") if path.is_file()}


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_what_has_passed_outlasts_a_stop_and_a_second_run_keeps_out(tmp_path, how):
    cases = ("--case", "session.logon", "--case", "session.silent-venue")
    options = (*FREE_PORTS, "--out", tmp_path, *cases, *faulty("never-tests-a-silent-venue"))
    command = [*COMMAND, "conformance", "run", *map(str, options)]
    keys = in_a_fork(command, {"cwd": CHECKOUT})
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **keys) as suite:
        while "[passed]" not in (line := suite.stdout.readline()):
            assert line
        suite.send_signal(signal.SIGSTOP)
        assert "another run is writing" in run(tmp_path, *cases)[0].stderr
        suite.send_signal(how)
        suite.send_signal(signal.SIGCONT)
        suite.communicate()
    stored = json.loads((tmp_path / "results.json").read_text())["cases"]
    assert [each["outcome"] for each in stored] == ["passed", "not-attempted"]


def results_of(path=None):
    member = read_member(path)
    return Results(member, choose_cases(Choice(), member), "")


def case(results, name):
    return next(each for each in results.cases if each.case.id == name)


def test_results_of_release_0_1_1_can_be_resumed_but_not_as_a_named_systems(tmp_path):
    keys = {"title": "", "rule": "", "profile": "order-entry", "required": True, "detail": ""}
    keys |= {"market": "globalconnect", "expected": None, "came": None, "seconds": 1.0}
    stored = {
        "version": "0.1.1",
        "started": "2026-10-01T09:00:00+00:00",
        "scope": "Chosen: every case. Driven by: a person.",
        "passed": True,
        "cases": [{"id": "order.limit", "outcome": "passed", "exchange": [{"note": "x"}], **keys}],
    }
    (path := tmp_path / "results.json").write_text(json.dumps(stored))
    take_up(results := results_of(), [path])
    [attempt] = case(results, "order.limit").attempts
    assert (attempt.outcome, attempt.release, attempt.driver) == ("passed", "0.1.1", "a person")
    with pytest.raises(ConfigError, match="is of an unnamed system"):
        take_up(results_of(member_file(tmp_path)), [path])
    path.write_text("{")
    with pytest.raises(ConfigError, match=r"results\.json cannot be read"):
        take_up(results_of(), [path])


def attempt(outcome, market="globalconnect", **keys):
    return Attempt(started="2027-01-05T09:00:00+00:00", market=market, outcome=outcome, **keys)


@pytest.mark.parametrize(
    ("attempts", "outcome"),
    [
        ([attempt(Outcome.PASSED), attempt(Outcome.FAILED)], "failed"),
        ([attempt(Outcome.FAILED), attempt(Outcome.NOT_ATTEMPTED)], "failed"),
        ([attempt(Outcome.FAILED, "bondspot"), attempt(Outcome.PASSED)], "failed"),
        ([attempt(Outcome.PASSED, "bondspot")], "passed"),
        ([attempt(Outcome.PASSED, fix_version="4.2")], "not-attempted"),
    ],
)
def test_the_last_judged_attempt_on_each_market_in_the_members_version_counts(attempts, outcome):
    result = case(results_of(), "order.limit")
    result.attempts = attempts
    assert result.outcome == outcome


def test_first_page_says_whose_system_how_much_what_failed_and_what_was_waived(tmp_path):
    results = results_of(member_file(tmp_path, 'not_applicable = { "order.peg" = "no <b>pegs" }'))
    case(results, "order.limit").attempts = [attempt(Outcome.PASSED, release="0.2.0")]
    case(results, "change.cancel").attempts = [attempt(Outcome.FAILED, detail="expected <i>it")]
    html = as_page(results)
    page, total = first_page(html), len(results.cases)
    for words in (
        'headline failed">Not passed: 1 of the',
        "Dom Maklerski Żuraw &lt;S.A.&gt;",
        "Żuraw OMS, version 2.10",
        "From 2027-01-05 09:00",
        "Vistula, release 0.2.0",
        "GlobalConnect, in ACME: 1 case passed",
        f"Of {total} cases: <b>1 passed, 1 failed, 1 not applicable and {total - 3} not attempted",
        "<code>change.cancel</code></td><td>expected &lt;i&gt;it",
        "order.peg</td><td>no &lt;b&gt;pegs",
        "Signature",
        "It is not an exchange's certificate",
    ):
        assert words in page
    row = re.search(r"cancelling orders</td><td><b class=\"(\S+)", html)
    assert row[1] == "failed" and "Article 9(3)" in html
