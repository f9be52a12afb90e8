"""What was read from a venue file, so that a misreading shows."""

from engine.rulebook.prices import format_price
from vistula.settings.loading import Config


def describe(config: Config) -> str:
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
