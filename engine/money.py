"""What an order is worth, and what a trade costs."""

from datetime import date
from typing import NamedTuple

from engine.calendar import Calendar
from engine.debt import INDEX_SCALE, BondValues, bond_values
from engine.instrument import Instrument
from engine.prices import HUNDRED_PERCENT, PRICE_SCALE, divide_half_up
from engine.rules import Listing

_PER_HUNDREDTH = PRICE_SCALE // 100


class Cash(NamedTuple):
    """In hundredths."""

    amount: int
    accrued_interest: int | None = None  # of debt only


def order_value(instrument: Instrument, price: int, quantity: int) -> int:
    """In units of 0.0001 (GC §24.5, NC §27.5)."""
    if instrument.state.nominal:
        return divide_half_up(price * quantity * instrument.state.nominal, HUNDRED_PERCENT)
    return price * quantity * instrument.listing.contract_size


def cash_for(listing: Listing, calendar: Calendar, price: int, quantity: int, day: date) -> Cash:
    """Half up (GC §70). A bond's price is rounded before it is multiplied (NC §75a, BS §100)."""
    if not listing.nominal:
        return Cash(divide_half_up(price * quantity * listing.contract_size, _PER_HUNDREDTH))
    bond = bond_on(listing, calendar, day)
    divisor = HUNDRED_PERCENT * INDEX_SCALE * _PER_HUNDREDTH
    each = divide_half_up(price * bond.nominal * bond.index_ratio, divisor)
    return Cash(each * quantity, (bond.accrued_interest or 0) * quantity)  # BS §100.3


def bond_on(listing: Listing, calendar: Calendar, settlement: date) -> BondValues:
    return bond_values(listing.debt, listing.nominal, calendar, settlement)


def settlement_date(listing: Listing, calendar: Calendar, trade_date: date) -> date:
    if listing.series is not None:  # TGE §55
        return listing.series.expiry
    return calendar.add_business_days(trade_date, listing.market.settlement_days)
