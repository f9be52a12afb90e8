"""Which steps an instrument's timetable gives on which day (GC §3, NC §3)."""

from datetime import date, timedelta

from engine.calendar import ONE_DAY, Calendar, instant_on
from engine.rules import Listing, Step
from engine.state import PlannedStep, State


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


def plan_from(listing: Listing, state: State, calendar: Calendar, day: date) -> None:
    """Lays out the first trading day that is not before `day`."""
    day = max(day, listing.debut or day)
    while not (steps := steps_on(listing, calendar, day)) or state.changed_hours.get(day) == ():
        day += ONE_DAY
    times = state.changed_hours.get(day, ())
    if len(times) != len(steps):
        times = tuple(step.at for step in steps)
    state.day = day
    state.steps = [
        PlannedStep(instant_on(day, at), step.phase, step.auction)
        for at, step in zip(times, steps, strict=True)
    ]
