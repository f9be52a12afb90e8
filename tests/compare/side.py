"""One of the two venues, with its clients. It performs a step and collects all that this caused.

First the session that acted waits for its barrier. Then the bots get their turns, which the
venue's timer would otherwise give them at a moment of its own. Then every session waits for a
barrier. So nothing is left over for the next step, and no answer depends on who was quicker.
"""

import json
from collections import defaultdict

from tests.compare.fix_connection import FixConnection
from tests.compare.http_connection import HttpConnection
from tests.compare.masks import mask_fix, mask_http
from tests.compare.steps import Disconnect, Request, Send, Start, Stop

HTTP = "HTTP"
_BOT_TURNS = 3  # a fill by the counterparty may trigger a stop, which it fills in its next turn
_STAND_STILL = Request("POST", "/api/clock/advance", body=b'{"seconds":0}')


class Side:
    def __init__(self, name, process):
        self.name = name
        self.process = process
        self.answers = {}  # to the last step: a list of texts for each channel
        self._connections = {}
        self._http = None
        self._fix_port = 0

    def perform(self, step, now):
        """Yields wherever the venue is at work, so that the other side can be served meanwhile."""
        self.answers = defaultdict(list)
        match step:
            case Send():
                yield from self._send(step, now)
            case Request():
                yield from self._request(step)
            case Disconnect():
                if step.session in self._connections:
                    self._connections[step.session].hang_up()
                    self._read(step.session, until_closed=True)
                yield from self._settle()
            case Start():
                self.process.start(step.venue_file)
                yield
                self._fix_port, http_port = self.process.ports()
                self._http = HttpConnection(http_port)
                yield from self._settle()
            case Stop():
                yield from self._stop(step)

    def close(self):
        self.process.kill()
        for each in filter(None, [self._http, *self._connections.values()]):
            each.close()

    def _send(self, step, now):
        name = step.session + " again" * step.second_connection
        if name not in self._connections:
            number = step.first_number or self._expected_number(step.session)
            self._connections[name] = FixConnection(self._fix_port, step.session, number)
        connection = self._connections[name]
        text = connection.encode(step.messages, now) + connection.barrier()
        if step.split_at:
            connection.write(text[: step.split_at])
            yield from self._call(_STAND_STILL)
        connection.write(text[step.split_at :])
        yield
        self._read(name)
        yield from self._settle(bots=step.stirs_bots or not connection.is_open)

    def _request(self, step):
        response = yield from self._call(step)
        self.answers[HTTP] = mask_http(step.path, *response)
        if step.method == "GET" or not step.barrier:
            return
        if (connection := self._connections.get(step.session)) is not None:
            if not step.logs_out:
                connection.number = self._expected_number(step.session)
                connection.write("".join(connection.barrier() for _ in range(step.spoils + 1)))
            yield
            self._read(step.session, until_closed=step.logs_out)
        yield from self._settle()

    def _stop(self, step):
        self._http.close()
        if step.kill:
            self.process.kill()
        else:
            self.process.terminate()
        for name in list(self._connections):
            self._read(name, until_closed=True)
        yield
        self.answers["exit status"] = [str(self.process.wait())]
        records = self.process.data / "records"
        for path in records.rglob("*.csv"):
            text = path.read_bytes().decode("latin-1")
            self.answers[f"file {path.relative_to(records)}"] = text.split("\n")

    def _settle(self, *, bots=True):
        for _ in range(_BOT_TURNS * bots):
            yield from self._call(_STAND_STILL)
        for connection in self._connections.values():
            connection.write(connection.barrier())
        yield
        for name in list(self._connections):
            self._read(name)

    def _call(self, request):
        self._http.ask(request)
        yield
        return self._http.read()

    def _expected_number(self, session):
        self._http.ask(Request("GET", "/api/sessions/{}", (session,)))
        return json.loads(self._http.read()[2]).get("next_in", 1)

    def _read(self, name, *, until_closed=False):
        connection = self._connections[name]
        self.answers[f"FIX {name}"] += map(mask_fix, connection.read(until_closed=until_closed))
        if not connection.is_open:
            del self._connections[name]
