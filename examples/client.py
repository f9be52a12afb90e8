"""A QuickFIX client that logs on, subscribes to ACME, and trades.

    pip install quickfix
    python client.py [--stay] [client.cfg]

It offers 10 ACME at a price from the snapshot and bids for 10 at the same, so it gets a fill even
in an empty book. With --stay it then remains logged on until Ctrl-C, for you to try faults on it.
"""

import argparse
import contextlib
import queue
import sys
import uuid
from pathlib import Path

import quickfix as fix
import quickfix44 as fix44

SYMBOL = "ACME"
SUBSCRIBE, UNSUBSCRIBE = "1", "2"


class Client(fix.Application):
    """QuickFIX calls these on its own thread, so they only pass on a copy of each message."""

    def __init__(self):
        super().__init__()
        self.inbox = queue.Queue()

    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        self.inbox.put({35: "A"})

    def onLogout(self, session):
        pass

    def toApp(self, message, session):
        print(">", message.toString().replace("\x01", "|"), flush=True)

    toAdmin = toApp

    def fromApp(self, message, session):
        text = message.toString().strip("\x01")
        print("<", text.replace("\x01", "|"), flush=True)
        self.inbox.put(
            {int(tag): value for tag, _, value in (f.partition("=") for f in text.split("\x01"))}
        )

    fromAdmin = fromApp

    def send(self, message):
        fix.Session.sendToTarget(message, self.session)

    def wait_for(self, wanted):
        while True:
            try:
                fields = self.inbox.get(timeout=10)
            except queue.Empty:
                sys.exit("No answer. Is `vistula serve` running? Its log says why a Logon failed.")
            if fields.get(150) == "8" or fields[35] in ("3", "5", "j", "Y"):
                sys.exit(f"Refused: {fields.get(58)}")
            if wanted(fields):
                return fields


def subscription(action):
    request = fix44.MarketDataRequest()
    request.setField(fix.MDReqID("book"))
    request.setField(fix.SubscriptionRequestType(action))
    request.setField(fix.MarketDepth(1))
    for entry_type in (fix.MDEntryType_BID, fix.MDEntryType_OFFER, fix.MDEntryType_TRADE):
        group = fix44.MarketDataRequest.NoMDEntryTypes()
        group.setField(fix.MDEntryType(entry_type))
        request.addGroup(group)
    group = fix44.MarketDataRequest.NoRelatedSym()
    group.setField(fix.Symbol(SYMBOL))
    request.addGroup(group)
    return request


def limit_order(side, price):
    order = fix44.NewOrderSingle()
    order.setField(fix.ClOrdID(uuid.uuid4().hex[:12]))
    order.setField(fix.Symbol(SYMBOL))
    order.setField(fix.Side(side))
    order.setField(fix.TransactTime())
    order.setField(fix.OrderQty(10))
    order.setField(fix.OrdType(fix.OrdType_LIMIT))
    order.setField(fix.StringField(44, price))  # as text: a float can miss the tick
    return order


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("settings", nargs="?", default=Path(__file__).with_suffix(".cfg"))
    parser.add_argument("--stay", action="store_true")
    arguments = parser.parse_args()
    settings, client = fix.SessionSettings(str(arguments.settings)), Client()
    defaults = settings.get()
    if not defaults.has("DataDictionary"):  # the one that the quickfix package installs
        defaults.setString("DataDictionary", str(Path(sys.prefix, "share/quickfix/FIX44.xml")))
        settings.set(defaults)
    store = fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        client.wait_for(lambda fields: fields == {35: "A"})
        client.send(subscription(SUBSCRIBE))
        price = client.wait_for(lambda fields: fields[35] == "W").get(270, "100.00")
        client.send(limit_order(fix.Side_SELL, price))
        client.send(limit_order(fix.Side_BUY, price))
        fill = client.wait_for(lambda fields: fields.get(150) == "F" and 97 not in fields)
        filled = f"Filled: {fill[32]} {SYMBOL} at {fill[31]}"
        if arguments.stay:
            client.send(subscription(UNSUBSCRIBE))
            print(f"{filled}. Staying until Ctrl-C.", flush=True)
            with contextlib.suppress(KeyboardInterrupt):
                while True:
                    client.inbox.get()
    finally:
        initiator.stop()
    print(filled)


if __name__ == "__main__":
    main()
