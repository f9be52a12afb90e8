"""Stored FIX traffic, as people read it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from engine.rulebook.calendar import format_instant
from gateway.codec import message_types, tags
from gateway.codec.framing import own_frames
from gateway.codec.parser import split_fields
from gateway.codec.values import readable
from gateway.codec.versions import version_of
from vistula.storage.records import Record
from vistula.venue.inputs import Received, SessionMessage, StaleMessage, ThrottledMessage

_REJECTS = (
    message_types.REJECT,
    message_types.ORDER_CANCEL_REJECT,
    message_types.BUSINESS_REJECT,
    message_types.MARKET_DATA_REJECT,
)
_ENVELOPE = frozenset({tags.BEGIN_STRING, tags.BODY_LENGTH, tags.CHECK_SUM, tags.MSG_TYPE})


class LoggedMessage(NamedTuple):
    time: int
    session: str
    inbound: bool
    raw: bytes

    def fields(self) -> list[tuple[int, bytes]]:
        return split_fields(version_of(self.raw).dictionary, self.raw)[0]


def logged_messages(record: Record) -> Iterator[LoggedMessage]:
    """What came in at that moment, and then what went out."""
    for entry in record.inputs:
        if isinstance(entry, Received):
            yield from (
                LoggedMessage(record.time, entry.session, True, raw) for raw in entry.messages
            )
        elif isinstance(entry, SessionMessage | StaleMessage | ThrottledMessage):
            yield LoggedMessage(record.time, entry.session, True, entry.message)
    for sent in record.sent:
        yield from (
            LoggedMessage(record.time, sent.session, False, raw) for raw in own_frames(sent.data)
        )


def is_refusal(fields: Mapping[int, bytes]) -> bool:
    return (
        fields[tags.MSG_TYPE] in _REJECTS
        or fields.get(tags.EXEC_TYPE) == b"8"
        or (fields[tags.MSG_TYPE] == message_types.LOGOUT and tags.TEXT in fields)
        or tags.MASS_CANCEL_REJECT_REASON in fields
        or fields.get(tags.TRADE_REQUEST_STATUS) == b"2"
    )


def message_name(message_type: bytes, frame: bytes = b"") -> str:
    """In the frame's version of FIX, or else the default."""
    return version_of(frame).dictionary.message_names.get(message_type) or shown(message_type)


def field_name(tag: int, frame: bytes = b"") -> str:
    field = version_of(frame).dictionary.fields.get(tag)
    return "" if field is None else field.name


def shown(value: bytes) -> str:
    """A member's text, with nothing in it that a terminal would act on."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in readable(value))


def describe(message: LoggedMessage, *, raw: bool = False) -> str:
    fields = message.fields()
    head = f"{format_instant(message.time)} {message.session} {'in ' if message.inbound else 'out'}"
    if raw:
        return f"{head} " + "".join(f"{tag}={shown(value)}|" for tag, value in fields)
    named = (
        f"{field_name(tag, message.raw)}({tag})={shown(value)}"
        for tag, value in fields
        if tag not in _ENVELOPE
    )
    return f"{head} {message_name(fields[2][1], message.raw)} {' '.join(named)}"
