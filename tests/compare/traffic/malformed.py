"""Messages that break FIX. Most are good ones with one thing spoilt."""

import string
from dataclasses import replace

from tests.compare.traffic.order_fields import routing
from tests.compare.traffic.orders import new_order
from tests.compare.wire import message

_VALUES = (
    *("", "", " ", "0", "1", "2", "-1", "+1", "01", "1 ", " 1", "1.", ".5", ".", "-", "-0", "1.5"),
    *("1e3", "1,5", "1_0", "0x1", "NaN", "99", "9" * 18, "9" * 19, "1." + "0" * 38, "1" * 41, "Y"),
    *("N", "y", "A", "Z", "AB", "1 2", "1  2", "A B", "=", "a=b", "\x00", "\xff\xfe", "\xb2", "\n"),
    *(
        "\xd9\xa1",
        "x" * 300,
        "\xfe" * 2100,
        "PLN",
        "PL",
        "202705",
        "202713",
        "202705w2",
        "202705w6",
        "20270518",
    ),
    *("20270230", "2027-05-18", "00000000", "99991231", "10:00:00", "10:00:00.123", "24:00:00"),
    *("20270518-10:00:00", "20270518-23:59:60", "20270518-24:00:00", "20270518-10:00"),
    *("20270518-10:00:00.1", "20270518-10:00:00.", "20270518-10:00:00.1234567890"),
    *("20270518-10:00:00Z", "20270518 10:00:00", "00010101-00:00:00", "99991231-23:59:59"),
)
_TAGS = ("0", "-1", "957", "1724", "2376", "4999", "5000", "9999", "20001", "20008", "999999999")
_NO_TAGS = ("", "x", "=1", "abc=1", "011=A", "1 =A", "+1=A", "1234567890=1", "55")
_FRAGMENTS = (
    *("354=3|355=a|b", "354=2|355=abc", "354=9999|355=abc", "355=abc", "354=3", "354=0|355="),
    *("354=x|355=a", "354=3|58=a|355=abc", "354=7|355=|10=000", "95=2|96=||", "93=2|89=ab"),
    *("89=ab", "90=2|91=ab", "212=4|213=<a/>", "554=secret", "925=secret", "348=1|349=\xff"),
    *("453=0", "453=1", "453=2|448=A|452=3", "453=1|448=A|452=3|448=B|452=12", "448=A", "453=-1"),
    *("453=1|452=3|448=A", "453=1|448=A|452=3|447=D", "453=1|448=A|452=3|452=3", "453=1|448=A"),
    *("453=1|448=A|452=3|802=2|523=x", "453=01|448=A|452=3", "453=1|448=A|9999=x|452=3"),
    *("627=1|628=HUB|629=20270518-10:00:00|630=1", "627=2|628=HUB", "454=1|455=X|456=4"),
    *("711=1|311=U|457=1|458=X", "78=1|79=A|539=1|524=P|804=1|545=S", "10=000", "9=5", "8=FIX.4.4"),
)
_ENVELOPES = (
    *({"checksum_error": 1}, {"checksum_error": 255}, {"length_error": -1}, {"length_error": 1}),
    *({"length_error": -20}, {"length_error": 20}, {"length_error": 200000}),
    *({"head": "8=FIX.4.2|9=%d|"}, {"head": "8=FIXT.1.1|9=%d|"}, {"head": "8=FIX.4.4|9=000%d|"}),
    *({"head": "9=%d|8=FIX.4.4|"}, {"head": "8=FIX.4.4|9=x%d|"}, {"head": "8=FIX.4.4|9=-%d|"}),
    *({"head": "8=fix.4.4|9=%d|"}, {"head": "8=FIX.4.4|34=%d|"}, {"head": "8=|9=%d|"}),
    *({"trailer": "10=%04d|"}, {"trailer": "11=%03d|"}, {"trailer": "10=%03d"}),
    *({"trailer": "10=%03d|\r\n"}, {"trailer": "10=%03d|8=FI"}, {"trailer": "10=%03d|noise|"}),
)
_SAMPLES = (
    ("F", "11=X|41=Y|55=ACME|54=1|60=20270518-10:00:00|38=1"),
    ("G", "11=X|41=Y|55=ACME|54=1|60=20270518-10:00:00|38=1|40=2|44=100"),
    ("H", "11=X|55=ACME|54=1|790=Q"),
    ("AF", "584=M|585=1|55=WEEKLY|54=2"),
    ("q", "11=X|530=1|55=WEEKLY|60=20270518-10:00:00"),
    ("V", "262=M|263=0|264=1|265=1|267=2|269=0|269=1|146=2|55=ACME|55=AMBER"),
    ("e", "324=S|55=ACME|263=0"),
    ("g", "335=S|336=bondspot|263=0"),
    ("x", "320=L|559=0|55=ACME"),
    ("AD", "568=R|569=0|263=0|55=WEEKLY|580=1|75=20270518"),
    ("6", "23=X|28=N|55=ACME|54=1|27=L|38=1000|44=100|62=20270518-10:00:00|20006=1"),
    ("s", "548=X|549=1|550=0|552=2|54=1|11=X|38=200|54=2|11=X|38=200|55=ACME|60=<now>|40=2|44=100"),
    (
        "AE",
        "571=X|487=0|570=N|55=ACME|32=1000|31=100|75=20270518|60=20270518-10:00:00|64=20270528"
        "|552=1|54=1|37=NONE|453=1|448=BRK2|447=D|452=17|1=A",
    ),
    ("1", "112=T"),
    ("0", "112=T"),
    ("3", "45=1|371=1|373=1"),
    ("B", "148=Headline|33=1|58=Text"),
    ("R", "131=Q|146=1|55=ACME"),
)
_SESSIONS = ("BRK1", "BRK1B", "BRK2", "BRK4")
_HEADER_LENGTH = 5
_LAST_TAG = 956  # of FIX 4.4


