"""The session Reject, and the faults that a message can have although its fields are valid."""

from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.framing import SOH
from gateway.codec.message import Fault, Message, RejectReason
from gateway.codec.values import field, read_instant
from gateway.session.session import Session


def reject(session: Session, message: Message, number: int, fault: Fault) -> None:
    """It echoes no text that is beyond the limit."""
    route = message.reply_route().split(SOH)[:-1]
    session.send(
        message_types.REJECT,
        b"".join([each + SOH for each in route if _is_echoed(each.partition(b"=")[2])])
        + field(tags.REF_SEQ_NUM, number)
        + field(tags.REF_TAG_ID, fault.tag)
        + field(tags.REF_MSG_TYPE, message.type if _is_echoed(message.type) else None)
        + field(tags.SESSION_REJECT_REASON, fault.reason)
        + field(tags.TEXT, str(fault)),
    )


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
