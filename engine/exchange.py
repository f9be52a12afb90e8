"""The exchange: takes one command at a time, and answers with the events that it caused.

A command that is refused raises `Refusal` and changes nothing. Time moves only through
`run_next_due` and `advance`.

With a slice size, a command on many orders or instruments may leave work for `continue_work`. Until
that is done, time must not move, and no order may be entered that could trade where work waits.
"""

from collections.abc import Callable, Iterable
from datetime import date
from heapq import heappop
from typing import Final

from engine.admission_to_trading import follow_shares, list_instrument, list_successors
from engine.book.instrument import Instrument
from engine.day.market_making import observe_makers
from engine.forwards.follow_up import follow_up
from engine.model.causes import Reason, Refusal
from engine.model.commands import (
    Cancel,
    CancelMany,
    Cross,
    Enter,
    Indicate,
    Modify,
    Propose,
    Retract,
)
from engine.model.decisions import CancelOrders, Decide, Decision, ReinstateMember, SuspendMember
from engine.model.events import DayEnded, DayStarted, Event
from engine.model.order_details import OrderData, Origin
from engine.model.orders import Order
from engine.model.shared import Shared
from engine.model.state import InstrumentState
from engine.model.work import INSTRUMENT_COST, WHOLE_EXCHANGE, Steps
from engine.off_book import blocks, crosses, indications
from engine.rulebook.calendar import Calendar, date_of, instant_on
from engine.rulebook.rules import Listing
from engine.rulebook.vocabulary import Phase
from engine.supervision import market_wide, members
from engine.supervision.decision_table import carry_out
from engine.timers import wake_up
from engine.trading.auctions import uncross_at_last
from engine.trading.entry import enter
from engine.trading.halts import schedule_review
from engine.trading.modification import modify
from engine.trading.removals import Removal, cancel


