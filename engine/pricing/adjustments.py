"""The prices that corporate actions give (NC §73, §92-117j)."""

from fractions import Fraction
from typing import Final

from engine.book.instrument import Instrument
from engine.model.procedures import RATE_SCALE, ActionKind, CorporateAction
from engine.rulebook.prices import MINIMUM_PRICE, PRICE_SCALE
from engine.rulebook.rules import RightsIssue
from engine.rulebook.ticks import TickTable

HIGHEST_REFERENCE: Final = 1_000_000 * PRICE_SCALE  # no order can have a higher price
SPLITS: Final = (ActionKind.SPLIT, ActionKind.REVERSE_SPLIT)


def adjusted_price(action: CorporateAction, last: int) -> Fraction:
    """With a as the last price, n as the old shares and m as the new."""
    old_per_new = Fraction(action.old_shares, action.new_shares)
    match action.kind:
        case ActionKind.RIGHTS if action.amount is not None and last > action.amount:  # NC §94-97
            return last - (last - action.amount) / (1 + old_per_new)
        case ActionKind.SPLIT | ActionKind.REVERSE_SPLIT:  # NC §101, §105
            return last * old_per_new
        case ActionKind.CASH_DIVIDEND:  # NC §110
            return last - Fraction((action.amount or 0) * action.exchange_rate, RATE_SCALE)
        case ActionKind.STOCK_DIVIDEND | ActionKind.BONUS_SHARES:  # NC §115, §117j
            return last - last / (1 + old_per_new)
        case ActionKind.SPIN_OFF:  # NC §117e
            return last / old_per_new
    return Fraction(last)


def subscription_right_price(share: Instrument, issue: RightsIssue) -> Fraction:
    """NC §73.3-4"""
    issuer, old_per_new = share.issuer, Fraction(issue.old_shares, issue.new_shares)
    with_rights = any(each.kind is ActionKind.RIGHTS for each in issuer.actions)
    last = share.prices.close_with_rights or share.prices.last_close
    divisor = 1 + old_per_new if with_rights or share.prices.close_with_rights else old_per_new
    return max((last - issue.price) / divisor, Fraction(MINIMUM_PRICE))


def on_tick(ticks: TickTable, price: Fraction) -> int:
    price = min(price, Fraction(HIGHEST_REFERENCE))
    return ticks.round_nearest(price.numerator, price.denominator)
