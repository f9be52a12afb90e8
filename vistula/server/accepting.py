"""Accepting connections, but never so many that the journal could not open a file."""

import asyncio
import resource
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import structlog

from vistula.errors import VenueError

_Protocol = TypeVar("_Protocol", bound=asyncio.Protocol)
_WANTED_FILES = 8192
_KEPT_BACK = 24  # for the journal, snapshots, records, and the processes that work aside
_MOST_HTTP = 256
_ACCEPTED_IN_A_TURN = 16
_PAUSE_SECONDS = 0.1
_log = structlog.get_logger()


class Room(NamedTuple):
    fix: int
    http: int


def room_for_connections() -> Room:
    """Raises the limit on open files, if it can, and shares out what is left of it."""
    limit, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 < limit < _WANTED_FILES:
        with suppress(ValueError, OSError):
            wanted = min(_WANTED_FILES, hard) if hard > 0 else _WANTED_FILES
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            limit = wanted
    needed = _KEPT_BACK + _open_files()
    left = (limit if limit > 0 else _WANTED_FILES) - needed
    if left < 8:
        text = f"the limit of {limit} open files is too low; raise it to at least {needed + 8}"
        raise VenueError(f"{text} with `ulimit -n`")
    http = min(left // 4, _MOST_HTTP)
    return Room(left - http, http)


def listen(host: str, port: int, option: str | None = None) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=socket.SOMAXCONN)
    except OSError as error:
        cause = (error.strerror or str(error)).split(" (while")[0]
        advice = f" Choose another {option} or --host." if option else ""
        raise VenueError(f"cannot listen on {host}:{port}: {cause}.{advice}") from None


def _open_files() -> int:
    with suppress(OSError):
        return len(list(Path("/dev/fd").iterdir()))
    return _KEPT_BACK


class Acceptor(Generic[_Protocol]):
    """When it is full, the oldest idle connection makes room. With none, the new one is refused."""

    def __init__(
        self,
        name: str,
        listener: socket.socket,
        most: int,
        make_protocol: Callable[[], _Protocol],
        connect: Callable[[Callable[[], _Protocol], socket.socket], Awaitable[object]],
        is_idle: Callable[[_Protocol], bool],
        refusal: bytes = b"",
    ) -> None:
        self._name, self._listener, self._most = name, listener, most
        self._make_protocol, self._connect, self._is_idle = make_protocol, connect, is_idle
        self._refusal = refusal
        self._open: dict[socket.socket, _Protocol] = {}  # oldest first; some may have been closed
        self._connecting: set[asyncio.Task[None]] = set()
        self._leaving: socket.socket | None = None
        self._turned_away = 0
        self._loop = asyncio.get_running_loop()
        listener.setblocking(False)
        self._listen()

    def close(self) -> None:
        self._loop.remove_reader(self._listener.fileno())
        self._listener.close()

    def protocols(self) -> list[_Protocol]:
        return list(self._open.values())

    def shut_connections(self) -> None:
        for connection in self._open:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _listen(self) -> None:
        if self._listener.fileno() >= 0:
            self._loop.add_reader(self._listener.fileno(), self._accept)

    def _accept(self) -> None:
        for _ in range(_ACCEPTED_IN_A_TURN):
            try:
                connection, _ = self._listener.accept()
            except (BlockingIOError, ConnectionAbortedError):
                return
            except OSError as error:  # the system as a whole has no files or memory left
                self._note(error.strerror)
                self._pause(_PAUSE_SECONDS)
                return
            if len(self._open) >= self._most:
                self._open = {each: its for each, its in self._open.items() if each.fileno() >= 0}
            if len(self._open) < self._most:
                self._admit(connection)
            else:
                self._make_room(connection)
                return

    def _admit(self, connection: socket.socket) -> None:
        protocol = self._open[connection] = self._make_protocol()

        async def connect() -> None:
            try:
                await self._connect(lambda: protocol, connection)
            except OSError:  # a TLS handshake has failed
                connection.close()

        task = self._loop.create_task(connect())
        self._connecting.add(task)
        task.add_done_callback(self._connecting.discard)

    def _make_room(self, connection: socket.socket) -> None:
        idle = next((each for each, its in self._open.items() if self._is_idle(its)), None)
        if idle is None:
            self._note("none is idle, so a new one is refused")
            with connection, suppress(OSError):
                connection.setblocking(False)
                connection.send(self._refusal)
                connection.recv(65536)  # what is left unread would turn the close into a reset
            return
        self._note("the oldest idle one is closed")
        with suppress(OSError):
            idle.shutdown(socket.SHUT_RDWR)
        self._admit(connection)
        self._leaving = idle
        self._pause(0)

    def _pause(self, seconds: float) -> None:
        self._loop.remove_reader(self._listener.fileno())
        self._loop.call_later(seconds, self._resume)

    def _resume(self) -> None:
        """Once the connection that made room has given its descriptor back."""
        if self._leaving is not None and self._leaving.fileno() >= 0:
            self._loop.call_later(0.001, self._resume)
        else:
            self._listen()

    def _note(self, outcome: str | None) -> None:
        self._turned_away += 1
        if self._turned_away.bit_count() == 1:  # ever more rarely, so as not to flood the log
            event = f"too many {self._name} connections"
            _log.warning(event, limit=self._most, outcome=outcome, count=self._turned_away)
