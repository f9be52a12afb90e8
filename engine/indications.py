"""Indications of interest (GC §92-94)."""

from engine.block_checks import block_rules, check_precision, checked_settlement
from engine.calendar import NEVER, date_of, format_instant, instant_on
from engine.checks import check_quantity
from engine.commands import Indicate, Retract
from engine.events import Indicated, IndicationEnded
from engine.instrument import Instrument
from engine.procedures import Indication
from engine.refusals import Reason
from engine.vocabulary import BUY, TradeKind


def indicate(instrument: Instrument, command: Indicate) -> None:
    tape, standing = instrument.tape, instrument.state.indications
    if not instrument.listing.market.indications:
        raise instrument.refusal(Reason.UNSUPPORTED, "this market has no IOIs", "ioi")
    rules = block_rules(instrument, command.kind)
    if command.quantity is not None:
        check_quantity(instrument, "quantity", command.quantity)
    if command.price is not None:
        check_precision(instrument, command.price)
    if command.settlement_date is not None:
        checked_settlement(instrument, rules, command.settlement_date)
    if command.kind is TradeKind.BISO and (command.side is not BUY or command.price is None):
        explanation = "a BISO IOI is to buy, and has a limit price"  # GC §93.3, §106.1
        raise instrument.refusal(Reason.CONFLICTING_FIELDS, explanation, "ioi")
    today = date_of(tape.now)
    until = min(instant_on(today, rules.closes), NEVER if command.until is None else command.until)
    if until <= tape.now:
        explanation = f"{format_instant(until)} in Warsaw is past"
        raise instrument.refusal(Reason.INVALID_EXPIRY, explanation, "ioi")
    for each in standing:
        same_kind = (each.side, each.kind) == (command.side, command.kind)
        if each.origin.member == command.origin.member and same_kind:  # GC §94
            explanation = f"the member's IOI {each.id} of this kind still stands"
            raise instrument.refusal(Reason.ORDER_RESTRICTED, explanation, "one_ioi")
    indication = Indication(
        tape.next_reference(),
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
    tape.wake(until, instrument.symbol)
    tape.events.append(Indicated(indication))


def retract(instrument: Instrument, command: Retract) -> None:
    """GC §93.5"""
    for each in instrument.state.indications:
        names = (each.client_id, b"%d" % each.id)
        if each.origin.member == command.origin.member and command.name in names:
            _end(instrument, each)
            return
    explanation = f"{command.origin.member} has no such IOI on {instrument.symbol}"
    raise instrument.refusal(Reason.UNKNOWN_ORDER, explanation, "ioi")


def lapse_indications(instrument: Instrument) -> None:
    """GC §93.4"""
    for each in list(instrument.state.indications):
        if each.until <= instrument.tape.now:
            _end(instrument, each)


def _end(instrument: Instrument, indication: Indication) -> None:
    instrument.state.indications.remove(indication)
    instrument.tape.events.append(IndicationEnded(indication))
