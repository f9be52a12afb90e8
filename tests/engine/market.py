"""One instrument under a real rulebook file, and a short way to write orders and events."""

from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path

import pytest
from msgspec.structs import replace

from engine.exchange import Exchange
from engine.model import events
from engine.model.causes import Cause, Reason, Refusal
from engine.model.commands import Cancel, Enter, Modify
from engine.model.decisions import Decide
from engine.model.order_details import NO_DATA, Origin
from engine.model.orders import Terms
from engine.rulebook.calendar import date_of, instant_of
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import OrderType, Side, Status, Validity
from marketdata.views import top_and_tov
from vistula.settings.listings import Rulebooks, build_listing
from vistula.settings.venue_file import InstrumentTable
from vistula.venue.clock import warsaw_calendar

TUESDAY = "2027-01-05"  # the 6th is a holiday, so the next trading day is Thursday the 7th
RULEBOOKS = Rulebooks(Path())
ASKED = Cause(Reason.CANCELLED, "at the member's request")
KILLED = Cause(Reason.KILLED, "at the member's request")
on_both = pytest.mark.parametrize("market", ["globalconnect", "newconnect"])


def scaled(text):
    return None if text is None else int(Decimal(text) * 10_000)


def text(price):
    return None if price is None else format_price(price)


def instant(moment, today=TUESDAY):
    """From `09:05` or `2027-01-07 09:05`, in Warsaw."""
    if moment[2] == ":":
        return instant_of(datetime.combine(date.fromisoformat(today), time.fromisoformat(moment)))
    return instant_of(datetime.fromisoformat(moment))


def listing(market="globalconnect", reference="10.00", **keys):
    keys = {"symbol": "ACME", "market": market, "reference_price": reference, **keys}
    if "liquidity_band" not in keys:
        keys.setdefault("tick", "0.01")
    table = InstrumentTable.model_validate({k: v for k, v in keys.items() if v is not None})
    return build_listing(table, RULEBOOKS)


def terms(quantity, at=None, kind=None, valid="Day", stop=None, until=None, **conditions):
    if kind is None:
        kind = ("MO", "limit", "stop-loss", "stop-limit")[(at is not None) + 2 * (stop is not None)]
    expiry = {}
    if until is not None and len(until) == len(TUESDAY) and "-" in until:
        valid, expiry = "GTD", {"expire_date": date.fromisoformat(until)}
    elif until is not None:
        valid, expiry = "GTT", {"expire_time": instant(until)}
    return Terms(
        OrderType(kind), quantity, scaled(at), Validity(valid), scaled(stop), **expiry, **conditions
    )


def order(side, *args, by="A", data=NO_DATA, confirmed=False, symbol="ACME", **keys):
    origin = by if isinstance(by, Origin) else Origin(by, by)
    return Enter(origin, b"ID", symbol, Side(side), terms(*args, **keys), data, confirmed)


def buy(*args, **keys):
    return order("buy", *args, **keys)


def sell(*args, **keys):
    return order("sell", *args, **keys)


def accepted(order_id):
    return ("accepted", order_id)


def replaced(order_id):
    return ("replaced", order_id)


def restated(order_id, at=None):
    return ("restated", order_id, at)


def cancelled(order_id, cause):
    return ("cancelled", order_id, cause)


def expired(order_id):
    return ("expired", order_id)


def trade(quantity, at, buy, sell):
    return ("trade", quantity, at, buy, sell)


def phase(name):
    return ("phase", name)


def refused(reason):
    return [("refused", reason)]


def summarise(happened):
    summary = []
    for event in happened:
        match event:
            case events.Accepted():
                summary.append(accepted(event.order.id))
            case events.Replaced():
                summary.append(replaced(event.order.id))
            case events.Restated(order=now):
                price = now.price if now.terms.type is OrderType.PEG else now.terms.limit
                summary.append(restated(now.id, text(price)))
            case events.Removed(order=gone) if gone.status is Status.EXPIRED:
                summary.append(expired(gone.id))
            case events.Removed():
                summary.append(cancelled(event.order.id, event.cause.reason))
            case events.Traded(trade=made):
                summary.append(trade(made.quantity, text(made.price), made.buy_id, made.sell_id))
            case events.PhaseChanged():
                summary.append(phase(event.phase))
    return summary


class Book:
    """Orders are numbered from 1 as they are accepted."""

    def __init__(self, start, orders=(), chairman="auto", seed=1, **keys):
        self.exchange = Exchange(warsaw_calendar(), instant(start))
        self.exchange.settings.seed = seed
        self.exchange.appoint_chairman(automatic=chairman == "auto")
        first = listing(**keys)
        self.exchange.list_instruments([first])
        self.symbol = first.symbol
        self.events = []  # of the last command, in full
        self.refusal = None
        for each in orders:
            assert self.enter(each)[0][0] == "accepted", self.refusal

    @property
    def instrument(self):
        return self.exchange.instruments[self.symbol]

    def run(self, method, command):
        try:
            self.events = method(command)
        except Refusal as refusal:
            self.refusal = str(refusal)
            return refused(refusal.reason)
        return summarise(self.events)

    def enter(self, command):
        if command.symbol == "ACME":
            command = replace(command, symbol=self.symbol)
        return self.run(self.exchange.enter, command)

    def modify(self, order_id, *args, confirmed=False, **keys):
        known = self.exchange.orders[order_id]
        command = Modify(
            known.origin, b"NEW", order_id, terms(*args, **keys), known.data, confirmed
        )
        return self.run(self.exchange.modify, command)

    def cancel(self, order_id):
        return self.run(self.exchange.cancel, Cancel(order_id, ASKED))

    def decide(self, decision):
        return self.run(self.exchange.decide, Decide((self.symbol,), decision))

    def at(self, moment):
        """Moves the clock, and gives all that happened on the way."""
        target = instant(moment, str(date_of(self.exchange.clock.now)))
        self.events = []
        while self.exchange.next_due() <= target:
            self.events += self.exchange.run_next_due()
        self.exchange.advance(target)
        return summarise(self.events)

    def queue(self, side):
        """As (order, quantity shown, price), in priority order."""
        orders = self.instrument.side(Side(side)).orders()
        return [(each.id, each.visible, text(each.price or None)) for each in orders]

    def ids(self, side):
        return [order_id for order_id, _, _ in self.queue(side)]

    @property
    def top(self):
        entry = top_and_tov(self.instrument)
        return entry and (text(entry.price), entry.size)

    @property
    def collars(self):
        return text(self.instrument.prices.lower_collar), text(self.instrument.prices.upper_collar)

    @property
    def reference(self):
        return text(self.instrument.prices.reference)


def call(**keys):
    return Book("08:30", **keys)


def continuous(**keys):
    return Book("10:00", **keys)


def opening(book):
    """Runs the opening auction, at whichever time the market holds it."""
    return book.at("09:05" if book.instrument.listing.market.id == "globalconnect" else "09:00")
