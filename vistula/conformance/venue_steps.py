"""The venue's side of a case: a new trading day for it, and its `stage` steps."""

from datetime import date, time
from typing import Any, Final

from engine.rulebook.calendar import ONE_DAY
from vistula.conformance.cases import SYMBOLS, Step
from vistula.control.handle import Venue
from vistula.control.http import path_of
from vistula.venue.clock import warsaw_calendar

_REFERENCE: Final = "100.00"
_ALL_MARKETS_TRADE: Final = (1, 3)  # TGE §28: Tuesdays and Thursdays
_OWN_SESSION: Final = "BRK1-DESK"


class VenueSteps:
    def __init__(self, venue: Venue, session: str, market: str) -> None:
        self._venue = venue
        self._session = session
        self._orders: dict[str, int] = {}
        self.symbol = SYMBOLS[market]
        self.day = date.min

    def prepare(self, start: time) -> None:
        """An empty book with a reference price of 100.00, on a day that no other case has had."""
        venue, self.day = self._venue, self._venue.clock.now().date() + ONE_DAY
        while not (
            self.day.weekday() in _ALL_MARKETS_TRADE and warsaw_calendar().is_business_day(self.day)
        ):
            self.day += ONE_DAY
        venue.clock.move_to(f"{self.day}T07:00")
        venue.chairman.move_reference(self.symbol, _REFERENCE)
        venue.chairman.decide(self.symbol, "restore-collars")
        venue.clock.move_to(start)

    def clean_up(self) -> None:
        venue = self._venue
        venue.faults(self._session).clear()
        self._on_session("inbound")
        self._on_session("settings")
        venue.post("/api/orders/cancel")
        if venue.instrument(self.symbol).phase == "suspended":
            venue.chairman.resume(self.symbol)

    def take(self, step: Step) -> None:
        venue, terms = self._venue, dict(step)
        match terms.pop("stage"):
            case "order" | "own-order" as kind:
                name = terms.pop("name", "")
                whose = {"session": _OWN_SESSION} if kind == "own-order" else {}
                self._orders[name] = venue.post(
                    "/api/orders", symbol=self.symbol, **whose, **terms
                )["id"]
            case "cancel":
                venue.cancel(self._orders[terms["name"]])
            case "clock" if "seconds" in terms:
                venue.clock.advance(terms["seconds"])
            case "clock":
                venue.clock.move_to(terms["time"])
            case "decide":
                venue.chairman.decide(self.symbol, terms.pop("action"), **terms)
            case "fault":
                venue.post(path_of("sessions", self._session, "faults", terms.pop("name")), **terms)
            case "post":
                venue.post(terms.pop("path"), **terms)
            case "session":
                self._on_session("settings", **terms)
            case "hold":
                self._on_session("inbound", hold=True)
            case "release":
                self._on_session("inbound")
            case "lose":
                self._on_session("inbound", lose=terms["message"])

    def fill_in(self, step: Step) -> Step:
        """Puts values in place of {symbol}, {day}, {next_week} and {trade}."""

        def filled(value: Any) -> Any:
            if not isinstance(value, str):
                return value
            trade = self._venue.trades(symbol=self.symbol)[-1].id if "{trade}" in value else 0
            next_week = self.day + 7 * ONE_DAY
            return value.format(symbol=self.symbol, day=self.day, next_week=next_week, trade=trade)

        return {key: filled(value) for key, value in step.items()}

    def _on_session(self, route: str, **body: object) -> None:
        self._venue.post(path_of("conformance", self._session, route), **body)
