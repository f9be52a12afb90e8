"""One object for the equal terms, or the equal data, of many orders. It saves memory, not time."""

from typing import Final

from engine.memo import remember
from engine.model.order_details import OrderData
from engine.model.orders import Terms

_TERMS: Final[dict[Terms, Terms]] = {}
_DATA: Final[dict[OrderData, OrderData]] = {}


def shared_terms(terms: Terms) -> Terms:
    known = _TERMS.get(terms)
    return remember(_TERMS, terms, terms) if known is None else known


def shared_data(data: OrderData) -> OrderData:
    known = _DATA.get(data)
    return remember(_DATA, data, data) if known is None else known
