"""From a frame to a checked message.

A scanner splits and checks a frame in one pass, by a table made from the dictionary. What it does
not pass gets the full check, which is slower, knows every rule, and alone says what is wrong.
"""

import re
from functools import partial
from typing import Final, final

from gateway import limits
from gateway.codec import tags
from gateway.codec.dictionary import Dictionary
from gateway.codec.framing import SOH, TRAILER_BYTES
from gateway.codec.layouts import WRITTEN, writer_of
from gateway.codec.leniency import HINT, needless_zeros, tidied
from gateway.codec.message import Fault, Garbled, Message, RejectReason
from gateway.codec.scan_rules import SECRET_DATA, SECRETS, scan_rules
from gateway.codec.text_limits import text_fault
from gateway.codec.validation import validate
from gateway.codec.wire import Scanner
from gateway.codec.wire.plain import FieldMap

_TAG: Final = re.compile(rb"(0|-?[1-9]\d{0,8})=")


@final
class Parser:
    def __init__(
        self, dictionary: Dictionary, tolerate_user_tags: bool = False, lenient: bool = False
    ) -> None:
        self._dictionary: Final = dictionary
        self._tolerant: Final = tolerate_user_tags
        self._lenient: Final = lenient
        first_tolerated = tags.FIRST_USER_DEFINED if tolerate_user_tags else 0
        scanner = Scanner(partial(scan_rules, dictionary), first_tolerated, limits.TEXT_BYTES)
        self._scan: Final = scanner.scan

    def parse(self, raw: bytes, limit_texts: bool = False) -> Message:
        """Of a whole frame. Raises `Garbled`. A message that breaks a rule has a `fault`."""
        fields = self._scan(raw)
        if fields is None or (self._lenient and needless_zeros(fields)):
            return self.parse_in_full(raw, limit_texts)
        return Message(fields[tags.MSG_TYPE], fields, raw)

    def parse_in_full(self, raw: bytes, limit_texts: bool = False) -> Message:
        pairs, fault = split_fields(self._dictionary, raw)
        if len(pairs) < 4 or pairs[2][0] != tags.MSG_TYPE or not pairs[2][1]:
            raise Garbled("its third field is not MsgType(35)")
        fields = FieldMap(reversed(pairs))
        shown = raw if SECRETS.isdisjoint(fields) else _masked(pairs)
        if self._lenient:
            pairs = tidied(self._dictionary, pairs, fields)
            fields = FieldMap(reversed(pairs))
        try:
            fields.groups = validate(self._dictionary, pairs, self._tolerant, self._lenient)
        except Fault as found:
            fault = fault or self._explained(found, pairs, fields)
        if limit_texts and fault is None and len(shown) > limits.TEXT_BYTES:
            fault = text_fault(self._dictionary, pairs)
        return Message(pairs[2][1], fields, shown, fault)

    def _explained(self, fault: Fault, pairs: list[tuple[int, bytes]], fields: FieldMap) -> Fault:
        """It names the setting that would have let the message pass, if there is one."""
        try:
            validate(
                self._dictionary, tidied(self._dictionary, pairs, fields), self._tolerant, True
            )
        except Fault:
            return fault.with_traceback(None)  # which could lead back to the message
        return Fault(fault.reason, fault.tag, f"{fault}; {HINT}")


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


def _masked(fields: list[tuple[int, bytes]]) -> bytes:
    """The same message with nothing in it that the journal must not hold."""

    def shown(tag: int, value: bytes) -> bytes:
        if tag in SECRET_DATA:
            return b"*" * len(value)
        return b"***" if tag in SECRETS and value else value

    content = b"".join([b"%d=%b\x01" % (tag, shown(tag, value)) for tag, value in fields[2:-1]])
    return writer_of((WRITTEN,), None, fields[0][1])(content)
