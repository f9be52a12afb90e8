"""An order's side and terms, read from FIX fields and written to them."""

from typing import Final

from engine.memo import remember
from engine.model.causes import Reason, Refusal
from engine.model.order_details import Trigger
from engine.model.orders import Terms
from engine.rulebook.vocabulary import BUY, DAY, PEG, SELL, OrderType, Side, TriggerKind, Validity
from gateway.codec import tags
from gateway.codec.message import Message
from gateway.codec.values import (
    field,
    price_field,
    read_date,
    read_instant,
    read_price,
    read_quantity,
    readable,
    write_date,
    write_instant,
)

_SIDES: Final = {b"1": BUY, b"2": SELL}
_TYPES: Final = {
    b"1": OrderType.MO,
    b"2": OrderType.LIMIT,
    b"3": OrderType.STOP_LOSS,
    b"4": OrderType.STOP_LIMIT,
    b"K": OrderType.MTL,
    b"P": OrderType.PEG,
}
_TYPE_CODES: Final = {order_type: code for code, order_type in _TYPES.items()}
_GOOD_TILL: Final = b"6"
_VALIDITIES: Final = {
    b"0": Validity.DAY,
    b"1": Validity.GTC,
    b"2": Validity.VFA,
    b"3": Validity.FAK,
    b"4": Validity.FOK,
    b"5": Validity.PHASE,
    _GOOD_TILL: Validity.GTD,
    b"7": Validity.VFC,
}
_VALIDITY_CODES: Final = {validity: code for code, validity in _VALIDITIES.items()} | {
    Validity.GTT: _GOOD_TILL
}
_PRIMARY_PEG: Final = b"R"
_SUSPEND: Final = b"S"
_TRIGGER_KINDS: Final = dict(enumerate(TriggerKind, 1))
# To pass over one of these would fill an order in a way that its sender ruled out.
_UNSERVED_INSTRUCTIONS: Final = frozenset(b"6 G L M O P W a d".split())
_TERM_TAGS: Final = frozenset(
    {
        tags.ORD_TYPE,
        tags.ORDER_QTY,
        tags.PRICE,
        tags.TIME_IN_FORCE,
        tags.STOP_PX,
        tags.MIN_QTY,
        tags.MAX_FLOOR,
        tags.EXPIRE_DATE,
        tags.EXPIRE_TIME,
        tags.EXEC_INST,
        tags.PEG_OFFSET_VALUE,
        tags.TRIGGER_KIND,
        tags.TRIGGER_SYMBOL,
        tags.TRIGGER_SIDE,
    }
)
_NO_TRIGGER: Final = Trigger()
_YEARS: Final = (b"2000", b"2100")
_READ: Final[dict[bytes, Terms]] = {}
_WRITTEN: Final[dict[Terms, bytes]] = {}


def write_side(side: Side) -> bytes:
    return b"1" if side is BUY else b"2"


def read_side(fields: dict[int, bytes]) -> Side:
    try:
        return _SIDES[fields[tags.SIDE]]
    except KeyError:
        text = f"Side(54) {fields[tags.SIDE].decode()} is not served; use 1 or 2"
        raise Refusal(Reason.UNSUPPORTED, text) from None


def terms_of(message: Message) -> Terms:
    """As `read_terms`, with one object for the many orders that have the same."""
    excerpt = message.excerpt(_TERM_TAGS)
    return _READ.get(excerpt) or remember(_READ, excerpt, read_terms(message.fields))


def read_terms(fields: dict[int, bytes]) -> Terms:
    """It may read only the tags in `_TERM_TAGS`."""
    order_type, validity = _read_type(fields), _read_validity(fields)
    if tags.ORDER_QTY not in fields:
        raise Refusal(Reason.MISSING_FIELD, "OrderQty(38) is needed")
    return Terms(
        order_type,
        read_quantity(fields[tags.ORDER_QTY], "OrderQty(38)"),
        optional_price(fields, tags.PRICE, "Price(44)"),
        validity,
        optional_price(fields, tags.STOP_PX, "StopPx(99)"),
        optional_quantity(fields, tags.MIN_QTY, "MinQty(110)"),
        optional_quantity(fields, tags.MAX_FLOOR, "MaxFloor(111)"),
        read_date(fields[tags.EXPIRE_DATE]) if tags.EXPIRE_DATE in fields else None,
        read_instant(fields[tags.EXPIRE_TIME]) if validity is Validity.GTT else None,
        _read_trigger(fields),
        _SUSPEND in fields.get(tags.EXEC_INST, b"").split(),
    )


