"""A bond's nominal, index ratio and accrued interest on a settlement date (BS §98-100, NC §75a)."""

from bisect import bisect_right
from calendar import monthrange
from datetime import date
from enum import StrEnum
from typing import Final

from msgspec import Struct

from engine.rulebook.calendar import ONE_DAY, Calendar
from engine.rulebook.prices import HUNDRED_PERCENT, HUNDREDTH, divide_half_up

INDEX_SCALE: Final = 10**8


class BondType(StrEnum):
    """The groups of NC §129a.3."""

    TREASURY = "treasury"
    MUNICIPAL = "municipal"
    CORPORATE = "corporate"
    CONVERTIBLE = "convertible"
    COVERED = "covered"
    COOPERATIVE = "cooperative"


class InterestRow(Struct, frozen=True, array_like=True):
    """One day of the issuer's table, for one bond."""

    day: date
    accrued_interest: int | None = None
    nominal: int | None = None
    index_ratio: int | None = None


class Instalment(Struct, frozen=True):
    day: date
    amount: int


class DebtTerms(Struct, frozen=True):
    maturity: date | None = None
    coupon_rate: int = 0
    coupons_per_year: int = 1
    interest_from: date | None = None
    record_days: int = 0  # business days from a payment's record date to the payment
    instalments: tuple[Instalment, ...] = ()
    table: tuple[InterestRow, ...] = ()


class BondValues(Struct, frozen=True):
    nominal: int
    index_ratio: int
    accrued_interest: int | None  # in hundredths; none where the issuer's table has no such day


def record_date(terms: DebtTerms, calendar: Calendar, payment: date) -> date:
    return calendar.add_business_days(payment, -terms.record_days)


def bond_values(terms: DebtTerms, nominal: int, calendar: Calendar, day: date) -> BondValues:
    # BS §99: a trade that settles after an instalment's record date is without that instalment.
    last_record = date.min
    for instalment in terms.instalments:
        if day > (record := record_date(terms, calendar, instalment.day)):
            nominal, last_record = nominal - instalment.amount, max(last_record, record)
    known = terms.table[: bisect_right(terms.table, day, key=lambda row: row.day)]
    if (row := next((row for row in reversed(known) if row.nominal), None)) and row.nominal:
        nominal = row.nominal if row.day > last_record else min(row.nominal, nominal)
    ratio = next((row.index_ratio for row in reversed(known) if row.index_ratio), INDEX_SCALE)
    if known and known[-1].day == day and known[-1].accrued_interest is not None:
        return BondValues(nominal, ratio, divide_half_up(known[-1].accrued_interest, HUNDREDTH))
    if terms.coupon_rate:
        return BondValues(nominal, ratio, _accrued(terms, nominal * ratio, calendar, day))
    has_interest = any(row.accrued_interest is not None for row in terms.table)
    return BondValues(nominal, ratio, None if has_interest else 0)


def _accrued(terms: DebtTerms, indexed_nominal: int, calendar: Calendar, day: date) -> int:
    anchor = terms.interest_from or terms.maturity
    if anchor is None or not (terms.interest_from or day) <= day <= (terms.maturity or day):
        return 0
    months = 12 // terms.coupons_per_year
    periods = ((day.year - anchor.year) * 12 + day.month - anchor.month) // months
    # On a coupon's own day the next period has begun, unless the bond matures then.
    if _add_months(anchor, periods * months) > (day - ONE_DAY if day == terms.maturity else day):
        periods -= 1
    start, end = (_add_months(anchor, count * months) for count in (periods, periods + 1))
    payment = min(end, terms.maturity or end)
    if day > record_date(terms, calendar, payment):  # BS §98.5: the coupon is the seller's
        return 0
    return divide_half_up(
        indexed_nominal * terms.coupon_rate * (day - start).days,
        INDEX_SCALE * HUNDRED_PERCENT * HUNDREDTH * (end - start).days * terms.coupons_per_year,
    )


def _add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
