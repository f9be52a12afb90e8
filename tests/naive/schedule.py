"""The calendar, and one instrument's way through its days' steps."""

from datetime import date, datetime, timedelta

from .admission import require
from .timetables import CLOSED

DAY = timedelta(days=1)
SATURDAY = 5
HOLIDAYS = frozenset(
    date.fromisoformat(day)
    for day in ("2027-01-06", "2027-01-13", "2027-01-14", "2027-01-15", "2027-01-22", "2028-01-06")
)


def is_business_day(day):
    return day.weekday() < SATURDAY and day not in HOLIDAYS


def business_day(day, count):
    """So many business days later, or earlier."""
    for _ in range(abs(count)):
        day += DAY if count > 0 else -DAY
        while not is_business_day(day):
            day += DAY if count > 0 else -DAY
    return day


class Schedule:
    """A step is (moment, auction held first or None, phase that follows)."""

    def __init__(self, usual_steps, random_period=lambda day, auction: timedelta()):
        self.random_period = random_period
        self.usual_steps = usual_steps
        self.changed_hours = {}  # no times cancel the day
        self.delays = {}  # by day, the earliest moment of its first step
        self.day = None  # the latest to have begun
        self.phase = CLOSED
        self.closed_at = None
        self.steps_left = []

    def start(self, now):
        steps = self.steps(now.date())
        begun = [phase for moment, _, phase in steps if moment <= now]
        self.day = now.date() if begun else now.date() - DAY
        if begun:
            self.phase, self.steps_left = begun[-1], steps[len(begun) :]

    def is_cancelled(self, day):
        return self.changed_hours.get(day) == ()

    def steps(self, day):
        steps = [] if self.is_cancelled(day) else self.usual_steps(day)
        if len(times := self.changed_hours.get(day, ())) == len(steps):
            steps = [
                (datetime.combine(day, at), *step[1:])
                for at, step in zip(times, steps, strict=True)
            ]
        steps = [
            (at + self.random_period(day, auction), auction, phase) for at, auction, phase in steps
        ]
        return not_before(steps, self.delays.get(day, datetime.min))

    def trading_day_after(self, day):
        day += DAY
        while not self.steps(day):
            day += DAY
        return day

    @property
    def coming_steps(self):
        return self.steps_left or self.steps(self.trading_day_after(self.day))

    @property
    def next_step(self):
        return self.coming_steps[0]

    @property
    def trading_day(self):
        """The one under way; while closed, the next."""
        return self.next_step[0].date()

    def take_step(self):
        (moment, auction, self.phase), *self.steps_left = self.coming_steps
        self.day = moment.date()
        if self.phase == CLOSED:
            self.close(moment)
        return auction

    def close(self, now):
        self.phase, self.steps_left, self.closed_at = CLOSED, [], now

    def delay(self, seconds):
        """GC §3.2-3, §6.2"""
        moment = self.next_step[0]
        later = moment + timedelta(seconds=seconds)
        require(later.date() == moment.date(), "a delay within the day")
        if self.steps_left:
            self.steps_left = not_before(self.steps_left, later)
        else:
            self.delays[moment.date()] = later

    def change_hours(self, now, day, times, usual):
        """GC §3.4, §4"""
        require(day > self.day and day >= self.trading_day, "a day that has not begun")
        require(usual, "a trading day")
        if times:
            require(len(times) == len(usual), "a time for each step")
            require(list(times) == sorted(set(times)), "rising times")
            require(datetime.combine(day, times[0]) > now, "times to come")
        self.changed_hours[day] = times
        self.delays.pop(day, None)


def not_before(steps, earliest):
    return [(max(moment, earliest), auction, phase) for moment, auction, phase in steps]
