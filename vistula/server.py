"""Serving a venue: its two ports, its timer, and stopping cleanly."""

import asyncio
import gc
import resource
import secrets
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

import structlog
import uvicorn

from gateway import limits
from gateway.acceptor import Link
from vistula.api.app import create_app
from vistula.errors import VenueError
from vistula.fix_port import FixPort
from vistula.greeting import greeting
from vistula.sequencer import Sequencer
from vistula.settings.loading import Config
from vistula.startup import open_venue

_TICK_SECONDS = 0.05
_OPEN_FILES = 8192
_log = structlog.get_logger()


@dataclass(frozen=True)
class Addresses:
    host: str
    fix_port: int
    http_port: int


class _HttpServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the venue handles them


def serve(config: Config, data: Path, addresses: Addresses) -> None:
    """Runs until SIGTERM or Ctrl-C. Raises `VenueError` if the venue cannot start or go on."""
    _allow_many_connections()
    sequencer = open_venue(config, data)
    fix = _listen(addresses.host, addresses.fix_port, "--fix-port")
    http = _listen(addresses.host, addresses.http_port, "--http-port")
    try:
        from uvloop import new_event_loop
    except ImportError:
        from asyncio import new_event_loop  # type: ignore[assignment]
    with asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(_run(config, data, sequencer, fix, http))
    if sequencer.failure is not None:
        raise sequencer.failure


async def _run(
    config: Config, data: Path, sequencer: Sequencer, fix: socket.socket, http: socket.socket
) -> None:
    loop = asyncio.get_running_loop()
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stopping.set)
    port = FixPort(sequencer, config.passwords())

    def on_failure() -> None:
        stopping.set()
        port.abort_all()

    sequencer.on_failure = on_failure
    token = config.file.http.token.get_secret_value() if config.file.http.token else None
    generated = None
    if token is None and not ip_address(http.getsockname()[0]).is_loopback:
        token = generated = secrets.token_urlsafe(24)
    http_server = _HttpServer(
        uvicorn.Config(
            create_app(sequencer, token),
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            timeout_graceful_shutdown=1,
        )
    )
    serving_http = asyncio.create_task(http_server.serve([http]))
    fix_server = await loop.create_server(
        lambda: Link(port),
        sock=fix,
        backlog=socket.SOMAXCONN,
        ssl=config.tls,
        ssl_handshake_timeout=limits.LOGON_SECONDS if config.tls else None,
    )
    _tick(sequencer, port, config)
    gc.freeze()  # what exists by now lasts, and need not be searched for garbage again
    where = _address(fix), _address(http)
    print(greeting(config, data, sequencer, *where, generated), file=sys.stderr, flush=True)
    print("ready fix={} http={}".format(*where), flush=True)

    while not stopping.is_set():
        await asyncio.sleep(_TICK_SECONDS)
        _tick(sequencer, port, config)

    fix_server.close()
    http_server.should_exit = True
    await _log_everyone_out(sequencer, port, config)
    await serving_http
    port.abort_all()
    await asyncio.sleep(0)
    if sequencer.failure is None:
        sequencer.finish()
        _log.info("stopped")


def _tick(sequencer: Sequencer, port: FixPort, config: Config) -> None:
    try:
        sequencer.begin()
        if config.file.clock.skip_closed:
            sequencer.skip_closed_hours()
        port.tick()
        sequencer.commit()
        sequencer.look_after_snapshots()
    except Exception as error:
        sequencer.fail(error)


async def _log_everyone_out(sequencer: Sequencer, port: FixPort, config: Config) -> None:
    if sequencer.failure is None:
        sequencer.begin()
        port.log_everyone_out("the venue is stopping")
        sequencer.commit()
    while port.anyone_logged_on and sequencer.failure is None:  # each has 2 s to answer
        await asyncio.sleep(_TICK_SECONDS / 5)
        _tick(sequencer, port, config)


def _listen(host: str, port: int, option: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=socket.SOMAXCONN)
    except OSError as error:
        cause = (error.strerror or str(error)).split(" (while")[0]
        text = f"cannot listen on {host}:{port}: {cause}. Choose another {option} or --host."
        raise VenueError(text) from None


def _address(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 < soft < _OPEN_FILES:
        with suppress(ValueError, OSError):
            wanted = min(_OPEN_FILES, hard) if hard > 0 else _OPEN_FILES
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
