"""What a connection tells the venue, besides handing it application messages.

The venue acts on each before the connection goes on.
"""

from datetime import date

from msgspec import Struct

from gateway.message import Message


class Now(Struct, gc=False):
    wall: float  # seconds since the epoch, for SendingTime
    steady: float  # seconds on a clock that is never set, for timeouts
    day: date  # the venue's


class Heard(Struct):
    """A message that is stored for the log and needs nothing more."""

    raw: bytes


class Throttled(Struct):
    message: Message


class Admitted(Struct):
    """The Logon is good, and will be answered next. The numbers may have to be reset first."""

    reset: bool


class LoggedOn(Struct):
    """The Logon has been answered."""


class Resend(Struct):
    first: int
    last: int


class Ignored(Struct):
    cause: str


class Refused(Struct):
    """The connection ends without having logged on."""

    cause: str
    comp_id: str | None = None
    tell: bool = False  # the client has proved who it is, and is owed the cause in a Logout


class Ended(Struct):
    """The logged-on connection ends, once what is queued has been written."""

    cause: str


Signal = Message | Heard | Throttled | Admitted | LoggedOn | Resend | Ignored | Refused | Ended
