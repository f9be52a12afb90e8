"""Serving a venue: its ports, its timer, and stopping cleanly."""

import asyncio
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from ipaddress import ip_address
from pathlib import Path

import structlog
from fastapi import APIRouter

from gateway.session.acceptor import Link, LinkListener
from vistula.api.access import Access, access_for, check_sessions
from vistula.api.app import create_app
from vistula.api.root_path import RootPath
from vistula.faults.ports import BACKUP, PRIMARY
from vistula.runtime.recorder import is_small
from vistula.runtime.simulator import Simulator
from vistula.server.accepting import listen, room_for_connections
from vistula.server.fix_listener import FixListener
from vistula.server.garbage import Collector
from vistula.server.greeting import greeting, reachable
from vistula.server.http import HttpPort, warm_up
from vistula.server.polling import PolledLink, Poller
from vistula.settings.loading import Config

_TICK_SECONDS = 0.05
_RECORDS_POLL_SECONDS = 0.005
_log = structlog.get_logger()


@dataclass(frozen=True)
class Address:
    """Where this machine reaches the venue."""

    host: str
    fix_port: int
    backup_fix_port: int | None
    http: str
    token: str | None


@dataclass(frozen=True)
class ConformanceRun:
    """It lives in the venue's process so as to see the wire."""

    link: Callable[[LinkListener], Link]
    routes: APIRouter
    start: Callable[[Simulator, Address], None]


@dataclass(frozen=True)
class Options:
    host: str
    fix_port: int
    http_port: int
    token: str | None = None
    allow_open_sessions: bool = False
    exit_with_parent: bool = False
    conformance: ConformanceRun | None = None
    root_path: str | None = None  # in place of the venue file's
    backup_fix_port: int | None = None  # likewise


def serve(config: Config, data: Path, options: Options) -> None:
    """Runs until SIGTERM or Ctrl-C. Raises `VenueError` if the venue cannot start or go on."""
    work_waits = asyncio.Event()
    simulator = Simulator(config, data, wake=work_waits.set)
    fix = {PRIMARY: listen(options.host, options.fix_port, "--fix-port")}
    http = listen(options.host, options.http_port, "--http-port")
    backup = options.backup_fix_port
    backup = config.file.venue.backup_fix_port if backup is None else backup
    if backup is not None:
        fix[BACKUP] = listen(options.host, backup, "--backup-fix-port")
    access = access_for(
        config,
        options.token,
        loopback=ip_address(http.getsockname()[0]).is_loopback,
        allow_open_sessions=options.allow_open_sessions,
    )
    check_sessions(simulator, access)
    try:
        from uvloop import new_event_loop
    except ImportError:
        from asyncio import new_event_loop  # type: ignore[assignment]
    with asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(_run(simulator, work_waits, access, fix, http, options))
    if simulator.sequencer.failure is not None:
        raise simulator.sequencer.failure


async def _run(
    simulator: Simulator,
    work_waits: asyncio.Event,
    access: Access,
    fix: dict[str, socket.socket],
    http: socket.socket,
    options: Options,
) -> None:
    loop, parent = asyncio.get_running_loop(), os.getppid()
    sequencer, port, tls = simulator.sequencer, simulator.port, simulator.sequencer.config.tls
    stopping, conformance = asyncio.Event(), options.conformance
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stopping.set)

    def is_stopping() -> bool:
        return stopping.is_set() or sequencer.failure is not None

    room, routes = room_for_connections(), conformance.routes if conformance else None
    config = sequencer.config
    root_path = config.file.http.root_path if options.root_path is None else options.root_path
    fix_ports: dict[str, FixListener] = {}
    fix_port = fix[PRIMARY].getsockname()[1]
    app = create_app(simulator, access, fix_port, is_stopping, routes, root_path, fix_ports)
    await warm_up(app)
    http_port = HttpPort(RootPath(app, root_path), http, room.http, config.https)
    polled_link = partial(PolledLink, poller=Poller(loop.call_soon))
    make_link = conformance.link if conformance else polled_link
    where = _address(fix[PRIMARY]), _address(http)
    backup = _address(fix[BACKUP]) if BACKUP in fix else None
    for name, listener in fix.items():
        fix_ports[name] = FixListener(listener, room.fix // len(fix), port, make_link, tls)
    working = asyncio.create_task(_work(simulator, work_waits))
    simulator.tick()
    collector = Collector()
    new_token = access.token if access.token_is_new else None
    if conformance is None:
        print(
            greeting(sequencer, *where, root_path, new_token, backup), file=sys.stderr, flush=True
        )
    print("ready fix={} http={}".format(*where), flush=True)
    if conformance is not None:
        host = reachable(where[0]).rpartition(":")[0].strip("[]")
        backup_port = fix_ports[BACKUP].number if backup else None
        address = Address(host, fix_port, backup_port, reachable(where[1]), access.token)
        conformance.start(simulator, address)

    while not is_stopping():
        await asyncio.sleep(_TICK_SECONDS)
        simulator.tick()
        http_port.tick(time.monotonic())
        exchange = sequencer.venue.exchange
        may_pause = is_small(exchange) or not port.anyone_logged_on
        collector.tick(
            sequencer.batch.runs_of_messages,
            len(exchange.orders),
            may_pause=may_pause,
            is_busy=bool(exchange.work.waiting),
        )
        for stream in (sys.stdout, sys.stderr) if conformance is None else ():
            stream.flush()
        if options.exit_with_parent and os.getppid() != parent:
            stopping.set()

    sequencer.stop()
    for each in fix_ports.values():
        each.close()
    http_port.begin_to_stop()
    await _log_everyone_out(simulator)
    await http_port.stopped()
    working.cancel()
    port.peers.abort_all()
    await asyncio.sleep(0)
    if sequencer.failure is None:
        sequencer.finish()
        _log.info("stopped")


async def _work(simulator: Simulator, work_waits: asyncio.Event) -> None:
    while await work_waits.wait():
        while simulator.has_work:
            simulator.work()
            await asyncio.sleep(_RECORDS_POLL_SECONDS if simulator.only_waits else 0)
        work_waits.clear()


async def _log_everyone_out(simulator: Simulator) -> None:
    sequencer, port = simulator.sequencer, simulator.port
    if sequencer.failure is None:
        sequencer.begin()
        port.log_everyone_out("the venue is stopping")
        sequencer.commit()
    while port.anyone_logged_on and sequencer.failure is None:  # each has 2 s to answer
        await asyncio.sleep(_TICK_SECONDS / 5)
        simulator.tick()


def _address(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
