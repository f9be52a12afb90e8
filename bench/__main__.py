"""Measures the served venue and its peers over loopback, and prints medians and ratios."""

import argparse

from bench import footprint, rates, sandbox, scale, servers, stalls

ONCE = {
    "peers": rates.against_peers,
    "subscribers": rates.with_subscribers,
    "sandbox": sandbox.sandbox,
}
FOR_EACH_FORM = {
    "loads": rates.against_itself,
    "book": scale.deep_book,
    "waiting": scale.waiting_orders,
    "call": scale.full_call,
    "day": scale.long_day,
    "resend": scale.long_resend,
    "stalls": stalls.stalls,
    "footprint": footprint.footprint,
}
PARTS = ONCE | FOR_EACH_FORM

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all by default")
parser.add_argument("--orders", type=int, default=200_000, help="all sizes follow from this")
parser.add_argument("--form", choices=("Python", "compiled"), help="both by default")
parser.add_argument("--base", metavar="COMMIT", help="measure this beside the working tree")
parser.add_argument("--runs", type=int, default=3)
options = parser.parse_args()
if unknown := set(options.parts) - PARTS.keys():
    parser.error(f"there is no part {unknown.pop()}")
if options.form not in (None, *servers.forms()):
    parser.error("there is no compiled form; `make build/compiled` makes it")
for name in options.parts or PARTS:
    if name in ONCE:
        print(name, flush=True)
        PARTS[name](options)
        continue
    for form, root in servers.trees(options).items():
        print(f"{name}, {form}", flush=True)
        PARTS[name](root, options)
