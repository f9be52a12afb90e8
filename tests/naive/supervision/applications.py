"""Applications to cancel the trades of an erroneous order. GC §75-84, NC §82-91, BS §102-108"""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from fractions import Fraction

from ..admission import require
from ..prices import DYNAMIC
from ..rules import percent_of
from ..timetables import AT_LAST
from . import amendments

TO_APPLY = timedelta(minutes=15)  # GC §78.1
TO_CONSENT = timedelta(minutes=30)  # GC §80.1
FOR_THE_CHAIRMAN, FOR_THE_BOARD = timedelta(minutes=10), timedelta(minutes=60)  # GC §81.1
TO_RESUME = timedelta(minutes=30)  # GC §84.3
OPEN, AGREED, DONE = "open", "agreed", "done"
REFUSED, LAPSED, WITHDRAWN = "refused", "lapsed", "withdrawn"


@dataclass(eq=False)
class Application:
    id: int
    trades: list
    filed: datetime
    due: datetime
    answers: dict
    stage: str = OPEN
    resumes_at: datetime | None = None
    board_has_ruled: bool = False

    @property
    def is_pending(self):
        return self.stage in (OPEN, AGREED)

    @property
    def parties(self):
        return {member for member, _ in self.sides}

    @property
    def sides(self):
        """As (member, trade), of the trades that still stand."""
        standing = [trade for trade in self.trades if not trade.cancelled]
        return [(order.member, trade) for trade in standing for order in trade.orders]

    def has_consent(self):
        """GC §77.1(3), §77.2"""
        agreeing = {member for member, consents in self.answers.items() if consents}
        sides = self.sides
        volume = sum(trade.quantity for _, trade in sides)
        agreed = sum(trade.quantity for member, trade in sides if member in agreeing)
        in_auctions = {member for member, trade in sides if trade.auction not in (None, AT_LAST)}
        majority = 2 * len(agreeing & self.parties) > len(self.parties)
        return majority and 10 * agreed >= 9 * volume and in_auctions <= agreeing


class Applications:
    def __init__(self, days):
        self.days, self.market = days, days.market
        self.last_id = 0
        self.today = []

    def begin_day(self):
        self.today = []

    def deadline(self, start, span):
        """None runs past midnight."""
        return min(start + span, datetime.combine(start.date(), time(23, 59, 59)))

    def apply(self, member, order_id, suspend):
        market, order = self.market, self.market.all_orders.get(order_id)
        require(order and order.member == member, "the member's own order")  # GC §78.4
        first = order.first_trade
        require(first and first.time.date() == market.now.date(), "a first trade today")
        own = [trade for trade in market.prices.trades if order in trade.orders]
        latest = [trade for trade in own if trade.id > order.trades_before]  # GC §51.3
        trades = self.to_cancel(order, latest) or self.to_cancel(order, own)
        require(trades, "an application in time, for a price beyond the range")
        self.last_id += 1
        due = self.deadline(market.now, TO_CONSENT)
        application = Application(self.last_id, trades, market.now, due, {member: True})
        self.today.append(application)
        if suspend:
            market.suspensions.applications.append(application)
            self.days.follow_suspensions()
        self.count_consents(application)

    def to_cancel(self, order, own):
        """None, unless these trades of the order give grounds. GC §76.1, §77.1(2), §78.1"""
        if not own or self.market.now > own[0].time + TO_APPLY:
            return None
        since = min(order.trades_before, own[0].id - 1)
        trades = [trade for trade in self.market.prices.trades if trade.id > since]
        if any(other.is_pending and set(other.trades) & set(trades) for other in self.today):
            return None
        centre, distance = self.no_cancellation_range(own[0])
        beyond = (abs(each.price - centre) > distance for each in following_from(order, trades))
        return trades if any(beyond) else None

    def no_cancellation_range(self, first):
        """As (centre, distance). GC §83, BS §103"""
        prices, rules = self.market.prices, self.market.rules
        before = [trade.price for trade in prices.trades if trade.id < first.first_of_run]
        centre = before[-1] if before else prices.now.previous_close
        if rules.market == "bondspot":
            width, distance = prices.widths.in_force(DYNAMIC), rules.dynamic_distance(centre)
            if width and width.percent:
                distance = percent_of(centre, width.percent)
            return centre, distance * Fraction(3, 2)
        return centre, Fraction(centre, 10)

    def find(self, id, *stages):
        found = [each for each in self.today if each.id == id and each.stage in stages]
        require(found, "an application at that stage")
        return found[0]

    def answer(self, id, member, consent):
        application = self.find(id, OPEN)
        require(member in application.parties - application.answers.keys(), "a party yet to answer")
        application.answers[member] = consent
        self.count_consents(application)

    def count_consents_again(self):
        for application in self.today:
            if application.stage == OPEN:
                self.count_consents(application)

    def count_consents(self, application):
        if application.has_consent():
            application.stage = AGREED
            application.due = self.deadline(self.market.now, FOR_THE_CHAIRMAN)
            if self.days.automatic_chairman:
                self.end(application, DONE)

    def extend(self, id, seconds):
        application = self.find(id, OPEN)
        application.due = self.deadline(application.due, timedelta(seconds=seconds))

    def withdraw(self, id):
        self.end(self.find(id, OPEN, AGREED), WITHDRAWN)

    def rule(self, id, cancel, by_board):
        if by_board:  # GC §77.5
            application = self.find(id, OPEN, AGREED, LAPSED, REFUSED)
            require(not application.board_has_ruled, "the Board's first ruling")  # GC §81.1
            require(self.market.now <= application.filed + FOR_THE_BOARD, "a decision in time")
            application.board_has_ruled = True
        else:
            application = self.find(id, AGREED) if cancel else self.find(id, OPEN, AGREED)
        self.end(application, DONE if cancel else REFUSED)
        self.count_consents_again()

    def end(self, application, stage):
        market = self.market
        application.stage, application.resumes_at = stage, market.now + TO_RESUME
        market.seen.append(f"applications {stage}")
        for trade in application.trades if stage == DONE else ():
            if not trade.cancelled:
                market.events.append(amendments.cancel(trade))
        self.days.after_amendments()

    def next_due(self):
        moments = [each.due for each in self.today if each.is_pending]
        moments += [each.resumes_at for each in self.market.suspensions.applications]
        return min((moment for moment in moments if moment), default=None)

    def run_due(self):
        now, suspensions = self.market.now, self.market.suspensions
        for application in self.today:
            if application.is_pending and application.due == now:  # GC §81.2
                self.end(application, DONE if application.stage == AGREED else LAPSED)
        holding = suspensions.applications
        suspensions.applications = [each for each in holding if each.resumes_at != now]
        self.days.follow_suspensions()


def following_from(order, trades):
    """Its own, and those of the stops that it set off. GC §77.1(2)"""
    found = []
    for trade in trades:
        triggers = [each.triggered_by for each in trade.orders if each.triggered_by]
        if order in trade.orders or any(same_price(a, b) for a in triggers for b in found):
            found.append(trade)
    return found


def same_price(one, other):
    """All the orders that trade in an auction make its price."""
    return one is other or (one.auction and one.first_of_run == other.first_of_run)
