"""What the venue says when it starts."""

from collections.abc import Collection

from engine.rulebook.calendar import format_instant
from engine.rulebook.prices import format_price
from vistula import __version__
from vistula.runtime.sequencer import Sequencer
from vistula.server.form import FORM

_SHOWN = 14


def greeting(
    sequencer: Sequencer,
    fix: str,
    http: str,
    root_path: str,
    new_token: str | None,
    backup: str | None,
) -> str:
    venue, clock, config = sequencer.venue, sequencer.clock, sequencer.config
    console = f"{'https' if config.https else 'http'}://{reachable(http)}{root_path}/"
    sessions = [
        f"{each.comp_id:<14} {each.settings.role:<12} {each.version.begin_string.decode():<9} "
        f"member {each.settings.member}"
        for each in venue.sessions.values()
    ]
    instruments = [
        f"{each.symbol:<14} {each.listing.market.name:<14} {each.trading.phase:<14} reference "
        f"{format_price(each.prices.reference)}, tick "
        f"{format_price(each.listing.ticks.tick_at(each.prices.reference))}"
        for each in venue.exchange.instruments.values()
    ]
    return "\n".join(
        [
            "",
            f"Vistula {__version__} ({FORM}), a FIX exchange simulator",
            "",
            f"  FIX          {fix}{' over TLS' if config.tls else ''}"
            + f", backup {backup}" * bool(backup),
            f"               TargetCompID={venue.setup.comp_id}, "
            "and one of these as SenderCompID, with its BeginString:",
            *_some(sessions),
            "  Instruments",
            *_some(instruments),
            f"  Console      {console}" + f"#token={new_token}" * bool(new_token),
            *([f"  Token        {new_token} (made for this run)"] if new_token else []),
            f"  Clock        {format_instant(clock.now() // 1000 * 1000)} in Warsaw, {clock.mode}",
            f"  Data         {sequencer.store.directory.path}",
            "",
        ]
    )


def reachable(address: str) -> str:
    """From this machine, where the venue listens on every interface."""
    return address.replace("0.0.0.0:", "127.0.0.1:").replace("[::]:", "[::1]:")


def _some(lines: Collection[str]) -> list[str]:
    more = [f"and {len(lines) - _SHOWN} more"] if len(lines) > _SHOWN else []
    return [f"{'':15}{line}" for line in (*list(lines)[:_SHOWN], *more)]
