"""The far end of one FIX connection, and the faults that a tester has put in its way."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from gateway.acceptor import Link
from gateway.connection import Connection
from gateway.framing import TRAILER_BYTES, own_frames


@dataclass
class Faults:
    """A session's. They outlast a connection, but not the process."""

    delay_milliseconds: int = 0
    lose: int = 0  # so many of the next messages
    garble: int = 0
    withhold_heartbeats: bool = False
    withhold_answers: bool = False  # to TestRequests

    def spoil(self, data: bytes) -> bytes:
        return (
            b"".join(map(self._spoil_one, own_frames(data))) if self.lose or self.garble else data
        )

    def _spoil_one(self, message: bytes) -> bytes:
        if self.lose:
            self.lose -= 1
            return b""
        if self.garble:
            self.garble -= 1
            return b"%b10=%03d\x01" % (message[:-TRAILER_BYTES], (int(message[-4:-1]) + 1) % 256)
        return message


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
