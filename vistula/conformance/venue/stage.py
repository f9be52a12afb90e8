"""The venue's side of a case: a new trading day for it, and its `stage` steps."""

from datetime import date, time
from typing import Any, Final

from msgspec.structs import replace

from engine.rulebook.calendar import ONE_DAY
from vistula.conformance.capture import read_pattern
from vistula.conformance.cases import SessionChange, Step
from vistula.conformance.venue.hosting import PrivateVenue
from vistula.conformance.venue.setup import REFERENCE_PRICE, counterparty, desk_session
from vistula.control.handle import Venue
from vistula.control.http import path_of
from vistula.faults.ports import BACKUP, PRIMARY
from vistula.runtime.simulator import Simulator
from vistula.venue.clock import warsaw_calendar
from vistula.venue.inputs import AddSession

_ALL_MARKETS_TRADE: Final = (1, 3)  # TGE §28: Tuesdays and Thursdays


def begin_day(venue: Venue, symbol: str, start: time) -> date:
    """An empty book with a reference price of 100.00, on a day that nothing else has had."""
    day = venue.clock.now().date() + ONE_DAY
    while not (day.weekday() in _ALL_MARKETS_TRADE and warsaw_calendar().is_business_day(day)):
        day += ONE_DAY
    venue.clock.move_to(f"{day}T07:00")
    venue.chairman.move_reference(symbol, REFERENCE_PRICE)
    venue.chairman.decide(symbol, "restore-collars")
    venue.clock.move_to(start)
    return day


class Stage:
    def __init__(self, venue: PrivateVenue, session: str, symbol: str) -> None:
        self._venue = venue
        self._session = session
        self._orders: dict[str, int] = {}
        self._port_down: str | None = None
        self.symbol = symbol
        self.day = date.min

    @property
    def is_frozen(self) -> bool:
        return self._session in self._venue.taps.frozen

    def prepare(self, start: time) -> None:
        self.day = begin_day(self._venue.api, self.symbol, start)

    def clean_up(self) -> None:
        api = self._venue.api
        api.faults(self._session).clear()
        self.end_freeze()
        self._interfere()
        self._change_settings({})
        if self._port_down is not None:
            api.port_faults(self._port_down).bring_up()
        api.post("/api/orders/cancel")
        if api.instrument(self.symbol).phase == "suspended":
            api.chairman.resume(self.symbol)

    def take(self, step: Step) -> None:
        api, terms = self._venue.api, dict(step)
        match terms.pop("stage"):
            case "order" | "own-order" as kind:
                name = terms.pop("name", "")
                whose = {"session": desk_session(self._venue.member)} if kind == "own-order" else {}
                placed = api.post("/api/orders", symbol=self.symbol, **whose, **terms)
                self._orders[name] = placed["id"]
            case "cancel":
                api.cancel(self._orders[terms["name"]])
            case "clock" if "seconds" in terms:
                api.clock.advance(terms["seconds"])
            case "clock":
                api.clock.move_to(terms["time"])
            case "decide":
                api.chairman.decide(self.symbol, terms.pop("action"), **terms)
            case "fault":
                api.post(path_of("sessions", self._session, "faults", terms.pop("name")), **terms)
            case "post":
                api.post(terms.pop("path"), **terms)
            case "session":
                self._change_settings(SessionChange(**terms).model_dump(exclude_unset=True))
            case "hold":
                self._interfere(hold=True)
            case "release":
                self._interfere()
            case "lose":
                self._interfere(lose=read_pattern(terms["message"]))
            case "freeze":
                self._venue.call(lambda _: self._venue.taps.frozen.add(self._session))
            case "port-down":
                in_use = self._venue.taps.latest[self._session].port
                self._port_down = PRIMARY if in_use == self._venue.address.fix_port else BACKUP
                api.port_faults(self._port_down).take_down()
            case "restart":
                self._venue.restart()

    def end_freeze(self) -> None:
        """Any connection that has outlasted it breaks, so that what was held back never comes."""

        def end(simulator: Simulator) -> None:
            simulator.port.cut([self._venue.taps.latest[self._session]], "the line was frozen")
            self._venue.taps.frozen.discard(self._session)

        if self.is_frozen:
            self._venue.call(end)

    def ports(self) -> Step:
        """Where the member is to log on, if that is not as usual."""
        address = self._venue.address
        if self._port_down == PRIMARY:
            return {"port": address.backup_fix_port, "backup_port": address.fix_port}
        return {}

    def fill_in(self, step: Step) -> Step:
        """Puts values in place of {symbol} and the like."""
        member = self._venue.member
        values = {"symbol": self.symbol, "day": self.day, "next_week": self.day + 7 * ONE_DAY}
        values |= {"member": member.name, "counterparty": counterparty(member)}

        def filled(value: Any) -> Any:
            if not isinstance(value, str):
                return value
            trade = self._venue.api.trades(symbol=self.symbol)[-1].id if "{trade}" in value else 0
            return value.format(**values, trade=trade)

        return {key: filled(value) for key, value in step.items()}

    def _interfere(self, **how: Any) -> None:
        self._venue.between_batches(lambda: self._venue.taps.interfere(self._session, **how))

    def _change_settings(self, changes: dict[str, Any]) -> None:
        """Also ends the session's subscriptions, so that no case inherits another's."""
        [usual] = (
            each for each in self._venue.config.setup.sessions if each.comp_id == self._session
        )

        def change(simulator: Simulator) -> None:
            venue = simulator.sequencer.venue
            simulator.sequencer.take(AddSession(replace(usual, **changes), None))
            simulator.port.take_settings(self._session)
            venue.application.end_subscriptions(venue.sessions[self._session])

        self._venue.call(change)
