"""The latest FIX traffic, read back from the journal so that the order path does nothing for it."""

from collections.abc import Iterator
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from engine.rulebook.calendar import format_instant
from gateway.codec import message_types, tags
from vistula.api.batches import SequencerDep, current
from vistula.api.operations.sessions import find_session, sessions_of
from vistula.api.permissions import CallerDep
from vistula.api.shapes import Limit
from vistula.api.turns import json_array, respond
from vistula.storage.message_log import (
    LoggedMessage,
    field_name,
    is_refusal,
    logged_messages,
    message_name,
    shown,
)
from vistula.storage.records import decode_record
from vistula.storage.store import Store

router = APIRouter(tags=["sessions"])
_PER_RECORD = 2**20  # a message's id is its record's position and its place in the record
_MOST_RECORDS = 1000
_MOST_SEARCHED = 2000


class FieldView(BaseModel):
    tag: int
    name: str
    value: str


class MessageView(BaseModel):
    id: str
    time: str
    session: str
    direction: Literal["in", "out"]
    type: str
    name: str
    reason: str | None  # of a reject
    fields: list[FieldView]


@router.get("/messages", response_model=list[MessageView])
async def list_messages(
    sequencer: SequencerDep,
    caller: CallerDep,
    session: str | None = None,
    after: Annotated[int, Query(ge=0, description="The id of the last one already seen")] = 0,
    heartbeats: bool = True,
    text: Annotated[str, Query(max_length=200, description="Words that each must hold")] = "",
    limit: Limit = 100,
) -> Response:
    """Oldest first. Passwords are masked. What is resent on request is not listed again."""
    venue = current(sequencer)
    asked = [find_session(venue, session, caller)] if session else sessions_of(venue, caller)
    names = {each.comp_id for each in asked}
    beat = b"\x0135=%b\x01" % message_types.HEARTBEAT
    words = set(text.casefold().split())

    def listing() -> Iterator[str]:
        chosen: list[tuple[int, LoggedMessage]] = []
        searched = 0
        for messages in _newest_first(sequencer.store, names, after):
            for number, message in messages:
                if message.session in names and (heartbeats or beat not in message.raw[:32]):
                    if not words or _has_words(message, words):
                        chosen.append((number, message))
                    if words:
                        searched += 1
                        yield ""
            if len(chosen) >= limit or searched >= _MOST_SEARCHED:
                break
            yield ""
        yield from json_array(_view(*each) for each in reversed(chosen[:limit]))

    return await respond(sequencer, listing())


def _newest_first(
    store: Store, sessions: set[str], after: int
) -> Iterator[list[tuple[int, LoggedMessage]]]:
    """Record by record."""
    first = after // _PER_RECORD
    positions = {each for name in sessions for each in store.sent.latest[name] if each >= first}
    for position in sorted(positions, reverse=True)[:_MOST_RECORDS]:
        if position < store.journal.starts[0]:  # deleted meanwhile
            return
        record = decode_record(next(store.journal.read(position))[1], position)
        numbered = enumerate(logged_messages(record), position * _PER_RECORD + 1)
        yield [each for each in numbered if each[0] > after][::-1]


def _has_words(message: LoggedMessage, words: set[str]) -> bool:
    """In its name, or in a field written as `11=A` or as `ClOrdID=A`."""
    fields = message.fields()
    pairs = (f"{tag}={shown(v)} {field_name(tag, message.raw)}={shown(v)}" for tag, v in fields)
    text = " ".join([message_name(fields[2][1], message.raw), *pairs]).casefold()
    return all(word in text for word in words)


def _view(number: int, message: LoggedMessage) -> MessageView:
    fields = message.fields()
    by_tag, message_type = dict(fields), fields[2][1]
    return MessageView(
        id=str(number),
        time=format_instant(message.time),
        session=message.session,
        direction="in" if message.inbound else "out",
        type=shown(message_type),
        name=message_name(message_type, message.raw),
        reason=shown(by_tag.get(tags.TEXT, b"")) if is_refusal(by_tag) else None,
        fields=field_views(message),
    )


def field_views(message: LoggedMessage) -> list[FieldView]:
    return [
        FieldView(tag=tag, name=field_name(tag, message.raw), value=shown(v))
        for tag, v in message.fields()
    ]
