"""A FIX load generator, lean enough not to be what is measured. Messages are framed beforehand."""

import select
import socket
import time
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import accumulate

from bench.mixes import order_body

_REPORT = b"\x0135=8\x01"
_ACKNOWLEDGED = (b"\x01150=0\x01",)
_ANSWERED = (*_ACKNOWLEDGED, b"\x01150=4\x01", b"\x01150=5\x01", b"\x0135=9\x01")
_LAST_ANSWER = b"\x01112=DONE\x01"
_PATIENCE_SECONDS = 60


class Session:
    def __init__(self, port, sender="LOAD"):
        self.sender, self.number, self.reports, self._rest = sender, 0, 0, b""
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=_PATIENCE_SECONDS)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.send("A", "98=0|108=600|141=Y|")
        if b"\x0135=A\x01" not in self.receive():
            raise SystemExit(f"{sender} could not log on")
        self.socket.settimeout(None)  # which would cost a poll before each call
        self.socket.setsockopt(
            socket.SOL_SOCKET, socket.SO_RCVTIMEO, _PATIENCE_SECONDS.to_bytes(16, "little")
        )

    def frame(self, message_type, body):
        self.number += 1
        seconds, microseconds = divmod(time.time_ns() // 1000, 10**6)
        stamp = time.strftime(f"%Y%m%d-%H:%M:%S.{microseconds:06}", time.gmtime(seconds))
        content = (
            f"35={message_type}|49={self.sender}|56=VISTULA|34={self.number}|52={stamp}|{body}"
        )
        message = f"8=FIX.4.4|9={len(content)}|{content}".replace("|", "\x01").encode()
        return message + b"10=%03d\x01" % (sum(message) % 256)

    def frame_orders(self, orders):
        return [self.frame("D", order_body(f"O{self.number}", each)) for each in orders]

    def send(self, message_type, body):
        self.socket.sendall(self.frame(message_type, body))

    def receive(self):
        data = self.read()
        self.reports += data.count(_REPORT)
        return data

    def read(self):
        """Whole messages only."""
        data = self.socket.recv(1 << 16)
        if not data:
            raise SystemExit(f"the server dropped {self.sender}")
        data = self._rest + data
        end = data.rfind(b"\x0110=", 0, len(data) - 4)
        end = end + 8 if end >= 0 else 0
        data, self._rest = data[:end], data[end:]
        return data

    def drain(self):
        """All that comes up to the answer to a TestRequest."""
        self.send("1", "112=DONE|")
        pieces = [self.receive()]
        while _LAST_ANSWER not in pieces[-1]:
            pieces.append(self.receive())
        return b"".join(pieces)


@dataclass
class Result:
    requests: int
    seconds: float = 0
    generator_share: float = 0  # of one core
    server_seconds: float = 0  # for which it ran on a core
    waits: list = field(default_factory=list)  # for each read; with one in flight, round trips

    @property
    def rate(self):
        return self.requests / self.seconds


class Flow:
    """Keeps so many of a session's messages unanswered."""

    def __init__(self, session, messages, in_flight, changes=False):
        self.session, self.messages, self._in_flight = session, messages, in_flight
        self._marks = _ANSWERED if changes else _ACKNOWLEDGED
        self._sent = self.answered = 0

    def top_up(self):
        end = min(self.answered + self._in_flight, len(self.messages))
        if end > self._sent:
            self.session.socket.sendall(b"".join(self.messages[self._sent : end]))
            self._sent = end

    def take(self):
        data = self.session.receive()
        if b"\x01150=8\x01" in data or b"\x0135=3\x01" in data:
            cause = data.partition(b"\x0158=")[2].partition(b"\x01")[0]
            raise SystemExit(f"a message was refused: {cause.decode()}")
        for mark in self._marks:
            self.answered += data.count(mark)


class CountedFlow(Flow):
    """Knows how many reports each message is due, so it reads only the last MsgSeqNum(34) of what
    arrives. The reports are checked when the time has been taken."""

    def __init__(self, session, messages, in_flight, reports):
        super().__init__(session, messages, in_flight)
        self._last_numbers = list(accumulate(reports, initial=1))[1:]  # after the Logon's
        self._received = []

    def take(self):
        try:
            data = self.session.read()
        except OSError:  # fewer came than were due
            self.check()
            raise
        self._received.append(data)
        if (start := data.rfind(b"\x0134=") + 4) >= 4:
            number = int(data[start : data.index(b"\x01", start)])
            self.answered = bisect_right(self._last_numbers, number)

    def check(self):
        data, due = b"".join(self._received), self._last_numbers[-1] - 1
        if b"\x0158=" in data:
            cause = data.partition(b"\x0158=")[2].partition(b"\x01")[0]
            raise SystemExit(f"a message was refused: {cause.decode()}")
        if (came := data.count(_REPORT) + self.session.reports) != due:
            raise SystemExit(f"{came} reports came, and {due} were due")


def run(flows, listeners=()):
    """Until every message is answered. What listeners are sent is read and thrown away."""
    result = Result(sum(len(each.messages) for each in flows))
    started, cpu = time.perf_counter(), time.process_time()
    if len(flows) == 1 and not listeners:
        _run_one(flows[0], result.waits)
    else:
        _run_many(flows, listeners)
    for flow in flows:
        flow.session.drain()
        if flow.answered != len(flow.messages):
            raise SystemExit(f"{len(flow.messages)} requests got {flow.answered} answers")
    result.seconds = time.perf_counter() - started
    result.generator_share = (time.process_time() - cpu) / result.seconds
    return result


def _run_one(flow, waits):
    clock = time.perf_counter
    while flow.answered < len(flow.messages):
        before = clock()
        flow.top_up()
        flow.take()
        waits.append(clock() - before)


def _run_many(flows, listeners):
    by_socket = {each.session.socket.fileno(): each for each in flows}
    quiet = {each.socket.fileno(): each.socket for each in listeners}
    unanswered, buffer = sum(len(each.messages) for each in flows), bytearray(1 << 20)
    with select.epoll() as poll:
        for number in (*by_socket, *quiet):
            poll.register(number, select.EPOLLIN)
        for flow in flows:
            flow.top_up()
        while unanswered > 0:
            if not (ready := poll.poll(_PATIENCE_SECONDS)):
                raise SystemExit("the server has stopped answering")
            for number, _ in ready:
                if (flow := by_socket.get(number)) is not None:
                    unanswered += flow.answered
                    flow.take()
                    unanswered -= flow.answered
                    flow.top_up()
                elif not quiet[number].recv_into(buffer):
                    raise SystemExit("the server dropped a listener")
