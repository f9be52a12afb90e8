"""What the comparison does otherwise for the forward market, which has several series."""

from msgspec.structs import replace

from engine.rulebook import vocabulary
from engine.rulebook.calendar import instant_of
from engine.rulebook.rules import MakerTerms, SpreadBand
from tests.engine.market import listing, scaled

from ..commands import Cancel, Modify, Wait
from ..comparison import (
    Comparison,
    by_subject,
    compare_prices,
    figures_of,
    in_engine_words,
)
from ..driver import Driver, engine_terms
from ..orders import BUY, SELL
from ..prices import figures
from ..properties.invariants import positions_of
from ..properties.mismatch import same
from ..rules import ONE
from ..supervision.commands import Decide
from ..timetables import CLOSED, HALTED
from .chairman import ForwardChairman
from .commands import Enter, Kill
from .days import ForwardDays


class ForwardComparison(Comparison):
    def open(self, setup):
        references, chairman = [scaled(each) for each in setup.keys], setup.automatic_chairman
        self.days = ForwardDays(references, setup.start, chairman, self.draws_higher)
        self.chairman = ForwardChairman(self.days)
        terms = [MakerTerms(each, 50, 0, 1, (SpreadBand(points=ONE),)) for each in setup.makers]
        listings = []
        for series, reference in zip(self.days.market.listed, setup.keys, strict=True):
            series.most_contracts, series.makers = setup.cap, setup.makers
            keys = {"symbol": series.symbol, "max_order_volume": setup.cap}
            listings.append(replace(listing("tge-rtpm", reference, **keys), makers=tuple(terms)))
        self.driver = Driver(setup, listings)

    def draws_higher(self, symbol):
        return self.driver.draws.get((symbol, instant_of(self.model.now)), False)

    def phase_met(self, command):
        symbols = getattr(command, "symbols", ())
        named = [series for series in self.model.listed if series.symbol in symbols]
        if not named and symbols:
            return "expired"
        phase = (named or self.model.listed)[0].phase
        return "intraday halt" if phase == HALTED else phase

    def carry_out(self, command):
        match command:
            case Enter():
                self.model.enter(*command)
            case Modify(order_id, terms, _, account):
                self.model.modify(order_id, terms, account)
            case Cancel():
                self.model.cancel(*command)
            case Kill():
                self.model.kill(*command)
            case Decide():
                self.chairman.decide(*command)
            case Wait(until):
                self.days.advance(until)

    def in_engine_words(self, event):
        return event[0], *in_engine_words(event[1:])

    def compare_events(self, command, expected, refusal, happened):
        if type(command) is Kill:  # a refusal is as good as doing nothing
            happened = happened or []
        self.counts["self-trades refused"] += "self-trade" in str(refusal)
        super().compare_events(command, expected, refusal, happened)

    def order_that_matters(self, command):
        if type(command) in (Wait, Kill):  # no rule says which series goes first
            return lambda event: event[0]
        return by_subject if type(command) is Decide else lambda event: 0

    def compare_state(self):
        exchange = self.driver.exchange
        listed = [instrument.symbol for instrument in exchange.listed()]
        same("the series listed", [series.symbol for series in self.model.listed], listed)
        for series in self.model.expired[-1:] + self.model.listed:
            self.compare_accounts(series, exchange.instruments[series.symbol])
        for series in self.model.listed:
            self.compare_book(series, exchange.instruments[series.symbol])

    def compare_accounts(self, series, instrument):
        price, method = series.settlement or (None, None)
        day = instrument.prices.statistics
        got = day.settlement, day.settlement_method
        same("settlement price and method", (price, method and int(method[0])), got)
        trades = series.trades
        closing = trades[-1].price if trades and series.phase == CLOSED else None
        same("figures", figures(trades, closing), figures_of(instrument))
        got = {(member, each.decode()): n for (member, each), n in positions_of(instrument).items()}
        same("net positions", series.positions, got)

    def compare_book(self, series, instrument):
        status, top, _, live = self.driver.invariants.published[series.symbol]
        compare_prices(series, status)
        for side in (BUY, SELL):
            resting = instrument.side(vocabulary.Side(side)).orders()
            same(
                f"the {side} side as (order, shown, price)",
                [(each.id, each.remaining, each.terms.limit) for each in series.queue(side)],
                [(each.id, each.visible, each.price) for each in resting],
            )
        same(
            "live orders as (order, terms, remaining)",
            [(each.id, engine_terms(each.terms), each.remaining) for each in series.orders],
            [(each.id, each.terms, each.remaining) for each in live],
        )
        self.driver.draws[series.symbol, instant_of(self.model.now)] = (
            instrument.trading.highest_on_tie
        )
        gathers = series.phase == HALTED or (series.suspension and series.phase != CLOSED)
        same("TOP and TOV", self.days.halting_price(series) if gathers else None, top)
