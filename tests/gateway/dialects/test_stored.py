"""What becomes of stored messages: resends, restarts, the log, and an edit of the version."""

from itertools import permutations

import pytest

from tests.fix_client import check
from tests.gateway.dialects.sessions import BEGIN_STRINGS, sessions
from tests.venues import Wire, venue_file
from vistula.storage.inspection import replay_directory

FILLS = {"4.2": "20=0|150=1|109=7|47=A", "4.4": "150=F|20=|1128=|448=7|528=A", "5.0SP2": "1128=9"}
NOTES = {"4.2": "35=B|58=35=AE*", "4.4": "35=AE|381=40.00|1003=", "5.0SP2": "35=AE|1003=1|15=PLN"}


def miss_a_fill(make_rig, version):
    rig = make_rig(more=sessions(version))
    own = rig.log_on("OWN", begin=BEGIN_STRINGS[version])
    own.buy(10, "10", "528=A|453=1|448=7|447=D|452=3")
    own.wire.hang_up()
    rig.log_on("BRK2").sell(4, "10")
    return rig, own


@pytest.mark.parametrize("version", ["4.2", "5.0SP2"])
def test_resend_after_a_crash_repeats_the_bodies(make_rig, version):
    rig, own = miss_a_fill(make_rig, version)
    rig.start()
    own.wire = Wire(rig)
    _, fill = check(own.log_on().ask("35=2|7=2|16=3"), "150=0|43=Y", f"43=Y|{FILLS[version]}")
    rig.post("/api/sessions/OWN/faults/duplicate", {"count": 1, "poss_resend": True})
    (again,) = own.take()
    assert again.body.partition("97=Y")[2] == fill.body.partition("43=Y")[2]
    assert "the same output" in replay_directory(rig.data)


@pytest.mark.parametrize(("before", "after"), list(permutations(BEGIN_STRINGS, 2)))
def test_edit_of_the_version_converts_what_is_stored(make_rig, before, after):
    rig, own = miss_a_fill(make_rig, before)
    rig.restart(venue_file(more=sessions(after)))
    own.wire, own.begin = Wire(rig), BEGIN_STRINGS[after]
    fill = f"8={own.begin}|34=3|32=4|14=4|{FILLS[after]}"
    check(own.log_on().ask("35=2|7=2|16=3"), "150=0|39=0", fill)
    copy = rig.log_on("COPY", "141=Y", begin=own.begin)
    missed = ["150=0", FILLS[after]] if before == "4.2" else [NOTES[after]]
    check(copy.take(), *[f"97=Y|{each}" for each in missed])
    assert "the same output" in replay_directory(rig.data)


def test_log_names_each_versions_own_fields(make_rig):
    rig, _ = miss_a_fill(make_rig, "4.2")
    fill = rig.get("/api/messages?session=OWN")[-1]
    assert {"ExecTransType", "LastShares", "Rule80A"} <= {each["name"] for each in fill["fields"]}
    assert rig.get("/api/sessions/OWN")["fix_version"] == "4.2"
