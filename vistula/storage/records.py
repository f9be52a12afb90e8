"""A journal record: the inputs taken at one moment, and all that was sent because of them.

Stored by position: a new field goes last and has a default.
"""

from msgspec import DecodeError, Raw, Struct, msgpack

from engine.serialization import decoder
from gateway.session.state import SequenceNumbers
from vistula.errors import StorageError
from vistula.venue.inputs import Input


class Sent(Struct, array_like=True, gc=False):
    session: str
    first: int  # the MsgSeqNum of the first message in `data`
    data: bytes
    numbers: SequenceNumbers  # afterwards


class Marks(Struct):
    """Where in the journal a session's messages lie. Snapshots store it by field name."""

    resets: int
    numbers: list[int] = []
    positions: list[int] = []


class Record(Struct, array_like=True, gc=False):
    time: int  # venue time: what was due by then came before the inputs
    wall_time: int
    inputs: list[Input]
    sent: list[Sent]


class Output(Struct, array_like=True, gc=False):
    """A record, for a reader that wants only what was sent."""

    time: int
    wall_time: int
    inputs: Raw
    sent: list[Sent]


decode_output = msgpack.Decoder(Output).decode
_decode_record = decoder(Record).decode


def decode_record(payload: bytes, position: int) -> Record:
    try:
        return _decode_record(payload)
    except DecodeError as error:
        text = f"the journal record at byte {position} cannot be read by this release: {error}"
        raise StorageError(text) from None
