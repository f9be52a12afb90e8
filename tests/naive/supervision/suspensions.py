"""Why trading is suspended. It resumes when no ground is left."""

from datetime import time

from ..schedule import business_day, is_business_day

BOARD, APPLICATION, ACTION = "the Board", "an application", "a corporate action"
SPLIT, INSTALMENT, INTEREST_TABLE = "a split", "an instalment", "an interest table"
TABLES_DUE = time(16, 30)  # NC §75.4


class Suspensions:
    def __init__(self, market):
        self.market = market
        self.by_board = None  # or whether it allows order entry
        self.applications = []  # those that hold trading up
        self.interest_days = set()  # the settlement dates that the issuer's table covers
        self.lacks_table = False
        self.days_lost_to_late_tables = set()

    def grounds(self, day=None):
        """Each with whether it allows order entry."""
        rules, day = self.market.rules, day or self.market.now.date()
        found = {} if self.by_board is None else {BOARD: self.by_board}
        if self.applications:  # GC §84.3
            found[APPLICATION] = True
        if day < rules.suspended_before:
            found[ACTION] = False
        if rules.unapplied_split:  # NC §101.4
            found[SPLIT] = False
        if rules.market == "newconnect":
            for record_date, _ in rules.instalments:  # NC §76.2-3
                if business_day(record_date, -2) <= day <= record_date:
                    found[INSTALMENT] = False
            if self.lacks_table or day in self.days_lost_to_late_tables:
                found[INTEREST_TABLE] = True
        return found

    def take_orders(self):
        return all(self.grounds().values())

    def table_covers(self, day):
        return not self.interest_days or business_day(day, 2) in self.interest_days

    def begin_day(self):
        self.lacks_table = not self.table_covers(self.market.now.date())

    def supply_table(self, days, schedule):
        """NC §75.2, §75.4"""
        today, lost = self.market.now.date(), self.days_lost_to_late_tables
        late = self.market.now.time() > TABLES_DUE or not is_business_day(today)
        last_day = schedule.trading_day_after(today) if late else today
        was_uncovered = last_day > schedule.day and not self.table_covers(last_day)
        self.interest_days |= set(days)
        if was_uncovered:
            lost.add(last_day)
        if self.lacks_table and self.table_covers(schedule.trading_day):
            self.lacks_table = False
            lost |= {today, last_day}
