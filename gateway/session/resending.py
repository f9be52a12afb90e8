"""Sending stored messages again."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Final

from msgspec import Struct

from gateway.codec import message_types
from gateway.codec.framing import TRAILER_BYTES, frame, own_frames
from gateway.session.session import Session

POSS_RESEND: Final = b"97=Y\x01"
_MESSAGES_PER_PIECE: Final = 200
_HEADER: Final = re.compile(
    rb"8=FIX\.4\.4\x019=\d+\x0135=([^\x01]+)\x01[^\x01]+\x01[^\x01]+\x0134=(\d+)\x0152=([^\x01]+)\x01"
)

# Runs of a session's stored output, oldest first. A run may be empty: the store yields one
# whenever it has read for a while, so that the caller can let others have their turn.
Stored = Iterable[bytes]


class SentMessage(Struct, gc=False):
    type: bytes
    number: int
    sending_time: bytes
    body: bytes


def sent_messages(data: bytes) -> Iterator[SentMessage]:
    for raw in own_frames(data):
        header = _HEADER.match(raw)
        assert header is not None
        yield SentMessage(header[1], int(header[2]), header[3], raw[header.end() : -TRAILER_BYTES])


def resend(
    session: Session, stored: Stored, first: int, last: int, sending_time: Callable[[], bytes]
) -> Iterator[bytes]:
    """Answers a ResendRequest in pieces, each a small amount of work."""

    def duplicate(message_type: bytes, number: int, sent_at: bytes | None, body: bytes) -> bytes:
        now = sending_time()
        header = b"35=%b\x01%b34=%d\x0152=%b\x0143=Y\x01122=%b\x01"
        original = min(sent_at or now, now)  # the wall clock may have been set back
        return frame(header % (message_type, session.comp_ids, number, now, original) + body)

    def gap_fill(start: int, resume: int) -> bytes:
        return duplicate(message_types.SEQUENCE_RESET, start, None, b"123=Y\x0136=%d\x01" % resume)

    expected = first
    for run in stored:
        piece = []
        for count, message in enumerate(sent_messages(run), 1):
            if first <= message.number <= last and message.type not in message_types.GAP_FILLED:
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


def missed_reports(stored: Stored, first: int, last: int) -> Iterator[SentMessage]:
    """What a client that resets its numbers would otherwise never get, marked PossResend(97)."""
    for run in stored:
        for message in sent_messages(run):
            is_report = message.type not in message_types.GAP_FILLED | {message_types.REJECT}
            if is_report and first <= message.number <= last:
                message.body = POSS_RESEND + message.body.removeprefix(POSS_RESEND)
                yield message
