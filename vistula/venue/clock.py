"""Where venue time comes from."""

import time
from collections.abc import Iterable
from datetime import date
from datetime import time as time_of_day
from enum import StrEnum
from functools import cache

from engine.rulebook.calendar import ONE_DAY, SECOND, Calendar, date_of, instant_on
from engine.rulebook.rules import Listing

_DEFAULT_START = time_of_day(10)


class ClockMode(StrEnum):
    MANUAL = "manual"
    SCALED = "scaled"
    REAL = "real"


class Clock:
    def __init__(self, mode: ClockMode, speed: float, start: int) -> None:
        self.mode = mode
        self.speed = speed
        self.paused = False
        self.is_being_moved = False  # it then stands wherever it is set
        self.set(start)

    def now(self) -> int:
        if self.mode is ClockMode.MANUAL or self.paused or self.is_being_moved:
            return self._origin
        if self.mode is ClockMode.REAL:
            return max(self._origin, wall_time())
        return self._origin + int((time.monotonic() - self._since) * self.speed * SECOND)

    def run(self, speed: float, *, paused: bool) -> None:
        """From now on. A manual clock that is set running becomes a scaled one."""
        self.set(self.now())
        self.speed, self.paused = speed, paused
        self.mode = self.mode if paused else ClockMode.SCALED

    def set(self, instant: int) -> None:
        self._origin, self._since = instant, time.monotonic()


def wall_time() -> int:
    return time.time_ns() // 1_000_000


@cache
def warsaw_calendar() -> Calendar:
    from holidays import financial_holidays

    return Calendar(financial_holidays("XWAR"))


def default_start(listings: Iterable[Listing], now: int) -> int:
    """Mid-morning of the latest day on which the most instruments trade."""
    calendar = warsaw_calendar()
    weekdays = [listing.timetable.weekdays for listing in listings]
    days = [date_of(now) - back * ONE_DAY for back in range(21)]

    def trading(day: date) -> int:
        return calendar.is_business_day(day) * sum(day.weekday() in each for each in weekdays)

    return instant_on(max(days, key=trading), _DEFAULT_START)
