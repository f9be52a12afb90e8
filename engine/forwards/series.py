"""Forward series: their names, their expiry, and who holds what (TGE §1, §55, the standard)."""

import re
from calendar import THURSDAY
from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.rulebook.rules import Listing, Series


def series_named(symbol: str, prefix: str, months: tuple[int, ...]) -> Series | None:
    found = re.fullmatch(rf"{re.escape(prefix)}(\d\d)-(\d\d)", symbol)
    if found is None or int(found[1]) not in months:
        return None
    return Series(prefix, months, _third_thursday(2000 + int(found[2]), int(found[1])))


def latest_series(listed: Iterable[Instrument], series: Series) -> Instrument:
    """Of the same standard, the one that expires last."""
    family = {
        each.listing.series.expiry: each
        for each in listed
        if each.listing.series is not None and each.listing.series.prefix == series.prefix
    }
    return family[max(family)]


def next_series(expired: Listing, latest: Instrument) -> Listing:
    """It has the standard's terms, and none that were set for one series (TGE §21.2, §41.3)."""
    series, before = expired.series, latest.listing.series
    assert series is not None and before is not None
    later = [month for month in series.months if month > before.expiry.month]
    year, month = before.expiry.year + (not later), min(later or series.months)
    standard = series.standard or replace(expired, isin="", name="", debut=None, makers=())
    return replace(
        standard,
        symbol=f"{series.prefix}{month:02}-{year % 100:02}",
        market=expired.market,
        series=replace(series, expiry=_third_thursday(year, month)),
        reference_price=standard.ticks.round_nearest(latest.prices.last_close),
    )


def move_position(instrument: Instrument, member: str, account: bytes, contracts: int) -> None:
    accounts = instrument.forwards.positions.setdefault(member, {})
    accounts[account] = accounts.get(account, 0) + contracts


def _third_thursday(year: int, month: int) -> date:
    return date(year, month, 15 + (THURSDAY - date(year, month, 1).weekday()) % 7)
