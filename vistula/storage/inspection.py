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
from vistula.storage.replay import ReplayDiffers, replay_record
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

    check = _Check(venue, snapshots)
    for position, payload in journal.read(start):
        if position >= journal.end:
            break
        check.take_snapshot_at(position)
        check.take_record(decode_record(payload, position), position)
    check.take_snapshot_at(journal.end)
    if snapshots:
        raise StorageError(f"the journal does not lead to {snapshots.popitem()[1]}")
    return check.summary()


class _Check:
    """Another release's records may lead to another state than they did, as results are corrected.
    So after them it goes on from the next snapshot, as the venue itself did."""

    def __init__(self, venue: Venue | None, snapshots: dict[int, Path]) -> None:
        self._venue = venue
        self._snapshots = snapshots
        self._follows_other_release = self._awaits_snapshot = False
        self._records = self._messages = self._checked = self._passed_over = 0

    def take_record(self, record: Record, position: int) -> None:
        venue = self._venue = self._venue or Venue.create(record.time)
        try:
            if not self._awaits_snapshot:
                replay_record(venue, record, position)
        except ReplayDiffers:
            if not self._snapshots or not (
                self._follows_other_release or venue.release != __version__
            ):
                raise
            self._awaits_snapshot = True
        self._follows_other_release |= venue.release != __version__
        if self._awaits_snapshot:
            self._passed_over += 1
        else:
            self._records += 1
            self._messages += sum(not message.inbound for message in logged_messages(record))

    def take_snapshot_at(self, position: int) -> None:
        if (path := self._snapshots.pop(position, None)) is None or self._venue is None:
            return
        stored = read_snapshot(path).venue
        if self._follows_other_release or stored.release != __version__:
            self._venue = Venue.restore(stored)
            self._follows_other_release = self._awaits_snapshot = False
        elif _plain(stored) == _plain(self._venue.save()):
            self._checked += 1
        else:
            raise StorageError(f"replaying the journal does not give the state in {path}")

    def summary(self) -> str:
        passed_over = f" {self._passed_over} were passed over, as another release's results differ."
        return (
            f"Replayed {self._records} records: the same output, in {self._messages} messages "
            f"sent, and the same state in {self._checked} snapshots."
        ) + passed_over * bool(self._passed_over)


def _plain(saved: object) -> object:
    return msgpack.decode(encode(saved))
