"""Block and BISO trades (GC §95-106). An order with one side waits for its counterpart."""

from engine.book.instrument import Instrument
from engine.model.causes import Reason
from engine.model.commands import Propose
from engine.model.order_details import MARKET_MAKERS, Block
from engine.model.orders import Order, Terms
from engine.model.procedures import Indication
from engine.off_book.block_checks import block_rules, check_size_and_range, checked_settlement
from engine.off_book.block_corrections import complete_correction, correction_for
from engine.off_book.offers import sell_into_offer
from engine.post_trade.todays_trades import parties, standing_trades
from engine.rulebook.calendar import MINUTE, date_of, instant_on
from engine.rulebook.vocabulary import BUY, LIMIT, SELL, TradeKind, Validity
from engine.trading.checks import check_eligibility, check_precision, check_quantity


def propose(instrument: Instrument, command: Propose) -> None:
    clock = instrument.clock
    for leg in command.legs:
        check_eligibility(instrument, command.origin, leg.data)
    check_quantity(instrument, "quantity", command.quantity)
    check_precision(instrument, command.price)
    if command.origin.clearing_house:
        _check_takes_up_own_ioi(instrument, command)
    for offer in instrument.off_book.offers:
        if offer.id == command.link:
            sell_into_offer(instrument, offer, command)
            return
    indication = _linked_indication(instrument, command)
    kind = indication.kind if indication else TradeKind.BLOCK
    rules = block_rules(instrument, kind)
    settles = checked_settlement(instrument, rules, command.settlement_date)
    if kind is TradeKind.BLOCK:
        check_size_and_range(instrument, rules, command.price, command.quantity)
        _check_makers_activity(instrument, command)
    takes_up = indication is not None and indication.origin.member == command.origin.member
    block = Block(
        kind, _counterparty(instrument, command, indication), settles, command.link, takes_up
    )

    lapses = instant_on(date_of(clock.now), rules.closes)
    if rules.lapse_minutes is not None:  # GC §100.6
        lapses = min(lapses, clock.now + rules.lapse_minutes * MINUTE)
    terms = Terms(
        LIMIT, command.quantity, command.price, Validity.GTT, expire_time=lapses, block=block
    )
    orders = [instrument.accept_leg(command.origin, leg, terms) for leg in command.legs]
    if len(orders) == 1 and (counterpart := _counterpart(instrument, orders[0])):
        instrument.withdraw(counterpart)
        orders.append(counterpart)
    if len(orders) == 1:
        instrument.hold_proposal(orders[0])
        return
    by_side = {order.side: order for order in orders}
    buy, sell = by_side[BUY], by_side[SELL]
    correction = correction_for(instrument, buy, sell)
    instrument.trade_whole(buy, sell, kind, settles, correction.trade_id if correction else 0)
    if correction is not None:
        complete_correction(instrument, correction)
    if kind is TradeKind.BISO:  # GC §110
        instrument.announce(f"a BISO trade of {command.quantity} has been made")


def _check_takes_up_own_ioi(instrument: Instrument, command: Propose) -> None:
    """GC §14.3, §105.4(3)"""
    member, standing = command.origin.member, instrument.off_book.indications
    if not any((each.id, each.origin.member) == (command.link, member) for each in standing):
        explanation = "the clearing house trades only on a live BISO IOI of its own"
        raise instrument.refusal(Reason.NOT_ELIGIBLE, explanation, "BISO")


def _check_makers_activity(instrument: Instrument, command: Propose) -> None:
    """GC §100.4a, BS §90.8"""
    member = command.origin.member
    if instrument.listing.is_made_by(member, date_of(instrument.clock.now)) and any(
        leg.data.activity_type not in MARKET_MAKERS for leg in command.legs
    ):
        explanation = (
            f"{member} makes this market, so its block order needs an activity type of 4 to 7"
        )
        raise instrument.refusal(Reason.INVALID_ORDER_DATA, explanation, "maker_block")


def _linked_indication(instrument: Instrument, command: Propose) -> Indication | None:
    """GC §95.2, §96.1, §108"""
    if command.link is None:
        return None
    indication = next(
        (each for each in instrument.off_book.indications if each.id == command.link), None
    )
    if indication is None:
        explanation = f"{instrument.symbol} has no live IOI or offer {command.link}"
    elif len(command.legs) > 1:
        explanation = "an order on an IOI has one side"
    elif (command.legs[0].side is indication.side) != (
        command.origin.member == indication.origin.member
    ):
        explanation = f"the IOI is to {indication.side}, and a response takes the other side"
    elif (wanted := _still_wanted(instrument, indication)) is not None and (
        command.quantity > wanted
    ):
        explanation = f"the IOI is for no more than {wanted}, counting the trades made on it"
    elif indication.kind is TradeKind.BISO and command.legs[0].data.direct_access:  # GC §97
        explanation = "a client with direct access may make block trades only"
    else:
        return indication
    raise instrument.refusal(Reason.CONFLICTING_FIELDS, explanation, "ioi_response")


def _still_wanted(instrument: Instrument, indication: Indication) -> int | None:
    """GC §108: the trades on a BISO IOI may together not exceed its quantity."""
    if indication.kind is not TradeKind.BISO or indication.quantity is None:
        return None
    bought = 0
    for trade in standing_trades(instrument):
        blocks = (order.terms.block for order in parties(instrument, trade))
        if any(block is not None and block.link == indication.id for block in blocks):
            bought += trade.quantity
    return indication.quantity - bought


def _counterparty(instrument: Instrument, command: Propose, indication: Indication | None) -> str:
    """GC §96.3, §100.2"""
    member = command.origin.member
    if len(command.legs) > 1:
        return member
    if indication is not None and indication.origin.member != member:
        return indication.origin.member
    if command.counterparty is None:
        explanation = "an order with one side must name the member to whom it is addressed"
        raise instrument.refusal(Reason.MISSING_FIELD, explanation, "block_address")
    return command.counterparty


def _counterpart(instrument: Instrument, order: Order) -> Order | None:
    """GC §100.1"""

    def deal(each: Order) -> object:
        assert each.terms.block is not None
        parties = {each.side: each.origin.member, each.side.opposite: each.terms.block.counterparty}
        block = each.terms.block
        return parties, each.terms.quantity, each.terms.limit, block.settlement_date, block.kind

    opposite = (each for each in instrument.proposals.values() if each.side is not order.side)
    return next((each for each in opposite if deal(each) == deal(order)), None)
