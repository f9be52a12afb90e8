"""What a corporate action does between its last day and the next (NC §76-77b, §92-117ł)."""

from fractions import Fraction
from typing import Final

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.model.causes import Reason
from engine.model.procedures import ActionKind, CorporateAction
from engine.model.state import Suspension
from engine.rulebook.calendar import NEVER, ONE_DAY, instant_on
from engine.rulebook.prices import MINIMUM_PRICE, PRICE_SCALE, format_price

WEEKLY: Final = "single-price-weekly"
HIGHEST_REFERENCE: Final = 1_000_000 * PRICE_SCALE  # no order can have a higher price
_FINEST_RATIO: Final = 10**15  # so that a ratio can be stored
_UNADJUSTED_SPLIT: Final = 23  # NC §150.1(23)
_MARKERS: Final = {
    ActionKind.RIGHTS: "bp",
    ActionKind.SPLIT: "pw",
    ActionKind.REVERSE_SPLIT: "pw",
    ActionKind.CASH_DIVIDEND: "bd",
    ActionKind.STOCK_DIVIDEND: "bd",
    ActionKind.SPIN_OFF: "bs",
}
ADJUSTING: Final = frozenset({*_MARKERS, ActionKind.BONUS_SHARES})


def take_effect(instrument: Instrument, action: CorporateAction) -> None:
    """A change of terms is left in `next_listing`."""
    issuer = instrument.issuer
    listing = issuer.next_listing or instrument.listing
    if action.kind is ActionKind.TRADING_SYSTEM:  # NC §55, §66: the orders stay
        issuer.next_listing = replace(listing, trading_system=action.trading_system or "")
        instrument.announce(f"it now trades in the {action.trading_system} system")
        return
    for order in instrument.live_orders():
        explanation = f"orders lapse with the {action.kind}"
        instrument.cancel(order, Reason.CORPORATE_ACTION, explanation, action.kind)
    if action.kind in ADJUSTING:
        _adjust(instrument, action)
    elif action.kind is ActionKind.TICK_CHANGE:
        issuer.next_listing = replace(listing, ticks=action.ticks or listing.ticks)
        instrument.announce("its new tick applies")
    elif action.kind is ActionKind.EARLY_REDEMPTION and action.redeemed is not None:  # NC §77
        issued = listing.issued and listing.issued - action.redeemed
        issuer.next_listing = replace(listing, issued=issued)
        _suspend(instrument, action)
        instrument.announce(
            f"{action.redeemed} are redeemed early" + f", leaving {issued}" * bool(issued)
        )
    else:  # NC §77a-77b
        issuer.next_listing = replace(listing, last_day=action.last_day)
        instrument.announce("trading has ended for good")


def adjusted_price(action: CorporateAction, last: int) -> Fraction:
    """With a as the last price, n as the old shares and m as the new."""
    old_per_new = Fraction(action.old_shares, action.new_shares)
    match action.kind:
        case ActionKind.RIGHTS if action.amount is not None and last > action.amount:  # NC §94-97
            return last - (last - action.amount) / (1 + old_per_new)
        case ActionKind.SPLIT | ActionKind.REVERSE_SPLIT:  # NC §101, §105
            return last * old_per_new
        case ActionKind.CASH_DIVIDEND:  # NC §110
            return Fraction(last - (action.amount or 0))
        case ActionKind.STOCK_DIVIDEND | ActionKind.BONUS_SHARES:  # NC §115, §117j
            return last - last / (1 + old_per_new)
        case ActionKind.SPIN_OFF:  # NC §117e
            return last / old_per_new
    return Fraction(last)


def reference_after(instrument: Instrument, close: int) -> int:
    """What the actions that have taken effect since the latest close make of such a close."""
    for action in instrument.issuer.adjustments:
        close = _on_tick(instrument, adjusted_price(action, close))
    return _on_tick(instrument, Fraction(close))


def subscription_right_price(share: Instrument, issue: CorporateAction) -> Fraction:
    """NC §73.3-4"""
    issuer, old_per_new = share.issuer, Fraction(issue.old_shares, issue.new_shares)
    with_rights = any(each.kind is ActionKind.RIGHTS for each in issuer.actions)
    last = issuer.close_with_rights or share.prices.last_close
    divisor = 1 + old_per_new if with_rights or issuer.close_with_rights else old_per_new
    return max((last - (issue.amount or 0)) / divisor, Fraction(MINIMUM_PRICE))


def _adjust(instrument: Instrument, action: CorporateAction) -> None:
    prices, issuer = instrument.prices, instrument.issuer
    trading, listing = instrument.trading, instrument.listing
    last = prices.last_close
    is_split = action.kind in (ActionKind.SPLIT, ActionKind.REVERSE_SPLIT)
    price = adjusted_price(action, last)
    if is_split:
        price *= Fraction(*issuer.unapplied_split)  # NC §105.2
    if is_split and price < MINIMUM_PRICE:  # NC §101.2-3
        ratio = (price / last).limit_denominator(_FINEST_RATIO) or Fraction(1, _FINEST_RATIO)
        issuer.unapplied_split = ratio.as_integer_ratio()
        issuer.designations = sorted({*issuer.designations, _UNADJUSTED_SPLIT})
        trading.suspension = Suspension(order_entry=False)
        instrument.announce("trading is suspended, as the split would take the price below 0.01")
        return
    if is_split and issuer.unapplied_split != (1, 1):  # NC §101.4
        issuer.unapplied_split, trading.suspension = (1, 1), None
        issuer.designations = [each for each in issuer.designations if each != _UNADJUSTED_SPLIT]
    prices.last_close = _on_tick(instrument, price)
    issuer.adjustments.append(action)
    issuer.close_with_rights = last if action.kind is ActionKind.RIGHTS else None
    marker = "bzd" if action.interim else _MARKERS.get(action.kind, "")  # NC §111, §117
    is_bonus = action.kind is ActionKind.BONUS_SHARES
    if action.resumes is not None and not is_bonus:  # NC §104.1
        _suspend(instrument, action)
    if marker:
        issuer.marker, issuer.marker_from = (
            marker,
            max(instrument.schedule.day, action.resumes or instrument.schedule.day),
        )
    if is_bonus and price < MINIMUM_PRICE:  # NC §117j.2-5
        _suspend(instrument, action)
    elif is_bonus and 2 * price < last and WEEKLY in listing.timetables:  # NC §117la
        issuer.next_listing = replace(issuer.next_listing or listing, trading_system=WEEKLY)
        if action.resumes is not None:
            system = listing.trading_system
            issuer.actions.append(
                CorporateAction(ActionKind.TRADING_SYSTEM, action.resumes, trading_system=system)
            )
    instrument.announce(
        f"after the {action.kind}, the reference price is {format_price(prices.last_close)}"
        + f", marked {marker}" * bool(marker)
        + "; trading is suspended" * (trading.suspension is not None)
    )


def _on_tick(instrument: Instrument, price: Fraction) -> int:
    price = min(price, Fraction(HIGHEST_REFERENCE))
    return instrument.listing.ticks.round_nearest(price.numerator, price.denominator)


def _suspend(instrument: Instrument, action: CorporateAction) -> None:
    standing = instrument.trading.suspension
    if standing is not None and standing.until == NEVER and not standing.for_interest_table:
        return  # only a decision ends it
    suspension = instrument.trading.suspension = Suspension(order_entry=False)
    if action.resumes is not None:
        suspension.until = instant_on(max(action.resumes, action.last_day + ONE_DAY))
