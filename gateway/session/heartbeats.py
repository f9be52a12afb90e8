"""Heartbeats and TestRequests on one connection."""

from typing import Final, final

from gateway.codec import message_types, tags
from gateway.codec.values import field
from gateway.session.session import Session

_PATIENCE: Final = 1.2  # heartbeat intervals: FIX suggests a fifth more for transmission


@final
class Heartbeats:
    """Times are seconds on a clock that is never set."""

    def __init__(self, now: float) -> None:
        self.interval = 0
        self.last_sent = now  # kept up by whoever writes to the socket
        self.withheld = False  # a fault, for testers
        self._last_heard = now
        self._asked_at: float | None = None  # of a TestRequest still unanswered

    def hear(self, now: float) -> None:
        self._asked_at = None
        if now > self._last_heard:  # a message that had to wait comes with the time of its arrival
            self._last_heard = now

    def beat(self, session: Session, now: float) -> bool:
        """Sends what is due. False once the client has failed to answer a TestRequest."""
        if not self.interval or self.withheld:
            return True
        patience = self.interval * _PATIENCE
        if self._asked_at is not None:
            return now - self._asked_at < patience
        if now - self._last_heard >= patience:
            self._asked_at = now
            session.send(message_types.TEST_REQUEST, field(tags.TEST_REQ_ID, "TEST"))
        elif now - self.last_sent >= self.interval:
            session.send(message_types.HEARTBEAT, b"")
        return True
