"""A venue's durable state: recovering it, and keeping it up."""

import time

from vistula.errors import StorageError
from vistula.storage.directory import DataDirectory
from vistula.storage.journal import Journal
from vistula.storage.records import Record, decode_record
from vistula.storage.replay import replay_record
from vistula.storage.sent_index import SentIndex
from vistula.storage.snapshots import Snapshot, read_snapshot, snapshot_paths, write_snapshot
from vistula.storage.writers import Writer
from vistula.venue.state import Venue

# A snapshot is due after both. To replay a stretch takes no longer than it took to trade.
_BYTES_BETWEEN_SNAPSHOTS = 32 * 1024 * 1024
_WORK_SECONDS_BETWEEN_SNAPSHOTS = 1.5


class Store:
    def __init__(self, directory: DataDirectory, *, fsync: bool) -> None:
        directory.claim()
        self.directory = directory
        self.journal = Journal(directory.journal, fsync=fsync)
        self.sent = SentIndex(self.journal, {})
        self._snapshot_position, self._snapshot_work = 0, time.process_time()
        self.writer = Writer(f"a snapshot in {directory.snapshots}")

    def recover(self) -> Venue | None:
        """The stored venue, if there is one. Changes no file."""
        journal, venue = self.journal, None
        journal.verify()
        for path in snapshot_paths(self.directory.snapshots)[-1:]:
            snapshot = read_snapshot(path)
            if snapshot.position > journal.end:
                raise StorageError(
                    f"the journal ends at byte {journal.end}, but {path} was taken at byte "
                    f"{snapshot.position}: the journal is damaged. Nothing has been changed."
                )
            venue, self.sent.marks = Venue.restore(snapshot.venue), snapshot.marks
            self._snapshot_position = snapshot.position
        if journal.starts and journal.starts[0] > self._snapshot_position:
            text = f"the journal before {journal.path(journal.starts[0])} is missing"
            raise StorageError(f"{text}, and no snapshot covers it. Nothing has been changed.")
        for position, payload in journal.read(self._snapshot_position):
            record = decode_record(payload, position)
            venue = venue or Venue.create(record.time)
            replay_record(venue, record, position)
            self._index(record, position)
        return venue

    def append(self, record: Record) -> int:
        """Gives its position."""
        position = self.journal.append(record)
        self._index(record, position)
        return position

    def snapshot(self, venue: Venue) -> None:
        self.writer.write_now(lambda: self._write(venue))
        self._note_snapshot()

    def snapshot_aside(self, venue: Venue, *, is_awaited: bool = False) -> None:
        """A forked copy of the process does the work, so trading does not wait for it."""
        self.writer.write_aside(lambda: self._write(venue), 2 if is_awaited else 10)
        self._note_snapshot()

    @property
    def bytes_since_snapshot(self) -> int:
        return self.journal.end - self._snapshot_position

    @property
    def needs_snapshot(self) -> bool:
        return self.writer.was_killed or (
            self.bytes_since_snapshot >= _BYTES_BETWEEN_SNAPSHOTS
            and time.process_time() - self._snapshot_work >= _WORK_SECONDS_BETWEEN_SNAPSHOTS
        )

    def _index(self, record: Record, position: int) -> None:
        for sent in record.sent:
            self.sent.note(sent, position)

    def _note_snapshot(self) -> None:
        self._snapshot_position, self._snapshot_work = self.journal.end, time.process_time()
        self.journal.close_segment()

    def _write(self, venue: Venue) -> None:
        # A snapshot must never be on disk without the journal that leads up to it.
        earlier = snapshot_paths(self.directory.snapshots)
        self.journal.sync(int(earlier[-1].stem) if earlier else 0)
        snapshot = Snapshot(self.journal.end, venue.save(), self.sent.marks)
        write_snapshot(self.directory.snapshots, snapshot)
