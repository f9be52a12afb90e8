"""What a connection tells the venue, besides handing it application messages.

The venue acts on each before the connection goes on.
"""

from dataclasses import dataclass
from datetime import date

from gateway.codec.message import Message


class Now:
    __slots__ = ("day", "steady", "wall")

    def __init__(self, wall: float, steady: float, day: date) -> None:
        self.wall = wall  # seconds since the epoch, for SendingTime
        self.steady = steady  # seconds on a clock that is never set, for timeouts
        self.day = day  # the venue's


@dataclass
class Handled:
    """A message that is stored for the log and needs nothing more."""

    raw: bytes


@dataclass
class Throttled:
    message: Message


@dataclass
class Admitted:
    """The Logon is good, and will be answered next. The numbers may have to be reset first."""

    reset: bool


@dataclass
class LoggedOn:
    """The Logon has been answered."""


@dataclass
class Resend:
    first: int
    last: int


@dataclass
class Ignored:
    cause: str


@dataclass
class Refused:
    """The connection ends without having logged on."""

    cause: str
    comp_id: str | None = None
    tell: bool = False  # the client has proved who it is, and is owed the cause in a Logout


@dataclass
class Ended:
    """The logged-on connection ends, once what is queued has been written."""

    cause: str


Signal = Message | Handled | Throttled | Admitted | LoggedOn | Resend | Ignored | Refused | Ended
