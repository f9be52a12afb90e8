"""The reports of an order that has no FIX session, which the journal therefore lacks.

The journal is run again from before the order, on a copy of the venue in which a stand-in session
takes the reports of all such orders.
"""

from collections.abc import Iterator

from engine.model.causes import Refusal
from gateway.session.session import Session
from gateway.session.state import Role, SessionSettings
from vistula import __version__
from vistula.errors import StorageError
from vistula.history.outlines import outlines
from vistula.history.steps import NO_SESSION
from vistula.storage.directory import DataDirectory
from vistula.storage.journal import Journal
from vistula.storage.records import Record, Sent, decode_record
from vistula.storage.replay import apply_record, replay_record
from vistula.storage.snapshots import read_snapshot
from vistula.venue.state import Venue

_STAND_IN = SessionSettings(comp_id=NO_SESSION, member="", role=Role.TRADING)


def replayed_records(
    directory: DataDirectory, journal: Journal, span: range, order_id: int, most_bytes: float
) -> Iterator[tuple[int, Record]]:
    """Those of the order's lifetime. Raises `StorageError` where they cannot be had."""
    start, venue = _starting_point(directory, journal, span, order_id)
    for position, payload in journal.read(start):
        if position >= span.stop:
            return
        if position - start > most_bytes:
            raise StorageError(f"order {order_id} lies too far from a snapshot")
        record = decode_record(payload, position)
        venue = venue or Venue.create(record.time)
        if venue.release != __version__:  # its results may differ, so they must be checked
            replay_record(venue, record, position)
            continue
        if position in span and NO_SESSION not in venue.sessions:
            venue.sessions[NO_SESSION] = Session(_STAND_IN, venue.setup.comp_id, venue.outbox)
        reports = _run(venue, record)
        if position in span and venue.exchange.ids.last_order_id >= order_id:
            record.sent += reports
            yield position, record
            if venue.exchange.orders.get(order_id) is None:
                return


def _starting_point(
    directory: DataDirectory, journal: Journal, span: range, order_id: int
) -> tuple[int, Venue | None]:
    for path, outline in outlines(directory):
        is_earlier = outline.venue.exchange.last_order_id < order_id and outline.position in span
        if is_earlier or outline.position <= span.start:
            return outline.position, Venue.restore(read_snapshot(path).venue)
    if journal.starts[:1] != [0]:
        raise StorageError(f"the journal from before order {order_id} has been deleted")
    return 0, None


def _run(venue: Venue, record: Record) -> list[Sent]:
    """Gives what the stand-in was sent. That uses up ExecIDs, so the rest cannot be compared."""
    try:
        apply_record(venue, record)
    except Refusal as refusal:
        raise StorageError(f"what was carried out is refused in a replay: {refusal}") from None
    sent = [Sent(name, *each.drain(), each.numbers) for name, each in venue.outbox.sessions.items()]
    venue.outbox.sessions.clear()
    return [each for each in sent if each.session == NO_SESSION]
