"""Deleting what is older than the venue file asks to keep."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import structlog

from engine.rulebook.calendar import ONE_DAY, date_of
from vistula.storage.records import decode_output
from vistula.storage.snapshots import snapshot_paths
from vistula.storage.store import Store

_log = structlog.get_logger()


def prune(store: Store, now: int, keep_days: int) -> Iterator[Path]:
    """One by one, by venue time. No segment goes that a kept snapshot needs."""
    journal, oldest_day = store.journal, date_of(now) - keep_days * ONE_DAY
    needed_from = int(snapshot_paths(store.directory.snapshots)[0].stem)
    while len(journal.starts) > 1 and journal.starts[1] <= needed_from:
        ended = decode_output(next(journal.read(journal.starts[1]))[1]).time
        if date_of(ended) >= oldest_day and ended <= now:  # a later one is from before a reset
            break
        path = journal.path(journal.starts.pop(0))
        path.unlink()
        _log.info("journal segment deleted", file=str(path))
        store.sent.forget_before(journal.starts[0])
        yield path
    for folder in list(store.directory.records.glob("????-??-??")):
        if folder.name < str(oldest_day):
            shutil.rmtree(folder, ignore_errors=True)
            yield folder
