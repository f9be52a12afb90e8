"""An incoming order against the book, in continuous trading and in trade at last (GC §45)."""

from collections.abc import Iterator

from engine.book.instrument import Instrument
from engine.book.level import Level
from engine.book.side import BookSide
from engine.model.causes import Reason
from engine.model.orders import Order
from engine.pricing.collars import Breach, breach_at
from engine.rulebook.vocabulary import BUY, MTL, TRADE_AT_LAST, SelfTradePrevention, Validity


class OwnOrder:
    """Self-trade prevention stopped the order."""


def match(instrument: Instrument, order: Order, other: BookSide) -> Breach | OwnOrder | None:
    """Trades as much of the order as it can, and gives what stopped it short, if anything did.

    An MTL that trades is left with that price.
    """
    side = order.side
    prevention = order.origin.self_trade_prevention
    obstacle: Breach | OwnOrder | None = None
    instrument.ids.begin_match()
    while order.remaining and obstacle is None and (level := other.best) is not None:
        price = _price_at(instrument, other, level, order.price)
        if not price:
            break
        if (obstacle := breach_at(instrument, price)) is not None:  # GC §45.5
            break
        while order.remaining and level.quantity:
            resting = other.first(level)
            if prevention is not None and resting.origin.member == order.origin.member:
                if prevention is not SelfTradePrevention.CANCEL_INCOMING:
                    cancel_self_trade(instrument, resting)
                if prevention is SelfTradePrevention.CANCEL_RESTING:
                    continue
                obstacle = OwnOrder()
                break
            quantity = resting.visible or resting.remaining
            if quantity > order.remaining:
                quantity = order.remaining
            other.take(level, resting, quantity)
            order.remaining -= quantity
            if order.terms.type is MTL:
                order.price = price  # GC §28.3
            if side is BUY:
                instrument.trade(order, resting, price, quantity, side)
            else:
                instrument.trade(resting, order, price, quantity, side)
    other.refill(instrument.ids)
    return obstacle


def can_fill(instrument: Instrument, order: Order, other: BookSide, wanted: int) -> bool:
    """Whether `match` would trade this much, hidden quantity included (GC §38.3, §39.3)."""
    for price, quantity in _offers(instrument, order, other):
        if breach_at(instrument, price) is not None:
            return False
        wanted -= quantity
        if wanted <= 0:
            return True
    return False


def foreseen_breach(instrument: Instrument, order: Order, other: BookSide) -> Breach | None:
    """The first collar that the order's trades would pass, were there no collars (TGE §49.6)."""
    wanted, breach = order.remaining, None
    for price, quantity in _offers(instrument, order, other):
        if quantity:
            breach = breach or breach_at(instrument, price)
        wanted -= quantity
        if wanted <= 0:
            return breach
    return None if order.terms.validity is Validity.FOK else breach


def _offers(instrument: Instrument, order: Order, other: BookSide) -> Iterator[tuple[int, int]]:
    """The prices and quantities that the order could take, best first."""
    limit = order.price
    for level in other:
        price = _price_at(instrument, other, level, limit)
        if not price:
            return
        quantity, blocked = _available(level, order)
        yield price, quantity
        if blocked:
            return
        if quantity and order.terms.type is MTL:
            limit = price


def cancel_self_trade(instrument: Instrument, order: Order) -> None:
    explanation = "it would have traded with the member's own order"
    instrument.cancel(order, Reason.SELF_TRADE_PREVENTED, explanation, "self_trade")


def _available(level: Level, order: Order) -> tuple[int, bool]:
    """What a level offers an order, and whether the member's own order then stops it."""
    prevention = order.origin.self_trade_prevention
    if prevention is None:
        return level.quantity, False
    peaks = whole = 0
    for resting in level.orders():
        if resting.origin.member != order.origin.member:
            peaks += resting.visible
            whole += resting.remaining
        elif prevention is not SelfTradePrevention.CANCEL_RESTING:
            return peaks, True
    return whole, False


def _price_at(instrument: Instrument, other: BookSide, level: Level, limit: int) -> int:
    """The price at which an order with this limit trades with a level, or 0 if it does not."""
    prices = instrument.prices
    sign = other.sign
    if instrument.trading.phase is TRADE_AT_LAST:  # NC §17.4
        last = prices.statistics.last or 0
        return last if level.key <= sign * last <= sign * (limit or last) else 0
    if level.price:  # GC §45.4
        return level.price if not limit or level.key <= sign * limit else 0
    # GC §45.6-7: the best of three prices for the incoming order.
    candidates = (prices.statistics.last or prices.reference, other.best_limit(), limit)
    return sign * min(sign * price for price in candidates if price)
