"""Snapshots: the venue's whole state at a position in the journal."""

import os
from pathlib import Path

from msgspec import DecodeError, Struct

from engine.serialization import decoder, encode
from vistula.errors import StorageError
from vistula.storage.frames import framed, payload_at
from vistula.storage.records import Marks
from vistula.storage.syncing import sync_path
from vistula.venue.snapshot import SavedVenue

_KEPT = 2


class Snapshot(Struct):
    position: int
    venue: SavedVenue
    marks: dict[str, Marks]


_decode = decoder(Snapshot).decode


def snapshot_paths(directory: Path) -> list[Path]:
    """Oldest first."""
    return sorted(directory.glob(f"{'[0-9]' * 16}.snapshot"))


def read_snapshot(path: Path) -> Snapshot:
    advice = "Nothing has been changed. Move it away, and the journal will rebuild what it held."
    try:
        payload = payload_at(path.read_bytes(), 0)
        if payload is None:
            raise StorageError(f"{path} is damaged. {advice}")
        return _decode(payload)
    except (DecodeError, OSError) as error:
        raise StorageError(f"{path} cannot be read: {error}. {advice}") from None


def write_snapshot(directory: Path, snapshot: Snapshot) -> None:
    """It appears whole or not at all."""
    for left_over in directory.glob("*.unfinished"):  # by a writer that was killed
        left_over.unlink(missing_ok=True)
    unfinished = directory / f"{os.getpid()}.unfinished"
    try:
        unfinished.write_bytes(framed(encode(snapshot)))
        sync_path(unfinished)
        unfinished.rename(directory / f"{snapshot.position:016}.snapshot")
        sync_path(directory)
    finally:
        unfinished.unlink(missing_ok=True)
    for old in snapshot_paths(directory)[:-_KEPT]:
        old.unlink(missing_ok=True)
