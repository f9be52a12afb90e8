"""Sending a session the reports that it missed, when it cannot ask for them by number.

A few follow the answering Logon at once. Many are sent in turns, and what is left of them is stored
with the session's numbers, so that neither a disconnection nor a crash loses any. They also wait
there for a client that has yet to show that it accepts the venue's numbers.
"""

from collections.abc import Iterator
from typing import Final

from gateway.session.resending import missed_reports
from gateway.session.session import Session
from gateway.session.state import MissedReports
from vistula.storage.sent_index import SentIndex

_SENT_AT_ONCE: Final = 2000


def take_missed(sent: SentIndex, session: Session) -> list[tuple[bytes, bytes]]:
    """Just before a reset. Gives the type and body of each that is to be sent at once."""
    numbers = session.numbers
    first, last = numbers.first_missed, numbers.last_missed
    if not first or numbers.carried_over or last - first >= _SENT_AT_ONCE:
        keep_missed(sent, session)
        return []
    reports = missed_reports(session, sent.read(session.comp_id, first, last), first, last)
    return [(each.type, each.body) for each in reports]


def keep_missed(sent: SentIndex, session: Session) -> None:
    """For `carry_over`. A reset is to follow, or the numbers are to be stored."""
    numbers = session.numbers
    if first := numbers.first_missed:
        position = sent.position_of(session.comp_id, first)
        missed = MissedReports(numbers.resets, first, numbers.last_missed, position)
        numbers.carried_over.append(missed)
        numbers.first_missed = numbers.last_missed = 0


def are_few(carried_over: list[MissedReports]) -> bool:
    return sum([each.last - each.first + 1 for each in carried_over]) <= _SENT_AT_ONCE


def count_as_missed(sent: SentIndex, session: Session, first: int) -> None:
    """What was sent from that number on, to a client that never showed that it was listening."""
    numbers = session.numbers
    last = numbers.next_out - 1
    report = next(
        missed_reports(session, sent.read(session.comp_id, first, last), first, last), None
    )
    if report is not None:
        numbers.first_missed = min(numbers.first_missed or report.number, report.number)
        numbers.last_missed = last
        session.may_pass_over_missed = True
        session.touch()


def carry_over(sent: SentIndex, session: Session) -> Iterator[None]:
    """Each step within a batch."""
    while session.numbers.carried_over:
        missed = session.numbers.carried_over[0]
        for run in sent.read_missed(session.comp_id, missed):
            for report in missed_reports(session, [run], missed.first, missed.last):
                session.send(report.type, report.body, is_translated=True)
                missed.first = report.number + 1
                yield None
            yield None
        del session.numbers.carried_over[0]
        session.touch()
