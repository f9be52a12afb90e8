"""An instrument's phase and collars, and the state of a whole market."""

from collections.abc import Iterable
from enum import StrEnum

from msgspec import Struct

from engine.book.instrument import Instrument
from engine.rulebook.prices import UNBOUNDED
from engine.rulebook.vocabulary import Phase


class Status(Struct, frozen=True, gc=False):
    phase: Phase
    reference: int
    lower_collar: int | None  # none while lifted
    upper_collar: int | None
    dynamic_lower_collar: int | None
    dynamic_upper_collar: int | None
    marker: str
    designations: tuple[int, ...]


class MarketState(StrEnum):
    """In order of precedence: a market is in the first that one of its instruments is in."""

    OPEN = "open"
    PRE_CLOSE = "pre-close"
    PRE_OPEN = "pre-open"
    CLOSED = "closed"


_STATES = {
    Phase.CONTINUOUS: MarketState.OPEN,
    Phase.TRADE_AT_LAST: MarketState.OPEN,
    Phase.CLOSING_CALL: MarketState.PRE_CLOSE,
    Phase.OPENING_CALL: MarketState.PRE_OPEN,
    Phase.CLOSED: MarketState.CLOSED,
}


def status_of(instrument: Instrument) -> Status:
    prices, issuer = instrument.prices, instrument.issuer
    collars = (prices.lower_collar, prices.upper_collar, prices.dynamic_lower, prices.dynamic_upper)
    lower, upper, dynamic_lower, dynamic_upper = (
        None if collar in (0, UNBOUNDED) else collar for collar in collars
    )
    marker = issuer.marker if issuer.marker_from <= instrument.schedule.day else ""
    return Status(
        instrument.trading.phase,
        prices.reference,
        lower,
        upper,
        dynamic_lower,
        dynamic_upper,
        marker,
        tuple(issuer.designations),
    )


def market_states(instruments: Iterable[Instrument]) -> dict[str, MarketState]:
    """By the timetable: one instrument's halt or suspension is not the market's."""
    found: dict[str, set[MarketState]] = {}
    for instrument in instruments:
        state = _STATES[instrument.schedule.scheduled]
        found.setdefault(instrument.listing.market.id, set()).add(state)
    return {
        market: next(state for state in MarketState if state in states)
        for market, states in found.items()
    }
