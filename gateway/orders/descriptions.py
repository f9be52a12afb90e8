"""The part of an order's reports that does not change from one to the next, encoded once."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from engine.model.orders import Order
from gateway.codec.versions import Version
from gateway.orders.order_data import write_data
from gateway.orders.order_fields import write_terms

_KEPT: Final = 1024


@final
@mypyc_attr(acyclic=True)
class Description:
    __slots__ = ("_data", "_order_id", "_terms", "_version", "data", "route", "terms")

    def __init__(self, order: Order, version: Version) -> None:
        self.route: Final[bytes] = order.data.reply_route
        self.terms: Final = write_terms(version, order.side, order.terms)
        self.data: Final = write_data(version, order.data)
        self._order_id: Final = order.id
        self._terms: Final = order.terms
        self._data: Final = order.data
        self._version: Final = version

    def fits(self, order: Order, version: Version) -> bool:
        return (
            self._order_id == order.id
            and self._terms is order.terms
            and self._data is order.data
            and self._version is version
        )


@final
class Descriptions:
    """Only the latest orders' are kept. Most orders end young, and one that rests for long would
    take twice the memory with its description."""

    def __init__(self) -> None:
        self._kept: Final[list[Description | None]] = [None] * _KEPT

    def of(self, order: Order, version: Version) -> Description:
        place = order.id % _KEPT
        description = self._kept[place]
        if description is None or not description.fits(order, version):
            description = self._kept[place] = Description(order, version)
        return description
