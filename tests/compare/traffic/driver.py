"""What every episode works with: the seeded choices, the steps, and what the answers have shown."""

import json
from datetime import UTC, datetime, timedelta
from itertools import count
from random import Random
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from tests.compare import wire
from tests.compare.fix_connection import CLOSED
from tests.compare.side import HTTP
from tests.compare.steps import Request, Send
from tests.compare.traffic.instrument import Instrument

TRADERS = ("BRK1", "BRK1", "BRK1B", "BRK2", "BRK2", "BRK2", "BRK3", "BRK4")
SESSIONS = ("BRK1", "BRK1B", "BRK2", "BRK3", "BRK4", "DROP1", "CLEAR", "MD1")
MEMBERS = ("BRK1", "BRK2", "BRK3", "BRK4")
MARKETS = ("globalconnect", "newconnect", "bondspot", "tge-rtpm")
SERVED = ("FILLED", "TWICE", "SHORT")  # by the counterparty bot, in the venue file
_WARSAW = ZoneInfo("Europe/Warsaw")


class Driver:
    def __init__(self, comparison, seed):
        self.random = Random(seed)
        self.pick = self.random.choice
        self.online = set()
        self.served = set(SERVED)
        self.last_number = {}  # that each session was sent
        self.reports = {}  # the latest on each live order, with its session
        self.finished = []  # the same, of orders that have ended
        self.now = datetime.min
        self._comparison = comparison
        self._ids = count(1)
        self._decks = {}

    def deal(self, purpose, options):
        """As `pick`, but each option has its turn before any has a second."""
        deck = self._decks.setdefault((purpose, len(options)), [])
        if not deck:
            deck += self.random.sample(range(len(options)), len(options))
        return options[deck.pop()]

    def chance(self, probability):
        return self.random.random() < probability

    def maybe(self, probability, *fields):
        return list(fields) if self.chance(probability) else []

    def some(self, **keys):
        return {key: value for key, value in keys.items() if self.chance(0.5)}

    def new_id(self):
        form = self.pick(("C%d",) * 20 + ("=%d+1", "00%d", "\xc5\xbc\xf3 %d", 'a,"%d"', "%dE5"))
        return form % next(self._ids)

    def day(self, ahead=0):
        """So many weekdays on."""
        day = self.now.date()
        for _ in range(ahead):
            day += timedelta(days={4: 3, 5: 2}.get(day.weekday(), 1))
        return day

    def local(self, seconds=0):
        return (self.now + timedelta(seconds=seconds)).isoformat()

    def utc(self, seconds=0):
        instant = self.now.replace(tzinfo=_WARSAW).astimezone(UTC) + timedelta(seconds=seconds)
        return f"{instant:%Y%m%d-%H:%M:%S}"

    def perform(self, step):
        answers = self._comparison.perform(step)
        for channel, texts in answers.items():
            if channel.startswith("FIX"):
                for raw in texts:
                    self._learn(channel.removeprefix("FIX "), raw)
        return answers

    def write(self, session, *messages, **keys):
        """Gives what that session was sent."""
        if session not in self.online:
            return []
        stirring = {"35=q", *(f"55={each}" for each in self.served)}
        stirs = any(not stirring.isdisjoint(each.fields) for each in messages)
        stirs |= len(self.served) > len(SERVED)  # the further one may be named by its ISIN
        return self.perform(Send(session, messages, stirs_bots=stirs, **keys))[f"FIX {session}"]

    def send(self, session, kind, body=(), header=()):
        return self.write(session, wire.message(session, kind, body, header))

    def get(self, route, *arguments, **query):
        return self.request(Request("GET", f"/api{route}", arguments, urlencode(query)))

    def post(self, route, *arguments, **body):
        return self.request(self.posting(route, arguments, body))

    def posting(self, route, arguments, body, **keys):
        data = json.dumps(body, default=str).encode()
        return Request("POST", f"/api{route}", arguments, body=data, **keys)

    def request(self, request):
        """Gives the JSON of a good answer."""
        status, headers, body = self.perform(request)[HTTP]
        if not status.startswith("2") or "application/json" not in headers:
            return None
        answer = json.loads(body.replace(":*", ":0").encode("latin-1"))
        if isinstance(answer, dict) and {"time", "mode"} <= answer.keys():
            self.now = datetime.fromisoformat(answer["time"])
        return answer

    def wait(self, seconds):
        if self.now.hour < 20:  # only `days` takes the clock past midnight
            self.post("/clock/advance", seconds=seconds)

    def look(self, symbol):
        view = self.get("/instruments/{}", symbol, depth=self.pick((1, 5, 50)))
        return view and Instrument(view, self.random)

    def live(self, symbol):
        return [each for each in self.reports.values() if f"\x0155={symbol}\x01" in each[1]]

    def _learn(self, session, raw):
        kind = wire.value(raw, 35)
        if raw.endswith(CLOSED):
            self.online.discard(session)
        elif kind and "\x0143=Y\x01" not in raw:
            self.last_number[session] = int(wire.value(raw, 34))
        if kind == "A":
            self.online.add(session)
        elif kind in ("8", "9") and (order := wire.value(raw, 37)) != "NONE":
            if wire.value(raw, 39) in ("2", "4", "C"):
                if order in self.reports:
                    self.finished.append(self.reports.pop(order))
            elif kind == "8" and wire.value(raw, 150) != "I" and "\x0143=Y\x01" not in raw:
                self.reports[order] = session, raw
        elif kind == "9":
            unknown = f"\x0111={wire.value(raw, 41)}\x01"
            self.reports = {k: each for k, each in self.reports.items() if unknown not in each[1]}
