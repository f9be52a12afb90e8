"""Contract notes (GC §71)."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from engine.model.trades import Trade
from engine.pricing.money import cash_for
from engine.rulebook.calendar import date_of
from engine.rulebook.vocabulary import BUY, Side


@final
@mypyc_attr(acyclic=True)
class ContractNote:
    """One side's. The trade holds the other items of GC §71.2, but for the order's member, number
    and date, which never change."""

    __slots__ = ("activity_type", "cash", "client_id", "data", "number", "trade_date")

    def __init__(self, trade: Trade, side: Side) -> None:
        self.number: Final = note_number(trade.id, side, trade.amendments)
        self.trade_date: Final = date_of(trade.time)
        self.client_id: Final = trade.buy_client_id if side is BUY else trade.sell_client_id
        self.data: Final = trade.buy_data if side is BUY else trade.sell_data
        self.activity_type: Final[int] = self.data.activity_type or 1
        self.cash: Final = cash_for(trade.settlement, trade.price, trade.quantity)


def note_number(trade_id: int, side: Side, amendments: int = 0) -> bytes:
    """As in 17B, and 17B-1 once it has been corrected or cancelled."""
    number = b"%dB" % trade_id if side is BUY else b"%dS" % trade_id
    return b"%b-%d" % (number, amendments) if amendments else number
