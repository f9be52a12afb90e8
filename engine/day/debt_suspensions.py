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
    listing, day = instrument.listing, instrument.schedule.day
    ground = find_ground(instrument, GroundKind.INTEREST_TABLE)
    if not (listing.market.suspend_without_interest_table and listing.nominal) or _covers(
        instrument, day
    ):
        if ground is not None and ground.through <= last_day:
            lift(instrument, GroundKind.INTEREST_TABLE)
        elif ground is None and day <= instrument.issuer.late_table_through:
            suspend(instrument, Ground(GroundKind.INTEREST_TABLE, order_entry=True, through=day))
            instrument.announce("trading is suspended, as the interest table came late")
        return
    suspend(instrument, Ground(GroundKind.INTEREST_TABLE, order_entry=True))
    if ground is None:
        settles = instrument.settlement.day
        instrument.announce(f"trading is suspended, as the interest table does not cover {settles}")


def note_missed_deadline(instrument: Instrument) -> None:
    """NC §75.2. To be called as a table comes, before it is taken."""
    clock, today = instrument.clock, date_of(instrument.clock.now)
    day = today
    if not clock.calendar.is_business_day(today) or clock.now > instant_on(today, _TABLE_DEADLINE):
        day = clock.calendar.add_business_days(today, 1)
    if instrument.listing.market.suspend_without_interest_table and not _covers(instrument, day):
        instrument.issuer.late_table_through = day


def note_late_interest_table(instrument: Instrument) -> None:
    """The suspension lasts through the day of delivery; after 16:30, through the next too."""
    ground, clock = find_ground(instrument, GroundKind.INTEREST_TABLE), instrument.clock
    today = date_of(clock.now)
    next_day = clock.calendar.add_business_days(today, 1)
    if ground is not None and ground.through == date.min and _covers(instrument, next_day):
        in_time = clock.now <= instant_on(today, _TABLE_DEADLINE)
        ground.through = today if in_time else next_day


def _covers(instrument: Instrument, trading_day: date) -> bool:
    listing, calendar = instrument.listing, instrument.clock.calendar
    settles = settlement_date(listing, calendar, trading_day)
    return bond_on(listing, calendar, settles).accrued_interest is not None
