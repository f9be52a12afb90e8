"""How long a member waits while a large venue answers HTTP, takes an upload, or closes.

One member holds the orders. Another enters and cancels an order all the while, on the instrument
that has most of them, and times each answer.
"""

import json
import socket
import sys
import threading
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress

from bench import servers
from bench.load import Flow, Session, run
from bench.mixes import apart, matched, order_body

_PIECE = 50_000
_DAY = "2027-01-05"
_ORDER = {"symbol": "S0", "side": "buy", "quantity": 1, "price": "90"}


class _Prober(threading.Thread):
    def __init__(self, server):
        super().__init__(daemon=True)
        self.longest, self.answers = 0.0, 0
        self._session = Session(server.port, "PROBE")

    def run(self):
        session = self._session
        with suppress(OSError, SystemExit):  # the venue has been stopped
            while True:
                name = f"P{session.number}"
                if b"\x01150=0\x01" in self._ask("D", order_body(name, (True, 8_900, 1), "S0")):
                    self._ask("F", f"41={name}|11=C{name}|55=S0|54=1|60=20270105-09:00:00|")
                time.sleep(0.005)

    def _ask(self, message_type, body):
        name = body.partition("11=")[2].partition("|")[0]
        started = time.perf_counter()
        self._session.send(message_type, body)
        while f"\x0111={name}\x01".encode() not in (answer := self._session.receive()):
            pass
        self.longest = max(self.longest, time.perf_counter() - started)
        self.answers += 1
        return answer


class _Trial:
    def __init__(self, server, session):
        self.server, self.session, self.rows = server, session, []
        self._prober = _Prober(server)
        self._prober.start()

    @contextmanager
    def measure(self, name):
        self._prober.longest, started = 0.0, time.perf_counter()
        self.server.take_longest_turn()
        yield
        seconds, answers = time.perf_counter() - started, self._prober.answers
        while self._prober.answers < answers + 2:  # one of them may have waited all along
            if not self._prober.is_alive():
                raise SystemExit("the venue dropped the member who waits")
            time.sleep(0.01)
        row = (self._prober.longest, self.server.take_longest_turn())
        self.rows.append(row)
        print(f"  {row[0] * 1e3:7.0f} {row[1] * 1e3:7.0f} {seconds:8.1f}  {name}", flush=True)

    def http(self, path, body=None, status=200, name=None):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        url = f"http://127.0.0.1:{self.server.http_port}{path}"
        request = urllib.request.Request(url, data, {"content-type": "application/json"})
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with self.measure(name or f"{request.get_method()} {path}"):
            try:
                response = opener.open(request)
            except urllib.error.HTTPError as error:
                response = error
            with response:
                first = response.read(1 << 16)
                while response.read(1 << 16):
                    pass
        if response.status != status:
            raise SystemExit(f"{path} gave {response.status}: {first[:300]}")

    @contextmanager
    def reading(self):
        """The member with the orders reads what it is sent."""

        def read():
            tail = b""
            while b"\x01112=READ\x01" not in tail:
                with suppress(BlockingIOError):
                    tail = tail[-20:] + (self.session.socket.recv(1 << 16) or b"\x01112=READ\x01")

        reader = threading.Thread(target=read, daemon=True)
        reader.start()
        yield
        self.session.send("1", "112=READ|")
        reader.join()


def stalls(root, options):
    sys.setswitchinterval(0.0005)
    orders, symbols = 5 * options.orders, [f"S{n}" for n in range(max(options.orders // 40, 2))]
    text = servers.venue_file(symbols=symbols, sessions=("LOAD", "PROBE"))
    for name, used in (("spread", symbols), ("on one instrument", symbols[:1])):
        with servers.venue(root, text, pinned=False, timed=True) as server:
            session = Session(server.port)
            _enter(session, matched(orders // 10) + apart(orders - orders // 10, 1), used)
            print(
                f"  {orders:,} orders {name}, a tenth of them traded; {len(symbols):,} instruments"
            )
            print("  wait ms turn ms  seconds", flush=True)
            trial = _Trial(server, session)
            _read_everything(trial)
            _change_things(trial)
            _follow_a_stream(trial)
            _end_the_day(trial)
            wait, turn = (max(column) * 1e3 for column in zip(*trial.rows, strict=True))
            print(f"  {wait:7.0f} {turn:7.0f}           the longest")


def _enter(session, orders, symbols):
    for start in range(0, len(orders), _PIECE):
        frames = [
            session.frame("D", order_body(f"O{n}", order, symbols[n // 2 % len(symbols)]))
            for n, order in enumerate(orders[start : start + _PIECE], start)
        ]
        run([Flow(session, frames, 100)])


def _read_everything(trial):
    for path in (
        *("/", "/openapi.json", "/metrics", "/api/sessions", "/api/news", "/api/cancellations"),
        *("/api/instruments", "/api/instruments/S0", "/api/instruments/S0/prices?points=5000"),
        *("/api/orders?limit=10000", "/api/orders?member=NOBODY", "/api/trades?limit=10000"),
        *("/api/trades?member=NOBODY", "/api/messages?limit=10000", "/api/records"),
        *("/api/orders/1/history", "/api/orders/histories?client_order_id=NONE"),
        *(f"/api/records/{_DAY}/{name}.csv" for name in ("orders", "contract-notes")),
    ):
        trial.http(path)
    trial.http("/api/" + "x" * 60_000, status=404, name="GET an unknown path of 60,000 bytes")
    with trial.measure("OrderMassStatusRequest"), trial.reading():
        trial.session.send("AF", "584=ALL|585=7|")


def _change_things(trial):
    rows = (b"%d,%X\n" % (number, number) for number in range(1_150_000))
    codes = b"short_code,long_code\n" + b"".join(rows)
    trial.http("/api/members/LOAD/long-codes", codes, name="POST 16 MB of long codes")
    body = {"order_ids": ["x"] * 200_000}
    trial.http("/api/orders/cancel", body, 422, name="POST 1 MB of bad values")
    trial.http("/api/members/NOBODY/kill", {}, 404)
    trial.http("/api/orders", _ORDER)
    trial.http("/api/sessions", {"comp_id": "NEW", "password": "secret"})
    listing = {"symbol": "NEW", "market": "globalconnect", "reference_price": "1", "tick": "0.01"}
    trial.http("/api/instruments", listing)
    trial.http("/api/bots", {"flow": False})
    trial.http("/api/markets/globalconnect/collar-width", {"percent": "30"})
    trial.http("/api/orders/cancel", {"member": "COUNTERPARTY"})
    with trial.reading():
        trial.http("/api/trades/1/cancel", {})


def _follow_a_stream(trial):
    with socket.create_connection(("127.0.0.1", trial.server.http_port), timeout=120) as stream:
        with trial.measure("GET /api/stream, its first pictures"):
            stream.sendall(b"GET /api/stream HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
            tail = b""
            while b'"symbol":"NEW"' not in tail:
                tail = tail[-20:] + stream.recv(1 << 16)
        with_stream = trial.server.processor_share(3)
    without = trial.server.processor_share(3)
    print(f"  the venue uses {with_stream:.1%} of a core with that stream, {without:.1%} without")


def _end_the_day(trial):
    with trial.reading():
        for moment, name in (
            (f"{_DAY}T18:00:00", "the close, with its records and snapshot"),
            ("2027-01-07T10:00:00", "midnight, and the next opening"),
        ):
            trial.http("/api/clock", {"time": moment}, name=name)
    trial.http(f"/api/records/{_DAY}/orders.csv?member=LOAD")
