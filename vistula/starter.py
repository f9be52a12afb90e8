"""`vistula init` and `vistula check`."""

from pathlib import Path

from engine.prices import format_price
from vistula.errors import VenueError
from vistula.settings import bundled
from vistula.settings.loading import Config


def write_starter_files(directory: Path, *, force: bool) -> list[Path]:
    sources = {directory / "venue.toml": bundled.STARTER}
    for name in ("client.cfg", "client.py", "test_example.py"):
        sources[directory / name] = bundled.EXAMPLES / name
    if not force and (present := [str(path) for path in sources if path.exists()]):
        raise VenueError(f"{', '.join(present)} would be overwritten; allow it with --force")
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for path, source in sources.items():
            path.write_bytes(source.read_bytes())
    except OSError as error:
        raise VenueError(f"cannot write {error.filename}: {error.strerror}") from None
    return list(sources)


def describe(config: Config) -> str:
    """What was read, so that a misreading shows."""
    setup, lines = config.setup, []
    for session in setup.sessions:
        lines.append(f"session {session.comp_id}: {session.role}, member {session.member}")
    for listing in setup.listings:
        price, table = listing.reference_price, listing.debt.table
        facts = [
            f"{listing.instrument_class} on {listing.market.name}",
            f"reference {format_price(price)}",
            f"tick {format_price(listing.ticks.tick_at(price))}",
            *([repr(listing.name)] if listing.name else []),
            *([f"maturity {listing.debt.maturity}"] if listing.debt.maturity else []),
            *([f"interest table from {table[0].day} to {table[-1].day}"] if table else []),
        ]
        lines.append(f"instrument {listing.symbol}: {', '.join(facts)}")
    for bot in config.file.bot:
        lines.append(f"bot {bot.kind}: {', '.join(bot.symbols or ['every instrument'])}")
    for file in config.order_files:
        first, last = file.rows[0][1], file.rows[-1][1]
        lines.append(f"order file: {len(file.rows)} rows, from {first.time} to {last.time}")
    return "\n".join([*lines, f"{config.path} is valid."])
