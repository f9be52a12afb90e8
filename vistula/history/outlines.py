"""The little that a history needs of a snapshot, read without restoring the venue."""

from collections.abc import Iterator
from pathlib import Path

from msgspec import DecodeError, Struct, msgpack

from vistula.history.scanning import Wanted, records_with
from vistula.storage.directory import DataDirectory
from vistula.storage.frames import payload_at
from vistula.storage.journal import Journal
from vistula.storage.snapshots import snapshot_paths
from vistula.venue.inputs import AddSession, Setup


class ExchangeOutline(Struct):
    last_order_id: int


class VenueOutline(Struct):
    exchange: ExchangeOutline
    members: dict[str, str]


class Outline(Struct):
    position: int
    venue: VenueOutline


def outlines(directory: DataDirectory) -> Iterator[tuple[Path, Outline]]:
    """Newest first, of those that can be read. A running venue deletes its older ones."""
    for path in reversed(snapshot_paths(directory.snapshots)):
        try:
            outline = msgpack.decode(payload_at(path.read_bytes(), 0) or b"", type=Outline)
        except (DecodeError, OSError):
            continue
        yield path, outline


def stored_members(directory: DataDirectory, journal: Journal) -> dict[str, str]:
    """The member of each session that there has been."""
    members = next((each.venue.members for _, each in outlines(directory)), {})
    wanted = Wanted(b"\xa5Setup", b"\xaaAddSession")
    for _, record in records_with(journal, range(journal.end), wanted):
        for entry in record.inputs:
            if isinstance(entry, Setup | AddSession):
                sessions = entry.sessions if isinstance(entry, Setup) else [entry.settings]
                members.update({each.comp_id: each.member for each in sessions})
    return members
