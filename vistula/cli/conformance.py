"""`vistula conformance`."""

import json
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from vistula.cli.options import FIX_PORT, HOST, HTTP_PORT, Host, Port
from vistula.errors import VenueError

app = typer.Typer(help="Certify a member's system.", no_args_is_help=True, rich_markup_mode=None)
Market = Annotated[str | None, typer.Option(help="Only this market's cases, run on it.")]
Profiles = Annotated[
    list[str] | None, typer.Option("--profile", help="order-entry, drop-copy or market-data.")
]
Patterns = Annotated[list[str] | None, typer.Option("--case", help="An id, or one with *.")]
Paths = Annotated[
    list[Path] | None, typer.Option("--cases", help="Your own file or folder of cases.")
]


@app.command("list")
def list_cases(
    market: Market = None,
    profiles: Profiles = None,
    patterns: Patterns = None,
    paths: Paths = None,
    as_json: Annotated[bool, typer.Option("--json", help="As a JSON array.")] = False,
) -> None:
    """List the cases."""
    from vistula.conformance.cases import Choice, choose_cases

    chosen = choose_cases(Choice(market, profiles or (), patterns or (), paths or ()))
    cases = [case for case, _ in chosen]
    if as_json:
        print(
            json.dumps(
                [case.model_dump(mode="json", exclude={"steps"}) for case in cases], indent=1
            )
        )
        return
    for case in cases:
        print(f"{case.id:<32} {case.profile:<12} {case.title}{' (optional)' * (not case.required)}")


@app.command()
def run(
    market: Market = None,
    profiles: Profiles = None,
    patterns: Patterns = None,
    paths: Paths = None,
    host: Host = HOST,
    fix_port: Port = FIX_PORT,
    http_port: Port = HTTP_PORT,
    allow_open_sessions: Annotated[
        bool, typer.Option("--allow-open-sessions", help="Needed beyond loopback.")
    ] = False,
    timeout: Annotated[
        float | None, typer.Option(min=0.01, metavar="S", help="To connect, and for each step.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR")] = Path("conformance-results"),
    adapter: Annotated[str | None, typer.Option(metavar="COMMAND", help="Your adapter.")] = None,
    reference_client: Annotated[
        bool, typer.Option("--reference-client", help="Run the bundled QuickFIX member.")
    ] = False,
) -> None:
    """Start a private venue, walk a member through the cases, and write the reports."""
    from vistula.conformance.cases import Choice, choose_cases
    from vistula.conformance.suite import Plan, run_suite
    from vistula.server.serving import Options

    if reference_client and adapter:
        raise typer.BadParameter("give either --adapter or --reference-client")
    if reference_client and find_spec("quickfix") is None:
        raise VenueError(
            "the reference client needs the extra vistula[quickfix]. Get it with "
            "`pip install quickfix==1.16.0`, which needs a C++ compiler and takes some 7 minutes."
        )
    try:
        command = shlex.split(adapter or "")
    except ValueError as error:
        raise typer.BadParameter(f"--adapter: {error}") from None
    if reference_client:
        command = [sys.executable, "-P", "-m", "vistula.conformance.reference"]
    cases = choose_cases(Choice(market, profiles or (), patterns or (), paths or ()))
    chosen = ", ".join(filter(None, (market, *(profiles or ()), *(patterns or ())))) or "every case"
    driver = "the reference client" if reference_client else adapter or "a person"
    scope = f"Chosen: {chosen}. Driven by: {driver}."
    options = Options(host, fix_port, http_port, allow_open_sessions=allow_open_sessions)
    if not run_suite(Plan(cases, scope, options, out, timeout, command)):
        raise typer.Exit(1)
