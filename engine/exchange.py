"""The exchange: takes one command at a time, and answers with the events that it caused.

A command that is refused raises `Refusal` and changes nothing. Time moves only through
`run_next_due` and `advance`.
"""

from collections.abc import Callable, Iterable
from datetime import date
from heapq import heappop

from engine.calendar import Calendar, date_of, instant_on
from engine.chairman import carry_out
from engine.commands import Cancel, CancelMany, Enter, Modify
from engine.decisions import CancelOrders, Decide, Decision, ReinstateMember, SuspendMember
from engine.entry import enter
from engine.events import Announced, DayEnded, DayStarted, Event, Listed
from engine.forwards import follow_up
from engine.halts import schedule_review
from engine.instrument import Instrument
from engine.listings import needs_safe_point, take_listing
from engine.members import check_not_suspended, covers
from engine.modification import modify
from engine.orders import Order, Status
from engine.placing import settle
from engine.refusals import Reason, Refusal
from engine.rules import Listing, Phase
from engine.schedule import plan_day, run_due
from engine.series import next_series
from engine.state import State
from engine.tape import Tape


class Exchange:
    def __init__(self, calendar: Calendar, now: int) -> None:
        self.tape = Tape(calendar, now)
        self.instruments: dict[str, Instrument] = {}
        self.orders: dict[int, Order] = {}  # the live ones, and those finished today
        self.last_order_id = 0
        self.member_suspensions: list[SuspendMember] = []
        self.touched: list[Instrument] = []  # what the last command may have changed
        self.day = date_of(now)
        self._midnight = self._next_midnight()

    def instrument(self, symbol: str) -> Instrument:
        try:
            return self.instruments[symbol]
        except KeyError:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{symbol} is not listed here") from None

    def listed(self) -> list[Instrument]:
        """Without those whose last trading day is over."""
        return [each for each in self.instruments.values() if not each.state.ended]

    def enter(self, command: Enter) -> list[Event]:
        instrument = self.instrument(command.symbol)
        if self.member_suspensions:
            check_not_suspended(self.member_suspensions, instrument, command.origin, command.data)
        if command.terms.trigger is not None:
            self._check_watched(instrument, command.terms.trigger.symbol)
        self._begin([instrument])
        order = enter(instrument, command, self.last_order_id + 1)
        self.last_order_id = order.id
        self.orders[order.id] = order
        return self._finish() if instrument.listing.market.links_instruments else self.tape.events

    def modify(self, command: Modify) -> list[Event]:
        order = self._live_order(command.order_id)
        instrument = self.instruments[order.symbol]
        check_not_suspended(self.member_suspensions, instrument, command.origin, command.data)
        self._begin([instrument])
        modify(instrument, order, command)
        return self._finish()

    def cancel(self, command: Cancel) -> list[Event]:
        order = self._live_order(command.order_id)
        instrument = self.instruments[order.symbol]
        self._begin([instrument])
        instrument.remove(order, Status.CANCELLED, command.cause)
        settle(instrument)
        return self._finish()

    def cancel_many(self, command: CancelMany) -> list[Event]:
        def chosen(order: Order) -> bool:
            return (
                command.member in (None, order.origin.member)
                and command.session in (None, order.origin.session)
                and command.side in (None, order.side)
            )

        return self._cancel_where(command.symbols, chosen, command.cause, None, command.make_local)

    def decide(self, decision: Decision) -> list[Event]:
        match decision:
            case Decide():
                return self._decide_on_instruments(decision)
            case SuspendMember():
                events = self._cancel_where(
                    decision.symbols,
                    lambda order: (
                        decision.cancel_orders
                        and covers(decision, order.symbol, order.origin, order.data)
                    ),
                    "MEMBER_SUSPENDED: its orders lapse with the suspension",
                    "member_suspension",
                )
                self.member_suspensions.append(decision)
                return events
            case ReinstateMember():
                who = (decision.member, decision.client)
                others = [
                    each for each in self.member_suspensions if (each.member, each.client) != who
                ]
                if len(others) == len(self.member_suspensions):
                    raise Refusal(Reason.DECISION_NOT_POSSIBLE, "there is no such suspension")
                self.member_suspensions = others
                return self._begin([])
            case CancelOrders():
                code = "KILLED" if decision.make_local else "CANCELLED_BY_EXCHANGE"
                ids = {self._live_order(order_id).id for order_id in decision.order_ids or ()}
                return self._cancel_where(
                    decision.symbols,
                    lambda order: (
                        decision.member in (None, order.origin.member)
                        and (decision.order_ids is None or order.id in ids)
                    ),
                    f"{code}: by the exchange's decision",
                    "kill" if decision.make_local else "cancel_orders",
                    decision.make_local,
                )

    def appoint_chairman(self, *, automatic: bool) -> list[Event]:
        if automatic != self.tape.auto_chairman:
            self.tape.auto_chairman = automatic
            for instrument in self.instruments.values():
                if instrument.state.halt is not None and not instrument.state.halt.basic:
                    schedule_review(instrument, instrument.state.halt)
        return self._begin([])

    def list_instruments(self, listings: Iterable[Listing]) -> list[Event]:
        """Lists each in the phase that its timetable gives, or changes its terms.

        A change that cannot be made under live orders or the day's trades waits for the close.
        """
        self._begin([])
        for listing in listings:
            instrument = self.instruments.get(listing.symbol) or self._add(listing)
            state = instrument.state
            self.touched.append(instrument)
            self.tape.events.append(Listed(listing.symbol))
            if state.steps and not needs_safe_point(instrument.listing, listing):
                take_listing(instrument, listing)
                continue
            state.next_listing = listing
            if state.statistics.last is None and not instrument.live_orders():
                state.scheduled, state.halt = Phase.CLOSED, None
                plan_day(instrument, date_of(self.tape.now))
            elif state.scheduled is Phase.CLOSED:
                plan_day(instrument, state.day)
            run_due(instrument)
        return self._finish()

    def delist(self, symbol: str) -> list[Event]:
        events = self._cancel_where(
            (symbol,), lambda order: True, "DELISTED: the instrument has left the market", None
        )
        del self.instruments[symbol]
        self.orders = {id: order for id, order in self.orders.items() if order.symbol != symbol}
        return events

    def next_due(self) -> int:
        alarms = self.tape.alarms
        return min(alarms[0][0], self._midnight) if alarms else self._midnight

    def run_next_due(self) -> list[Event]:
        """Moves the time to `next_due` and does all that is due then."""
        tape = self.tape
        tape.now = max(tape.now, self.next_due())
        symbols = set()
        while tape.alarms and tape.alarms[0][0] <= tape.now:
            symbols.add(heappop(tape.alarms)[1])
        due = [self.instruments[symbol] for symbol in sorted(symbols & self.instruments.keys())]
        self._begin(due)
        if tape.now >= self._midnight:
            self.start_day(date_of(tape.now))
            self.orders = {id: order for id, order in self.orders.items() if order.remaining}
            self.tape.events.append(DayStarted(self.day))
        was_open = self._any_open()
        for instrument in due:
            run_due(instrument)
        if was_open and not self._any_open():
            self.tape.events.append(DayEnded(self.day))
        return self._finish()

    def advance(self, now: int) -> None:
        """Moves the time to an instant before `next_due`."""
        self.tape.now = max(self.tape.now, now)

    def start_day(self, day: date) -> None:
        self.day = day
        self._midnight = self._next_midnight()

    def _next_midnight(self) -> int:
        return instant_on(self.tape.calendar.add_business_days(self.day, 1))

    def _begin(self, touched: list[Instrument]) -> list[Event]:
        self.touched = touched
        events: list[Event] = []
        self.tape.events = events
        return self._finish()

    def _finish(self) -> list[Event]:
        if any(each.listing.market.links_instruments for each in self.touched):
            follow_up(self.tape, self.instruments, self.orders, self.touched)
            for instrument in self.touched:  # it grows, should a successor have expired too
                if (
                    instrument.listing.series
                    and instrument.state.ended
                    and not instrument.state.succeeded
                ):
                    instrument.state.succeeded = True
                    self._list_successor(instrument)
        return self.tape.events

    def _list_successor(self, expired: Instrument) -> None:
        listing = next_series(self.instruments.values(), expired.listing)
        instrument = self._add(listing)
        plan_day(instrument, max(expired.state.day, date_of(self.tape.now)))
        run_due(instrument)
        self.touched.append(instrument)
        self.tape.events.append(Listed(listing.symbol))
        text = (
            f"{expired.symbol} has expired, and {listing.symbol} trades from {instrument.state.day}"
        )
        self.tape.events.append(Announced(text, text, (expired.symbol, listing.symbol)))

    def _add(self, listing: Listing) -> Instrument:
        today, price = date_of(self.tape.now), listing.reference_price
        debut = listing.debut is not None and listing.debut >= today
        instrument = Instrument(listing, State(today, price, price, debut), self.tape)
        self.instruments[listing.symbol] = instrument
        return instrument

    def _check_watched(self, instrument: Instrument, symbol: str | None) -> None:
        """TGE §37.2(a)"""
        if symbol and self.instrument(symbol).listing.market.id != instrument.listing.market.id:
            text = f"an order can watch only an instrument of its own market, not {symbol}"
            raise Refusal(Reason.CONFLICTING_FIELDS, text)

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

    def _cancel_where(
        self,
        symbols: Iterable[str] | None,
        chosen: Callable[[Order], bool],
        cause: str,
        rule: str | None,
        make_local: bool = False,
    ) -> list[Event]:
        self._begin(self._named(symbols))
        for instrument in self.touched:
            text = cause if rule is None else f"{cause} {instrument.listing.market.cite(rule)}"
            for order in filter(chosen, instrument.live_orders()):
                if not make_local:
                    instrument.remove(order, Status.CANCELLED, text)
                elif instrument.listing.market.local_orders and order.status is Status.RESTING:
                    instrument.make_local(order, text)
            settle(instrument)
        return self._finish()

    def _decide_on_instruments(self, command: Decide) -> list[Event]:
        self._begin(self._named(command.symbols))
        was_open = self._any_open()
        refusals = []
        for instrument in self.touched:
            try:
                text = carry_out(command.decision, instrument)
            except Refusal as refusal:
                refusals.append(refusal)
                continue
            self.tape.wake(instrument.next_due(), instrument.symbol)
            headline = f"{instrument.symbol}: {text}"
            self.tape.events.append(Announced(headline, headline, (instrument.symbol,)))
        if refusals and len(refusals) == len(self.touched):
            raise refusals[0]
        if was_open and not self._any_open():
            self.tape.events.append(DayEnded(self.day))
        return self._finish()

    def _any_open(self) -> bool:
        return any(each.state.scheduled is not Phase.CLOSED for each in self.instruments.values())
