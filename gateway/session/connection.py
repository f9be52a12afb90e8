"""The FIX session protocol on one connection: bytes and time in, signals out.

What the connection sends is queued on its `Session`. It does no I/O and reads no clock.

| State          | Input                                        | Next state     |
|----------------|----------------------------------------------|----------------|
| AWAITING_LOGON | a good Logon                                 | ACTIVE         |
| AWAITING_LOGON | a good Logon, but the session is in use      | AWAITING_TURN  |
| AWAITING_LOGON | anything else, or 10 s                       | CLOSED         |
| AWAITING_TURN  | the session is free                          | ACTIVE         |
| AWAITING_TURN  | 0.5 s                                        | CLOSED         |
| ACTIVE         | wrong BeginString, CompID or time; `log_out` | LOGGING_OUT    |
| ACTIVE         | a Logout; a number too low; silence          | CLOSED         |
| LOGGING_OUT    | a Logout, or 2 s                             | CLOSED         |
"""

from collections.abc import Iterator
from enum import Enum, auto
from typing import Final

from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.framing import SOH, BadFrame, Framer
from gateway.codec.message import Fault, Garbled, Message, RejectReason
from gateway.codec.message_types import SESSION_LEVEL
from gateway.codec.values import YES, field, read_integer
from gateway.codec.versions import default_version
from gateway.codec.wire.tables import Tags, Values
from gateway.session.gap import Gap
from gateway.session.heartbeats import Heartbeats
from gateway.session.logon import (
    Authenticator,
    Handshake,
    LogonRefused,
    clock_objection,
    overlooked_reset,
    too_low,
    version_objection,
)
from gateway.session.refusals import LOGOUT_COMPLETE, OPENING_BYTES
from gateway.session.rejects import duplicate_fault, range_fault, reject
from gateway.session.resets import LOG_ON_AFRESH, clock_lead, is_from_before, scheduled_reset
from gateway.session.session import Session
from gateway.session.signals import (
    Admitted,
    Ended,
    Handled,
    Ignored,
    InStep,
    LoggedOn,
    Now,
    Refused,
    Resend,
    Signal,
    Stale,
    Telling,
    Throttled,
)
from gateway.session.throttle import Throttle

Signals = Iterator[Signal]


class State(Enum):
    AWAITING_LOGON = auto()
    AWAITING_TURN = auto()
    ACTIVE = auto()
    LOGGING_OUT = auto()
    CLOSED = auto()


_ACTIVE: Final = State.ACTIVE
_HEADER: Final[Tags] = (
    *(tags.BEGIN_STRING, tags.SENDER_COMP_ID, tags.TARGET_COMP_ID),
    *(tags.POSS_DUP_FLAG, tags.POSS_RESEND),
)
_TLS_HANDSHAKE: Final = b"\x16\x03"


