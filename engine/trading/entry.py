"""Entering a new order."""

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.model.commands import Enter
from engine.model.events import Accepted
from engine.model.orders import Terms
from engine.rulebook.vocabulary import DAY, IMMEDIATE, PEG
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
from engine.trading.placing import confirming_terms, place, run_stops_and_pegs


def enter(instrument: Instrument, command: Enter) -> None:
    rules = instrument.routine
    origin, side, terms, data = command.origin, command.side, command.terms, command.data
    check_access(instrument, origin, data)
    if terms.validity is not DAY or terms.stop or terms.trigger is not None or terms.local:
        terms = effective_terms(instrument, side, terms)
    check_terms(
        instrument, side, terms, instrument.entry_table, "entry_table", instrument.clock.now
    )
    if terms.stop is not None and terms.trigger is None:
        check_stop_price(instrument, side, terms.stop)
    if not (instrument.trading.remainders and _confirms_remainder(instrument, command, terms)):
        if terms.disclosed is not None:
            check_iceberg_value(instrument, terms.limit or 0, terms.quantity)
        check_maximums(instrument, side, terms, command.confirmed)
    if not rules.market_makers_may_self_trade:
        check_self_trade(instrument, side, terms, terms.quantity, origin, data)
    if rules.is_series and not data.account:  # TGE §33.1
        data = replace(data, account=origin.member.encode())

    order = instrument.new_order(origin, command.client_id, side, terms, data)
    instrument.count_message(order, 1, terms.quantity)
    if terms.type is PEG:
        own = instrument.side(side)
        own.pegged_to = own.best_limit()
        order.price = peg_price(own, own.pegged_to, terms.limit)
    instrument.events.append(Accepted(order))
    if terms.expire_time is not None:
        instrument.watch_expiry(order)
    place(instrument, order)
    run_stops_and_pegs(instrument)
    if terms.validity is not DAY and terms.validity in IMMEDIATE and order.filled < terms.quantity:
        instrument.count_message(order, 1, terms.quantity - order.filled)


def _confirms_remainder(instrument: Instrument, command: Enter, terms: Terms) -> bool:
    """GC §64.2. A remainder confirms one order."""
    remainders = instrument.trading.remainders
    sent = (command.origin.member, command.side, confirming_terms(terms, terms.quantity))
    live = [each for each in remainders if each.until >= instrument.clock.now]
    for remainder in live:
        if (remainder.member, remainder.side, remainder.terms) == sent:
            live.remove(remainder)
            remainders[:] = live
            return True
    return False
