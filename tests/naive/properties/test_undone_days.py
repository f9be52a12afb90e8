"""Two exchanges get the same decisions. One also gets orders, whose trades are all undone."""

from datetime import date
from random import Random

import pytest

from engine.model import decisions
from engine.model.events import TradeAmended, Traded
from engine.model.procedures import ActionKind, CorporateAction
from marketdata.status import status_of
from tests.engine.market import TUESDAY, Book, buy, scaled, sell

TODAY = date.fromisoformat(TUESDAY)
BOND = {"class": "bond", "nominal": "100"}
INSTRUMENTS = {
    "GC share": {"market": "globalconnect"},
    "NC share": {"market": "newconnect"},
    "NC debut": {"market": "newconnect", "debut": TODAY},
    "NC single price": {"market": "newconnect", "trading_system": "single-price-twice"},
    "NC bond": {"market": "newconnect", **BOND},
    "BS bond": {"market": "bondspot", **BOND},
    "TGE series": {"market": "tge-rtpm", "symbol": "F-OZE_05-27"},
}
MOMENTS = ("08:10", "08:40", "10:00", "11:10", "12:00", "13:20", "14:10", "16:55", "17:02", "17:10")
# A reference price set in a halt at the opening counts as set before it, and only orders cause one.
BEFORE_THE_OPENING = MOMENTS[:2]


class Twins:
    def __init__(self, random, keys):
        self.random, self.standing, self.made = random, [], 0
        self.busy, self.quiet = (Book("07:00", reference="100.00", **keys) for _ in range(2))

    def note_trades(self):
        made = [event.trade.id for event in self.busy.events if type(event) is Traded]
        self.standing += made
        self.made += len(made)
        self.busy.events = []

    def at(self, moment):
        self.busy.at(moment)
        self.quiet.at(moment)
        self.note_trades()

    def decide(self, moment):
        choice = self.random.choice
        kind = choice((ActionKind.CASH_DIVIDEND, ActionKind.SPLIT, ActionKind.BONUS_SHARES))
        options = [
            decisions.SetCollarWidth(scaled(choice(("4", "30"))), choice((None, date(2027, 1, 7)))),
            decisions.ScheduleAction(CorporateAction(kind, TODAY, scaled("1"), 1, choice((2, 3)))),
        ]
        if moment in (*BEFORE_THE_OPENING, MOMENTS[-1]):
            options += 2 * [decisions.MoveReference(scaled(choice(("50", "95", "104"))))]
        decision = choice(options)
        self.busy.decide(decision)
        self.note_trades()
        self.quiet.decide(decision)

    def trade(self):
        """Often beyond a collar. Both orders are alike, so that neither is left to rest."""
        prices = self.busy.instrument.prices
        percent = self.random.choice((100, 100, 101, 99, 104, 93, 107, 125))
        price = str((prices.statistics.last or prices.reference) * percent // 10_000 / 100)
        for order in (sell, buy):
            self.busy.enter(order(10, at=price, confirmed=True, by=order.__name__))
            self.note_trades()

    def undo(self):
        while self.standing:
            trade_id = self.standing.pop(self.random.randrange(len(self.standing)))
            self.busy.decide(decisions.CancelTrade(trade_id))
            assert any(type(event) is TradeAmended for event in self.busy.events), self.busy.refusal
            self.note_trades()

    def shown(self):
        return [
            (status_of(each.instrument), each.instrument.prices.statistics)
            for each in (self.busy, self.quiet)
        ]


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_day_whose_trades_are_all_undone_ends_as_one_with_none(name):
    made = 0
    for seed in range(25):
        random = Random(seed)
        twins = Twins(random, INSTRUMENTS[name])
        for moment in MOMENTS:
            twins.at(moment)
            if random.random() < 0.2 and moment != "17:02":
                twins.decide(moment)
            if random.random() < 0.15:
                twins.undo()
            if random.random() < 0.6:
                twins.trade()
        twins.undo()
        busy, quiet = twins.shown()
        assert busy == quiet, f"seed {seed}, after the close"
        twins.busy.run(twins.busy.exchange.decide, decisions.CancelOrders())
        twins.at("2027-01-07 08:30")
        busy, quiet = twins.shown()
        assert busy == quiet, f"seed {seed}, the next morning"
        made += twins.made
    assert made > 25
