"""Messages that arrived ahead of their turn, waiting for a resend to fill the gap."""

from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.values import field
from gateway.session.session import Session


class Gap:
    __slots__ = ("_bytes", "_held", "_stalled_at", "_stalled_since", "asked_through")

    def __init__(self) -> None:
        # An empty frame holds the place of a message that was answered when it came.
        self._held: dict[int, bytes] = {}
        self._bytes = 0
        self.asked_through = 0  # a ResendRequest is out until this number has been passed
        self._stalled_at = 0
        self._stalled_since = 0.0

    def __bool__(self) -> bool:
        return bool(self._held)

    def hold(self, number: int, raw: bytes) -> bool:
        """False once too much is waiting."""
        if number not in self._held:
            self._held[number] = raw
            self._bytes += len(raw)
        return len(self._held) <= limits.GAP_MESSAGES and self._bytes <= limits.GAP_BYTES

    def take(self, number: int) -> bytes | None:
        raw = self._held.pop(number, None)
        self._bytes -= len(raw or b"")
        return raw

    def drop(self, start: int, end: int) -> None:
        """Forgets the messages from `start` to before `end`."""
        numbers = range(start, end) if end - start < len(self._held) else list(self._held)
        for number in numbers:
            if number < end:
                self.take(number)

    def ask_through(self, number: int, session: Session, now: float) -> None:
        """Sends a ResendRequest, unless one is out already."""
        if session.numbers.next_in > self.asked_through:
            self.asked_through = number
            self._ask(session, now)

    def ask_again_if_stalled(self, session: Session, now: float) -> None:
        if self._held and self._stalled_at != session.numbers.next_in:
            self._stalled_at, self._stalled_since = session.numbers.next_in, now
        elif self._held and now - self._stalled_since >= limits.GAP_STALL_SECONDS:
            self._ask(session, now)

    def _ask(self, session: Session, now: float) -> None:
        self._stalled_at, self._stalled_since = session.numbers.next_in, now
        body = field(tags.BEGIN_SEQ_NO, self._stalled_at) + field(tags.END_SEQ_NO, 0)
        session.send(message_types.RESEND_REQUEST, body)
