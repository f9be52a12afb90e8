"""Faults on the way to a client: messages that are delayed, lost or garbled."""

from dataclasses import dataclass

from gateway.codec.framing import TRAILER_BYTES, own_frames


@dataclass
class Faults:
    """A session's. They outlast a connection, but not the process."""

    delay_milliseconds: int = 0
    lose: int = 0  # so many of the next messages
    garble: int = 0
    withhold_heartbeats: bool = False
    withhold_answers: bool = False  # to TestRequests

    @property
    def alter_output(self) -> bool:
        return bool(self.delay_milliseconds or self.lose or self.garble)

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
