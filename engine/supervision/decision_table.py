"""Which function carries out each decision on an instrument."""

from collections.abc import Callable
from typing import Any, Final

from engine.book.instrument import Instrument
from engine.model import decisions
from engine.off_book import block_corrections, offers
from engine.post_trade import amendments, cancellation
from engine.supervision import chairman, issuer_decisions

_HANDLERS: Final[dict[type, Callable[[Any, Instrument], str]]] = {
    decisions.BeginHalt: chairman.halt_trading,
    decisions.EndHalt: chairman.end_halt,
    decisions.ExtendHalt: chairman.extend_halt,
    decisions.MoveReference: chairman.change_reference,
    decisions.SetCollars: chairman.set_collars,
    decisions.SetCollarWidth: chairman.set_collar_width,
    decisions.RestoreCollars: chairman.restore_collars,
    decisions.WidenPriceLimits: chairman.widen_price_limits,
    decisions.SetSettlementPrice: chairman.change_settlement_price,
    decisions.CloseTrading: chairman.close_trading,
    decisions.Suspend: chairman.suspend,
    decisions.Resume: chairman.resume,
    decisions.DelayPhase: chairman.delay_phase,
    decisions.ChangeHours: chairman.change_hours,
    decisions.RestrictOrders: chairman.restrict_orders,
    decisions.ApplyToCancel: cancellation.apply,
    decisions.AnswerCancellation: cancellation.answer,
    decisions.ExtendCancellation: cancellation.extend,
    decisions.WithdrawCancellation: cancellation.withdraw,
    decisions.RuleOnCancellation: cancellation.rule_on,
    decisions.ApplyToCorrect: block_corrections.apply,
    decisions.RuleOnCorrection: block_corrections.rule_on,
    decisions.CancelTrade: amendments.cancel_directly,
    decisions.RepriceTrade: amendments.reprice_directly,
    decisions.Invalidate: amendments.invalidate,
    decisions.ObjectToNote: amendments.note_objection,
    decisions.OpenOffer: offers.open_offer,
    decisions.ObjectToOffer: offers.object_to_offer,
    decisions.ScheduleAction: issuer_decisions.schedule_action,
    decisions.WithdrawAction: issuer_decisions.withdraw_action,
    decisions.Designate: issuer_decisions.designate,
    decisions.SupplyInterestTable: issuer_decisions.supply_interest_table,
    decisions.DeclareConditions: issuer_decisions.declare_conditions,
}
# The decisions on trading, of which there is no more after an instrument's last day.
_ON_TRADING: Final = (
    decisions.MoveReference,
    decisions.SetCollars,
    decisions.SetCollarWidth,
    decisions.RestoreCollars,
    decisions.WidenPriceLimits,
    decisions.Suspend,
    decisions.Resume,
    decisions.ChangeHours,
    decisions.RestrictOrders,
)
_UNDOING_TRADES: Final = (decisions.CancelTrade, decisions.Invalidate, decisions.RuleOnCancellation)


def carry_out(decision: decisions.InstrumentDecision, instrument: Instrument) -> str:
    """Gives what is left to announce, if anything."""
    if instrument.schedule.ended and isinstance(decision, _ON_TRADING):
        raise instrument.cannot("has had its last trading day")
    text = _HANDLERS[type(decision)](decision, instrument)
    if isinstance(decision, _UNDOING_TRADES):
        cancellation.count_consents_again(instrument)
    return text
