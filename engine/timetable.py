"""Which steps an instrument's timetable gives on which day (GC §3, NC §3)."""

from datetime import date, timedelta

from engine.calendar import ONE_DAY, SECOND, Calendar, instant_on
from engine.chance import draw
from engine.debt import record_date
from engine.rules import Listing, Step
from engine.state import PlannedStep, State
from engine.tape import Tape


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


def plan_from(listing: Listing, state: State, tape: Tape, day: date) -> None:
    """Lays out the first trading day that is not before `day`, if there is one."""
    day = max(day, listing.debut or day)
    while (
        not (steps := steps_on(listing, tape.calendar, day)) or state.changed_hours.get(day) == ()
    ):
        day += ONE_DAY
    times = state.changed_hours.get(day, ())
    if len(times) != len(steps):
        times = tuple(step.at for step in steps)
    state.day, state.steps = day, []
    state.ended = day > last_trading_day(listing, tape.calendar)
    for at, step in zip(times, steps, strict=True) if not state.ended else ():
        seconds = draw(*step.random_seconds, tape.seed, listing.symbol, day, step.at)
        time = instant_on(day, at) + seconds * SECOND
        state.steps.append(PlannedStep(time, step.phase, step.auction))
