"""Whole runs: the reference client, and members with faults.

A run for each fault would take minutes. So faults that have no case in common share a member,
which takes only their cases. One more member shows that no fault fails any case but its own.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from tests.venues import vistula
from tests.vistula.conformance.runs import EXTENDED, faulty, not_passed, run
from vistula.conformance.member import TEMPLATE

RECONNECTING = {
    *("session.missed-fills", "session.clordid-after-reconnect", "session.logout"),
    *("session.logout-by-venue", "unsolicited.disconnect", "notes.missed"),
    *("feed.lost", "feed.stale", "recovery.failover", "recovery.restart"),
}
FAULTS = {
    "ignores-gaps": {
        *("session.gap-from-venue", "session.lost-fill", "session.garbled"),
        *("session.missed-fills", "unsolicited.disconnect", "notes.missed"),
        *("recovery.failover", "recovery.restart"),
    },
    "forgets-sequence-numbers": RECONNECTING,
    "resets-at-every-logon": {
        *("session.missed-fills", "session.logout", "recovery.failover", "recovery.restart")
    },
    "ignores-resend-requests": {"session.gap-from-member", "session.gap-fill"},
    "never-tests-a-silent-venue": {"session.silent-venue"},
    "sends-no-heartbeats": {"session.heartbeat"},
    "counts-a-duplicate-fill-twice": {"session.possible-resend"},
    "reuses-clordids": {"session.clordid-after-reconnect", "recovery.failover", "recovery.restart"},
    "misses-an-unsolicited-cancel": {"unsolicited.cancel", "unsolicited.disconnect"},
    "ignores-a-trade-cancellation": {"trade.cancelled", "notes.cancelled"},
    "ignores-restatements": {"order.market-to-limit", "order.peg"},
    "takes-a-cancel-reject-for-a-cancel": {"change.cancel-loses-race"},
    "replaces-with-the-open-quantity": {"change.replace", "pending.states"},
    "sends-warsaw-time": {"validity.gtt"},
    "mishandles-a-level-delete": {"book.level-delete"},
    "adds-a-levels-total": {"book.increments"},
    "takes-a-pending-report-for-the-answer": {"pending.states"},
    "misses-an-iois-end": {"ioi.lifecycle"},
    "books-a-copied-fill-too": {"copies.reports"},
    "keeps-its-first-list": {"reference.download"},
    "keys-orders-by-price": {"feed.by-order"},
    "merges-a-snapshot-into-its-book": {"feed.lost"},
    "trusts-a-silent-feed": {"feed.stale"},
    "knows-no-backup-port": {"recovery.failover"},
    "forgets-its-orders-when-the-venue-stops": {"recovery.restart"},
}


def cases_of(faults):
    return set().union(*(FAULTS[name] for name in faults))


def share_members():
    """Each fault, with all the faults of the member that has it."""
    members = []
    for name, cases in FAULTS.items():
        member = next((each for each in members if not cases & cases_of(each)), None)
        if member is None:
            members.append(member := [])
        member.append(name)
    return {name: tuple(member) for member in members for name in member}


MEMBERS = share_members()


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A run waits for more than half of its time, so several go at once."""
    options = {
        member: [*faulty(*member), "--timeout", 3, *(f"--case={each}" for each in cases_of(member))]
        for member in MEMBERS.values()
    }
    options["others"] = faulty(*(f"{name}:{','.join(cases)}" for name, cases in FAULTS.items()))
    options = {name: [*each, "--member", TEMPLATE] for name, each in options.items()}
    options["reference"] = ["--reference-client"]
    options["unnamed"] = [*faulty(), "--profile", "market-data"]
    with ThreadPoolExecutor(5) as pool:
        yield {
            name: pool.submit(run, tmp_path_factory.mktemp("run"), *each)
            for name, each in options.items()
        }
        pool.shutdown(cancel_futures=True)


def test_reference_client_passes_every_case(runs):
    done, cases, out = runs["reference"].result()
    assert (not_passed(cases), done.returncode) == ({}, 0)
    listed = json.loads(vistula("conformance", "list", "--json").stdout)
    assert [each["id"] for each in listed] == list(cases) and len(cases) >= 40
    document = json.loads((out / "results.json").read_text())
    none = dict.fromkeys(("failed", "not_applicable", "not_attempted"), 0)
    assert document["coverage"] == {"total": len(cases), "passed": len(cases), **none}
    assert document["complete"] and "A trial run only" in (out / "report.html").read_text("utf-8")
    suite = ElementTree.parse(out / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == (str(len(cases)), "0")


@pytest.mark.parametrize("fault", FAULTS)
def test_faulty_member_fails_the_cases_of_its_fault_and_no_other(runs, fault):
    done, cases, _ = runs[MEMBERS[fault]].result()
    assert not_passed(cases).keys() == cases_of(MEMBERS[fault]), not_passed(cases)
    assert all(cases[name]["outcome"] == "failed" for name in FAULTS[fault])
    assert done.returncode == 1


def test_each_case_passes_with_every_fault_but_its_own(runs):
    done, cases, _ = runs["others"].result()
    assert (not_passed(cases), done.returncode) == ({}, 0)


def test_each_extended_case_has_a_fault_that_fails_it_alone():
    assert {name for cases in FAULTS.values() if len(cases) == 1 for name in cases} >= EXTENDED


def test_only_a_named_members_own_system_gets_a_green_headline(runs):
    *_, out = runs["others"].result()
    assert '<p class="headline passed">Complete' in (out / "report.html").read_text("utf-8")


def test_adapter_with_no_member_file_passes_without_the_extended_cases(runs):
    done, cases, out = runs["unnamed"].result()
    assert (not_passed(cases), done.returncode) == ({}, 0)
    assert not EXTENDED & cases.keys()
    document = json.loads((out / "results.json").read_text())
    assert document["passed"] and not document["complete"]


def test_report_gives_what_was_expected_what_came_and_the_rule(runs):
    *_, out = runs[MEMBERS["counts-a-duplicate-fill-twice"]].result()
    page = (out / "report.html").read_text("utf-8")
    assert (
        "<dd>the answer 40 to: How much of order A is filled?</dd><dt>Came</dt><dd>80</dd>" in page
    )
    assert "Possible Resends" in page and "<small>PossResend(97)=</small>Y" in page
    assert "src=" not in page and "href=" not in page
