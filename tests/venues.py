"""Venues for tests: one in this process with no sockets, and one served by `vistula serve`."""

import asyncio
import json
import signal
import subprocess
import time
import urllib.error
import urllib.request
from dataclasses import replace
from functools import cache

from tests.fix_client import Client, Socket
from tests.forks import COMMAND, in_a_fork
from vistula.api.access import access_for
from vistula.api.app import create_app
from vistula.runtime.simulator import Simulator
from vistula.settings.loading import load_config

ACME = """
[[instrument]]
symbol = "ACME"
isin = "US0378331005"
market = "globalconnect"
class = "share"
reference_price = "10.00"
tick = "0.01"
"""


def venue_file(start="10:00", venue="", brk1="", more="", instruments=ACME):
    """Two brokers, BRK1's second session and drop copy, and a market data session."""
    return f"""
[venue]
{venue}
[clock]
mode = "manual"
start = {start if "T" in start else f"2027-01-05T{start}"}:00
[[session]]
comp_id = "BRK1"
{brk1}
[[session]]
comp_id = "BRK2"
[[session]]
comp_id = "BRK1B"
member = "BRK1"
[[session]]
comp_id = "DROP1"
member = "BRK1"
role = "drop-copy"
[[session]]
comp_id = "MD"
role = "market-data"
{more}
{instruments}"""


def many_instruments(count):
    """ACME, and so many more from S0 on."""
    table = ACME.replace('isin = "US0378331005"', "")
    return ACME + "".join(table.replace("ACME", f"S{number}") for number in range(count))


def rest_orders(client, count, side=1, price="10", extra=""):
    frames = (client.frame(client.order_text(side, 1, price, extra)) for _ in range(count))
    client.wire.write(b"".join(frames))
    return client.take()


class Venue:
    """What both kinds offer."""

    def log_on(self, sender, extra="", **keys):
        return self.connect(sender, **keys).log_on(extra)

    def get(self, path):
        status, body = self.http("GET", path)
        assert status == 200, body
        return body

    def post(self, path, body=None):
        status, answer = self.http("POST", path, body)
        assert status in (200, 201), answer
        return answer

    def at(self, moment):
        day = "" if "T" in moment else self.get("/api/clock")["time"][:11]
        self.post("/api/clock", {"time": day + moment})

    def book(self, symbol="ACME"):
        view = self.get(f"/api/instruments/{symbol}")
        return [
            [(each["price"], each["quantity"]) for each in view[side]] for side in ("bids", "asks")
        ]


def _decoded(body, content_type):
    return json.loads(body) if "json" in content_type else body


class Wire:
    """Stands in for a socket: the venue's end is `link`."""

    def __init__(self, rig):
        self._rig, self._received, self._closed = rig, b"", False
        self.link = _Link(self)
        rig.port.opened(self.link)

    def write(self, data):
        if not self._closed:
            self._rig.port.received(self.link, data)
            self._rig.port.answer()
        self._rig.settle()

    def read(self):
        data, self._received = self._received, b""
        return None if self._closed and not data else data

    def hang_up(self):
        self._closed = True
        self._rig.port.lost(self.link, "the connection was lost")
        self._rig.settle()


class _Link:
    peer = "test"

    def __init__(self, wire):
        self._wire = wire

    def write(self, data):
        self._wire._received += data

    def stream(self, pieces):
        self.write(b"".join(pieces))

    def write_paced(self, data, stored):
        self.write(data)

    def pause_reading(self):
        pass

    resume_reading = pause_reading

    def close(self):
        self._wire._closed = True

    abort = close

    def check_backlog(self, now):
        pass


@cache
def _application(access):
    """Building one takes longer than most tests do."""
    return create_app(None, access, 0, lambda: False)


