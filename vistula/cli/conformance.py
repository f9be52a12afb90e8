"""`vistula conformance`."""

import json
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vistula.cli.options import FIX_PORT, HOST, HTTP_PORT, Host, Port
from vistula.errors import VenueError

if TYPE_CHECKING:
    from vistula.conformance.drivers import Driving

app = typer.Typer(help="Test a member's system.", no_args_is_help=True, rich_markup_mode=None)
_DEFAULT_OUT = Path("conformance-results")

MemberFile = Annotated[
    Path | None, typer.Option("--member", metavar="FILE", help="Your member file; see `init`.")
]
Market = Annotated[str | None, typer.Option(help="Only this market's cases, run on it.")]
Profiles = Annotated[
    list[str] | None, typer.Option("--profile", help="order-entry, drop-copy or market-data.")
]
Patterns = Annotated[list[str] | None, typer.Option("--case", help="An id, or one with *.")]
Paths = Annotated[
    list[Path] | None, typer.Option("--cases", help="Your own file or folder of cases.")
]
OpenSessions = Annotated[
    bool, typer.Option("--allow-open-sessions", help="Beyond loopback, ask for no passwords.")
]
Timeout = Annotated[
    float | None, typer.Option(min=0.01, metavar="S", help="To connect, and for each step.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
AdapterCommand = Annotated[str | None, typer.Option(metavar="COMMAND", help="Your adapter.")]


@app.command()
def init(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="Or a folder, for its member.toml.")
    ] = Path("member.toml"),
    force: Annotated[bool, typer.Option("--force", help="Overwrite what is there.")] = False,
) -> None:
    """Write a commented member file."""
    from vistula.cli.starter import write_files
    from vistula.conformance.member import TEMPLATE

    path = path if path.suffix and not path.is_dir() else path / TEMPLATE.name
    write_files(path.parent, {path.name: TEMPLATE.read_bytes()}, force=force)
    print(f"wrote {path}\nFill it in, and then: vistula conformance run --member {path}")


@app.command("list")
def list_cases(
    member: MemberFile = None,
    market: Market = None,
    profiles: Profiles = None,
    patterns: Patterns = None,
    paths: Paths = None,
    as_json: Annotated[bool, typer.Option("--json", help="As a JSON array.")] = False,
) -> None:
    """List the cases, and which of them do not apply to a member."""
    from vistula.conformance.choice import Choice, choose_cases
    from vistula.conformance.member import read_member
    from vistula.conformance.progress import printable

    choice = Choice(market, profiles or (), patterns or (), paths or ())
    chosen = [each for each in choose_cases(choice, read_member(member)) if each.is_chosen]
    if as_json:
        cases = [
            each.case.model_dump(mode="json", exclude={"steps"})
            | {"may_be_waived": each.case.may_be_waived, "not_applicable": each.waiver}
            for each in chosen
        ]
        print(json.dumps(cases, indent=1))
        return
    for each in chosen:
        case, waiver = each.case, each.waiver
        remark = f" (not applicable: {waiver})" if waiver else " (optional)" * (not case.required)
        print(f"{case.id:<32} {case.profile:<12} {printable(case.title + remark)}")


@app.command()
def run(
    member: MemberFile = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Take only the cases that have not passed yet.")
    ] = False,
    market: Market = None,
    profiles: Profiles = None,
    patterns: Patterns = None,
    paths: Paths = None,
    host: Host = HOST,
    fix_port: Port = FIX_PORT,
    backup_fix_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="For failover; by default the next port."),
    ] = None,
    http_port: Port = HTTP_PORT,
    allow_open_sessions: OpenSessions = False,
    timeout: Timeout = None,
    out: Out = _DEFAULT_OUT,
    adapter: AdapterCommand = None,
    reference_client: Annotated[
        bool, typer.Option("--reference-client", help="Run the bundled QuickFIX member.")
    ] = False,
) -> None:
    """Start a private venue, walk a member through the cases, and write the reports."""
    if reference_client and find_spec("quickfix") is None:
        raise VenueError(
            "the reference client needs the extra vistula[quickfix]. Get it with "
            "`pip install quickfix==1.16.0`, which needs a C++ compiler and takes some 7 minutes."
        )

    from vistula.conformance.choice import Choice
    from vistula.conformance.member import read_member
    from vistula.conformance.suite import Plan, Suite
    from vistula.server.serving import Options

    driving = _driving(adapter, "reference" if reference_client else None, timeout)
    # An adapter that is run with no member file may know nothing of the extended cases.
    extended = member is not None or adapter is None
    choice = Choice(market, profiles or (), patterns or (), paths or (), extended)
    options = Options(
        host, fix_port, http_port, None, allow_open_sessions, backup_fix_port=backup_fix_port
    )
    if not Suite(Plan(read_member(member), choice, driving, options, out, resume)).run():
        raise typer.Exit(1)


@app.command()
def stress(
    member: MemberFile = None,
    market: Annotated[str | None, typer.Option(help="By default, the member's first.")] = None,
    patterns: Annotated[
        list[str] | None, typer.Option("--scenario", help="An id, or one with *.")
    ] = None,
    paths: Annotated[
        list[Path] | None, typer.Option("--scenarios", help="Your own file or folder of scenarios.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the market's orders.")] = 1,
    scale: Annotated[
        float, typer.Option(min=0.05, max=100, metavar="X", help="Multiplies each step's length.")
    ] = 1,
    host: Host = HOST,
    fix_port: Port = FIX_PORT,
    http_port: Port = HTTP_PORT,
    allow_open_sessions: OpenSessions = False,
    timeout: Timeout = None,
    out: Out = _DEFAULT_OUT,
    adapter: AdapterCommand = None,
    reference_client: Annotated[
        bool, typer.Option("--reference-client", help="Run the bundled algorithm.")
    ] = False,
) -> None:
    """Let a member's algorithm trade through disorderly markets, and judge its conduct."""
    from vistula.conformance.member import read_member
    from vistula.conformance.stress.run import StressPlan, StressRun
    from vistula.conformance.stress.scenarios import ScenarioChoice
    from vistula.server.serving import Options

    driving = _driving(adapter, "reference.algorithm" if reference_client else None, timeout)
    choice = ScenarioChoice(market, patterns or (), paths or (), seed, scale)
    options = Options(host, fix_port, http_port, None, allow_open_sessions)
    if not StressRun(StressPlan(read_member(member), choice, driving, options, out)).run():
        raise typer.Exit(1)


def _driving(adapter: str | None, bundled: str | None, timeout: float | None) -> "Driving":
    from vistula.conformance.drivers import Driving
    from vistula.conformance.reports.results import REFERENCE_CLIENT

    if bundled and adapter:
        raise typer.BadParameter("give either --adapter or --reference-client")
    if bundled:
        command = [sys.executable, "-P", "-m", f"vistula.conformance.{bundled}"]
        return Driving(command, REFERENCE_CLIENT, timeout)
    try:
        return Driving(shlex.split(adapter or ""), adapter or "a person", timeout)
    except ValueError as error:
        raise typer.BadParameter(f"--adapter: {error}") from None
