"""What an order is worth, and what a trade costs."""

from datetime import date
from typing import Final, final

from mypy_extensions import mypyc_attr

from engine.book.instrument import Instrument
from engine.rulebook.calendar import Calendar
from engine.rulebook.debt import INDEX_SCALE, BondValues, bond_values
from engine.rulebook.prices import HUNDRED_PERCENT, HUNDREDTH, divide_half_up
from engine.rulebook.rules import Listing


@final
@mypyc_attr(acyclic=True)
class Cash:
    """In hundredths."""

    __slots__ = ("accrued_interest", "amount")

    def __init__(self, amount: int, accrued_interest: int | None = None) -> None:
        self.amount: Final = amount
        self.accrued_interest: Final = accrued_interest  # of debt only


def order_value(instrument: Instrument, price: int, quantity: int) -> int:
    """In units of 0.0001 (GC §24.5, NC §27.5)."""
    if instrument.prices.nominal:
        return divide_half_up(price * quantity * instrument.prices.nominal, HUNDRED_PERCENT)
    return price * quantity * instrument.listing.contract_size


def cash_for(listing: Listing, calendar: Calendar, price: int, quantity: int, day: date) -> Cash:
    """Half up (GC §70). A bond's price is rounded before it is multiplied (NC §75a, BS §100)."""
    if not listing.nominal:
        return Cash(divide_half_up(price * quantity * listing.contract_size, HUNDREDTH))
    bond = bond_on(listing, calendar, day)
    divisor = HUNDRED_PERCENT * INDEX_SCALE * HUNDREDTH
    each = divide_half_up(price * bond.nominal * bond.index_ratio, divisor)
    return Cash(each * quantity, (bond.accrued_interest or 0) * quantity)  # BS §100.3


def bond_on(listing: Listing, calendar: Calendar, settlement: date) -> BondValues:
    return bond_values(listing.debt, listing.nominal, calendar, settlement)


def settlement_date(listing: Listing, calendar: Calendar, trade_date: date) -> date:
    if listing.series is not None:  # TGE §55
        return listing.series.expiry
    return calendar.add_business_days(trade_date, listing.market.settlement_days)
