"""Faults that change a session's sequence numbers or repeat its messages.

Each is made within a batch, and with nothing queued for the session.
"""

from engine.model.causes import Reason, Refusal
from gateway.codec import message_types, tags
from gateway.codec.values import field
from gateway.session.resending import missed_reports
from gateway.session.session import Session
from gateway.session.state import LastReset
from vistula.storage.sent_index import SentIndex

_LOOKED_BACK = 10_000


def skip_numbers(session: Session, count: int) -> None:
    """A Heartbeat shows the gap at once."""
    session.numbers.next_out += count
    session.touch()
    if session.online:
        session.send(message_types.HEARTBEAT, b"")


def send_sequence_reset(session: Session, count: int) -> int:
    """Gives its NewSeqNo(36), to which the session's number is to be set once it has gone."""
    resume = session.numbers.next_out + 1 + count
    session.send(message_types.SEQUENCE_RESET, field(tags.NEW_SEQ_NO, resume))
    return resume


def set_numbers(session: Session, next_in: int | None, next_out: int | None) -> None:
    numbers = session.numbers
    if next_out is not None and next_out < numbers.next_out:
        if numbers.first_missed:
            text = f"reports wait for {session.comp_id}, and lowering its number would lose them"
            raise Refusal(Reason.DECISION_NOT_POSSIBLE, text)
        numbers.resets += 1  # what was sent under these numbers can no longer be asked for
    if next_in is not None and (next_in < numbers.next_in or next_in == 1):
        numbers.last_reset = LastReset(session.outbox.wall_time, first_logon=numbers.next_in)
    numbers.next_in, numbers.next_out = next_in or numbers.next_in, next_out or numbers.next_out
    session.touch()


def repeat_reports(sent: SentIndex, session: Session, count: int) -> None:
    """The last reports again, under new numbers and with PossResend(97)."""
    last = session.numbers.next_out - 1
    first = max(last - _LOOKED_BACK, 1)
    stored = sent.read(session.comp_id, first, last)
    reports = list(missed_reports(session, stored, first, last))[-count:]
    if not reports:
        raise Refusal(Reason.DECISION_NOT_POSSIBLE, f"{session.comp_id} has been sent no report")
    for report in reports:
        session.send(report.type, report.body, is_translated=True)
