"""What every order asks of its listing."""

from typing import Final, final

from engine.rulebook.rules import Listing
from engine.rulebook.vocabulary import HaltingMethod


@final
class RoutineRules:
    """A copy, as compiled code reads a struct's field many times more slowly than one of these."""

    def __init__(self, listing: Listing) -> None:
        market = listing.market
        self.trading_unit: Final[int] = listing.trading_unit
        self.contract_size: Final[int] = listing.contract_size
        self.activity_types: Final[frozenset[int]] = frozenset(market.activity_types)
        self.is_capital_bond: Final = bool(listing.capital_bond)
        self.is_series: Final = listing.series is not None
        self.has_price_limits: Final = bool(listing.price_limits)
        self.has_dynamic_collars: Final = bool(listing.dynamic_collars)
        self.holds_order_at_collar: Final = listing.halting_method is HaltingMethod.HOLD_ORDER
        self.market_makers_may_self_trade: Final[bool] = market.market_makers_may_self_trade
