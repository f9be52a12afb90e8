"""Messages that arrived ahead of their turn, waiting for a resend to fill the gap."""

from gateway import limits


class Gap:
    __slots__ = ("_bytes", "_held", "asked_through", "stalled_at", "stalled_since")

    def __init__(self) -> None:
        # An empty frame holds the place of a message that was answered when it came.
        self._held: dict[int, bytes] = {}
        self._bytes = 0
        self.asked_through = 0  # a ResendRequest is out until this number has been passed
        self.stalled_at = 0
        self.stalled_since = 0.0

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
