"""Changing the terms of an instrument that is already listed."""

from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from engine.book.instrument import Instrument
from engine.model.causes import Reason
from engine.model.state import PriceChange, PriceStep
from engine.pricing.references import note_price_change, update_prices
from engine.rulebook.prices import format_price
from engine.rulebook.rules import Listing


def coming_listing(instrument: Instrument) -> Listing:
    """Its terms, with any change that waits for the close."""
    return instrument.issuer.next_listing or instrument.listing


def needs_safe_point(old: Listing, new: Listing) -> bool:
    """Whether the change would pull the ground from under live orders or the day's prices."""
    return (
        _voids_orders(old, new)
        or old.timetable != new.timetable
        or old.debut != new.debut
        or old.makers != new.makers
        or (old.debt.maturity, old.last_day) != (new.debt.maturity, new.last_day)
    )


def with_edits(present: Listing, before: Listing, after: Listing) -> Listing:
    """What an edit leaves alone stays as decisions and corporate actions have made it."""
    debt = replace(present.debt, **_differences(before.debt, after.debt))
    edited = replace(present, **{**_differences(before, after), "debt": debt})
    if edited.trading_system not in edited.timetables:  # it has moved to another market or class
        return replace(edited, trading_system=after.trading_system)
    return edited


def _differences(before: Struct, after: Struct) -> dict[str, Any]:
    return {name: value for name, value in asdict(after).items() if value != getattr(before, name)}


def take_listing(instrument: Instrument, listing: Listing) -> None:
    """Also works out anew all that follows from the terms, whether or not they have changed."""
    old = instrument.listing
    instrument.issuer.next_listing = None
    if _voids_orders(old, listing):  # GC §54.6, §66
        explanation = "the instrument's tick, unit or reference price changed"
        instrument.cancel_all(Reason.TERMS_CHANGED, explanation, "terms_changed")
    if (record := instrument.schedule.session_record).closed_at and listing != old:
        record.listing = record.listing or old
    instrument.relist(listing)
    if listing.debut != old.debut:
        is_to_come = listing.debut is not None and listing.debut >= instrument.schedule.day
        instrument.prices.day_start.debut = is_to_come
    if listing.reference_price != old.reference_price:
        note_price_change(
            instrument, PriceChange(PriceStep.OPENING_REFERENCE, listing.reference_price)
        )
    if listing.ticks != old.ticks:  # GC §53: collars that were set may be off the new tick
        instrument.prices.dynamic_bounds = None
        note_price_change(instrument, PriceChange(PriceStep.COLLARS))
        reference = format_price(instrument.prices.reference)  # NC §70f.2
        instrument.announce(f"its new tick applies, and the reference price is {reference}")
    update_prices(instrument)


def with_terms_of_share(right: Listing, share: Listing) -> Listing:
    """NC §2.2-3, §49e, §70b.2, §128c.2"""
    blocks = right.blocks
    if blocks is not None and share.blocks is not None:
        blocks = replace(blocks, minimum_value=share.blocks.minimum_value)
    terms: dict[str, Any] = {"ticks": share.ticks, "blocks": blocks, "liquid": share.liquid}
    if share.trading_system in right.timetables:
        terms["trading_system"] = share.trading_system
    right = replace(
        right, **{name: each for name, each in terms.items() if name not in right.own_terms}
    )
    if right.liquid and right.blocks is not None:
        return replace(right, minimum_cross_value=right.blocks.minimum_value)
    return right if share.liquid else replace(right, minimum_cross_value=share.minimum_cross_value)


def _voids_orders(old: Listing, new: Listing) -> bool:
    fields = ("ticks", "trading_unit", "reference_price", "currency", "nominal")
    is_changed = any(getattr(old, name) != getattr(new, name) for name in fields)
    return is_changed or old.market.id != new.market.id
