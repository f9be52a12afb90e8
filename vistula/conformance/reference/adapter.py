"""Follows the suite's instructions: one JSON object a line in, one a line out."""

import json
import sys
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Protocol
from uuid import uuid4
from zoneinfo import ZoneInfo

from vistula.conformance.reference.ledger import Fields, Ledger, Order

Instruction = dict[str, Any]
_SIDES = {"buy": "1", "sell": "2"}
_TYPES = {"limit": "2", "MO": "1", "MTL": "K", "stop-loss": "3", "stop-limit": "4", "peg": "P"}
_VALIDITIES = dict(
    zip(("Day", "GTC", "VFA", "FaK", "FoK", "Phase", "GTD", "GTT", "VFC"), "012345667", strict=True)
)
_CONDITIONS = {"stop_price": 99, "minimum_quantity": 110, "disclosed_quantity": 111}


class Engine(Protocol):
    def log_on(
        self, session: str, host: str, port: int, target: str, reset: bool, **options: Any
    ) -> None: ...
    def log_out(self, session: str) -> None: ...
    def is_logged_on(self, session: str) -> bool: ...
    def send(self, session: str, message_type: str, fields: Fields) -> None: ...


class Adapter:
    def __init__(self, engine: Engine, ledger: Ledger) -> None:
        self.engine, self.ledger = engine, ledger
        self.named: dict[str, Order] = {}
        self.session = self.symbol = self.day = ""
        self.version = "4.4"
        self.instrument: Fields = []

    def serve(self) -> None:
        for line in sys.stdin:
            asked = json.loads(line)
            follow = getattr(self, f"do_{asked['do'].replace('-', '_')}", None)
            try:
                reply = {"answer": follow(asked)} if follow else {"skip": "not supported"}
            except (LookupError, ValueError) as error:
                reply = {"error": repr(error)}
            print(json.dumps({"id": asked["id"], **reply}, default=str), flush=True)

    def new_id(self) -> str:
        return uuid4().hex[:16]

    def send(self, message_type: str, fields: Fields) -> None:
        if self.version == "4.2" and message_type in ("D", "G"):
            fields = [(21, "1"), *fields]
        self.engine.send(self.session, message_type, fields)

    def do_begin(self, asked: Instruction) -> None:
        self.session, self.symbol = asked["session"], asked["symbol"]
        self.version, self.instrument = asked["fix_version"], [(55, self.symbol)]
        if "isin" in asked:
            self.instrument += [(48, asked["isin"]), (22, "4")]
        self.day, self.named = asked["day"].replace("-", ""), {}
        self.ledger.orders.clear()
        self.ledger.iois.clear()
        self.ledger.forget_book()

    def do_logon(self, asked: Instruction) -> None:
        address = asked["host"], asked["port"], asked["target"]
        options = {key: asked[key] for key in asked.keys() & {"password", "tls", "backup_port"}}
        if self.version != "4.4":
            options["fix_version"] = self.version
        self.engine.log_on(self.session, *address, asked.get("reset", False), **options)

    def do_logout(self, asked: Instruction) -> None:
        self.engine.log_out(self.session)

    def do_order(self, asked: Instruction) -> None:
        order = self._open(asked, _SIDES[asked["side"]], order_terms(asked))
        price = [(44, order.price)] if order.price else []
        self.send(
            "D",
            [
                (11, order.client_id),
                *self._about(order),
                (38, str(asked["quantity"])),
                *price,
                *order.terms,
            ],
        )

    def do_orders(self, asked: Instruction) -> None:
        for _ in range(asked["count"]):
            self.do_order({**asked, "name": "", "type": "limit", "validity": "Day"})

    def do_replace(self, asked: Instruction) -> None:
        order = self.named[asked["name"]]
        changes = [(38, str(asked["quantity"])), (44, asked["price"])]
        self.send("G", [*self._new_request(order), *changes, *order.terms])

    def do_cancel(self, asked: Instruction) -> None:
        self.send("F", self._new_request(self.named[asked["name"]]))

    def do_status(self, asked: Instruction) -> None:
        order = self.named[asked["name"]]
        self.send("H", [(11, order.client_id), *self.instrument, (54, order.side)])

    def do_mass_cancel(self, asked: Instruction) -> None:
        self.send("q", [(11, self.new_id()), (530, "7"), (60, _now())])

    def do_cross(self, asked: Instruction) -> None:
        fields = [(548, self.new_id()), (549, "1"), (550, "0"), (552, "2")]
        for side in "21":  # the buy comes last, and keeps the name
            order = self._open(asked, side, [])
            fields += [(54, side), (11, order.client_id), (38, str(asked["quantity"]))]
        self.send("s", [*fields, *self.instrument, (60, _now()), (40, "2"), (44, asked["price"])])

    def do_block(self, asked: Instruction) -> None:
        order = self._open(asked, _SIDES[asked["side"]], [])
        deal = [*self.instrument, (32, str(asked["quantity"])), (31, asked["price"])]
        party = [(453, "1"), (448, asked["counterparty"]), (447, "D"), (452, "17")]
        order_id = [(37, "NONE")] if self.version == "4.4" else []
        side = [(552, "1"), (54, order.side), *order_id, *party]
        self.send(
            "AE", [(571, order.client_id), (570, "N"), *deal, (75, self.day), (60, _now()), *side]
        )

    def do_ioi(self, asked: Instruction) -> None:
        ioi = self.named[asked["name"]] = Order(self.new_id(), _SIDES[asked["side"]], None, [])
        terms = [(38, str(asked["quantity"])), (44, asked["price"])]
        self.send("6", [(23, ioi.client_id), (28, "N"), (27, "L"), *self._about(ioi), *terms])

    def do_cancel_ioi(self, asked: Instruction) -> None:
        ioi = self.named[asked["name"]]
        names = [(23, self.new_id()), (28, "C"), (26, ioi.client_id)]
        self.send("6", [*names, (27, "L"), *self._about(ioi)])

    def do_subscribe(self, asked: Instruction) -> None:
        kinds = [(267, "5"), *((269, kind) for kind in "01245")]
        terms = [(263, "1"), (264, "0"), (265, "1"), (266, "N" if asked.get("by_order") else "Y")]
        self.send("V", [(262, self.new_id()), *terms, *kinds, (146, "1"), *self.instrument])

    def do_request_list(self, asked: Instruction) -> None:
        if self.version == "4.2":
            self.send("c", [(320, self.new_id()), (321, "3")])
        else:
            self.send("x", [(320, self.new_id()), (559, "4")])

    def do_watch_status(self, asked: Instruction) -> None:
        self.send("e", [(324, self.new_id()), *self.instrument, (263, "1")])

    def do_request_notes(self, asked: Instruction) -> None:
        self.send("AD", [(568, self.new_id()), (569, "0"), (263, "0")])

    def do_answer(self, asked: Instruction) -> object:
        ledger, question = self.ledger, asked["question"]
        notes = [note for note in ledger.notes.values() if note[75] == self.day]
        match question:
            case "live-orders":
                return len({id(each) for each in ledger.orders.values() if each.leaves})
            case "bids" | "asks":
                levels, sign = (
                    (ledger.levels["0"], -1) if question == "bids" else (ledger.levels["1"], 1)
                )
                prices = sorted(
                    levels, key=lambda price: Decimal("-inf") if price is None else sign * price
                )
                return [[price or "market", levels[price]] for price in prices]
            case "bid-orders":
                bids = [each for each in ledger.book_orders.values() if each[269] == "0"]
                bids.sort(key=lambda each: -Decimal(each[270]))
                return [[each[270], each[271]] for each in bids]
            case "feed":  # the engine gives up a connection on which it hears nothing
                return "live" if self.engine.is_logged_on(self.session) else "stale"
            case "live-iois":
                return len(ledger.iois)
            case "instruments":
                return len(ledger.instruments)
            case "reference-price":
                return ledger.instruments[self.symbol]["reference_price"]
            case "copied-leaves":
                copies = (each for each in ledger.copies.values() if each[60].startswith(self.day))
                return sum(int(each[151]) for each in copies)
            case "position":
                return sum(int(note[32]) * (1 if note[54] == "1" else -1) for note in notes)
            case "amount":
                return Decimal(notes[-1][381]) + Decimal(notes[-1].get(159, 0))
        return getattr(
            self.named[asked["name"]] if "name" in asked else ledger, question.replace("-", "_")
        )

    def _open(self, asked: Instruction, side: str, terms: Fields) -> Order:
        order = Order(self.new_id(), side, asked.get("price"), terms)
        self.ledger.orders[order.client_id] = self.named[asked["name"]] = order
        return order

    def _about(self, order: Order) -> Fields:
        return [*self.instrument, (54, order.side), (60, _now())]

    def _new_request(self, order: Order) -> Fields:
        client_id = self.new_id()
        self.ledger.orders[client_id] = order
        return [(11, client_id), (41, order.client_id), *self._about(order)]


def order_terms(asked: Instruction) -> Fields:
    fields = [(40, _TYPES[asked["type"]]), (59, _VALIDITIES[asked["validity"]])]
    if asked["validity"] == "VFC" and asked["fix_version"] == "4.2":
        fields = [(40, "A")]  # on close
    fields += [(tag, str(asked[key])) for key, tag in _CONDITIONS.items() if key in asked]
    if asked["type"] == "peg":
        fields.append((18, "R"))
    if asked.get("confirmed"):
        fields.append((20001, "Y"))
    if "expire_date" in asked:
        fields.append((432, asked["expire_date"].replace("-", "")))
    if "expire_time" in asked:  # Warsaw time, which FIX wants in UTC
        moment = datetime.fromisoformat(asked["expire_time"]).replace(
            tzinfo=ZoneInfo("Europe/Warsaw")
        )
        fields.append((126, f"{moment.astimezone(UTC):%Y%m%d-%H:%M:%S}"))
    parties = [
        (asked[key], role)
        for key, role in (("client", "3"), ("execution_decision", "12"))
        if key in asked
    ]
    if parties:
        fields.append((453, str(len(parties))))
    for code, role in parties:
        fields += [(448, code), (447, "D"), (452, role)]
    return fields


def _now() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
