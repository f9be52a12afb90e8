"""Who may log on, and from which sequence numbers."""

from collections.abc import Callable
from datetime import date
from typing import Final

from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.values import YES, field, quoted, read_second, to_text
from gateway.codec.versions import VERSION_NAMES, version_of
from gateway.session.refusals import SESSION_ACTIVE, WRONG_CREDENTIALS
from gateway.session.resets import LOG_ON_AFRESH
from gateway.session.session import Session
from gateway.session.signals import Refused, Telling

FIX_50_SP2: Final = b"9"  # as an ApplVerID


class LogonRefused(Exception):
    def __init__(self, refused: Refused) -> None:
        super().__init__(refused.cause)
        self.refused = refused


class Authenticator:
    def __init__(
        self, comp_id: str, sessions: dict[str, Session], accepts: Callable[[str, bytes], bool]
    ) -> None:
        self.comp_id = comp_id.encode()
        self._sessions = sessions
        self._accepts = accepts  # a session's password

    def identify(self, raw: bytes, wall: float) -> tuple[Session, Message]:
        """Checks a connection's first message, and changes nothing."""
        message = version_of(raw).parser(False).parse(raw)
        if message.type != message_types.LOGON:
            raise LogonRefused(Refused(f"the first message is {quoted(message.type)}, not a Logon"))
        sender = message.fields.get(tags.SENDER_COMP_ID, b"")
        session = self._sessions.get(to_text(sender))
        if session is None:
            cause = f"SenderCompID(49) {quoted(sender)} is not a session of this venue"
            raise LogonRefused(Refused(cause, explanation=self._for_a_stranger(message)))
        logon = session.parser.parse(raw, limit_texts=True)
        if (refused := self.objection(session, logon, wall)) is not None:
            raise LogonRefused(refused)
        return session, logon

    def objection(self, session: Session, logon: Message, wall: float) -> Refused | None:
        fields, name = logon.fields, session.comp_id
        password = _password(logon)
        cause = version_objection(session, logon) or self._form_objection(logon)
        if not self._accepts(name, password):
            cause = cause or f"{_password_name(logon)} is {'wrong' if password else 'missing'}"
            return Refused(cause, name, explanation=self._for_a_stranger(logon))
        cause = cause or _terms_objection(logon) or clock_objection(fields[tags.SENDING_TIME], wall)
        next_out = session.numbers.next_out
        if cause:
            return Refused(cause, name, number=next_out)
        if fields.get(tags.RESET_SEQ_NUM_FLAG) == YES and int(fields[tags.MSG_SEQ_NUM]) != 1:
            number = int(fields[tags.MSG_SEQ_NUM])
            cause = f"with ResetSeqNumFlag(141)=Y, MsgSeqNum(34) must be 1, not {number}"
            return Refused(cause, name, Telling.ALWAYS, number=next_out)
        return None

    def _form_objection(self, logon: Message) -> str | None:
        return self._target_objection(logon) if logon.fault is None else str(logon.fault)

    def _target_objection(self, logon: Message) -> str | None:
        target = logon.fields.get(tags.TARGET_COMP_ID, b"")
        if target == self.comp_id:
            return None
        return f"TargetCompID(56) is {quoted(target)}, not {quoted(self.comp_id)}"

    def _for_a_stranger(self, logon: Message) -> str:
        """Nothing in it depends on whether the session exists."""
        begin_string = logon.fields[tags.BEGIN_STRING]
        if begin_string not in VERSION_NAMES:
            served = ", ".join([each.decode() for each in VERSION_NAMES])
            return f"BeginString(8) is {quoted(begin_string)}; the venue speaks {served}"
        return self._target_objection(logon) or WRONG_CREDENTIALS


