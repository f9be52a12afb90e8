"""Starting a halt, and undoing what it did to the collars (GC §62-63, BS §86-88, TGE §49)."""

from engine.calendar import NEVER, SECOND
from engine.chance import draw
from engine.collars import Breach, dynamic_reference, move_reference, reset_collars
from engine.instrument import Instrument
from engine.phases import update_phase
from engine.prices import HUNDRED_PERCENT
from engine.rules import BasicHalts
from engine.state import Collars, Halt
from engine.vocabulary import Auction


def begin_halt(instrument: Instrument, auction: Auction, breach: Breach | None) -> None:
    state, tape = instrument.state, instrument.tape
    halt = state.halt = Halt(auction, dynamic=breach is not None and breach.dynamic)
    state.highest_on_tie = bool(draw(0, 1, tape.seed, instrument.symbol, tape.now))  # TGE §43.8
    rules = instrument.listing.market.basic_halts
    if rules is not None and breach is not None and _has_basic_halt_left(instrument, rules, breach):
        _begin_basic_halt(instrument, rules, halt, breach)
    else:
        schedule_review(instrument, halt)
    update_phase(instrument)


def schedule_review(instrument: Instrument, halt: Halt) -> None:
    tape = instrument.tape
    interval = instrument.listing.market.review_seconds * SECOND
    # NC §68.4 gives a single-price halt its length: until the next auction or the day's end.
    reviewed = tape.auto_chairman and halt.auction is not Auction.SINGLE_PRICE
    halt.review = tape.now + interval if reviewed else NEVER
    tape.wake(halt.review, instrument.symbol)


def drop_halt(instrument: Instrument, price: int | None = None) -> None:
    """Before trading at this price, if there is one. What the halt widened narrows again."""
    state = instrument.state
    halt, state.halt = state.halt, None
    if halt is None:
        return
    if (before := halt.shifted_from) is not None:  # BS §86.9-10
        if price is None or before.lower <= price <= before.upper:
            state.reference = before.reference
        else:
            state.static_changes += 1 if state.reference > before.reference else -1
    elif halt.basic and price is not None:  # BS §88.13
        reference = dynamic_reference(state)
        state.dynamic_changes += (price > reference) - (price < reference)
    if halt.widenings or halt.shifted_from is not None:
        reset_collars(instrument)


def _has_basic_halt_left(instrument: Instrument, rules: BasicHalts, breach: Breach) -> bool:
    """BS §88.11-12"""
    state = instrument.state
    if breach.dynamic:
        return (
            not state.basic_halt_failed and abs(state.dynamic_changes) < rules.dynamic_net_changes
        )
    return abs(state.static_changes) < rules.static_net_changes


def _begin_basic_halt(
    instrument: Instrument, rules: BasicHalts, halt: Halt, breach: Breach
) -> None:
    state, at_opening = instrument.state, halt.auction is Auction.OPENING
    halt.basic = True
    if breach.dynamic:  # BS §88.6
        seconds = rules.dynamic_seconds
        halt.widenings = (rules.opening_widening if at_opening else rules.widening) - 1
        reset_collars(instrument)
    else:  # BS §86.7
        seconds = rules.closing_seconds if halt.auction is Auction.CLOSING else rules.static_seconds
        halt.shifted_from = Collars(state.reference, state.lower_collar, state.upper_collar)
        shift = rules.opening_shift_percent if at_opening else rules.shift_percent
        shifted = state.reference * HUNDRED_PERCENT + (breach.collar - state.reference) * shift
        move_reference(instrument, instrument.listing.ticks.round_nearest(shifted, HUNDRED_PERCENT))
    halt.review = instrument.tape.now + seconds * SECOND
    instrument.tape.wake(halt.review, instrument.symbol)