class Connection:
    session: Session  # from the Logon on

    def __init__(self, authenticator: Authenticator, now: Now) -> None:
        self.state = State.AWAITING_LOGON
        self.heartbeats = Heartbeats(now.steady)
        self.withholds_answers = False  # to TestRequests: a fault, for testers
        self.opening = b""  # its first bytes, until it has logged on
        self.is_in_step = False
        self._authenticator = authenticator
        self._clock_lead = 0
        self._framer = Framer()
        self._deadline = now.steady + limits.LOGON_SECONDS
        self._gap = Gap()
        self._held: list[bytes | BadFrame] = []  # while awaiting its turn
        self._sender = b""
        self._usual_header: Values = ()
        self._parser = default_version().parser(False)
        self._throttle: Throttle | None = None
        self._logout_cause = ""
        self._good_second = SOH

    @property
    def logged_on(self) -> bool:
        return self.state in (State.ACTIVE, State.LOGGING_OUT)

    def receive(self, data: bytes, now: Now) -> Signals:
        if self.state is State.AWAITING_LOGON:
            self.opening = (self.opening + data)[:OPENING_BYTES]
        return self._read(self._framer.feed(data), now)

    def tick(self, now: Now) -> Signals:
        """To be called several times a second."""
        overdue = now.steady >= self._deadline
        if self.state is State.ACTIVE:
            yield from self._keep_alive(now)
        elif self.state is State.AWAITING_TURN and not self.session.online:
            self.state, frames, self._held = State.AWAITING_LOGON, self._held, []
            yield from self._read(frames, now)
        elif self.state is State.AWAITING_TURN and overdue:
            yield self._refuse_known("the session is logged on from another connection")
        elif self.state is State.AWAITING_LOGON and overdue:
            yield self._refuse(Refused(f"no Logon came within {limits.LOGON_SECONDS:.0f} s"))
        elif self.state is State.LOGGING_OUT and overdue:
            yield self._end(self._logout_cause)

    def log_out(self, cause: str, now: Now) -> None:
        if self.state is State.ACTIVE:
            self.session.send(message_types.LOGOUT, field(tags.TEXT, cause))
            self.state, self._logout_cause = State.LOGGING_OUT, cause
            self._deadline = now.steady + limits.LOGOUT_SECONDS

    def take_settings(self) -> None:
        settings = self.session.settings
        self._parser = self.session.parser
        if settings.throttle is None:
            self._throttle = None
        else:
            self._throttle = self._throttle or Throttle(settings.throttle)

    def lose(self, cause: str) -> Signals:
        """The socket has gone, or is about to."""
        if self.logged_on:
            yield self._end(cause)
        self.state = State.CLOSED

    def _read(self, frames: list[bytes | BadFrame], now: Now) -> Signals:
        self._good_second = SOH  # a SendingTime(52) that has passed, in this read
        for raw in frames:
            if self.state is not _ACTIVE and self.state is not State.LOGGING_OUT:
                yield from self._before_logon(raw, now)
                continue
            try:
                if not isinstance(raw, bytes):
                    raise Garbled(raw.value)
                message = self._parser.parse(raw, limit_texts=True)
            except Garbled as garbled:
                if raw is BadFrame.TOO_LONG:
                    yield self._hang_up(f"a message is too long: {garbled}")
                else:
                    yield Ignored(str(garbled))
                continue
            self.heartbeats.hear(now.steady)
            if self._is_routine(message, now):
                self.session.numbers.next_in += 1
                yield self._paced(message, now)
            else:
                yield from self._examine(message, now)

    def _is_routine(self, message: Message, now: Now) -> bool:
        """An application message in its turn, with nothing wrong or unusual about it."""
        fields = message.fields
        return (
            message.fault is None
            and message.type not in SESSION_LEVEL
            and read_integer(fields[tags.MSG_SEQ_NUM]) == self.session.numbers.next_in
            and fields.has_values(_HEADER, self._usual_header)
            and (
                fields[tags.SENDING_TIME].startswith(self._good_second)
                or self._is_timely(message, now)
            )
            and self.state is _ACTIVE
            and self.is_in_step
            and not self._gap
        )

    def _is_timely(self, message: Message, now: Now) -> bool:
        sending_time = message.fields[tags.SENDING_TIME]
        if is_timely := clock_objection(sending_time, now.wall) is None:
            self._good_second = sending_time[:17]
        return is_timely

    def _before_logon(self, raw: bytes | BadFrame, now: Now) -> Signals:
        if self.state is State.AWAITING_TURN:
            self._held.append(raw)
            if len(self._held) > limits.GAP_MESSAGES:
                yield self._refuse_known("too many messages came before the Logon was answered")
        elif self.state is State.AWAITING_LOGON:
            try:
                if isinstance(raw, BadFrame):
                    raise Garbled(raw.value)
                self.session, logon = self._authenticator.identify(raw, now.wall)
            except Garbled as garbled:
                cause = f"the first message is garbled: {garbled}"
                if self.opening.startswith(_TLS_HANDSHAKE):
                    cause = "the client began a TLS handshake, but the venue file has no [tls]"
                yield self._refuse(Refused(cause))
            except LogonRefused as error:
                yield self._refuse(error.refused)
            else:
                if self.session.online:
                    self.state, self._held = State.AWAITING_TURN, [raw]
                    self._deadline = now.steady + limits.HANDOVER_SECONDS
                else:
                    yield from self._log_on(logon, now)

    def _log_on(self, logon: Message, now: Now) -> Signals:
        session = self.session
        handshake = Handshake(session, logon, now.day)
        if handshake.overlooks_reset() and not session.has_been_told_of_reset:
            # Only once, as a client that did reset may have used as many numbers since.
            session.has_been_told_of_reset = True
            yield self._refuse_known(overlooked_reset(handshake.number), Telling.ALWAYS)
            return
        if (cause := handshake.objection()) is not None:
            yield (
                self._hang_up(cause)
                if self.logged_on
                else self._refuse_known(cause, Telling.IN_SEQUENCE)
            )
            return
        self.state, self._gap = State.ACTIVE, Gap()
        self.opening, self.is_in_step = b"", False
        self._sender = logon.fields[tags.SENDER_COMP_ID]
        parties = self._sender, self._authenticator.comp_id
        self._usual_header = (session.version.begin_string, *parties, None, None)
        self._clock_lead = clock_lead(logon.fields[tags.SENDING_TIME], round(now.wall * 1000))
        self.heartbeats.interval = handshake.interval
        self.heartbeats.hear(now.steady)
        self.take_settings()
        is_in_turn = handshake.number == handshake.next_in
        yield Admitted(handshake.resets, is_in_turn)
        yield Handled(logon.raw)
        handshake.answer()
        if handshake.expected < handshake.next_out:
            yield Resend(handshake.expected, handshake.next_out)
        if not is_in_turn:
            if handshake.synchronises:  # the answering Logon has asked for the resend
                self._gap.asked_through = handshake.number
            yield from self._hold(handshake.number, b"", now)
        yield LoggedOn(handshake.next_out, is_in_turn)

    def _examine(self, message: Message, now: Now) -> Signals:
        fields, numbers = message.fields, self.session.numbers
        digits = fields.get(tags.MSG_SEQ_NUM, b"")
        if not digits.isdigit() or len(digits) > limits.COUNTER_DIGITS:
            yield Handled(message.raw)
            yield self._hang_up("MsgSeqNum(34) is missing or is not a number")
            return
        number = int(digits)
        kind = message.type if message.fault is None else None
        if kind == message_types.LOGOUT and self.state is State.LOGGING_OUT:
            yield Handled(message.raw)
            numbers.next_in += number == numbers.next_in
            yield self._end(self._logout_cause)
        elif self._is_fatal(message, number, now):
            yield Handled(message.raw)
        elif kind == message_types.LOGON and fields.get(tags.RESET_SEQ_NUM_FLAG) == YES:
            refused = self._authenticator.objection(self.session, message, now.wall)
            if refused is None:
                yield from self._log_on(message, now)
            else:
                yield Handled(message.raw)
                yield self._hang_up(refused.cause)
            return
        elif kind == message_types.SEQUENCE_RESET and fields.get(tags.GAP_FILL_FLAG) != YES:
            yield Handled(message.raw)
            self._skip_to_new_number(message, number)
        elif number == numbers.next_in:
            yield from self._take_in_turn(message, now)
        elif kind in (message_types.LOGOUT, message_types.RESEND_REQUEST):
            # Answered whatever their number, or gaps on both sides would wait for each other.
            yield Handled(message.raw)
            yield from self._answer(message, number)
            if number > numbers.next_in and self.logged_on:
                yield from self._hold(number, b"", now)
        elif number > numbers.next_in:
            yield from self._hold(number, message.raw, now)
        else:
            yield Handled(message.raw)
            if fields.get(tags.POSS_DUP_FLAG) != YES:
                yield self._hang_up(too_low(numbers.next_in, number))
            elif message.fault is None:
                self._check_duplicate(message, number, now)
        while self.logged_on and (raw := self._gap.take(self.session.numbers.next_in)) is not None:
            if raw:
                yield from self._take_in_turn(self._parser.parse(raw, limit_texts=True), now)
            else:
                self.session.numbers.next_in += 1
        if not self.is_in_step and self.state is _ACTIVE and not self._gap:
            self.is_in_step = True
            yield InStep()

    def _is_fatal(self, message: Message, number: int, now: Now) -> bool:
        """Logs out over a message from the wrong version, party or time."""
        fields = message.fields
        parties = (fields.get(tags.SENDER_COMP_ID), fields.get(tags.TARGET_COMP_ID))
        if (wrong := version_objection(self.session, message)) is not None:
            cause = wrong
        elif all(parties) and parties != (self._sender, self._authenticator.comp_id):
            cause = "SenderCompID(49) or TargetCompID(56) differs from the Logon's"
            reject(self.session, message, number, Fault(RejectReason.COMP_ID_PROBLEM, None, cause))
        elif message.fault is None and (
            skew := clock_objection(fields[tags.SENDING_TIME], now.wall)
        ):
            cause = skew
            reject(
                self.session,
                message,
                number,
                Fault(RejectReason.SENDING_TIME_ACCURACY, None, cause),
            )
        else:
            return False
        self.session.numbers.next_in += number == self.session.numbers.next_in
        self.log_out(cause, now)
        return True

    def _take_in_turn(self, message: Message, now: Now) -> Signals:
        numbers = self.session.numbers
        number = numbers.next_in
        self._gap.take(number)  # a resent copy may have overtaken the one that waited
        numbers.next_in += 1
        if message.fault is not None:
            yield Handled(message.raw)
            reject(self.session, message, number, message.fault)
        elif message.fields.get(tags.POSS_DUP_FLAG) == YES and not self._check_duplicate(
            message, number, now
        ):
            yield Handled(message.raw)
        elif message.type in SESSION_LEVEL:
            yield Handled(message.raw)
            yield from self._answer(message, number)
        elif (last_reset := numbers.last_reset) is not None and is_from_before(
            last_reset, message, number, self._clock_lead
        ):
            yield Stale(message)
        else:
            yield self._paced(message, now)

    def _paced(self, message: Message, now: Now) -> Signal:
        admitted = self._throttle is None or self._throttle.admits(now.steady)
        return message if admitted else Throttled(message)

    def _answer(self, message: Message, number: int) -> Signals:
        session, fields = self.session, message.fields
        match message.type:
            case message_types.TEST_REQUEST if not self.withholds_answers:
                echo = field(tags.TEST_REQ_ID, fields[tags.TEST_REQ_ID])
                session.send(message_types.HEARTBEAT, message.reply_route() + echo)
            case message_types.RESEND_REQUEST:
                first, end = int(fields[tags.BEGIN_SEQ_NO]), int(fields[tags.END_SEQ_NO])
                sent = session.numbers.next_out - 1
                if (fault := range_fault(first, end)) is not None:
                    reject(self.session, message, number, fault)
                elif first <= sent:
                    yield Resend(first, min(end or sent, sent))
            case message_types.SEQUENCE_RESET:
                self._skip_to_new_number(message, number)
            case message_types.LOGOUT:
                yield self._answer_logout(message)
            case message_types.LOGON:
                fault = Fault(RejectReason.OTHER, None, "the session is logged on already")
                reject(self.session, message, number, fault)

    def _answer_logout(self, logout: Message) -> Ended:
        """An engine that will not take the venue's numbers says so in its Logout."""
        session, cause = self.session, "the client logged out"
        is_about_numbers = b"seq" in logout.fields.get(tags.TEXT, b"").lower()
        self.is_in_step |= not (is_about_numbers or self._gap)
        advice = ""
        if is_about_numbers and session.numbers.is_out_of_step:
            advice = f"the sequence numbers have been reset: {LOG_ON_AFRESH}"
            cause = f"{cause}, as it has kept its sequence numbers from before their reset"
        if self.state is State.ACTIVE:
            status = field(tags.SESSION_STATUS, LOGOUT_COMPLETE if session.is_over_fixt else None)
            body = logout.reply_route() + status + field(tags.TEXT, advice)
            session.send(message_types.LOGOUT, body)
        return self._end(cause)

    def _skip_to_new_number(self, message: Message, number: int) -> None:
        numbers = self.session.numbers
        new = int(message.fields[tags.NEW_SEQ_NO])
        if new < numbers.next_in:
            text = f"NewSeqNo(36) {new} would lower the expected number {numbers.next_in}"
            reject(
                self.session,
                message,
                number,
                Fault(RejectReason.VALUE_INCORRECT, tags.NEW_SEQ_NO, text),
            )
        else:
            self._gap.drop(numbers.next_in, new)
            numbers.next_in = new

    def _check_duplicate(self, message: Message, number: int, now: Now) -> bool:
        """Whether it is a good one."""
        if (fault := duplicate_fault(message)) is not None:
            reject(self.session, message, number, fault)
            if fault.reason is RejectReason.SENDING_TIME_ACCURACY:
                self.log_out(str(fault), now)
        return fault is None

    def _hold(self, number: int, raw: bytes, now: Now) -> Signals:
        gap = self._gap
        if not gap.hold(number, raw):
            yield self._hang_up(
                f"more than {limits.GAP_MESSAGES} messages or {limits.GAP_BYTES} bytes wait "
                f"behind the gap at {self.session.numbers.next_in}"
            )
        else:
            gap.ask_through(number, self.session, now.steady)

    def _keep_alive(self, now: Now) -> Signals:
        session = self.session
        if session.settings.reset_daily and session.numbers.logon_day != now.day:
            self.log_out("a new trading day has begun: log on again from MsgSeqNum(34) 1", now)
            return
        if scheduled_reset(session, round(now.wall * 1000)) is not None:
            self.log_out("it is time for the daily reset: log on again from MsgSeqNum(34) 1", now)
            return
        self._gap.ask_again_if_stalled(session, now.steady)
        if not self.heartbeats.beat(session, now.steady):
            yield self._end("the client did not answer a TestRequest")

    def _refuse(self, refused: Refused) -> Refused:
        self.state = State.CLOSED
        return refused

    def _refuse_known(self, cause: str, telling: Telling = Telling.IF_EXPLAINING) -> Refused:
        """A client that has proved who it is."""
        session = self.session
        return self._refuse(Refused(cause, session.comp_id, telling, "", session.numbers.next_out))

    def _hang_up(self, cause: str) -> Ended:
        if self.state is State.ACTIVE:
            self.session.send(message_types.LOGOUT, field(tags.TEXT, cause))
        return self._end(cause)

    def _end(self, cause: str) -> Ended:
        self.state = State.CLOSED
        return Ended(cause)
