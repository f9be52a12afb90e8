"""Building the codec's C, and holding it and its Python twin against each other."""

import importlib.util
import subprocess
import sysconfig
from functools import partial
from pathlib import Path

from gateway import limits
from gateway.codec import tags
from gateway.codec.scan_rules import scan_rules
from gateway.codec.wire import plain
from gateway.codec.wire.tables import Kind, Slot
from tests.gateway.codec.random_messages import random_frame, spoiled

_SOURCES = sorted(Path(plain.__file__).parent.glob("*.c"))
_ASKED = (0, -1, 11, 44, 54, 448, 453, 9001, 2**70)


def build_native(folder, *flags):
    include = sysconfig.get_paths()["include"]
    command = ["cc", "-shared", "-fPIC", "-Wall", "-Werror", f"-I{include}", *flags, *_SOURCES]
    subprocess.run([*command, "-o", folder / "native.so"], check=True)


def load_native(folder):
    spec = importlib.util.spec_from_file_location("native", folder / "native.so")
    return importlib.util.module_from_spec(spec)


def contents(fields):
    """All that can be asked of them."""
    values = dict(fields.items())
    asked = (*values, *_ASKED)
    assert fields.pick(asked) == tuple(map(fields.get, asked)) == tuple(map(values.get, asked))
    assert all((tag in fields) == fields.has_any((7777, tag)) == (tag in values) for tag in asked)
    assert all(fields[tag] == value for tag, value in values.items())
    picked = fields.pick(asked)
    assert fields.has_values(asked, picked) and not fields.has_values(asked, picked[1:])
    for tag, value in zip(asked, picked, strict=True):
        for other in {None, b"", (value or b"") + b"x", b"\x00" * len(value or b"x")} - {value}:
            assert not fields.has_values((tag,), (other,))
        assert fields.pick_entries(tag, asked) == [each.pick(asked) for each in fields.entries(tag)]
    return values, {tag: [contents(each) for each in fields.entries(tag)] for tag in asked}


class Twins:
    def __init__(self, native, version):
        self.native, self.version = native, version
        rules = partial(scan_rules, version.dictionary)
        self._scanners = {
            tolerant: [
                each.Scanner(rules, tags.FIRST_USER_DEFINED * tolerant, limits.TEXT_BYTES)
                for each in (plain, native)
            ]
            for tolerant in (False, True)
        }

    def scan(self, raw, tolerant, is_frame=True):
        """Whether they pass it. What they pass, the full check passes and reads alike."""
        scanned = [each.scan(raw) for each in self._scanners[tolerant]]
        first, second = (None if each is None else contents(each) for each in scanned)
        assert first == second, raw
        if first is not None and is_frame:
            message = self.version.parser(tolerant).parse_in_full(raw, limit_texts=True)
            assert (message.fault, message.raw, contents(message.fields)) == (None, raw, first)
        return first is not None

    def take_frames(self, data, start=0, longest=limits.MESSAGE_BYTES):
        first, second = [], []
        end = plain.take_frames(data, start, longest, first)
        assert (end, first) == (self.native.take_frames(data, start, longest, second), second), data
        return first

    def try_message(self, chance):
        raw = random_frame(self.version.dictionary, chance)
        assert self.take_frames(raw + raw + raw[:-1]) == [raw, raw]
        head, tail = spoiled(raw[:18], chance), spoiled(raw[-9:], chance)
        for data in (head + raw[18:], raw[:-9] + tail, raw[: chance.randrange(30)]):
            self.take_frames(raw + data, chance.choice((0, 1, len(raw))), chance.choice((99, 9999)))
            self.scan(data, tolerant=False, is_frame=False)
        return self.scan(raw, tolerant=chance.random() < 0.5)

    def try_numbers(self, chance):
        whole, fraction = (
            bytes(chance.choices(b"0001239", k=chance.choice((0, 1, 2, 4, 5, 14, 18, 19))))
            for _ in range(2)
        )
        if whole or fraction:
            point = b"." * (bool(fraction) or chance.random() < 0.5)
            value = chance.choice((b"", b"-")) + whole + point + fraction
            for decimals in (0, 4):
                assert plain.scaled(value, decimals) == self.native.scaled(value, decimals), value
        price = _number(chance)
        assert plain.write_price(price) == self.native.write_price(price), price

    def try_writer(self, chance):
        slots, values = [], []
        for _ in range(chance.choice((0, 1, 3, 10, 90))):
            kind = chance.choice(list(Kind))
            texts = [_text(chance, 40) * (kind is not Kind.SKIPPED) for _ in range(2)]
            slots.append(Slot(kind, *texts, kind > Kind.SKIPPED and chance.random() < 0.5))
            if slots[-1].is_optional and chance.random() < 0.3:
                values.append(None)
            elif kind is not Kind.CONSTANT:
                values.append(_text(chance, 3000) if kind is Kind.BYTES else _number(chance))
        begin_string = chance.choice((None, b"FIX.4.2", b"FIXT.1.1"))
        first, second = (each.make_writer(slots, begin_string) for each in (plain, self.native))
        assert first(*values) == second(*values), (slots, values)

    def try_frames(self, chance):
        parts = [_text(chance, 3000) for _ in range(3 * chance.choice((0, 1, 2, 20)))]
        first = abs(_number(chance)) % 2**63
        arguments = b"FIX.4.4", _text(chance, 40), first, _text(chance, 40), parts
        assert plain.write_frames(*arguments) == self.native.write_frames(*arguments), arguments


def _text(chance, longest):
    return bytes(chance.choices(b"a%=\x01\x00\xff", k=chance.choice((0, 1, 3, 16, 17, longest))))


def _number(chance):
    edge = chance.choice((10 ** chance.randrange(22), 2**63, 2**64, 0, chance.randrange(10**7)))
    return chance.choice((1, 1, -1)) * (edge + chance.choice((-1, 0, 0, 1, 10, 100)))
