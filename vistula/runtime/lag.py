"""Saying in the log when the venue's time has fallen behind its clock, and when it is back."""

from typing import Final

import structlog

_TOLERATED_SECONDS: Final = 1.0
_REPEAT_SECONDS: Final = 60.0
_log = structlog.get_logger()


class LagLog:
    def __init__(self) -> None:
        self._next_warning: float | None = None
        self._has_warned = False

    def note(self, lag_seconds: float, steady: float) -> None:
        """To be called several times a second. The lag is in venue time."""
        if not lag_seconds:
            if self._has_warned:
                _log.info("the clock lags no more")
            self._next_warning, self._has_warned = None, False
        elif self._next_warning is None:
            self._next_warning = steady + _TOLERATED_SECONDS
        elif steady >= self._next_warning:
            _log.warning("the clock lags, as the venue cannot keep up", lag_seconds=lag_seconds)
            self._next_warning, self._has_warned = steady + _REPEAT_SECONDS, True
