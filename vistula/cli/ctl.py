"""`vistula ctl`: the common calls of the HTTP API. Each prints the venue's answer."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from vistula.control.http import Http, path_of


class _Commands(TyperGroup):
    """Takes --json after a command's name too."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, sorted(args, key=lambda each: each != "--json"))


app = typer.Typer(
    cls=_Commands, help="Control a running venue.", no_args_is_help=True, rich_markup_mode=None
)
Terms = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE", show_default=False)]
Optional = Annotated[str | None, typer.Argument(show_default=False)]
Filter = Annotated[str | None, typer.Option(metavar="NAME", help="Only this one's.")]
Limit = Annotated[int, typer.Option(metavar="N", help="At most so many.")]
_JSON_HELP = "Print the answer in full, as JSON."
ACTIONS = (
    "halt",
    "end-halt",
    "extend-halt [seconds=]",
    "reference-price price=",
    "collars [lower=] [upper=] [dynamic=]",
    "collar-width percent= [until=] [dynamic=]",
    "lift-collars [until=] [dynamic=]",
    "restore-collars",
    "price-limits multiple=",
    "settlement-price price=",
    "close",
    "suspend [order_entry=]",
    "resume",
    "delay seconds=",
    "hours day= times=",
    "cancel-day day=",
    "restrict-orders [types=] [validities=] [conditions=] [until=]",
    "invalidate [start=] [end=] [cancel_orders=]",
    "designations numbers=",
    "conditions conditions= [member=]",
)
_COLUMNS = {
    "instruments": "symbol market phase reference_price last_price top tov volume",
    "sessions": "comp_id member role online next_in next_out",
    "ports": "name port up",
    "orders": "id member client_order_id symbol side type price quantity filled status",
    "trades": "id time symbol price quantity buyer seller cancelled",
}


class _Control:
    def __init__(self, http: Http, as_json: bool) -> None:
        self.http = http
        self._as_json = as_json

    def post(self, *path: object, terms: list[str] | None = None, **body: object) -> None:
        self.show(self.http.post(path_of(*path), **body, **_read_terms(terms)))

    def table(self, name: str, **query: object) -> None:
        self.show(self.http.get(path_of(name), **query), _COLUMNS[name].split())

    def show(self, answer: Any, columns: list[str] | None = None) -> None:
        if isinstance(answer, bytes):
            sys.stdout.buffer.write(answer)
        elif self._as_json or (columns is None and not _fits_in_rows(answer)):
            print(json.dumps(answer, indent=2))
        elif columns is None:
            _print_rows([(key, value) for key, value in answer.items() if _is_told(key, value)])
        else:
            _print_rows([columns, *([each[key] for key in columns] for each in answer)])


@app.callback()
def _connect(
    context: typer.Context,
    url: Annotated[
        str, typer.Option(envvar="VISTULA_URL", metavar="URL", help="The venue's HTTP address.")
    ] = "http://127.0.0.1:8080",
    token: Annotated[
        str | None,
        typer.Option(envvar="VISTULA_TOKEN", metavar="TEXT", help="The admin's, or a user's."),
    ] = None,
    ca: Annotated[
        Path | None,
        typer.Option(envvar="VISTULA_CA", metavar="FILE", help="The certificate to trust."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help=_JSON_HELP)] = False,
) -> None:
    context.obj = _Control(Http(url, token, ca), as_json)


@app.command()
def instruments(context: typer.Context) -> None:
    """List the instruments and their phases."""
    context.obj.table("instruments", depth=1)


@app.command()
def book(context: typer.Context, symbol: str, depth: int = 10) -> None:
    """Show an instrument's book, asks above bids."""
    view = context.obj.http.get(path_of("instruments", symbol), depth=depth)
    levels = [{"side": "ask", **each} for each in reversed(view["asks"])]
    levels += [{"side": "bid", **each} for each in view["bids"]]
    context.obj.show(levels, ["side", "price", "quantity", "orders"])


@app.command()
def sessions(context: typer.Context) -> None:
    """List the FIX sessions."""
    context.obj.table("sessions")


@app.command()
def orders(
    context: typer.Context,
    symbol: Filter = None,
    member: Filter = None,
    live: Annotated[bool, typer.Option("--live/--no-live", help="Only live ones.")] = False,
    limit: Limit = 50,
) -> None:
    """List the latest orders."""
    context.obj.table("orders", symbol=symbol, member=member, live=live, limit=limit)


@app.command()
def trades(
    context: typer.Context, symbol: Filter = None, member: Filter = None, limit: Limit = 50
) -> None:
    """List today's latest trades."""
    context.obj.table("trades", symbol=symbol, member=member, limit=limit)


@app.command("sell", help="Sell: SYMBOL QUANTITY, a price, and terms such as member=BRK2.")
@app.command("buy", help="Buy: SYMBOL QUANTITY, a price, and terms such as member=BRK2.")
def place(context: typer.Context, symbol: str, quantity: str, terms: Terms = None) -> None:
    terms = [each if "=" in each else f"price={each}" for each in terms or ()]
    context.obj.post(
        "orders", terms=terms, symbol=symbol, side=context.info_name, quantity=quantity
    )


@app.command()
def cancel(context: typer.Context, order_id: int) -> None:
    """Cancel an order."""
    context.obj.post("orders", order_id, "cancel")


