"""Forcing what has been written on to the disk itself."""

import errno
import fcntl
import os
from pathlib import Path

_NOT_SUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY)


def sync_file(descriptor: int) -> None:
    """On macOS, fsync leaves the data in the drive's cache. Not every file system can do more."""
    if (full := getattr(fcntl, "F_FULLFSYNC", None)) is not None:
        try:
            fcntl.fcntl(descriptor, full)
        except OSError as error:
            if error.errno not in _NOT_SUPPORTED:
                raise
        else:
            return
    os.fsync(descriptor)


def sync_path(path: Path) -> None:
    """A file's content, or the names in a directory."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        sync_file(descriptor)
    finally:
        os.close(descriptor)
