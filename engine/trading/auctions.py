"""Holding an auction, and ending the halt that waits for one (GC §12, §43-44, §60-64)."""

from engine.book.instrument import Instrument
from engine.book.side import MARKET_KEY, BookSide
from engine.model.state import Halt, PriceChange, PriceStep
from engine.pricing.auction_price import (
    Theoretical,
    at_last_price,
    mtl_faces_empty_side,
    theoretical,
)
from engine.pricing.collars import (
    Breach,
    breach_at,
    update_dynamic_collars,
)
from engine.pricing.references import note_price_change, update_prices
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import AUCTION_ONLY, MTL, RESTING, Auction, Phase
from engine.trading.halts import begin_halt, drop_halt, schedule_review
from engine.trading.phases import admit_to_auction, update_phase, validities_of
from engine.trading.placing import convert_mtl, run_stops_and_pegs


def hold_auction(instrument: Instrument, auction: Auction) -> None:
    if auction is not Auction.INTRADAY:
        admit_to_auction(instrument, validities_of(auction))
    breach = _breach(instrument)
    if breach or mtl_faces_empty_side(instrument):  # GC §60.4, §60.6
        begin_halt(instrument, auction, breach)
    else:
        conclude(instrument, auction)


def auction_obstacle(instrument: Instrument) -> str | None:
    """What keeps an auction from being held now, if anything."""
    prices, top = instrument.prices, theoretical(instrument)
    if top is None:
        return "an MTL order faces an empty side" if mtl_faces_empty_side(instrument) else None
    if (breach := breach_at(instrument, top.price)) is None:
        return None
    static = (prices.lower_collar, prices.upper_collar)
    dynamic = (prices.dynamic_lower, prices.dynamic_upper)
    bounds = "-".join(map(format_price, dynamic if breach.dynamic else static))
    collars = "dynamic collars" if breach.dynamic else "collars"
    return f"the theoretical price {format_price(top.price)} is outside the {collars} {bounds}"


def review_halt(instrument: Instrument, halt: Halt) -> None:
    """The end of a basic halt, or the automatic chairman's look at any other."""
    breach = _breach(instrument)
    if breach is not None and not (halt.static or halt.dynamic):
        halt.dynamic, halt.static = breach.dynamic, not breach.dynamic
    if breach is not None and breach.dynamic != halt.dynamic:  # BS §85.3
        drop_halt(instrument)
        begin_halt(instrument, halt.auction, breach)
        return
    if breach is not None and halt.basic:  # BS §86.5, §88.4, §88.12
        halt.basic = False
        instrument.trading.basic_halt_failed |= halt.dynamic
    elif breach is not None and instrument.settings.auto_chairman:
        if halt.auction is Auction.INTRADAY and instrument.listing.market.reference_follows_collar:
            halt.reference, halt.bounds = breach.collar, None  # GC §64.4(a)
        else:  # GC §62.4(a), BS §86.10(b), TGE §53.1(a)
            halt.widenings += 1
        update_prices(instrument)
    if auction_obstacle(instrument):
        schedule_review(instrument, halt)
    else:
        conclude(instrument, halt.auction)


def _breach(instrument: Instrument) -> Breach | None:
    top = theoretical(instrument)
    return None if top is None else breach_at(instrument, top.price)


def conclude(instrument: Instrument, auction: Auction) -> None:
    """Trades at the theoretical price, if there is one, and goes on to the scheduled phase."""
    top = theoretical(instrument)
    drop_halt(instrument, None if top is None else top.price)
    _uncross(instrument, top, auction)
    instrument.stops.queue_fired()
    _expire_auction_only_orders(instrument)
    if top is not None:
        for side in (instrument.bids, instrument.asks):
            _convert_mtl_orders(instrument, side, top.price)
        if auction in (Auction.OPENING, Auction.SINGLE_PRICE):
            note_price_change(
                instrument, PriceChange(PriceStep.AUCTION, match=instrument.ids.match)
            )
    if auction is Auction.CLOSING:
        note_price_change(instrument, PriceChange(PriceStep.CLOSE))
        # NC §3.1(1)(b): a call for the next day may follow. BS §53: so may trade at last.
        if instrument.schedule.scheduled is Phase.OPENING_CALL or instrument.listing.nominal:
            note_price_change(instrument, PriceChange(PriceStep.AFTER_CLOSE))
    update_phase(instrument)
    run_stops_and_pegs(instrument)


def _expire_auction_only_orders(instrument: Instrument) -> None:
    """GC §36.1, NC §39.1"""
    orders = instrument.orders_outside_book()
    for side in (instrument.bids, instrument.asks):
        orders += [order for order in side.auction_only.values() if order.status is RESTING]
        side.auction_only.clear()
    due = [
        order
        for order in orders
        if order.terms.validity in AUCTION_ONLY and order.id not in instrument.awaiting_auction
    ]
    for order in sorted(due, key=lambda order: order.id):
        instrument.expire(order)


def uncross_at_last(instrument: Instrument) -> None:
    """In trade at last, whatever a suspension or a change of its price has left able to trade."""
    if instrument.trading.phase is Phase.TRADE_AT_LAST:
        _uncross(instrument, at_last_price(instrument), Auction.INTRADAY)
        run_stops_and_pegs(instrument)


def _uncross(instrument: Instrument, top: Theoretical | None, auction: Auction) -> None:
    """GC §43-44: pairs buys with sells in priority order."""
    bids, asks = instrument.bids, instrument.asks
    bids.total = asks.total = None
    if top is None:
        return
    instrument.ids.begin_match()
    left = top.volume
    while left and (bid := bids.best) and (ask := asks.best):
        buy, sell = bids.first(bid), asks.first(ask)
        quantity = min(left, buy.visible or buy.remaining, sell.visible or sell.remaining)
        bids.take(bid, buy, quantity)
        asks.take(ask, sell, quantity)
        instrument.trade(buy, sell, top.price, quantity, None, auction)
        left -= quantity
    bids.refill(instrument.ids)
    asks.refill(instrument.ids)
    update_dynamic_collars(instrument)


def _convert_mtl_orders(instrument: Instrument, side: BookSide, price: int) -> None:
    """GC §28.9-10. They keep their time priority."""
    if MARKET_KEY in side.levels:
        unfilled = side.levels[MARKET_KEY].orders()
        orders = [order for order in unfilled if order.terms.type is MTL]
        for order in orders:
            side.remove(order)
            convert_mtl(instrument, order, price)
        side.merge(orders)