@app.command()
def cancel_trade(context: typer.Context, trade_id: int) -> None:
    """Cancel a trade, with no procedure."""
    context.obj.post("trades", trade_id, "cancel")


@app.command()
def clock(context: typer.Context, change: Optional = None) -> None:
    """Show the clock, or change it.

    A change is 16:50, 2027-01-07T09:00, +90 (seconds), 60x, pause or resume.
    """
    control = context.obj
    if change is None:
        control.show(control.http.get("/api/clock"))
    elif change in ("pause", "resume"):
        control.post("clock", change)
    elif change.endswith("x"):
        control.post("clock", "speed", speed=change[:-1])
    elif change.startswith("+"):
        control.post("clock", "advance", seconds=change[1:])
    else:
        day = control.http.get("/api/clock")["time"][:11] if ":" in change[:3] else ""
        control.post("clock", time=day + change)


@app.command()
def next_phase(context: typer.Context, symbol: Optional = None) -> None:
    """Move the clock to the next phase of an instrument, or of any."""
    context.obj.post("clock", "next-phase", symbol=symbol)


@app.command("resume", help="End an instrument's suspension.")
@app.command("suspend", help="Suspend trading in an instrument; orders may still be entered.")
@app.command("end-halt", help="End an instrument's halt with its auction.")
@app.command("halt", help="Halt an instrument, as if a collar had been reached.")
def decide_simply(context: typer.Context, symbol: str) -> None:
    context.obj.post("instruments", symbol, context.info_name)


@app.command(epilog="\b\nActions:\n" + "\n".join(f"  {each}" for each in ACTIONS))
def decide(context: typer.Context, symbol: str, action: str, terms: Terms = None) -> None:
    """Any decision on an instrument, such as: ACME collars lower=95 upper=105."""
    context.obj.post("instruments", symbol, action, terms=terms)


@app.command()
def fault(context: typer.Context, session: str, name: str, terms: Terms = None) -> None:
    """Set a fault on a session, such as: BRK1 skip count=5.

    The faults are drop, logout, skip, sequence, sequence-reset, test-request, duplicate, lose,
    garble, delay, withhold-heartbeats, reject and clear.
    """
    context.obj.post("sessions", session, "faults", name, terms=terms)


@app.command()
def port(context: typer.Context, name: Optional = None, state: Optional = None) -> None:
    """List the FIX ports, or take one down or up: primary down, backup up."""
    if name is None:
        context.obj.table("ports")
    elif state in ("down", "up"):
        context.obj.post("ports", name, "faults", state)
    else:
        raise typer.BadParameter("say down or up after the port's name")


@app.command()
def bots(context: typer.Context, symbol: str, terms: Terms = None) -> None:
    """Show or switch an instrument's bots, or those of all.

    Such as: ACME flow=off counterparty=on.
    """
    context.obj.post(*(() if symbol == "all" else ("instruments", symbol)), "bots", terms=terms)


@app.command()
def reset(
    context: typer.Context,
    keep_sessions: Annotated[bool, typer.Option("--keep-sessions", help="As they stand.")] = False,
    keep_instruments: Annotated[
        bool, typer.Option("--keep-instruments", help="Those that were added.")
    ] = False,
) -> None:
    """Log everyone out, and start again as on a fresh data directory."""
    context.obj.post("reset", keep_sessions=keep_sessions, keep_instruments=keep_instruments)


@app.command()
def get(context: typer.Context, path: str) -> None:
    """Any GET route, such as /api/records/2027-01-05/orders.csv."""
    context.obj.show(context.obj.http.get(_in_full(path)))


@app.command()
def post(
    context: typer.Context,
    path: str,
    terms: Terms = None,
    file: Annotated[Path | None, typer.Option(exists=True, dir_okay=False, help="CSV.")] = None,
) -> None:
    """Any POST route, such as: /api/sessions comp_id=BRK9."""
    http, path = context.obj.http, _in_full(path)
    if file is None:
        context.obj.show(http.post(path, **_read_terms(terms)))
    else:
        context.obj.show(http.request("POST", path, file.read_bytes(), "text/csv"))


def _in_full(path: str) -> str:
    path = f"/{path.lstrip('/')}"
    return path if path.startswith(("/api/", "/metrics", "/openapi")) else f"/api{path}"


def _read_terms(terms: list[str] | None) -> dict[str, object]:
    """A value is text, which the venue reads as its key needs, or a JSON list or object."""
    read: dict[str, object] = {}
    for term in terms or ():
        key, equals, value = term.partition("=")
        try:
            read[key] = json.loads(value) if value.startswith(("[", "{")) else value
        except ValueError:
            equals = ""
        if not equals:
            raise typer.BadParameter(f"{term!r} is not KEY=VALUE")
    return read


def _fits_in_rows(answer: object) -> bool:
    """Not where it holds a table of its own."""
    return isinstance(answer, dict) and not any(
        isinstance(value, list) and any(isinstance(each, dict) for each in value)
        for key, value in answer.items()
        if _is_told(key, value)
    )


def _is_told(key: str, value: object) -> bool:
    return value is not None and key not in ("bids", "asks", "tick_bands")  # each is a table


def _print_rows(rows: list[Any]) -> None:
    def shown(value: object) -> str:
        is_plain = isinstance(value, str) and value.isprintable()
        return str(value) if is_plain else "-" if value is None else json.dumps(value)

    cells = [[shown(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
