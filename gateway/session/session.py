"""A FIX session as it lasts across connections: numbering and queueing what it is sent."""

from engine.model.order_details import Origin
from gateway.codec import tags
from gateway.codec.message_types import SESSION_LEVEL
from gateway.codec.parser import Parser
from gateway.codec.values import field, read_instant
from gateway.codec.versions import DEFAULT_VERSION, fix_version
from gateway.codec.wire import write_frames
from gateway.dialects.dialect import Dialect, dialect
from gateway.session.state import LastReset, Role, SequenceNumbers, SessionSettings


class Outbox:
    """The sessions that have changed since the journal was last written."""

    __slots__ = ("sending_time", "sessions")

    def __init__(self) -> None:
        self.sending_time = b""
        self.sessions: dict[str, Session] = {}

    @property
    def wall_time(self) -> int:
        """Of the journal record, so a replay has the same."""
        return read_instant(self.sending_time) if self.sending_time else 0


class Session:
    __slots__ = (
        "_numbers",
        "_pending",
        "_uncounted",
        "comp_id",
        "comp_ids",
        "dialect",
        "has_been_told_of_reset",
        "may_pass_over_missed",
        "online",
        "origin",
        "outbox",
        "settings",
        "version",
    )

    def __init__(self, settings: SessionSettings, venue_comp_id: str, outbox: Outbox) -> None:
        self.comp_id = settings.comp_id
        self.comp_ids = field(tags.SENDER_COMP_ID, venue_comp_id) + field(
            tags.TARGET_COMP_ID, self.comp_id
        )
        self.outbox = outbox
        self._numbers = SequenceNumbers()
        self._uncounted = 0  # shared messages by which `next_out` has yet to move
        self.online = False
        self.has_been_told_of_reset = False
        # The client may expect a number beyond its missed reports, and so never ask for them.
        self.may_pass_over_missed = False
        self._pending: list[bytes] = []  # each message's parts, as `write_frames` takes them
        self.configure(settings)

    def configure(self, settings: SessionSettings) -> None:
        self.settings = settings
        name = settings.fix_version
        self.version = fix_version(name)
        self.dialect: Dialect | None = None if name == DEFAULT_VERSION else dialect(name)
        self.origin = Origin(
            settings.member,
            self.comp_id,
            settings.self_trade_prevention,
            settings.capital_bonds,
            settings.role is Role.CLEARING,
        )

    @property
    def numbers(self) -> SequenceNumbers:
        """Ask again after sending. To write a struct's field is slow, so the messages that go to
        many sessions are counted only now."""
        if self._uncounted:
            self._numbers.next_out += self._uncounted
            self._uncounted = 0
        return self._numbers

    @numbers.setter
    def numbers(self, numbers: SequenceNumbers) -> None:
        self._numbers, self._uncounted = numbers, 0

    @property
    def parser(self) -> Parser:
        return self.version.parser(self.settings.tolerate_user_tags, self.settings.lenient)

    @property
    def is_over_fixt(self) -> bool:
        return self.version.begin_string.startswith(b"FIXT")

    def send(self, message_type: bytes, body: bytes, is_translated: bool = False) -> None:
        """Numbers a message and queues it. The body may begin with further header fields. That of
        an application message is in the terms of FIX 4.4, unless it is translated already."""
        if self.dialect is not None and not is_translated and message_type not in SESSION_LEVEL:
            for translated_type, translated in self.dialect.write(message_type, body):
                self.send(translated_type, translated, is_translated=True)
            return
        self._numbers.next_out += 1
        self._queue(message_type, b"", body)

    def send_shared(self, message_type: bytes, head: bytes, rest: bytes) -> None:
        """As `send`, where the rest of the body goes to many sessions, and so is not copied."""
        if self.dialect is None:
            self._uncounted += 1
            self._queue(message_type, head, rest)
        else:
            self.send(message_type, head + rest)

    def _queue(self, message_type: bytes, head: bytes, rest: bytes) -> None:
        pending = self._pending
        if not pending:
            self.touch()
        pending.append(message_type)
        pending.append(head)
        pending.append(rest)

    def touch(self) -> None:
        """Has the session's numbers written with the next journal record."""
        self.outbox.sessions[self.comp_id] = self

    def drain(self) -> tuple[int, bytes]:
        """The first queued message's number, and all the queued bytes."""
        numbers = self.numbers
        first = numbers.next_out - len(self._pending) // 3
        begin_string, time = self.version.begin_string, self.outbox.sending_time
        data = write_frames(begin_string, self.comp_ids, first, time, self._pending)
        self._pending.clear()
        if data and not self.online:
            numbers.first_missed = numbers.first_missed or first
            numbers.last_missed = numbers.next_out - 1
        return first, data

    def note_resend(self, first: int, last: int) -> None:
        numbers = self.numbers
        if first <= numbers.first_missed <= last:
            numbers.first_missed = last + 1
            if last >= numbers.last_missed:
                numbers.first_missed = numbers.last_missed = 0
        elif 0 < numbers.first_missed < first <= numbers.last_missed <= last:
            numbers.last_missed = first - 1

    def reset(self, last_reset: LastReset) -> None:
        """Starts both streams again at 1. Nothing may be queued."""
        self.numbers = SequenceNumbers(
            resets=self.numbers.resets + 1,
            logon_day=self.numbers.logon_day,
            carried_over=self.numbers.carried_over,
            last_reset=last_reset,
        )
        self.has_been_told_of_reset = self.may_pass_over_missed = False
        self.touch()
