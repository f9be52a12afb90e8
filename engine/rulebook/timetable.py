"""Which steps an instrument's timetable gives on which day (GC §3, NC §3)."""

from datetime import date, timedelta

from engine.rulebook.calendar import ONE_DAY, Calendar
from engine.rulebook.debt import record_date
from engine.rulebook.rules import Listing, Step


def steps_on(listing: Listing, calendar: Calendar, day: date) -> tuple[Step, ...]:
    """Empty on a day without trading."""
    timetable = listing.timetable
    if not calendar.is_business_day(day) or day.weekday() not in timetable.weekdays:
        return ()
    if listing.debut is not None and day < listing.debut:
        return ()
    if day == listing.debut and timetable.debut_steps:
        return timetable.debut_steps
    if timetable.auction_weekday is not None:
        # NC §3.7: the usual day, else the next business day of the same week.
        late_by = day.weekday() - timetable.auction_weekday
        passed = (day - timedelta(days=days) for days in range(1, late_by + 1))
        if late_by < 0 or any(map(calendar.is_business_day, passed)):
            return timetable.other_steps
    return timetable.steps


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
