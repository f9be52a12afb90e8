"""Venue time, and the days on which the Warsaw exchanges work.

Venue time is an integer: milliseconds since 1970-01-01 00:00 UTC.
"""

from collections.abc import Container
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

WARSAW: Final = ZoneInfo("Europe/Warsaw")
SECOND: Final = 1000
MINUTE: Final = 60 * SECOND
_HOUR: Final = 60 * MINUTE
NEVER: Final = 2**62
ONE_DAY: Final = timedelta(days=1)
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND: Final = timedelta(milliseconds=1)
_SATURDAY: Final = 5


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
    return _date_in_hour(instant // _HOUR)


@lru_cache(maxsize=256)
def _date_in_hour(hour: int) -> date:
    """Warsaw is a whole number of hours from UTC."""
    return in_warsaw(hour * _HOUR).date()


def format_instant(instant: int) -> str:
    """Warsaw time in ISO 8601, with milliseconds only where there are any."""
    precision = "milliseconds" if instant % SECOND else "seconds"
    return in_warsaw(instant).replace(tzinfo=None).isoformat(timespec=precision)


class Calendar:
    def __init__(self, holidays: Container[date]) -> None:
        self._holidays = holidays
        self.add_business_days = lru_cache(maxsize=1024)(self._add_business_days)

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < _SATURDAY and day not in self._holidays

    def _add_business_days(self, day: date, count: int) -> date:
        step = ONE_DAY if count > 0 else -ONE_DAY
        for _ in range(abs(count)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day
