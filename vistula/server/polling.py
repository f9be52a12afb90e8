"""Staying awake for a client that sends its next message at once.

To put a core to sleep and wake it takes about as long as to answer an order. So when a message
comes right after the last answer, the event loop polls for the next one instead of sleeping. An
idle venue, or one with slower clients, never polls.
"""

import os
from collections.abc import Callable
from time import monotonic

from gateway.session.acceptor import Link, LinkListener

_AWAKE_SECONDS = 150e-6 if (os.cpu_count() or 1) > 1 else 0  # on one core it would delay the client


class Poller:
    def __init__(
        self,
        call_soon: Callable[[Callable[[], None]], object],
        clock: Callable[[], float] = monotonic,
        awake_seconds: float = _AWAKE_SECONDS,
    ) -> None:
        self._call_soon = call_soon  # the loop does not sleep while a call waits
        self._clock = clock
        self._awake_seconds = awake_seconds
        self._awake_until = 0.0
        self._is_polling = False

    def read(self, take: Callable[[bytes], None], data: bytes) -> None:
        is_prompt = self._clock() < self._awake_until
        take(data)
        self._awake_until = self._clock() + self._awake_seconds
        if is_prompt and not self._is_polling:
            self._poll()

    def _poll(self) -> None:
        self._is_polling = self._clock() < self._awake_until
        if self._is_polling:
            self._call_soon(self._poll)


class PolledLink(Link):
    def __init__(self, listener: LinkListener, poller: Poller) -> None:
        super().__init__(listener)
        self._poller = poller
        self._take = super().data_received

    def data_received(self, data: bytes) -> None:
        self._poller.read(self._take, data)
