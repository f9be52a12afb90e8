"""The harmless departures from FIX that a session with `lenient` may make."""

from typing import Final

from gateway.codec import message_types, tags
from gateway.codec.dictionary import Dictionary
from gateway.codec.wire.tables import Fields

HINT: Final = "a session with lenient = true passes over this"
# The optional prices and quantities, for which some engines write 0 where they have none.
_ZERO_FOR_ABSENT: Final = (tags.PRICE, tags.STOP_PX, tags.MIN_QTY, tags.MAX_FLOOR, tags.MAX_SHOW)
_PRICED_TYPES: Final = (b"2", b"4")  # OrdType(40): their Price(44) is not optional
_ENVELOPE: Final = 3  # BeginString(8), BodyLength(9) and MsgType(35)

_Pair = tuple[int, bytes]


def needless_zeros(fields: Fields) -> list[int]:
    is_priced = fields.get(tags.ORD_TYPE) in _PRICED_TYPES
    return [
        tag
        for tag, value in zip(_ZERO_FOR_ABSENT, fields.pick(_ZERO_FOR_ABSENT), strict=True)
        if value and b"0" in value and not value.strip(b"-0.")
        if not (is_priced and tag == tags.PRICE)
    ]


def tidied(dictionary: Dictionary, pairs: list[_Pair], fields: Fields) -> list[_Pair]:
    """Without the fields that say nothing, and with the header's before the body's."""
    zeros = needless_zeros(fields)
    kept = [pair for pair in pairs[_ENVELOPE:] if pair[1] and pair[0] not in zeros]
    logon = dictionary.message(message_types.LOGON)
    if pairs[2][1] == message_types.LOGON and logon is not None:
        kept = [pair for pair in kept if logon.holds(pair[0])]
    kept.sort(key=lambda pair: dictionary.section_of(pair[0]))
    return pairs[:_ENVELOPE] + kept
