"""Which edits of the venue file cannot be squared with the stored venue."""

from collections import Counter
from collections.abc import Iterator

from engine.calendar import format_instant
from vistula.clock import ClockMode, wall_time
from vistula.errors import ConfigError
from vistula.settings.loading import Config
from vistula.venue import Venue


def check_edits(venue: Venue, config: Config) -> None:
    if conflicts := list(_conflicts(venue, config)):
        lines = [f"{config.path}: {conflict}" for conflict in conflicts]
        raise ConfigError("\n".join([*lines, "Undo the edit, or use another data directory."]))


def _conflicts(venue: Venue, config: Config) -> Iterator[str]:
    old, new = venue.setup, config.setup
    if old.comp_id not in ("", new.comp_id):
        yield f"venue, comp_id: is {new.comp_id}, but the stored sessions know {old.comp_id}"
    now = venue.exchange.tape.now
    if config.file.clock.mode is ClockMode.REAL and now > wall_time() + _TOLERATED_STEP_BACK:
        yield f"clock, mode: the real time is before the stored time {format_instant(now)}"

    live = [order for order in venue.exchange.orders.values() if order.remaining]
    by_session = Counter(order.origin.session for order in live)
    sessions = {settings.comp_id: settings for settings in new.sessions}
    for before in old.sessions:
        name, after = before.comp_id, sessions.get(before.comp_id)
        if after is not None and after.member != before.member:
            numbers = venue.sessions[name].numbers
            if numbers.next_out > 1 or numbers.resets:
                yield f"session {name}, member: the session holds the reports of {before.member}"
        elif by_session[name] and (after is None or after.role is not before.role):
            edit = "is gone" if after is None else "has another role"
            yield f"session {name} {edit}, but has {by_session[name]} live order(s)"

    by_symbol = Counter(order.symbol for order in live)
    listings = {listing.symbol: listing for listing in new.listings}
    for listing in old.listings:
        symbol, edited = listing.symbol, listings.get(listing.symbol)
        if by_symbol[symbol] and edited is None:
            yield f"instrument {symbol} is gone, but has {by_symbol[symbol]} live order(s)"
        elif by_symbol[symbol] and edited is not None and edited.market.id != listing.market.id:
            yield f"instrument {symbol}, market: it has live orders on {listing.market.id}"


_TOLERATED_STEP_BACK = 60_000
