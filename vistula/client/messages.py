"""FIX messages: writing them, finding them in a stream, and showing them."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from vistula.client import names
from vistula.errors import VenueError

# As a mapping; as pairs, for repeating groups; or as text such as "59=3|1=ACC".
Fields = Mapping[int, object] | Iterable[tuple[int, object]] | str
Pairs = list[tuple[int, str]]

_HEAD = re.compile(rb"8=FIXT?\.\d\.\d\x019=(\d+)\x01")
_LONGEST_HEAD = 32
_TRAILER = len(b"10=000\x01")
_ENVELOPE = {8, 9, 10, 34, 35, 49, 52, 56}
_SECRETS = {96, 554, 925}


class FixMessage:
    """One that was sent or received. `message[58]` is a tag's first value, as text."""

    def __init__(self, raw: bytes, *, received: bool) -> None:
        self.raw = raw
        self.received = received
        self.fields = as_pairs(raw.decode("utf-8", "surrogateescape"), "\x01")
        self._first = dict(reversed(self.fields))
        self.type = self._first[35]

    def __getitem__(self, tag: int) -> str:
        return self._first[tag]

    def __contains__(self, tag: int) -> bool:
        return tag in self._first

    def get(self, tag: int) -> str | None:
        return self._first.get(tag)

    def has(self, fields: Fields) -> bool:
        """Whether it has each of these values, in a group or outside one."""
        return all(pair in self.fields for pair in as_pairs(fields))

    def entries(self, first_tag: int) -> list[dict[int, str]]:
        """Of the repeating group whose entries begin with this tag, and that ends the body."""
        entries: list[dict[int, str]] = []
        for tag, value in self.fields[:-1]:
            if tag == first_tag:
                entries.append({})
            if entries:
                entries[-1].setdefault(tag, value)
        return entries

    def __repr__(self) -> str:
        shown = (_shown(tag, value) for tag, value in self.fields if tag not in _ENVELOPE)
        name = names.MESSAGES.get(self.type, f"35={self.type}")
        return " ".join(("<" if self.received else ">", name, f"#{self.get(34)}", *shown))


def as_pairs(fields: Fields, separator: str = "|") -> Pairs:
    """A value of None leaves its field out."""
    if isinstance(fields, str):
        parts = [each.partition("=") for each in fields.split(separator) if each]
        if not all(tag.isdecimal() and equals for tag, equals, _ in parts):
            raise ValueError(f"{fields!r} is not of the form TAG=VALUE{separator}TAG=VALUE")
        return [(int(tag), value) for tag, _, value in parts]
    items = fields.items() if isinstance(fields, Mapping) else fields
    return [(tag, _text(value)) for tag, value in items if value is not None]


def frame(begin_string: str, fields: Pairs) -> bytes:
    body = "".join(f"{tag}={value}\x01" for tag, value in fields).encode("utf-8", "surrogateescape")
    framed = b"8=%b\x019=%d\x01%b" % (begin_string.encode(), len(body), body)
    return b"%b10=%03d\x01" % (framed, sum(framed) % 256)


def take_messages(buffer: bytearray) -> list[FixMessage]:
    """Removes the whole ones from its front. A garbled one is dropped, as FIX asks."""
    messages, start = [], 0
    while head := _HEAD.match(buffer, start):
        end = head.end() + int(head[1]) + _TRAILER
        if end > len(buffer):
            break
        raw, start = bytes(buffer[start:end]), end
        if raw.endswith(b"10=%03d\x01" % (sum(raw[:-_TRAILER]) % 256)):
            messages.append(FixMessage(raw, received=True))
    if head is None and len(buffer) - start > _LONGEST_HEAD:
        raise VenueError(f"the answer is not FIX: {bytes(buffer[start : start + _LONGEST_HEAD])!r}")
    del buffer[:start]
    return messages


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    return f"{Decimal(str(value)):f}" if isinstance(value, float | Decimal) else str(value)


def _shown(tag: int, value: str) -> str:
    name, meaning = names.TAGS.get(str(tag)), names.VALUES.get(str(tag), {}).get(value)
    value = "***" if tag in _SECRETS else value if value.isprintable() else ascii(value)
    return f"{name}({tag})={value}" + f"({meaning})" * bool(meaning) if name else f"{tag}={value}"
