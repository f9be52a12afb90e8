"""Files that are written aside, and written again if their writer is killed."""

from collections.abc import Callable
from time import monotonic
from typing import Final

import structlog

from vistula.errors import StorageError
from vistula.storage.forking import Fork, describe_failure, fork

_LONGEST_PAUSE_SECONDS: Final = 60.0
_log = structlog.get_logger()


class Writer:
    """Of one kind of file, so one process at a time. Any failure but a signal stops the venue."""

    def __init__(self, what: str) -> None:
        self.process: Fork | None = None
        self.was_killed = False  # the last one; what it was to write is still owed
        self._what = what
        self._is_given_up = False
        self._pause = 0.0
        self._paused_until = 0.0

    @property
    def is_free(self) -> bool:
        return self.process is None and monotonic() >= self._paused_until

    @property
    def is_done(self) -> bool:
        return self.process is None and not self.was_killed

    def write_aside(self, write: Callable[[], None], niceness: int = 2) -> None:
        self.process = fork(write, niceness=niceness)
        self.was_killed = self._is_given_up = False
        if self.process is None:
            self.write_now(write)

    def write_now(self, write: Callable[[], None]) -> None:
        self.stop()
        try:
            write()
        except OSError as error:
            raise self._unwritable(error.strerror or str(error)) from None

    def give_up(self) -> None:
        """As `stop`, without waiting: a large process takes its time to end."""
        if self.process is not None:
            self.process.kill()
            self._is_given_up = True

    def stop(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.status(wait=True)
        self.process, self.was_killed = None, False

    def check(self, *, wait: bool = False) -> None:
        status = None if self.process is None else self.process.status(wait=wait)
        if status is None:
            return
        self.process, self.was_killed = None, status < 0
        if self._is_given_up:
            return
        if status > 0:
            raise self._unwritable(describe_failure(status))
        if status < 0:
            cause, self._paused_until = describe_failure(status), monotonic() + self._pause
            _log.warning("writer killed", of=self._what, cause=cause, retry_seconds=self._pause)
        self._pause = min(2 * self._pause + 1, _LONGEST_PAUSE_SECONDS) if status else 0.0

    def _unwritable(self, cause: str) -> StorageError:
        text = f"cannot write {self._what}: {cause}"
        return StorageError(f"{text}. The journal is whole, and nothing is lost.")
