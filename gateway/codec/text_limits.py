"""The limits on the length of a message's texts.

They apply to what arrives on a connection, and never to a replay, because a journal may hold a
longer text that an earlier release accepted.
"""

from gateway import limits
from gateway.codec import tags
from gateway.codec.dictionary import Dictionary
from gateway.codec.message import Fault, RejectReason


def text_fault(dictionary: Dictionary, fields: list[tuple[int, bytes]]) -> Fault | None:
    """That of the first text that is too long."""
    for tag, value in fields:
        is_free = tag == tags.TEXT or tag in dictionary.lengths or tag not in dictionary.fields
        limit = limits.FREE_TEXT_BYTES if is_free else limits.TEXT_BYTES
        if len(value) > limit:
            text = f"{dictionary.name(tag)} is longer than the limit of {limit} bytes"
            return Fault(RejectReason.VALUE_INCORRECT, tag, text)
    return None
