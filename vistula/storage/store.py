"""A venue's durable state: recovering it, and keeping it up."""

import os
import signal
import time
from typing import Final

import structlog

from engine.serialization import encode
from vistula.errors import StorageError
from vistula.storage.directory import DataDirectory
from vistula.storage.journal import Journal
from vistula.storage.records import Record, decode_record
from vistula.storage.replay import replay_record
from vistula.storage.sent_index import SentIndex
from vistula.storage.snapshots import Snapshot, read_snapshot, snapshot_paths, write_snapshot
from vistula.venue.state import Venue

# A snapshot is due after both. To replay a stretch takes no longer than it took to trade.
_BYTES_BETWEEN_SNAPSHOTS: Final = 32 * 1024 * 1024
_WORK_SECONDS_BETWEEN_SNAPSHOTS: Final = 1.5

_log = structlog.get_logger()


class Store:
    def __init__(self, directory: DataDirectory, *, fsync: bool) -> None:
        directory.claim()
        self.directory = directory
        self.journal = Journal(directory.journal, fsync=fsync)
        self.sent = SentIndex(self.journal, {})
        self._snapshot_position, self._snapshot_work = 0, time.process_time()
        self._writer: int | None = None  # the process that is writing a snapshot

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
        position = self.journal.append(encode(record))
        self._index(record, position)
        return position

    def snapshot(self, venue: Venue) -> None:
        if self._writer is not None:  # this one supersedes it
            os.kill(self._writer, signal.SIGKILL)
            os.waitpid(self._writer, 0)
            self._writer = None
        try:
            self._write(venue)
        except OSError as error:
            raise self._unwritable(error.errno or 0) from None
        self._note_snapshot()

    @property
    def needs_snapshot(self) -> bool:
        grown = self.journal.end - self._snapshot_position
        return (
            self._writer is None
            and grown >= _BYTES_BETWEEN_SNAPSHOTS
            and time.process_time() - self._snapshot_work >= _WORK_SECONDS_BETWEEN_SNAPSHOTS
        )

    def check_writer(self) -> None:
        if self._writer is not None:
            finished, status = os.waitpid(self._writer, os.WNOHANG)
            if finished:
                self._writer = None
                if (code := os.waitstatus_to_exitcode(status)) > 0:
                    raise self._unwritable(code)

    def snapshot_aside(self, venue: Venue) -> None:
        """A forked copy of the process does the work, so trading does not wait for it."""
        try:
            self._writer = os.fork()
        except OSError as error:
            _log.warning("cannot fork, so trading waits for a snapshot", cause=error.strerror)
            self.snapshot(venue)
            return
        if not self._writer:
            os._exit(self._write_in_child(venue))
        self._note_snapshot()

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

    def _write_in_child(self, venue: Venue) -> int:
        """Gives the exit status: 0, or an errno."""
        try:
            signal.set_wakeup_fd(-1)
            os.closerange(0, os.sysconf("SC_OPEN_MAX"))  # or they would keep sockets open
            os.nice(10)
            self._write(venue)
        except BaseException as error:
            return getattr(error, "errno", None) or 1
        return 0

    def _unwritable(self, errno: int) -> StorageError:
        text = f"cannot write a snapshot in {self.directory.snapshots}: {os.strerror(errno)}"
        return StorageError(f"{text}. The journal is whole, and nothing is lost.")
