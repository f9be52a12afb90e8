"""Links that show the suite what passes, and let it hold back or lose messages."""

import asyncio
from collections.abc import Callable, Collection, Iterator

from gateway.codec.framing import BadFrame, Framer, own_frames
from gateway.codec.message import Garbled
from gateway.session.acceptor import Link, LinkListener
from vistula.conformance.capture import CapturedMessage, read_inbound, read_outbound
from vistula.conformance.instructions import Pattern


class Taps:
    """Those of one run. They are changed only on the venue's thread."""

    def __init__(self, note: Callable[[CapturedMessage], None], lenient: Collection[str]) -> None:
        self.note = note
        self.lenient = lenient
        self.latest: dict[str, Tap] = {}  # by session
        self.frozen: set[str] = set()  # the sessions to which nothing gets through

    def thaw(self, session: str) -> None:
        """What was held back arrives at last."""
        self.frozen.discard(session)
        if session in self.latest:
            self.latest[session].flush()

    def interfere(self, session: str, *, hold: bool = False, lose: Pattern | None = None) -> None:
        """With what the member sends. With neither key, it all passes again."""
        if (tap := self.latest.get(session)) is not None:
            tap.loses = lose
            if hold:
                tap.held = tap.held or []
            elif tap.held is not None:
                tap.release()


class Tap(Link):
    def __init__(self, listener: LinkListener, taps: Taps) -> None:
        super().__init__(listener)
        self.loses: Pattern | None = None  # the member's next message that fits
        self.held: list[bytes] | None = None  # of the member's messages
        self.port = 0
        self._taps = taps
        self._framer = Framer()
        self._session = ""
        self._unsent: list[bytes | Iterator[bytes]] = []

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.port = transport.get_extra_info("sockname", ("", 0))[1]
        super().connection_made(transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._unsent.clear()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        for frame in self._framer.feed(data):
            seen = self._read(frame)
            if self.loses is not None and not seen.lacks(self.loses):
                self.loses = None
            elif self.held is not None and isinstance(frame, bytes):
                self.held.append(frame)
            elif isinstance(frame, bytes):
                self._taps.note(seen)
                super().data_received(frame)
                continue
            self._taps.note(seen)

    def release(self) -> None:
        held, self.held = self.held or [], None
        super().data_received(b"".join(held))

    def write(self, data: bytes) -> None:
        self._unsent.append(data)
        self.flush()

    def stream(self, pieces: Iterator[bytes]) -> None:
        self._unsent.append(pieces)
        self.flush()

    def flush(self) -> None:
        if self._session in self._taps.frozen:
            return
        unsent, self._unsent = self._unsent, []
        for output in unsent:
            if isinstance(output, bytes):
                super().write(self._noted(output))
            else:
                super().stream(map(self._noted, output))

    def _noted(self, data: bytes) -> bytes:
        for frame in own_frames(data):
            self._taps.note(read_outbound(self._session, frame))
        return data

    def _read(self, frame: bytes | BadFrame) -> CapturedMessage:
        try:
            if isinstance(frame, BadFrame):
                raise Garbled(frame.value)
            seen = read_inbound(self._session, frame, lenient=self._session in self._taps.lenient)
        except Garbled as garbled:
            return CapturedMessage(self._session, True, [], [], f"a garbled message: {garbled}")
        if not self._session:
            self._session = seen.session
            self._taps.latest[self._session] = self
        return seen
