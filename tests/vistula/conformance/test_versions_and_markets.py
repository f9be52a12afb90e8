"""The whole suite again: under a member's own names in each other FIX version, and on each other
market. `make test-conformance` runs these."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
import trustme

from tests.vistula.conformance.runs import faulty, member_file, not_passed, run
from vistula.conformance.member import TEMPLATE

MARKETS = ("newconnect", "bondspot", "tge-rtpm")
PASSWORDS = ("s3cret-pw", "hasło-2")
OWN_NAMES = """
not_applicable = {{ "order.iceberg" = "the system has no icebergs" }}
[venue]
comp_id = "XWAR-TEST"
[sessions.order-entry]
comp_id = "BRK2"
password = "s3cret-pw"
fix_version = "{version}"
pending_states = true
cancel_on_disconnect = true
[sessions.drop-copy]
comp_id = "DM01-DC"
password = "hasło-2"
fix_version = "{version}"
execution_reports = true
[sessions.market-data]
comp_id = "DM01-MD"
fix_version = "{version}"
lenient = true
[symbols]
globalconnect = {{ symbol = "BMW", isin = "DE0005190003" }}
tge-rtpm = "F-OZE_05-27"
"""
TLS = """
[tls]
certificate = "venue.pem"
key = "venue.key"
client_ca = "ca.pem"
client_certificate = "member.pem"
"""
# FIX 4.2 has no such order type, message or field (docs/fix-versions.md).
BEYOND_FIX_42 = {
    *("order.market-to-limit", "change.mass-cancel", "off-book.cross", "off-book.block"),
    *("notes.amount", "notes.bond-amount", "notes.requested", "book.top"),
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")  # the factory is not safe in threads

    def run_in(version):
        directory, authority = folder / version, trustme.CA()
        directory.mkdir()
        venue = authority.issue_cert("venue.example")
        venue.cert_chain_pems[0].write_to_path(directory / "venue.pem")
        venue.private_key_pem.write_to_path(directory / "venue.key")
        authority.cert_pem.write_to_path(directory / "ca.pem")
        own = authority.issue_cert("member.example").private_key_and_cert_chain_pem
        own.write_to_path(directory / "member.pem")
        path = member_file(directory, OWN_NAMES.format(version=version) + TLS * (version == "4.2"))
        return run(directory / "out", "--member", path, "--reference-client")

    def run_on(market):
        options = (*faulty(), "--market", market, "--member", TEMPLATE)
        return run(folder / market, *options)

    with ThreadPoolExecutor(5) as pool:
        runs = {version: pool.submit(run_in, version) for version in ("4.2", "5.0SP2")}
        yield runs | {market: pool.submit(run_on, market) for market in MARKETS}


@pytest.mark.parametrize(("version", "beyond"), [("4.2", BEYOND_FIX_42), ("5.0SP2", set())])
def test_reference_client_follows_the_member_file(runs, version, beyond):
    done, cases, out = runs[version].result()
    others = {name: each["outcome"] for name, each in cases.items() if each["outcome"] != "passed"}
    assert others == dict.fromkeys({"order.iceberg", *beyond}, "not-applicable"), done.stdout
    assert cases["order.iceberg"]["detail"] == "the system has no icebergs"
    document = json.loads((out / "results.json").read_text())
    assert (done.returncode, document["complete"]) == (0, True)
    assert document["coverage"]["not_applicable"] == len(others)

    sent = [each["message"] for each in cases["session.logon"]["exchange"] if "message" in each]
    assert "49=BRK2" in sent[0] and "56=XWAR-TEST" in sent[0]
    assert ("|96=***" if version == "4.2" else "|554=***") in sent[0]
    assert any("48=DE0005190003" in each and "55=BMW" in each for each in sent)
    assert "F-OZE_05-27" in str(cases["halt.timed-order"]["exchange"])
    written = done.stdout + "".join(each.read_text("utf-8") for each in out.iterdir())
    assert not [each for each in PASSWORDS if each in written]


@pytest.mark.parametrize("market", MARKETS)
def test_a_sound_member_passes_on_each_other_market(runs, market):
    done, cases, _ = runs[market].result()
    assert (not_passed(cases), done.returncode) == ({}, 0)
    assert {each["market"] for each in cases.values()} == {market}
