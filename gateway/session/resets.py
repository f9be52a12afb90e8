"""Resets of the sequence numbers: when one is due, and which messages come from before one.

A client that has not reset its own numbers answers the venue's ResendRequest with its earlier
orders. Their ClOrdIDs may be forgotten by then, or the venue may never have known them, so they are
told by when they were first sent, and by their numbers.
"""

from datetime import time
from typing import Final

from gateway.codec import tags
from gateway.codec.message import Message
from gateway.codec.values import YES, read_instant
from gateway.session.session import Session
from gateway.session.state import LastReset

LOG_ON_AFRESH: Final = "log on with MsgSeqNum(34) 1 and ResetSeqNumFlag(141)=Y"
_DAY: Final = 86_400_000
_WHOLE_SECONDS: Final = len("20270105-09:00:00")


def scheduled_reset(session: Session, wall_time: int) -> int | None:
    """The time of a `reset_at` that has passed, and has not been carried out."""
    at, numbers = session.settings.reset_at, session.numbers
    if at is None:
        return None
    due = wall_time - (wall_time - _milliseconds(at)) % _DAY
    last_reset = numbers.last_reset
    since = max(numbers.logon_time, 0 if last_reset is None else last_reset.wall_time)
    return due if 0 < since < due else None


def clock_lead(sending_time: bytes, wall_time: int) -> int:
    """By how many milliseconds, at least, the client's clock is ahead of the venue's."""
    return read_instant(sending_time) - wall_time


def is_from_before(reset: LastReset, message: Message, number: int, lead: int) -> bool:
    """One that has an early number is taken to be so, unless its time clearly says otherwise."""
    fields = message.fields
    has_early_number = number < reset.first_logon
    if has_early_number and reset.is_by_logon:
        return True
    first_sent = fields.get(tags.ORIG_SENDING_TIME)
    if first_sent is None and fields.get(tags.POSS_RESEND) == YES:
        first_sent = fields.get(tags.TRANSACT_TIME)
    if first_sent is None:
        return False
    instant = read_instant(first_sent)
    resolution = 1000 if len(first_sent) == _WHOLE_SECONDS else 1
    if has_early_number:
        return instant - max(lead + resolution, 0) <= reset.wall_time
    return instant + resolution - lead <= reset.wall_time


def _milliseconds(at: time) -> int:
    return ((at.hour * 60 + at.minute) * 60 + at.second) * 1000 + at.microsecond // 1000