class Exchange:
    def __init__(self, calendar: Calendar, now: int) -> None:
        self._shared: Final = Shared(calendar, now)
        self.clock: Final = self._shared.clock
        self.ids: Final = self._shared.ids
        self.orders: Final = self._shared.orders
        self.conditional: Final = self._shared.conditional
        self.markets: Final = self._shared.markets
        self.settings: Final = self._shared.settings
        self.events: Final = self._shared.events
        self.work: Final = self._shared.work
        self.instruments: dict[str, Instrument] = {}
        self.member_suspensions: list[SuspendMember] = []
        self.touched: list[Instrument] = []  # what the last command may have changed
        self.removed_by_decision: list[int] = []  # the ids, for the latest decision on members
        self.counting_for: str | None = None  # the member whose mass cancel is being counted
        self._was_open: bool | None = None  # before the step or the decision that is under way
        self._rights: list[Instrument] = []  # those that take terms from a share
        self.start_day(date_of(now))

    def instrument(self, symbol: str) -> Instrument:
        try:
            return self.instruments[symbol]
        except KeyError:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{symbol} is not listed here") from None

    def listed(self) -> list[Instrument]:
        """Without those whose last trading day is over."""
        return [each for each in self.instruments.values() if not each.schedule.ended]

    def enter(self, command: Enter) -> list[Event]:
        instrument = self._begin_for(command.symbol, command.origin, command.data)
        if (trigger := command.terms.trigger) is not None:
            self._check_watched(instrument, trigger.symbol)
        enter(instrument, command)
        return self._finish()

    def modify(self, command: Modify) -> list[Event]:
        order = self._live_order(command.order_id)
        modify(self._begin_for(order.symbol, command.origin, command.data), order, command)
        return self._finish()

    def cancel(self, command: Cancel) -> list[Event]:
        order = self._live_order(command.order_id)
        self._begin([self.instruments[order.symbol]])
        cancel(self.touched[0], order, command.cause)
        return self._finish()

    def cancel_many(
        self, command: CancelMany, report: Callable[[int], None] | None = None
    ) -> list[Event]:
        """`report` is told the number of orders before the first goes. No work may wait then."""

        def chosen(order: Order) -> bool:
            return (
                command.member in (None, order.origin.member)
                and command.session in (None, order.origin.session)
                and command.side in (None, order.side)
            )

        instruments = self._named(command.symbols)
        removal = Removal(
            chosen, command.cause, make_local=command.make_local, counted=command.counted
        )
        self._begin_slice()
        if report is None:
            removal.begin(instruments)
        else:
            self.counting_for = command.member
            self.work.do(WHOLE_EXCHANGE, self._count(removal.count(instruments, report)))
        return self._finish_slice()

    def cross(self, command: Cross) -> list[Event]:
        datas = (leg.data for leg in command.legs)
        crosses.cross(self._begin_for(command.symbol, command.origin, *datas), command)
        return self._finish()

    def propose(self, command: Propose) -> list[Event]:
        datas = (leg.data for leg in command.legs)
        for offer in self.instrument(command.symbol).off_book.offers:
            if offer.id == command.link:  # NC §21: the intermediary's list stands as its orders
                self._begin_for(command.symbol, offer.intermediary, OrderData())
        blocks.propose(self._begin_for(command.symbol, command.origin, *datas), command)
        return self._finish()

    def indicate(self, command: Indicate) -> list[Event]:
        instrument = self._begin_for(command.symbol, command.origin, OrderData())
        indications.indicate(instrument, command)
        return self._finish()

    def retract(self, command: Retract) -> list[Event]:
        indications.retract(self._begin_for(command.symbol, command.origin), command)
        return self._finish()

    def decide(self, decision: Decision) -> list[Event]:
        self._begin_slice()
        match decision:
            case Decide():
                if decision.market:
                    decision = market_wide.for_present_day(decision, self._named(decision.symbols))
                self._decide_on_instruments(decision)
                market_wide.note_decision(self.markets, decision, self.instruments.values())
            case SuspendMember():
                instruments = self._named(decision.symbols)
                self._remove(members.suspend(self.member_suspensions, decision), instruments)
            case ReinstateMember():
                members.reinstate(self.member_suspensions, decision)
                self._remove(None, [])
            case CancelOrders():
                for order_id in decision.order_ids or ():
                    self._live_order(order_id)
                self._remove(members.cancel_orders(decision), self._named(decision.symbols))
        return self._finish_slice()

    def continue_work(self, symbol: str | None = None) -> list[Event]:
        """One slice: of one instrument's work, or of any."""
        self._begin_slice()
        self.work.resume(symbol)
        return self._finish_slice()

    def appoint_chairman(self, *, automatic: bool) -> None:
        if automatic != self.settings.auto_chairman:
            self.settings.auto_chairman = automatic
            for instrument in self.instruments.values():
                if instrument.trading.halt is not None and not instrument.trading.halt.basic:
                    schedule_review(instrument, instrument.trading.halt)

    def list_instruments(self, listings: Iterable[Listing]) -> list[Event]:
        self._begin([])
        with self.work.uncut():
            self.touched += [
                list_instrument(self.instruments, self._shared, each) for each in listings
            ]
            self._rights = [each for each in self.instruments.values() if each.listing.rights_of]
            follow_shares(self._rights, self.instruments, self.touched)
        return self._finish()

    def admit(self, listing: Listing) -> list[Event]:
        """Lists a new instrument while the others trade."""
        for other in self.instruments.values():
            if listing.symbol == other.symbol or "" != listing.isin == other.listing.isin:
                raise other.cannot("is listed already under this symbol or ISIN")
        self.list_instruments([listing])
        instrument = self.instruments[listing.symbol]
        instrument.announce(f"it is listed, and trades from {instrument.schedule.day}")
        return self.events.copy()

    def restore_instrument(self, listing: Listing, state: InstrumentState) -> Instrument:
        """As it was stored, but without its orders and trades."""
        instrument = self.instruments[listing.symbol] = Instrument(listing, state, self._shared)
        if listing.rights_of:
            self._rights.append(instrument)
        return instrument

    def forget_instrument(self, symbol: str) -> None:
        """It must have no live order."""
        del self.instruments[symbol]
        self.orders.keep_only([order for order in self.orders if order.symbol != symbol])

    def next_due(self) -> int:
        alarms = self.clock.alarms
        return min(alarms[0][0], self.midnight) if alarms else self.midnight

    def run_next_due(self) -> list[Event]:
        """Moves the time to `next_due` and does all that is due then."""
        clock = self.clock
        clock.now = max(clock.now, self.next_due())
        symbols = set()
        while clock.alarms and clock.alarms[0][0] <= clock.now:
            symbols.add(heappop(clock.alarms)[1])
        self._begin_slice()
        if clock.now >= self.midnight:
            self.start_day(date_of(clock.now))
            self.work.do(WHOLE_EXCHANGE, self.orders.forget_finished())
            self.events.append(DayStarted(self.day))
        self._was_open = self._any_open()
        for instrument in self._named(symbols & self.instruments.keys()):
            wake_up(instrument)
        return self._finish_slice()

    def advance(self, now: int) -> None:
        """Moves the time to an instant before `next_due`."""
        self.clock.now = max(self.clock.now, now)

    def start_day(self, day: date) -> None:
        self.day = day
        self.midnight = instant_on(self.clock.calendar.add_business_days(day, 1))

    def _begin(self, touched: list[Instrument]) -> None:
        self.touched = touched
        self.events.clear()

    def _begin_for(self, symbol: str, origin: Origin, *datas: OrderData) -> Instrument:
        instrument = self.instrument(symbol)
        if self.member_suspensions:
            for data in datas:
                members.check_not_suspended(self.member_suspensions, instrument, origin, data)
        self._begin([instrument])
        return instrument

    def _finish(self) -> list[Event]:
        for instrument in self.touched:  # in plain Python, `any` would add 1% to each request
            if instrument.is_followed:
                self._update_links_and_makers()
                break
        return self.events.copy()

    def _update_links_and_makers(self) -> None:
        if any(each.listing.is_linked for each in self.touched):
            follow_up(self.conditional, self.events, self.instruments, self.touched)
            list_successors(self.instruments, self._shared, self.touched)
        for instrument in self.touched:
            if instrument.days_listing().makers:
                observe_makers(instrument)

    def _check_watched(self, instrument: Instrument, symbol: str | None) -> None:
        """TGE §37.2(a)"""
        if symbol and self.instrument(symbol).listing.market.id != instrument.listing.market.id:
            text = f"an order can watch only an instrument of its own market, not {symbol}"
            raise Refusal(Reason.CONFLICTING_FIELDS, text)
        if symbol and symbol != instrument.symbol and self.instrument(symbol).schedule.ended:
            raise Refusal(Reason.CONFLICTING_FIELDS, f"{symbol} has had its last trading day")

    def _live_order(self, order_id: int) -> Order:
        order = self.orders.get(order_id)
        if order is None:
            raise Refusal(Reason.UNKNOWN_ORDER, f"there is no order {order_id}")
        if not order.remaining:
            raise Refusal(Reason.TOO_LATE, f"order {order_id} is already {order.status}")
        return order

    def _named(self, symbols: Iterable[str] | None) -> list[Instrument]:
        names = sorted(self.instruments if symbols is None else set(symbols))
        return [self.instrument(symbol) for symbol in names]

    def _begin_slice(self) -> None:
        self._begin([])
        self.work.begin_slice()

    def _finish_slice(self) -> list[Event]:
        self.touched += [self.instruments[symbol] for symbol in self.work.reached if symbol]
        if self._was_open is not None and not self.work.waiting:
            follow_shares(self._rights, self.instruments, self.touched)
            if self._was_open and not self._any_open():
                self.events.append(DayEnded(self.day))
            self._was_open = None
        return self._finish()

    def _count(self, steps: Steps) -> Steps:
        yield from steps
        self.counting_for = None

    def _remove(self, removal: Removal | None, instruments: list[Instrument]) -> None:
        self.removed_by_decision = []
        if removal is not None:
            self.removed_by_decision = removal.removed
            removal.begin(instruments)

    def _decide_on_instruments(self, command: Decide) -> None:
        """It is refused only if every instrument refuses, so no slice ends before one has not."""
        instruments, was_open = self._named(command.symbols), self._any_open()
        refusals: list[Refusal] = []
        for place, instrument in enumerate(instruments):
            if len(refusals) < place:
                instrument.do_in_slices(_decision_steps(command, instrument))
                continue
            self.work.reached[instrument.symbol] = None
            if (refusal := _carry_out(command, instrument)) is not None:
                refusals.append(refusal)
        if refusals and len(refusals) == len(instruments):
            raise refusals[0]
        self._was_open = was_open

    def _any_open(self) -> bool:
        return any(
            each.schedule.scheduled is not Phase.CLOSED for each in self.instruments.values()
        )


def _decision_steps(command: Decide, instrument: Instrument) -> Steps:
    _carry_out(command, instrument)
    yield INSTRUMENT_COST


def _carry_out(command: Decide, instrument: Instrument) -> Refusal | None:
    refused = None
    try:
        if text := carry_out(command.decision, instrument):
            instrument.announce(text)
        uncross_at_last(instrument)
    except Refusal as refusal:
        refused = refusal
    instrument.clock.wake(instrument.next_due(), instrument.symbol)
    return refused
