"""Logs go to standard error, one line each, with every value quoted as data."""

import atexit
import io
import os
import select
import sys
import time
from contextlib import suppress
from typing import TextIO, cast

import structlog

_KEPT_BYTES = 4 * 1024 * 1024
_LAST_WAIT_SECONDS = 1.0


def configure_logs(file: TextIO | None = None) -> None:
    _reopen_closed_streams()
    file = file or sys.stderr
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="%Y-%m-%dT%H:%M:%SZ"),
            structlog.dev.ConsoleRenderer(
                colors=file.isatty(), pad_event_to=14, repr_native_str=True, sort_keys=False
            ),
        ],
        logger_factory=structlog.WriteLoggerFactory(file),
    )


def never_wait_for_output() -> None:
    """From now on, nothing that is printed or logged can fail or block."""
    streams = NonBlockingOutput(1), NonBlockingOutput(2)
    sys.stdout, sys.stderr = (cast(TextIO, each) for each in streams)
    configure_logs()
    for each in streams:
        atexit.register(each.drain, _LAST_WAIT_SECONDS)


class NonBlockingOutput(io.TextIOBase):
    """What the reader has no room for is kept, up to a limit, and then dropped and counted.

    The descriptor is not made non-blocking, as other processes may share it.
    """

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._kept = bytearray()
        self._dropped_lines = 0
        with suppress(OSError):  # a terminal may take less than it said it had room for
            flags = os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY
            self._descriptor = os.open(os.ttyname(descriptor), flags)

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def write(self, text: str) -> int:
        if self._dropped_lines or len(self._kept) >= _KEPT_BYTES:
            self._dropped_lines += text.count("\n")
        else:
            self._kept += text.encode(errors="backslashreplace")
        return len(text)

    def flush(self) -> None:
        """As much as can be written at once."""
        self.drain(0)

    def drain(self, seconds: float) -> None:
        ends = time.monotonic() + seconds
        with suppress(OSError):  # a full disk, say, or a pipe with no reader
            while self._kept:
                if not select.select([], [self._descriptor], [], max(ends - time.monotonic(), 0))[
                    1
                ]:
                    return
                del self._kept[: os.write(self._descriptor, self._kept[: select.PIPE_BUF])]
                if self._dropped_lines and not self._kept:
                    count, self._dropped_lines = self._dropped_lines, 0
                    self.write(
                        f"vistula: {count} lines were dropped, as they could not be written\n"
                    )


def _reopen_closed_streams() -> None:
    """Or a file of the venue's would get such a number, and with it the log."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        if getattr(sys, name) is None:
            setattr(sys, name, NonBlockingOutput(descriptor))
