"""The byte-level loops, in both forms. `python -m tests.fuzz` compares them for longer."""

import random
import shutil

import pytest

from gateway.codec import message_types, tags
from gateway.codec.dictionary import Dictionary
from gateway.codec.layouts import (
    WRITTEN,
    constant,
    number,
    optional,
    price,
    text,
    writer_of,
)
from gateway.codec.versions import Version, default_version, layout
from gateway.codec.wire import plain
from gateway.codec.wire.tables import Kind, Slot
from tests.fix_client import wrap
from tests.gateway.codec.random_messages import good_fields
from tests.gateway.codec.twins import Twins, build_native, load_native

HEADER = "49=BRK1|56=VISTULA|34=2|52=20270105-09:00:00|"


@pytest.fixture(scope="module")
def native(tmp_path_factory):
    if shutil.which("cc") is None:
        pytest.skip("there is no C compiler")
    folder = tmp_path_factory.mktemp("native")
    build_native(folder)
    return load_native(folder)


@pytest.fixture(params=["plain", "native"])
def form(request):
    return plain if request.param == "plain" else request.getfixturevalue("native")


def test_both_scanners_pass_the_same_messages_and_none_that_the_full_check_refuses(native):
    twins, chance = Twins(native, default_version()), random.Random(1)
    assert 300 < sum(twins.try_message(chance) for _ in range(1500)) < 1200


def test_an_order_is_scanned_whatever_the_order_of_its_tags(native):
    twins, chance = Twins(native, default_version()), random.Random(2)
    parts = ["11=A|", "55=ACME|", "54=1|", "60=20270105-09:00:00.123456|", "38=10|", "40=2|"]
    parts += ["44=8.20|", "18=1 R|", "453=2|448=7|447=P|452=3|2376=24|448=8|452=12|"]
    for _ in range(50):
        chance.shuffle(parts)
        assert twins.scan(wrap(f"35=D|{HEADER}{''.join(parts)}"), tolerant=False)


def test_few_good_messages_are_left_to_the_full_check(native):
    twins, chance = Twins(native, default_version()), random.Random(3)
    messages = (good_fields(twins.version.dictionary, chance) for _ in range(200))
    frames = [wrap(b"".join(b"%b=%b\x01" % pair for pair in each)) for each in messages]
    assert sum(twins.scan(each, tolerant=False) for each in frames) > 160


def test_both_forms_read_and_write_the_same(native):
    twins, chance = Twins(native, default_version()), random.Random(4)
    for _ in range(3000):
        twins.try_numbers(chance)
    for _ in range(200):
        twins.try_writer(chance)
        twins.try_frames(chance)


@pytest.mark.parametrize(
    ("value", "units"),
    [
        (b"8.2", 82_000),
        (b"-.5", -5000),
        (b"007.", 70_000),
        (b"0.000100", 1),
        (b"0.00001", None),
        (b"9" * 40, 10**18),
    ],
)
def test_decimal_is_read_exactly(form, value, units):
    assert form.scaled(value, 4) == units


@pytest.mark.parametrize(
    ("units", "written"),
    [
        (0, b"0.00"),
        (1, b"0.0001"),
        (82_050, b"8.205"),
        (-100, b"-0.01"),
        (10**24, b"1%020d.00" % 0),
    ],
)
def test_price_has_two_decimals_or_as_many_as_it_needs(form, units, written):
    assert form.write_price(units) == written


@pytest.mark.parametrize("values", [(), (1, 2), (None,), (b"1",), ("1",)])
def test_writer_refuses_what_its_slots_cannot_take(form, values):
    with pytest.raises(TypeError):
        form.make_writer([Slot(Kind.NUMBER, b"38=", b"\x01")], None)(*values)


def test_writer_leaves_out_what_is_absent_and_what_the_dictionary_does_not_allow():
    members = (
        text(tags.CL_ORD_ID),
        optional(text(tags.SECURITY_ID), constant(tags.SECURITY_ID_SOURCE, b"4")),
        optional(price(tags.PRICE)),
        number(tags.ORDER_ORIGINATION),
        WRITTEN,
    )
    ours = layout(message_types.NEW_ORDER, *members)
    stock = writer_of(members, Dictionary("FIX 4.4", "fix44.txt").message(b"D"))
    assert ours(b"A", b"PL1", 0, 5, b"") == b"11=A|48=PL1|22=4|44=0.00|1724=5|".replace(b"|", b"\1")
    assert stock(b"A", b"", None, 5, b"58=x\1") == b"11=A\00158=x\1"


def test_message_is_framed_with_its_versions_begin_string():
    version = Version(b"FIXT.1.1", default_version().dictionary)
    written = version.write_message(b"1", b"49=A\00156=B\1", 7, b"20270105-09:00:00", b"112=X\1")
    assert written == wrap("35=1|49=A|56=B|34=7|52=20270105-09:00:00|112=X|", "FIXT.1.1")
