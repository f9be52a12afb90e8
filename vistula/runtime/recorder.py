"""What a running venue keeps besides its journal: its log, its news and the day's records."""

from collections import deque
from dataclasses import dataclass
from itertools import count

import structlog

from engine.model.events import Announced, DayEnded, Event, PhaseChanged
from engine.rulebook.calendar import format_instant
from vistula.records.archive import Archive
from vistula.venue.state import Venue

_NEWS_KEPT = 500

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
        self.day_ended = False  # until the snapshot of the close has been taken
        self._venue = venue
        self._news_ids = count(1)

    def published(self, event: Event) -> None:
        at = format_instant(self._venue.exchange.clock.now)
        if isinstance(event, PhaseChanged):
            _log.info("phase", symbol=event.symbol, phase=str(event.phase), venue_time=at)
        elif isinstance(event, Announced):
            _log.info("announcement", symbol=event.symbol, text=event.text, venue_time=at)
            self.news.append(News(next(self._news_ids), at, event.symbol, event.text))
        elif isinstance(event, DayEnded):
            self.day_ended = True
            self.archive.write(self._venue.exchange)

    def before_midnight(self) -> None:
        self.archive.write(self._venue.exchange)

    def clear(self) -> None:
        self.news.clear()
        self.archive.clear()
