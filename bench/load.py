"""A FIX load generator, lean enough not to be what is measured."""

import random
import socket
import time
from collections import defaultdict, deque
from dataclasses import dataclass

ACKNOWLEDGED = b"\x01150=0\x01"
REPORT = b"\x0135=8\x01"
_LAST_ANSWER = b"\x01112=DONE\x01"


def frame(sender: str, number: int, message_type: str, body: str) -> bytes:
    stamp = time.strftime("%Y%m%d-%H:%M:%S.000", time.gmtime())
    content = f"35={message_type}|49={sender}|56=VISTULA|34={number}|52={stamp}|{body}"
    message = f"8=FIX.4.4|9={len(content)}|{content}".replace("|", "\x01").encode()
    return message + b"10=%03d\x01" % (sum(message) % 256)


def simple_mix(count: int, seed: int) -> list[tuple[bool, int, int]]:
    """Day limit orders as (is a buy, price in cents, quantity), on 11 prices a tick apart."""
    chance = random.Random(seed)
    return [
        (chance.random() < 0.5, 10_000 + chance.randint(-5, 5), 100 * chance.randint(1, 5))
        for _ in range(count)
    ]


def order_body(client_id: str, order: tuple[bool, int, int], symbol: str = "ACME") -> str:
    is_buy, cents, quantity = order
    return (
        f"11={client_id}|55={symbol}|54={1 if is_buy else 2}|60=20270105-09:00:00.000|"
        f"38={quantity}|40=2|44={cents // 100}.{cents % 100:02}|59=0|"
    )


def count_trades(orders: list[tuple[bool, int, int]]) -> int:
    """By price and time, worked out here so that the venue's reports can be counted against it."""
    queues = {True: defaultdict(deque), False: defaultdict(deque)}
    trades = 0
    for is_buy, cents, quantity in orders:
        other = queues[not is_buy]
        for price in sorted(other, reverse=not is_buy):
            queue = other[price]
            while quantity and queue and (price <= cents if is_buy else price >= cents):
                taken = min(quantity, queue[0])
                quantity, queue[0], trades = quantity - taken, queue[0] - taken, trades + 1
                if not queue[0]:
                    queue.popleft()
        if quantity:
            queues[is_buy][cents].append(quantity)
    return trades


@dataclass
class Result:
    seconds: float
    reports: int
    round_trips: list[float]
    generator_share: float  # of one core


class Session:
    def __init__(self, port: int, sender: str) -> None:
        self.sender = sender
        self.number = 0
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(self.frame("A", "98=0|108=0|141=Y|"))
        if b"\x0135=A\x01" not in self.receive():
            raise SystemExit(f"{sender} could not log on")

    def frame(self, message_type: str, body: str) -> bytes:
        self.number += 1
        return frame(self.sender, self.number, message_type, body)

    def receive(self) -> bytes:
        """Whole messages only."""
        data = self.socket.recv(1 << 20)
        while data and (data[-8:-4] != b"\x0110=" or data[-1] != 1):
            data += self.socket.recv(1 << 20) or b"\x0110=000\x01"
        if not data:
            raise SystemExit(f"the server dropped {self.sender}")
        return data

    def drain(self) -> int:
        """Counts the reports that come before the answer to a TestRequest."""
        self.socket.sendall(self.frame("1", "112=DONE|"))
        reports, data = 0, b""
        while _LAST_ANSWER not in data:
            data = self.receive()
            reports += data.count(REPORT)
        return reports

    def run(self, messages: list[bytes], in_flight: int) -> Result:
        """Keeps so many orders unacknowledged."""
        sent = answered = reports = 0
        round_trips = []
        started, cpu = time.perf_counter(), time.process_time()
        while answered < len(messages):
            room = min(in_flight - (sent - answered), len(messages) - sent)
            before = time.perf_counter()
            if room:
                self.socket.sendall(b"".join(messages[sent : sent + room]))
                sent += room
            data = self.receive()
            round_trips.append(time.perf_counter() - before)
            if b"\x01150=8\x01" in data or b"\x0135=3\x01" in data:
                raise SystemExit(f"a message was refused: {data[:600]!r}")
            answered += data.count(ACKNOWLEDGED)
            reports += data.count(REPORT)
        reports += self.drain()
        seconds = time.perf_counter() - started
        return Result(seconds, reports, round_trips, (time.process_time() - cpu) / seconds)
