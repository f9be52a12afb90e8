"""Every byte between the venue and the member, as the suite's thread waits for it and reads it."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from threading import Condition
from typing import TypeVar

from gateway.codec import tags
from gateway.codec.framing import BadFrame, Framer, own_frames
from gateway.codec.message import Garbled
from gateway.codec.parser import split_fields
from gateway.codec.versions import default_version
from gateway.session.acceptor import Link, LinkListener
from vistula.conformance.instructions import Pattern
from vistula.storage.message_log import field_name, message_name, shown

_Found = TypeVar("_Found")
_NUMBER_TAGS = (6, 14, 31, 32, 38, 44, 99, 110, 111, 151)


@dataclass(frozen=True, eq=False)
class CapturedMessage:
    session: str
    inbound: bool
    fields: list[tuple[int, str]]
    garbled: str | None = None

    def __getitem__(self, tag: int) -> str:
        return next((value for each, value in self.fields if each == tag), "")

    def __str__(self) -> str:
        return self.garbled or "|".join(f"{tag}={value}" for tag, value in self.fields[2:-1])

    @property
    def name(self) -> str:
        return message_name(self[tags.MSG_TYPE].encode()) or "garbled"

    @property
    def is_repeat(self) -> bool:
        return "Y" in (self[tags.POSS_DUP_FLAG], self[tags.POSS_RESEND])

    def lacks(self, pattern: Pattern) -> Pattern:
        """The parts of a pattern that it does not meet."""
        return [(tag, wanted) for tag, wanted in pattern if not self._has(tag, wanted)]

    def _has(self, tag: int, wanted: tuple[str, ...]) -> bool:
        values = [value for each, value in self.fields if each == tag] or [""]
        return any(_same(tag, value, each) for value in values for each in wanted)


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
    def __init__(self) -> None:
        self.seen: list[CapturedMessage] = []
        self.taps: dict[str, Tap] = {}  # each session's latest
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


class Tap(Link):
    """A link that captures what passes, and can hold back or lose what the member sends."""

    def __init__(self, listener: LinkListener, capture: Capture) -> None:
        super().__init__(listener)
        self.loses: Pattern | None = None  # the next message that fits
        self.held: list[bytes] | None = None
        self._capture = capture
        self._framer = Framer()
        self._session = ""

    def data_received(self, data: bytes) -> None:
        for frame in self._framer.feed(data):
            seen = self._read(frame)
            if self.loses is not None and not seen.lacks(self.loses):
                self.loses = None
            elif self.held is not None and isinstance(frame, bytes):
                self.held.append(frame)
            elif isinstance(frame, bytes):
                self._capture.note(seen)
                super().data_received(frame)
                continue
            self._capture.note(seen)

    def release(self) -> None:
        held, self.held = self.held or [], None
        super().data_received(b"".join(held))

    def write(self, data: bytes) -> None:
        super().write(self._shown(data))

    def stream(self, pieces: Iterator[bytes]) -> None:
        super().stream(map(self._shown, pieces))

    def _shown(self, data: bytes) -> bytes:
        for frame in own_frames(data):
            self._capture.note(CapturedMessage(self._session, False, _fields(frame)))
        return data

    def _read(self, frame: bytes | BadFrame) -> CapturedMessage:
        try:
            if isinstance(frame, BadFrame):
                raise Garbled(frame.value)
            seen = CapturedMessage(
                self._session, True, _fields(default_version().parser(True).parse(frame).raw)
            )
        except Garbled as garbled:
            return CapturedMessage(self._session, True, [], f"a garbled message: {garbled}")
        if not self._session:
            self._session = seen[tags.SENDER_COMP_ID]
            self._capture.taps[self._session] = self
        return CapturedMessage(self._session, True, seen.fields)


def _fields(frame: bytes) -> list[tuple[int, str]]:
    return [
        (tag, shown(value)) for tag, value in split_fields(default_version().dictionary, frame)[0]
    ]
