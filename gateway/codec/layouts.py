"""Descriptions of what the venue sends, from which writers are made.

A layout lists fields in the order in which they are written, and its writer takes one value for
each. It writes the terms of FIX 4.4 for every session, and leaves out a field that FIX 4.4 does
not allow in that message. `gateway/dialects` translates for the other versions.
"""

from typing import Final, final

from gateway.codec.dictionary import Block
from gateway.codec.wire import make_writer
from gateway.codec.wire.tables import Kind, Slot, Writer

_UNTAGGED: Final = 0


@final
class Member:
    def __init__(
        self, tag: int, kind: Kind, is_optional: bool = False, value: bytes = b"", then: bytes = b""
    ) -> None:
        self.tag: Final = tag
        self.kind: Final = kind
        self.is_optional: Final = is_optional
        self.value: Final = value  # of a constant
        self.then: Final = then  # whole fields that follow it

    def slot(self, allowed: Block | None) -> Slot:
        if self.tag == _UNTAGGED:
            return Slot(self.kind)
        if allowed is not None and not allowed.holds(self.tag):
            return Slot(Kind.CONSTANT if self.kind is Kind.CONSTANT else Kind.SKIPPED)
        before = b"%d=%b" % (self.tag, self.value)
        return Slot(self.kind, before, b"\x01" + self.then, self.is_optional)


WRITTEN: Final = Member(_UNTAGGED, Kind.BYTES)  # whole fields, from another writer; or none


def text(tag: int) -> Member:
    """Given as bytes."""
    return Member(tag, Kind.BYTES)


def number(tag: int) -> Member:
    return Member(tag, Kind.NUMBER)


def price(tag: int) -> Member:
    """Given in units of 0.0001."""
    return Member(tag, Kind.PRICE)


def constant(tag: int, value: bytes) -> Member:
    """The writer takes no value for it."""
    return Member(tag, Kind.CONSTANT, value=value)


def optional(member: Member, *constants: Member) -> Member:
    """It is left out, and so are the constants that follow it, for None or empty bytes."""
    then = b"".join([b"%d=%b\x01" % (each.tag, each.value) for each in constants])
    return Member(member.tag, member.kind, True, then=then)


def writer_of(
    members: tuple[Member, ...], allowed: Block | None = None, begin_string: bytes | None = None
) -> Writer:
    """Without `allowed`, it suits every version. With a BeginString(8), it writes whole frames."""
    return make_writer([each.slot(allowed) for each in members], begin_string)
