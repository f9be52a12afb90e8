"""Decisions that concern an issuer and its instrument's terms."""

from datetime import date
from fractions import Fraction

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.day.corporate_actions import add_action, unfit_for
from engine.day.debt_suspensions import note_table_delivery
from engine.day.listings import take_listing
from engine.day.schedule import plan_day_in_slices
from engine.model import decisions
from engine.model.procedures import ActionKind, MarketConditions
from engine.pricing.adjustments import HIGHEST_REFERENCE, adjusted_price
from engine.rulebook.calendar import date_of
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import Phase


def schedule_action(decision: decisions.ScheduleAction, instrument: Instrument) -> str:
    schedule, prices = instrument.schedule, instrument.prices
    issuer, listing, action = instrument.issuer, instrument.listing, decision.action
    clock = instrument.clock
    earliest = schedule.session_record.day
    if earliest == date.min:  # it is yet to have a day here
        earliest = clock.calendar.add_business_days(date_of(clock.now), -1)
    if schedule.ended:
        raise instrument.cannot("has had its last trading day")
    if action.last_day < earliest:
        raise instrument.cannot(f"has traded since {action.last_day}, the action's last day")
    if action.resumes is not None and action.resumes <= action.last_day:
        raise instrument.cannot(f"can resume only after {action.last_day}, the action's last day")
    if adjusted_price(action, prices.last_close) * Fraction(*prices.unapplied_split) > (
        HIGHEST_REFERENCE
    ):
        raise instrument.cannot(f"would have a price above {format_price(HIGHEST_REFERENCE)}")
    if action.ticks is not None and action.ticks.tick_at(prices.last_close) > prices.last_close:
        raise instrument.cannot("would have a tick above its price")
    if cause := unfit_for(action, listing):
        raise instrument.cannot(cause)
    if action.kind is ActionKind.EARLY_REDEMPTION:
        due = sum(each.redeemed or 0 for each in issuer.actions)
        if listing.issued is not None and due + (action.redeemed or 0) >= listing.issued:
            raise instrument.cannot(f"has only {listing.issued - due} left to redeem")
    add_action(instrument, action)
    instrument.announce(f"{action.last_day} is the last trading day before the {action.kind}")
    if schedule.scheduled is Phase.CLOSED:
        plan_day_in_slices(instrument, schedule.day)
    return ""


def withdraw_action(decision: decisions.WithdrawAction, instrument: Instrument) -> str:
    for action in instrument.issuer.actions:
        if action.id == decision.id:
            instrument.issuer.actions.remove(action)
            return f"the {action.kind} that was to follow {action.last_day} is withdrawn"
    raise instrument.cannot(f"has no corporate action {decision.id} that is yet to take effect")


def designate(decision: decisions.Designate, instrument: Instrument) -> str:
    """NC §148-150"""
    instrument.issuer.designations = sorted(set(decision.numbers))
    numbers = ", ".join(map(str, instrument.issuer.designations))
    return f"its special designations are: {numbers or 'none'}"


def supply_interest_table(decision: decisions.SupplyInterestTable, instrument: Instrument) -> str:
    """NC §75. The new rows join those already known."""
    listing = instrument.listing
    if not listing.nominal:
        raise instrument.cannot("is not a debt instrument")
    rows = {row.day: row for row in (*listing.debt.table, *decision.rows)}
    debt = replace(listing.debt, table=tuple(rows[day] for day in sorted(rows)))
    waiting = instrument.issuer.next_listing
    note_table_delivery(instrument)
    take_listing(instrument, replace(listing, debt=debt))
    instrument.issuer.next_listing = waiting and replace(
        waiting, debt=replace(waiting.debt, table=debt.table)
    )
    if (record := instrument.schedule.session_record).listing is not None:
        debt = replace(record.listing.debt, table=debt.table)
        record.listing = replace(record.listing, debt=debt)
    return f"its interest table now runs to {max(rows)}"


def declare_conditions(decision: decisions.DeclareConditions, instrument: Instrument) -> str:
    supervision, member = instrument.supervision, decision.member
    if member is None:
        supervision.conditions = decision.conditions
        return f"market conditions are {decision.conditions}"
    if not instrument.listing.is_made_by(member, instrument.schedule.day):
        raise instrument.cannot(f"has no market maker {member}")
    if decision.conditions is MarketConditions.EXTREME:
        raise instrument.cannot("has extreme conditions for all of its market makers or for none")
    supervision.excused_makers = [each for each in supervision.excused_makers if each != member]
    if decision.conditions is MarketConditions.EXCEPTIONAL:
        supervision.excused_makers.append(member)
    return ""  # BS §40.2, TGE §22.2: one maker's circumstances are not announced
