"""Keeping the garbage collector's full passes out of trading.

Orders form no cycles, so a full pass finds little, yet it walks every order. Young passes go on as
usual, and take what requests leave behind.
"""

import gc
import time

_QUIET_SECONDS = 10
_NEVER = 2**31 - 1


class Collector:
    def __init__(self) -> None:
        young, middle, self._due_after = gc.get_threshold()
        gc.set_threshold(young, middle, _NEVER)
        gc.freeze()  # what exists by now lasts, and need not be searched again
        self._traffic, self._since = 0, time.monotonic()

    def tick(self, traffic: int) -> None:
        """With a count that moves whenever a member trades."""
        if traffic != self._traffic:
            self._traffic, self._since = traffic, time.monotonic()
        elif (
            gc.get_count()[2] > self._due_after and time.monotonic() - self._since > _QUIET_SECONDS
        ):
            gc.collect()
