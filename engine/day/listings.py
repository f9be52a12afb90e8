"""Changing the terms of an instrument that is already listed."""

from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from engine.book.instrument import Instrument
from engine.model.causes import Reason
from engine.pricing.collars import move_reference, reset_collars
from engine.pricing.money import bond_on, settlement_date
from engine.rulebook.rules import Listing


def needs_safe_point(old: Listing, new: Listing) -> bool:
    """Whether the change would pull the ground from under live orders or the day's prices."""
    return (
        _voids_orders(old, new)
        or old.timetable != new.timetable
        or old.debut != new.debut
        or old.makers != new.makers
        or (old.debt.maturity, old.last_day) != (new.debt.maturity, new.last_day)
        or old.market.id != new.market.id
    )


def with_edits(present: Listing, before: Listing, after: Listing) -> Listing:
    """What an edit leaves alone stays as decisions and corporate actions have made it."""
    debt = replace(present.debt, **_differences(before.debt, after.debt))
    return replace(present, **{**_differences(before, after), "debt": debt})


def _differences(before: Struct, after: Struct) -> dict[str, Any]:
    return {name: value for name, value in asdict(after).items() if value != getattr(before, name)}


def take_listing(instrument: Instrument, listing: Listing) -> None:
    old, prices = instrument.listing, instrument.prices
    instrument.issuer.next_listing = None
    if _voids_orders(old, listing):  # GC §54.6, §66
        for order in instrument.live_orders():
            explanation = "the instrument's tick, unit or reference price changed"
            instrument.cancel(order, Reason.TERMS_CHANGED, explanation, "terms_changed")
    instrument.relist(listing)
    note_nominal(instrument)
    if listing.debut != old.debut:
        prices.debut = listing.debut is not None and listing.debut >= instrument.schedule.day
    if _voids_orders(old, listing):
        edited = listing.reference_price != old.reference_price
        price = listing.reference_price if edited else prices.last_close
        prices.last_close = listing.ticks.round_nearest(price)  # GC §67
        move_reference(instrument, prices.last_close)
    elif _collar_terms(listing) != _collar_terms(old):
        reset_collars(instrument)


def _voids_orders(old: Listing, new: Listing) -> bool:
    fields = ("ticks", "trading_unit", "reference_price", "currency", "nominal")
    return any(getattr(old, name) != getattr(new, name) for name in fields)


def note_nominal(instrument: Instrument) -> None:
    listing, calendar = instrument.listing, instrument.clock.calendar
    day = settlement_date(listing, calendar, instrument.schedule.day)
    instrument.prices.nominal = bond_on(listing, calendar, day).nominal if listing.nominal else 0


def _collar_terms(listing: Listing) -> object:
    return listing.static_collars, listing.dynamic_collars, listing.debut