def optional_price(fields: dict[int, bytes], tag: int, name: str) -> int | None:
    return read_price(fields[tag], name) if tag in fields else None


def optional_quantity(fields: dict[int, bytes], tag: int, name: str) -> int | None:
    return read_quantity(fields[tag], name) if tag in fields else None


def _read_trigger(fields: dict[int, bytes]) -> Trigger | None:
    trigger = Trigger(
        _TRIGGER_KINDS.get(int(fields.get(tags.TRIGGER_KIND, 0))),
        readable(fields[tags.TRIGGER_SYMBOL]) if tags.TRIGGER_SYMBOL in fields else None,
        _SIDES.get(fields.get(tags.TRIGGER_SIDE, b"")),
    )
    return None if trigger == _NO_TRIGGER else trigger


def _read_type(fields: dict[int, bytes]) -> OrderType:
    order_type = _TYPES.get(fields[tags.ORD_TYPE])
    if order_type is None:
        text = f"OrdType(40) {fields[tags.ORD_TYPE].decode()} is not served; use 1, 2, 3, 4, K or P"
        raise Refusal(Reason.UNSUPPORTED, text)
    instructions = set(fields.get(tags.EXEC_INST, b"").split())
    if unserved := instructions & _UNSERVED_INSTRUCTIONS:
        raise Refusal(Reason.UNSUPPORTED, f"ExecInst(18) {min(unserved).decode()} is not served")
    if (order_type is PEG) != (_PRIMARY_PEG in instructions):
        raise Refusal(
            Reason.CONFLICTING_FIELDS, "a peg needs both OrdType(40)=P and ExecInst(18)=R"
        )
    if fields.get(tags.PEG_OFFSET_VALUE, b"").strip(b"-0."):
        raise Refusal(Reason.UNSUPPORTED, "PegOffsetValue(211) is not served")
    return order_type


def _read_validity(fields: dict[int, bytes]) -> Validity:
    code = fields.get(tags.TIME_IN_FORCE)
    validity = DAY if code is None else _VALIDITIES.get(code)
    if validity is None:
        text = f"TimeInForce(59) {fields[tags.TIME_IN_FORCE].decode()} is not served"
        raise Refusal(Reason.UNSUPPORTED, text)
    expiries = [tag for tag in (tags.EXPIRE_DATE, tags.EXPIRE_TIME) if tag in fields]
    if len(expiries) != (code == _GOOD_TILL):
        reason = Reason.CONFLICTING_FIELDS if expiries else Reason.MISSING_FIELD
        text = "TimeInForce(59)=6, and no other, takes either ExpireDate(432) or ExpireTime(126)"
        raise Refusal(reason, text)
    if expiries != [tags.EXPIRE_TIME]:
        return validity
    if not _YEARS[0] <= fields[tags.EXPIRE_TIME] < _YEARS[1]:
        text = f"ExpireTime(126) {fields[tags.EXPIRE_TIME].decode()} is not today"
        raise Refusal(Reason.INVALID_EXPIRY, text)
    return Validity.GTT


def write_terms(terms: Terms) -> bytes:
    return _WRITTEN.get(terms) or remember(_WRITTEN, terms, _write_terms(terms))


def _write_terms(terms: Terms) -> bytes:
    return b"".join(
        (
            field(tags.ORDER_QTY, terms.quantity),
            field(tags.ORD_TYPE, _TYPE_CODES[terms.type]),
            price_field(tags.PRICE, terms.limit),
            price_field(tags.STOP_PX, terms.stop),
            field(tags.TIME_IN_FORCE, _VALIDITY_CODES[terms.validity]),
            field(tags.EXPIRE_DATE, write_date(terms.expire_date) if terms.expire_date else None),
            field(tags.EXPIRE_TIME, terms.expire_time and write_instant(terms.expire_time)),
            field(tags.EXEC_INST, _PRIMARY_PEG if terms.type is PEG else _SUSPEND * terms.local),
            field(tags.MIN_QTY, terms.minimum),
            field(tags.MAX_FLOOR, terms.disclosed),
        )
    )
