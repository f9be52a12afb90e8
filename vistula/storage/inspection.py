"""Reading a data directory without changing it, even while its venue runs."""

from collections.abc import Iterator
from pathlib import Path

from msgspec import msgpack

from engine.serialization import encode
from vistula import __version__
from vistula.errors import StorageError
from vistula.storage.directory import DataDirectory
from vistula.storage.journal import Journal
from vistula.storage.message_log import logged_messages
from vistula.storage.records import Record, decode_record
from vistula.storage.replay import replay_record
from vistula.storage.snapshots import read_snapshot, snapshot_paths
from vistula.venue.state import Venue


def stored_records(data: Path) -> Iterator[tuple[int, Record]]:
    directory = DataDirectory(data)
    directory.check_format()
    for position, payload in Journal(directory.journal).read(0):
        yield position, decode_record(payload, position)


def replay_directory(data: Path) -> str:
    """Runs the whole journal again, checking every message and every snapshot on the way."""
    directory = DataDirectory(data)
    directory.check_format()
    journal = Journal(directory.journal)
    journal.verify()
    snapshots = {int(path.stem): path for path in snapshot_paths(directory.snapshots)}
    start = journal.starts[0] if journal.starts else 0
    venue = None
    if start:  # older segments have been deleted
        start = min(snapshots, default=0)
        if start < journal.starts[0]:
            raise StorageError(f"the journal before byte {journal.starts[0]} is missing")
        venue = Venue.restore(read_snapshot(snapshots.pop(start)).venue)

    records = messages = checked = 0
    for position, payload in journal.read(start):
        if position >= journal.end:
            break
        checked += _matches_snapshot(venue, snapshots.pop(position, None))
        record = decode_record(payload, position)
        venue = venue or Venue.create(record.time)
        replay_record(venue, record, position)
        records += 1
        messages += sum(not message.inbound for message in logged_messages(record))
    checked += _matches_snapshot(venue, snapshots.pop(journal.end, None))
    if snapshots:
        raise StorageError(f"the journal does not lead to {snapshots.popitem()[1]}")
    return (
        f"Replayed {records} records: the same output, in {messages} messages sent, "
        f"and the same state in {checked} snapshots."
    )


def _matches_snapshot(venue: Venue | None, path: Path | None) -> bool:
    if venue is None or path is None:
        return False
    stored = read_snapshot(path).venue
    if stored.release != __version__:
        return False  # it may lack what this release keeps
    if _plain(stored) != _plain(venue.save()):
        raise StorageError(f"replaying the journal does not give the state in {path}")
    return True


def _plain(saved: object) -> object:
    return msgpack.decode(encode(saved))
