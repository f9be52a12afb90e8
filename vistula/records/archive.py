"""Keeping each day's records in the data directory, and reading them back."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path

from engine.exchange import Exchange
from vistula.errors import StorageError
from vistula.records import long_codes, supervision, trading
from vistula.records.sheets import Row, read_sheet, text, write_sheet
from vistula.settings.venue_file import VenueTable
from vistula.storage.syncing import sync_path
from vistula.venue.state import Venue

_MISSING_LONG_CODES = "missing-long-codes"


class Archive:
    """A day is written at its close, and again at its end, as trades may yet be made or undone."""

    def __init__(self, directory: Path, limits: VenueTable) -> None:
        self.directory = directory
        self._fsync = limits.fsync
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
        shutil.rmtree(self.directory, ignore_errors=True)
        self._sync(self.directory.parent)

    def days(self, exchange: Exchange) -> list[date]:
        stored = {date.fromisoformat(path.name) for path in self.directory.glob("????-??-??")}
        return sorted(stored | {exchange.day} if trading.traded_today(exchange) else stored)

    def is_written(self, day: date) -> bool:
        return all(self._path(day, name).exists() for name in self._sheets)

    def stored_bytes(self, day: date, name: str) -> int:
        with suppress(OSError):  # `read` will name the cause
            return self._path(day, name).stat().st_size
        return 0

    def read(self, venue: Venue, day: date, name: str, member: str | None) -> Iterator[bytes]:
        """In pieces. The present day's are as they stand now."""
        exchange, codes, path = venue.exchange, venue.long_codes, self._path(day, name)
        rows = iter(self._sheets[path.stem](exchange)) if day == exchange.day else read_sheet(path)
        try:
            if (header := next(rows, None)) is None:
                raise StorageError(f"cannot read {path}: it is empty")
            if member is not None and header[0] == "member":
                cell = text(member)
                rows = (row for row in rows if row[0] == cell)
            if name == _MISSING_LONG_CODES:
                rows = long_codes.missing_long_codes(header, rows, codes, exchange.clock.calendar)
            elif name == "orders":
                rows = long_codes.with_long_codes(header, rows, codes)
            else:
                rows = chain([header], rows)
            yield from write_sheet(rows)
        except OSError as error:
            raise StorageError(f"cannot read {path}: {error.strerror}") from None

    def write(self, exchange: Exchange) -> None:
        """Each file appears whole or not at all. Raises `OSError`."""
        if not trading.traded_today(exchange):
            return
        folder = self.directory / str(exchange.day)
        folder.mkdir(parents=True, exist_ok=True)
        for name, sheet in self._sheets.items():
            unfinished = folder / f"{name}.unfinished"
            with unfinished.open("wb") as file:
                file.writelines(write_sheet(sheet(exchange)))
            self._sync(unfinished)
            unfinished.rename(folder / f"{name}.csv")
        self._sync(folder, self.directory, self.directory.parent)

    def _path(self, day: date, name: str) -> Path:
        source = "orders" if name == _MISSING_LONG_CODES else name
        return self.directory / str(day) / f"{source}.csv"

    def _sync(self, *paths: Path) -> None:
        for path in paths if self._fsync else ():
            sync_path(path)
