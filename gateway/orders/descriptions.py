"""The part of an order's reports that does not change from one to the next, encoded once."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from engine.model.orders import Order
from gateway.orders.order_data import write_data
from gateway.orders.order_fields import write_terms

_KEPT: Final = 512


@final
@mypyc_attr(acyclic=True)
class Description:
    __slots__ = ("_data", "_order_id", "_terms", "data", "route", "terms")

    def __init__(self, order: Order) -> None:
        self.route: Final[bytes] = order.data.reply_route
        self.terms: Final = write_terms(order.side, order.terms)
        self.data: Final = write_data(order.data)
        self._order_id: Final = order.id
        self._terms: Final = order.terms
        self._data: Final = order.data

    def fits(self, order: Order) -> bool:
        return (
            self._order_id == order.id and self._terms is order.terms and self._data is order.data
        )


@final
class Descriptions:
    """Only those of the latest live orders are kept. Most orders end young, and one that rests for
    long would take twice the memory with its description."""

    def __init__(self) -> None:
        self._kept: Final[list[Description | None]] = [None] * _KEPT

    def of(self, order: Order) -> Description:
        place = order.id % _KEPT
        description = self._kept[place]
        if description is None or not description.fits(order):
            description = Description(order)
            if order.remaining:
                self._kept[place] = description
        elif not order.remaining:  # freed now, while the processor still has it at hand
            self._kept[place] = None
        return description
