"""What a corporate action does between its last day and the next (NC §76-77b, §92-117ł)."""

from datetime import date
from enum import Enum, auto
from fractions import Fraction
from typing import Final

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.day.listings import coming_listing
from engine.model.causes import Reason
from engine.model.procedures import ActionKind, CorporateAction
from engine.model.state import Ground, GroundKind, PriceChange, PriceStep
from engine.pricing.adjustments import SPLITS
from engine.pricing.references import Adjustment, adjustments, note_price_change
from engine.rulebook.calendar import ONE_DAY, instant_on
from engine.rulebook.debt import record_date
from engine.rulebook.prices import MINIMUM_PRICE, format_price
from engine.rulebook.rules import Listing
from engine.rulebook.timetable import last_trading_day
from engine.trading.suspensions import is_suspended_for_day, lift, suspend

AFTER_EXCHANGE: Final = "pw"  # it marks the first day that the shares are quoted; NC §106.1
WEEKLY: Final = "single-price-weekly"
DAYS_BEFORE_REDEMPTION: Final = 3  # from the last trading day to the record date; NC §76.2

_MOST_ISSUED: Final = 10**18  # so that it can be stored
_MARKERS: Final = {
    ActionKind.RIGHTS: "bp",
    ActionKind.SPLIT: AFTER_EXCHANGE,
    ActionKind.REVERSE_SPLIT: AFTER_EXCHANGE,
    ActionKind.CASH_DIVIDEND: "bd",
    ActionKind.STOCK_DIVIDEND: "bd",
    ActionKind.SPIN_OFF: "bs",
}
_ADJUSTING: Final = frozenset({*_MARKERS, ActionKind.BONUS_SHARES})


class _Outcome(Enum):
    """What an adjusted price means for trading."""

    PRICED = auto()
    UNPRICED = auto()  # NC §101.2, §117j.2: it would be below 0.01
    HALVED = auto()  # NC §117la


def unfit_for(action: CorporateAction, listing: Listing) -> str | None:
    """Why an instrument with these terms can have no such action, if that is so."""
    if action.kind in _ADJUSTING and (listing.nominal or listing.series is not None):
        return f"is not a share, and has no {action.kind}"
    if action.kind is ActionKind.DELISTING and listing.series is not None:  # TGE §1
        return "is a forward series, which trades until it expires"
    if action.kind is ActionKind.EARLY_REDEMPTION and not listing.nominal:
        return "is not a debt instrument"
    if action.kind is ActionKind.TRADING_SYSTEM and action.trading_system not in listing.timetables:
        return f"can trade only in: {', '.join(listing.timetables)}"
    return None


def add_action(instrument: Instrument, action: CorporateAction) -> None:
    instrument.issuer.last_action_id += 1
    instrument.issuer.actions.append(replace(action, id=instrument.issuer.last_action_id))


def take_effect(instrument: Instrument, action: CorporateAction) -> None:
    """A change of terms is left in `next_listing`."""
    listing = coming_listing(instrument)
    if cause := unfit_for(action, listing):  # its terms have been edited since it was scheduled
        instrument.announce(f"the {action.kind} is called off, as the instrument {cause}")
        return
    if action.kind is ActionKind.TRADING_SYSTEM:  # NC §55, §66: the orders stay
        _change_system(instrument, action)
        return
    explanation = f"orders lapse with the {action.kind}"
    instrument.cancel_all(Reason.CORPORATE_ACTION, explanation, action.kind)
    if action.kind in _ADJUSTING:
        _adjust(instrument, replace(action, trading_system=listing.trading_system))
    elif action.kind is ActionKind.TICK_CHANGE:
        _change_own_term(instrument, "ticks", action.ticks or listing.ticks)
    elif action.kind is ActionKind.EARLY_REDEMPTION and action.redeemed is not None:  # NC §77
        issued = listing.issued and max(listing.issued - action.redeemed, 1)
        _change_terms(instrument, issued=issued)
        _suspend(instrument, action)
        instrument.announce(
            f"{action.redeemed} are redeemed early" + f", leaving {issued}" * bool(issued)
        )
    else:  # NC §77a-77b
        instrument.issuer.redemption_record = _redemption_record(instrument, [action])
        _change_terms(instrument, last_day=action.last_day)
        instrument.announce("trading has ended for good")


