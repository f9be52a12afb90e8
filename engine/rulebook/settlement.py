"""When a trade settles, and on what terms."""

from datetime import date

from msgspec import Struct

from engine.rulebook.calendar import Calendar
from engine.rulebook.debt import BondValues, bond_values
from engine.rulebook.rules import Listing


class SettlementTerms(Struct, frozen=True, array_like=True, gc=False, cache_hash=True):
    """What a contract note takes from the listing. Stored by position: a new field goes last."""

    day: date
    isin: str
    mic: str
    currency: str
    contract_size: int
    bond: BondValues | None
    round_each_bond: bool


def settlement_terms(listing: Listing, calendar: Calendar, day: date) -> SettlementTerms:
    return SettlementTerms(
        day,
        listing.isin,
        listing.mic,
        listing.currency,
        listing.contract_size,
        bond_on(listing, calendar, day) if listing.nominal else None,
        listing.market.round_each_bond,
    )


def bond_on(listing: Listing, calendar: Calendar, settlement: date) -> BondValues:
    return bond_values(listing.debt, listing.nominal, calendar, settlement)


def settlement_date(listing: Listing, calendar: Calendar, trade_date: date) -> date:
    if listing.series is not None:  # TGE §55
        return listing.series.expiry
    return calendar.add_business_days(trade_date, listing.market.settlement_days)