class Handshake:
    """What a good Logon asks of a session's sequence numbers."""

    def __init__(self, session: Session, logon: Message, day: date) -> None:
        fields, settings, numbers = logon.fields, session.settings, session.numbers
        self._session, self._logon, self._day = session, logon, day
        self._is_first_ever = numbers.logon_day is None and not numbers.resets
        self._asks_reset = fields.get(tags.RESET_SEQ_NUM_FLAG) == YES
        new_day = settings.reset_daily and numbers.logon_day not in (None, day)
        self.resets = self._asks_reset or settings.reset_on_logon or new_day
        self.next_in = 1 if self.resets else numbers.next_in
        self.next_out = 1 if self.resets else numbers.next_out
        self.number = int(fields[tags.MSG_SEQ_NUM])
        self.interval = int(fields[tags.HEART_BT_INT])
        self.synchronises = tags.NEXT_EXPECTED_MSG_SEQ_NUM in fields
        self.expected = int(fields.get(tags.NEXT_EXPECTED_MSG_SEQ_NUM) or self.next_out)

    def overlooks_reset(self) -> bool:
        """Whether the client seems to carry on from its numbers of before a daily reset."""
        session = self._session
        if self._asks_reset or session.settings.reset_on_logon:
            return False
        last_reset = session.numbers.last_reset
        former = 0 if last_reset is None else last_reset.former_next_in
        return 1 < (session.numbers.next_in if self.resets else former) <= self.number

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
        session = self._session
        numbers = session.numbers
        numbers.logon_day = self._day
        if (last_reset := numbers.last_reset) is not None:
            last_reset.note_logon(self.number)
            if self._is_first_ever and self.number == 1:  # neither side has earlier numbers
                last_reset.wall_time -= round(limits.SENDING_TIME_SECONDS * 1000)
        if self.number == self.next_in:
            numbers.next_in += 1
        session.send(
            message_types.LOGON,
            self._logon.reply_route()
            + field(tags.ENCRYPT_METHOD, 0)
            + field(tags.HEART_BT_INT, self.interval)
            + field(tags.RESET_SEQ_NUM_FLAG, YES if self._asks_reset else None)
            + field(tags.NEXT_EXPECTED_MSG_SEQ_NUM, numbers.next_in if self.synchronises else None)
            + field(tags.SESSION_STATUS, SESSION_ACTIVE if session.is_over_fixt else None)
            + field(tags.DEFAULT_APPL_VER_ID, FIX_50_SP2 if session.is_over_fixt else None),
        )


def overlooked_reset(number: int) -> str:
    return f"the sequence numbers have been reset, but MsgSeqNum(34) is {number}: {LOG_ON_AFRESH}"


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


def _terms_objection(logon: Message) -> str | None:
    fields = logon.fields
    if int(fields[tags.ENCRYPT_METHOD]):
        return "EncryptMethod(98) must be 0"
    if int(fields[tags.HEART_BT_INT]) < 0:
        return "HeartBtInt(108) is negative"
    if not int(fields[tags.MSG_SEQ_NUM]) and fields.get(tags.RESET_SEQ_NUM_FLAG) != YES:
        return "MsgSeqNum(34) is 0"
    named = fields.get(tags.DEFAULT_APPL_VER_ID, FIX_50_SP2)
    if named != FIX_50_SP2 and fields[tags.BEGIN_STRING].startswith(b"FIXT"):
        return f"DefaultApplVerID(1137) is {quoted(named)}, not 9 for FIX 5.0 SP2"
    return None


def _uses_raw_data(logon: Message) -> bool:
    """FIX 4.2 has no field for a password, and its engines put one in either."""
    fields = logon.fields
    return fields[tags.BEGIN_STRING] == b"FIX.4.2" and tags.PASSWORD not in fields


def _password(logon: Message) -> bytes:
    return logon.fields.get(tags.RAW_DATA if _uses_raw_data(logon) else tags.PASSWORD, b"")


def _password_name(logon: Message) -> str:
    return "the password in RawData(96)" if _uses_raw_data(logon) else "Password(554)"
