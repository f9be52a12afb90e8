"""Indications of interest, read from FIX and written to it."""

from typing import Final

from engine.model.causes import Reason, Refusal
from engine.model.commands import Indicate
from engine.model.procedures import Indication
from engine.rulebook.vocabulary import TradeKind
from gateway.codec import tags
from gateway.codec.message import Message
from gateway.codec.securities import Securities
from gateway.codec.values import (
    YES,
    field,
    price_field,
    read_date,
    read_instant,
    read_integer,
    write_date,
    write_instant,
)
from gateway.orders.order_fields import optional_price, optional_quantity, read_side, write_side
from gateway.session.session import Session

_BISO: Final = 2  # IOIKind(20006)


def read_indication(session: Session, message: Message, securities: Securities) -> Indicate:
    fields = message.fields
    until = fields.get(tags.VALID_UNTIL_TIME)
    if until is not None and not until.startswith(b"20"):
        raise Refusal(Reason.INVALID_EXPIRY, f"ValidUntilTime(62) {until.decode()} is not today")
    return Indicate(
        session.origin,
        fields[tags.IOI_ID],
        securities.find(fields),
        read_side(fields),
        TradeKind.BISO if read_integer(fields.get(tags.IOI_KIND)) == _BISO else TradeKind.BLOCK,
        fields.get(tags.IOI_DISCLOSED) == YES,
        optional_quantity(fields, tags.ORDER_QTY, "OrderQty(38)"),
        optional_price(fields, tags.PRICE, "Price(44)"),
        read_date(fields[tags.SETTL_DATE]) if tags.SETTL_DATE in fields else None,
        None if until is None else read_instant(until),
    )


def routed(route: bytes, body: bytes) -> bytes:
    """A disclosed sender takes the place of the OnBehalfOfCompID(115) in a subscriber's route."""
    name = b"%d=" % tags.ON_BEHALF_OF_COMP_ID
    if body.startswith(name):
        kept = (each for each in route.split(b"\x01") if each and not each.startswith(name))
        route = b"".join(each + b"\x01" for each in kept)
    return route + body


def write_indication(
    indication: Indication, securities: Securities, *, ended: bool = False, own: bool = False
) -> bytes:
    text = b"kind=%b" % indication.kind.encode()
    if indication.settlement_date is not None:
        text += b" settlement_date=%b" % write_date(indication.settlement_date)
    if own:
        text += b" your_id=%b" % indication.client_id
    return (
        field(tags.ON_BEHALF_OF_COMP_ID, indication.origin.member if indication.disclosed else None)
        + field(tags.IOI_ID, f"{indication.id}-END" if ended else indication.id)
        + field(tags.IOI_TRANS_TYPE, "C" if ended else "N")
        + field(tags.IOI_REF_ID, indication.id if ended else None)
        + securities.fields[indication.symbol]
        + field(tags.SIDE, write_side(indication.side))
        + field(tags.ORDER_QTY, indication.quantity)
        + field(tags.IOI_QTY, "L")
        + price_field(tags.PRICE, indication.price)
        + field(tags.VALID_UNTIL_TIME, write_instant(indication.until))
        + field(tags.TEXT, text)
    )
