"""The far ends of the FIX connections, and writing to them."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Final

from gateway.session.acceptor import Link
from gateway.session.connection import Connection
from vistula.faults.transmission import Faults
from vistula.storage.records import Sent


class Peer:
    __slots__ = ("_delayed", "connection", "garbled", "link", "missed")

    def __init__(self, link: Link, connection: Connection) -> None:
        self.link = link
        self.connection = connection
        self.garbled = 0
        self.missed: list[tuple[bytes, bytes]] = []  # reports to follow the answering Logon
        self._delayed: deque[tuple[float, bytes | Iterator[bytes]]] = deque()

    def write(self, output: bytes | Iterator[bytes], faults: Faults | None, now: float) -> None:
        """Messages, or a resend in pieces."""
        if faults is None and not self._delayed:
            self._pass_on(output)
            return
        if faults is not None and isinstance(output, bytes):
            output = faults.spoil(output)
        self._delayed.append((now + (faults.delay_milliseconds / 1000 if faults else 0), output))
        self.release(now)

    def release(self, now: float) -> None:
        while self._delayed and self._delayed[0][0] <= now:
            self._pass_on(self._delayed.popleft()[1])

    def close(self) -> None:
        self.release(float("inf"))
        self.link.close()

    def _pass_on(self, output: bytes | Iterator[bytes]) -> None:
        if isinstance(output, bytes):
            self.link.write(output)
        else:
            self.link.stream(output)


class Peers:
    def __init__(self, steady_clock: Callable[[], float]) -> None:
        self.steady_clock: Final = steady_clock  # in seconds, and never set
        self.by_link: Final[dict[Link, Peer]] = {}
        self.awaiting_logon: Final[dict[Link, Peer]] = {}  # oldest first
        self.by_session: Final[dict[str, Peer]] = {}
        self.faults: Final[dict[str, Faults]] = {}  # by session

    def deliver(self, sent: Sent) -> None:
        peer = self.by_session.get(sent.session)
        if peer is not None:
            now = peer.connection.heartbeats.last_sent = self.steady_clock()
            peer.write(sent.data, self.faults.get(sent.session), now)

    def abort_all(self) -> None:
        for link in list(self.by_link):
            link.abort()
