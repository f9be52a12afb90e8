"""From a frame to a checked message.

A client sends the same tags in the same order again and again, and few of their values change.
So a message that has passed the full check becomes a precedent. One with the same tags and the
same repeating groups needs only the values that differ to be checked. Any other message, and any
with a bad value, gets the full check, which alone finds faults.
"""

import re
from functools import cache
from typing import Final, final

from engine.memo import remember
from gateway.codec import tags
from gateway.codec.dictionary import Dictionary, inbound_dictionary
from gateway.codec.fields import Field
from gateway.codec.framing import SOH, TRAILER_BYTES, frame
from gateway.codec.message import Fault, Garbled, Groups, Layout, Message, RejectReason
from gateway.codec.validation import validate

# What is kept is bounded, whatever clients send.
_LONGEST_PRECEDENT: Final = 2048
_PRECEDENTS_PER_SHAPE: Final = 16
_SHAPES: Final = 128
_LONGEST_KEPT_FIELD: Final = 48

_SECRETS: Final = frozenset({tags.PASSWORD, tags.NEW_PASSWORD, tags.RAW_DATA})
_TAG: Final = re.compile(rb"(0|-?[1-9]\d{0,8})=")


@final
class _Slot:
    """One place in a precedent."""

    def __init__(
        self, tag: int, field: Field | None, is_first: bool, passed: dict[bytes, bytes]
    ) -> None:
        self.tag: Final = tag
        self.is_first: Final = is_first  # with this tag
        self._field: Final = field  # none for a tolerated tag
        self._prefix: Final = b"%d=" % tag
        self._value_start: Final = len(self._prefix)
        self._passed: Final = passed
        self._counts_group: Final = field is not None and field.type == "numingroup"

    def read(self, part: bytes) -> bytes:
        """The value of a field that differs from the precedent's; nothing if it will not do."""
        if self._counts_group or not part.startswith(self._prefix):
            return b""
        field = self._field
        if field is None or field.is_any_text:
            return part[self._value_start :]
        if not field.is_counter and (passed := self._passed.get(part)) is not None:
            return passed
        value = part[self._value_start :]
        if not field.accepts(value):
            return b""
        if not field.is_counter and len(part) <= _LONGEST_KEPT_FIELD:
            remember(self._passed, part, value)
        return value


@final
class _Precedent:
    def __init__(self, message: Message, slots: list[_Slot]) -> None:
        self._latest = message
        self._slots: Final = slots

    def follow(self, raw: bytes, parts: list[bytes]) -> Message | None:
        latest = self._latest
        known = latest.parts
        if len(parts) != len(known) or parts[2] != known[2]:
            return None
        fields = latest.fields.copy()
        for part, before, slot in zip(parts, known, self._slots):  # noqa: B905
            if part != before:
                if not (value := slot.read(part)):
                    return None
                if slot.is_first:
                    fields[slot.tag] = value
        self._latest = Message(latest.type, fields, raw, parts, latest.layout, latest.groups)
        return self._latest


class Parser:
    def __init__(self, dictionary: Dictionary, tolerate_user_tags: bool = False) -> None:
        self._dictionary = dictionary
        self._tolerant = tolerate_user_tags
        self._last: _Precedent | None = None
        self._precedents: dict[tuple[bytes, int], list[_Precedent]] = {}
        self._passed: dict[bytes, bytes] = {}  # the values of fields that were slow to check

    def parse(self, raw: bytes) -> Message:
        """Of a whole frame. Raises `Garbled`. A message that breaks a rule has a `fault`."""
        if len(raw) > _LONGEST_PRECEDENT:
            return self._parse_in_full(raw)
        parts = raw.split(SOH)
        parts.pop()
        if self._last is not None and (message := self._last.follow(raw, parts)) is not None:
            return message
        for precedent in self._precedents.get(_shape(parts), []):
            if (message := precedent.follow(raw, parts)) is not None:
                self._last = precedent
                return message
        return self._parse_in_full(raw)

    def _parse_in_full(self, raw: bytes) -> Message:
        fields, fault = split_fields(self._dictionary, raw)
        if len(fields) < 4 or fields[2][0] != tags.MSG_TYPE or not fields[2][1]:
            raise Garbled("its third field is not MsgType(35)")
        groups: Groups = {}
        try:
            groups = validate(self._dictionary, fields, self._tolerant)
        except Fault as found:
            fault = fault or found.with_traceback(None)  # which could lead back to the message
        by_tag, order = dict(reversed(fields)), [tag for tag, _ in fields]
        has_secret = not _SECRETS.isdisjoint(by_tag)
        parts = [b"%d=%b" % (tag, value) for tag, value in fields]
        shown = _masked(fields) if has_secret else raw
        message = Message(fields[2][1], by_tag, shown, parts, Layout(order), groups, fault)
        has_data = not self._dictionary.lengths.keys().isdisjoint(by_tag)
        if fault is None and not (has_secret or has_data) and len(raw) <= _LONGEST_PRECEDENT:
            self._keep(message, order)
        return message

    def _keep(self, message: Message, order: list[int]) -> None:
        if len(self._precedents) >= _SHAPES:
            self._precedents.clear()
        slots = [
            _Slot(tag, self._dictionary.fields.get(tag), order.index(tag) == place, self._passed)
            for place, tag in enumerate(order)
        ]
        precedents = self._precedents.setdefault(_shape(message.parts), [])
        precedents.insert(0, _Precedent(message, slots))
        del precedents[_PRECEDENTS_PER_SHAPE:]


@cache
def inbound_parser(tolerate_user_tags: bool) -> Parser:
    return Parser(inbound_dictionary(), tolerate_user_tags)


def split_fields(
    dictionary: Dictionary, raw: bytes
) -> tuple[list[tuple[int, bytes]], Fault | None]:
    """A data field may hold any byte, so its length comes from the field before it."""
    fields: list[tuple[int, bytes]] = []
    fault = None
    position = 0
    while position < len(raw):
        found = _TAG.match(raw, position)
        if found is None:
            raise Garbled(f"there is no tag number at byte {position}")
        tag, start = int(found[1]), found.end()
        end = raw.index(SOH, start)
        if (length_tag := dictionary.lengths.get(tag)) is not None:
            previous_tag, length = fields[-1]
            name, length_name = dictionary.name(tag), dictionary.name(length_tag)
            data_end = start + int(length) if length.isdigit() and len(length) < 10 else len(raw)
            if previous_tag != length_tag:
                text = f"{name} must directly follow {length_name}"
                fault = fault or Fault(RejectReason.REQUIRED_TAG_MISSING, length_tag, text)
            elif data_end < len(raw) - TRAILER_BYTES and raw[data_end] == SOH[0]:
                end = data_end
            else:
                text = f"{name} is not as long as {length_name} says"
                fault = fault or Fault(RejectReason.INCORRECT_DATA_FORMAT, tag, text)
        fields.append((tag, raw[start:end]))
        position = end + 1
    return fields, fault


def _shape(parts: list[bytes]) -> tuple[bytes, int]:
    return parts[2] if len(parts) > 2 else b"", len(parts)


def _masked(fields: list[tuple[int, bytes]]) -> bytes:
    """The same message with nothing in it that the journal must not hold."""

    def shown(tag: int, value: bytes) -> bytes:
        if tag == tags.RAW_DATA:
            return b"*" * len(value)
        return b"***" if tag in _SECRETS and value else value

    return frame(b"".join(b"%d=%b\x01" % (tag, shown(tag, value)) for tag, value in fields[2:-1]))
