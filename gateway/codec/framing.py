"""Cutting a byte stream into FIX messages.

A frame whose BodyLength(9) or CheckSum(10) is wrong is garbled. The search for the next message
resumes where the garbled one claimed to end, so a length that is too long takes the following
message with it. Either way the sequence numbers show the gap, and a resend fills it.
"""

import re
from collections.abc import Iterator
from enum import Enum
from typing import Final

from gateway import limits
from gateway.codec import wire
from gateway.codec.wire.plain import HEAD

SOH: Final = b"\x01"
TRAILER_BYTES: Final = len(b"10=000\x01")

_take_frames: Final = wire.take_frames
_START: Final = b"8=FIX"
_PARTIAL_HEAD: Final = re.compile(rb"8=FIX[^\x01]{0,8}(?:\x01(?:9(?:=\d{0,20})?)?)?")


class BadFrame(Enum):
    NO_HEAD = "it does not start with BeginString(8) and BodyLength(9)"
    WRONG_LENGTH = "its BodyLength(9) is wrong"
    WRONG_CHECKSUM = "its CheckSum(10) is wrong"
    TOO_LONG = f"its BodyLength(9) is above the limit of {limits.MESSAGE_BYTES}"


def own_frames(data: bytes) -> Iterator[bytes]:
    """Splits what the venue itself wrote, which needs no checks and has no size limit."""
    start = 0
    while head := HEAD.match(data, start):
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
        while (start := _take_frames(data, start, limits.MESSAGE_BYTES, frames)) < size:
            head = HEAD.match(data, start)
            if head is None:
                if _may_become_head(data, start):
                    break
                frames.append(BadFrame.NO_HEAD)
                start = _next_start(data, start + 1)
            elif int(head[1]) > limits.MESSAGE_BYTES:
                frames.append(BadFrame.TOO_LONG)
                start = _next_start(data, head.end())
            elif (body_end := head.end() + int(head[1])) + TRAILER_BYTES > size:
                self._needed = body_end + TRAILER_BYTES - start
                break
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
