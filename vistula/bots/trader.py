"""What every bot needs to trade one instrument: its orders, and prices that the rulebook allows."""

from collections.abc import Callable

from engine.book.instrument import Instrument
from engine.model.causes import Refusal
from engine.model.commands import Enter, Modify
from engine.model.order_details import NO_DATA, OrderData, Origin
from engine.model.orders import Order, Terms
from engine.pricing.collars import price_limits
from engine.pricing.money import order_value
from engine.rulebook.prices import PRICE_SCALE
from engine.rulebook.vocabulary import LIMIT, Side, Validity
from gateway import limits
from vistula.venue.inputs import Amend, Input, Place, Withdraw

_USUAL_VALUE = 20_000 * PRICE_SCALE
_STEPS_IN_A_PRICE = 5000


class Trader:
    def __init__(
        self,
        take: Callable[[Input], None],
        instrument: Instrument,
        member: str,
        data: OrderData = NO_DATA,
    ) -> None:
        self.instrument = instrument
        self._take = take
        self._origin = Origin(member, "")
        self._data = data
        self._orders: list[Order] = []

    def adopt(self, order: Order) -> None:
        """One that it placed before a restart."""
        self._orders.append(order)

    def orders(self) -> list[Order]:
        """Its live ones, oldest first."""
        self._orders = [each for each in self._orders if each.remaining]
        return list(self._orders)

    def place(self, side: Side, quantity: int, price: int, validity: Validity) -> bool:
        ids = self.instrument.ids
        name, terms = b"BOT-%d" % (ids.last_order_id + 1), Terms(LIMIT, quantity, price, validity)
        command = Enter(self._origin, name, self.instrument.symbol, side, terms, self._data)
        if accepted := self._try(Place(command)):
            self._orders.append(self.instrument.orders[ids.last_order_id])
        return accepted

    def amend(self, order: Order, remaining: int, price: int) -> None:
        terms = Terms(LIMIT, order.filled + remaining, price)
        command = Modify(self._origin, order.client_id, order.id, terms, order.data)
        # The maximums count what has been filled too.
        if self.fitted(terms.quantity, price) < terms.quantity or not self._try(Amend(command)):
            self.withdraw(order)

    def withdraw(self, order: Order) -> None:
        self._try(Withdraw(order.id))

    def last_price(self) -> int:
        prices = self.instrument.prices
        return prices.statistics.last or prices.reference

    def step(self) -> int:
        """The distance between its price levels: whole ticks, some 0.02% of the price."""
        reference = self.instrument.prices.reference
        tick = self.instrument.listing.ticks.tick_at(self.last_price())
        return max(round(reference / _STEPS_IN_A_PRICE / tick), 1) * tick

    def allows(self, price: int) -> bool:
        """Whether an order, and a trade, at this price would keep within every collar."""
        prices, ticks = self.instrument.prices, self.instrument.listing.ticks
        lower, upper = price_limits(self.instrument)
        lower = max(lower, prices.lower_collar, prices.dynamic_lower, ticks.lowest())
        upper = min(upper, prices.upper_collar, prices.dynamic_upper, limits.PRICE * PRICE_SCALE)
        return lower <= price <= upper and not price % ticks.tick_at(price)

    def usual_size(self) -> int:
        each = max(order_value(self.instrument, self.last_price(), 1), 1)
        units = max(_USUAL_VALUE // each, 5)
        return round(units, 1 - len(str(units)))

    def fitted(self, quantity: float, price: int) -> int:
        """In whole trading units, and within the maximums."""
        instrument, listing = self.instrument, self.instrument.listing
        quantity = min(quantity, limits.QUANTITY)
        if instrument.max_volume is not None:
            quantity = min(quantity, instrument.max_volume)
        if instrument.max_value is not None:
            each = order_value(self.instrument, price, 1) + 1
            quantity = min(quantity, instrument.max_value // each)
        return max(int(quantity) // listing.trading_unit, 1) * listing.trading_unit

    def _try(self, entry: Input) -> bool:
        """A bot may be refused like anyone else, as under a restriction or a suspension."""
        try:
            self._take(entry)
        except Refusal:
            return False
        return True
