"""Stored FIX traffic, as people read it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from engine.calendar import format_instant
from gateway import message_types, tags
from gateway.dictionary import inbound_dictionary
from gateway.framing import own_frames
from gateway.parser import split_fields
from gateway.values import readable
from vistula.inputs import Overheard, OverLimit, Received
from vistula.storage.records import Record

_REJECTS = (
    message_types.REJECT,
    message_types.ORDER_CANCEL_REJECT,
    message_types.BUSINESS_REJECT,
    message_types.MARKET_DATA_REJECT,
)
_ENVELOPE = frozenset({tags.BEGIN_STRING, tags.BODY_LENGTH, tags.CHECK_SUM, tags.MSG_TYPE})


class Passage(NamedTuple):
    time: int
    session: str
    inbound: bool
    raw: bytes

    def fields(self) -> list[tuple[int, bytes]]:
        return split_fields(inbound_dictionary(), self.raw)[0]


def passages(record: Record) -> Iterator[Passage]:
    """What came in at that moment, and then what went out."""
    for entry in record.inputs:
        if isinstance(entry, Received):
            yield from (Passage(record.time, entry.session, True, raw) for raw in entry.messages)
        elif isinstance(entry, Overheard | OverLimit):
            yield Passage(record.time, entry.session, True, entry.message)
    for sent in record.sent:
        yield from (Passage(record.time, sent.session, False, raw) for raw in own_frames(sent.data))


def concerns(passage: Passage, client_id: bytes) -> bool:
    ids = (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.BUSINESS_REJECT_REF_ID)
    return client_id in passage.raw and any((tag, client_id) in passage.fields() for tag in ids)


def is_refusal(fields: Mapping[int, bytes]) -> bool:
    return (
        fields[tags.MSG_TYPE] in _REJECTS
        or fields.get(tags.EXEC_TYPE) == b"8"
        or (fields[tags.MSG_TYPE] == message_types.LOGOUT and tags.TEXT in fields)
        or tags.MASS_CANCEL_REJECT_REASON in fields
        or fields.get(tags.TRADE_REQUEST_STATUS) == b"2"
    )


def message_name(message_type: bytes) -> str:
    return inbound_dictionary().message_names.get(message_type) or shown(message_type)


def field_name(tag: int) -> str:
    field = inbound_dictionary().fields.get(tag)
    return "" if field is None else field.name


def shown(value: bytes) -> str:
    """A member's text, with nothing in it that a terminal would act on."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in readable(value))


def describe(passage: Passage, *, raw: bool = False) -> str:
    fields = passage.fields()
    head = f"{format_instant(passage.time)} {passage.session} {'in ' if passage.inbound else 'out'}"
    if raw:
        return f"{head} " + "".join(f"{tag}={shown(value)}|" for tag, value in fields)
    named = (
        f"{field_name(tag)}({tag})={shown(value)}" for tag, value in fields if tag not in _ENVELOPE
    )
    return f"{head} {message_name(fields[2][1])} {' '.join(named)}"
