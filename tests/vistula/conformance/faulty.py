"""A member with faults, as an adapter: `python -m tests.vistula.conformance.faulty FAULT...`.

It keeps the reference client's books, on a plain session layer that can be made to misbehave.
A fault written as NAME:CASE,CASE is put aside during those cases.
"""

import socket
import sys
import threading
import time
from decimal import Decimal

from tests.fix_client import Reply, stamp, wrap
from vistula.conformance.reference.adapter import Adapter
from vistula.conformance.reference.ledger import Ledger

PUT_ASIDE = {name: cases.split(",") for name, _, cases in (a.partition(":") for a in sys.argv[1:])}
FAULTS = set(PUT_ASIDE)  # those of the present case
INTERVAL = 1


class PlainSession:
    def __init__(self, name, deliver):
        self.name, self.deliver, self.lock = name, deliver, threading.RLock()
        self.next_in = self.next_out = 1
        self.sent, self.thread, self.first_port = {}, None, None

    def log_on(self, host, port, target, reset):
        if self.thread:
            self.thread.join(5)
        if "knows-no-backup-port" in FAULTS:
            port = self.first_port or port
        self.first_port, self.is_silent = self.first_port or port, False
        reset |= "resets-at-every-logon" in FAULTS
        if reset or "forgets-sequence-numbers" in FAULTS:
            self.next_in = self.next_out = 1
            self.sent = {}
        self.target, self.waiting, self.leaving = target, {}, False
        try:
            self.socket = socket.create_connection((host, port))
        except ConnectionRefusedError:
            return
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.settimeout(0.05)
        self.send("A", [(98, 0), (108, INTERVAL), *([(141, "Y")] if reset else [])])
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def send(self, kind, fields, number=None):
        with self.lock:
            again = f"43=Y|122={stamp(-1)}|" if number else ""
            if number is None:
                number, self.next_out = self.next_out, self.next_out + 1
                self.sent[number] = kind, fields
            body = "".join(f"{tag}={value}|" for tag, value in fields)
            head = f"35={kind}|49={self.name}|56={self.target}|34={number}|52={stamp()}|"
            self.last_sent = time.monotonic()
            try:
                self.socket.sendall(wrap(head + again + body))
            except OSError:
                return

    def run(self):
        buffer, heard, tested = b"", time.monotonic(), 0
        with self.socket:
            while True:
                try:
                    data = self.socket.recv(65536)
                except TimeoutError:
                    data = None
                except OSError:
                    return
                if data == b"":
                    return
                now, buffer = time.monotonic(), buffer + (data or b"")
                while (end := buffer.find(b"\x0110=") + 8) >= 8 and end <= len(buffer):
                    raw, buffer, heard = buffer[:end], buffer[end:], now
                    if int(raw[-4:-1]) == sum(raw[:-7]) % 256:
                        with self.lock:
                            self.receive(Reply(raw))
                self.is_silent = now - heard > 2.4 * INTERVAL
                is_due = now - max(heard, tested) > 1.5 * INTERVAL
                if is_due and "never-tests-a-silent-venue" not in FAULTS:
                    self.send("1", [(112, "SILENT")])
                    tested = now
                if now - self.last_sent >= INTERVAL and "sends-no-heartbeats" not in FAULTS:
                    self.send("0", [])

    def receive(self, message):
        number = int(message[34])
        if message[35] == "4" and message.get(123) != "Y":
            self.next_in = int(message[36])
        elif number > self.next_in and "ignores-gaps" not in FAULTS:
            if not self.waiting:
                self.send("2", [(7, self.next_in), (16, 0)])
            self.waiting[number] = message
        elif number >= self.next_in:
            self.next_in = number + 1
            self.take(message)
        while self.waiting and min(self.waiting) <= self.next_in:
            self.receive(self.waiting.pop(min(self.waiting)))

    def take(self, message):
        kind = message[35]
        if kind == "1" and "ignores-test-requests" not in FAULTS:
            self.send("0", [(112, message[112])])
        elif kind == "2" and "ignores-resend-requests" not in FAULTS:
            for number in range(int(message[7]), self.next_out):
                is_admin = self.sent[number][0] in "012345A"
                gap_fill = ("4", [(123, "Y"), (36, number + 1)])
                self.send(*(gap_fill if is_admin else self.sent[number]), number)
        elif kind == "4":
            self.next_in = int(message[36])
        elif kind == "5" and not self.leaving:
            self.send("5", [])
        self.deliver(message.pairs)


