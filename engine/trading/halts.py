"""Starting a halt, and what its end leaves of its collars (GC §62-64, BS §86-88, TGE §49)."""

from engine.book.instrument import Instrument
from engine.model.state import Collars, Halt, PriceChange, PriceStep
from engine.pricing.collars import Breach, dynamic_reference
from engine.pricing.references import note_price_change, update_prices
from engine.random_draws import draw
from engine.rulebook.calendar import NEVER, SECOND
from engine.rulebook.prices import HUNDRED_PERCENT
from engine.rulebook.rules import BasicHalts
from engine.rulebook.vocabulary import Auction
from engine.trading.phases import update_phase


def begin_halt(instrument: Instrument, auction: Auction, breach: Breach | None) -> None:
    halt = instrument.trading.halt = Halt(auction)
    if breach is not None:
        halt.dynamic, halt.static = breach.dynamic, not breach.dynamic
    tie = draw(0, 1, instrument.settings.seed, instrument.symbol, instrument.clock.now)
    instrument.trading.highest_on_tie = bool(tie)  # TGE §43.8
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
    """Before trading at this price, if there is one."""
    trading, prices = instrument.trading, instrument.prices
    halt, trading.halt = trading.halt, None
    if halt is None:
        return
    match = 0 if price is None else instrument.ids.last_trade_id + 1
    widened = (prices.lower_collar, prices.upper_collar)
    if (before := halt.shifted_from) is not None:  # BS §86.9-10
        if price is None or before.lower <= price <= before.upper:
            update_prices(instrument)
            return
        shift = prices.reference - before.reference
        trading.static_changes += (shift > 0) - (shift < 0)
    elif halt.basic and halt.dynamic and price is not None:  # BS §88.13
        reference = dynamic_reference(instrument)
        trading.dynamic_changes += (price > reference) - (price < reference)
    if halt.reference is not None:
        note_price_change(instrument, PriceChange(PriceStep.REFERENCE, halt.reference, match=match))
    if halt.bounds is not None:
        note_price_change(instrument, PriceChange(PriceStep.COLLARS, bounds=halt.bounds))
    update_prices(instrument)
    if (
        halt.static
        and price is not None
        and not prices.lower_collar <= price <= prices.upper_collar
    ):
        # NC §59.4(a), BS §86.10(b): trading goes on from that price, so the collars stay widened.
        note_price_change(instrument, PriceChange(PriceStep.COLLARS, bounds=widened, match=match))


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
    else:  # BS §86.7
        seconds = rules.closing_seconds if halt.auction is Auction.CLOSING else rules.static_seconds
        halt.shifted_from = Collars(prices.reference, prices.lower_collar, prices.upper_collar)
        shift = rules.opening_shift_percent if at_opening else rules.shift_percent
        shifted = prices.reference * HUNDRED_PERCENT + (breach.collar - prices.reference) * shift
        halt.reference = instrument.listing.ticks.round_nearest(shifted, HUNDRED_PERCENT)
    update_prices(instrument)
    halt.review = instrument.clock.now + seconds * SECOND
    instrument.clock.wake(halt.review, instrument.symbol)
