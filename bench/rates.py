"""Requests a second and round trips: against the peers, with subscribers, and on other mixes."""

from functools import cache, partial
from statistics import median, quantiles

from bench import servers
from bench.load import CountedFlow, Flow, Session, run
from bench.mixes import busy_mix, count_trades, simple_mix
from bench.order_flow import order_flow

SUBSCRIPTION = "262=ALL|263=1|264=0|265=1|267=5|269=0|269=1|269=2|269=4|269=5|146=1|55=ACME|"
_DROP_COPY = '[[session]]\ncomp_id = "DROP"\nmember = "LOAD"\nrole = "drop-copy"\n'
_order_flow = cache(order_flow)


def main_mix(start, count, in_flight, seed, listeners=lambda port: (), matches=True):
    requests = _order_flow(count, seed)
    with start() as server:
        others, session = listeners(server.port), Session(server.port)
        messages = [session.frame(each.type, each.body) for each in requests]
        reports = [each.reports if matches else 1 for each in requests]
        flow = CountedFlow(session, messages, in_flight, reports)
        before = server.processor_seconds()
        result = run([flow], others)
        result.server_seconds = server.processor_seconds() - before
    flow.check()
    return result


def in_turns(loads, runs):
    """So that a slow spell of the machine falls on all. Each load takes a seed."""
    results = {name: [] for name in loads}
    for seed in range(runs):
        for name, load in loads.items():
            results[name].append(load(seed))
    return results


def median_rate(runs):
    return median(each.rate for each in runs)


def best_rate(runs):
    return max(each.rate for each in runs)


def rate_ratio(runs, others):
    """Where the machine's speed comes and goes, the fastest runs are the steadier guide."""
    medians, best = (rate(runs) / rate(others) for rate in (median_rate, best_rate))
    return f"{medians:.2f}x (fastest {best:.2f}x)"


def describe(runs):
    cost = median(each.server_seconds / each.requests for each in runs)
    return (
        f"{median_rate(runs):>7,.0f} requests/s (fastest {best_rate(runs):,.0f}), "
        f"{cost * 1e6:.1f} us of the server's core each, "
        f"generator at {max(each.generator_share for each in runs):.0%}"
    )


def against_peers(options):
    ours = {name: partial(servers.venue, root) for name, root in servers.trees(options).items()}
    starts = {**ours, "C++ QuickFIX": servers.cpp_peer, "Python QuickFIX": servers.python_peer}
    loads = {}
    for name, start in starts.items():
        count = options.orders // (20 if name == "Python QuickFIX" else 1)
        measure = partial(main_mix, start, matches=name in ours)
        loads[name, 100] = partial(measure, count, 100)
        loads[name, 1] = partial(measure, max(count // 10, 100), 1)
    results = in_turns(loads, options.runs)
    p50, p99 = (
        {
            name: 1e6 * median(quantiles(each.waits, n=100)[n] for each in results[name, 1])
            for name in starts
        }
        for n in (49, 98)
    )
    for name in starts:
        print(
            f"  {name:<20} {describe(results[name, 100])}; "
            f"one in flight p50 {p50[name]:.0f} us, p99 {p99[name]:.0f} us"
        )
    for name in servers.forms().keys() & ours.keys():
        for other in ("C++ QuickFIX", f"{options.base}, {name}"):
            if other in starts:
                ratio = rate_ratio(results[name, 100], results[other, 100])
                print(
                    f"  {name} to {other}: {ratio} the rate, "
                    f"{p50[name] / p50[other]:.2f}x the round trip"
                )


def watched(root, count, subscribers, seed, drop_copy=False):
    names = [f"MD{n}" for n in range(subscribers)]
    more = "".join(f'[[session]]\ncomp_id = "{name}"\nrole = "market-data"\n' for name in names)

    def listeners(port):
        sessions = [Session(port, name) for name in names]
        for session in sessions:
            session.send("V", SUBSCRIPTION)
            if b"\x0135=W\x01" not in session.drain():
                raise SystemExit("the subscription was refused")
        return [*sessions, Session(port, "DROP")] if drop_copy else sessions

    start = partial(servers.venue, root, servers.venue_file(more=more + _DROP_COPY * drop_copy))
    return main_mix(start, count, 100, seed, listeners)


def with_subscribers(options):
    trees, counts = servers.trees(options), (0, 1, 50)
    loads = {
        (name, each): partial(watched, root, options.orders // (5 if each > 1 else 1), each)
        for each in counts
        for name, root in trees.items()
    }
    results = in_turns(loads, options.runs)
    for name in trees:
        for each in counts:
            runs, base = results[name, each], results.get((f"{options.base}, {name}", each))
            print(
                f"  {name:<20} {each:>2} subscribers {describe(runs)}; "
                f"{rate_ratio(runs, results[name, 0])} its rate with none"
                + (f", {rate_ratio(runs, base)} the base's" if base else "")
            )


def simple(root, count, seed):
    orders = simple_mix(count, seed)
    with servers.venue(root) as server:
        session = Session(server.port)
        result = run([Flow(session, session.frame_orders(orders), 100)])
    if session.reports != (due := count + 2 * count_trades(orders)):
        raise SystemExit(f"{session.reports} reports came, and {due} were due")
    return result


def busy(root, count, in_flight, seed):
    symbols, names = [f"S{n}" for n in range(500)], [f"M{n}" for n in range(50)]
    with servers.venue(root, servers.venue_file(symbols=symbols, sessions=names)) as server:
        flows = []
        for number, name in enumerate(names):
            session = Session(server.port, name)
            mix = busy_mix(count // len(names), 100 * seed + number, symbols)
            flows.append(Flow(session, [session.frame(*each) for each in mix], in_flight, True))
        return run(flows)


def against_itself(root, options):
    count = options.orders
    loads = {
        "main mix": partial(main_mix, partial(servers.venue, root), count, 100),
        "main mix with a drop copy": partial(watched, root, count, 0, drop_copy=True),
        "simple mix": partial(simple, root, count),
        "busy mix, 100 in flight a session": partial(busy, root, count, 100),
        "busy mix, 2 in flight a session": partial(busy, root, count // 2, 2),
    }
    results = in_turns(loads, options.runs)
    for name, runs in results.items():
        print(
            f"  {name:<34} {median_rate(runs):>7,.0f} requests/s, "
            f"{median_rate(runs) / median_rate(results['main mix']):.2f}x, "
            f"generator at {max(each.generator_share for each in runs):.0%}"
        )
