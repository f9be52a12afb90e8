"""Contract notes (GC §71)."""

from datetime import date

from msgspec import Struct

from engine.calendar import date_of
from engine.events import Trade
from engine.instrument import Instrument
from engine.money import cash_amount
from engine.orders import BUY, Order


class ContractNote(Struct):
    """The trade and the order hold the items of GC §71.2 that are not named here."""

    number: str
    trade: Trade
    order: Order
    trade_date: date
    settlement_date: date
    activity_type: int
    cash_amount: int


def contract_note(instrument: Instrument, trade: Trade, order: Order) -> ContractNote:
    listing = instrument.listing
    day = date_of(trade.time)
    return ContractNote(
        f"{trade.id}{'B' if order.side is BUY else 'S'}",
        trade,
        order,
        day,
        instrument.tape.calendar.add_business_days(day, listing.market.settlement_days),
        order.data.activity_type or 1,
        cash_amount(listing, trade.price, trade.quantity),
    )
