"""What size costs: a deep book, a full call, a long day, a restart, and a long resend.

Where the book is large the venue is not pinned, as the process that writes a snapshot would then
have to share its core.
"""

import time
from heapq import nlargest
from statistics import median

from bench import servers
from bench.load import Flow, Session, run
from bench.mixes import apart, crossed, matched, order_body, simple_mix
from bench.rates import SUBSCRIPTION

_PIECE = 50_000  # framed at a time, so that no SendingTime grows stale


def feed(session, orders, listeners=()):
    """Gives the seconds an order, and each wait for an answer."""
    results = [
        run([Flow(session, session.frame_orders(orders[start : start + _PIECE]), 100)], listeners)
        for start in range(0, len(orders), _PIECE)
    ]
    waits = [wait for each in results for wait in each.waits]
    return median(each.seconds / each.requests for each in results), waits


def deep_book(root, options):
    """The cost is that of the simple mix, trading inside the resting orders."""
    small, large = options.orders // 2, 5 * options.orders
    with servers.venue(root, pinned=False) as server:
        session, costs, waits = Session(server.port), [], []
        for count in (small, large - small):
            before = server.resident_bytes()
            waits += feed(session, apart(count, count))[1]
            each = (server.resident_bytes() - before) / count
            cost, more = feed(session, simple_mix(3 * small // 2, 0))
            costs.append(cost)
            waits += more
        longest = ", ".join(f"{wait * 1e3:.0f}" for wait in nlargest(5, waits))
        print(
            f"  an order takes {costs[0] * 1e6:.1f} us with {small:,} resting "
            f"and {costs[1] * 1e6:.1f} us with {large:,}: {costs[1] / costs[0]:.2f}x\n"
            f"  {each:.0f} bytes a resting order; longest waits for an answer {longest} ms"
        )
        _restart(server, large + 3 * small)


def waiting_orders(root, options):
    count, orders = options.orders // 2, simple_mix(3 * options.orders // 4, 0)
    kinds = {
        "nothing": lambda body, number: None,
        "stops": lambda body, number: body.replace("40=2", f"40=4|99={105 + number % 5}").replace(
            "44=100", "44=110"
        ),
        "timed orders": lambda body, number: body.replace("44=100", "44=95").replace(
            "59=0", f"59=6|126=20270105-12:{number % 60:02}:00"
        ),
    }
    for name, alter in kinds.items():
        with servers.venue(root, pinned=False) as server:
            session = Session(server.port)
            bodies = (alter(order_body(f"W{n}", (True, 10_000, 100)), n) for n in range(count))
            run([Flow(session, [session.frame("D", body) for body in bodies if body], 100)])
            cost = feed(session, orders)[0]
        print(
            f"  an order takes {cost * 1e6:.1f} us with {name} waiting"
            + f" ({count:,})" * (name != "nothing")
        )


def full_call(root, options):
    costs, count = [], options.orders // 2
    more = '[[session]]\ncomp_id = "MD"\nrole = "market-data"\n'
    for start, standing, timed in (
        ("10:00", apart(count, 1), simple_mix(count // 2, 2)),
        ("08:45", crossed(count, 1), crossed(count // 2, 2)),
    ):
        with servers.venue(root, servers.venue_file(start, more=more)) as server:
            session, subscriber = Session(server.port), Session(server.port, "MD")
            feed(session, standing)
            subscriber.send("V", SUBSCRIPTION)
            if (b"\x01286=5\x01" in subscriber.drain()) != (start == "08:45"):
                raise SystemExit("only the call should have a TOP")
            costs.append(feed(session, timed, [subscriber])[0])
    print(
        f"  with {count:,} orders on 2,000 levels and a subscriber, an order takes "
        f"{costs[0] * 1e6:.1f} us in continuous trading "
        f"and {costs[1] * 1e6:.1f} us in a call: {costs[1] / costs[0]:.2f}x"
    )


def long_day(root, options):
    first = options.orders // 2
    with servers.venue(root, pinned=False) as server:
        session = Session(server.port)
        feed(session, matched(first))
        before = server.resident_bytes()
        feed(session, matched(9 * first))
        each = (server.resident_bytes() - before) / (9 * first)
        print(
            f"  from {first:,} to {10 * first:,} orders on an empty book: {each:.0f} bytes an order"
        )
        _restart(server, 10 * first)


def long_resend(root, options):
    with servers.venue(root, servers.venue_file(sessions=("LOAD", "OTHER"))) as server:
        session, other = Session(server.port), Session(server.port, "OTHER")
        feed(session, matched(5 * options.orders // 2))
        sent, session.reports, waits, started = session.reports, 0, [], time.perf_counter()
        session.send("2", "7=1|16=0|")
        while session.reports < sent:
            for _ in range(10):
                if session.reports < sent:
                    session.receive()
            waits += run([Flow(other, other.frame_orders(apart(1, 0)), 1)]).waits
        print(
            f"  {sent:,} reports resent in {time.perf_counter() - started:.1f} s; "
            f"another session's round trip meanwhile: median {median(waits) * 1e3:.1f} ms, "
            f"longest {max(waits) * 1e3:.0f} ms"
        )


def _restart(server, orders):
    seconds = []
    for cleanly in (False, True):
        server.stop(cleanly=cleanly)
        started = time.perf_counter()
        server.start()
        seconds.append(time.perf_counter() - started)
    print(
        f"  after {orders:,} orders, a start takes {seconds[0]:.1f} s from kill -9 "
        f"and {seconds[1]:.1f} s from a clean stop"
    )
