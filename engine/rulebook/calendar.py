"""Venue time, and the days on which the Warsaw exchanges work.

Venue time is an integer: milliseconds since 1970-01-01 00:00 UTC.
"""

from collections.abc import Container
from datetime import UTC, date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from engine.memo import remember

WARSAW: Final = ZoneInfo("Europe/Warsaw")
SECOND: Final = 1000
MINUTE: Final = 60 * SECOND
_HOUR: Final = 60 * MINUTE
NEVER: Final = 2**62
ONE_DAY: Final = timedelta(days=1)
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND: Final = timedelta(milliseconds=1)
_SATURDAY: Final = 5
_DATES: Final[dict[int, date]] = {}


def instant_of(moment: datetime) -> int:
    """A moment with no time zone is Warsaw time."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=WARSAW)
    return (aware - _EPOCH) // _MILLISECOND


def instant_on(day: date, at: time = time.min) -> int:
    return instant_of(datetime.combine(day, at))


def in_utc(instant: int) -> datetime:
    return _EPOCH + instant * _MILLISECOND


def in_warsaw(instant: int) -> datetime:
    return in_utc(instant).astimezone(WARSAW)


def date_of(instant: int) -> date:
    hour = instant // _HOUR  # Warsaw is a whole number of hours from UTC
    return _DATES.get(hour) or remember(_DATES, hour, in_warsaw(hour * _HOUR).date())


def format_instant(instant: int) -> str:
    """Warsaw time in ISO 8601, with milliseconds only where there are any."""
    precision = "milliseconds" if instant % SECOND else "seconds"
    return in_warsaw(instant).replace(tzinfo=None).isoformat(timespec=precision)


class Calendar:
    def __init__(self, holidays: Container[date]) -> None:
        self._holidays = holidays
        self._sums: dict[tuple[date, int], date] = {}

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < _SATURDAY and day not in self._holidays

    def add_business_days(self, day: date, count: int) -> date:
        key = (day, count)
        return self._sums.get(key) or remember(self._sums, key, self._count_off(day, count))

    def _count_off(self, day: date, count: int) -> date:
        step = ONE_DAY if count > 0 else -ONE_DAY
        for _ in range(abs(count)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day
