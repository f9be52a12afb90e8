"""The far ends of the FIX connections, and writing to them."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Final

from gateway.codec.message import Message
from gateway.session.acceptor import Link
from gateway.session.connection import Connection, Signals
from vistula.faults.transmission import Faults
from vistula.storage.records import Sent


class HeldInput:
    """What a client has sent that must wait for its turn, in this order."""

    def __init__(self) -> None:
        self.message: Message | None = None  # its number is not used up yet
        self.signals: Signals | None = None
        self.unread = b""


class Peer:
    __slots__ = (
        "_delayed",
        "carrying_over",
        "connection",
        "doubtful_from",
        "garbled",
        "held",
        "link",
        "missed",
    )

    def __init__(self, link: Link, connection: Connection) -> None:
        self.link = link
        self.connection = connection
        self.garbled = 0
        self.held: HeldInput | None = None
        self.missed: list[tuple[bytes, bytes]] = []  # reports to follow the answering Logon
        self.carrying_over: Iterator[None] | None = None  # where they are too many for that
        # From this number on, output counts as missed if the client is never in step.
        self.doubtful_from = 0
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

    def write_paced(self, data: bytes, stored: Iterator[bytes], now: float) -> None:
        if self._delayed:
            self.write(data, None, now)
        else:
            self.link.write_paced(data, stored)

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
        self.held: Final[dict[Link, Peer]] = {}  # those with held input, the next one first
        self.faults: Final[dict[str, Faults]] = {}  # by session

    def deliver(self, sent: Sent, stored: Iterator[bytes] | None) -> None:
        """Paced output comes with a way to read it from the journal."""
        peer = self.by_session.get(sent.session)
        if peer is not None:
            now = peer.connection.heartbeats.last_sent = self.steady_clock()
            faults = self.faults.get(sent.session)
            if stored is None or (faults is not None and faults.alter_output):
                peer.write(sent.data, faults, now)
            else:
                peer.write_paced(sent.data, stored, now)

    def abort_all(self) -> None:
        for link in list(self.by_link):
            link.abort()
