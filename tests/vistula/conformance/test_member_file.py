"""The member file: what it may say, and which cases follow from it."""

import re

import pytest

from tests.venues import vistula
from tests.vistula.conformance.runs import member_file
from vistula.conformance.cases import read_cases
from vistula.conformance.choice import Choice, choose_cases
from vistula.conformance.member import TEMPLATE, read_member
from vistula.conformance.regulation import TOPICS
from vistula.conformance.venue.setup import venue_config
from vistula.errors import ConfigError


def test_init_writes_a_file_that_works_as_it_stands_and_with_every_example(tmp_path):
    assert vistula("conformance", "init", cwd=tmp_path).returncode == 0
    path = tmp_path / "member.toml"
    assert read_member(path).identity.keys() == {"firm", "system", "version", "tester"}
    again = vistula("conformance", "init", cwd=tmp_path)
    assert again.returncode == 1 and "--force" in again.stderr

    text = re.sub(r'(?m)^# (?=\[|"?[\w.*-]+"? = )(?!password_env)', "", TEMPLATE.read_text("utf-8"))
    path.write_text(text, "utf-8")
    member, usual = read_member(path), read_member(None)
    assert (member.file.limits, member.file.peak) == (usual.file.limits, usual.file.peak)
    waived = {each.case.id for each in choose_cases(Choice(), member) if each.waiver}
    assert {"order.peg", "ioi.lifecycle", "validity.phase", "notes.missed"} < waived


def chosen(tmp_path, more, **keys):
    member = read_member(member_file(tmp_path, more))
    venue_config(member, ())
    return {each.case.id: each for each in choose_cases(Choice(**keys), member)}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('not_applicable = { "session.logon" = "no" }', "session.logon cannot be waived"),
        ('not_applicable = { "session.*" = "no" }', "cannot be waived"),
        ('not_applicable = { "*" = "no" }', "cannot be waived"),
        ('not_applicable = { order-entry = "no" }', "cannot be waived"),
        ('not_applicable = { "recovery.restart" = "no" }', "cannot be waived"),
        ('not_applicable = { "feed.lost" = "no" }', 'write market-data = "the reason"'),
        ('not_applicable = { "notes.missed" = "no" }', 'write drop-copy = "the reason"'),
        (
            'not_applicable = {globalconnect="a", newconnect="b", bondspot="c", tge-rtpm="d"}',
            "cannot be waived",
        ),
        ('not_applicable = { "order.pegs" = "no" }', "did you mean 'order.peg'"),
        ('not_applicable = { "order.peg" = " " }', "order.peg: should have at least 1 character"),
        ("[sessions.orders]", "orders: is not a known key"),
        ('[sessions.drop-copy]\ncomp_id = "BRK1"', "BRK1 is already that of order-entry"),
        ('[sessions.drop-copy]\nrole = "trading"', 'role: is always "drop-copy"'),
        ('[sessions.drop-copy]\nmember = "OTHER"', "member: must be that of the order-entry"),
        ('[sessions.order-entry]\npassword_env = "NO_SUCH_VARIABLE"', "is not set"),
        ('[symbols]\nglobalconect = "BMW"', "did you mean 'globalconnect'"),
        ('[symbols]\ntge-rtpm = "OZE"', "tge-rtpm: must be F-OZE_mm-yy"),
        ('[symbols]\nnewconnect = "ACME"', "newconnect: ACME is already that of globalconnect"),
        ('[symbols]\nbondspot = { isin = "DE0005190004" }', "wrong check digit"),
        ('[tls]\ncertificate = "none.pem"', "certificate: there is no file"),
        ("[limits]\nself_trades = -1", "self_trades"),
    ],
)
def test_faulty_member_file_is_refused_by_place(tmp_path, more, message):
    with pytest.raises(ConfigError, match=rf"member.toml, line \d+, .*{re.escape(message)}"):
        chosen(tmp_path, more)


def test_member_table_is_required(tmp_path):
    with pytest.raises(ConfigError, match="member: is missing"):
        read_member(member_file(tmp_path, identity=""))


def test_what_toml_reads_differently_from_a_person_is_taken_as_meant(tmp_path):
    identity = '[member]\nfirm = "F"\nsystem = "S"\ntester = "T"\nversion = 2.10\n'
    more = 'not_applicable = { order.peg = "none" }\n[symbols]\nbondspot = "DE0005190003"'
    member = read_member(member_file(tmp_path, more, identity))
    assert (member.identity["version"], member.not_applicable) == ("2.10", {"order.peg": "none"})
    assert member.instrument("bondspot").isin == "DE0005190003"


def test_cases_run_on_a_market_that_the_member_names_and_not_on_one_it_rules_out(tmp_path):
    cases = chosen(
        tmp_path, 'not_applicable = { globalconnect = "not there" }\n[symbols]\nbondspot = "DS0432"'
    )
    markets = [cases[name].market for name in ("order.limit", "order.peg", "validity.phase")]
    assert markets == ["bondspot", "newconnect", "tge-rtpm"]
    waived = {name: each.waiver for name, each in cases.items() if each.waiver}
    assert waived == {"halt.confirmation": "not there"}  # GC §64.2 is GlobalConnect's alone


def test_a_member_with_no_drop_copy_leaves_out_that_sessions_recovery_too(tmp_path):
    cases = chosen(tmp_path, 'not_applicable = { drop-copy = "none" }')
    assert all(bool(each.waiver) == (each.case.profile == "drop-copy") for each in cases.values())


def test_an_extended_case_is_given_to_any_adapter_that_names_it(tmp_path):
    for pattern, is_chosen in (("*", False), ("feed.*", True)):
        cases = chosen(tmp_path, "", patterns=[pattern], extended=False)
        assert cases["feed.lost"].is_chosen is is_chosen


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
def test_each_item_of_the_regulation_has_a_required_case(version):
    cases = [case for case in read_cases() if case.required and version in case.fix_versions]
    assert {topic for case in cases for topic in case.covers} == TOPICS.keys()


def test_no_session_or_recovery_case_may_be_waived():
    kept = {case.id for case in read_cases() if not case.may_be_waived}
    assert {
        case.id for case in read_cases() if case.id.startswith(("session.", "recovery."))
    } < kept
