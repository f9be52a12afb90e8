"""What was read from a venue file, so that a misreading shows."""

from engine.rulebook.prices import format_price
from vistula.settings.loading import Config
from vistula.settings.orders import OrderRow

_ORDERS_SHOWN = 1000


def describe(config: Config) -> str:
    setup, lines = config.setup, []
    for session in setup.sessions:
        lines.append(f"session {session.comp_id}: {session.role}, member {session.member}")
    for user in config.file.user:
        lines.append(f"user {user.name}: {user.role}" + f" {user.member}" * bool(user.member))
    for listing in setup.listings:
        price, table = listing.reference_price, listing.debt.table
        coupon = listing.debt.coupon_rate
        facts = [
            f"{listing.instrument_class} on {listing.market.name}",
            f"reference {format_price(price)}",
            f"tick {format_price(listing.ticks.tick_at(price))}",
            *([repr(listing.name)] if listing.name else []),
            *([listing.isin] if listing.isin else []),
            *([f"in {listing.currency}"] if listing.currency != "PLN" else []),
            *([f"{listing.issued} issued"] if listing.issued else []),
            *([f"unit {listing.trading_unit}"] if listing.trading_unit != 1 else []),
            *([f"debut {listing.debut}"] if listing.debut else []),
            *([f"nominal {format_price(listing.nominal)}"] if listing.nominal else []),
            *([f"coupon {format_price(coupon)}%"] if coupon else []),
            *([f"maturity {listing.debt.maturity}"] if listing.debt.maturity else []),
            *([f"interest table from {table[0].day} to {table[-1].day}"] if table else []),
        ]
        lines.append(f"instrument {listing.symbol}: {', '.join(facts)}")
    for each in config.lists:
        lines.append(
            f"list {each.source}: {len(each.rows)} instrument{'s' * (len(each.rows) != 1)}"
        )
        lines += (f"  {note}" for note in each.notes)
    for bot in config.file.bot:
        lines.append(f"bot {bot.kind}: {', '.join(bot.symbols or ['every instrument'])}")
    for file in config.order_files:
        first, last = file.rows[0][1], file.rows[-1][1]
        lines.append(f"order file: {len(file.rows)} rows, from {first.time} to {last.time}")
        lines += (f"  {place}: {_describe_order(row)}" for place, row in file.rows[:_ORDERS_SHOWN])
        if len(file.rows) > _ORDERS_SHOWN:
            lines.append(f"  and {len(file.rows) - _ORDERS_SHOWN} later rows of {file.source}")
    return "\n".join([*lines, f"{config.path} is valid."])


def _describe_order(row: OrderRow) -> str:
    when = f"{row.date} {row.time}" if row.date else str(row.time)
    if row.action == "cancel":
        return f"{when} {row.member} cancel {row.client_order_id!r} in {row.symbol}"
    terms = f"{row.side} {row.quantity} {row.symbol}"
    facts = [
        f"{when} {row.member} {'replace with ' * (row.action == 'replace')}{terms}"
        + (f" at {format_price(row.price)}" if row.price else " with no limit")
    ]
    shown = {"date", "time", "member", "action", "side", "quantity", "symbol", "price"}
    for key, value in row:
        if key in row.model_fields_set - shown:
            text = format_price(value) if key == "stop_price" else value
            facts.append(f"{key} {text!r}" if type(value) is str else f"{key} {text}")
    return ", ".join(facts)
