"""Whom an order is for (GC §22), read from FIX fields and written in stock FIX 4.4 ones."""

from typing import Final

from engine.memo import remember
from engine.model.causes import Reason, Refusal
from engine.model.order_details import NO_DATA, OrderData
from gateway.codec import tags
from gateway.codec.message import ROUTING_TAGS, Message
from gateway.codec.values import field, quoted

_EXECUTING_FIRM: Final = 1
_CLIENT: Final = 3
_INVESTMENT_DECISION: Final = 11
_EXECUTION_DECISION: Final = 12
_NON_EXECUTING_MEMBER: Final = 13
_ACTIVITY_TYPE: Final = 35
_MIFID_INVESTMENT_DECISION: Final = 122

_MARKET_MAKER: Final = b"5"  # OrderRestrictions(529)
_DIRECT_ACCESS: Final = b"8"  # OrderRestrictions(529)
_FROM_DIRECT_ACCESS: Final = 5  # OrderOrigination(1724)

# GC §22.5, NC §26.2: each indicator's OrderCapacity(528), and whether it is a market maker's.
_INDICATORS: Final = {
    1: (b"A", False),
    2: (b"P", False),
    3: (b"R", False),
    4: (b"A", True),
    5: (b"A", True),
    6: (b"P", True),
    7: (b"A", True),
    8: (b"P", False),
    9: (b"A", False),
}
_BY_CAPACITY: Final = {b"A": 1, b"I": 1, b"W": 1, b"P": 2, b"G": 2, b"R": 3}
_MAKER_BY_INDICATOR: Final = {None: 6, 2: 6, 1: 7}
_DATA_TAGS: Final = ROUTING_TAGS | {
    tags.ACCOUNT,
    tags.NO_PARTY_IDS,
    tags.PARTY_ID,
    tags.PARTY_ROLE,
    tags.ORDER_CAPACITY,
    tags.ORDER_RESTRICTIONS,
    tags.ORDER_ORIGINATION,
}
_READ: Final[dict[bytes, OrderData]] = {}
_WRITTEN: Final[dict[OrderData, bytes]] = {}
_WRITTEN_IN_NOTES: Final[dict[tuple[OrderData, str, str], bytes]] = {}


def data_of(message: Message) -> OrderData:
    """As `read_data`, with one object for the many orders that carry the same."""
    excerpt = message.excerpt(_DATA_TAGS)
    return _READ.get(excerpt) or remember(_READ, excerpt, read_data(message))


def read_data(message: Message) -> OrderData:
    """It may read only the tags in `_DATA_TAGS`."""
    fields = message.fields
    if _DATA_TAGS.isdisjoint(fields):
        return NO_DATA
    parties = _read_parties(message)
    restrictions = fields.get(tags.ORDER_RESTRICTIONS, b"").split()
    origination = int(fields.get(tags.ORDER_ORIGINATION, 0))
    return OrderData(
        _read_activity_type(message, parties.get(_ACTIVITY_TYPE), restrictions),
        fields.get(tags.ACCOUNT, b""),
        parties.get(_CLIENT, b""),
        parties.get(_EXECUTION_DECISION, b""),
        parties.get(_INVESTMENT_DECISION, b""),
        parties.get(_NON_EXECUTING_MEMBER, b""),
        origination == _FROM_DIRECT_ACCESS or _DIRECT_ACCESS in restrictions,
        message.reply_route(),
    )


def check_short_codes(data: OrderData) -> None:
    """GC §22.1(12-14), §22.2"""
    capacity, _ = _INDICATORS[data.activity_type or 1]
    for needed, code, party in (
        (True, data.execution_decision, "execution decision, PartyRole(452)=12"),
        (capacity != b"P" or data.direct_access, data.client, "client, PartyRole(452)=3"),
        (capacity == b"P", data.investment_decision, "investment decision, PartyRole(452)=11"),
    ):
        if needed and not code:
            raise Refusal(Reason.INVALID_ORDER_DATA, f"a short code is needed for the {party}")


def write_data(data: OrderData) -> bytes:
    return _WRITTEN.get(data) or remember(_WRITTEN, data, _write_data(data, "", None, ""))


def write_note_data(data: OrderData, member: str, activity_type: int, currency: str) -> bytes:
    """A contract note adds the member and the currency, and always gives the activity type."""
    key = (data, member, currency)
    return _WRITTEN_IN_NOTES.get(key) or remember(
        _WRITTEN_IN_NOTES, key, _write_data(data, member, activity_type, currency)
    )


def _write_data(data: OrderData, member: str, activity_type: int | None, currency: str) -> bytes:
    indicator = activity_type or data.activity_type
    parties = [
        (code, role)
        for code, role in (
            (member.encode(), _EXECUTING_FIRM),
            (b"%d" % indicator if indicator else b"", _ACTIVITY_TYPE),
            (data.client, _CLIENT),
            (data.execution_decision, _EXECUTION_DECISION),
            (data.investment_decision, _INVESTMENT_DECISION),
            (data.non_executing_member, _NON_EXECUTING_MEMBER),
        )
        if code
    ]
    capacity, is_maker = _INDICATORS[indicator] if indicator else (None, False)
    restrictions = [_MARKET_MAKER] * is_maker + [_DIRECT_ACCESS] * data.direct_access
    return b"".join(
        (
            field(tags.NO_PARTY_IDS, len(parties) or None),
            *(b"448=%b\x01447=D\x01452=%d\x01" % party for party in parties),
            field(tags.ACCOUNT, data.account),
            field(tags.CURRENCY, currency),
            field(tags.ORDER_CAPACITY, capacity),
            field(tags.ORDER_RESTRICTIONS, b" ".join(restrictions)),
        )
    )


def _read_parties(message: Message) -> dict[int, bytes]:
    parties: dict[int, bytes] = {}
    for entry in message.group(tags.NO_PARTY_IDS):
        role, code = int(entry.fields.get(tags.PARTY_ROLE, 0)), entry.fields[tags.PARTY_ID]
        role = _INVESTMENT_DECISION if role == _MIFID_INVESTMENT_DECISION else role
        is_used = role in (
            _CLIENT,
            _INVESTMENT_DECISION,
            _EXECUTION_DECISION,
            _NON_EXECUTING_MEMBER,
            _ACTIVITY_TYPE,
        )
        if is_used and parties.setdefault(role, code) != code:
            raise Refusal(Reason.INVALID_ORDER_DATA, f"two parties have PartyRole(452) {role}")
    return parties


def _read_activity_type(
    message: Message, outright: bytes | None, restrictions: list[bytes]
) -> int | None:
    if outright is not None:
        if len(outright) != 1 or outright not in b"123456789":
            text = f"the activity type, PartyRole(452)=35, is {quoted(outright)}, not 1 to 9"
            raise Refusal(Reason.INVALID_ORDER_DATA, text)
        return int(outright)
    indicator = _BY_CAPACITY.get(message.fields.get(tags.ORDER_CAPACITY, b""))
    if _MARKET_MAKER not in restrictions:
        return indicator
    if indicator not in _MAKER_BY_INDICATOR:
        text = "a market maker's order, 529=5, cannot be matched principal, 528=R"
        raise Refusal(Reason.INVALID_ORDER_DATA, text)
    return _MAKER_BY_INDICATOR[indicator]
