"""What an order is worth, and what a trade costs."""

from engine.prices import HUNDRED_PERCENT, PRICE_SCALE, divide_half_up
from engine.rules import Listing

_PER_HUNDREDTH = PRICE_SCALE // 100


def order_value(listing: Listing, price: int, quantity: int) -> int:
    """In units of 0.0001 (GC §24.5, NC §27.5)."""
    if listing.nominal:
        return divide_half_up(price * quantity * listing.nominal, HUNDRED_PERCENT)
    return price * quantity


def cash_amount(listing: Listing, price: int, quantity: int) -> int:
    """In hundredths, half up (GC §70). A bond's price is rounded first (NC §75a)."""
    if listing.nominal:
        return divide_half_up(price * listing.nominal, HUNDRED_PERCENT * _PER_HUNDREDTH) * quantity
    return divide_half_up(price * quantity, _PER_HUNDREDTH)