def last_settlement_day(instrument: Instrument) -> date:
    """The record date of the whole issue's redemption (GC §101.2, BS §98.4)."""
    debt, day = instrument.listing.debt, _redemption_record(instrument, instrument.issuer.actions)
    if debt.maturity is None:
        return day
    return min(day, record_date(debt, instrument.clock.calendar, debt.maturity))


def last_day_listed(instrument: Instrument) -> date:
    """Counting the actions that have yet to take effect."""
    ends = [each.last_day for each in instrument.issuer.actions if _ends_trading(each)]
    return min([last_trading_day(coming_listing(instrument), instrument.clock.calendar), *ends])


def markers_shown(instrument: Instrument) -> list[str]:
    markers, day = instrument.issuer.markers, instrument.schedule.day
    waiting = AFTER_EXCHANGE if is_suspended_for_day(instrument) else ""
    return sorted(each for each, first in markers.items() if first <= day and each != waiting)


def drop_old_markers(instrument: Instrument) -> None:
    """As a day begins, while the record is still the last one's."""
    issuer, last = instrument.issuer, instrument.schedule.session_record
    issuer.markers = {
        marker: day
        for marker, day in issuer.markers.items()
        if day > last.day or (marker == AFTER_EXCHANGE and last.stood_suspended)
    }


def admit_bonus_shares(instrument: Instrument) -> None:
    """From their first day they are part of the issue (NC §71.1)."""
    for action in list(instrument.issuer.bonus_issues):
        if action.resumes is not None and action.resumes <= instrument.schedule.day:
            instrument.issuer.bonus_issues.remove(action)
            _multiply_issue(instrument, 1 + Fraction(action.new_shares, action.old_shares))


def reconsider(instrument: Instrument, before: list[Adjustment]) -> bool:
    """After the close has been amended. Whether an action now has another outcome."""
    changed, after = False, adjustments(instrument)
    for old, new in zip(before, after, strict=True):
        if _outcome(instrument, old) is not _outcome(instrument, new):
            _undo_outcome(instrument, old)
            _carry_out_outcome(instrument, new)
            changed = True
        elif old.after != new.after and new == after[-1]:
            reference = format_price(instrument.prices.last_close)
            instrument.announce(f"after the {new.action.kind}, the reference price is {reference}")
    return changed


def _ends_trading(action: CorporateAction) -> bool:
    is_whole = action.kind is ActionKind.EARLY_REDEMPTION and action.redeemed is None
    return is_whole or action.kind is ActionKind.DELISTING


def _record_date_of(instrument: Instrument, redemption: CorporateAction) -> date:
    return instrument.clock.calendar.add_business_days(redemption.last_day, DAYS_BEFORE_REDEMPTION)


def _redemption_record(instrument: Instrument, actions: list[CorporateAction]) -> date:
    days = [
        _record_date_of(instrument, each)
        for each in actions
        if each.kind is ActionKind.EARLY_REDEMPTION and _ends_trading(each)
    ]
    return min([instrument.issuer.redemption_record, *days])


def _adjust(instrument: Instrument, action: CorporateAction) -> None:
    """The action's `trading_system` is the one in which the share has traded so far."""
    note_price_change(instrument, PriceChange(PriceStep.CORPORATE_ACTION, action=action))
    if action.resumes is not None and action.kind is ActionKind.BONUS_SHARES:
        instrument.issuer.bonus_issues.append(action)
    elif action.resumes is not None:  # NC §104.1
        _suspend(instrument, action)
    _carry_out_outcome(instrument, adjustments(instrument)[-1])


def _outcome(instrument: Instrument, adjustment: Adjustment) -> _Outcome:
    action, before, after = adjustment
    is_bonus = action.kind is ActionKind.BONUS_SHARES
    if after < MINIMUM_PRICE and (is_bonus or action.kind in SPLITS):
        return _Outcome.UNPRICED
    if is_bonus and 2 * after < before and WEEKLY in instrument.listing.timetables:
        return _Outcome.HALVED
    return _Outcome.PRICED