def spoil_fields(driver, instrument):
    """A good message goes first, since a parser may take a short cut for a layout that it knows."""
    session = driver.pick(_SESSIONS)
    good = _good(driver, instrument, session)
    spoilt = [_spoil(driver, _renamed(driver, good), _HEADER_LENGTH) for _ in range(8)]
    spoilt[-1] = _spoil(driver, spoilt[-1], _HEADER_LENGTH)  # of two faults, which is named?
    driver.write(session, good, *spoilt, _heartbeat(session))


def spoil_header(driver, instrument):
    session = driver.pick(_SESSIONS)
    good = _good(driver, instrument, session)
    if driver.chance(0.15):
        time = f"52=<now{driver.pick((-500, 500, -30)):+}>"
        spoilt = replace(good, fields=tuple(each.replace("52=<now>", time) for each in good.fields))
    else:
        header = _spoil(driver, replace(good, fields=good.fields[:_HEADER_LENGTH]), 0).fields
        spoilt = replace(good, fields=header + good.fields[_HEADER_LENGTH:])
    number = next((each[3:] for each in spoilt.fields if each.startswith("34=")), "")
    if not (number.isdigit() and int(number) > 2):  # or it might wait behind the gap for ever
        driver.write(session, _renamed(driver, good), spoilt, _heartbeat(session))


def spoil_envelope(driver, instrument):
    """The Heartbeat is there to be swallowed by a message that claims to be longer than it is."""
    session = driver.pick(_SESSIONS)
    keys = {
        key: change.replace("|", "\x01") if isinstance(change, str) else change
        for key, change in driver.deal("envelope", _ENVELOPES).items()
    }
    spoilt = replace(_good(driver, instrument, session), **keys)
    driver.write(session, spoilt, _heartbeat(session), split_at=driver.pick((0, 0, 3, 11, 40)))


def every_tag(driver):
    """Each with two values, in an order that is otherwise good, for an unknown instrument."""
    order = ["55=NONE", "54=1", f"60={driver.utc()}", "38=1", "40=1"]
    for first in range(1, _LAST_TAG + 1, 20):
        messages = [
            message("BRK1", "D", [f"11={driver.new_id()}", *order, f"{tag}={text}"])
            for tag in range(first, first + 20)
            for text in (driver.pick(_VALUES), driver.pick(("1", "?!", "Y")))
            if tag not in (43, 122)
        ]
        driver.write("BRK1", *messages)


def every_type(driver):
    kinds = [*string.digits, *string.ascii_letters, "U1", "?", "DD"]
    kinds += [first + second for first in "AB" for second in string.ascii_uppercase]
    for session in ("BRK1", "MD1"):
        for first in range(0, len(kinds), 40):
            chosen = (each for each in kinds[first : first + 40] if each != "5")
            driver.write(session, *(message(session, each) for each in chosen))
    for session in ("DROP1", "CLEAR", "MD1"):
        driver.write(session, *(message(session, kind, body.split("|")) for kind, body in _SAMPLES))


def _good(driver, instrument, session):
    if driver.chance(0.4):
        return message(session, "D", new_order(driver, instrument, session), routing(driver))
    kind, body = driver.deal("sample", _SAMPLES)
    body = body.replace("<now>", driver.utc())
    return _renamed(driver, message(session, kind, body.split("|"), routing(driver)))


def _renamed(driver, good):
    fields = (
        f"{tag}={driver.new_id()}" if (tag := each.partition("=")[0]) in ("11", "571") else each
        for each in good.fields
    )
    return replace(good, fields=tuple(fields))


def _heartbeat(session):
    return message(session, "0")


def _spoil(driver, good, start):
    fields, pick, random = list(good.fields), driver.pick, driver.random
    if len(fields) <= start:
        return good
    place, other = random.randrange(start, len(fields)), random.randint(start, len(fields))
    way = pick(
        ("value",) * 6 + ("drop", "drop", "repeat", "move", "tag", "unknown", "fragment") * 2
    )
    if way == "value":
        fields[place] = f"{fields[place].partition('=')[0]}={pick(_VALUES)}"
    elif way == "drop":
        del fields[place]
    elif way == "repeat":
        fields.insert(other, pick(fields))
    elif way == "move":
        fields.insert(other, fields.pop(place))
    elif way == "tag":
        fields.insert(other, f"{random.randint(1, _LAST_TAG)}={pick(_VALUES)}")
    elif way == "unknown":
        fields.insert(other, f"{pick(_TAGS)}={pick(('1', 'x', ''))}")
    else:
        fragment = pick(_NO_TAGS) if driver.chance(0.1) else driver.deal("fragment", _FRAGMENTS)
        fields.insert(pick((other, start, len(fields))), fragment.replace("|", "\x01"))
    return replace(good, fields=tuple(fields))
