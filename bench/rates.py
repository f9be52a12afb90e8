"""Orders a second and round trips: against the peers, on a busy mix, and with subscribers."""

from functools import partial
from statistics import median, quantiles

from bench import servers
from bench.load import Flow, Session, run
from bench.mixes import busy_mix, count_trades, simple_mix, varied_mix

SUBSCRIPTION = "262=ALL|263=1|264=0|265=1|267=5|269=0|269=1|269=2|269=4|269=5|146=1|55=ACME|"


def simple(start, count, in_flight, seed, listeners=lambda port: (), matches=True):
    orders = simple_mix(count, seed)
    with start() as server:
        session = Session(server.port)
        result = run(
            [Flow(session, session.frame_orders(orders), in_flight)], listeners(server.port)
        )
    due = count + 2 * count_trades(orders) * matches
    if session.reports != due:
        raise SystemExit(f"{session.reports} reports came, and {due} were due")
    return result


def against_peers(options):
    """The servers take turns, so that a slow spell of the machine falls on all."""
    ours = {
        f"Vistula, {form}": partial(servers.venue, root) for form, root in servers.forms().items()
    }
    starts = {**ours, "C++ QuickFIX": servers.cpp_peer, "Python QuickFIX": servers.python_peer}
    rates, trips = ({name: [] for name in starts} for _ in range(2))
    for seed in range(options.runs):
        for name, start in starts.items():
            count = options.orders // (20 if name.startswith("Python") else 1)
            measure = partial(simple, start, seed=seed, matches=name in ours)
            rates[name].append(measure(count, 100))
            trips[name].append(measure(max(count // 10, 100), 1))
    rate = {name: median(each.rate for each in runs) for name, runs in rates.items()}
    p50, p99 = (
        {
            name: 1e6 * median(quantiles(each.waits, n=100)[n] for each in runs)
            for name, runs in trips.items()
        }
        for n in (49, 98)
    )
    for name in starts:
        print(
            f"  {name:<18} {rate[name]:>7,.0f} orders/s, generator at "
            f"{max(each.generator_share for each in rates[name]):.0%}; "
            f"one in flight p50 {p50[name]:.0f} us, p99 {p99[name]:.0f} us"
        )
    for name in ours:
        print(
            f"  {name} to C++: {rate[name] / rate['C++ QuickFIX']:.2f}x the rate, "
            f"{p50[name] / p50['C++ QuickFIX']:.2f}x the round trip"
        )


def varied(root, count, seed):
    with servers.venue(root) as server:
        session = Session(server.port)
        return run(
            [Flow(session, [session.frame("D", body) for body in varied_mix(count, seed)], 100)]
        )


def busy(root, count, in_flight, seed):
    symbols, names = [f"S{n}" for n in range(500)], [f"M{n}" for n in range(50)]
    with servers.venue(root, servers.venue_file(symbols=symbols, sessions=names)) as server:
        flows = []
        for number, name in enumerate(names):
            session = Session(server.port, name)
            mix = busy_mix(count // len(names), 100 * seed + number, symbols)
            flows.append(Flow(session, [session.frame(*each) for each in mix], in_flight, True))
        return run(flows)


def watched(root, count, subscribers, seed):
    names = [f"MD{n}" for n in range(subscribers)]
    more = "".join(f'[[session]]\ncomp_id = "{name}"\nrole = "market-data"\n' for name in names)
    more += '[[session]]\ncomp_id = "DROP"\nmember = "LOAD"\nrole = "drop-copy"\n'

    def listeners(port):
        sessions = [Session(port, name) for name in names]
        for session in sessions:
            session.send("V", SUBSCRIPTION)
            if b"\x0135=W\x01" not in session.drain():
                raise SystemExit("the subscription was refused")
        return [*sessions, Session(port, "DROP")]

    return simple(
        partial(servers.venue, root, servers.venue_file(more=more)), count, 100, seed, listeners
    )


def against_itself(root, options):
    count = options.orders
    loads = {
        "simple mix": partial(simple, partial(servers.venue, root), count, 100),
        "varied mix": partial(varied, root, count // 2),
        "busy mix, 100 in flight a session": partial(busy, root, count, 100),
        "busy mix, 2 in flight a session": partial(busy, root, count // 2, 2),
        "1 subscriber and a drop copy": partial(watched, root, count, 1),
        "50 subscribers and a drop copy": partial(watched, root, count // 5, 50),
    }
    results = {name: [] for name in loads}
    for seed in range(options.runs):
        for name, load in loads.items():
            results[name].append(load(seed))
    rates = {name: median(each.rate for each in runs) for name, runs in results.items()}
    for name, rate in rates.items():
        share = max(each.generator_share for each in results[name])
        print(
            f"  {name:<34} {rate:>7,.0f} requests/s, {rate / rates['simple mix']:.2f}x, "
            f"generator at {share:.0%}"
        )
