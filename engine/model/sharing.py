"""One object for the equal terms, or the equal data, of many orders. It saves memory, not time."""

from typing import Final, final

from engine.model.order_details import OrderData
from engine.model.orders import Terms

_PLACES: Final = 4093  # a prime, so that neighbouring prices have places of their own
_MOST_DATA: Final = 16_384
_ORDERS_PASSED_OVER: Final = 500_000
_TERMS: Final[list[Terms | None]] = [None] * _PLACES


def shared_terms(terms: Terms) -> Terms:
    place = terms.fingerprint() % _PLACES
    known = _TERMS[place]
    if known is not None and known.equals(terms):
        return known
    _TERMS[place] = terms
    return terms


@final
class _SharedData:
    """Where most orders have data of their own, it gives up for a while."""

    def __init__(self) -> None:
        self._known: Final[dict[OrderData, OrderData]] = {}
        self._found = 0  # since it was last emptied
        self._to_pass_over = 0

    def share(self, data: OrderData) -> OrderData:
        if self._to_pass_over:
            self._to_pass_over -= 1
            return data
        known = self._known.setdefault(data, data)
        if known is not data:
            self._found += 1
        elif len(self._known) >= _MOST_DATA:
            self._to_pass_over = _ORDERS_PASSED_OVER if self._found < _MOST_DATA // 2 else 0
            self._found = 0
            self._known.clear()
        return known


_DATA: Final = _SharedData()


def shared_data(data: OrderData) -> OrderData:
    return _DATA.share(data)
