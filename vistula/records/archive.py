"""Keeping each day's records in the data directory, and reading them back."""

import shutil
from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path

from engine.exchange import Exchange
from vistula.errors import StorageError
from vistula.records import long_codes, supervision, trading
from vistula.records.sheets import Row, read_sheet, text, write_sheet
from vistula.settings.venue_file import VenueTable
from vistula.venue.state import Venue

_MISSING_LONG_CODES = "missing-long-codes"


class Archive:
    """A day is written at its close, and again at its end, as trades may yet be made or undone."""

    def __init__(self, directory: Path, limits: VenueTable) -> None:
        self._directory = directory
        most = limits.max_order_to_trade_by_number, limits.max_order_to_trade_by_volume
        self._sheets: dict[str, Callable[[Exchange], Iterable[Row]]] = {
            "contract-notes": trading.contract_notes,
            "orders": trading.orders,
            "order-to-trade": lambda exchange: supervision.order_to_trade(exchange, *most),
            "market-makers": supervision.market_makers,
            "official-prices": trading.official_prices,
            "objections": trading.objections,
        }
        self.names = [*self._sheets, _MISSING_LONG_CODES]

    def clear(self) -> None:
        shutil.rmtree(self._directory, ignore_errors=True)

    def days(self, exchange: Exchange) -> list[date]:
        stored = {date.fromisoformat(path.name) for path in self._directory.glob("????-??-??")}
        return sorted(stored | {exchange.day} if trading.traded_today(exchange) else stored)

    def read(self, venue: Venue, day: date, name: str, member: str | None) -> bytes:
        """The present day's are as they stand now."""
        exchange, source = venue.exchange, "orders" if name == _MISSING_LONG_CODES else name
        if day == exchange.day:
            data = write_sheet(self._sheets[source](exchange))
        else:
            try:
                data = (self._directory / str(day) / f"{source}.csv").read_bytes()
            except OSError as error:
                raise StorageError(f"cannot read {error.filename}: {error.strerror}") from None
        header, *rows = read_sheet(data)
        if member is not None and header[0] == "member":
            rows = [row for row in rows if row[0] == text(member)]
        sheet, codes = [header, *rows], venue.long_codes
        if name == _MISSING_LONG_CODES:
            return write_sheet(long_codes.missing_long_codes(sheet, codes, exchange.clock.calendar))
        return write_sheet(long_codes.with_long_codes(sheet, codes) if name == "orders" else sheet)

    def write(self, exchange: Exchange) -> None:
        if not trading.traded_today(exchange):
            return
        folder = self._directory / str(exchange.day)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, sheet in self._sheets.items():
                unfinished = folder / f"{name}.unfinished"
                unfinished.write_bytes(write_sheet(sheet(exchange)))
                unfinished.rename(folder / f"{name}.csv")
        except OSError as error:
            cause = f"cannot write the records in {folder}: {error.strerror}"
            raise StorageError(f"{cause}. The journal is whole, and nothing is lost.") from None
