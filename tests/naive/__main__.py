"""A long comparison: python -m tests.naive --commands 1000000"""

import sys
from argparse import ArgumentParser
from time import perf_counter

from .episodes import EPISODE_LENGTH, Failure, run_episodes


def main():
    parser = ArgumentParser("python -m tests.naive", description="Compare engine and naive model.")
    parser.add_argument(
        "--commands", type=int, required=True, help=f"rounded up to episodes of {EPISODE_LENGTH}"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the first episode")
    arguments = parser.parse_args()
    started = perf_counter()
    try:
        counts = run_episodes(arguments.commands, arguments.seed)
    except Failure as failure:
        sys.exit(str(failure))
    for name, count in sorted(counts.items()):
        print(f"{count:>10,} {name}")
    print(f"No difference, at {counts['commands'] / (perf_counter() - started):,.0f} commands/s.")


if __name__ == "__main__":
    main()
