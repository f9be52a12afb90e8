"""A trade: one buy against one sell. `serialization.py` says how it is kept."""

from datetime import date
from typing import final

from mypy_extensions import mypyc_attr

from engine.rulebook.vocabulary import PRICE_SETTING, Auction, Side, TradeKind


@final
@mypyc_attr(acyclic=True)
class Trade:
    __slots__ = (
        "aggressor", "auction", "buy_id", "cancelled", "cause", "id", "kind", "price", "quantity",
        "replaced_by", "replaces", "revision", "sell_id", "settlement_date", "symbol", "time",
    )  # fmt: skip

    def __init__(
        self,
        id: int,
        symbol: str,
        time: int,
        price: int,
        quantity: int,
        buy_id: int,
        sell_id: int,
        aggressor: Side | None,
        cause: int = 0,
        auction: Auction | None = None,
        kind: TradeKind = TradeKind.BOOK,
        settlement_date: date | None = None,
        replaces: int = 0,
        replaced_by: int = 0,
        revision: int = 0,
        cancelled: bool = False,
    ) -> None:
        self.id = id
        self.symbol = symbol
        self.time = time
        self.price = price
        self.quantity = quantity
        self.buy_id = buy_id
        self.sell_id = sell_id
        self.aggressor = aggressor  # none in an auction and outside the book
        self.cause = cause  # the order whose entry set it off, directly or through stops
        self.auction = auction
        self.kind = kind
        self.settlement_date = settlement_date  # where the parties chose it
        self.replaces = replaces
        self.replaced_by = replaced_by
        self.revision = revision
        self.cancelled = cancelled

    @property
    def sets_price(self) -> bool:
        return not self.cancelled and self.kind in PRICE_SETTING

    @property
    def amendments(self) -> int:
        """How many times it has been corrected or cancelled."""
        return self.revision + self.cancelled

    def copy(self) -> "Trade":
        return Trade(
            self.id, self.symbol, self.time, self.price, self.quantity, self.buy_id, self.sell_id,
            self.aggressor, self.cause, self.auction, self.kind, self.settlement_date,
            self.replaces, self.replaced_by, self.revision, self.cancelled,
        )  # fmt: skip
