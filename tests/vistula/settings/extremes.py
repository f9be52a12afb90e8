"""Whatever a file, an edit or a request is allowed to say can be run and stored.

A seed gives a venue file and rulebook files with extreme values, and then a life of extreme
requests, trades, closes, edits and restarts. Each is either refused with a cause, or carried out.
For a long run: `python -m tests.vistula.settings.extremes FIRST_SEED COUNT`.
"""

import json
import re
import sys
import tomllib
import traceback
from copy import deepcopy
from datetime import date, datetime, timedelta
from functools import cache, partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import structlog
from pydantic import ValidationError

from engine.rulebook.calendar import in_warsaw
from tests.venues import Rig
from tests.vistula.settings.extreme_values import DECIMAL, Values, resolve, toml
from vistula.errors import ConfigError
from vistula.settings import bundled
from vistula.settings.loading import load_config
from vistula.settings.rulebook_file import RulebookFile
from vistula.settings.venue_file import VenueFile
from vistula.storage.inspection import replay_directory

BOND = {"class": "bond", "nominal": "1000", "coupon_percent": "5", "interest_from": "2011-01-03"}
INSTRUMENTS = [
    {"symbol": "GC", "market": "globalconnect"},
    {"symbol": "NC", "market": "newconnect"},
    {"symbol": "DEBT", "market": "newconnect", **BOND},
    {"symbol": "BS", "market": "bondspot", **BOND},
    {"symbol": "F-OZE_11-{year}", "market": "tge-rtpm"},
]
MEMBERS = ["BRK1", "BRK2"]
STARTS = ["2027-01-05T10:00"] * 4 + ["2011-01-04T08:00", "2098-12-30T10:00", "2027-03-26T16:50"]
SYSTEMS = ["continuous", "single-price-twice", "single-price-weekly"]
ACTIONS = {
    "rights": ("old_shares", "new_shares", "issue_price"),
    "split": ("old_shares", "new_shares"),
    "reverse-split": ("old_shares", "new_shares"),
    "cash-dividend": ("dividend",),
    "stock-dividend": ("old_shares", "new_shares"),
    "spin-off": ("factor",),
    "bonus-shares": ("old_shares", "new_shares", "resumes"),
    "tick-change": ("tick",),
    "trading-system": ("trading_system",),
    "early-redemption": ("redeemed",),
    "delisting": (),
}
LONGEST_JUMP = timedelta(days=40)  # longer ones are allowed, but take long

schema_of = cache(lambda model: model.model_json_schema())


def _fits(model, document):
    try:
        model.model_validate(document)
    except ValidationError:
        return False
    return True


