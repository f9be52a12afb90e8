"""A typed handle on a running venue. Each call returns once the venue has sent what it caused."""

import asyncio
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from vistula.client.asynchronous import AsyncClient
from vistula.client.blocking import Client
from vistula.control.http import Http, path_of
from vistula.control.results import Instrument, Order, Session, Trade, read

Price = str | int | Decimal


class Clock:
    def __init__(self, http: Http) -> None:
        self._http = http

    def now(self) -> datetime:
        return _time_of(self._http.get("/api/clock"))

    def move_to(self, moment: datetime | time | str) -> datetime:
        """A date and time, or a time of the present day such as "09:05"."""
        text = str(moment)
        if ":" in text[:3]:
            text = f"{self.now().date()}T{text}"
        return _time_of(self._http.post("/api/clock", time=text))

    def advance(self, seconds: float) -> datetime:
        return _time_of(self._http.post("/api/clock/advance", seconds=seconds))

    def next_phase(self, symbol: str | None = None) -> datetime:
        return _time_of(self._http.post("/api/clock/next-phase", symbol=symbol))

    def run(self, speed: float = 1) -> None:
        self._http.post("/api/clock/speed", speed=speed)

    def pause(self) -> None:
        self._http.post("/api/clock/pause")


class Chairman:
    def __init__(self, http: Http) -> None:
        self._http = http

    def decide(self, symbol: str, action: str, **terms: object) -> Instrument:
        """Any action of `POST /api/instruments/{symbol}/{action}`."""
        return read(Instrument, self._http.post(path_of("instruments", symbol, action), **terms))

    def halt(self, symbol: str) -> Instrument:
        return self.decide(symbol, "halt")

    def end_halt(self, symbol: str) -> Instrument:
        return self.decide(symbol, "end-halt")

    def suspend(self, symbol: str, *, order_entry: bool = True) -> Instrument:
        return self.decide(symbol, "suspend", order_entry=order_entry)

    def resume(self, symbol: str) -> Instrument:
        return self.decide(symbol, "resume")

    def move_reference(self, symbol: str, price: Price) -> Instrument:
        return self.decide(symbol, "reference-price", price=price)

    def set_collars(
        self, symbol: str, lower: Price | None = None, upper: Price | None = None
    ) -> Instrument:
        return self.decide(symbol, "collars", lower=lower, upper=upper)

    def cancel_orders(self, member: str) -> list[int]:
        return list(self._http.post("/api/orders/cancel", member=member)["cancelled"])

    def cancel_trade(self, trade_id: int) -> Trade:
        return read(Trade, self._http.post(path_of("trades", trade_id, "cancel")))

    def reprice_trade(self, trade_id: int, price: Price) -> Trade:
        return read(Trade, self._http.post(path_of("trades", trade_id, "reprice"), price=price))


class Faults:
    """One session's."""

    def __init__(self, http: Http, comp_id: str) -> None:
        self._http = http
        self._comp_id = comp_id

    def drop_connection(self) -> None:
        self._inject("drop")

    def log_out(self) -> None:
        self._inject("logout")

    def skip_numbers(self, count: int = 1) -> None:
        self._inject("skip", count=count)

    def set_numbers(self, *, next_in: int | None = None, next_out: int | None = None) -> None:
        self._inject("sequence", next_in=next_in, next_out=next_out)

    def duplicate(self, count: int = 1, *, poss_resend: bool = False) -> None:
        self._inject("duplicate", count=count, poss_resend=poss_resend)

    def lose_next(self, count: int = 1) -> None:
        self._inject("lose", count=count)

    def garble_next(self, count: int = 1) -> None:
        self._inject("garble", count=count)

    def delay(self, milliseconds: int) -> None:
        self._inject("delay", milliseconds=milliseconds)

    def withhold_heartbeats(self, on: bool = True) -> None:
        self._inject("withhold-heartbeats", on=on)

    def reject_next(self, count: int = 1) -> None:
        self._inject("reject", count=count)

    def clear(self) -> None:
        self._inject("clear")

    def _inject(self, fault: str, **terms: object) -> None:
        self._http.post(path_of("sessions", self._comp_id, "faults", fault), **terms)


class PortFaults:
    """One FIX port's."""

    def __init__(self, http: Http, name: str) -> None:
        self._http = http
        self._name = name

    def take_down(self) -> None:
        self._http.post(path_of("ports", self._name, "faults", "down"))

    def bring_up(self) -> None:
        self._http.post(path_of("ports", self._name, "faults", "up"))


