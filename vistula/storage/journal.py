"""The append-only journal.

A record's position counts the bytes before it since the venue began. The journal is cut into
segment files, each named for the position at which it starts.
"""

import mmap
import os
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import structlog

from engine.serialization import encode_into
from vistula.errors import StorageError
from vistula.storage.frames import HEADER_BYTES, fill_in_header, has_record_after, payloads
from vistula.storage.syncing import sync_file, sync_path

_log = structlog.get_logger()


class Journal:
    def __init__(self, directory: Path, *, fsync: bool = False) -> None:
        self._directory = directory
        self._fsync = fsync
        self._file: int | None = None
        self.starts = sorted(int(path.stem) for path in directory.glob(f"{'[0-9]' * 16}.log"))
        self.end = self.starts[-1] + self.path(self.starts[-1]).stat().st_size if self.starts else 0
        self._torn_bytes = 0
        self._buffer = bytearray(HEADER_BYTES)

    def path(self, start: int) -> Path:
        return self._directory / f"{start:016}.log"

    def verify(self) -> None:
        """Checks every record, and sets the end before a torn last one. Changes no file."""
        position = self.starts[0] if self.starts else 0
        for start in self.starts:
            if start != position:
                raise StorageError(
                    f"{self.path(start)} starts at byte {start}, but the journal before it ends "
                    f"at {position}: a file is missing or has been cut short"
                )
            with self._mapped(start) as data:
                end = 0
                for offset, payload in payloads(data, 0):
                    end = offset + HEADER_BYTES + len(payload)
                if end < len(data) and (start != self.starts[-1] or has_record_after(data, end)):
                    raise self._damaged(start, end)
                position, self._torn_bytes = start + end, len(data) - end
        self.end = position

    def drop_torn_record(self) -> None:
        """It was never acted on outside the venue. Its bytes are kept beside the segment."""
        if self._torn_bytes:
            path, length = self.path(self.starts[-1]), self.end - self.starts[-1]
            with path.open("r+b") as file:
                file.seek(length)
                torn = self._directory / f"{self.end:016}.torn"
                torn.write_bytes(file.read())
                sync_path(torn)
                sync_path(self._directory)
                file.truncate(length)
                sync_file(file.fileno())
            _log.warning("torn last record dropped", file=str(path), bytes=self._torn_bytes)
            self._torn_bytes = 0

    def read(self, position: int) -> Iterator[tuple[int, bytes]]:
        """Records and their positions, from one that starts at this position to the end."""
        first = max(bisect_right(self.starts, position) - 1, 0)
        for start in self.starts[first:]:
            if start < self.starts[0]:
                continue  # deleted since this reading began
            with self._mapped(start) as data:
                end = max(position - start, 0)
                for offset, payload in payloads(data, end):
                    end = offset + HEADER_BYTES + len(payload)
                    yield start + offset, payload
                if end < len(data) and (start != self.starts[-1] or has_record_after(data, end)):
                    raise self._damaged(start, end)

    def append(self, record: object) -> int:
        data = self._buffer
        encode_into(record, data, HEADER_BYTES)
        fill_in_header(data)
        try:
            if self._file is None:
                self._file = self._open_segment()
            written = os.write(self._file, data)
            while written < len(data):
                written += os.write(self._file, data[written:])
            if self._fsync:
                sync_file(self._file)
        except OSError as error:
            text = f"cannot write the journal in {self._directory}: {error.strerror}"
            raise StorageError(f"{text}. Nothing that it lacks has been sent.") from None
        position, self.end = self.end, self.end + len(data)
        return position

    def close_segment(self) -> None:
        """The next record starts a new file."""
        if self._file is not None:
            os.close(self._file)
            self._file = None

    def sync(self, since: int) -> None:
        """Forces to disk the segments that hold anything from this position on."""
        for start in self.starts[max(bisect_right(self.starts, since) - 1, 0) :]:
            sync_path(self.path(start))
        sync_path(self._directory)

    def _open_segment(self) -> int:
        file = os.open(self.path(self.end), os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o644)
        if self._fsync and self.starts:  # the last process may have died before it could
            sync_path(self.path(self.starts[-1]))
        if self.end not in self.starts[-1:]:
            self.starts.append(self.end)
        if self._fsync:
            sync_path(self._directory)
        return file

    @contextmanager
    def _mapped(self, start: int) -> Iterator[bytes | mmap.mmap]:
        try:
            with self.path(start).open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if size else None
        except OSError as error:
            raise StorageError(f"cannot read {self.path(start)}: {error.strerror}") from None
        if data is None:
            yield b""
        else:
            with data:
                yield data

    def _damaged(self, start: int, offset: int) -> StorageError:
        return StorageError(
            f"{self.path(start)} is damaged at byte {offset}. Nothing has been changed: "
            "restore the file from a backup, or use another data directory."
        )
