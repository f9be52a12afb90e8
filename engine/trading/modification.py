"""Modifying a live order (GC §51)."""

from engine.book.instrument import Instrument
from engine.model.causes import Reason
from engine.model.commands import Modify
from engine.model.events import Replaced
from engine.model.orders import Order, Terms
from engine.rulebook.rules import Market
from engine.rulebook.vocabulary import AUCTION_ONLY, IMMEDIATE, PEG, RESTING, Status
from engine.trading.checks import (
    check_access,
    check_iceberg_value,
    check_maximums,
    check_self_trade,
    check_stop_price,
    check_terms,
    effective_terms,
)
from engine.trading.pegs import peg_price
from engine.trading.phases import validities_in_call
from engine.trading.placing import place, run_stops_and_pegs


def modify(instrument: Instrument, order: Order, command: Modify) -> None:
    ids, side = instrument.ids, instrument.side(order.side)
    old, new = order.terms, effective_terms(instrument, order.side, command.terms)
    price = peg_price(side, side.best_limit(), new.limit) if new.type is PEG else new.limit or 0
    keeps_priority = _keeps_priority(instrument.listing.market, order, new, price)
    _check(instrument, order, command, new, keeps_priority)

    remaining = new.quantity - order.filled
    instrument.count_message(order, 2, order.remaining + remaining)
    if not keeps_priority:
        order.reenter(ids.last_trade_id)
    if keeps_priority and order.status is RESTING and _stays_in_book(instrument, new):
        shown = remaining if new.disclosed is None else min(remaining, new.disclosed, order.visible)
        side.resize(order, remaining, shown)
    elif order.status in (Status.AWAITING_CONDITION, Status.CONDITION_MET) or (
        order.status is Status.LOCAL and new.local
    ):
        order.remaining = remaining
        if not keeps_priority:  # TGE §39
            order.accepted = order.priority = ids.next_rank()
    elif order.status is Status.TRIGGERED and new.stop == old.stop:  # BS §60.6
        order.remaining, order.price = remaining, price
        if not keeps_priority:
            order.accepted = order.priority = ids.next_rank()
            instrument.stops.triggered.remove(order)
            instrument.stops.triggered.append(order)
    else:
        instrument.withdraw(order)
        order.remaining, order.price = remaining, price
        order.visible = min(remaining, new.disclosed or remaining, order.visible)
        if not keeps_priority:
            order.peak_traded = False
            order.accepted = order.priority = ids.next_rank()
    order.terms = new
    instrument.side(order.side).note_validity(order)
    order.origin, order.client_id, order.data = command.origin, command.client_id, command.data
    if not new.local or old.local:  # to suspend an order is answered as such
        instrument.events.append(Replaced(order))
    if new.expire_time != old.expire_time:
        instrument.watch_expiry(order)
    if order.status is Status.INCOMING:
        place(instrument, order)
    run_stops_and_pegs(instrument)
    if new.validity in IMMEDIATE and order.filled < new.quantity and not order.remaining:
        instrument.count_message(order, 1, new.quantity - order.filled)


def _check(
    instrument: Instrument, order: Order, command: Modify, new: Terms, keeps_priority: bool
) -> None:
    old, market = order.terms, instrument.listing.market
    if old.block is not None:  # GC §95.4, §96.2
        explanation = "an order for a block trade cannot be modified"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "block_address")
    check_access(instrument, command.origin, command.data)
    if new.type is not old.type and new.type not in market.type_changes.get(old.type, ()):
        explanation = f"a {old.type} order cannot become a {new.type} order"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "type_changes")
    allowed = market.validity_changes.get(old.validity, ())
    if new.validity is not old.validity and new.validity not in allowed:
        explanation = f"validity cannot change from {old.validity} to {new.validity}"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "validity_changes")
    new_expiry = (new.expire_date, new.expire_time) != (old.expire_date, old.expire_time)
    if new.validity is old.validity and new_expiry and new.validity not in market.expiry_changes:
        explanation = f"a {old.validity} order's expiry cannot change"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "validity_changes")
    if old.trigger is not None and (new.trigger, new.stop) != (old.trigger, old.stop):
        explanation = "an order's condition cannot change"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "condition")
    if not market.order_data_can_change and not command.data.is_same_party(order.data):
        explanation = "only the quantity and the limit can change, not the account or the parties"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "modification")
    table = instrument.modification_table
    check_terms(instrument, order.side, new, table, "modification_table", order.submitted)
    if new.quantity <= order.filled:
        explanation = f"quantity {new.quantity} is not above the {order.filled} already filled"
        raise instrument.refusal(Reason.INVALID_QUANTITY, explanation, "modification")
    # GC §29.11
    if new.stop and not new.trigger and (new.stop, new.limit) != (old.stop, old.limit):
        check_stop_price(instrument, order.side, new.stop)
    if new.disclosed is not None:  # GC §40.12
        same_size = old.disclosed and (new.quantity, new.limit) == (old.quantity, old.limit)
        in_full = same_size or market.iceberg_value_counts_filled  # BS §71.11
        counted = new.quantity if in_full else new.quantity - order.filled
        check_iceberg_value(instrument, new.limit or 0, counted)
    # GC §24 checks what counts as a new order, and whatever asks for more than was checked.
    is_new = not keeps_priority or new.quantity > old.quantity or new.limit != old.limit
    if is_new or not market.maximums_can_be_confirmed:  # BS §56.1 checks every modification
        check_maximums(instrument, order.side, new, command.confirmed)
    if is_new:
        remaining = new.quantity - order.filled
        check_self_trade(instrument, order.side, new, remaining, command.origin, command.data)


def _keeps_priority(market: Market, order: Order, new: Terms, price: int) -> bool:
    """GC §51.3-4"""
    old = order.terms
    if old.validity in AUCTION_ONLY and new.validity is not old.validity:  # (i)
        return False
    if new.local != old.local:  # TGE §38
        return False
    if market.any_disclosed_change_loses_priority and new.disclosed != old.disclosed:  # BS §77.3
        return False
    if new.stop != old.stop:  # (e)
        return False
    if price != order.price if old.type is PEG else new.limit != old.limit:  # (c), (d), (f)
        return False
    if old.disclosed is None:
        return new.quantity <= old.quantity  # (b)
    if new.disclosed is None or new.disclosed > old.disclosed:  # (h), (a)
        return False
    return not (order.peak_traded and order.visible < new.disclosed < old.disclosed)  # (g)


def _stays_in_book(instrument: Instrument, new: Terms) -> bool:
    if new.validity in AUCTION_ONLY:
        return new.validity in validities_in_call(instrument)
    return new.validity not in IMMEDIATE
