"""Whom an order is for (GC §22), read from FIX fields and written in standard ones."""

from typing import Final

from engine.model.causes import Reason, Refusal
from engine.model.order_details import NO_DATA, OrderData
from engine.model.sharing import shared_data
from gateway.codec import message_types, tags
from gateway.codec.layouts import constant, number, optional, text
from gateway.codec.message import ROUTING_TAGS, Message
from gateway.codec.values import quoted, read_integer
from gateway.codec.versions import layout
from gateway.codec.wire.tables import Fields, Tags, Writer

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
_RARE_TAGS: Final[Tags] = (tags.ORDER_RESTRICTIONS, tags.ORDER_ORIGINATION, *ROUTING_TAGS)
_DATA_TAGS: Final[Tags] = (tags.ACCOUNT, tags.NO_PARTY_IDS, tags.ORDER_CAPACITY, *_RARE_TAGS)
_PARTY: Final[Tags] = (tags.PARTY_ID, tags.PARTY_ROLE)
_PROPRIETARY: Final = b"D"  # PartyIDSource(447)
_ROLES: Final = (
    _EXECUTING_FIRM,
    _ACTIVITY_TYPE,
    _CLIENT,
    _EXECUTION_DECISION,
    _INVESTMENT_DECISION,
    _NON_EXECUTING_MEMBER,
)
_DIGITS: Final = [b"%d" % each for each in range(10)]


def _layout(message_type: bytes) -> Writer:
    source = constant(tags.PARTY_ID_SOURCE, _PROPRIETARY)
    return layout(
        message_type,
        optional(number(tags.NO_PARTY_IDS)),
        *[
            optional(text(tags.PARTY_ID), source, constant(tags.PARTY_ROLE, b"%d" % role))
            for role in _ROLES
        ],
        optional(text(tags.ACCOUNT)),
        optional(text(tags.CURRENCY)),
        optional(text(tags.ORDER_CAPACITY)),
        optional(text(tags.ORDER_RESTRICTIONS)),
    )


_write_in_reports: Final = _layout(message_types.EXECUTION_REPORT)
_write_in_notes: Final = _layout(message_types.TRADE_REPORT)


def read_data(message: Message) -> OrderData:
    fields = message.fields
    if not fields.has_any(_DATA_TAGS):
        return NO_DATA
    activity_type = client = execution = investment = non_executing = b""
    for party in fields.pick_entries(tags.NO_PARTY_IDS, _PARTY):
        code, role = party[0], read_integer(party[1])
        if role == _CLIENT:
            client = _only_code(code, role, client)
        elif role == _EXECUTION_DECISION:
            execution = _only_code(code, role, execution)
        elif role in (_INVESTMENT_DECISION, _MIFID_INVESTMENT_DECISION):
            investment = _only_code(code, _INVESTMENT_DECISION, investment)
        elif role == _NON_EXECUTING_MEMBER:
            non_executing = _only_code(code, role, non_executing)
        elif role == _ACTIVITY_TYPE:
            activity_type = _only_code(code, role, activity_type)
    is_maker, direct_access, route = False, False, b""
    if fields.has_any(_RARE_TAGS):
        restrictions = fields.get(tags.ORDER_RESTRICTIONS, b"").split()
        origination = read_integer(fields.get(tags.ORDER_ORIGINATION))
        is_maker, route = _MARKET_MAKER in restrictions, message.reply_route()
        direct_access = _DIRECT_ACCESS in restrictions or origination == _FROM_DIRECT_ACCESS
    data = OrderData(
        _read_activity_type(fields, activity_type, is_maker),
        fields.get(tags.ACCOUNT, b""),
        client,
        execution,
        investment,
        non_executing,
        direct_access,
        route,
    )
    return shared_data(data)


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
    if data is NO_DATA:
        return b""
    return _write(_write_in_reports, data, b"", data.activity_type, b"")


def write_note_data(data: OrderData, member: str, activity_type: int, currency: str) -> bytes:
    """A contract note adds the member and the currency, and always gives the activity type."""
    return _write(_write_in_notes, data, member.encode(), activity_type, currency.encode())


def _write(
    write: Writer, data: OrderData, member: bytes, indicator: int | None, currency: bytes
) -> bytes:
    activity_type, capacity, restrictions = b"", b"", b""
    if indicator is not None:
        capacity, is_maker = _INDICATORS[indicator]
        activity_type, restrictions = _DIGITS[indicator], _MARKET_MAKER if is_maker else b""
    if data.direct_access:
        restrictions = (restrictions + b" " + _DIRECT_ACCESS).lstrip()
    client, execution = data.client, data.execution_decision
    investment, non_executing = data.investment_decision, data.non_executing_member
    count = 0
    for code in (member, activity_type, client, execution, investment, non_executing):
        if len(code):
            count += 1
    return write(
        count or None,
        member,
        activity_type,
        client,
        execution,
        investment,
        non_executing,
        data.account,
        currency,
        capacity,
        restrictions,
    )


def _only_code(code: bytes | None, role: int, earlier: bytes) -> bytes:
    if code is None:
        return earlier
    if len(earlier) and code != earlier:
        raise Refusal(Reason.INVALID_ORDER_DATA, f"two parties have PartyRole(452) {role}")
    return code


def _read_activity_type(fields: Fields, outright: bytes, is_maker: bool) -> int | None:
    if len(outright):
        if len(outright) != 1 or outright not in b"123456789":
            explanation = f"the activity type, PartyRole(452)=35, is {quoted(outright)}, not 1 to 9"
            raise Refusal(Reason.INVALID_ORDER_DATA, explanation)
        return int(outright)
    indicator = _BY_CAPACITY.get(fields.get(tags.ORDER_CAPACITY, b""))
    if not is_maker:
        return indicator
    if indicator not in _MAKER_BY_INDICATOR:
        explanation = "a market maker's order, 529=5, cannot be matched principal, 528=R"
        raise Refusal(Reason.INVALID_ORDER_DATA, explanation)
    return _MAKER_BY_INDICATOR[indicator]
