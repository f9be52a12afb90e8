"""Work done aside, by a forked copy of the process, which sees the venue as it was at the fork."""

import gc
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Final

import structlog

_UNEXPECTED: Final = 255
_PARENT_CHECK_SECONDS: Final = 0.05
_log = structlog.get_logger()


class Fork:
    def __init__(self, pid: int) -> None:
        self.pid: Final = pid
        self._status: int | None = None

    def status(self, *, wait: bool = False) -> int | None:
        """None while it runs. Then 0, or an errno, or minus the signal that killed it."""
        if self._status is None:
            finished, status = os.waitpid(self.pid, 0 if wait else os.WNOHANG)
            if finished:
                self._status = os.waitstatus_to_exitcode(status)
        return self._status

    def kill(self) -> None:
        if self.status() is None:
            os.kill(self.pid, signal.SIGKILL)


def fork(work: Callable[[], None], *, niceness: int = 2, keep: int | None = None) -> Fork | None:
    """None if the caller must do the work itself. Of the descriptors, the copy has only `keep`."""
    if has_threads():  # a lock that another thread holds would never be released in the copy
        return None
    parent = os.getpid()
    try:
        pid = os.fork()
    except OSError as error:
        _log.warning("cannot fork, so trading waits for long work", cause=error.strerror)
        return None
    if pid:
        return Fork(pid)
    status = 0
    try:
        _leave_the_venue(parent, keep)
        os.nice(niceness)
        work()
    except BaseException as error:
        status = getattr(error, "errno", None) or _UNEXPECTED
    os._exit(status)


def describe_failure(status: int) -> str:
    if status < 0:
        return f"killed by signal {-status} ({signal.strsignal(-status)})"
    return "out of memory, or an internal error" if status == _UNEXPECTED else os.strerror(status)


def has_threads() -> bool:
    with suppress(OSError):  # Linux also shows those that Python knows nothing of
        return len(list(Path("/proc/self/task").iterdir())) > 1
    return threading.active_count() > 1


def _leave_the_venue(parent: int, keep: int | None) -> None:
    def end_with_parent(number: int, frame: object) -> None:
        if os.getppid() != parent:  # or it could write over what the next process has written
            os._exit(_UNEXPECTED)

    gc.disable()
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the venue
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, end_with_parent)
    signal.setitimer(signal.ITIMER_REAL, _PARENT_CHECK_SECONDS, _PARENT_CHECK_SECONDS)
    os.closerange(0, 3 if keep is None else keep)  # or they would keep sockets open
    os.closerange(3 if keep is None else keep + 1, os.sysconf("SC_OPEN_MAX"))
    for _ in range(3):
        os.open(os.devnull, os.O_RDWR)
