"""The results folder. The latest run's files lie at its top, and the others' under earlier/."""

import fcntl
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

from vistula.errors import VenueError

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class ResultsFolder:
    def __init__(self, path: Path, names: Sequence[str]) -> None:
        """Takes it for a kind of run that writes the named files, until this process ends."""
        self.path, self._names, self._earlier = path, names, path / "earlier"
        with self._writing():
            path.mkdir(parents=True, exist_ok=True)
            lock = os.open(path / f".{names[0]}.lock", os.O_RDWR | os.O_CREAT, 0o644)
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise VenueError(
                f"another run is writing in {path}; give this one its own --out"
            ) from None

    def versions(self, name: str) -> list[Path]:
        """That file of each run so far, oldest first."""
        paths = (folder / name for folder in (*self._numbered().values(), self.path))
        return [each for each in paths if each.exists()]

    def set_aside(self) -> Path | None:
        """Moves the last run's files to a new folder, if there are any, and gives that folder."""
        present = [path for name in self._names if (path := self.path / name).exists()]
        if not present:
            return None
        with self._writing():
            day = datetime.fromtimestamp(present[0].stat().st_mtime, UTC).date()
            folder = self._earlier / f"{max(self._numbered(), default=0) + 1:03}-{day}"
            folder.mkdir(parents=True)
            for path in present:
                path.rename(folder / path.name)
        return folder

    def open(self, name: str) -> TextIO:
        with self._writing():
            return (self.path / name).open("w", encoding="utf-8")

    def write(self, name: str, text: str) -> None:
        """Whole or not at all."""
        unfinished = self.path / f".{name}.unfinished"
        with self._writing():
            unfinished.write_text(_NOT_XML.sub("?", text), "utf-8")
            unfinished.replace(self.path / name)

    def _numbered(self) -> dict[int, Path]:
        numbers = {each: each.name.partition("-")[0] for each in self._earlier.glob("*-*")}
        return dict(sorted((int(text), each) for each, text in numbers.items() if text.isdecimal()))

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise VenueError(f"cannot write in {self.path}: {error.strerror}") from None
