"""An inbound message, and the ways in which one can be at fault."""

from enum import IntEnum
from typing import Any, Final, NamedTuple, final

from mypy_extensions import mypyc_attr

from gateway.codec import tags

_REVERSED: Final = (
    (tags.ON_BEHALF_OF_COMP_ID, tags.DELIVER_TO_COMP_ID),
    (tags.ON_BEHALF_OF_SUB_ID, tags.DELIVER_TO_SUB_ID),
    (tags.ON_BEHALF_OF_LOCATION_ID, tags.DELIVER_TO_LOCATION_ID),
    (tags.SENDER_SUB_ID, tags.TARGET_SUB_ID),
    (tags.SENDER_LOCATION_ID, tags.TARGET_LOCATION_ID),
)
_REPLY_TAGS: Final = dict(_REVERSED) | {second: first for first, second in _REVERSED}
ROUTING_TAGS: Final = frozenset(_REPLY_TAGS)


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


class Entry(NamedTuple):
    """One entry of a repeating group: each tag's place among the message's fields."""

    places: dict[int, int]
    groups: dict[int, list[Any]]  # of further entries


Groups = dict[int, list[Entry]]  # by the tag that counts them


@final
class Layout:
    """A message's tags, in their order. Many messages share one."""

    def __init__(self, order: list[int]) -> None:
        self._order = order
        self._places: dict[frozenset[int], list[int]] = {}

    def places_of(self, chosen: frozenset[int]) -> list[int]:
        places = self._places.get(chosen)
        if places is None:
            places = [place for place, tag in enumerate(self._order) if tag in chosen]
            self._places[chosen] = places
        return places


@final
@mypyc_attr(acyclic=True)
class Message:
    __slots__ = ("fault", "fields", "groups", "layout", "parts", "raw", "type")

    def __init__(
        self,
        type: bytes,
        fields: dict[int, bytes],
        raw: bytes,
        parts: list[bytes],
        layout: Layout,
        groups: Groups,
        fault: Fault | None = None,
    ) -> None:
        self.type: Final = type
        self.fields: Final = fields  # each tag's first value
        self.raw: Final = raw  # with passwords masked
        self.parts: Final = parts  # every field, as `tag=value`
        self.layout: Final = layout
        self.groups: Final = groups
        self.fault: Final = fault

    def group(self, counting_tag: int, shared: dict[int, bytes] | None = None) -> list["Message"]:
        """Each entry reads like a message of its own, with any shared fields too."""
        entries = []
        for entry in self.groups.get(counting_tag, []):
            fields = dict(shared or {})
            for tag, place in entry.places.items():
                fields[tag] = self.parts[place].partition(b"=")[2]
            entries.append(
                Message(self.type, fields, self.raw, self.parts, self.layout, entry.groups)
            )
        return entries

    def excerpt(self, chosen: frozenset[int]) -> bytes:
        """Those of the whole message's fields, as a key to what was read from them before."""
        return b"\x01".join([self.parts[place] for place in self.layout.places_of(chosen)])

    def reply_route(self) -> bytes:
        """The header fields that send a reply back the way this message came."""
        fields = self.fields
        if not self.layout.places_of(ROUTING_TAGS):
            return b""
        return b"".join(
            b"%d=%b\x01" % (reply_tag, fields[tag])
            for tag, reply_tag in _REPLY_TAGS.items()
            if fields.get(tag)
        )