def _carry_out_outcome(instrument: Instrument, adjustment: Adjustment) -> None:
    action, outcome = adjustment.action, _outcome(instrument, adjustment)
    if instrument.prices.unapplied_split == (1, 1):  # NC §101.4
        lift(instrument, GroundKind.UNPRICED_SPLIT)
    else:
        suspend(instrument, Ground(GroundKind.UNPRICED_SPLIT, order_entry=False))
    if outcome is _Outcome.UNPRICED and action.kind in SPLITS:
        instrument.announce("trading is suspended, as the split would take the price below 0.01")
        return
    if action.kind in SPLITS:
        _multiply_issue(instrument, adjustment.before / adjustment.after)
    elif outcome is _Outcome.UNPRICED:
        _suspend(instrument, action)
    elif outcome is _Outcome.HALVED:
        _change_terms(instrument, trading_system=WEEKLY)
        _plan_return_from_weekly(instrument, action)
    if marker := _marker(action):
        instrument.issuer.markers[marker] = instrument.schedule.day
    instrument.announce(
        f"after the {action.kind}, the reference price is "
        + format_price(instrument.prices.last_close)
        + f", marked {marker}" * bool(marker)
        + "; trading is suspended" * (instrument.trading.suspension is not None)
    )


def _undo_outcome(instrument: Instrument, adjustment: Adjustment) -> None:
    action, issuer = adjustment.action, instrument.issuer
    issuer.markers.pop(_marker(action), None)
    if action.kind in SPLITS and _outcome(instrument, adjustment) is _Outcome.PRICED:
        _multiply_issue(instrument, adjustment.after / adjustment.before)
    if action.kind is ActionKind.BONUS_SHARES:
        lift(instrument, _ground_kind(action), action.id)
    if _outcome(instrument, adjustment) is _Outcome.HALVED:
        _change_terms(instrument, trading_system=action.trading_system)
        day = action.resumes or date.max
        own = [each for each in _returns_from_weekly(instrument) if each.last_day == day][-1:]
        issuer.actions = [each for each in issuer.actions if each not in own]


def _change_system(instrument: Instrument, action: CorporateAction) -> None:
    issuer, returns = instrument.issuer, _returns_from_weekly(instrument)
    if action.resumes is None:  # NC §117la.2: the Board's choice ends the weekly period
        issuer.actions = [each for each in issuer.actions if each not in returns]
    elif any(each.last_day > action.last_day for each in returns):
        return  # the shares of another bonus issue do not trade yet
    _change_own_term(instrument, "trading_system", action.trading_system)
    instrument.announce(f"it now trades in the {action.trading_system} system")


def _plan_return_from_weekly(instrument: Instrument, bonus: CorporateAction) -> None:
    """NC §117la.1. Where the periods of two issues overlap, the later end counts."""
    planned = _returns_from_weekly(instrument)
    if bonus.resumes is not None or planned:
        day = bonus.resumes or date.max
        system = planned[0].trading_system if planned else bonus.trading_system
        back = CorporateAction(ActionKind.TRADING_SYSTEM, day, resumes=day, trading_system=system)
        add_action(instrument, back)


def _returns_from_weekly(instrument: Instrument) -> list[CorporateAction]:
    """Their `resumes` tells them from the changes of system that the Board has decided."""
    actions = instrument.issuer.actions
    return [each for each in actions if each.kind is ActionKind.TRADING_SYSTEM and each.resumes]


def _marker(action: CorporateAction) -> str:
    return "bzd" if action.interim else _MARKERS.get(action.kind, "")  # NC §111, §117


def _change_terms(instrument: Instrument, **terms: object) -> None:
    instrument.issuer.next_listing = replace(coming_listing(instrument), **terms)


def _change_own_term(instrument: Instrument, name: str, value: object) -> None:
    """A right takes that term from its share no more."""
    listing = coming_listing(instrument)
    own = tuple(dict.fromkeys((*listing.own_terms, name))) if listing.rights_of else ()
    _change_terms(instrument, own_terms=own, **{name: value})


def _multiply_issue(instrument: Instrument, ratio: Fraction) -> None:
    if (issued := coming_listing(instrument).issued) is not None:
        _change_terms(instrument, issued=min(max(int(issued * ratio), 1), _MOST_ISSUED))


def _ground_kind(action: CorporateAction) -> GroundKind:
    has_first_day = action.kind is ActionKind.BONUS_SHARES and action.resumes is not None
    return GroundKind.BONUS_SHARES if has_first_day else GroundKind.CORPORATE_ACTION


def _suspend(instrument: Instrument, action: CorporateAction) -> None:
    ground = Ground(_ground_kind(action), order_entry=False, id=action.id)
    if action.kind is ActionKind.EARLY_REDEMPTION:
        ground.through = _record_date_of(instrument, action)
    if action.resumes is not None:
        ground.until = instant_on(max(action.resumes, action.last_day + ONE_DAY))
    if ground.until > instrument.clock.now:
        suspend(instrument, ground)
