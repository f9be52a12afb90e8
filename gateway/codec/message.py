"""An inbound message, and the ways in which one can be at fault."""

from enum import IntEnum
from typing import Final, final

from mypy_extensions import mypyc_attr

from gateway.codec import tags
from gateway.codec.layouts import optional, text, writer_of
from gateway.codec.wire.plain import FieldMap
from gateway.codec.wire.tables import Fields

_REVERSED: Final = (
    (tags.ON_BEHALF_OF_COMP_ID, tags.DELIVER_TO_COMP_ID),
    (tags.ON_BEHALF_OF_SUB_ID, tags.DELIVER_TO_SUB_ID),
    (tags.ON_BEHALF_OF_LOCATION_ID, tags.DELIVER_TO_LOCATION_ID),
    (tags.SENDER_SUB_ID, tags.TARGET_SUB_ID),
    (tags.SENDER_LOCATION_ID, tags.TARGET_LOCATION_ID),
)
_REPLY_TAGS: Final = dict(_REVERSED) | {second: first for first, second in _REVERSED}
ROUTING_TAGS: Final = tuple(_REPLY_TAGS)
_write_route: Final = writer_of(tuple([optional(text(tag)) for tag in _REPLY_TAGS.values()]))


class RejectReason(IntEnum):
    """SessionRejectReason(373)"""

    INVALID_TAG_NUMBER = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_DEFINED_FOR_MESSAGE = 2
    TAG_WITHOUT_VALUE = 4
    VALUE_INCORRECT = 5
    INCORRECT_DATA_FORMAT = 6
    DECRYPTION_PROBLEM = 7
    COMP_ID_PROBLEM = 9
    SENDING_TIME_ACCURACY = 10
    INVALID_MSG_TYPE = 11
    TAG_REPEATED = 13
    TAG_OUT_OF_ORDER = 14
    GROUP_FIELDS_OUT_OF_ORDER = 15
    INCORRECT_GROUP_COUNT = 16
    OTHER = 99


class Fault(Exception):
    """The peer broke FIX's rules, and is owed a session Reject."""

    def __init__(self, reason: RejectReason, tag: int | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.tag = tag


class Garbled(Exception):
    """The bytes are not a FIX message, so they cannot be answered."""


@final
@mypyc_attr(acyclic=True)
class Message:
    __slots__ = ("fault", "fields", "raw", "type")

    def __init__(self, type: bytes, fields: Fields, raw: bytes, fault: Fault | None = None) -> None:
        self.type: Final = type
        self.fields: Final = fields
        self.raw: Final = raw  # with passwords masked
        self.fault: Final = fault

    def group(self, counting_tag: int) -> list["Message"]:
        """Each entry reads like a message of its own."""
        return [Message(self.type, entry, self.raw) for entry in self.fields.entries(counting_tag)]

    def sharing(self, shared: Fields) -> "Message":
        """An entry, with further fields."""
        fields = FieldMap([*shared.items(), *self.fields.items()])
        fields.groups = {tag: self.fields.entries(tag) for tag, _ in self.fields.items()}
        return Message(self.type, fields, self.raw)

    def reply_route(self) -> bytes:
        """The header fields that send a reply back the way this message came."""
        if not self.fields.has_any(ROUTING_TAGS):
            return b""
        return _write_route(*self.fields.pick(ROUTING_TAGS))
