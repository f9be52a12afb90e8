"""A client's FIX connection, which can wait until the venue has nothing more to say.

The venue answers in order, so the Heartbeat for a TestRequest, the barrier, comes after all that
went before. On the way there the client fills any gap that it is asked about, and answers a Logout.
"""

import socket
import time
from contextlib import suppress

from tests.compare import wire
from tests.compare.process import PATIENCE_SECONDS, Stuck

CLOSED = "(the connection is closed)"


class FixConnection:
    def __init__(self, port, session, number):
        self.number = number
        self.is_open = True
        self._session, self._first_number = session, number
        self._socket = socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unread = ""
        self._barriers = 0
        self._barrier_number = 0

    def encode(self, messages, now):
        texts = []
        for each in messages:
            texts.append(each.encode(self.number, now))
            self.number += each.numbers_used
        return "".join(texts)

    def barrier(self):
        self._barriers += 1
        self._barrier_number = self.number
        return self._own("1", [f"112=barrier-{self._barriers}"])

    def write(self, text):
        with suppress(ConnectionError):  # reading will show it
            self._socket.sendall(text.encode("latin-1"))

    def hang_up(self):
        self._socket.shutdown(socket.SHUT_WR)

    def read(self, *, until_closed=False):
        """All that comes up to the last barrier's answer, or up to the close."""
        received, passed = [], False
        answer = f"\x01112=barrier-{self._barriers}\x01"
        while self.is_open and (until_closed or not passed):
            messages, self._unread = wire.split(self._unread + self._receive(received))
            received += messages
            for raw in messages:
                kind = wire.value(raw, 35)
                if kind == "0":
                    passed |= answer in raw
                elif kind == "2":
                    self._fill_gap(int(wire.value(raw, 7)))
                elif kind == "A" and 0 < int(wire.value(raw, 789) or 0) <= self._first_number:
                    self._fill_gap(int(wire.value(raw, 789)))
                elif kind == "5":
                    until_closed = True
                    self.write(self._own("5"))
        return received if self.is_open else [*received, self._unread + CLOSED]

    def close(self):
        self.is_open = False
        self._socket.close()

    def _own(self, kind, body=()):
        return self.encode([wire.message(self._session, kind, body)], time.time())

    def _fill_gap(self, first):
        body = ["123=Y", f"36={self._barrier_number}"]
        self.write(wire.message(self._session, "4", body, ["43=Y"]).encode(first, time.time()))

    def _receive(self, so_far):
        try:
            data = self._socket.recv(1 << 16)
        except ConnectionError:
            data = b""
        except TimeoutError:
            last = "\n".join(map(wire.shown, [*so_far[-5:], self._unread]))
            raise Stuck(f"{self._session} is still waiting, after\n{last}") from None
        if not data:
            self.close()
        return data.decode("latin-1")