class PlainEngine:
    def __init__(self, deliver):
        self.sessions = {name: PlainSession(name, deliver) for name in ("BRK1", "DROP1", "MD1")}

    def log_on(self, session, *address, backup_port=None):
        self.sessions[session].log_on(*address)

    def log_out(self, session):
        self.sessions[session].leaving = True
        self.send(session, "5", [])

    def is_logged_on(self, session):
        """The venue hangs up on a member that sends nothing, just as that finds it silent."""
        own = self.sessions[session]
        return "trusts-a-silent-feed" in FAULTS or (own.thread.is_alive() and not own.is_silent)

    def send(self, session, kind, fields):
        self.sessions[session].send(kind, fields)


class FaultyLedger(Ledger):
    pending = None  # the ClOrdID of the last pending report

    def take(self, fields):
        message = dict(fields)
        if "takes-a-cancel-reject-for-a-cancel" in FAULTS and message.get(434) == "1":
            self.orders[message[11]].state = "cancelled"
        if "forgets-its-orders-when-the-venue-stops" in FAULTS and "stopping" in message.get(
            58, ""
        ):
            for order in self.orders.values():
                order.leaves = 0
            self.orders.clear()
        levels = self.levels
        super().take(fields)
        if "merges-a-snapshot-into-its-book" in FAULTS and message[35] == "W":
            self.levels = {side: levels[side] | self.levels[side] for side in levels}

    def take_copy(self, report):
        super().take_copy(report)
        if "books-a-copied-fill-too" in FAULTS and report[150] == "F":
            self.notes[f"copy of {report[17]}"] = {**report, 75: report[60][:8]}

    def take_ioi(self, ioi):
        if not ("misses-an-iois-end" in FAULTS and ioi[28] == "C"):
            super().take_ioi(ioi)

    def take_instruments(self, listed):
        if not ("keeps-its-first-list" in FAULTS and self.instruments):
            super().take_instruments(listed)

    def take_report(self, report):
        kind = report[150]
        if "takes-a-pending-report-for-the-answer" in FAULTS:
            if kind == "E":
                self.pending = report[11]
            elif kind == "5" and report[11] == self.pending:
                return
        if "counts-a-duplicate-fill-twice" in FAULTS and report[17] in self.executions:
            report[17] += "-again"
        if "misses-an-unsolicited-cancel" in FAULTS and report.get(58, "").startswith(
            ("CANCELLED_BY_EXCHANGE", "CANCEL_ON_DISCONNECT")
        ):
            return
        if {"H": "ignores-a-trade-cancellation", "D": "ignores-restatements"}.get(
            kind
        ) not in FAULTS:
            super().take_report(report)

    def take_note(self, note):
        if "ignores-a-trade-cancellation" not in FAULTS or note[487] != "1":
            super().take_note(note)

    def take_entry(self, entry):
        if 37 in entry:
            if "keys-orders-by-price" in FAULTS:
                entry[278] = entry[270]
        elif entry[269] in "01" and 270 in entry:
            if "mishandles-a-level-delete" in FAULTS and entry.get(279) == "2":
                return
            if "adds-a-levels-total" in FAULTS and entry.get(279) == "1":
                entry[271] = int(entry[271]) + self.levels[entry[269]][Decimal(entry[270])]
        super().take_entry(entry)


class FaultyAdapter(Adapter):
    count = 0

    def do_logon(self, asked):
        self.count = 0
        super().do_logon(asked)

    def do_begin(self, asked):
        self.count = 0
        FAULTS.update(PUT_ASIDE)
        FAULTS.difference_update(name for name in PUT_ASIDE if asked["case"] in PUT_ASIDE[name])
        super().do_begin(asked)

    def new_id(self):
        self.count += 1
        return f"ID-{self.count}" if "reuses-clordids" in FAULTS else super().new_id()

    def do_order(self, asked):
        if "sends-warsaw-time" in FAULTS and "expire_time" in asked:
            asked["expire_time"] = asked["expire_time"].replace("T10", "T11")
        super().do_order(asked)

    def do_replace(self, asked):
        if "replaces-with-the-open-quantity" in FAULTS:
            asked["quantity"] -= self.named[asked["name"]].filled
        super().do_replace(asked)


if __name__ == "__main__":
    books = FaultyLedger()
    FaultyAdapter(PlainEngine(books.take), books).serve()
