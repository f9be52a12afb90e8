"""A harmless departure passes with `lenient`. Without it, the refusal names the setting."""

import pytest

from tests.fix_client import check

ORDER = "35=D|11=A|55=ACME|54=1|60=20270105-09:00:00|38=10"
LIMIT = f"{ORDER}|40=2|44=10"
REQUEST = "35=V|262=M|263=0|264=0"


@pytest.mark.parametrize(
    ("text", "answer", "cause"),
    [
        (f"{ORDER}|40=1|44=0.00", "150=0|40=1", "Price(44)"),
        (f"{LIMIT}|99=0|110=0|111=0|210=0", "150=0|44=10.00", "StopPx(99)"),
        (f"{LIMIT}|1=|58=", "150=0", "Account(1) has no value"),
        (f"{LIMIT}|453=2|452=3|448=7|452=12|447=D|448=8", "150=0|453=2", "not with PartyID(448)"),
        (f"{LIMIT}|453=1|448=7|452=3|447=D", "150=0|448=7", "PartyIDSource(447) is out of order"),
        (f"{LIMIT}|453=1|447=D|452=3", "150=0", "not with PartyID(448)"),
        (f"{LIMIT}|453=1|448=7|50=DESK|452=3", "150=0|57=DESK|448=7", "SenderSubID(50)"),
        (f"{REQUEST}|267=1|269=0|146=1|48=US0378331005|22=4", "35=W|55=ACME", "Symbol(55)"),
        (f"{REQUEST}|267=2|269=0|269=9|146=1|55=ACME", "35=W", "not '9'"),
        (f"{REQUEST}|267=2|269=0|269=z|146=1|55=ACME", "35=W", "MDEntryType(269)"),
    ],
)
def test_departure(make_rig, text, answer, cause):
    rig = make_rig(brk1="lenient = true")
    [refusal] = rig.log_on("BRK2").ask(text)
    assert cause in refusal[58]
    assert "lenient = true" in refusal[58]
    check(rig.log_on("BRK1").ask(text), answer)
    rig.start()  # and the journal reads it the same way
    assert len(rig.get("/api/orders")) == answer.startswith("150")


@pytest.mark.parametrize(
    "text",
    [
        f"{ORDER}|40=2|44=0",
        f"{ORDER}|40=2|44=",
        f"{LIMIT}|44=11",
        f"{LIMIT}|453=2|448=7|452=3",
        f"{LIMIT}|4999=1",
        f"{REQUEST}|267=1|269=9|146=1|55=ACME",
    ],
)
def test_what_is_not_harmless_is_refused_all_the_same(make_rig, text):
    [refusal] = make_rig(brk1="lenient = true").log_on("BRK1").ask(text)
    assert refusal[35] in "3Y" or refusal.has("150=8")
    assert "lenient" not in refusal[58]


def test_unknown_tags_in_a_logon(make_rig):
    rig = make_rig(brk1="lenient = true")
    logon = "35=A|98=0|108=30|1137=9|1=ACC|9001=Y"
    check(rig.connect("BRK1").ask(logon), "35=A")
    assert not any(each.has("35=A") for each in rig.connect("BRK2").ask(logon))
    assert "lenient = true" in rig.get("/api/refused-logons")[-1]["cause"]
