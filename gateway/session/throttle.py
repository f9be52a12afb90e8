"""At most so many messages in any one second."""

from collections import deque


class Throttle:
    __slots__ = ("_limit", "_passed")

    def __init__(self, per_second: int) -> None:
        self._limit = per_second
        self._passed: deque[float] = deque()

    def admits(self, now: float) -> bool:
        passed = self._passed
        while passed and now - passed[0] >= 1:
            passed.popleft()
        if len(passed) >= self._limit:
            return False
        passed.append(now)
        return True
