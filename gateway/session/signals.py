"""What a connection tells the venue, besides handing it application messages.

The venue acts on each before the connection goes on.
"""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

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
class Stale:
    """An application message that was first sent before the numbers were last reset."""

    message: Message


@dataclass
class Admitted:
    """The Logon is good, and will be answered next. The numbers may have to be reset first."""

    reset: bool
    is_in_turn: bool


@dataclass
class LoggedOn:
    """The Logon has been answered."""

    number: int  # of the answer
    is_in_turn: bool


@dataclass
class InStep:
    """The client has gone on from the Logon and left no gap, so it accepts the venue's numbers."""


@dataclass
class Resend:
    first: int
    last: int


@dataclass
class Ignored:
    cause: str


class Telling(Enum):
    """Whether a refused client gets a Logout."""

    IF_EXPLAINING = auto()
    ALWAYS = auto()
    IN_SEQUENCE = auto()  # always; it uses up a number, unless refusals are being explained


@dataclass
class Refused:
    """The connection ends without having logged on."""

    cause: str
    comp_id: str | None = None
    telling: Telling = Telling.IF_EXPLAINING
    explanation: str = ""  # for a client that has not proved who it is, in place of the cause
    number: int = 1  # of the Logout


@dataclass
class Ended:
    """The logged-on connection ends, once what is queued has been written."""

    cause: str


Signal = (
    Message
    | Handled
    | Throttled
    | Stale
    | Admitted
    | LoggedOn
    | InStep
    | Resend
    | Ignored
    | Refused
    | Ended
)
