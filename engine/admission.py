"""Whether a member may act on an instrument now, whatever its order's terms."""

from engine.calendar import format_instant
from engine.instrument import Instrument
from engine.order_details import OrderData, Origin
from engine.refusals import Reason, Refusal
from engine.vocabulary import CONTINUOUS, Phase


def check_access(instrument: Instrument, origin: Origin, data: OrderData) -> None:
    state, listing = instrument.state, instrument.listing
    if state.phase is not CONTINUOUS:
        if state.phase is Phase.CLOSED:
            opens = f" until {format_instant(state.steps[0].time)}" if state.steps else " for good"
            explanation = f"{listing.symbol} is closed{opens}"
            raise instrument.refusal(Reason.MARKET_CLOSED, explanation, "schedule")
        if state.suspension is not None and not state.suspension.order_entry:
            explanation = f"{listing.symbol} is suspended and takes only cancels"
            raise instrument.refusal(Reason.INSTRUMENT_SUSPENDED, explanation, "suspension")
    check_eligibility(instrument, origin, data)


def check_eligibility(instrument: Instrument, origin: Origin, data: OrderData) -> None:
    listing = instrument.listing
    if listing.capital_bond and not origin.capital_bonds:
        explanation = f"{origin.member} is not admitted to trade capital bonds"
        raise instrument.refusal(Reason.NOT_ELIGIBLE, explanation, "capital_bonds")
    if data.activity_type is not None and data.activity_type not in listing.market.activity_types:
        explanation = f"activity type {data.activity_type} is not one of this market's"
        raise instrument.refusal(Reason.INVALID_ORDER_DATA, explanation, "activity_type")


def no_waiver(instrument: Instrument) -> Refusal:
    explanation = "stop, iceberg, cross and block orders await the transparency waiver"
    return instrument.refusal(Reason.ORDER_RESTRICTED, explanation, "waiver")
