"""Sending stored messages again."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Final

from msgspec import Struct

from gateway.codec import message_types, tags
from gateway.codec.framing import TRAILER_BYTES, own_frames
from gateway.codec.layouts import WRITTEN, constant, text, writer_of
from gateway.codec.values import YES, field
from gateway.codec.versions import VERSION_NAMES
from gateway.dialects.dialect import dialect
from gateway.session.session import Session

POSS_RESEND: Final = field(tags.POSS_RESEND, YES)
_MESSAGES_PER_PIECE: Final = 200
_HEADER: Final = re.compile(
    rb"8=([^\x01]+)\x019=\d+\x0135=([^\x01]+)\x01[^\x01]+\x01[^\x01]+\x0134=(\d+)\x01"
    rb"52=([^\x01]+)\x01"
)
_write_duplicate: Final = writer_of(
    (constant(tags.POSS_DUP_FLAG, YES), text(tags.ORIG_SENDING_TIME), WRITTEN)
)

# Runs of a session's stored output, oldest first. A run may be empty: the store yields one
# whenever it has read for a while, so that the caller can let others have their turn.
Stored = Iterable[bytes]


class SentMessage(Struct, gc=False):
    begin_string: bytes
    type: bytes
    number: int
    sending_time: bytes
    body: bytes


def sent_messages(data: bytes) -> Iterator[SentMessage]:
    for raw in own_frames(data):
        header = _HEADER.match(raw)
        assert header is not None
        body = raw[header.end() : -TRAILER_BYTES]
        yield SentMessage(header[1], header[2], int(header[3]), header[4], body)


def _convert(message: SentMessage, session: Session) -> None:
    """Where the session's version has been edited since the message was stored."""
    if message.begin_string != session.version.begin_string:
        source = dialect(VERSION_NAMES[message.begin_string])
        mark = POSS_RESEND if message.body.startswith(POSS_RESEND) else b""
        message.type, body = dialect(session.settings.fix_version).convert(
            message.type, message.body.removeprefix(mark), source
        )
        message.body = mark + body


def resend(
    session: Session, stored: Stored, first: int, last: int, sending_time: Callable[[], bytes]
) -> Iterator[bytes]:
    """Answers a ResendRequest in pieces, each a small amount of work."""

    def duplicate(message_type: bytes, number: int, sent_at: bytes | None, body: bytes) -> bytes:
        now = sending_time()
        original = min(sent_at or now, now)  # the wall clock may have been set back
        marked = _write_duplicate(original, body)
        return session.version.write_message(message_type, session.comp_ids, number, now, marked)

    def gap_fill(start: int, resume: int) -> bytes:
        body = field(tags.GAP_FILL_FLAG, YES) + field(tags.NEW_SEQ_NO, resume)
        return duplicate(message_types.SEQUENCE_RESET, start, None, body)

    expected = first
    for run in stored:
        piece = []
        for count, message in enumerate(sent_messages(run), 1):
            if first <= message.number <= last and message.type not in message_types.GAP_FILLED:
                _convert(message, session)
                if message.number > expected:
                    piece.append(gap_fill(expected, message.number))
                piece.append(
                    duplicate(message.type, message.number, message.sending_time, message.body)
                )
                expected = message.number + 1
            if not count % _MESSAGES_PER_PIECE:
                yield b"".join(piece)
                piece.clear()
        yield b"".join(piece)
    if expected <= last:
        yield gap_fill(expected, last + 1)


def missed_reports(
    session: Session, stored: Stored, first: int, last: int
) -> Iterator[SentMessage]:
    """What a client that resets its numbers would otherwise never get, marked PossResend(97)."""
    for run in stored:
        for message in sent_messages(run):
            is_report = message.type not in message_types.GAP_FILLED | {message_types.REJECT}
            if is_report and first <= message.number <= last:
                _convert(message, session)
                message.body = POSS_RESEND + message.body.removeprefix(POSS_RESEND)
                yield message
