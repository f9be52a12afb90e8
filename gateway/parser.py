"""From a frame to a checked message.

A client sends the same tags in the same order again and again. Once such a layout has passed
the full check a few times, it is compiled into one regular expression that splits and checks a
message in a single step. The expression accepts nothing that the full check would refuse, and
whatever it does not accept gets the full check.
"""

import re
from collections import Counter
from functools import cache
from typing import Final

from gateway import tags
from gateway.dictionary import Dictionary, Field, inbound_dictionary
from gateway.framing import SOH, TRAILER_BYTES, frame
from gateway.message import Fault, Garbled, Groups, Message, RejectReason
from gateway.validation import validate

_SIGHTINGS_TO_COMPILE: Final = 16
_LONGEST_LAYOUT: Final = 96
_LAYOUTS_PER_SHAPE: Final = 16
_SHAPES: Final = 128
_CANDIDATES: Final = 4096

_SECRETS: Final = frozenset({tags.PASSWORD, tags.NEW_PASSWORD, tags.RAW_DATA})
_TAG: Final = re.compile(rb"(0|-?[1-9]\d{0,8})=")


class _Layout:
    __slots__ = ("groups", "match", "tags", "type")

    def __init__(self, dictionary: Dictionary, fields: list[tuple[int, bytes]], groups: Groups):
        self.type = fields[2][1]
        self.tags = tuple(tag for tag, _ in fields)
        self.groups = groups
        parts = (
            b"%d=(%b)\x01" % (tag, _pattern(dictionary.fields.get(tag), value))
            for tag, value in fields
        )
        self.match = re.compile(b"".join(parts)).fullmatch


class Parser:
    def __init__(self, dictionary: Dictionary, tolerate_user_tags: bool = False) -> None:
        self._dictionary = dictionary
        self._tolerant = tolerate_user_tags
        self._last: _Layout | None = None
        self._layouts: dict[tuple[bytes, int], list[_Layout]] = {}
        self._sightings: Counter[tuple[bytes, tuple[int, ...]]] = Counter()

    def parse(self, raw: bytes) -> Message:
        """Raises `Garbled`. A message that breaks a rule comes back with its `fault`."""
        layout = self._last
        if layout is None or (found := layout.match(raw)) is None:
            for layout in self._layouts.get(_shape(raw), ()):
                if found := layout.match(raw):
                    break
            else:
                return self._parse_in_full(raw)
            self._last = layout
        values = found.groups()
        return Message(layout.type, dict(zip(layout.tags, values)), raw, values, layout.groups)  # noqa: B905

    def _parse_in_full(self, raw: bytes) -> Message:
        fields, fault = split_fields(self._dictionary, raw)
        if len(fields) < 4 or fields[2][0] != tags.MSG_TYPE or not fields[2][1]:
            raise Garbled("its third field is not MsgType(35)")
        groups: Groups = {}
        try:
            groups = validate(self._dictionary, fields, self._tolerant)
        except Fault as found:
            fault = fault or found
        by_tag = dict(reversed(fields))
        if not _SECRETS.isdisjoint(by_tag):
            raw = _masked(fields)
        elif fault is None and self._dictionary.lengths.keys().isdisjoint(by_tag):
            self._count_sighting(raw, fields, groups)
        values = tuple(value for _, value in fields)
        return Message(fields[2][1], by_tag, raw, values, groups, fault)

    def _count_sighting(self, raw: bytes, fields: list[tuple[int, bytes]], groups: Groups) -> None:
        if len(fields) > _LONGEST_LAYOUT:
            return
        if len(self._sightings) >= _CANDIDATES:
            self._sightings.clear()
        key = (fields[2][1], tuple(tag for tag, _ in fields))
        self._sightings[key] += 1
        if self._sightings[key] == _SIGHTINGS_TO_COMPILE:
            if len(self._layouts) >= _SHAPES:
                self._layouts.clear()
                self._sightings.clear()
            layouts = self._layouts.setdefault(_shape(raw), [])
            layouts.insert(0, _Layout(self._dictionary, fields, groups))
            del layouts[_LAYOUTS_PER_SHAPE:]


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


def _shape(raw: bytes) -> tuple[bytes, int]:
    start = raw.find(b"\x0135=") + 4
    return raw[start : raw.find(SOH, start)], raw.count(SOH)


def _masked(fields: list[tuple[int, bytes]]) -> bytes:
    """The same message with nothing in it that the journal must not hold."""

    def shown(tag: int, value: bytes) -> bytes:
        if tag == tags.RAW_DATA:
            return b"*" * len(value)
        return b"***" if tag in _SECRETS and value else value

    return frame(b"".join(b"%d=%b\x01" % (tag, shown(tag, value)) for tag, value in fields[2:-1]))


def _pattern(field: Field | None, value: bytes) -> bytes:
    if field is None:
        return rb"[^\x01]+"
    if field.tag == tags.MSG_TYPE or field.type == "numingroup":  # these shape the message
        return re.escape(value)
    if field.values:
        one = b"(?:%b)" % b"|".join(map(re.escape, sorted(field.values)))
        return b"%b(?: %b)*" % (one, one) if field.type == "multiplevaluestring" else one
    if field.longest is not None:
        return rb"(?=[^\x01]{1,%d}\x01)%b" % (field.longest, field.grammar)
    return field.grammar