class Life:
    def __init__(self, seed, directory):
        self.story, self.carried_out = [], set()
        self._random, self._directory, self._rig = Random(seed), directory, None
        self._start = self._random.choice(STARTS)
        market = self._random.choice(INSTRUMENTS)["market"]
        chosen = [each for each in INSTRUMENTS if each["market"] == market]
        chosen += [self._random.choice([each for each in INSTRUMENTS if each not in chosen])]
        instruments = [
            {
                **each,
                "symbol": each["symbol"].format(year=self._start[2:4]),
                "market": "own.toml" if each["market"] == market else each["market"],
                "reference_price": self._random.choice(["100", "100", "0.01", "1000000"]),
            }
            for each in chosen
        ]
        self._symbols = [each["symbol"] for each in instruments]
        maker = {"presence_percent": "50", "max_spread_percent": "2", "symbol": self._symbols[0]}
        self._files = {
            "own.toml": tomllib.loads(bundled.markets()[market].read_text("utf-8")),
            "venue.toml": {
                "venue": {"chairman": self._random.choice(["auto", "manual"])},
                "clock": {"mode": "manual", "start": self._start},
                "session": [{"comp_id": each} for each in MEMBERS],
                "instrument": instruments,
                "market_maker": [{"member": "BRK1", **maker}],
                "bot": [{"kind": each} for each in ("market-maker", "flow", "counterparty")][
                    : self._random.choice([0, 0, 0, 1, 3])
                ],
            },
        }
        classes = self._files["own.toml"]["classes"]  # changes to unused ones would be wasted
        for name in list(classes)[1:]:
            if name != "bond":
                del classes[name]
        self._known = {
            "symbol": self._symbols,
            "market": ["own.toml", "own", *bundled.markets()],
            "class": ["share", "bond", "etf", "subscription-right", "future"],
            "currency": ["PLN", "EUR"],
            "trading_system": SYSTEMS,
            "price": ["100", "101", "0.01", "1000000", *DECIMAL[:8]],
            **dict.fromkeys(("member", "comp_id", "session", "intermediary"), MEMBERS),
            **{key: [1, 1, 1, 2, 3] for key in ("id", "order_id")},
        }
        self._values = Values(self._random, self._known, lambda: self._now().date())

    def live(self, steps):
        """Gives the verdict of a replay."""
        self._save()
        self._edit(self._random.choice([0, steps // 4, steps, 2 * steps]))
        self._rig = Rig(self._directory, None)
        self._api = self._rig.get("/openapi.json")
        self._subscribe()
        doings = [self._post, self._trade, self._schedule_action, self._move, self._restart]
        doings += [self._follow_procedure]
        weights = self._random.choice(
            [(12, 4, 2, 2, 1, 1), (20, 3, 1, 1, 0, 3), (4, 4, 5, 2, 3, 1)]
        )
        for doing in self._random.choices(doings, weights, k=steps):
            doing()
        for _ in range(2):
            self._trade()
            self._request("POST", "/api/clock/advance", {"seconds": 2 * 86_400})
            self._look()
            self._restart()
        self._rig.sequencer.finish()
        return replay_directory(self._rig.data)

    def routes(self, method):
        return [path for path, methods in self._api["paths"].items() if method in methods]

    def _now(self):
        if self._rig is None:
            return datetime.fromisoformat(self._start)
        return in_warsaw(self._rig.sequencer.clock.now())

    def _save(self):
        for name, document in self._files.items():
            (self._directory / name).write_text(toml(document), "utf-8")

    def _edit(self, count):
        """Keeps each change that the files' reader allows."""
        for _ in range(count):
            before = deepcopy(self._files)
            name, model = self._random.choice(
                [("own.toml", RulebookFile), ("venue.toml", VenueFile)]
            )
            if self._random.random() < 0.15:
                instrument = self._random.choice(self._files["venue.toml"]["instrument"])
                key = self._random.choice(["market", "market", "class", "trading_system"])
                instrument[key] = self._random.choice(self._known[key])
                if key == "class":
                    for each in BOND.keys() - {"class"}:
                        instrument.pop(each, None)
                    instrument |= BOND if instrument[key] == "bond" else {}
            elif self._random.random() < 0.5:
                self._values.push(self._files[name], schema_of(model), partial(_fits, model))
            else:
                self._values.change(self._files[name], schema_of(model), schema_of(model))
            self._save()
            try:
                file = load_config(self._directory / "venue.toml").file
                # These would shut this test out, or make it depend on the wall clock.
                is_kept = file.clock.mode == "manual" and file.clock.start and file.instrument
                is_kept = is_kept and not file.http.token and not getattr(file, "user", None)
            except ConfigError:
                is_kept = False
            if not is_kept:
                self._files = before
        self._save()

    def _restart(self):
        before, is_clean = deepcopy(self._files), self._random.random() < 0.5
        self._edit(self._random.choice([0, 2, 8]))
        self.story.append(f"restart, clean: {is_clean}")
        try:
            self._rig.restart() if is_clean else self._rig.start()
        except ConfigError:
            self._files = before
            self._save()
            self._rig.start()
        self._subscribe()

    def _subscribe(self):
        """So that orders are reported, and market data is written."""
        self._client = self._rig.connect("BRK1")
        self._send("35=A|98=0|108=0|141=Y")
        for symbol in self._symbols:
            self._send(f"35=V|262={symbol}|263=1|264=0|267=3|269=0|269=1|269=2|146=1|55={symbol}")
            self._send(f"35=e|324={symbol}|263=1|55={symbol}")
        self._send("35=x|320=all|559=4")

    def _send(self, text):
        self.story.append(text)
        self._client.send(text)
        self._client.wire.read()

    def _request(self, method, path, body=None):
        self.story.append(f"{method} {path} {json.dumps(body, default=repr)[:500]}")
        status, answer = self._rig.http(method, path, body)
        assert status < 400 or (status < 500 and answer["detail"]), (status, answer)
        self.story[-1] += f" -> {status}"
        return answer if status < 400 else None

    def _fill(self, route):
        def value(found):
            if found[1] == "market":
                return self._random.choice(["own", "own", "newconnect", "bondspot"])
            usual = self._known.get(found[1], [self._now().date()])
            return str(self._random.choice(usual if self._random.random() < 0.95 else [2**64, -1]))

        return re.sub(r"\{(\w+)\}", value, route)

    def _post(self, prefix="/"):
        route = self._random.choice([r for r in self.routes("post") if r.startswith(prefix)])
        content = self._api["paths"][route]["post"].get("requestBody", {}).get("content", {})
        for _ in range(4):  # most draws are refused
            body = self._body(route, content)
            if route.startswith("/api/clock") and self._takes_long(route, body):
                return
            if self._post_to(route, body):
                return

    def _post_to(self, route, body):
        if (answer := self._request("POST", self._fill(route), body)) is not None:
            self.carried_out.add(route)
        return answer

    def _follow_procedure(self):
        """Begins one properly, so that the routes which carry it on are reached."""
        choose, day = self._random.choice, self._now().date() + timedelta(days=7)
        self._trade()
        quantity, price = choose([10_000, 10**9]), choose(["100", "0.01", "1000000"])
        sides = "552=2|54=1|37=NONE|54=2|37=NONE"
        terms = f"55={choose(self._symbols)}|32={quantity}|31={price}|75=20270105"
        self._send(f"35=AE|571={len(self.story)}|570=N|{terms}|60=20270105-09:00:00|{sides}")
        trades, orders = self._rig.get("/api/trades?limit=1"), self._rig.get("/api/orders?limit=2")
        prefix = choose(["trades", "orders", "cancellations", "instruments/{symbol}/offers"])
        begun = trades if prefix == "trades" else orders
        if prefix == "cancellations" and orders:
            body = {"member": orders[0]["member"], "order_id": orders[0]["id"]}
            begun = [self._post_to("/api/cancellations", body)]
        elif prefix.endswith("offers"):
            body = {"kind": "buy-back", "intermediary": "BRK1", "price": price}
            body |= {"opens": f"{day}T10:00", "closes": f"{day}T11:00"}
            body |= {"settlement_date": choose([str(day), "2098-12-30"])}
            body |= {"sellers": [{"member": "BRK2", "quantity": choose([1, 10**14 - 1])}]}
            begun = [self._post_to(f"/api/{prefix}", body)]
        self._known["id"] = [each["id"] for each in begun if each] or [1]
        for _ in range(4):
            self._post(f"/api/{prefix}/{{id}}")

    def _body(self, route, content):
        if "application/json" in content:
            body = self._values.draw(content["application/json"]["schema"], self._api)
            if route in ("/api/instruments", "/api/sessions"):
                self._symbols += ["NEW"] * ("symbol" in body and "NEW" not in self._symbols)
                body |= {"symbol": "NEW"} if "symbol" in body else {"comp_id": "NEW"}
                body |= {"reference_price": "100"} if "market" in body and len(body) % 2 else {}
            return body
        if "text/csv" not in content:
            return None
        columns = {"short_code": {}, "long_code": {}}
        if "interest" in route:
            figures = self._random.sample(["accrued_interest", "nominal", "index_ratio"], 2)
            columns = {"date": {"format": "date"}, **{key: {"examples": []} for key in figures}}
        cells = [self._values.draw(each, {}) for each in columns.values()]
        return f"{','.join(columns)}\n{','.join(cells)}".encode(errors="replace")

    def _takes_long(self, route, body):
        """Or sets the clock running, so that the seed would no longer decide the run."""
        if route.endswith("speed"):
            return 0.01 < body["speed"] <= 100_000
        if "seconds" in (body or {}):
            return LONGEST_JUMP.total_seconds() < body["seconds"] < 1e9
        if found := re.match(r"20\d\d-\d\d-\d\d", (body or {}).get("time", "")):
            jump = date.fromisoformat(found[0]) - self._now().date()
            return LONGEST_JUMP < jump < timedelta(days=6 * 365)
        return False

    def _schedule_action(self):
        kind = self._random.choice(list(ACTIONS))
        keys = resolve({"$ref": "#/components/schemas/NewAction"}, self._api)["properties"]
        body = {key: self._values.draw(keys[key], self._api, key) for key in ACTIONS[kind]}
        body |= {"kind": kind, "last_day": self._values.draw(keys["last_day"], self._api)}
        route = "/api/instruments/{symbol}/corporate-actions"
        self._post_to(route, body)

    def _trade(self):
        symbol, choose = self._random.choice(self._symbols), self._random.choice
        if (view := self._request("GET", f"/api/instruments/{symbol}")) is None:
            return
        if view["phase"] == "closed" and choose([True, True, False]):
            for _ in range(2):
                self._request("POST", "/api/clock/next-phase", {"symbol": symbol})
        prices = [view[key] for key in ("reference_price", "upper_collar", "lower_collar")]
        price = choose([each for each in (*prices, prices[0], "1000000") if each])
        quantity = choose([1, 10, 100, 10**9, 10**9])
        order = {"symbol": symbol, "quantity": quantity, "price": price, "confirmed": True}
        order |= choose([{}, {"validity": "GTC"}, {"activity_type": 6}])
        for _ in range(choose([1, 1, 3])):
            if choose([True, False]):
                terms = f"55={symbol}|54=1|38={quantity}|40=2|44={price}|20001=Y"
                self._send(f"35=D|11={len(self.story)}|{terms}|60=20270105-09:00:00")
            else:
                self._request("POST", "/api/orders", {**order, "side": "buy", "member": "BRK1"})
            if self._random.random() < 0.8:
                self._request("POST", "/api/orders", {**order, "side": "sell", "member": "BRK2"})

    def _move(self):
        if self._random.random() < 0.5:
            self._request("POST", "/api/clock/next-phase")
        else:
            seconds = self._random.choice([1, 300, 3600, 86_400])
            self._request("POST", "/api/clock/advance", {"seconds": seconds})

    def _look(self):
        routes = [route for route in self.routes("get") if "stream" not in route]
        for route in self._random.sample(routes, 8):
            self._request("GET", self._fill(route))


def main(first, count):
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())
    failures, carried_out = 0, set()
    for seed in range(first, first + count):
        with TemporaryDirectory() as directory:
            life = Life(seed, Path(directory))
            try:
                life.live(60)
            except Exception:
                failures += 1
                print(
                    f"seed {seed}", *life.story[-3:], traceback.format_exc(), sep="\n", flush=True
                )
            carried_out |= life.carried_out
    print(f"{failures} of {count} failed; {len(carried_out)} POST routes were carried out")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
