"""Kills a trading venue at random moments, and checks that nothing is lost.

python -m tests.kills --rounds 200
"""

import argparse
import random
import signal
import tempfile
import threading
from collections import Counter
from contextlib import suppress
from pathlib import Path

from tests.fix_client import stamp
from tests.venues import Served, venue_file, vistula


class Broker:
    """Keeps its numbers and what it sent, and recovers as a FIX engine would."""

    def __init__(self, name):
        self.name, self.number = name, 1
        self.sent = {}
        self.reports = {}  # by MsgSeqNum

    def recover(self, venue, chance):
        self.client = client = venue.connect(self.name, number=self.number).log_on()
        barrier = client.number
        client.send("35=1|112=CAUGHT-UP")
        while not (reply := client.next()).has("112=CAUGHT-UP"):
            self.hear(reply)
            if reply[35] == "2":
                for number in range(int(reply[7]), barrier):
                    header = f"43=Y|122={stamp(-1)}"
                    text = self.sent.get(number, f"35=4|123=Y|36={number + 1}")
                    client.send(text.replace("|", f"|{header}|", 1), number)
        # All that was seen lately, and now and then all ever, must come again unchanged.
        first = 1 if chance.random() < 0.05 else max(1, max(self.reports, default=1) - 1500)
        seen = {number for number in self.reports if number >= first}
        resent = client.ask(f"35=2|7={first}|16=0")
        for reply in resent:
            self.hear(reply)
        assert seen <= {int(reply[34]) for reply in resent if reply[35] == "8"}

    def trade(self, chance, count):
        client = self.client
        for _ in range(count):
            price = f"{10 + chance.randint(-5, 5) / 100:.2f}"
            name = f"{self.name}-{client.number}"
            text = client.order_text(chance.randint(1, 2), chance.randint(1, 50), price, id=name)
            self.sent[client.number] = text
            client.send(text)

    def hear(self, reply):
        assert reply[35] not in "35j", reply
        if reply[35] == "8":
            body = reply.body.replace("|43=Y", "")
            assert self.reports.setdefault(int(reply[34]), (body, reply))[0] == body


def check_consistent(venue, brokers):
    """Each order was taken once, its fills add up, and the book is what the reports say."""
    reports = [each for broker in brokers for _, (_, each) in sorted(broker.reports.items())]
    acknowledged = Counter(each[11] for each in reports if each[150] == "0")
    assert acknowledged == {f"{each.name}-{n}": 1 for each in brokers for n in each.sent}
    assert len({each[17] for each in reports}) == len(reports)
    filled, traded, latest = Counter(), Counter(), {}
    for report in reports:
        filled[report[37]] += int(report.get(32, 0))
        traded[report[54]] += int(report.get(32, 0))
        assert filled[report[37]] == int(report[14]) == int(report[38]) - int(report[151])
        latest[report[37]] = report
    assert traded["1"] == traded["2"]
    assert len(latest) == len(acknowledged)
    book = {"1": Counter(), "2": Counter()}
    for report in latest.values():
        book[report[54]][report[44]] += int(report[151])
    assert [dict(side) for side in venue.book()] == [+book["1"], +book["2"]]
    return len(acknowledged), len(reports)


def run(directory, rounds, seed):
    chance = random.Random(seed)
    venue, brokers = Served(directory, venue_file()), [Broker("BRK1"), Broker("BRK2")]
    try:
        for number in range(rounds + 1):
            for broker in brokers:
                broker.recover(venue, chance)
            for broker in brokers:
                for reply in broker.client.take():
                    broker.hear(reply)
            counts = check_consistent(venue, brokers)
            if number == rounds:
                break
            # One stop in five is a SIGTERM first, so that the kill may land in a snapshot.
            gently = chance.random() < 0.2
            killer = threading.Timer(chance.uniform(0, 0.012), venue.process.kill)
            if gently:
                venue.process.terminate()
                killer.interval += 0.06
            killer.start()
            with suppress(OSError):
                for _ in range(15):
                    chance.choice(brokers).trade(chance, chance.randint(1, 20))
            if gently:
                for broker in brokers:
                    broker.client.wire.hang_up()
            killer.join()
            venue.stop(signal.SIGKILL)
            for broker in brokers:
                with suppress(OSError):
                    for reply in iter(broker.client.next, None):
                        if reply[35] != "5":
                            broker.hear(reply)
                broker.number = broker.client.number
                broker.client.wire.hang_up()
            venue.start()
        assert venue.stop(signal.SIGKILL) == -signal.SIGKILL
    finally:
        venue.close()
    assert "the same output" in vistula("replay", venue.data).stdout
    return counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        orders, reports = run(Path(name), options.rounds, options.seed)
    print(f"{options.rounds} kills, {orders} orders, {reports} reports: nothing lost")
