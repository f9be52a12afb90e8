"""Which edits of the venue file cannot be squared with the stored venue."""

from collections import Counter
from collections.abc import Iterator

from engine.rulebook.calendar import format_instant
from vistula.errors import ConfigError
from vistula.settings.loading import Config
from vistula.venue.clock import ClockMode, wall_time
from vistula.venue.inputs import Setup
from vistula.venue.state import Venue

_TOLERATED_STEP_BACK = 60_000


def check_edits(venue: Venue, config: Config) -> None:
    if conflicts := list(_conflicts(venue, config)):
        lines = [f"{config.path}: {conflict}" for conflict in conflicts]
        raise ConfigError("\n".join([*lines, "Undo the edit, or use another data directory."]))


def _conflicts(venue: Venue, config: Config) -> Iterator[str]:
    old, new = venue.setup, config.setup
    if old.comp_id not in ("", new.comp_id):
        yield f"venue, comp_id: is {new.comp_id}, but the stored sessions know {old.comp_id}"
    now = venue.exchange.clock.now
    if config.file.clock.mode is ClockMode.REAL and now > wall_time() + _TOLERATED_STEP_BACK:
        yield f"clock, mode: the real time is before the stored time {format_instant(now)}"
    live = [each for each in venue.exchange.orders if each.remaining and each.origin.session]
    yield from _session_conflicts(venue, new, Counter(order.origin.session for order in live))
    yield from _instrument_conflicts(venue, new, Counter(order.symbol for order in live))


def _session_conflicts(venue: Venue, new: Setup, live: Counter[str]) -> Iterator[str]:
    """With those of the last venue file, those added over HTTP, and those that have gone."""
    for after in new.sessions:
        name, member = after.comp_id, venue.members.get(after.comp_id, after.member)
        if member != after.member and venue.holds_reports_for(name):
            yield f"session {name}, member: the session holds the reports of {member}"
        elif (
            live[name]
            and name in venue.sessions
            and after.role is not venue.sessions[name].settings.role
        ):
            yield f"session {name} has another role, but has {live[name]} live order(s)"
    kept = {settings.comp_id for settings in new.sessions}
    for name in (settings.comp_id for settings in venue.setup.sessions):
        if live[name] and name not in kept:
            yield f"session {name} is gone, but has {live[name]} live order(s)"


def _instrument_conflicts(venue: Venue, new: Setup, live: Counter[str]) -> Iterator[str]:
    was_in_file = {listing.symbol: listing.market.id for listing in venue.setup.listings}
    listings = {listing.symbol: listing for listing in new.listings}
    by_isin = {listing.isin: listing.symbol for listing in new.listings if listing.isin}
    for symbol, instrument in venue.exchange.instruments.items():
        present, edited = instrument.listing, listings.get(symbol)
        if edited is not None:
            if live[symbol] and edited.market.id not in (
                present.market.id,
                was_in_file.get(symbol),
            ):
                yield f"instrument {symbol}, market: it has live orders on {present.market.id}"
        elif symbol in was_in_file:
            if live[symbol]:
                yield f"instrument {symbol} is gone, but has {live[symbol]} live order(s)"
        elif present.isin in by_isin:
            yield f"instrument {by_isin[present.isin]}, isin: {symbol} was listed with it over HTTP"
