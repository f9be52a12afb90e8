"""An order's side and terms, read from FIX fields and written to them."""

from typing import Final

from engine.model.causes import Reason, Refusal
from engine.model.order_details import Trigger
from engine.model.orders import Terms
from engine.model.sharing import shared_terms
from engine.rulebook.vocabulary import BUY, DAY, PEG, SELL, OrderType, Side, TriggerKind, Validity
from gateway.codec import tags
from gateway.codec.layouts import number, optional, price, text
from gateway.codec.message_types import EXECUTION_REPORT
from gateway.codec.values import (
    read_date,
    read_instant,
    read_integer,
    read_price,
    read_quantity,
    readable,
    write_date,
    write_instant,
)
from gateway.codec.versions import layout
from gateway.codec.wire.tables import Fields, Tags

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
_CANCEL_ON_FAILURE: Final = b"Q"
_TRIGGER_KINDS: Final = dict(enumerate(TriggerKind, 1))
# To pass over one of these would fill an order in a way that its sender ruled out.
_UNSERVED_INSTRUCTIONS: Final = frozenset(
    b"0 3 4 6 7 8 9 A C D G I K L M O P W Y Z a b c d e".split()
)
_TRIGGER_TAGS: Final[Tags] = (tags.TRIGGER_KIND, tags.TRIGGER_SYMBOL, tags.TRIGGER_SIDE)
_UNUSUAL_TAGS: Final[Tags] = (
    tags.STOP_PX,
    tags.MIN_QTY,
    tags.MAX_FLOOR,
    tags.EXPIRE_DATE,
    tags.EXPIRE_TIME,
    tags.EXEC_INST,
    tags.PEG_OFFSET_VALUE,
    *_TRIGGER_TAGS,
)
_GTD: Final = Validity.GTD
_YEARS: Final = (b"2000", b"2100")
_write_terms: Final = layout(
    EXECUTION_REPORT,
    text(tags.SIDE),
    number(tags.ORDER_QTY),
    text(tags.ORD_TYPE),
    optional(price(tags.PRICE)),
    optional(price(tags.STOP_PX)),
    text(tags.TIME_IN_FORCE),
    optional(text(tags.EXPIRE_DATE)),
    optional(text(tags.EXPIRE_TIME)),
    optional(text(tags.EXEC_INST)),
    optional(number(tags.MIN_QTY)),
    optional(number(tags.MAX_FLOOR)),
)


def write_side(side: Side) -> bytes:
    return b"1" if side is BUY else b"2"


def read_side(fields: Fields) -> Side:
    try:
        return _SIDES[fields[tags.SIDE]]
    except KeyError:
        explanation = f"Side(54) {fields[tags.SIDE].decode()} is not served; use 1 or 2"
        raise Refusal(Reason.UNSUPPORTED, explanation) from None


def read_terms(fields: Fields) -> Terms:
    order_type, validity = _read_type(fields), _VALIDITIES.get(fields.get(tags.TIME_IN_FORCE, b"0"))
    is_unusual = order_type is PEG or validity is _GTD or fields.has_any(_UNUSUAL_TAGS)
    if is_unusual or validity is None:
        _check_instructions(fields, order_type)
        validity = _read_validity(fields)
    quantity = optional_quantity(fields, tags.ORDER_QTY, "OrderQty(38)")
    if quantity is None:
        raise Refusal(Reason.MISSING_FIELD, "OrderQty(38) is needed")
    limit = optional_price(fields, tags.PRICE, "Price(44)")
    if not is_unusual:
        return shared_terms(Terms(order_type, quantity, limit, validity))
    terms = Terms(
        order_type,
        quantity,
        limit,
        validity,
        optional_price(fields, tags.STOP_PX, "StopPx(99)"),
        optional_quantity(fields, tags.MIN_QTY, "MinQty(110)"),
        optional_quantity(fields, tags.MAX_FLOOR, "MaxFloor(111)"),
        read_date(fields[tags.EXPIRE_DATE]) if tags.EXPIRE_DATE in fields else None,
        read_instant(fields[tags.EXPIRE_TIME]) if validity is Validity.GTT else None,
        _read_trigger(fields) if fields.has_any(_TRIGGER_TAGS) else None,
        _SUSPEND in fields.get(tags.EXEC_INST, b"").split(),
    )
    return shared_terms(terms)


