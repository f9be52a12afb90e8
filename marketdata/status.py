"""An instrument's phase and collars, and the state of a whole market."""

from collections.abc import Iterable
from enum import StrEnum

from msgspec import Struct

from engine.book.instrument import Instrument
from engine.day.corporate_actions import markers_shown
from engine.rulebook.prices import UNBOUNDED
from engine.rulebook.vocabulary import UNPRICED_SPLIT, Phase


class Status(Struct, frozen=True, gc=False):
    phase: Phase
    reference: int
    lower_collar: int | None  # none while lifted
    upper_collar: int | None
    dynamic_lower_collar: int | None
    dynamic_upper_collar: int | None
    markers: tuple[str, ...]
    designations: tuple[int, ...]
    lacks_price: bool  # in trade at last, which then takes no orders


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
    designations = {*issuer.designations, *[UNPRICED_SPLIT] * (prices.unapplied_split != (1, 1))}
    return Status(
        instrument.trading.phase,
        prices.reference,
        lower,
        upper,
        dynamic_lower,
        dynamic_upper,
        tuple(markers_shown(instrument)),
        tuple(sorted(designations)),
        instrument.trading.phase is Phase.TRADE_AT_LAST and prices.statistics.last is None,
    )


def session_state(instrument: Instrument) -> MarketState:
    """By the timetable: one instrument's halt or suspension is not the market's."""
    is_closed = instrument.trading.phase is Phase.CLOSED
    return MarketState.CLOSED if is_closed else _STATES[instrument.schedule.scheduled]


def market_states(instruments: Iterable[Instrument]) -> dict[str, MarketState]:
    found: dict[str, set[MarketState]] = {}
    for instrument in instruments:
        found.setdefault(instrument.listing.market.id, set()).add(session_state(instrument))
    return {
        market: next(state for state in MarketState if state in states)
        for market, states in found.items()
    }
