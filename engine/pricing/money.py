"""What an order is worth, and what a trade costs."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from engine.book.instrument import Instrument
from engine.rulebook.debt import INDEX_SCALE, BondValues
from engine.rulebook.prices import HUNDRED_PERCENT, HUNDREDTH, divide_half_up
from engine.rulebook.settlement import SettlementTerms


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
    if instrument.nominal:
        return divide_half_up(price * quantity * instrument.nominal, HUNDRED_PERCENT)
    return price * quantity * instrument.routine.contract_size


def cash_for(terms: SettlementTerms, price: int, quantity: int) -> Cash:
    """Half up (GC §70). NC §75a rounds one bond's price before multiplying it; BS §100 does not."""
    bond: BondValues | None = terms.bond
    if bond is None:
        return Cash(divide_half_up(price * quantity * terms.contract_size, HUNDREDTH))
    each = price * bond.nominal * bond.index_ratio
    divisor = HUNDRED_PERCENT * INDEX_SCALE * HUNDREDTH
    if terms.round_each_bond:
        amount = divide_half_up(each, divisor) * quantity
    else:
        amount = divide_half_up(each * quantity, divisor)
    return Cash(amount, (bond.accrued_interest or 0) * quantity)  # BS §100.3
