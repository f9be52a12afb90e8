"""How a record lies in a file: a marker, its length, its CRC-32, and its bytes."""

import struct
from collections.abc import Iterator
from mmap import mmap
from typing import Final
from zlib import crc32

_MARKER: Final = b"\xf5VR\n"
_HEADER: Final = struct.Struct("<4sII")
HEADER_BYTES: Final = _HEADER.size


def framed(payload: bytes) -> bytes:
    return _HEADER.pack(_MARKER, len(payload), crc32(payload)) + payload


def fill_in_header(frame: bytearray) -> None:
    """Of one that has room for it before its payload."""
    with memoryview(frame)[HEADER_BYTES:] as payload:
        _HEADER.pack_into(frame, 0, _MARKER, len(payload), crc32(payload))


def payload_at(data: bytes | mmap, offset: int) -> bytes | None:
    """None unless a whole, undamaged record starts there."""
    start = offset + HEADER_BYTES
    if start > len(data):
        return None
    marker, length, checksum = _HEADER.unpack_from(data, offset)
    if marker != _MARKER or start + length > len(data):
        return None
    payload = data[start : start + length]
    return payload if crc32(payload) == checksum else None


def payloads(data: bytes | mmap, offset: int) -> Iterator[tuple[int, bytes]]:
    """Each with its offset, up to the end or the first that is not whole."""
    while (payload := payload_at(data, offset)) is not None:
        yield offset, payload
        offset += HEADER_BYTES + len(payload)


def has_record_after(data: bytes | mmap, offset: int) -> bool:
    while (offset := data.find(_MARKER, offset + 1)) >= 0:
        if payload_at(data, offset) is not None:
            return True
    return False
