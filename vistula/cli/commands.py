"""The `vistula` command. Each subcommand imports what it needs, so that all start quickly."""

import os
from pathlib import Path
from typing import Annotated

import typer

from vistula import __version__
from vistula.cli import client, conformance, ctl
from vistula.cli.options import FIX_PORT, HOST, HTTP_PORT, Host, Port, Version
from vistula.settings.root_path import read_root_path

app = typer.Typer(
    help="Vistula, a FIX exchange simulator that follows the Warsaw markets' rulebooks.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 100},
)
app.add_typer(ctl.app, name="ctl")
app.add_typer(conformance.app, name="conformance")

_DEFAULT_DATA = Path("vistula-data")
Data = Annotated[Path, typer.Option("--data", metavar="DIR", help="The data directory.")]
DataArgument = Annotated[Path | None, typer.Argument(metavar="DIR", help="The same as --data.")]


def _show_version(asked: bool) -> None:
    if asked:
        from vistula.server.form import FORM

        print(f"vistula {__version__} ({FORM})")
        raise typer.Exit


def _root_path(text: str) -> str:
    try:
        return read_root_path(text)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and form.")
    ] = False,
) -> None:
    from vistula.logs import configure_logs

    configure_logs()


@app.command()
def serve(
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A venue file; without one, the sandbox.")
    ] = None,
    data: Data = _DEFAULT_DATA,
    host: Host = HOST,
    fix_port: Port = FIX_PORT,
    backup_fix_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="A second port for the same sessions."),
    ] = None,
    http_port: Port = HTTP_PORT,
    allow_open_sessions: Annotated[
        bool, typer.Option("--allow-open-sessions", help="Beyond loopback, ask for no passwords.")
    ] = False,
    exit_with_parent: Annotated[
        bool, typer.Option("--exit-with-parent", help="Stop when the parent process has gone.")
    ] = False,
    root_path: Annotated[
        str | None,
        typer.Option(
            envvar="VISTULA_ROOT_PATH",
            metavar="PATH",
            parser=_root_path,
            help="The path under which a proxy serves it, such as /team-1.",
        ),
    ] = None,
) -> None:
    """Run a venue until SIGTERM or Ctrl-C."""
    import structlog

    from vistula.logs import never_wait_for_output
    from vistula.server import serving
    from vistula.settings import bundled
    from vistula.settings.loading import load_config

    never_wait_for_output()
    loaded = load_config(config or bundled.SANDBOX)
    for warning in loaded.warnings():
        structlog.get_logger().warning("check this", detail=warning)
    token = os.environ.get("VISTULA_TOKEN")
    options = serving.Options(
        host,
        fix_port,
        http_port,
        token,
        allow_open_sessions,
        exit_with_parent,
        root_path=root_path,
        backup_fix_port=backup_fix_port,
    )
    serving.serve(loaded, data, options)


app.command()(client.client)


@app.command()
def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Overwrite what is there.")] = False,
    session: Annotated[
        str | None, typer.Option(metavar="ID", help="Write only ID.cfg, this session's settings.")
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Its venue file; else DIR/venue.toml, or the sandbox."),
    ] = None,
) -> None:
    """Write a commented venue file, QuickFIX client settings, and two examples."""
    from vistula.cli.starter import session_files, starter_files, write_files

    if session is None and config is not None:
        raise typer.BadParameter("it goes with --session", param_hint="--config")
    files = starter_files() if session is None else session_files(directory, config, session)
    for path in write_files(directory, files, force=force):
        print(f"wrote {path}")


@app.command()
def dictionary(
    fix_version: Annotated[Version, typer.Option(help="The version of FIX.")] = Version.V44,
) -> None:
    """Print a QuickFIX XML dictionary, with the venue's own tags."""
    from vistula.cli.dictionary import quickfix_dictionary

    print(quickfix_dictionary(fix_version.value))


@app.command()
def check(
    file: Annotated[Path, typer.Argument(metavar="FILE")] = Path("venue.toml"),
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as FILE.")] = None,
) -> None:
    """Validate a venue file and all that it names, and show what was read."""
    from vistula.settings.loading import load_config
    from vistula.settings.summary import describe

    loaded = load_config(config or file)
    print(describe(loaded), flush=True)
    for warning in loaded.warnings():
        typer.echo(f"warning: {warning}", err=True)


@app.command()
def log(
    directory: DataArgument = None,
    data: Data = _DEFAULT_DATA,
    session: Annotated[str | None, typer.Option(help="Only this session's messages.")] = None,
    cl_ord_id: Annotated[
        str | None,
        typer.Option("--cl-ord-id", "--clordid", help="Only the orders that had this ClOrdID."),
    ] = None,
    order_id: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=10**18, help="One order's history, and its end."),
    ] = None,
    raw: Annotated[bool, typer.Option("--raw", help="Tag numbers only, as on the wire.")] = False,
) -> None:
    """Print stored FIX traffic with field names, or the history of one order."""
    from vistula.history import printing

    data = directory or data
    if order_id is not None and cl_ord_id:
        raise typer.BadParameter("give either this or --cl-ord-id", param_hint="--order-id")
    if order_id is not None:
        lines = printing.order_lines(data, order_id, session, raw=raw)
        asked = f" of order {order_id} since the last reset"
    elif cl_ord_id:
        lines = printing.client_id_lines(data, os.fsencode(cl_ord_id), session, raw=raw)
        asked = f" with ClOrdID {cl_ord_id!r}"
    else:
        lines, asked = printing.all_lines(data, session, raw=raw), ""
    line = None
    for line in lines:
        print(line)
    if line is None:
        where = "" if session is None else f" on session {session!r}"
        typer.echo(f"vistula: {data} holds no message{asked}{where}", err=True)


@app.command()
def replay(directory: DataArgument = None, data: Data = _DEFAULT_DATA) -> None:
    """Run a data directory's journal again, and confirm that it gives the same output."""
    from vistula.storage.inspection import replay_directory

    print(replay_directory(directory or data))
