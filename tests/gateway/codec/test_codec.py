from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.codec.dictionary import Dictionary
from gateway.codec.framing import BadFrame, Framer
from gateway.codec.message import Garbled
from gateway.codec.versions import default_version
from gateway.codec.wire.plain import checksum
from tests.fix_client import wrap
from tests.quickfix_process import STOCK_DICTIONARY

HEADER = "49=BRK1|56=VISTULA|34=2|52=20270105-09:00:00|"
ORDER = f"35=D|{HEADER}11=A|55=ACME|54=1|60=20270105-09:00:00|38=10|40=2|44=8.20|"
GOOD = wrap(f"35=0|{HEADER}")


def fault_in(text, tolerant=False):
    fault = default_version().parser(tolerant).parse(wrap(text)).fault
    return fault and (fault.reason, fault.tag)


def frames_in(data, step):
    framer = Framer()
    found = [
        each
        for start in range(0, len(data), step)
        for each in framer.feed(data[start : start + step])
    ]
    return [each for each in found if each is not BadFrame.NO_HEAD]


def test_table_of_facts_agrees_with_the_stock_dictionary():
    root, ours = ElementTree.parse(STOCK_DICTIONARY).getroot(), Dictionary("FIX 4.4", "fix44.txt")
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    components = {each.get("name"): each for each in root.find("components")}

    def theirs(nodes, required=True):
        for node in nodes:
            needed = required and node.get("required") == "Y"
            if node.tag == "component":
                yield from theirs(components[node.get("name")], needed)
            else:
                yield numbers[node.get("name")], needed, list(theirs(node))

    def listed(block):
        groups = {tag: listed(group) for tag, group in block.groups.items()}
        return [(tag, tag in block.required, groups.get(tag, [])) for tag in block.positions]

    assert {tag: (each.name, each.type, each.values) for tag, each in ours.fields.items()} == {
        numbers[each.get("name")]: (
            each.get("name"),
            each.get("type").lower(),
            {value.get("enum").encode() for value in each},
        )
        for each in root.find("fields")
    }
    assert len(ours.message_names) == len(root.find("messages"))
    for message in root.find("messages"):
        members = [*root.find("header"), *message, *root.find("trailer")]
        assert listed(ours.message(message.get("msgtype").encode())) == list(theirs(members))


@given(st.binary(max_size=700) | st.text("\x7f~", min_size=500, max_size=530).map(str.encode))
def test_checksum_is_the_sum_of_the_bytes(data):
    assert checksum(data) == sum(data) % 256


@pytest.mark.parametrize("step", [1, 2, 7, 10_000])
@pytest.mark.parametrize(
    ("bad", "found"),
    [
        (b"", []),
        (b"noise\x01\xff8=FI", []),
        (b"8=FIX.4.4\x0135=0\x01", []),
        (GOOD[:-4] + b"999\x01", [BadFrame.WRONG_CHECKSUM]),
        (GOOD.replace(b"9=50", b"9=20"), [BadFrame.WRONG_LENGTH]),
        (GOOD.replace(b"9=50", b"9=53"), [BadFrame.WRONG_LENGTH]),
        (GOOD.replace(b"9=50", b"9=-5"), []),
        (GOOD.replace(b"9=50", b"9=131073"), [BadFrame.TOO_LONG]),
    ],
)
def test_good_frames_are_found_after_a_bad_one_however_the_bytes_arrive(bad, found, step):
    assert b"9=50" in GOOD
    assert frames_in(GOOD + bad + GOOD + GOOD + GOOD[:20], step) == [GOOD, *found, GOOD, GOOD]


def test_data_field_may_hold_any_byte():
    data = b"\x0110=000\x018=FIX.4.4\x01\xff="
    raw = wrap(ORDER.replace("|", "\x01").encode() + b"354=%d\x01355=%b\x01" % (len(data), data))
    assert frames_in(raw, 1) == [raw]
    message = default_version().parser(False).parse(raw)
    assert (message.fault, message.fields[355]) == (None, data)


