"""The session Reject, and the faults that a message can have although its fields are valid."""

from typing import Final

from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.framing import SOH
from gateway.codec.message import Fault, Message, RejectReason
from gateway.codec.values import field, read_instant
from gateway.codec.versions import fix_version
from gateway.session.session import Session

_UNSUPPORTED_APPLICATION_VERSION: Final = 18


def reject(session: Session, message: Message, number: int, fault: Fault) -> None:
    """It echoes no text that is beyond the limit."""
    route = message.reply_route().split(SOH)[:-1]
    session.send(
        message_types.REJECT,
        b"".join([each + SOH for each in route if _is_echoed(each.partition(b"=")[2])])
        + field(tags.REF_SEQ_NUM, number)
        + field(tags.REF_TAG_ID, fault.tag)
        + field(tags.REF_MSG_TYPE, message.type if _is_echoed(message.type) else None)
        + field(tags.SESSION_REJECT_REASON, _reason(session, message, fault))
        + field(tags.TEXT, str(fault)),
    )


def _reason(session: Session, message: Message, fault: Fault) -> int | None:
    """As the session's version has it. FIX 4.2 has none for the later ones, so the Text must do."""
    reason = fault.reason
    if reason is RejectReason.VALUE_INCORRECT and fault.tag == tags.APPL_VER_ID:
        return _UNSUPPORTED_APPLICATION_VERSION
    if (
        reason is RejectReason.TAG_NOT_DEFINED_FOR_MESSAGE
        and session.is_over_fixt
        and message.type in message_types.SESSION_LEVEL
        and fault.tag not in fix_version("4.4").dictionary.fields
    ):  # FIXT.1.1 is the session layer of 4.4, and knows none of the later application fields
        reason = RejectReason.INVALID_TAG_NUMBER
    known = session.version.dictionary.fields[tags.SESSION_REJECT_REASON]
    return reason.value if known.allows(b"%d" % reason.value) else None


def _is_echoed(value: bytes) -> bool:
    return len(value) <= limits.TEXT_BYTES


def duplicate_fault(message: Message) -> Fault | None:
    """A message with PossDupFlag(43) needs a fitting OrigSendingTime(122)."""
    original = message.fields.get(tags.ORIG_SENDING_TIME)
    if original is None:
        if message.type == message_types.SEQUENCE_RESET:  # it has no original
            return None
        text = "OrigSendingTime(122) is missing from a possible duplicate"
        return Fault(RejectReason.REQUIRED_TAG_MISSING, tags.ORIG_SENDING_TIME, text)
    sending_time = message.fields[tags.SENDING_TIME]
    if read_instant(original[: len(sending_time)]) > read_instant(sending_time):
        text = "OrigSendingTime(122) is later than SendingTime(52)"
        return Fault(RejectReason.SENDING_TIME_ACCURACY, None, text)
    return None


def range_fault(first: int, end: int) -> Fault | None:
    """Of a ResendRequest."""
    if first and not 0 < end < first:
        return None
    text = f"BeginSeqNo(7) {first} and EndSeqNo(16) {end} are not a range"
    return Fault(
        RejectReason.VALUE_INCORRECT, tags.END_SEQ_NO if first else tags.BEGIN_SEQ_NO, text
    )
