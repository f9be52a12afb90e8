"""Which steps an instrument's timetable gives on which day (GC §3, NC §3)."""

from datetime import date, time

from engine.rulebook.calendar import ONE_DAY, Calendar
from engine.rulebook.debt import record_date
from engine.rulebook.rules import Listing, Step

ChangedHours = dict[date, tuple[time, ...]]  # a cancelled day has no times


def steps_on(
    listing: Listing, calendar: Calendar, changed: ChangedHours, day: date
) -> tuple[Step, ...]:
    """Empty on a day that the timetable leaves out. Whether this day is cancelled is not asked."""
    timetable = listing.timetable
    if not _is_in_timetable(listing, calendar, day) or day < (listing.debut or day):
        return ()
    if timetable.debut_steps and is_debut_day(listing, calendar, changed, day):
        return timetable.debut_steps
    if timetable.auction_weekday is not None:
        # NC §3.7: the usual day, else the next trading day of the same week.
        late_by = day.weekday() - timetable.auction_weekday
        if late_by < 0 or _traded_between(listing, calendar, changed, day - late_by * ONE_DAY, day):
            return timetable.other_steps
    return timetable.steps


def times_of(steps: tuple[Step, ...], changed: ChangedHours, day: date) -> tuple[time, ...]:
    """One for each of that day's steps."""
    times = changed.get(day, ())
    return times if len(times) == len(steps) else tuple(step.at for step in steps)


def is_debut_day(listing: Listing, calendar: Calendar, changed: ChangedHours, day: date) -> bool:
    """The first day that really trades, from the date of the debut on (NC §3.2)."""
    if listing.debut is None or day < listing.debut:
        return False
    return not _traded_between(listing, calendar, changed, listing.debut, day)


def _is_in_timetable(listing: Listing, calendar: Calendar, day: date) -> bool:
    return calendar.is_business_day(day) and day.weekday() in listing.timetable.weekdays


def _traded_between(
    listing: Listing, calendar: Calendar, changed: ChangedHours, first: date, before: date
) -> bool:
    while first < before:
        if _is_in_timetable(listing, calendar, first) and changed.get(first) != ():
            return True
        first += ONE_DAY
    return False


def last_trading_day(listing: Listing, calendar: Calendar) -> date:
    if listing.series is not None:
        return min(listing.series.expiry, listing.last_day or date.max)
    if (maturity := listing.debt.maturity) is not None:  # BS §98.4
        last = last_day_settling_by(
            listing, calendar, record_date(listing.debt, calendar, maturity)
        )
        return min(last, listing.last_day or date.max)
    return listing.last_day or date.max


def last_day_settling_by(listing: Listing, calendar: Calendar, record_day: date) -> date:
    """NC §92a.1"""
    settles = calendar.add_business_days(record_day + ONE_DAY, -1)
    return calendar.add_business_days(settles, -listing.market.settlement_days)
