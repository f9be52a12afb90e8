"""From a venue file and a data directory to a venue that is ready for its first input."""

import gc

import structlog

from engine.rulebook.calendar import instant_of
from gateway import limits
from vistula import __version__
from vistula.runtime.edits import check_edits
from vistula.runtime.sequencer import Sequencer
from vistula.settings.loading import Config
from vistula.storage.store import Store
from vistula.venue.clock import ClockMode, default_start, wall_time
from vistula.venue.inputs import Disconnected, Started
from vistula.venue.state import Venue

_log = structlog.get_logger()


def recover(config: Config, store: Store) -> Venue:
    """The stored venue, or a new one. Raises `ConfigError` if the venue file does not fit it."""
    gc.disable()  # recovery makes many objects and no garbage
    try:
        venue = store.recover() or Venue.create(first_instant(config))
    finally:
        gc.enable()
    check_edits(venue, config)
    store.journal.drop_torn_record()
    return venue


def start(sequencer: Sequencer) -> None:
    """Takes the first inputs of this process, and sets the clock going."""
    venue, setup = sequencer.venue, sequencer.config.setup
    is_upgrade = venue.release not in ("", __version__)
    sequencer.begin()
    sequencer.take(Started(__version__, limits.SLICE_SIZE))
    for session in venue.sessions.values():
        if session.online:  # when the last process died
            sequencer.take(Disconnected(session.comp_id))
    sequencer.commit()
    sequencer.complete_work()
    if setup != venue.setup:
        sequencer.take(setup)
        sequencer.commit()
    for instrument in venue.exchange.instruments.values():
        if instrument.issuer.next_listing is not None:
            _log.warning("edited terms apply from the next close", symbol=instrument.symbol)
    if is_upgrade:  # so that the other release's records need never be replayed again
        sequencer.finish()
    sequencer.start_clock()
    sequencer.recorder.resume()


def first_instant(config: Config) -> int:
    table = config.file.clock
    if table.mode is ClockMode.REAL:
        return wall_time()
    if table.start is not None:
        return instant_of(table.start)
    return default_start(config.setup.listings, wall_time())
