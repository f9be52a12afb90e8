"""Indications of interest (GC §92-94)."""

from engine.book.instrument import Instrument
from engine.model.causes import Reason
from engine.model.commands import Indicate, Retract
from engine.model.events import Indicated, IndicationEnded
from engine.model.order_details import NO_DATA
from engine.model.procedures import Indication
from engine.off_book.block_checks import block_rules, checked_settlement
from engine.rulebook.calendar import NEVER, date_of, format_instant, instant_on
from engine.rulebook.vocabulary import BUY, TradeKind
from engine.trading.checks import check_eligibility, check_precision, check_quantity


def indicate(instrument: Instrument, command: Indicate) -> None:
    clock, standing = instrument.clock, instrument.off_book.indications
    if not instrument.listing.market.indications:
        raise instrument.refusal(Reason.UNSUPPORTED, "this market has no IOIs", "ioi")
    rules = block_rules(instrument, command.kind)
    if not command.origin.clearing_house:
        check_eligibility(instrument, command.origin, NO_DATA)
    if command.quantity is not None:
        check_quantity(instrument, "quantity", command.quantity)
    if command.price is not None:
        check_precision(instrument, command.price)
    if command.settlement_date is not None:
        checked_settlement(instrument, rules, command.settlement_date)
    _check_biso(instrument, command)
    today = date_of(clock.now)
    until = min(instant_on(today, rules.closes), NEVER if command.until is None else command.until)
    if until <= clock.now:
        explanation = f"{format_instant(until)} in Warsaw is past"
        raise instrument.refusal(Reason.INVALID_EXPIRY, explanation, "ioi")
    for each in standing:
        same_kind = (each.side, each.kind) == (command.side, command.kind)
        if each.origin.member == command.origin.member and same_kind:  # GC §94
            explanation = f"the member's IOI {each.id} of this kind still stands"
            raise instrument.refusal(Reason.ORDER_RESTRICTED, explanation, "one_ioi")
    indication = Indication(
        instrument.ids.next_reference(),
        instrument.symbol,
        command.origin,
        command.client_id,
        command.side,
        command.kind,
        command.disclosed,
        command.quantity,
        command.price,
        command.settlement_date,
        until,
    )
    standing.append(indication)
    clock.wake(until, instrument.symbol)
    instrument.events.append(Indicated(indication))


def _check_biso(instrument: Instrument, command: Indicate) -> None:
    """GC §93.3, §105.4, §106.1"""
    is_biso, is_clearing_house = command.kind is TradeKind.BISO, command.origin.clearing_house
    if is_clearing_house and not is_biso:
        explanation = "the clearing house sends BISO IOIs only"
    elif is_biso and (command.price is None or not (command.side is BUY or is_clearing_house)):
        explanation = (
            "a BISO IOI " + "is to buy, and " * (not is_clearing_house) + "has a limit price"
        )
    elif is_biso and command.until is not None:
        explanation = "a BISO IOI has no time of its own, and lasts the day"
    else:
        return
    raise instrument.refusal(Reason.CONFLICTING_FIELDS, explanation, "ioi")


def retract(instrument: Instrument, command: Retract) -> None:
    """GC §93.5"""
    for each in instrument.off_book.indications:
        names = (each.client_id, b"%d" % each.id)
        if each.origin.member == command.origin.member and command.name in names:
            _end(instrument, each)
            return
    explanation = f"{command.origin.member} has no such IOI on {instrument.symbol}"
    raise instrument.refusal(Reason.UNKNOWN_ORDER, explanation, "ioi")


def lapse_indications(instrument: Instrument) -> None:
    """GC §93.4"""
    for each in list(instrument.off_book.indications):
        if each.until <= instrument.clock.now:
            _end(instrument, each)


def _end(instrument: Instrument, indication: Indication) -> None:
    instrument.off_book.indications.remove(indication)
    instrument.events.append(IndicationEnded(indication))
