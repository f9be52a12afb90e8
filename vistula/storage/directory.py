"""The data directory: its layout, its format version and its lock."""

import fcntl
import json
import os
from pathlib import Path

from vistula.errors import StorageError
from vistula.storage.syncing import sync_path

FORMAT = 1


class DataDirectory:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.journal = path / "journal"
        self.snapshots = path / "snapshots"
        self.records = path / "records"
        self._format = path / "format.json"

    def check_format(self) -> None:
        try:
            version = json.loads(self._format.read_bytes())["format"]
        except FileNotFoundError:
            text = f"{self.path} is not a venue's data directory: it has no {self._format.name}"
            raise StorageError(text) from None
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise StorageError(f"{self._format} cannot be read: {error}") from None
        if version != FORMAT:
            raise StorageError(
                f"{self.path} has format {version}, and this release reads format {FORMAT}. "
                "Nothing has been changed: use a newer release, or another data directory."
            )

    def claim(self) -> None:
        """Creates it if need be, and locks it until this process ends."""
        try:
            made = [each for each in (self.path, *self.path.parents) if not each.exists()]
            self.path.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.path / "lock", os.O_RDWR | os.O_CREAT, 0o644)
            try:
                # Unlike flock, this lock is not handed down to the process that takes a snapshot.
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                text = f"{self.path} is in use: another venue has locked it. Stop that one, "
                raise StorageError(text + "or give this one its own --data.") from None
            if not self._format.exists() and not self.journal.exists():
                unfinished = self._format.with_suffix(".unfinished")
                unfinished.write_text(json.dumps({"format": FORMAT}) + "\n")
                sync_path(unfinished)
                unfinished.rename(self._format)
                sync_path(self.path)  # a journal without it could not be opened
            self.check_format()
            self.journal.mkdir(exist_ok=True)
            self.snapshots.mkdir(exist_ok=True)
            for path in (self._format, self.path, *[each.parent for each in made]):
                sync_path(path)
            for left_over in self.snapshots.glob("*.unfinished"):
                left_over.unlink(missing_ok=True)
        except OSError as error:
            text = f"cannot use {self.path} as the data directory: {error.strerror}"
            raise StorageError(text) from None
