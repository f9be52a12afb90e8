import errno
import fcntl
import os
import threading

import pytest

from vistula.storage.forking import fork
from vistula.storage.syncing import sync_path


def test_with_fsync_every_file_and_directory_reaches_the_disk(make_rig, monkeypatch):
    synced = set()
    monkeypatch.delattr(fcntl, "F_FULLFSYNC", raising=False)
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino))
    rig = make_rig(venue="fsync = true")
    rig.log_on("BRK1").buy(1, "10")
    rig.at("18:00")
    paths = [rig.directory, rig.data, *rig.data.rglob("*")]
    assert len(paths) >= 16
    assert [path.name for path in paths if path.stat().st_ino not in synced] == ["lock"]


def test_the_drive_is_flushed_where_the_system_can(tmp_path, monkeypatch):
    calls, failures = [], [None, errno.ENOTSUP, errno.EIO]

    def control(descriptor, command):
        calls.append(command)
        if (failure := failures.pop(0)) is not None:
            raise OSError(failure, os.strerror(failure))

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda descriptor: calls.append("fsync"))
    sync_path(tmp_path)
    sync_path(tmp_path)
    with pytest.raises(OSError, match="Input/output"):
        sync_path(tmp_path)
    assert calls == [51, 51, "fsync", 51]


def test_nothing_is_forked_while_a_thread_exists():
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    process = fork(lambda: None)
    done.set()
    thread.join()
    assert process is None
