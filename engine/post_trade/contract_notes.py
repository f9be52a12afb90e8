"""Contract notes (GC §71)."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from engine.book.instrument import Instrument
from engine.model.orders import Order
from engine.model.trades import Trade
from engine.pricing.money import cash_for, settlement_date
from engine.rulebook.calendar import date_of
from engine.rulebook.vocabulary import BUY, Side


@final
@mypyc_attr(acyclic=True)
class ContractNote:
    """The trade and the order hold the items of GC §71.2 that are not named here."""

    __slots__ = ("activity_type", "cash", "number", "settlement_date", "trade_date")

    def __init__(self, instrument: Instrument, trade: Trade, order: Order) -> None:
        listing, calendar = instrument.listing, instrument.clock.calendar
        day = date_of(trade.time)
        settles = trade.settlement_date or settlement_date(listing, calendar, day)
        self.number: Final = note_number(trade.id, order.side, trade.amendments)
        self.trade_date: Final = day
        self.settlement_date: Final = settles
        self.activity_type: Final[int] = order.data.activity_type or 1
        self.cash: Final = cash_for(listing, calendar, trade.price, trade.quantity, settles)


def note_number(trade_id: int, side: Side, amendments: int = 0) -> bytes:
    """As in 17B, and 17B-1 once it has been corrected or cancelled."""
    number = b"%dB" % trade_id if side is BUY else b"%dS" % trade_id
    return b"%b-%d" % (number, amendments) if amendments else number