class Venue:
    """A refused call raises `ApiError`; one that gets no answer, `VenueError`."""

    def __init__(
        self,
        url: str = "http://127.0.0.1:8080",
        token: str | None = None,
        *,
        ca: Path | str | None = None,
    ) -> None:
        """For HTTPS, `ca` names a file of certificates to trust in place of the system's."""
        self.url = url
        self._http = Http(url, token, ca)
        self.clock = Clock(self._http)
        self.chairman = Chairman(self._http)

    def get(self, path: str, **query: object) -> Any:
        """Any route, such as "/api/news"."""
        return self._http.get(path, **query)

    def post(self, path: str, /, **body: object) -> Any:
        return self._http.post(path, **body)

    def client(self, comp_id: str = "BRK1", **options: Any) -> Client:
        """Logged on, with its numbers reset. The options are those of `Client`."""
        return Client(**self._client_options(comp_id) | options).log_on()

    async def async_client(self, comp_id: str = "BRK1", **options: Any) -> AsyncClient:
        found = await asyncio.to_thread(self._client_options, comp_id)
        return await AsyncClient(**found | options).log_on()

    def faults(self, comp_id: str) -> Faults:
        return Faults(self._http, comp_id)

    def port_faults(self, name: str = "primary") -> PortFaults:
        """Of the "primary" or the "backup" FIX port."""
        return PortFaults(self._http, name)

    def buy(self, symbol: str, quantity: int, price: Price | None = None, **terms: object) -> Order:
        """As the member COUNTERPARTY, unless `member` is among the terms of `POST /api/orders`."""
        return self._place(symbol=symbol, side="buy", quantity=quantity, price=price, **terms)

    def sell(
        self, symbol: str, quantity: int, price: Price | None = None, **terms: object
    ) -> Order:
        return self._place(symbol=symbol, side="sell", quantity=quantity, price=price, **terms)

    def modify(
        self, order_id: int, *, quantity: int | None = None, price: Price | None = None
    ) -> Order:
        path = path_of("orders", order_id, "modify")
        return read(Order, self.post(path, quantity=quantity, price=price))

    def cancel(self, order_id: int) -> Order:
        return read(Order, self.post(path_of("orders", order_id, "cancel")))

    def order(self, order_id: int) -> Order:
        return read(Order, self.get(path_of("orders", order_id)))

    def orders(
        self, *, symbol: str | None = None, member: str | None = None, live: bool = False
    ) -> list[Order]:
        """The latest 10,000."""
        found = self.get("/api/orders", symbol=symbol, member=member, live=live, limit=10_000)
        return [read(Order, each) for each in found]

    def trades(self, *, symbol: str | None = None, member: str | None = None) -> list[Trade]:
        """Today's latest 10,000."""
        found = self.get("/api/trades", symbol=symbol, member=member, limit=10_000)
        return [read(Trade, each) for each in found]

    def instrument(self, symbol: str) -> Instrument:
        return read(Instrument, self.get(path_of("instruments", symbol)))

    def instruments(self) -> list[Instrument]:
        return [read(Instrument, each) for each in self.get("/api/instruments")]

    def add_instrument(self, symbol: str, market: str, **keys: object) -> Instrument:
        """The keys are those of a venue file's [[instrument]], with `class_` for `class`."""
        keys = {key.rstrip("_"): value for key, value in keys.items()}
        return read(Instrument, self.post("/api/instruments", symbol=symbol, market=market, **keys))

    def session(self, comp_id: str) -> Session:
        return read(Session, self.get(path_of("sessions", comp_id)))

    def sessions(self) -> list[Session]:
        return [read(Session, each) for each in self.get("/api/sessions")]

    def add_session(self, comp_id: str, **keys: object) -> Session:
        return read(Session, self.post("/api/sessions", comp_id=comp_id, **keys))

    def switch_bot(self, symbol: str, kind: str, on: bool = True) -> None:
        self.post(path_of("instruments", symbol, "bots"), **{kind: on})

    def record(self, day: date | str, name: str, member: str | None = None) -> str:
        """One of a day's records, as CSV."""
        content: bytes = self.get(path_of("records", day, f"{name}.csv"), member=member)
        return content.decode("utf-8-sig")

    def reset(self, *, keep_sessions: bool = False, keep_instruments: bool = False) -> None:
        self.post("/api/reset", keep_sessions=keep_sessions, keep_instruments=keep_instruments)

    def _client_options(self, comp_id: str) -> dict[str, Any]:
        venue, settings = self.get("/api/venue"), self.get(path_of("sessions", comp_id, "settings"))
        return {
            "host": urlsplit(self.url if "://" in self.url else f"//{self.url}").hostname,
            "port": venue["fix_port"],
            "sender": comp_id,
            "target": venue["comp_id"],
            "fix_version": settings.get("fix_version", "4.4"),
        }

    def _place(self, **order: object) -> Order:
        return read(Order, self.post("/api/orders", **order))


def _time_of(answer: dict[str, Any]) -> datetime:
    return datetime.fromisoformat(answer["time"])