@pytest.mark.parametrize(
    ("text", "reason", "tag"),
    [
        (ORDER + "999=x|", 0, 999),
        (ORDER + "0=x|", 0, 0),
        (ORDER + "-1=x|", 0, -1),
        (ORDER + "5000=x|", 0, 5000),
        (ORDER.replace("11=A|", ""), 1, 11),
        (ORDER.replace("56=VISTULA|", ""), 1, 56),
        (ORDER + "355=abc|", 1, 354),
        (ORDER + "112=x|", 2, 112),
        (ORDER + "58=|", 4, 58),
        (ORDER + "21=4|", 5, 21),
        (ORDER + "18=1 z|", 5, 18),
        (ORDER + "167=BOO|", 5, 167),
        (ORDER.replace("38=10", "38=" + "1" * 41), 5, 38),
        (ORDER + "59=00|", 6, 59),
        (ORDER + "114=y|", 6, 114),
        (ORDER + "354=9|355=abc|", 6, 355),
        (ORDER + "432=20270229|", 6, 432),
        (ORDER + "126=20270105|", 6, 126),
        (ORDER + "126=20270105-24:00:00|", 6, 126),
        (ORDER + "126=20270105-09:00:00.1234567890|", 6, 126),
        (ORDER.replace("11=A", "90=1|91=x|11=A"), 7, 91),
        (f"35=ZZ|{HEADER}", 11, None),
        (ORDER + "40=2|", 13, 40),
        (ORDER + "43=N|", 14, 43),
        (ORDER + "93=1|89=x|58=late|", 14, 58),
        (ORDER + "453=1|447=D|448=X|452=3|", 15, 447),
        (ORDER + "453=1|448=X|452=3|447=D|", 15, 447),
        (ORDER + "448=X|", 15, 448),
        (ORDER + "453=2|448=X|447=D|452=3|", 16, 453),
        (ORDER + "453=1|448=X|448=Y|", 16, 453),
        (ORDER + "453=1|448=X|802=2|523=a|", 16, 802),
    ],
)
def test_each_fault_has_its_reject_reason_and_tag(text, reason, tag):
    assert fault_in(text) == (reason, tag)


@pytest.mark.parametrize(
    "number", ["+1", "1e2", "1_0", " 1", "1 ", "1,5", "0x10", "nan", "inf", ".", "-", "1.2.3", "١"]
)
def test_numbers_follow_the_grammar_of_fix_and_not_of_python(number):
    assert fault_in(ORDER.replace("38=10", f"38={number}")) == (6, 38)


@pytest.mark.parametrize(
    "extra",
    [
        "21=1|100=XWAR|15=PLN|207=XWAR|58=zażółć|",
        "453=0|",
        "453=2|448=X|447=P|452=122|2376=24|802=1|523=a|803=1|448=Y|1724=5|20001=Y|",
        "432=20280229|",
        *(f"168=20270105-09:00:60{'.' * bool(digits)}{'1' * digits}|" for digits in range(10)),
    ],
)
def test_standard_fields_that_the_venue_does_not_use_are_accepted(extra):
    assert fault_in(ORDER + extra) is None


def test_tolerance_covers_unknown_user_defined_tags_only():
    assert fault_in(ORDER + "453=1|448=X|9001=a|452=3|9001=b|", tolerant=True) is None
    assert fault_in(ORDER + "4999=a|", tolerant=True) == (0, 4999)
    assert fault_in(ORDER + "20001=maybe|", tolerant=True) == (6, 20001)


@pytest.mark.parametrize(
    "text", [f"{HEADER}35=0|", f"35=0|{HEADER}x=1|", f"35=0|{HEADER}junk|", "35=|"]
)
def test_fields_that_are_not_fix_are_garbled(text):
    with pytest.raises(Garbled):
        fault_in(text)


@given(
    st.lists(st.binary(max_size=30) | st.just(GOOD) | st.just(b"8=FIX.4.4\x019=5\x01")),
    st.integers(1, 40),
)
def test_any_stream_gives_the_same_frames_whole_or_in_pieces(pieces, step):
    data = b"".join(pieces)
    assert frames_in(data, step) == frames_in(data, len(data) + 1)
