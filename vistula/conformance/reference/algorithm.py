"""A small quoting algorithm that keeps its head in a disorderly market, as a stress adapter.

It joins the best bid and the best ask. It has one request in flight, waits longer after each
refusal, and takes its orders out whenever it cannot trust the book.
"""

import json
import sys
from contextlib import suppress
from decimal import Decimal
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from vistula.client.blocking import Client
from vistula.client.messages import FixMessage
from vistula.conformance.reference.ledger import Ledger
from vistula.conformance.reference.tunnel import client_context
from vistula.errors import VenueError

Instruction = dict[str, Any]
BUY, SELL = "1", "2"
_SIZE = 10
_TURN_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 2.0
_ANSWER_SECONDS = 60
# A principal's order, with the short codes of those who decide on it.
_ORDER_DATA = "528=P|453=2|448=1|447=D|452=12|448=1|447=D|452=11"


class Algorithm:
    orders: Client
    feed: Client

    def __init__(self) -> None:
        self.symbol = ""
        self.book = Ledger()
        self.quotes: dict[str, FixMessage] = {}  # each side's live order
        self.is_on = False
        self.pause = _TURN_SECONDS

    def serve(self) -> None:
        instructions: SimpleQueue[str] = SimpleQueue()

        def read() -> None:
            for line in sys.stdin:
                instructions.put(line)
            instructions.put("")

        Thread(target=read, daemon=True).start()
        with suppress(VenueError):  # the venue has stopped
            while True:
                try:
                    line = instructions.get(timeout=self.pause)
                except Empty:
                    self.take_turn()
                    continue
                if not line:
                    return
                self.follow(json.loads(line))

    def follow(self, asked: Instruction) -> None:
        reply = {"id": asked["id"]}
        try:
            if asked["do"] == "trade":
                self.start(asked)
            elif asked["do"] == "switch-off":
                self.switch_off()
        except (VenueError, TimeoutError) as error:
            reply["error"] = str(error)
        print(json.dumps(reply), flush=True)

    def start(self, asked: Instruction) -> None:
        if not self.symbol:
            self.orders = _log_on(asked["sessions"]["order-entry"])
            self.feed = _log_on(asked["sessions"]["market-data"])
            kinds = "267=3|269=0|269=1|269=2"
            self.feed.send("V", f"262=BOOK|263=1|264=0|265=1|{kinds}|146=1|55={asked['symbol']}")
            self.feed.timeout = asked["limits"]["stale_after_seconds"] / 3
        self.symbol, self.is_on, self.pause = asked["symbol"], True, _TURN_SECONDS

    def switch_off(self) -> None:
        self.is_on = False
        self.keep_only({})

    def take_turn(self) -> None:
        if not self.is_on:
            return
        for report in self.orders.take():
            quote = self.quotes.get(report.get(54) or "")
            if quote and report.type == "8" and report[37] == quote[37] and report[151] == "0":
                del self.quotes[report[54]]
        prices = self.prices() if self.read_feed() else {}
        self.keep_only(prices)
        for side, price in prices.items():
            if side not in self.quotes:
                self.enter(side, price)

    def read_feed(self) -> bool:
        """Whether the book is up to date. A feed that answers no TestRequest is stale."""
        try:
            messages = self.feed.take()
        except TimeoutError:
            return False
        for message in messages:
            self.book.take(message.fields)
        return True

    def prices(self) -> dict[str, Decimal]:
        """None while the book is one-sided, or crossed as in a halt."""
        bids, asks = ([price for price in self.book.levels[side] if price] for side in "01")
        if bids and asks and max(bids) < min(asks):
            return {BUY: max(bids), SELL: min(asks)}
        return {}

    def keep_only(self, prices: dict[str, Decimal]) -> None:
        for side, quote in list(self.quotes.items()):
            if Decimal(quote[44]) != prices.get(side):
                self.orders.cancel(self.quotes.pop(side))

    def enter(self, side: str, price: Decimal) -> None:
        send = self.orders.buy if side == BUY else self.orders.sell
        answer = send(self.symbol, _SIZE, price, _ORDER_DATA)
        if answer.get(150) == "0":
            self.quotes[side], self.pause = answer, _TURN_SECONDS
        else:
            self.back_off()

    def back_off(self) -> None:
        self.pause = min(2 * self.pause, _LONGEST_PAUSE_SECONDS)


def _log_on(terms: Instruction) -> Client:
    return Client(
        *(terms[key] for key in ("host", "port", "session", "target")),
        password=terms.get("password"),
        fix_version=terms["fix_version"],
        tls=client_context(terms["tls"]) if "tls" in terms else None,
        timeout=_ANSWER_SECONDS,
    ).log_on()


if __name__ == "__main__":
    Algorithm().serve()
