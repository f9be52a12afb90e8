"""Cutting a byte stream into FIX messages, and putting a message in its envelope.

A frame whose BodyLength(9) or CheckSum(10) is wrong is garbled. The search for the next message
resumes where the garbled one claimed to end, so a length that is too long takes the following
message with it. Either way the sequence numbers show the gap, and a resend fills it.
"""

import re
import zlib
from collections.abc import Iterator
from enum import Enum
from typing import Final

from gateway import limits

SOH: Final = b"\x01"
BEGIN_STRING: Final = b"FIX.4.4"
TRAILER_BYTES: Final = len(b"10=000\x01")
TRAILERS: Final = [b"10=%03d\x01" % checksum for checksum in range(256)]

_adler32: Final = zlib.adler32
_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[^\x01]{0,8}\x019=(\d{1,20})\x01")
_PARTIAL_HEAD: Final = re.compile(rb"8=FIX[^\x01]{0,8}(?:\x01(?:9(?:=\d{0,20})?)?)?")
# The first 16 bytes of nearly every message, and the length of its head and body together.
_USUAL_HEADS: Final = {
    (head + b"3")[:16]: len(head) + length
    for length in range(10, 1000)
    for head in [b"8=FIX.4.4\x019=%d\x01" % length]
}


class BadFrame(Enum):
    NO_HEAD = "it does not start with BeginString(8) and BodyLength(9)"
    WRONG_LENGTH = "its BodyLength(9) is wrong"
    WRONG_CHECKSUM = "its CheckSum(10) is wrong"
    TOO_LONG = f"its BodyLength(9) is above the limit of {limits.MESSAGE_BYTES}"


def checksum(data: bytes) -> int:
    # Adler-32's low half is one more than the sum of the bytes, while that stays below 65521.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return (_adler32(data) - 1) & 255
    return sum(data) & 255


def frame(content: bytes) -> bytes:
    """Wraps the fields from MsgType(35) on."""
    message = b"8=FIX.4.4\x019=%d\x01%b" % (len(content), content)
    return message + TRAILERS[checksum(message)]


def own_frames(data: bytes) -> Iterator[bytes]:
    """Splits what the venue itself wrote, which needs no checks and has no size limit."""
    start = 0
    while head := _HEAD.match(data, start):
        end = head.end() + int(head[1]) + TRAILER_BYTES
        yield data[start:end]
        start = end


class Framer:
    __slots__ = ("_needed", "_pending")

    def __init__(self) -> None:
        self._pending = bytearray()
        self._needed = 0

    def feed(self, data: bytes) -> list[bytes | BadFrame]:
        if self._pending:
            self._pending += data
            if len(self._pending) < self._needed:
                return []
            data = bytes(self._pending)
            self._pending.clear()
        frames: list[bytes | BadFrame] = []
        start, size = 0, len(data)
        self._needed = 0
        while start < size:
            body_end = start + _USUAL_HEADS.get(data[start : start + 16], 0)
            if body_end == start:
                head = _HEAD.match(data, start)
                if head is None:
                    if _may_become_head(data, start):
                        break
                    frames.append(BadFrame.NO_HEAD)
                    start = _next_start(data, start + 1)
                    continue
                if int(head[1]) > limits.MESSAGE_BYTES:
                    frames.append(BadFrame.TOO_LONG)
                    start = _next_start(data, head.end())
                    continue
                body_end = head.end() + int(head[1])
            end = body_end + TRAILER_BYTES
            if end > size:
                self._needed = end - start
                break
            trailer = TRAILERS[checksum(data[start:body_end])]
            if data[body_end - 1] == 1 and data[body_end:end] == trailer:
                frames.append(data[start:end])
                start = end
            else:
                in_place = data.startswith(b"\x0110=", body_end - 1)
                frames.append(BadFrame.WRONG_CHECKSUM if in_place else BadFrame.WRONG_LENGTH)
                start = _next_start(data, body_end)
        if start < size:
            self._pending += data[start:]
        return frames


def _may_become_head(data: bytes, start: int) -> bool:
    if len(data) - start < len(_START):
        return _START.startswith(data[start:])
    return _PARTIAL_HEAD.fullmatch(data, start) is not None


def _next_start(data: bytes, start: int) -> int:
    found = data.find(_START, start)
    if found >= 0:
        return found
    tail = range(max(start, len(data) - len(_START) + 1), len(data))
    return next((position for position in tail if _START.startswith(data[position:])), len(data))
