"""The limits on the length of a message's texts.

They apply to what arrives on a connection. They are no part of parsing, because a journal may hold
a longer text that an earlier release accepted.
"""

from gateway import limits
from gateway.codec import tags
from gateway.codec.dictionary import inbound_dictionary
from gateway.codec.message import Fault, Message, RejectReason


def with_text_limits(message: Message) -> Message:
    """The message itself, or a copy that has the fault of its first text that is too long."""
    if len(message.raw) <= limits.TEXT_BYTES or message.fault is not None:
        return message
    for part in message.parts:
        if len(part) > limits.TEXT_BYTES and (fault := _fault(part)) is not None:
            return Message(
                message.type,
                message.fields,
                message.raw,
                message.parts,
                message.layout,
                message.groups,
                fault,
            )
    return message


def _fault(part: bytes) -> Fault | None:
    digits, _, value = part.partition(b"=")
    dictionary, tag = inbound_dictionary(), int(digits)
    is_free = tag == tags.TEXT or tag in dictionary.lengths or tag not in dictionary.fields
    limit = limits.FREE_TEXT_BYTES if is_free else limits.TEXT_BYTES
    if len(value) <= limit:
        return None
    text = f"{dictionary.name(tag)} is longer than the limit of {limit} bytes"
    return Fault(RejectReason.VALUE_INCORRECT, tag, text)
