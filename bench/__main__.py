"""Prints the served venue's orders a second and round trip."""

import argparse
from statistics import median, quantiles

from bench.load import Result, Session, count_trades, order_body, simple_mix
from bench.served import served


def measure(count: int, in_flight: int, seed: int) -> Result:
    orders = simple_mix(count, seed)
    with served() as port:
        session = Session(port, "LOAD")
        messages = [session.frame("D", order_body(f"O{n}", each)) for n, each in enumerate(orders)]
        result = session.run(messages, in_flight)
    expected = count + 2 * count_trades(orders)
    if result.reports != expected:
        raise SystemExit(f"{result.reports} reports came, and {expected} were due")
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=200_000)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    runs = [measure(options.orders, 100, seed) for seed in range(options.runs)]
    print(
        f"100 in flight: {median(options.orders / run.seconds for run in runs):,.0f} orders/s, "
        f"{runs[0].reports / options.orders:.2f} reports an order, "
        f"generator at {max(run.generator_share for run in runs):.0%} of its core"
    )
    runs = [measure(max(options.orders // 10, 100), 1, seed) for seed in range(options.runs)]
    p50, p99 = (median(quantiles(run.round_trips, n=100)[n] for run in runs) for n in (49, 98))
    print(f"  1 in flight: round trip p50 {p50 * 1e6:.0f} us, p99 {p99 * 1e6:.0f} us")


if __name__ == "__main__":
    main()
