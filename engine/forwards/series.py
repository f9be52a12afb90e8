"""Forward series: their names, their expiry, and who holds what (TGE §1, §55, the standard)."""

import re
from calendar import THURSDAY
from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.model.orders import Order
from engine.rulebook.rules import Listing, Series


def series_named(symbol: str, prefix: str, months: tuple[int, ...]) -> Series | None:
    found = re.fullmatch(rf"{re.escape(prefix)}(\d\d)-(\d\d)", symbol)
    if found is None or int(found[1]) not in months:
        return None
    return Series(prefix, months, _third_thursday(2000 + int(found[2]), int(found[1])))


def next_series(listed: Iterable[Instrument], expired: Listing) -> Listing:
    """The one after the latest that is listed, starting from that one's price."""
    assert expired.series is not None
    family = {
        each.listing.series.expiry: each
        for each in listed
        if each.listing.series is not None and each.listing.series.prefix == expired.series.prefix
    }
    latest, months = max(family), expired.series.months
    later = [month for month in months if month > latest.month]
    year, month = (latest.year, min(later)) if later else (latest.year + 1, min(months))
    return replace(
        expired,
        symbol=f"{expired.series.prefix}{month:02}-{year % 100:02}",
        series=replace(expired.series, expiry=_third_thursday(year, month)),
        reference_price=expired.ticks.round_nearest(family[latest].prices.last_close),
        isin="",
        name="",
        debut=None,
    )


def move_position(instrument: Instrument, order: Order, contracts: int) -> None:
    accounts = instrument.forwards.positions.setdefault(order.origin.member, {})
    accounts[order.data.account] = accounts.get(order.data.account, 0) + contracts


def _third_thursday(year: int, month: int) -> date:
    return date(year, month, 15 + (THURSDAY - date(year, month, 1).weekday()) % 7)
