"""Sending a session the reports that it missed, when its Logon has reset the numbers.

A few follow the answering Logon at once. Many are sent in turns, and what is left of them is stored
with the session's numbers, so that neither a disconnection nor a crash loses any.
"""

from collections.abc import Iterator
from typing import Final

from gateway.session.resending import missed_reports
from gateway.session.session import Session
from gateway.session.state import MissedReports
from vistula.storage.sent_index import SentIndex

_SENT_AT_ONCE: Final = 2000


def take_missed(sent: SentIndex, session: Session) -> list[tuple[bytes, bytes]]:
    """Just before the reset. Gives the type and body of each that is to be sent at once."""
    numbers, comp_id = session.numbers, session.comp_id
    first, last = numbers.first_missed, numbers.last_missed
    if not first:
        return []
    if numbers.carried_over or last - first >= _SENT_AT_ONCE:
        position = sent.position_of(comp_id, first)
        numbers.carried_over.append(MissedReports(numbers.resets, first, last, position))
        return []
    reports = missed_reports(session, sent.read(comp_id, first, last), first, last)
    return [(each.type, each.body) for each in reports]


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
