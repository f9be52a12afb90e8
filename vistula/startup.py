"""From a venue file and a data directory to a venue that is ready for its first input."""

import gc
from pathlib import Path

import structlog

from engine.calendar import instant_of
from vistula import __version__
from vistula.clock import Clock, ClockMode, default_start, wall_time
from vistula.edits import check_edits
from vistula.inputs import Disconnected, Started
from vistula.sequencer import Sequencer
from vistula.settings.loading import Config
from vistula.storage.directory import DataDirectory
from vistula.storage.store import Store
from vistula.venue import Venue

_log = structlog.get_logger()


def open_venue(config: Config, data: Path) -> Sequencer:
    store = Store(DataDirectory(data), fsync=config.file.venue.fsync)
    gc.disable()  # recovery makes many objects and no garbage
    try:
        venue = store.recover() or Venue.create(first_instant(config))
    finally:
        gc.enable()
    check_edits(venue, config)
    store.journal.drop_torn_record()

    table = config.file.clock
    sequencer = Sequencer(
        config, venue, store, Clock(ClockMode.MANUAL, table.speed, venue.exchange.tape.now)
    )
    sequencer.begin()
    sequencer.take(Started(__version__))
    for session in venue.sessions.values():
        if session.online:  # when the last process died
            sequencer.take(Disconnected(session.comp_id))
    sequencer.commit()
    if config.setup != venue.setup:
        sequencer.take(config.setup)
        sequencer.commit()
    for instrument in venue.exchange.instruments.values():
        if instrument.state.next_listing is not None:
            _log.warning("edited terms apply from the next close", symbol=instrument.symbol)
    sequencer.clock = Clock(table.mode, table.speed, venue.exchange.tape.now)
    return sequencer


def first_instant(config: Config) -> int:
    table = config.file.clock
    if table.mode is ClockMode.REAL:
        return wall_time()
    if table.start is not None:
        return instant_of(table.start)
    return default_start(config.setup.listings, wall_time())
