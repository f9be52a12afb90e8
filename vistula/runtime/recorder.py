"""What a running venue keeps besides its journal: its log, its news and the day's records."""

from collections import deque
from dataclasses import dataclass
from functools import partial
from itertools import count

import structlog

from engine.exchange import Exchange
from engine.model.events import Announced, DayEnded, Event, PhaseChanged
from engine.rulebook.calendar import format_instant
from engine.rulebook.vocabulary import Phase
from vistula.records.archive import Archive
from vistula.records.trading import traded_today
from vistula.storage.writers import Writer
from vistula.venue.state import Venue

_NEWS_KEPT = 500
_SMALL = 1000  # orders and trades
_INSTRUMENT_SIZE = 5

_log = structlog.get_logger()


@dataclass(frozen=True)
class News:
    id: int
    time: str
    symbol: str
    text: str


class Recorder:
    """It hears nothing of a replay, so nothing is logged or written twice."""

    def __init__(self, venue: Venue, archive: Archive) -> None:
        self.archive = archive
        self.news: deque[News] = deque(maxlen=_NEWS_KEPT)
        self.writer = Writer(f"the records in {archive.directory}")
        self.closes = 0  # so far in this process
        self.closes_recorded = 0
        self._closes_in_writing = 0
        self._owes_records = False
        self._commands_in_writing = -1  # as many as there had been when the last writer began
        self._venue = venue
        self._news_ids = count(1)

    def published(self, event: Event) -> None:
        if isinstance(event, PhaseChanged):
            _log.info("phase", symbol=event.symbol, phase=str(event.phase), venue_time=self._now())
        elif isinstance(event, Announced):
            at = self._now()
            _log.info("announcement", symbol=event.symbol, text=event.text, venue_time=at)
            self.news.append(News(next(self._news_ids), at, event.symbol, event.text))
        elif isinstance(event, DayEnded):
            self.closes += 1
            self._owes_records = True
            if is_small(self._venue.exchange):
                self._write(aside=False)

    def is_ready_for_midnight(self) -> bool:
        """Once the records on disk have all that has happened in the day."""
        if is_small(self._venue.exchange):
            self._write(aside=False)
            return True
        self._check_writer()
        is_current = self._commands_in_writing == self._venue.application.publisher.commands
        self._owes_records |= self.writer.is_done and not is_current
        return is_current and self.writer.is_done

    def look_after_records(self) -> bool:
        """Between batches. Whether it has just forked."""
        self._check_writer()
        is_due = self._owes_records or self.writer.was_killed
        if is_due and self.writer.is_free and not self._venue.exchange.work.waiting:
            self._write(aside=True)
            return self.writer.process is not None
        return False

    def resume(self) -> None:
        """The last process may have died between a close and its records."""
        exchange = self._venue.exchange
        traded = traded_today(exchange)
        if traded and all(each.schedule.scheduled is Phase.CLOSED for each in traded):
            self._owes_records |= not self.archive.is_written(exchange.day)

    def finish(self) -> None:
        self.writer.check(wait=True)
        if self._owes_records or self.writer.was_killed:
            self._write(aside=False)

    def clear(self) -> None:
        self.writer.stop()
        self._owes_records, self._commands_in_writing = False, -1
        self._closes_in_writing = self.closes_recorded = self.closes
        self.news.clear()
        self.archive.clear()

    def _write(self, *, aside: bool) -> None:
        self._owes_records, self._closes_in_writing = False, self.closes
        self._commands_in_writing = self._venue.application.publisher.commands
        write = partial(self.archive.write, self._venue.exchange)
        if aside:
            self.writer.write_aside(write)
        else:
            self.writer.write_now(write)
        self._check_writer()

    def _check_writer(self) -> None:
        self.writer.check()
        if self.writer.is_done:
            self.closes_recorded = self._closes_in_writing

    def _now(self) -> str:
        return format_instant(self._venue.exchange.clock.now)


def is_small(exchange: Exchange) -> bool:
    """Whether its records, or its snapshot, take hardly longer to write than a process to fork."""
    instruments = exchange.instruments.values()
    size = len(exchange.orders) + _INSTRUMENT_SIZE * len(instruments)
    return size <= _SMALL and size + sum(len(each.trades) for each in instruments) <= _SMALL
