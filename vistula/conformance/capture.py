"""The messages between the venue and the member, as the suite reads them and waits for them."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from threading import Condition
from typing import TypeVar

from gateway.codec import tags
from gateway.codec.parser import split_fields
from gateway.codec.versions import DEFAULT_VERSION, VERSION_NAMES, version_of
from gateway.codec.wire.tables import Fields
from gateway.dialects.dialect import dialect
from vistula.conformance.instructions import Pattern
from vistula.storage.message_log import field_name, message_name, shown

Pairs = list[tuple[int, str]]
_Found = TypeVar("_Found")
_NUMBER_TAGS = (6, 14, 31, 32, 38, 44, 99, 110, 111, 151)


@dataclass(frozen=True, eq=False)
class CapturedMessage:
    """It is shown as it was sent, and judged in the terms of FIX 4.4, whatever its version."""

    session: str
    inbound: bool
    fields: Pairs
    terms: Pairs
    garbled: str | None = None

    def __getitem__(self, tag: int) -> str:
        return next((value for each, value in self.terms if each == tag), "")

    def __str__(self) -> str:
        return self.garbled or "|".join(f"{tag}={value}" for tag, value in self.fields[2:-1])

    @property
    def name(self) -> str:
        return message_name(self.fields[2][1].encode()) if self.fields else "garbled"

    @property
    def is_repeat(self) -> bool:
        return "Y" in (self[tags.POSS_DUP_FLAG], self[tags.POSS_RESEND])

    def lacks(self, pattern: Pattern) -> Pattern:
        """The parts of a pattern that it does not meet."""
        return [(tag, wanted) for tag, wanted in pattern if not self._has(tag, wanted)]

    def _has(self, tag: int, wanted: tuple[str, ...]) -> bool:
        values = [value for each, value in self.terms if each == tag] or [""]
        return any(_same(tag, value, each) for value in values for each in wanted)


def read_inbound(session: str, frame: bytes, *, lenient: bool) -> CapturedMessage:
    """With its passwords masked. Raises `Garbled`. The first on a connection names the session."""
    message = version_of(frame).parser(True, lenient).parse(frame)
    terms = fields = _pairs(message.raw)
    if message.fault is None and (lenient or _version_name(frame) != DEFAULT_VERSION):
        read = dialect(_version_name(frame)).read(message).message
        others = (pair for pair in _flattened(read.fields) if pair[0] != tags.MSG_TYPE)
        terms = [(tags.MSG_TYPE, shown(read.type)), *others]
    sender = shown(message.fields.get(tags.SENDER_COMP_ID, b""))
    return CapturedMessage(session or sender, True, fields, terms)


def read_outbound(session: str, frame: bytes) -> CapturedMessage:
    terms = fields = _pairs(frame)
    if (name := _version_name(frame)) != DEFAULT_VERSION and tags.EXEC_TYPE in dict(fields):
        terms = list(_flattened(dialect(name).restored(fields[2][1].encode(), frame)))
    return CapturedMessage(session, False, fields, terms)


def _version_name(frame: bytes) -> str:
    return VERSION_NAMES[version_of(frame).begin_string]


def _pairs(frame: bytes) -> Pairs:
    pairs, _ = split_fields(version_of(frame).dictionary, frame)
    return [(tag, shown(value)) for tag, value in pairs]


def _flattened(fields: Fields) -> Iterator[tuple[int, str]]:
    for tag, value in fields.items():
        yield tag, shown(value)
        for entry in fields.entries(tag):
            yield from _flattened(entry)


def read_pattern(text: str) -> Pattern:
    parts = (part.partition("=") for part in text.split("|"))
    return [(int(tag), tuple(values.split(","))) for tag, _, values in parts]


def describe_pattern(pattern: Pattern) -> str:
    def one(tag: int, value: str) -> str:
        named = message_name(value.encode()) if tag == tags.MSG_TYPE else ""
        return f"{value} ({named})" if named else {"": "absent", "*": "present"}.get(value, value)

    return ", ".join(
        f"{field_name(tag)}({tag}) {' or '.join(one(tag, each) for each in values)}"
        for tag, values in pattern
    )


def _same(tag: int, value: str, wanted: str) -> bool:
    if wanted.endswith("*"):
        return bool(value) and value.startswith(wanted[:-1])
    try:
        return Decimal(value) == Decimal(wanted) if tag in _NUMBER_TAGS else value == wanted
    except InvalidOperation:
        return value == wanted


class Capture:
    """The venue's thread notes each message, and the suite's thread waits for them."""

    def __init__(self) -> None:
        self.seen: list[CapturedMessage] = []
        self._changed = Condition()

    def note(self, seen: CapturedMessage) -> None:
        with self._changed:
            self.seen.append(seen)
            self._changed.notify_all()

    def wait(self, look: Callable[[], _Found | None], seconds: float) -> _Found | None:
        """Looks whenever a message has passed, and now and then besides."""
        deadline = time.monotonic() + seconds
        while True:
            count = len(self.seen)
            if (found := look()) is not None or (left := deadline - time.monotonic()) <= 0:
                return found
            with self._changed:
                if len(self.seen) == count:
                    self._changed.wait(min(left, 0.05))
