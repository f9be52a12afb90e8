"""What can be done to a venue. Each step is done to both."""

from dataclasses import dataclass, field

from tests.compare.wire import SOH, Message, shown


@dataclass(frozen=True)
class Send:
    """Messages in one write. It connects first, if it must."""

    session: str
    messages: tuple[Message, ...]
    first_number: int | None = None  # of a new connection; by default, what the venue expects
    split_at: int = 0  # so many bytes of the first message go ahead in a write of their own
    second_connection: bool = False
    stirs_bots: bool = True  # it may give the counterparty bot something to fill

    def __str__(self):
        lines = (
            shown(SOH.join(each.fields))
            + ("" if each == Message(each.fields, each.numbers_used) else f"\n    as {each}")
            for each in self.messages
        )
        return f"{self.session} sends\n  " + "\n  ".join(lines)


@dataclass(frozen=True)
class Disconnect:
    session: str


@dataclass(frozen=True)
class Request:
    method: str
    route: str  # with {} for each argument
    arguments: tuple = ()
    query: str = ""
    body: bytes | None = None
    headers: dict = field(default_factory=dict)
    session: str | None = None  # whose connection or numbers it may upset
    spoils: int = 0  # so many of that session's next messages are lost or garbled
    logs_out: bool = False  # that session, at the venue's next timer tick
    barrier: bool = True

    @property
    def path(self):
        return self.route.format(*self.arguments) + (f"?{self.query}" if self.query else "")

    def __str__(self):
        return f"{self.method} {self.path} {self.headers or ''} {(self.body or b'')[:2000]!r}"


@dataclass(frozen=True)
class Start:
    venue_file: str = field(repr=False)


@dataclass(frozen=True)
class Stop:
    kill: bool = False
