"""Watching one session through one case: waiting for its messages, and what must never happen."""

import time
from collections.abc import Callable
from itertools import count
from typing import Final

from gateway.codec import tags
from vistula.conformance.capture import Capture, CapturedMessage, describe_pattern, read_pattern
from vistula.conformance.drivers import Driver
from vistula.conformance.instructions import Pattern
from vistula.conformance.reports.results import Failed
from vistula.conformance.venue.hosting import PrivateVenue
from vistula.control.http import path_of

_REQUESTS: Final = read_pattern("35=D,F,G,q,s,AE,6")
# Whether the member sent it, the message, and what should have been instead.
_OFFENCES: Final = (
    (True, read_pattern("35=3,j"), "no reject of the venue's messages"),
    (False, read_pattern("35=3"), "only valid FIX"),
    (False, read_pattern("58=DUPLICATE_CLORDID*"), "a ClOrdID that is new today"),
)
_PING_SECONDS: Final = 0.3
_PINGS: Final = 10
_SETTLE_SECONDS: Final = 0.1
_pings = count(1)


class SessionMonitor:
    def __init__(
        self, venue: PrivateVenue, capture: Capture, driver: Driver, session: str, deaf: set[str]
    ) -> None:
        self._venue, self._capture, self._driver, self._session = venue, capture, driver, session
        self._deaf = deaf  # the sessions that have not answered TestRequests
        self._start = self._mark = len(capture.seen)
        self._used: set[CapturedMessage] = set()
        self._before: set[CapturedMessage] = set()
        self.hidden: set[str] = set()  # the TestReqIDs of the suite's own pings

    @property
    def online(self) -> bool:
        return self._venue.is_online(self._session)

    def mark(self, message: CapturedMessage | None = None) -> None:
        """What follows is in answer to this message, or to the step that is about to be taken."""
        seen = self._capture.seen
        self._mark = len(seen) if message is None else seen.index(message, self._start)

    def forget_logons(self) -> None:
        """Those so far, and the Logouts that refused them, are not the case's."""
        self._before = {each for each in self.messages() if each[tags.MSG_TYPE] in ("A", "5")}
        self._used |= self._before

    def forbid(self, pattern: Pattern) -> None:
        for each in self.messages():
            if each.inbound and each not in self._before and not each.lacks(pattern):
                raise Failed(f"no {describe_pattern(pattern)}", str(each))

    def messages(self, *, since_mark: bool = False) -> list[CapturedMessage]:
        start = self._mark if since_mark else self._start
        return [each for each in self._capture.seen[start:] if each.session == self._session]

    def find(
        self, pattern: Pattern, *, inbound: bool, since_mark: bool = True
    ) -> CapturedMessage | None:
        unused = (each for each in self.messages(since_mark=since_mark) if each not in self._used)
        return next(
            (each for each in unused if each.inbound == inbound and not each.lacks(pattern)), None
        )

    def expect(
        self, pattern: Pattern, seconds: float, *, inbound: bool = True, since_mark: bool = True
    ) -> CapturedMessage:
        found = self.wait(
            lambda: self.find(pattern, inbound=inbound, since_mark=since_mark), seconds
        )
        if found is None:
            others = [each for each in self.messages(since_mark=True) if each.inbound == inbound]
            others = [each for each in others if each[tags.MSG_TYPE] != "0"]
            came = f"only {others[-1]}" if others else "nothing"
            who = "" if inbound else "the venue to send "
            raise Failed(who + describe_pattern(pattern), f"{came} within {seconds:g} s")
        self._used.add(found)
        return found

    def wait(
        self, look: Callable[[], CapturedMessage | None], seconds: float
    ) -> CapturedMessage | None:
        def look_carefully() -> CapturedMessage | None:
            self._check_offences()
            if (found := look()) is None:
                self._driver.look()
            return found

        return self._capture.wait(look_carefully, seconds)

    def settle(self) -> None:
        """Returns once the member's engine has dealt with all that it has been sent.

        A TestRequest is repeated, since one that falls into a gap is rightly never answered.
        """
        path = path_of("sessions", self._session, "faults", "test-request")
        names: list[str] = []
        for _ in range(0 if self._session in self._deaf else _PINGS):
            if not self.online or self._session in self._venue.taps.frozen:
                return
            self.hidden.add(name := f"SUITE-{next(_pings)}")
            self._venue.api.post(path, id=name)
            names.append(name)
            pattern = read_pattern(f"35=0|112={','.join(names)}")
            if self.wait(lambda: self.find(pattern, inbound=True), _PING_SECONDS):  # noqa: B023
                return
        if not any(each.inbound and each[tags.TEST_REQ_ID] for each in self._capture.seen):
            self._deaf.add(self._session)
        time.sleep(_SETTLE_SECONDS)

    def check_nothing_unasked(self) -> None:
        self._check_offences()
        for each in self.messages():
            if each.inbound and not (each.lacks(_REQUESTS) or each.is_repeat or each in self._used):
                raise Failed("no request beyond the instructions", str(each))

    def _check_offences(self) -> None:
        for each in self.messages():
            if each.garbled:
                raise Failed("only valid FIX", each.garbled)
            for inbound, pattern, expected in _OFFENCES:
                if each.inbound == inbound and not each.lacks(pattern):
                    raise Failed(expected, f"{'' if inbound else 'the answer '}{each}")
