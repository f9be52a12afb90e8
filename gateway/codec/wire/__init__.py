"""The byte-level loops: finding frames, scanning fields, and writing them.

They exist twice, with the same results: in C, for the compiled form, and in `plain.py`. Neither
knows a version, a message or a field of FIX beyond the envelope. `tables.py` has what steers them.
"""

from importlib.util import find_spec
from typing import TYPE_CHECKING

IS_NATIVE = find_spec("gateway.codec.wire.native") is not None

if TYPE_CHECKING or not IS_NATIVE:
    from gateway.codec.wire.plain import (
        Scanner,
        make_writer,
        scaled,
        take_frames,
        write_frames,
        write_price,
    )
else:
    from gateway.codec.wire.native import (
        Scanner,
        make_writer,
        scaled,
        take_frames,
        write_frames,
        write_price,
    )

__all__ = [
    "IS_NATIVE",
    "Scanner",
    "make_writer",
    "scaled",
    "take_frames",
    "write_frames",
    "write_price",
]
