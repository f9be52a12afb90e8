"""The days on which a bond is suspended by rule (NC §75.4, §76.3)."""

from datetime import date, time
from typing import Final

from engine.book.instrument import Instrument
from engine.model.causes import Reason
from engine.model.state import Ground, GroundKind
from engine.rulebook.calendar import date_of, instant_on
from engine.rulebook.debt import record_date
from engine.rulebook.settlement import bond_on, settlement_date
from engine.trading.suspensions import find_ground, lift, suspend

_TABLE_DEADLINE: Final = time(16, 30)  # NC §75.4
_DAYS_BEFORE_RECORD_DATE: Final = 2  # NC §76.2


def suspend_for_instalment(instrument: Instrument) -> None:
    """While closed, for the next trading day."""
    listing, calendar, day = instrument.listing, instrument.clock.calendar, instrument.schedule.day
    for instalment in listing.debt.instalments if listing.market.suspend_for_instalments else ():
        record = record_date(listing.debt, calendar, instalment.day)
        if calendar.add_business_days(record, -_DAYS_BEFORE_RECORD_DATE) <= day <= record:
            if find_ground(instrument, GroundKind.INSTALMENT) is None:
                explanation = "orders lapse before an instalment"
                instrument.cancel_all(Reason.CORPORATE_ACTION, explanation, "early-redemption")
                suspend(instrument, Ground(GroundKind.INSTALMENT, order_entry=False))
                instrument.announce(
                    f"trading is suspended through {record}, an instalment's record date"
                )
            return
    lift(instrument, GroundKind.INSTALMENT)


def suspend_for_interest_table(instrument: Instrument, last_day: date) -> None:
    """As a day begins, after that trading day."""
    issuer, day = instrument.issuer, instrument.schedule.day
    is_suspended = find_ground(instrument, GroundKind.INTEREST_TABLE) is not None
    if _lacks_table(instrument, day):
        issuer.late_table_through = date.min  # until a table comes, the suspension has no last day
        suspend(instrument, Ground(GroundKind.INTEREST_TABLE, order_entry=True))
        if not is_suspended:
            explanation = f"the interest table does not cover {instrument.settlement.day}"
            instrument.announce(f"trading is suspended, as {explanation}")
    elif is_suspended:
        if issuer.late_table_through <= last_day:
            lift(instrument, GroundKind.INTEREST_TABLE)
    elif day <= issuer.late_table_through:
        suspend(instrument, Ground(GroundKind.INTEREST_TABLE, order_entry=True))
        instrument.announce("trading is suspended, as the interest table came late")


def note_table_delivery(instrument: Instrument) -> None:
    """Before the table is taken. A late one costs its own day; after 16:30, the next too."""
    issuer, clock = instrument.issuer, instrument.clock
    day = date_of(clock.now)
    if not clock.calendar.is_business_day(day) or clock.now > instant_on(day, _TABLE_DEADLINE):
        day = clock.calendar.add_business_days(day, 1)
    is_suspended = find_ground(instrument, GroundKind.INTEREST_TABLE) is not None
    if (is_suspended and issuer.late_table_through == date.min) or _lacks_table(instrument, day):
        issuer.late_table_through = day


def _lacks_table(instrument: Instrument, trading_day: date) -> bool:
    listing, calendar = instrument.listing, instrument.clock.calendar
    if not (listing.market.suspend_without_interest_table and listing.nominal):
        return False
    settles = settlement_date(listing, calendar, trading_day)
    return bond_on(listing, calendar, settles).accrued_interest is None
