"""Starting a halt, and undoing what it did to the collars (GC §62-63, BS §86-88, TGE §49)."""

from engine.book.instrument import Instrument
from engine.model.state import Collars, Halt
from engine.pricing.collars import Breach, dynamic_reference, move_reference, reset_collars
from engine.random_draws import draw
from engine.rulebook.calendar import NEVER, SECOND
from engine.rulebook.prices import HUNDRED_PERCENT
from engine.rulebook.rules import BasicHalts
from engine.rulebook.vocabulary import Auction
from engine.trading.phases import update_phase


def begin_halt(instrument: Instrument, auction: Auction, breach: Breach | None) -> None:
    trading = instrument.trading
    halt = trading.halt = Halt(auction, dynamic=breach is not None and breach.dynamic)
    trading.highest_on_tie = bool(
        draw(0, 1, instrument.settings.seed, instrument.symbol, instrument.clock.now)
    )  # TGE §43.8
    rules = instrument.listing.market.basic_halts
    if rules is not None and breach is not None and _has_basic_halt_left(instrument, rules, breach):
        _begin_basic_halt(instrument, rules, halt, breach)
    else:
        schedule_review(instrument, halt)
    update_phase(instrument)


def schedule_review(instrument: Instrument, halt: Halt) -> None:
    interval = instrument.listing.market.review_seconds * SECOND
    # NC §68.4 gives a single-price halt its length: until the next auction or the day's end.
    reviewed = instrument.settings.auto_chairman and halt.auction is not Auction.SINGLE_PRICE
    halt.review = instrument.clock.now + interval if reviewed else NEVER
    instrument.clock.wake(halt.review, instrument.symbol)


def drop_halt(instrument: Instrument, price: int | None = None) -> None:
    """Before trading at this price, if there is one. What the halt widened narrows again."""
    trading = instrument.trading
    halt, trading.halt = trading.halt, None
    if halt is None:
        return
    if (before := halt.shifted_from) is not None:  # BS §86.9-10
        if price is None or before.lower <= price <= before.upper:
            instrument.prices.reference = before.reference
        else:
            trading.static_changes += 1 if instrument.prices.reference > before.reference else -1
    elif halt.basic and price is not None:  # BS §88.13
        reference = dynamic_reference(instrument)
        trading.dynamic_changes += (price > reference) - (price < reference)
    if halt.widenings or halt.shifted_from is not None:
        reset_collars(instrument)


def _has_basic_halt_left(instrument: Instrument, rules: BasicHalts, breach: Breach) -> bool:
    """BS §88.11-12"""
    trading = instrument.trading
    if breach.dynamic:
        return (
            not trading.basic_halt_failed
            and abs(trading.dynamic_changes) < rules.dynamic_net_changes
        )
    return abs(trading.static_changes) < rules.static_net_changes


def _begin_basic_halt(
    instrument: Instrument, rules: BasicHalts, halt: Halt, breach: Breach
) -> None:
    prices, at_opening = instrument.prices, halt.auction is Auction.OPENING
    halt.basic = True
    if breach.dynamic:  # BS §88.6
        seconds = rules.dynamic_seconds
        halt.widenings = (rules.opening_widening if at_opening else rules.widening) - 1
        reset_collars(instrument)
    else:  # BS §86.7
        seconds = rules.closing_seconds if halt.auction is Auction.CLOSING else rules.static_seconds
        halt.shifted_from = Collars(prices.reference, prices.lower_collar, prices.upper_collar)
        shift = rules.opening_shift_percent if at_opening else rules.shift_percent
        shifted = prices.reference * HUNDRED_PERCENT + (breach.collar - prices.reference) * shift
        move_reference(instrument, instrument.listing.ticks.round_nearest(shifted, HUNDRED_PERCENT))
    halt.review = instrument.clock.now + seconds * SECOND
    instrument.clock.wake(halt.review, instrument.symbol)