class Rig(Venue):
    """The session layer's clock stands still until `wait` moves it."""

    loopback = True
    works = True  # off, long work goes on only when a test calls `simulator.work`

    def __init__(self, directory, text):
        self.directory, self.data, self._steady = directory, directory / "data", 0.0
        self.start(text)

    def start(self, text=None):
        """Called on a running rig, this is a crash and a restart."""
        if text is not None:
            (self.directory / "venue.toml").write_text(text, "utf-8")
        self.config = load_config(self.directory / "venue.toml")
        self.simulator = Simulator(self.config, self.data, lambda: self._steady)
        self.sequencer, self.port = self.simulator.sequencer, self.simulator.port
        self.simulator.tick()
        self.settle()

    def restart(self, text=None):
        self.sequencer.finish()
        self.start(text)

    def connect(self, sender, **keys):
        return Client(Wire(self), sender, **keys)

    def wait(self, seconds):
        for _ in range(round(seconds * 8)):
            self._steady += 1 / 8
            self.simulator.tick()
            self.settle()

    def settle(self):
        while self.works and self.simulator.has_work:
            self.simulator.work()
        self.raise_failure()
        if self.port.peers.held:  # whatever waits only because a turn ran out
            self.port.take_held_input()
        self.raise_failure()

    def raise_failure(self):
        if self.sequencer.failure is not None:
            raise self.sequencer.failure

    @property
    def _app(self):
        access = access_for(self.config, loopback=self.loopback)
        guard = _application(
            replace(access, token=access.token and "token") if access.token_is_new else access
        )
        guard._app.state.simulator = self.simulator
        return guard

    def http(self, method, path, body=None, headers=None):
        payload = (
            body if isinstance(body, bytes) else b"" if body is None else json.dumps(body).encode()
        )
        headers = {"host": "127.0.0.1:8080", "content-type": "application/json", **(headers or {})}
        path, _, query = path.partition("?")
        scope = {"type": "http", "method": method, "path": path, "query_string": query.encode()}
        scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
        sent = []
        self.settle()

        async def receive():
            return {"type": "http.request", "body": payload}

        async def send(message):
            sent.append(message)

        async def serve():
            request = asyncio.create_task(self._app(scope, receive, send))
            await asyncio.sleep(0)
            while not request.done():
                if self.works:
                    self.simulator.work()
                await asyncio.sleep(0 if self.simulator.has_work else 0.001)
            await request

        asyncio.run(serve())
        self.settle()
        content_type = dict(sent[0]["headers"]).get(b"content-type", b"").decode()
        answer = b"".join(each.get("body", b"") for each in sent[1:])
        return sent[0]["status"], _decoded(answer, content_type)


def eventually(condition):
    """For what another process does in its own time."""
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.01)
    raise AssertionError("it did not happen within a minute")


def vistula(*arguments, **keys):
    command = [*COMMAND, *map(str, arguments)]
    keys = in_a_fork(command, keys)
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **keys)


class Served(Venue):
    def __init__(self, directory, text, command=COMMAND, **keys):
        self.directory, self.data, self._command = directory, directory / "data", command
        self.fix_port = self.http_port = 0
        self._options = []
        if text is not None:
            (directory / "venue.toml").write_text(text, "utf-8")
            self._options = ["--config", "venue.toml"]
        self._sockets = []
        self.start(**keys)

    def start(self, **keys):
        """On the same ports as before."""
        ports = ["--fix-port", str(self.fix_port), "--http-port", str(self.http_port)]
        command = [*self._command, "serve", "--data", "data", *self._options, *ports]
        with (self.directory / "log").open("a") as log:
            self.process = subprocess.Popen(
                command,
                cwd=self.directory,
                text=True,
                **{"stdout": subprocess.PIPE, "stderr": log, **in_a_fork(command, keys)},
            )
        self.ready = self.process.stdout.readline()
        assert self.ready, self.log
        self.fix_port, self.http_port = (int(each.split(":")[1]) for each in self.ready.split()[1:])

    @property
    def log(self):
        return (self.directory / "log").read_text()

    def stop(self, how=signal.SIGTERM):
        """Gives the exit status."""
        self.process.send_signal(how)
        self.process.communicate(timeout=30)
        return self.process.returncode

    def close(self):
        if self.process.returncode is None:
            self.stop(signal.SIGKILL)
        for each in self._sockets:
            each.hang_up()

    def connect(self, sender, tls=None, **keys):
        self._sockets.append(Socket(self.fix_port, tls))
        return Client(self._sockets[-1], sender, **keys)

    def http(self, method, path, body=None, headers=None):
        request = urllib.request.Request(
            f"http://127.0.0.1:{self.http_port}{path}",
            body if body is None or isinstance(body, bytes) else json.dumps(body).encode(),
            {"content-type": "application/json", **(headers or {})},
            method=method,
        )
        try:
            response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                request, timeout=60
            )
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return response.status, _decoded(
                response.read(), response.headers["content-type"] or ""
            )
