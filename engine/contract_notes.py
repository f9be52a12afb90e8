"""Contract notes (GC §71)."""

from datetime import date
from typing import NamedTuple

from engine.calendar import date_of
from engine.events import Trade
from engine.instrument import Instrument
from engine.money import Cash, cash_for, settlement_date
from engine.orders import BUY, Order, Side


class ContractNote(NamedTuple):
    """The trade and the order hold the items of GC §71.2 that are not named here."""

    number: str
    trade: Trade
    order: Order
    trade_date: date
    settlement_date: date
    activity_type: int
    cash: Cash


def note_number(trade_id: int, side: Side, revision: int = 0) -> str:
    """As in 17B, and 17B-1 once it has been corrected or cancelled."""
    return f"{trade_id}{'B' if side is BUY else 'S'}{f'-{revision}' if revision else ''}"


def contract_note(instrument: Instrument, trade: Trade, order: Order) -> ContractNote:
    listing, calendar = instrument.listing, instrument.tape.calendar
    day = date_of(trade.time)
    settles = trade.settlement_date or settlement_date(listing, calendar, day)
    return ContractNote(
        note_number(trade.id, order.side, trade.revision + trade.cancelled),
        trade,
        order,
        day,
        settles,
        order.data.activity_type or 1,
        cash_for(listing, calendar, trade.price, trade.quantity, settles),
    )