def cancels_on_failure(fields: Fields) -> bool:
    return tags.EXEC_INST in fields and _CANCEL_ON_FAILURE in fields[tags.EXEC_INST].split()


def optional_price(fields: Fields, tag: int, name: str) -> int | None:
    value = fields.get(tag)
    return None if value is None else read_price(value, name)


def optional_quantity(fields: Fields, tag: int, name: str) -> int | None:
    value = fields.get(tag)
    return None if value is None else read_quantity(value, name)


def _read_trigger(fields: Fields) -> Trigger:
    return Trigger(
        _TRIGGER_KINDS.get(read_integer(fields.get(tags.TRIGGER_KIND))),
        readable(fields[tags.TRIGGER_SYMBOL]) if tags.TRIGGER_SYMBOL in fields else None,
        _SIDES.get(fields.get(tags.TRIGGER_SIDE, b"")),
    )


def _read_type(fields: Fields) -> OrderType:
    order_type = _TYPES.get(fields[tags.ORD_TYPE])
    if order_type is None:
        explanation = (
            f"OrdType(40) {fields[tags.ORD_TYPE].decode()} is not served; use 1, 2, 3, 4, K or P"
        )
        raise Refusal(Reason.UNSUPPORTED, explanation)
    return order_type


def _check_instructions(fields: Fields, order_type: OrderType) -> None:
    instructions = set(fields.get(tags.EXEC_INST, b"").split())
    if unserved := instructions & _UNSERVED_INSTRUCTIONS:
        raise Refusal(Reason.UNSUPPORTED, f"ExecInst(18) {min(unserved).decode()} is not served")
    if (order_type is PEG) != (_PRIMARY_PEG in instructions):
        raise Refusal(
            Reason.CONFLICTING_FIELDS, "a peg needs both OrdType(40)=P and ExecInst(18)=R"
        )
    if fields.get(tags.PEG_OFFSET_VALUE, b"").strip(b"-0."):
        raise Refusal(Reason.UNSUPPORTED, "PegOffsetValue(211) is not served")


def _read_validity(fields: Fields) -> Validity:
    code = fields.get(tags.TIME_IN_FORCE)
    validity = DAY if code is None else _VALIDITIES.get(code)
    if validity is None:
        explanation = f"TimeInForce(59) {fields[tags.TIME_IN_FORCE].decode()} is not served"
        raise Refusal(Reason.UNSUPPORTED, explanation)
    expiries = [tag for tag in (tags.EXPIRE_DATE, tags.EXPIRE_TIME) if tag in fields]
    if len(expiries) != (code == _GOOD_TILL):
        reason = Reason.CONFLICTING_FIELDS if expiries else Reason.MISSING_FIELD
        explanation = (
            "TimeInForce(59)=6, and no other, takes either ExpireDate(432) or ExpireTime(126)"
        )
        raise Refusal(reason, explanation)
    if expiries != [tags.EXPIRE_TIME]:
        return validity
    if not _YEARS[0] <= fields[tags.EXPIRE_TIME] < _YEARS[1]:
        explanation = f"ExpireTime(126) {fields[tags.EXPIRE_TIME].decode()} is not today"
        raise Refusal(Reason.INVALID_EXPIRY, explanation)
    return Validity.GTT


def write_terms(side: Side, terms: Terms) -> bytes:
    return _write_terms(
        write_side(side),
        terms.quantity,
        _TYPE_CODES[terms.type],
        terms.limit,
        terms.stop,
        _VALIDITY_CODES[terms.validity],
        None if terms.expire_date is None else write_date(terms.expire_date),
        None if terms.expire_time is None else write_instant(terms.expire_time),
        _PRIMARY_PEG if terms.type is PEG else _SUSPEND if terms.local else None,
        terms.minimum,
        terms.disclosed,
    )
