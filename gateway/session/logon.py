"""Who may log on, and from which sequence numbers."""

from collections.abc import Callable
from datetime import date

from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.values import YES, field, quoted, read_second, to_text
from gateway.codec.versions import default_version
from gateway.session.session import Session


class LogonRefused(Exception):
    def __init__(self, cause: str, comp_id: str | None = None) -> None:
        super().__init__(cause)
        self.comp_id = comp_id  # of a known session


class Authenticator:
    def __init__(
        self, comp_id: str, sessions: dict[str, Session], accepts: Callable[[str, bytes], bool]
    ) -> None:
        self.comp_id = comp_id.encode()
        self._sessions = sessions
        self._accepts = accepts  # a session's password

    def identify(self, raw: bytes, wall: float) -> tuple[Session, Message]:
        """Checks a connection's first message, and changes nothing."""
        message = default_version().parser(False).parse(raw)
        fields = message.fields
        if message.type != message_types.LOGON:
            raise LogonRefused(f"the first message is {quoted(message.type)}, not a Logon")
        sender = fields.get(tags.SENDER_COMP_ID, b"")
        session = self._sessions.get(to_text(sender))
        if session is None:
            raise LogonRefused(f"SenderCompID(49) {quoted(sender)} is not a session of this venue")
        message = session.parser.parse(raw, limit_texts=True)
        if cause := self.objection(session, message, wall):
            raise LogonRefused(cause, session.comp_id)
        return session, message

    def objection(self, session: Session, logon: Message, wall: float) -> str | None:
        fields = logon.fields
        if (wrong := version_objection(session, logon)) is not None:
            return wrong
        if logon.fault is not None:
            return str(logon.fault)
        if fields[tags.TARGET_COMP_ID] != self.comp_id:
            target = quoted(fields[tags.TARGET_COMP_ID])
            return f"TargetCompID(56) is {target}, not {quoted(self.comp_id)}"
        if not self._accepts(session.comp_id, given := fields.get(tags.PASSWORD, b"")):
            return f"Password(554) is {'wrong' if given else 'missing'}"
        if int(fields[tags.ENCRYPT_METHOD]):
            return "EncryptMethod(98) must be 0"
        if int(fields[tags.HEART_BT_INT]) < 0:
            return "HeartBtInt(108) is negative"
        if not int(fields[tags.MSG_SEQ_NUM]):
            return "MsgSeqNum(34) is 0"
        return clock_objection(fields[tags.SENDING_TIME], wall)


class Handshake:
    """What a good Logon asks of a session's sequence numbers."""

    def __init__(self, session: Session, logon: Message, day: date) -> None:
        fields, settings, numbers = logon.fields, session.settings, session.numbers
        self._session, self._logon, self._day = session, logon, day
        self._asks_reset = fields.get(tags.RESET_SEQ_NUM_FLAG) == YES
        new_day = settings.reset_daily and numbers.logon_day not in (None, day)
        self.resets = self._asks_reset or settings.reset_on_logon or new_day
        self.next_in = 1 if self.resets else numbers.next_in
        self.next_out = 1 if self.resets else numbers.next_out
        self.number = int(fields[tags.MSG_SEQ_NUM])
        self.interval = int(fields[tags.HEART_BT_INT])
        self.synchronises = tags.NEXT_EXPECTED_MSG_SEQ_NUM in fields
        self.expected = int(fields.get(tags.NEXT_EXPECTED_MSG_SEQ_NUM) or self.next_out)

    def objection(self) -> str | None:
        if self.number < self.next_in:
            return too_low(self.next_in, self.number)
        if not 0 < self.expected <= self.next_out:
            return (
                f"NextExpectedMsgSeqNum(789) is {self.expected}, "
                f"but the next number is {self.next_out}"
            )
        return None

    def answer(self) -> None:
        """Once the numbers have been reset, if they are to be."""
        numbers = self._session.numbers
        numbers.logon_day = self._day
        if self.number == self.next_in:
            numbers.next_in += 1
        self._session.send(
            message_types.LOGON,
            self._logon.reply_route()
            + field(tags.ENCRYPT_METHOD, 0)
            + field(tags.HEART_BT_INT, self.interval)
            + field(tags.RESET_SEQ_NUM_FLAG, YES if self._asks_reset else None)
            + field(tags.NEXT_EXPECTED_MSG_SEQ_NUM, numbers.next_in if self.synchronises else None),
        )


def version_objection(session: Session, message: Message) -> str | None:
    given, own = message.fields[tags.BEGIN_STRING], session.version.begin_string
    return None if given == own else f"BeginString(8) is {quoted(given)}, not {own.decode()}"


def clock_objection(sending_time: bytes, wall: float) -> str | None:
    skew = read_second(sending_time[:17]) - int(wall)
    if -limits.SENDING_TIME_SECONDS <= skew <= limits.SENDING_TIME_SECONDS:
        return None
    return (
        f"SendingTime(52) is {abs(skew)} s {'ahead of' if skew > 0 else 'behind'} the wall clock "
        f"in UTC; the limit is {limits.SENDING_TIME_SECONDS:.0f} s"
    )


def too_low(expected: int, received: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {received}"
