"""A long comparison: python -m tests.naive --commands 1000000"""

import sys
from argparse import ArgumentParser
from time import perf_counter

from .episodes import Failure, run_episodes


def main():
    parser = ArgumentParser("python -m tests.naive", description="Compare engine and naive model.")
    parser.add_argument("--commands", type=int, required=True, help="rounded up to whole episodes")
    parser.add_argument("--seed", type=int, default=1, help="of the first episode")
    parser.add_argument("--without-model", action="store_true", help="check the invariants alone")
    arguments = parser.parse_args()
    started = perf_counter()
    try:
        counts = run_episodes(arguments.commands, arguments.seed, not arguments.without_model)
    except Failure as failure:
        sys.exit(str(failure))
    for name in sorted(name for name in counts if type(name) is str):
        print(f"{counts[name]:>10,} {name}")
    print(f"\n{'taken':>10} {'refused':>10}")
    for key in sorted({key[:3] for key in counts if type(key) is tuple}):
        taken, refused = counts[*key, "taken"], counts[*key, "refused"]
        print(f"{taken:>10,} {refused:>10,}", "{} {}, {}".format(*key))
    print(f"No difference, at {counts['commands'] / (perf_counter() - started):,.0f} commands/s.")


if __name__ == "__main__":
    main()
