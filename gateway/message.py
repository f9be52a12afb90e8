"""An inbound message, and the ways in which one can be at fault."""

from enum import IntEnum

from msgspec import Struct

from gateway import tags

_REVERSED = (
    (tags.ON_BEHALF_OF_COMP_ID, tags.DELIVER_TO_COMP_ID),
    (tags.ON_BEHALF_OF_SUB_ID, tags.DELIVER_TO_SUB_ID),
    (tags.ON_BEHALF_OF_LOCATION_ID, tags.DELIVER_TO_LOCATION_ID),
    (tags.SENDER_SUB_ID, tags.TARGET_SUB_ID),
    (tags.SENDER_LOCATION_ID, tags.TARGET_LOCATION_ID),
)
_REPLY_TAGS = dict(_REVERSED) | {second: first for first, second in _REVERSED}
ROUTING_TAGS = frozenset(_REPLY_TAGS)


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


class Entry(Struct):
    """One entry of a repeating group: each tag's place among the message's values."""

    places: dict[int, int]
    groups: "Groups"


Groups = dict[int, list[Entry]]


class Message(Struct):
    type: bytes
    fields: dict[int, bytes]
    raw: bytes  # with passwords masked
    values: tuple[bytes, ...]
    groups: Groups
    fault: Fault | None = None

    def group(self, counting_tag: int) -> list["Message"]:
        """Each entry reads like a message of its own."""
        values = self.values
        return [
            Message(
                self.type,
                {tag: values[place] for tag, place in entry.places.items()},
                self.raw,
                values,
                entry.groups,
            )
            for entry in self.groups.get(counting_tag, ())
        ]

    def reply_route(self) -> bytes:
        """The header fields that send a reply back the way this message came."""
        fields = self.fields
        if ROUTING_TAGS.isdisjoint(fields):
            return b""
        return b"".join(
            b"%d=%b\x01" % (reply_tag, fields[tag])
            for tag, reply_tag in _REPLY_TAGS.items()
            if fields.get(tag)
        )
