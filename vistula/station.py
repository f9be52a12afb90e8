"""A venue put together for serving: its sequencer, its FIX port and its bots."""

import time
from collections.abc import Callable

import structlog

from vistula.bots.crew import Crew
from vistula.fix_port import FixPort
from vistula.sequencer import Sequencer
from vistula.startup import first_instant

_log = structlog.get_logger()


class Station:
    def __init__(
        self, sequencer: Sequencer, steady_clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.sequencer = sequencer
        self.port = FixPort(sequencer, steady_clock)
        self.crew = Crew(sequencer)

    def tick(self) -> None:
        """To be called several times a second."""
        sequencer = self.sequencer
        try:
            sequencer.begin()
            if sequencer.config.file.clock.skip_closed and not sequencer.clock.paused:
                sequencer.skip_closed_hours()
            self.crew.take_turns()
            self.port.tick()
            sequencer.commit()
            sequencer.look_after_snapshots()
        except Exception as error:
            sequencer.fail(error)

    def reset(self) -> None:
        """Within a batch. The venue becomes what a fresh data directory would give."""
        self.port.reset("the venue is being reset")
        self.sequencer.reset(first_instant(self.sequencer.config))
        self.crew.start()
        self.crew.take_turns()
        _log.info("reset")
