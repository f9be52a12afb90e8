"""A trade: one buy against one sell. `serialization.py` says how it is kept."""

from typing import final

from mypy_extensions import mypyc_attr

from engine.model.order_details import OrderData
from engine.rulebook.settlement import SettlementTerms
from engine.rulebook.vocabulary import PRICE_SETTING, Auction, Side, TradeKind


@final
@mypyc_attr(acyclic=True)
class Trade:
    """It keeps all that its contract notes say, as its orders and its listing may yet change."""

    __slots__ = (
        "aggressor", "auction", "buy_client_id", "buy_data", "buy_id", "cancelled", "id", "kind",
        "match", "price", "quantity", "replaced_by", "replaces", "revision", "sell_client_id",
        "sell_data", "sell_id", "settlement", "symbol", "time",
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
        match: int,
        settlement: SettlementTerms,
        buy_client_id: bytes,
        buy_data: OrderData,
        sell_client_id: bytes,
        sell_data: OrderData,
        auction: Auction | None = None,
        kind: TradeKind = TradeKind.BOOK,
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
        self.match = match  # the id of the first trade of its auction, or of its incoming order
        self.settlement = settlement
        self.buy_client_id = buy_client_id
        self.buy_data = buy_data
        self.sell_client_id = sell_client_id
        self.sell_data = sell_data
        self.auction = auction
        self.kind = kind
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
            self.aggressor, self.match, self.settlement, self.buy_client_id, self.buy_data,
            self.sell_client_id, self.sell_data, self.auction, self.kind, self.replaces,
            self.replaced_by, self.revision, self.cancelled,
        )  # fmt: skip
